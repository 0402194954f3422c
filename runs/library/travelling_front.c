static const char help[] =
    "A travelling front and its speed c:  u'' + c u' + u (1 - u) (u - a) = 0  on the whole line,\n"
    "with u(-inf) = 1, u(0) = 1/2 and u(inf) = 0. It takes options of tg, such as -tol 1e-11.\n\n";

#include <math.h>
#include <tg.h>

enum { U, DU, D2U, SPEED };     /* the variables: u and its derivatives, then the constant */
enum { BEHIND, MIDDLE, AHEAD }; /* the points of the conditions */

static PetscErrorCode Equation(const TGPoints *points, const PetscReal *const v[], PetscReal *const F[], void *context)
{
  const PetscReal a = *(const PetscReal *)context, *u = v[U];

  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < points->count; i++)
    F[0][i] = v[D2U][i] + v[SPEED][i] * v[DU][i] + u[i] * (1 - u[i]) * (u[i] - a);
  PetscFunctionReturn(0);
}

static PetscErrorCode Jacobian(const TGPoints *points, const PetscReal *const v[], PetscReal *const *const J[],
                               void *context)
{
  const PetscReal a = *(const PetscReal *)context, *u = v[U];

  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < points->count; i++) {
    J[0][U][i]     = (2 + 2 * a - 3 * u[i]) * u[i] - a;
    J[0][DU][i]    = v[SPEED][i];
    J[0][D2U][i]   = 1;
    J[0][SPEED][i] = v[DU][i];
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode Conditions(const PetscReal x[], const PetscReal *const v[], PetscReal G[], void *context)
{
  PetscFunctionBeginUser;
  (void)x;
  (void)context;
  G[0] = v[BEHIND][U] - 1;
  G[1] = v[MIDDLE][U] - 0.5;
  G[2] = v[AHEAD][U];
  PetscFunctionReturn(0);
}

static PetscErrorCode Guess(const TGPoints *points, PetscReal *const u[], void *context)
{
  PetscFunctionBeginUser;
  (void)context;
  for (PetscInt i = 0; i < points->count; i++) u[0][i] = (1 - tanh(points->x[i] / 2)) / 2;
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  const PetscReal  places[] = {[BEHIND] = -INFINITY, [MIDDLE] = 0, [AHEAD] = INFINITY};
  PetscReal        a        = 0.2, slope;
  TGSolver         solver;
  TGProblem        problem;
  TGSolution       solution;
  const TGSummary *summary;

  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(TGSolverCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(TGSolverGetProblem(solver, &problem));
  PetscCall(TGProblemSetSystem(problem, 1, (const char *[]){"u"}, (PetscInt[]){2}, Equation, Jacobian, &a));
  PetscCall(TGProblemSetSystemUnknowns(problem, 1, (const char *[]){"c"}, (PetscReal[]){0.5}));
  PetscCall(TGProblemSetSystemConditions(problem, 3, 3, places, Conditions, NULL, NULL));
  PetscCall(TGProblemSetSystemGuess(problem, Guess, NULL));
  PetscCall(TGSolverSetFromOptions(solver));
  PetscCall(TGSolverSolve(solver, &solution));

  PetscCall(TGSolutionGetSummary(solution, &summary));
  PetscCheck(summary->reason > 0, PETSC_COMM_WORLD, PETSC_ERR_NOT_CONVERGED, "%s", summary->message);
  PetscCall(TGSolutionEvaluateFunction(solution, 0, 1, 1, &places[MIDDLE], &slope));
  /* Huxley's solution is u = 1 / (1 + exp(x / sqrt(2))). */
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "c = %.7f, exact %.7f; u'(0) = %.7f, exact %.7f\n", summary->unknowns[0],
                        (1 - 2 * a) / sqrt(2), slope, -sqrt(2) / 8));

  PetscCall(TGSolutionDestroy(&solution));
  PetscCall(TGSolverDestroy(&solver));
  PetscCall(PetscFinalize());
  return 0;
}
