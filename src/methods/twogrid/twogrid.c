#include "methods/twogrid/twogrid.h"

#include "methods/twogrid/adaptive.h"
#include "methods/twogrid/answer.h"
#include "methods/twogrid/levels.h"
#include "model/scalar/from_second_order.h"

/* What one solve makes. The answer takes over the parts that it needs. */
typedef struct {
  TGScheme   *scheme;
  TGCells     cells;   /* of an adaptive mesh */
  TGFunction *adapted; /* the solution that they were made for */
  TGField    *last;
} Parts;

static const char *Accepts_TwoGrid(const TGRequest *request)
{
  if (request->settings.tol > 0) return TGNotAskedFor;
  if (request->model->user_function_count > 1)
    return "fixed meshes need one equation; leave out -N and -algorithm, and use -tol";
  return NULL;
}

static PetscErrorCode Plan_TwoGrid(TGPlan *plan)
{
  const char *obstacle = NULL;

  PetscFunctionBegin;
  PetscCall(TGAgreeOnError(plan->request.comm, TGModelDeriveScalarForm(plan->request.model, &obstacle)));
  TGCheckInput(!obstacle, plan->request.comm,
               "fixed meshes need an equation of second order with one condition at each end, and cannot take %s; "
               "leave out -N and -algorithm, and use -tol",
               obstacle);
  PetscCall(TGPlanCreateLevels(plan));
  plan->algorithm   = TGAlgorithmNames[plan->request.settings.algorithm];
  plan->finest_size = TGPlanLevels(plan)->sizes[TGPlanLevels(plan)->level_count - 1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveWithParts(const TGPlan *plan, const TGRun *run, Parts *parts, TGOutcome *outcome)
{
  const TGFunction *start = plan->request.start;
  TGGrading         grading;

  PetscFunctionBegin;
  PetscCall(TGPlanGetGrading(plan, parts->scheme, &grading));
  TGPlanWarn(plan, run->record);
  if (TGPlanLevels(plan)->adaptive) {
    PetscCall(TGAdaptMesh(run, plan, &parts->cells, &parts->adapted));
    grading.rule.cells = &parts->cells;
    start              = parts->adapted;
  }
  run->record->summary.N  = TGPlanLevels(plan)->sizes[0];
  run->record->summary.c0 = grading.c0;
  if (!TGFailed(run))
    PetscCall(TGSolveLevels(run, plan, parts->scheme, &grading.rule, TGUsualStart(plan->request.model, start),
                            &parts->last, &outcome->restart));
  PetscCall(TGSchemeCheck(run->comm, parts->scheme));
  if (run->record->summary.reason == TG_DIVERGED_NEWTON && parts->scheme->convection && !TGPlanLevels(plan)->adaptive)
    TGWarn(
        run->record,
        "if the solution has a layer inside the interval, no fixed mesh resolves it; use -tol, or -mesh_type adaptive");
  if (parts->last) PetscCall(TGAnswerCreate(&parts->last, &parts->scheme, &parts->cells, &outcome->answer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve_TwoGrid(const TGPlan *plan, const TGRun *run, TGOutcome *outcome)
{
  Parts parts = {0};

  PetscFunctionBegin;
  PetscCall(TGSchemeCreate(plan->request.model, &parts.scheme));
  const PetscErrorCode error = SolveWithParts(plan, run, &parts, outcome);
  PetscCall(TGFieldDestroy(&parts.last));
  PetscCall(TGFunctionRelease(&parts.adapted));
  PetscCall(TGCellsDestroy(&parts.cells));
  PetscCall(TGSchemeDestroy(&parts.scheme));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View_TwoGrid(const TGPlan *plan, PetscViewer viewer)
{
  const TGLevels *levels = TGPlanLevels(plan);
  const char     *step =
      plan->request.model->scalar->convection.is_nonlinear_in_du ? "two linear steps" : "one linear step";

  PetscFunctionBegin;
  PetscCall(TGPlanViewMesh(plan, viewer));
  for (PetscInt level = 0; level < levels->level_count; level++)
    PetscCall(PetscViewerASCIIPrintf(viewer, "level %" PetscInt_FMT ": n = %" PetscInt64_FMT ", %s, %s\n", level + 1,
                                     levels->sizes[level], level ? step : "Newton's method",
                                     plan->streamed && level == levels->level_count - 1 ? "streamed" : "stored"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const TGMethod TGMethod_TwoGrid = {"twogrid",     Accepts_TwoGrid, Plan_TwoGrid,
                                   Solve_TwoGrid, View_TwoGrid,    TGPlanDestroyLevels};
