/* From the settings to the equation, the mesh and the size of each level. */
#include <math.h>

#include "api/solver.h"
#include "model/exact.h"
#include "model/problem.h"

static const PetscReal default_tolerance = 1e-8;
enum { DEFAULT_COARSE_SIZE = 64, DEFAULT_LEVELS = 2, MOST_CELLS = 4096 };

/* The root above the minimum of N^r / r = N^2 / ln N. */
static PetscReal BalancedExponent(PetscReal N)
{
  PetscReal low = fmax(1, 1 / log(N)), high = 8;

  for (int step = 0; step < 60; step++) {
    const PetscReal r = (low + high) / 2;

    if (pow(N, r - 2) / r < 1 / log(N)) low = r;
    else high = r;
  }
  return high;
}

static PetscErrorCode PlanAlgorithm1(TGSolver solver, MPI_Comm comm, TGPlan *plan)
{
  const TGIndex   multiple = TGMeshMultiple(plan->mesh_type);
  const PetscReal N        = (PetscReal)plan->sizes[0];

  PetscFunctionBegin;
  plan->level_count = 2;
  if (solver->fine_n) {
    plan->sizes[1] = solver->fine_n;
    TGCheckInput(solver->fine_n > plan->sizes[0], comm, "-fine_n %" PetscInt64_FMT ": must be above -N, which is %.0f",
                 solver->fine_n, N);
    TGCheckInput(solver->fine_n % multiple == 0, comm,
                 "-fine_n %" PetscInt64_FMT ": a %s mesh needs a multiple of %" PetscInt64_FMT, solver->fine_n,
                 plan->mesh_type, multiple);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscReal r = solver->r == 0 ? 2 : solver->r;
  if (r == TG_EXPONENT_AUTO) r = BalancedExponent(N);
  const PetscReal power = pow(N, r), whole = round(power);
  const bool      suits = fabs(power - whole) <= 1e-14 * power && fmod(whole, (PetscReal)multiple) == 0;
  const PetscReal n     = suits ? whole : 4 * round(power / 4);
  TGCheckInput(n <= (PetscReal)TG_MAX_INTERVALS, comm, "-N %.0f with -r %.15g gives n = %.3g, past the limit of 2^40",
               N, r, n);
  TGCheckInput(n > N, comm, "-r %.15g gives n = %.0f, which is no finer than -N %.0f", r, n, N);
  plan->sizes[1] = (TGIndex)n;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PlanSizes(TGSolver solver, MPI_Comm comm, TGPlan *plan)
{
  const TGIndex multiple = TGMeshMultiple(plan->mesh_type);

  PetscFunctionBegin;
  plan->level_count = 1;
  plan->sizes[0]    = solver->N || plan->tol > 0 ? solver->N : DEFAULT_COARSE_SIZE;
  TGCheckInput(solver->N % multiple == 0, comm,
               "-N %" PetscInt64_FMT ": a %s mesh needs a multiple of %" PetscInt64_FMT, solver->N, plan->mesh_type,
               multiple);
  if (plan->tol > 0) {
    TGCheckInput(solver->N <= MOST_CELLS, comm,
                 "-N %" PetscInt64_FMT ": with -tol it is only the first mesh, and can be %d at most", solver->N,
                 MOST_CELLS);
  } else if (solver->algorithm == TG_ALGORITHM_1) {
    PetscCall(PlanAlgorithm1(solver, comm, plan));
  } else if (solver->algorithm == TG_ALGORITHM_2) {
    plan->level_count += solver->levels ? solver->levels : DEFAULT_LEVELS;
    for (PetscInt level = 1; level < plan->level_count; level++) {
      const TGIndex before = plan->sizes[level - 1];

      TGCheckInput((PetscReal)before * (PetscReal)before <= (PetscReal)TG_MAX_INTERVALS, comm,
                   "-N %" PetscInt64_FMT " with -algorithm 2 -levels %" PetscInt_FMT
                   " gives n = N^%d, past the limit of 2^40",
                   plan->sizes[0], plan->level_count - 1, 1 << (plan->level_count - 1));
      plan->sizes[level] = before * before;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

const char *TGFixedMeshOption(TGSolver solver)
{
  if (solver->algorithm_chosen) return "-algorithm";
  if (solver->r != 0) return "-r";
  if (solver->fine_n) return "-fine_n";
  return solver->levels ? "-levels" : NULL;
}

/* The slower of the layers' rates of decay. */
static PetscReal EstimateDecayRate(TGSolver solver, TGScheme *scheme, TGLayers layers)
{
  PetscReal rates[2], least = INFINITY;

  TGDecayRates(TGUsualStart(&solver->start), scheme, rates);
  if (rates[TG_END_LEFT] > 0 && layers != TG_LAYERS_RIGHT) least = rates[TG_END_LEFT];
  if (rates[TG_END_RIGHT] > 0 && layers != TG_LAYERS_LEFT) least = fmin(least, rates[TG_END_RIGHT]);
  return isfinite(least) ? least : 1;
}

static PetscErrorCode PlanMesh(TGSolver solver, MPI_Comm comm, TGPlan *plan)
{
  const TGScalarForm *equation = plan->scheme->equation;
  TGMesh              mesh     = solver->mesh;
  const TGCells      *start    = &solver->start.cells;

  PetscFunctionBegin;
  TGCheckInput(!start->nodes || (start->a == equation->a && start->b == equation->b), comm,
               "-interval %.15g,%.15g: the solution to start from is on another interval, %.15g,%.15g", equation->a,
               equation->b, start->a, start->b);
  plan->rule         = (TGMeshRule){.a      = equation->a,
                                    .b      = equation->b,
                                    .layers = mesh->layers_chosen ? mesh->layers : equation->layers,
                                    .kernel = equation->kernel};
  plan->c0           = mesh->c0 > 0 ? mesh->c0 : equation->c0;
  plan->c0_estimated = plan->c0 == 0 ? PETSC_TRUE : PETSC_FALSE;
  if (plan->c0_estimated) plan->c0 = EstimateDecayRate(solver, plan->scheme, plan->rule.layers);
  PetscCall(TGMeshCompleteRule(mesh, plan->mesh_type, equation->eps / plan->c0, &plan->rule));
  for (PetscInt level = 0; level < plan->level_count; level++) {
    const TGGrid grid = TGGridMake(&plan->rule, PetscMax(plan->sizes[level], 2));

    PetscCall(TGMeshCheckGenerator(mesh, &grid));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGPlanMake(TGSolver solver, TGPlan *plan)
{
  MPI_Comm    comm  = PetscObjectComm((PetscObject)solver);
  const char *fixed = TGFixedMeshOption(solver), *type = solver->mesh->type;
  TGModel    *model;
  TGKernel    kernel;

  PetscFunctionBegin;
  plan->tol =
      solver->tol == 0 && !fixed && !solver->N && TGProblemIsUsers(solver->problem) ? default_tolerance : solver->tol;
  if (!type[0]) type = plan->tol > 0 ? TG_MESH_ADAPTIVE : TG_MESH_BAKHVALOV;
  PetscCall(PetscStrncpy(plan->mesh_type, type, sizeof plan->mesh_type));
  PetscCall(PetscStrcmp(type, TG_MESH_ADAPTIVE, &plan->adaptive));
  PetscCall(PlanSizes(solver, comm, plan));

  PetscCall(TGKernelResolve(comm, solver->kernel, &kernel));
  PetscCall(TGProblemCreateModel(solver->problem, kernel, &model));
  PetscCall(TGSchemeCreate(model, &plan->scheme));
  PetscCall(TGModelRelease(&model));
  PetscCall(TGProblemCreateExact(solver->problem, plan->scheme->model, &plan->scheme->exact));
  plan->double_mesh = solver->double_mesh && plan->tol == 0 && !plan->scheme->exact ? PETSC_TRUE : PETSC_FALSE;
  PetscCall(PlanMesh(solver, comm, plan));
  PetscCall(TGSchemeCheck(comm, plan->scheme));
  PetscCall(TGPlanStorage(solver, plan));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGPlanReset(TGPlan *plan) { return TGSchemeDestroy(&plan->scheme); }

void TGPlanWarn(TGSolver solver, const TGPlan *plan, TGRecord *record)
{
  if (solver->levels && solver->algorithm != TG_ALGORITHM_2)
    TGWarn(record, "-levels has no effect without -algorithm 2");
  if ((solver->r != 0 || solver->fine_n) && solver->algorithm != TG_ALGORITHM_1)
    TGWarn(record, "%s has no effect without -algorithm 1", solver->fine_n ? "-fine_n" : "-r");
  if (solver->storage == TG_STORAGE_STREAM && !plan->streamed)
    TGWarn(record, "-storage stream has no effect with %s, whose levels are stored",
           plan->tol > 0 ? "-tol" : "-algorithm direct");
}
