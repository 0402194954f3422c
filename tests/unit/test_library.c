/* What only a program can do: callbacks that fail, meshes of its own, and solutions that outlive their solver. */
/* ranks: 1 3 */
#include "solve.h"

typedef struct {
  PetscInt  calls_left; /* on the last rank, before an error */
  PetscReal last_x[2];
  PetscInt  repeats, progress_calls;
} Context;

/* f = u - 1. It also holds tg to its word on repeated points. */
static PetscErrorCode Reaction(const TGPoints *points, const PetscReal u[], PetscReal f[], PetscReal f_u[],
                               void *pointer)
{
  Context        *context = pointer;
  const PetscReal ends[2] = {points->x[0], points->x[points->count - 1]};

  PetscFunctionBeginUser;
  PetscCheck(context->calls_left-- != 0, PETSC_COMM_SELF, PETSC_ERR_USER, "as planned");
  Check(!points->repeated || (ends[0] == context->last_x[0] && ends[1] == context->last_x[1]), "the points are new");
  context->repeats += points->repeated;
  PetscCall(PetscArraycpy(context->last_x, ends, 2));
  for (PetscInt i = 0; i < points->count; i++) {
    f[i]   = u[i] - 1;
    f_u[i] = 1;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* eps u' = 2 u */
static PetscErrorCode Wall(const TGPoints *end, PetscReal u, PetscReal du, PetscReal *g, PetscReal *g_u,
                           PetscReal *g_du, void *context)
{
  (void)context;
  *g    = end->eps * du - 2 * u;
  *g_u  = -2;
  *g_du = end->eps;
  return PETSC_SUCCESS;
}

static PetscErrorCode CountProgress(TGIndex n, PetscReal done, void *context)
{
  ((Context *)context)->progress_calls++;
  return n > 0 && done <= 1 ? PETSC_SUCCESS : PETSC_ERR_PLIB;
}

static PetscErrorCode SolveWall(Context *context, const char options[], Run *run)
{
  TGSolver  solver;
  TGProblem problem;

  PetscFunctionBeginUser;
  PetscCall(TGSolverCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(TGSolverGetProblem(solver, &problem));
  PetscCall(TGProblemSetReaction(problem, Reaction, context));
  PetscCall(TGProblemSetEndCondition(problem, TG_END_LEFT, Wall, NULL));
  PetscCall(TGProblemSetEndValue(problem, TG_END_RIGHT, 1));
  PetscCall(TGProblemSetEps(problem, 1e-3));
  PetscCall(TGSolverSetProgress(solver, CountProgress, context));
  PetscCall(PetscStrncpy(run->options, options, sizeof run->options));
  const PetscErrorCode error = RunWith(run, solver);
  PetscCall(TGProblemSetEps(problem, 1));
  PetscCall(TGSolverDestroy(&solver));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestCallbacks(const char options[])
{
  const PetscReal x[] = {0, 1e-3};
  PetscReal       u[2], du[2];
  PetscMPIInt     rank, size;
  Context         context = {.calls_left = -1};
  Run             run     = {0};

  PetscFunctionBeginUser;
  PetscCall(SolveWall(&context, options, &run));
  PetscInt calls = -1 - context.calls_left;
  PetscCall(TGSolutionEvaluate(run.solution, 2, x, u, du));
  CheckClose(u[1], 1 - 2 * exp(-1) / 3, 1e-7);
  CheckClose(du[0], 2e3 / 3, 1e-3);
  CheckRefused(TGSolutionEvaluate(run.solution, 1, (PetscReal[]){1.5}, u, du), PETSC_ERR_USER_INPUT);
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  Check(rank > 0 || (context.repeats > 0 && context.progress_calls > 0), "%s: no repeat, or no progress", options);

  /* An error on one rank, early or late, comes back on all. */
  for (int failing = 0; failing < size; failing += 2) {
    PetscInt made = calls; /* with -tol, by the first rank alone */

    PetscCallMPI(MPI_Bcast(&made, 1, MPIU_INT, failing, PETSC_COMM_WORLD));
    Check(made > 0 || (failing > 0 && strstr(options, "-tol")), "%s: rank %d made no call", options, failing);
    for (int quarter = 0; made > 0 && quarter <= 4; quarter++) {
      context = (Context){.calls_left = rank == failing ? (calls - 1) * quarter / 4 : -1};
      CheckRefused(SolveWall(&context, options, &run), PETSC_ERR_USER);
    }
  }
  PetscCall(TGSolutionDestroy(&run.solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Cubic(const TGMeshShape *shape, PetscInt count, const PetscReal t[], PetscReal L[])
{
  for (PetscInt i = 0; i < count; i++) L[i] = t[i] * pow(t[i] / shape->extent, 2);
  return PETSC_SUCCESS;
}

static PetscErrorCode Folded(const TGMeshShape *shape, PetscInt count, const PetscReal t[], PetscReal L[])
{
  for (PetscInt i = 0; i < count; i++) L[i] = t[i] + sin(2 * PETSC_PI * t[i] / shape->extent) / 4;
  return PETSC_SUCCESS;
}

static PetscErrorCode TestOwnMesh(void)
{
  Run run = {0};

  PetscFunctionBeginUser;
  PetscCall(TGMeshRegister("cubic", Cubic));
  PetscCall(TGMeshRegister("folded", Folded));
  CheckRefused(TGMeshRegister("Shishkin", Cubic), PETSC_ERR_USER_INPUT);
  CheckRefused(Attempt(PETSC_COMM_WORLD, &run, "-mesh_type folded"), PETSC_ERR_USER_INPUT);
  Solve(&run, "-mesh_type cubic -N 64");
  const double error = run.summary->error;
  Solve(&run, "-mesh_type Cubic -N 128 -storage stream");
  CheckClose(error / run.summary->error, 16, 1);
  PetscCall(TGSolutionDestroy(&run.solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Of a tolerance and an algorithm, the later choice holds. */
static PetscErrorCode TestSwitching(void)
{
  TGSolver solver;
  Run      run = {0};

  PetscFunctionBeginUser;
  PetscCall(TGSolverCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(TGSolverSetAlgorithm(solver, TG_ALGORITHM_2));
  PetscCall(TGSolverSetTolerance(solver, 1e-6));
  PetscCall(RunWith(&run, solver));
  Check(run.summary->tol == 1e-6, "the algorithm is %s", run.summary->algorithm);
  PetscCall(TGSolverSetAlgorithm(solver, TG_ALGORITHM_DIRECT));
  PetscCall(RunWith(&run, solver));
  Check(run.summary->level_count == 1, "the algorithm is %s", run.summary->algorithm);
  PetscCall(TGSolverDestroy(&solver));
  PetscCall(TGSolutionDestroy(&run.solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TestCallbacks("-tol 1e-9"));
  PetscCall(TestCallbacks("-N 2000 -fine_n 40000 -storage full"));
  PetscCall(TestCallbacks("-N 200 -storage stream"));
  PetscCall(TestOwnMesh());
  PetscCall(TestSwitching());
  PetscCall(PetscFinalize());
  return 0;
}
