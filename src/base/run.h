/* What the parts of one solve share, and the record that they keep of it. */
#ifndef TG_BASE_RUN_H
#define TG_BASE_RUN_H

#include <stdbool.h>
#include <tg/solution.h>
#include <tg/solver.h>

#include "base/compat.h"

enum { TG_MAX_LEVELS = 16, TG_MAX_WARNINGS = 12, TG_MESSAGE_SIZE = 512, TG_NAME_SIZE = 64 };

typedef struct {
  TGLevelSummary summary;
  char           reason[TG_NAME_SIZE];
} TGLevelRecord;

/* It holds its text in place, so that one rank can send it to the others. */
typedef struct {
  TGSummary     summary;
  TGLevelRecord levels[TG_MAX_LEVELS];
  char          message[TG_MESSAGE_SIZE], warnings[TG_MAX_WARNINGS][TG_MESSAGE_SIZE];
} TGRecord;

typedef struct TGObserver TGObserver;

typedef struct {
  MPI_Comm      comm;
  const char   *prefix; /* of options; may be NULL */
  TGRecord     *record;
  TGObserver   *observer; /* of the values on each level; may be NULL */
  TGProgressFn *progress;
  void         *progress_context;
} TGRun;

void           TGRecordStart(TGRecord *record);
void           TGLevelStart(TGLevelRecord *level, TGIndex n);
TGLevelRecord *TGRecordAddLevel(TGRecord *record, TGIndex n);
void           TGLevelSetReason(TGLevelRecord *level, const char reason[]);

/* A warning is recorded once, however often it is given. */
void TGWarn(TGRecord *record, const char format[], ...) __attribute__((format(printf, 2, 3)));
void TGFail(TGRecord *record, TGReason reason, const char format[], ...) __attribute__((format(printf, 3, 4)));
void TGForgetFailure(TGRecord *record);

static inline bool TGFailed(const TGRun *run) { return run->record->summary.reason < 0; }

/* Not collective, so an error is this rank's alone: keep it until all ranks can be told. */
PetscErrorCode TGReportProgress(const TGRun *run, TGIndex n, PetscReal done);

/* For -log_view. */
typedef struct {
  PetscClassId  solver, solution;
  PetscLogEvent assemble, condense, expand, measure, adapt;
} TGLogIds;

extern TGLogIds TGLog;

PetscErrorCode TGLogRegister(void);

/* Logically collective. Undo it with PetscLogStagePop(). */
PetscErrorCode TGPushStage(const char name[]);

#endif
