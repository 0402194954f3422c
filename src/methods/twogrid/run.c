#include "methods/twogrid/run.h"

#include <math.h>
#include <petscdm.h>
#include <petscsf.h>
#include <stdarg.h>
#include <tg/tridiagonal.h>

#include "nonlinear/linesearch.h"

TGLogIds TGLog;

/* PETSc duplicates a communicator whenever no object holds it, which costs as much as a small solve. */
static MPI_Comm kept_self;

void TGRecordStart(TGRecord *record)
{
  record->summary    = (TGSummary){.reason = TG_CONVERGED, .tol = NAN, .error = NAN, .error_estimate = NAN};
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

/* Gives every rank the site of the first that has one. */
static PetscErrorCode ShareSite(MPI_Comm comm, TGNaNSite *site)
{
  PetscMPIInt rank, size;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscMPIInt first = site->found ? rank : size;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm));
  if (first < size) PetscCallMPI(MPI_Bcast(site, sizeof *site, MPI_BYTE, first, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGFailOnPole(const TGRun *run, TGNaNSite site)
{
  PetscFunctionBegin;
  PetscCall(ShareSite(run->comm, &site));
  if (site.found)
    TGFail(run->record, TG_DIVERGED_NAN,
           "the solution found passes through a pole of f, at u = %.6g near x = %.6g, so it is a false one; try a "
           "-guess on the right side of the pole",
           site.u, site.x);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGFailOnNaN(const TGRun *run, TGNaNSite site, TGLevelRecord *level)
{
  PetscFunctionBegin;
  PetscCall(ShareSite(run->comm, &site));
  if (!site.found) PetscFunctionReturn(PETSC_SUCCESS);
  TGLevelSetReason(level, "DIVERGED_NANORINF");
  TGFail(run->record, TG_DIVERGED_NAN,
         "the equation gives a NaN or an infinity near x = %.6g, u = %.6g (n = %" PetscInt64_FMT
         "); check that f, its derivative in u and the end conditions are defined there and that k is positive, or try "
         "another -guess. A power that needs u >= 0 is best written max(u,0)^p",
         site.x, site.u, level->summary.n);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TGReportProgress(const TGRun *run, TGIndex n, PetscReal done)
{
  if (run->progress && !run->scheme->error) run->scheme->error = run->progress(n, done, run->progress_context);
}

static PetscErrorCode ForgetRegistrations(void)
{
  TGLog.solver = 0;
  return PetscCommDestroy(&kept_self);
}

PetscErrorCode TGRegisterAll(void)
{
  PetscFunctionBegin;
  if (TGLog.solver) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscClassIdRegister("TG Solver", &TGLog.solver));
  PetscCall(PetscClassIdRegister("TG Solution", &TGLog.solution));
  PetscCall(PetscLogEventRegister("TGAssemble", TGLog.solver, &TGLog.assemble));
  PetscCall(PetscLogEventRegister("TGStreamCondense", TGLog.solver, &TGLog.condense));
  PetscCall(PetscLogEventRegister("TGStreamExpand", TGLog.solver, &TGLog.expand));
  PetscCall(PetscLogEventRegister("TGErrorNorm", TGLog.solver, &TGLog.measure));
  PetscCall(PetscLogEventRegister("TGAdapt", TGLog.solver, &TGLog.adapt));
  PetscCall(PetscLogEventRegister("TGExtrapolate", TGLog.solver, &TGLog.extrapolate));
  PetscCall(PetscCommDuplicate(PETSC_COMM_SELF, &kept_self, NULL));
  /* PETSc would do these in the first solve, and its time would then say little about the solver. */
  PetscCall(ISInitializePackage());
  PetscCall(PetscSFInitializePackage());
  PetscCall(VecInitializePackage());
  PetscCall(MatInitializePackage());
  PetscCall(DMInitializePackage());
  PetscCall(KSPInitializePackage());
  PetscCall(TGTridiagonalRegister());
  PetscCall(TGLineSearchRegister());
  PetscCall(PetscRegisterFinalize(ForgetRegistrations));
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
