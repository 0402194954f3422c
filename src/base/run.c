#include "base/run.h"

#include <math.h>
#include <stdarg.h>

TGLogIds TGLog;

void TGRecordStart(TGRecord *record)
{
  record->summary    = (TGSummary){.reason = TG_CONVERGED, .c0 = NAN, .tol = NAN, .error = NAN, .error_estimate = NAN};
  record->message[0] = '\0';
}

void TGLevelStart(TGLevelRecord *level, TGIndex n)
{
  *level = (TGLevelRecord){.summary = {.n                  = n,
                                       .error              = NAN,
                                       .error_coarse_nodes = NAN,
                                       .error_estimate     = NAN,
                                       .solver_error       = NAN,
                                       .layer_percent      = NAN}};
}

TGLevelRecord *TGRecordAddLevel(TGRecord *record, TGIndex n)
{
  TGLevelRecord *level = &record->levels[record->summary.level_count++];

  TGLevelStart(level, n);
  return level;
}

void TGLevelSetReason(TGLevelRecord *level, const char reason[])
{
  (void)snprintf(level->reason, sizeof level->reason, "%s", reason);
}

void TGWarn(TGRecord *record, const char format[], ...)
{
  const PetscInt count = record->summary.warning_count;
  va_list        arguments;

  if (count == TG_MAX_WARNINGS) return;
  va_start(arguments, format);
  (void)vsnprintf(record->warnings[count], TG_MESSAGE_SIZE, format, arguments);
  va_end(arguments);
  for (PetscInt i = 0; i < count; i++) {
    if (strcmp(record->warnings[i], record->warnings[count]) == 0) return;
  }
  record->summary.warning_count++;
}

void TGFail(TGRecord *record, TGReason reason, const char format[], ...)
{
  char    message[TG_MESSAGE_SIZE]; /* the arguments may include the message that this one replaces */
  va_list arguments;

  va_start(arguments, format);
  (void)vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  memcpy(record->message, message, sizeof message);
  record->summary.reason = reason;
}

void TGForgetFailure(TGRecord *record)
{
  record->summary.reason = TG_CONVERGED;
  record->message[0]     = '\0';
}

PetscErrorCode TGReportProgress(const TGRun *run, TGIndex n, PetscReal done)
{
  return run->progress ? run->progress(n, done, run->progress_context) : PETSC_SUCCESS;
}

PetscErrorCode TGLogRegister(void)
{
  PetscFunctionBegin;
  PetscCall(PetscClassIdRegister("TG Solver", &TGLog.solver));
  PetscCall(PetscClassIdRegister("TG Solution", &TGLog.solution));
  PetscCall(PetscLogEventRegister("TGAssemble", TGLog.solver, &TGLog.assemble));
  PetscCall(PetscLogEventRegister("TGStreamCondense", TGLog.solver, &TGLog.condense));
  PetscCall(PetscLogEventRegister("TGStreamExpand", TGLog.solver, &TGLog.expand));
  PetscCall(PetscLogEventRegister("TGErrorNorm", TGLog.solver, &TGLog.measure));
  PetscCall(PetscLogEventRegister("TGAdapt", TGLog.solver, &TGLog.adapt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGPushStage(const char name[])
{
  PetscLogStage stage = -1;

  PetscFunctionBegin;
  PetscCall(PetscLogStageGetId(name, &stage));
  if (stage < 0) PetscCall(PetscLogStageRegister(name, &stage));
  PetscCall(PetscLogStagePush(stage));
  PetscFunctionReturn(PETSC_SUCCESS);
}
