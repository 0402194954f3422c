#include "methods/collocation/method.h"

#include <math.h>

#include "methods/collocation/answer.h"
#include "methods/collocation/explain.h"
#include "methods/observer.h"
#include "nonlinear/system.h"

enum { MOST_FIRST_CELLS = 4096 };

typedef struct {
  TGForms   forms;
  PetscBool names_linear_solver;
} Plan;

static const char *Accepts_Collocation(const TGRequest *request)
{
  return request->settings.tol > 0 ? NULL : "it needs a tolerance";
}

static PetscErrorCode Plan_Collocation(TGPlan *plan)
{
  const TGRequest  *request = &plan->request;
  TGNonlinearChoice nonlinear;
  TGLinearChoice    linear;
  Plan             *own;

  PetscFunctionBegin;
  plan->algorithm = "tol";
  TGCheckInput(request->settings.N <= MOST_FIRST_CELLS, request->comm,
               "-N %" PetscInt64_FMT ": with -tol it is only the first mesh, and can be %d at most",
               request->settings.N, MOST_FIRST_CELLS);
  PetscCall(TGNonlinearGetChoice(request->comm, request->prefix, &nonlinear));
  PetscCall(TGLinearGetChoice(request->comm, request->prefix, &linear));
  PetscCall(PetscNew(&own));
  own->forms.models[0]     = TGModelRetain(request->model);
  own->names_linear_solver = linear.chosen;
  plan->data               = own;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy_Collocation(void *data)
{
  PetscFunctionBegin;
  if (data) PetscCall(TGFormsReset(&((Plan *)data)->forms));
  PetscCall(PetscFree(data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The answer's nodes within eps of an end, as a percentage of its intervals. */
static PetscReal LayerPercent(const TGSpline *spline)
{
  const TGPlace first = spline->nodes[0], last = spline->nodes[spline->cells];
  PetscReal     cells = 0;

  for (PetscInt cell = 0; cell < spline->cells; cell++) {
    const PetscReal left  = spline->model->eps - TGPlaceGap(first, spline->nodes[cell]);
    const PetscReal right = spline->model->eps - TGPlaceGap(spline->nodes[cell + 1], last);

    if (left > 0 || right > 0) cells += fmin((fmax(left, 0) + fmax(right, 0)) / spline->widths[cell], 1);
  }
  return 100 * cells / (PetscReal)spline->cells;
}

/* The one level on record is the answer's mesh, with all the work of the solve. */
static void Record(const TGPlan *plan, const TGFinding *finding, double began, TGRecord *record)
{
  const TGRequest *request = &plan->request;
  const TGModel   *model   = request->model;
  const TGSpline  *spline  = &finding->best.spline;
  TGLevelRecord   *level   = TGRecordAddLevel(record, (TGIndex)spline->cells * TG_ANSWER_INTERVALS);

  if (request->settings.storage == TG_STORAGE_STREAM)
    TGWarn(record, "-storage stream has no effect with -tol, whose levels are stored");
  if (((const Plan *)plan->data)->names_linear_solver)
    TGWarn(record, "-ksp_type and -pc_type have no effect with -tol, whose linear steps are solved directly; use -N to "
                   "compare them");
  TGExplain(model, finding, request->settings.tol, record);
  record->summary.tol = request->settings.tol;
  record->summary.N   = request->settings.N ? request->settings.N : spline->cells / 2;
  record->summary.c0  = request->mesh->c0 > 0 ? request->mesh->c0 : NAN;
  if (model->is_by_f && isnan(record->summary.c0))
    record->summary.c0 = finding->end_layer > 0 ? model->eps / finding->end_layer : 1;
  level->summary.iterations        = finding->tally.newton_steps;
  level->summary.linear_iterations = finding->tally.linear_iterations;
  level->summary.solver_error      = finding->tally.solver_error;
  level->summary.seconds           = MPI_Wtime() - began;
  if (spline->cells > 0) level->summary.layer_percent = LayerPercent(spline);
  TGLevelSetReason(level, finding->tally.reason ? finding->tally.reason : SNESConvergedReasons[SNES_CONVERGED_ITS]);
}

/* Collective. The first rank's finding and record replace the others'. */
static PetscErrorCode Share(const TGRun *run, TGForms *forms, TGFinding *finding)
{
  TGFinding   first = *finding;
  TGSpline   *own   = &finding->best.spline;
  TGModel    *model;
  PetscMPIInt rank, size, length;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(run->comm, &size));
  if (size == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Comm_rank(run->comm, &rank));
  PetscCallMPI(MPI_Bcast(run->record, sizeof(TGRecord), MPI_BYTE, 0, run->comm));
  PetscCallMPI(MPI_Bcast(&first, sizeof first, MPI_BYTE, 0, run->comm));
  if (first.best.spline.cells == 0) PetscFunctionReturn(PETSC_SUCCESS);
  finding->form = first.form;
  memcpy(finding->best.far_degrees, first.best.far_degrees, sizeof first.best.far_degrees);
  PetscCall(TGFormsGetModel(forms, first.form, &model));
  if (rank > 0) PetscCall(TGSplineResize(own, model, first.best.spline.cells));
  PetscCall(PetscMPIIntCast(TGSplineLength(own), &length));
  PetscCallMPI(MPI_Bcast(own->nodes, 2 * ((PetscMPIInt)own->cells + 1), MPIU_REAL, 0, run->comm));
  PetscCallMPI(MPI_Bcast(own->values, length, MPIU_REAL, 0, run->comm));
  TGSplineSetWidths(own);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindAnswer(const TGPlan *plan, const TGRun *run, TGFinding *finding, TGFunction **answer)
{
  const TGRequest *request = &plan->request;
  TGForms         *forms   = &((Plan *)plan->data)->forms;
  const double     began   = MPI_Wtime();
  PetscErrorCode   error   = PETSC_SUCCESS;
  PetscMPIInt      rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(run->comm, &rank));
  PetscCall(PetscLogEventBegin(TGLog.adapt, 0, 0, 0, 0));
  if (rank == 0)
    error = TGSearch(forms, run, request->start, (PetscInt)request->settings.N, request->settings.tol, finding);
  PetscCall(PetscLogEventEnd(TGLog.adapt, 0, 0, 0, 0));
  PetscCall(TGAgreeOnError(run->comm, error));
  if (rank == 0) Record(plan, finding, began, run->record);
  PetscCall(PetscInfo(NULL, "%" PetscInt_FMT " units of work, in %" PetscInt_FMT " rounds\n", finding->tally.work,
                      finding->tally.rounds));
  PetscCall(Share(run, forms, finding));
  if (finding->best.spline.cells > 0)
    PetscCall(
        TGSplineAnswerCreate(run->comm, forms->models[finding->form], &finding->best, request->settings.tol, answer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve_Collocation(const TGPlan *plan, const TGRun *run, TGOutcome *outcome)
{
  TGLevelSummary *level   = &run->record->levels[0].summary;
  TGFinding       finding = {0};

  PetscFunctionBegin;
  const PetscErrorCode error = FindAnswer(plan, run, &finding, &outcome->answer);
  PetscCall(TGSplineReset(&finding.best.spline));
  PetscCall(error);
  if (!run->observer || !outcome->answer) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(run->observer->ops->measure(run->observer, run, outcome->answer, &level->error));
  run->record->summary.error = level->error_coarse_nodes = level->error;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View_Collocation(const TGPlan *plan, PetscViewer viewer)
{
  const TGRequest *request = &plan->request;

  return PetscViewerASCIIPrintf(viewer,
                                "mesh: adaptive, with %d collocation points a cell\nkernel: %s\ntolerance: %.15g\n",
                                TG_K, TGKernelNames[request->model->kernel], request->settings.tol);
}

const TGMethod TGMethod_Collocation = {"collocation",     Accepts_Collocation, Plan_Collocation,
                                       Solve_Collocation, View_Collocation,    Destroy_Collocation};
