#include "methods/twogrid/twogrid.h"

#include "methods/twogrid/adaptive.h"
#include "methods/twogrid/answer.h"
#include "methods/twogrid/levels.h"
#include "methods/twogrid/systems/scheme.h"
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
  return request->settings.tol > 0 ? TGNotAskedFor : NULL;
}

static PetscErrorCode FindObstacle(TGModel *model, const char **obstacle, bool *takes_two_steps)
{
  TGSystemScheme *system = NULL;
  TGSecondOrder  *form;

  PetscFunctionBegin;
  if (model->user_function_count == 1) {
    PetscCall(TGModelDeriveScalarForm(model, obstacle));
    *takes_two_steps = !*obstacle && model->scalar->convection.is_nonlinear_in_du;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(TGSecondOrderCreate(model, &form, obstacle));
  if (!form) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGSecondOrderDestroy(&form));
  const PetscErrorCode error = TGSystemSchemeCreate(model, &system);
  *takes_two_steps           = !error && system->needs_second_step;
  PetscCall(TGSystemSchemeDestroy(&system));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Plan_TwoGrid(TGPlan *plan)
{
  const TGRequest *request         = &plan->request;
  const bool       is_system       = request->model->user_function_count > 1;
  const char      *obstacle        = NULL;
  bool             takes_two_steps = false;

  PetscFunctionBegin;
  PetscCall(TGAgreeOnError(request->comm, FindObstacle(request->model, &obstacle, &takes_two_steps)));
  TGCheckInput(!obstacle, request->comm,
               "fixed meshes need %s at each end, and cannot take %s; leave out -N and -algorithm, and use -tol",
               is_system ? "equations of second order with one condition for each function"
                         : "an equation of second order with one condition",
               obstacle);
  TGCheckInput(!is_system || strcmp(request->mesh_type, TG_MESH_ADAPTIVE) != 0, request->comm,
               "-mesh_type adaptive takes only one equation with -N or -algorithm; leave those out, and use -tol");
  PetscCall(TGPlanCreateLevels(plan, takes_two_steps));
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
  const char     *step   = levels->takes_two_steps ? "two linear steps" : "one linear step";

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
