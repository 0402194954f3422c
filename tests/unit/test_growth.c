/* Work and memory grow in proportion to the cells. Work is counted as the points that the equations are given. */
/* sanitize: no */
#include "check.h"

enum { MEMBERS = 20 };

typedef struct {
  PetscReal k;
  double    cells, points, bytes;
} Cost;

/* u'' + k^2 u = 0,  u(0) = 0,  u'(1) = k cos k */
static PetscErrorCode Wave(const TGPoints *points, const PetscReal *const v[], PetscReal *const F[], void *context)
{
  Cost *cost = context;

  cost->points += (double)points->count;
  for (PetscInt i = 0; i < points->count; i++) F[0][i] = v[2][i] + cost->k * cost->k * v[0][i];
  return PETSC_SUCCESS;
}

static PetscErrorCode WaveEnds(const PetscReal x[], const PetscReal *const v[], PetscReal G[], void *context)
{
  const PetscReal k = ((const Cost *)context)->k;

  G[0] = v[0][0];
  G[1] = v[1][1] - k * cos(k * x[1]);
  return PETSC_SUCCESS;
}

/* Needs PETSc's -malloc_debug, which the tests run with. */
static PetscErrorCode SolveWaves(PetscInt waves, Cost *cost)
{
  const PetscReal  x = 0.3217;
  TGSolver         solver;
  TGProblem        problem;
  TGSolution       solution;
  const TGSummary *summary;
  PetscLogDouble   before, peak;
  PetscReal        u;

  PetscFunctionBeginUser;
  *cost = (Cost){.k = 2 * PETSC_PI * (PetscReal)waves};
  PetscCall(TGSolverCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(TGSolverGetProblem(solver, &problem));
  PetscCall(TGProblemSetSystem(problem, 1, NULL, (PetscInt[]){2}, Wave, NULL, cost));
  PetscCall(TGProblemSetSystemConditions(problem, 2, 2, (PetscReal[]){0, 1}, WaveEnds, NULL, cost));
  PetscCall(PetscMallocGetCurrentUsage(&before));
  PetscCall(TGSolverSolve(solver, &solution));
  PetscCall(PetscMallocGetMaximumUsage(&peak));
  PetscCall(TGSolutionGetSummary(solution, &summary));
  Check(summary->reason > 0, "%" PetscInt_FMT " waves: %s", waves, summary->message);
  PetscCall(TGSolutionEvaluate(solution, 1, &x, &u, NULL));
  CheckClose(u, sin(cost->k * x), 1e-8);
  cost->cells = (double)summary->N;
  cost->bytes = peak - before;
  Check(cost->bytes > 0, "run this test with -malloc_debug");
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%" PetscInt_FMT " waves: %.0f cells, each with %.0f points and %.0f bytes\n",
                        waves, cost->cells, cost->points / cost->cells, cost->bytes / cost->cells));
  PetscCall(TGSolutionDestroy(&solution));
  PetscCall(TGSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Meshes grow by factors of 2 to 4, so the costs of a cell wander by up to 2. A square law would give 10. */
static PetscErrorCode TestWaves(void)
{
  Cost few, many;

  PetscFunctionBeginUser;
  PetscCall(SolveWaves(100, &few));
  PetscCall(SolveWaves(1000, &many));
  Check(many.cells <= 20 * few.cells, "the cells grow faster than the waves");
  Check(many.points / many.cells <= 2 * few.points / few.cells, "the work grows faster than the cells");
  Check(many.bytes / many.cells <= 2 * few.bytes / few.cells, "the memory grows faster than the cells");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A chain of reactions, each with its own layer:  u_j = exp(-x / w_j),  from w = 0.1 down to 1e-6. */
static PetscReal Width(PetscInt j) { return pow(10, -1 - 5.0 * (PetscReal)j / (MEMBERS - 1)); }

static PetscErrorCode Chain(const TGPoints *points, const PetscReal *const v[], PetscReal *const F[], void *context)
{
  (void)context;
  for (PetscInt j = 0; j < MEMBERS; j++) {
    const PetscInt  next = (j + 1) % MEMBERS;
    const PetscReal w = Width(j), other = Width(next);

    for (PetscInt i = 0; i < points->count; i++)
      F[j][i] = -w * w * v[3 * j + 2][i] + v[3 * j][i] - (sin(v[3 * next][i]) - sin(exp(-points->x[i] / other))) / 2;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ChainEnds(const PetscReal x[], const PetscReal *const v[], PetscReal G[], void *context)
{
  (void)context;
  for (PetscInt j = 0; j < MEMBERS; j++)
    for (int end = 0; end < 2; end++) G[2 * j + end] = v[end][3 * j] - exp(-x[end] / Width(j));
  return PETSC_SUCCESS;
}

static PetscErrorCode TestChain(void)
{
  PetscInt         orders[MEMBERS];
  TGSolver         solver;
  TGProblem        problem;
  TGSolution       solution;
  const TGSummary *summary;

  PetscFunctionBeginUser;
  for (PetscInt j = 0; j < MEMBERS; j++) orders[j] = 2;
  PetscCall(TGSolverCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(TGSolverGetProblem(solver, &problem));
  PetscCall(TGProblemSetSystem(problem, MEMBERS, NULL, orders, Chain, NULL, NULL));
  PetscCall(TGProblemSetSystemConditions(problem, 2 * MEMBERS, 2, (PetscReal[]){0, 1}, ChainEnds, NULL, NULL));
  PetscCall(TGSolverSolve(solver, &solution));
  PetscCall(TGSolutionGetSummary(solution, &summary));
  Check(summary->reason > 0, "%s", summary->message);
  for (PetscInt j = 0; j < MEMBERS; j++) {
    const PetscReal x = 1.37 * Width(j);
    PetscReal       u;

    PetscCall(TGSolutionEvaluateFunction(solution, j, 0, 1, &x, &u));
    CheckClose(u, exp(-1.37), 1e-8);
  }
  PetscCall(TGSolutionDestroy(&solution));
  PetscCall(TGSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TestWaves());
  PetscCall(TestChain());
  PetscCall(PetscFinalize());
  return 0;
}
