#include "methods/twogrid/levels.h"

#include <math.h>

#include "methods/twogrid/coarse/coarse.h"
#include "methods/twogrid/coarse/layers.h"
#include "methods/twogrid/measure.h"
#include "methods/twogrid/step/step.h"
#include "methods/twogrid/systems/layers.h"
#include "methods/twogrid/systems/step.h"

/* The levels of one pass: on the plan's meshes, or on those with every interval halved. */
typedef struct {
  const TGPlan     *plan;
  TGScheme         *scheme;
  const TGMeshRule *rule;
  PetscBool         bisected;
  PetscInt          count;
  TGField          *fields[TG_MAX_LEVELS];
} Sequence;

/* What lies between two landmarks in one interval, no node sees. */
static PetscErrorCode WarnOfSkippedData(const TGRun *run, const TGModel *model, const TGGrid *grid)
{
  TGIndex last = -1;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < model->landmark_count; i++) {
    const PetscReal x = model->landmarks[i], left = x - model->a, right = model->b - x;
    TGIndex         node = 0;

    if (left <= 0 || right <= 0) continue;
    PetscCall(TGGridSearch(grid, 1, &left, &right, &node));
    if (node == last) {
      TGWarn(run->record,
             "near %s = %.6g the data change twice within one interval, so this mesh may miss them; use -tol",
             model->variable, x);
      break;
    }
    last = node;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveLevel(const TGRun *run, Sequence *sequence, PetscInt index, TGStart start)
{
  const PetscBool streamed = sequence->plan->streamed && index == sequence->count - 1 ? PETSC_TRUE : PETSC_FALSE;
  const double    began    = MPI_Wtime();
  TGField       **fields   = sequence->fields;
  TGGrid          grid     = TGGridMake(sequence->rule, TGPlanLevels(sequence->plan)->sizes[index]);

  PetscFunctionBegin;
  if (sequence->bisected) grid = TGGridBisect(&grid);
  TGLevelRecord *level = TGRecordAddLevel(run->record, grid.n);
  if (index == 0) PetscCall(TGCoarseSolve(run, sequence->scheme, &grid, start, level, &fields[0]));
  else
    PetscCall((sequence->scheme->system ? TGSystemStep : TGLinearStep)(run, fields[index - 1], &grid, streamed, level,
                                                                       &fields[index]));
  if (!TGFailed(run) && index == 0 && sequence->scheme->system) PetscCall(TGSystemWarnOfLayers(run, fields[0]));
  else if (!TGFailed(run) && index == 0 && sequence->scheme->equation->is_derived && !grid.rule.cells)
    PetscCall(TGWarnOfUnresolvedLayers(run, fields[0]));
  if (!TGFailed(run) && index == sequence->count - 1 && !sequence->bisected)
    PetscCall(WarnOfSkippedData(run, sequence->plan->request.model, &grid));
  if (!TGFailed(run)) PetscCall(TGMeasureLevel(run, &fields[0]->grid, fields[index], level));
  level->summary.seconds = MPI_Wtime() - began;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveSequence(const TGRun *run, Sequence *sequence, TGStart start)
{
  PetscFunctionBegin;
  for (PetscInt index = 0; index < sequence->count && !TGFailed(run); index++) {
    char stage[TG_NAME_SIZE];

    PetscCall(PetscSNPrintf(stage, sizeof stage, "Level %" PetscInt_FMT, index + 1));
    PetscCall(TGPushStage(stage));
    const PetscErrorCode error = SolveLevel(run, sequence, index, start);
    PetscCall(PetscLogStagePop());
    PetscCall(error);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EstimateByDoubleMesh(const TGRun *run, const Sequence *planned, const TGFunction *coarse,
                                           Sequence *bisected)
{
  TGRecord record;
  TGRun    twin = *run;

  PetscFunctionBegin;
  TGRecordStart(&record);
  twin.record = &record;
  PetscCall(SolveSequence(&twin, bisected, TGUsualStart(planned->scheme->model, coarse)));
  if (TGFailed(&twin)) {
    TGWarn(run->record, "there is no estimate of the error, since on the bisected meshes %s", record.message);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (PetscInt index = 0; index < planned->count; index++) {
    PetscReal largest = 0, relative = 0, difference, size;

    for (const TGField *field = planned->fields[index], *finer = bisected->fields[index]; field;
         field = field->next, finer = finer->next) {
      PetscCall(TGMeasureDoubleMesh(field, finer, &difference, &size));
      largest  = fmax(largest, difference);
      relative = fmax(relative, difference / fmax(1, size));
    }
    run->record->levels[index].summary.error_estimate = largest;
    run->record->summary.error_estimate               = relative;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveAndEstimate(const TGRun *run, Sequence *planned, Sequence *bisected, TGStart start,
                                       TGFunction **coarse)
{
  PetscFunctionBegin;
  PetscCall(SolveSequence(run, planned, start));
  if (TGFailed(run)) PetscFunctionReturn(PETSC_SUCCESS);
  run->record->summary.error = run->record->levels[planned->count - 1].summary.error;
  PetscCall(TGFieldCreatePolyline(planned->fields[0], coarse));
  if (planned->plan->request.settings.double_mesh) PetscCall(EstimateByDoubleMesh(run, planned, *coarse, bisected));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolveLevels(const TGRun *run, const TGPlan *plan, TGScheme *scheme, const TGMeshRule *rule,
                             TGStart start, TGField **last, TGFunction **coarse)
{
  const PetscInt count    = TGPlanLevels(plan)->level_count;
  Sequence       planned  = {plan, scheme, rule, PETSC_FALSE, count, {NULL}};
  Sequence       bisected = {plan, scheme, rule, PETSC_TRUE, count, {NULL}};

  PetscFunctionBegin;
  const PetscErrorCode error = SolveAndEstimate(run, &planned, &bisected, start, coarse);
  if (!error && !TGFailed(run)) {
    *last                     = planned.fields[count - 1];
    planned.fields[count - 1] = NULL;
  }
  for (PetscInt index = 0; index < count; index++) {
    PetscCall(TGFieldDestroy(&planned.fields[index]));
    PetscCall(TGFieldDestroy(&bisected.fields[index]));
  }
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
