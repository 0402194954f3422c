/* From the settings to a model and a plan. Each is kept until something that it was made of changes. */
#include "api/methods.h"
#include "api/solver.h"
#include "model/problem.h"

/* For a user's own problem, where nothing asks for fixed meshes. */
static const PetscReal default_tolerance = 1e-8;

const char *TGFixedMeshOption(TGSolver solver)
{
  if (solver->algorithm_chosen) return "-algorithm";
  if (solver->settings.r != 0) return "-r";
  if (solver->settings.fine_n) return "-fine_n";
  return solver->settings.levels ? "-levels" : NULL;
}

PetscErrorCode TGSolverForgetPlan(TGSolver solver)
{
  PetscFunctionBegin;
  if (solver->plan.data) PetscCall(solver->method->destroy(solver->plan.data));
  PetscCall(PetscFree(solver->stamp.options));
  solver->method = NULL;
  solver->plan   = (TGPlan){.data = NULL};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolverForgetModel(TGSolver solver)
{
  PetscFunctionBegin;
  PetscCall(TGSolverForgetPlan(solver));
  PetscCall(TGVerifierRelease(&solver->verifier));
  PetscCall(TGModelRelease(&solver->model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscObjectState StateOf(const void *object) { return ((const struct _p_PetscObject *)object)->state; }

/* A method may have read any of PETSc's options, and its SNES or KSP any other. So all of them are compared. */
static PetscErrorCode ForgetWhatIsStale(TGSolver solver)
{
  enum { NOTHING, PLAN, MODEL };
  const TGStamp *stamp = &solver->stamp;
  int            stale = NOTHING;

  PetscFunctionBegin;
  if (!solver->model) PetscFunctionReturn(PETSC_SUCCESS);
  if (stamp->problem != StateOf(solver->problem) || stamp->kernel != solver->kernel) stale = MODEL;
  else if (!solver->method || stamp->mesh != StateOf(solver->mesh) || stamp->solver != StateOf(solver)) stale = PLAN;
  else {
    char *options;

    PetscCall(PetscOptionsGetAll(NULL, &options));
    if (strcmp(options, stamp->options) != 0) stale = PLAN;
    PetscCall(PetscFree(options));
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &stale, 1, MPI_INT, MPI_MAX, PetscObjectComm((PetscObject)solver)));
  if (stale == MODEL) PetscCall(TGSolverForgetModel(solver));
  if (stale == PLAN) PetscCall(TGSolverForgetPlan(solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MakeModel(TGSolver solver)
{
  TGKernel kernel;

  PetscFunctionBegin;
  PetscCall(TGKernelResolve(PetscObjectComm((PetscObject)solver), solver->kernel, &kernel));
  PetscCall(PetscInfo(solver, "Making the model, with the kernel %s\n", TGKernelNames[kernel]));
  PetscCall(TGProblemCreateModel(solver->problem, kernel, &solver->model));
  PetscCall(TGVerifierCreate(solver->problem, solver->model, &solver->verifier));
  solver->stamp.problem = StateOf(solver->problem);
  solver->stamp.kernel  = solver->kernel;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MakeRequest(TGSolver solver, TGRequest *request)
{
  const TGModel    *model    = solver->model;
  const TGFunction *start    = solver->start;
  TGMethodSettings *settings = &request->settings;

  PetscFunctionBegin;
  *request = (TGRequest){.comm      = PetscObjectComm((PetscObject)solver),
                         .prefix    = ((PetscObject)solver)->prefix,
                         .model     = solver->model,
                         .mesh      = solver->mesh,
                         .mesh_type = solver->mesh->type,
                         .settings  = solver->settings,
                         .start     = start};
  TGCheckInput(!start || (start->a == model->a && start->b == model->b), request->comm,
               "-interval %.15g,%.15g: the solution to start from is on another interval, %.15g,%.15g", model->a,
               model->b, start->a, start->b);
  if (settings->tol == 0 && !TGFixedMeshOption(solver) && !settings->N && TGProblemIsUsers(solver->problem)) {
    PetscCall(PetscInfo(solver, "The tolerance is %g, since nothing asks for fixed meshes\n", default_tolerance));
    settings->tol = default_tolerance;
  }
  if (!request->mesh_type[0]) request->mesh_type = settings->tol > 0 ? TG_MESH_ADAPTIVE : TG_MESH_BAKHVALOV;
  if (settings->double_mesh && (settings->tol > 0 || solver->verifier)) {
    PetscCall(PetscInfo(solver, "There is no double mesh, since the error is estimated or measured without it\n"));
    settings->double_mesh = PETSC_FALSE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MakePlan(TGSolver solver)
{
  PetscFunctionBegin;
  if (solver->samples) {
    PetscCall(TGFunctionRelease(&solver->start));
    PetscCall(
        TGSamplesCreateStart(PetscObjectComm((PetscObject)solver), solver->samples, solver->model, &solver->start));
  }
  PetscCall(MakeRequest(solver, &solver->plan.request));
  PetscCall(TGChooseMethod(solver, &solver->plan.request, &solver->method));
  PetscCall(solver->method->plan(&solver->plan));
  solver->stamp.mesh   = StateOf(solver->mesh);
  solver->stamp.solver = StateOf(solver);
  PetscCall(PetscOptionsGetAll(NULL, &solver->stamp.options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolverSetUp(TGSolver solver)
{
  PetscFunctionBegin;
  TGCheckPointer(solver);
  PetscCall(ForgetWhatIsStale(solver));
  PetscErrorCode error = solver->model ? PETSC_SUCCESS : MakeModel(solver);
  if (!error && !solver->method) error = MakePlan(solver);
  if (error) PetscCall(TGSolverForgetModel(solver));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
