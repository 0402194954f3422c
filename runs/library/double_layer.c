static const char help[] = "The potential near a charged wall:  -eps^2 u'' + sinh(u) = 0,  u(0) = wall,  u'(1) = 0.\n"
                           "Even and odd ranks solve for different walls at the same time.\n"
                           "tg's options take the prefix layer_:  mpirun -n 4 ./double_layer -layer_N 256\n\n";

#include <math.h>
#include <tg.h>

static const PetscReal eps = 1e-6;

static PetscErrorCode Reaction(const TGPoints *points, const PetscReal u[], PetscReal f[], PetscReal f_u[],
                               void *context)
{
  PetscFunctionBeginUser;
  (void)context;
  for (PetscInt i = 0; i < points->count; i++) {
    f[i]   = sinh(u[i]);
    f_u[i] = cosh(u[i]);
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode NoFlux(const TGPoints *end, PetscReal u, PetscReal du, PetscReal *g, PetscReal *g_u,
                             PetscReal *g_du, void *context)
{
  (void)end;
  PetscFunctionBeginUser;
  (void)u;
  (void)context;
  *g    = du;
  *g_u  = 0;
  *g_du = 1;
  PetscFunctionReturn(0);
}

/* Gouy and Chapman's solution on the half line, which differs from ours by about exp(-1 / eps). */
static PetscReal Exact(PetscReal wall, PetscReal x) { return 4 * atanh(tanh(wall / 4) * exp(-x / eps)); }

static PetscErrorCode Solve(MPI_Comm comm, PetscReal wall, TGSolution *solution)
{
  TGSolver  solver;
  TGProblem problem;

  PetscFunctionBeginUser;
  PetscCall(TGSolverCreate(comm, &solver));
  PetscCall(TGSolverSetOptionsPrefix(solver, "layer_"));
  PetscCall(TGSolverGetProblem(solver, &problem));
  PetscCall(TGProblemSetReaction(problem, Reaction, NULL));
  PetscCall(TGProblemSetEps(problem, eps));
  PetscCall(TGProblemSetEndValue(problem, TG_END_LEFT, wall));
  PetscCall(TGProblemSetEndCondition(problem, TG_END_RIGHT, NoFlux, NULL));
  PetscCall(TGSolverSetFromOptions(solver));
  PetscCall(TGSolverSolve(solver, solution));
  PetscCall(TGSolverDestroy(&solver));
  PetscFunctionReturn(0);
}

static PetscErrorCode Check(MPI_Comm comm, PetscReal wall, TGSolution solution)
{
  const PetscReal  x[] = {0.1 * eps, eps, 5 * eps, 0.5};
  PetscReal        u[PETSC_STATIC_ARRAY_LENGTH(x)];
  const PetscInt   count = PETSC_STATIC_ARRAY_LENGTH(x);
  const TGSummary *summary;

  PetscFunctionBeginUser;
  PetscCall(TGSolutionGetSummary(solution, &summary));
  PetscCheck(summary->reason > 0, comm, PETSC_ERR_NOT_CONVERGED, "%s", summary->message);
  PetscCall(TGSolutionEvaluate(solution, count, x, u, NULL));
  for (PetscInt i = 0; i < count; i++) {
    const PetscReal error = fabs(u[i] - Exact(wall, x[i]));
    PetscCheck(error < 1e-6, comm, PETSC_ERR_CONV_FAILED, "the error at x = %g is %g", x[i], error);
  }
  PetscCall(PetscPrintf(comm, "wall %.0f: u(eps) = %.9f, exact %.9f, from %" PetscInt64_FMT " nodes\n", wall, u[1],
                        Exact(wall, eps), summary->node_count));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  PetscMPIInt rank;
  MPI_Comm    comm;
  TGSolution  solution;

  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_split(PETSC_COMM_WORLD, rank % 2, rank, &comm));

  const PetscReal wall = rank % 2 ? 3 : 1;
  PetscCall(Solve(comm, wall, &solution));
  PetscCall(Check(comm, wall, solution));
  PetscCall(TGSolutionDestroy(&solution));

  PetscCallMPI(MPI_Comm_free(&comm));
  PetscCall(PetscFinalize());
  return 0;
}
