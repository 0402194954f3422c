#include "methods/twogrid/ladder.h"

#include <math.h>

#include "methods/twogrid/coarse.h"
#include "methods/twogrid/measure.h"
#include "methods/twogrid/step.h"

static PetscErrorCode SolveLevel(const TGRun *run, const TGPlan *plan, PetscInt index, const TGGrid *grid,
                                 TGStart start, TGField *fields[])
{
  const PetscBool streamed = plan->streamed && index == plan->level_count - 1 ? PETSC_TRUE : PETSC_FALSE;
  const double    began    = MPI_Wtime();
  TGLevelRecord  *level    = TGRecordAddLevel(run->record, grid->n);

  PetscFunctionBegin;
  if (index == 0) PetscCall(TGCoarseSolve(run, plan->scheme, grid, start, level, &fields[0]));
  else PetscCall(TGLinearStep(run, fields[index - 1], grid, streamed, level, &fields[index]));
  if (!TGFailed(run)) PetscCall(TGMeasureLevel(run, &fields[0]->grid, fields[index], level));
  level->summary.seconds = MPI_Wtime() - began;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Climb(const TGRun *run, const TGPlan *plan, PetscBool bisected, TGStart start, TGField *fields[])
{
  PetscFunctionBegin;
  for (PetscInt index = 0; index < plan->level_count && !TGFailed(run); index++) {
    TGGrid grid = TGGridMake(&plan->rule, plan->sizes[index]);
    char   stage[TG_NAME_SIZE];

    if (bisected) grid = TGGridBisect(&grid);
    PetscCall(PetscSNPrintf(stage, sizeof stage, "Level %" PetscInt_FMT, index + 1));
    PetscCall(TGPushStage(stage));
    const PetscErrorCode error = SolveLevel(run, plan, index, &grid, start, fields);
    PetscCall(PetscLogStagePop());
    PetscCall(error);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EstimateByDoubleMesh(const TGRun *run, const TGPlan *plan, const TGPolyline *sketch,
                                           TGField *const fields[], TGField *doubles[])
{
  TGRecord record;
  TGRun    twin = *run;

  PetscFunctionBegin;
  TGRecordStart(&record);
  twin.record = &record;
  PetscCall(Climb(&twin, plan, PETSC_TRUE, TGUsualStart(sketch), doubles));
  if (TGFailed(&twin)) {
    TGWarn(run->record, "there is no estimate of the error, since on the bisected meshes %s", record.message);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (PetscInt index = 0; index < plan->level_count; index++) {
    PetscReal difference, size;

    PetscCall(TGMeasureDoubleMesh(fields[index], doubles[index], &difference, &size));
    run->record->levels[index].summary.error_estimate = difference;
    run->record->summary.error_estimate               = difference / fmax(1, size);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(const TGRun *run, const TGPlan *plan, TGStart start, TGField *fields[], TGField *doubles[],
                            TGPolyline *sketch)
{
  PetscFunctionBegin;
  PetscCall(Climb(run, plan, PETSC_FALSE, start, fields));
  if (TGFailed(run)) PetscFunctionReturn(PETSC_SUCCESS);
  run->record->summary.error = run->record->levels[plan->level_count - 1].summary.error;
  PetscCall(TGFieldSketch(fields[0], sketch));
  if (plan->double_mesh) PetscCall(EstimateByDoubleMesh(run, plan, sketch, fields, doubles));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGLadderSolve(const TGRun *run, const TGPlan *plan, TGStart start, TGField **last, TGPolyline *sketch)
{
  TGField *fields[TG_MAX_LEVELS] = {NULL}, *doubles[TG_MAX_LEVELS] = {NULL};

  PetscFunctionBegin;
  const PetscErrorCode error = Solve(run, plan, start, fields, doubles, sketch);
  if (!error && !TGFailed(run)) {
    *last                         = fields[plan->level_count - 1];
    fields[plan->level_count - 1] = NULL;
  }
  for (PetscInt index = 0; index < plan->level_count; index++) {
    PetscCall(TGFieldDestroy(&fields[index]));
    PetscCall(TGFieldDestroy(&doubles[index]));
  }
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
