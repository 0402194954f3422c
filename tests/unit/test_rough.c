/* Data that are not smooth, given as callbacks, so that tg cannot read where the trouble lies. It may give up, but
   what it calls converged must be. Options: -count (problems of each kind). */
#include "solve.h"

typedef enum { JUMP_IN_F, JUMP_IN_K, CUSP, END_POWER, FRONT, FREE_BOUNDARY, KIND_COUNT } Kind;

static const char *const kind_names[] = {"jump in f", "jump in k", "cusp", "power at an end", "front", "free boundary"};

typedef struct {
  Kind   kind;
  double eps, center, power, contrast, height;
} Case;

/* The rough part of the solution, which is added to x, and its (k u')'. */
static double RoughPart(const Case *problem, double x, double *curvature)
{
  const double d = x - problem->center, p = problem->power, z = d / problem->eps;

  switch (problem->kind) {
  case JUMP_IN_F: *curvature = d < 0 ? -2 : 2; return d * fabs(d);
  case CUSP: *curvature = (p + 1) * p * pow(fabs(d), p - 1); return pow(fabs(d), p + 1);
  case END_POWER: *curvature = p * (p - 1) * pow(x, p - 2); return pow(x, p);
  case FRONT: *curvature = -2 * tanh(z) * (1 - tanh(z) * tanh(z)) / (problem->eps * problem->eps); return tanh(z);
  default: *curvature = 0; return 0;
  }
}

static double Exact(const Case *problem, double x, double *curvature)
{
  const double d = x - problem->center, rough = RoughPart(problem, x, curvature);

  *curvature *= problem->height;
  if (problem->kind == JUMP_IN_K) return d < 0 ? d : d / problem->contrast;
  /* f = max(u, 0) */
  if (problem->kind == FREE_BOUNDARY) return d < 0 ? d : problem->eps * sinh(d / problem->eps);
  return x + problem->height * rough;
}

static PetscErrorCode Reaction(const TGPoints *points, const PetscReal u[], PetscReal f[], PetscReal f_u[],
                               void *context)
{
  const Case *problem = context;

  for (PetscInt i = 0; i < points->count; i++) {
    double       curvature;
    const double exact = Exact(problem, points->x[i], &curvature);

    f_u[i] = problem->kind != FREE_BOUNDARY || u[i] > 0;
    f[i]   = problem->kind == FREE_BOUNDARY ? fmax(u[i], 0) : u[i] - exact + problem->eps * problem->eps * curvature;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Diffusion(const TGPoints *points, const PetscReal u[], PetscReal k[], PetscReal k_u[],
                                void *context)
{
  const Case *problem = context;

  (void)u;
  for (PetscInt i = 0; i < points->count; i++) {
    k[i]   = points->x[i] < problem->center ? 1 : problem->contrast;
    k_u[i] = 0;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode SolveCase(Case *problem, double tol, Run *run)
{
  TGSolver  solver;
  TGProblem equation;
  double    unused;

  PetscFunctionBeginUser;
  PetscCall(TGSolverCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(TGSolverGetProblem(solver, &equation));
  PetscCall(TGProblemSetReaction(equation, Reaction, problem));
  if (problem->kind == JUMP_IN_K) PetscCall(TGProblemSetDiffusion(equation, Diffusion, problem));
  PetscCall(TGProblemSetEps(equation, problem->eps));
  PetscCall(TGProblemSetEndValue(equation, TG_END_LEFT, Exact(problem, 0, &unused)));
  PetscCall(TGProblemSetEndValue(equation, TG_END_RIGHT, Exact(problem, 1, &unused)));
  PetscCall(TGSolverSetTolerance(solver, tol));
  PetscCall(RunWith(run, solver));
  PetscCall(TGSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureError(Random *random, const Case *problem, TGSolution solution, double *error)
{
  enum { POINTS = 1000 };
  PetscReal x[POINTS], u[POINTS], size = 1, unused;

  PetscFunctionBeginUser;
  for (int i = 0; i < POINTS; i++) {
    const double distance = pow(10, RandomBetween(random, i % 2 ? -14 : -2, 0));

    x[i] = problem->kind == END_POWER ? pow(distance, 4)
                                      : problem->center + (RandomBelow(random, 2) ? distance : -distance);
    x[i] = PetscClipInterval(x[i], 0, 1);
  }
  PetscCall(TGSolutionEvaluate(solution, POINTS, x, u, NULL));
  *error = 0;
  for (int i = 0; i < POINTS; i++) {
    size   = fmax(size, fabs(Exact(problem, x[i], &unused)));
    *error = fmax(*error, fabs(u[i] - Exact(problem, x[i], &unused)));
  }
  *error /= size;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestKind(Kind kind, PetscInt count, PetscInt *false_successes)
{
  Random   random    = {kind + 1};
  Run      run       = {0};
  PetscInt successes = 0;
  double   worst = 0, slowest = 0;

  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < count; i++) {
    Case problem = {.kind = kind};

    problem.eps        = pow(10, RandomBetween(&random, kind == FREE_BOUNDARY ? -1 : -8, 0));
    problem.center     = RandomBetween(&random, 0.05, 0.95);
    problem.power      = RandomBetween(&random, 0.1, 1.9);
    problem.contrast   = pow(10, RandomBetween(&random, -2, 2));
    problem.height     = pow(10, RandomBetween(&random, -6, 0) * (double)(i % 2));
    const double tol   = pow(10, RandomBetween(&random, -10, -3));
    double       error = NAN;

    PetscCall(SolveCase(&problem, tol, &run));
    slowest = fmax(slowest, run.summary->seconds);
    if (run.summary->reason < 0) continue;
    PetscCall(MeasureError(&random, &problem, run.solution, &error));
    successes++;
    worst = fmax(worst, error / tol);
    *false_successes += !(error <= tol);
    if (!(error <= tol))
      PetscCall(PetscPrintf(
          PETSC_COMM_WORLD, "  eps %.3g, center %.6f, power %.3f, height %.2g, tol %.2g: error %.2g, estimate %.2g\n",
          problem.eps, problem.center, problem.power, problem.height, tol, error, run.summary->error_estimate));
  }
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "%s: %" PetscInt_FMT " of %" PetscInt_FMT
                        " succeeded; the worst error was %.2g of its tolerance, and the slowest took %.2g s\n",
                        kind_names[kind], successes, count, worst, slowest));
  Check(2 * successes >= count, "most should succeed");
  PetscCall(TGSolutionDestroy(&run.solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscInt count = 20, false_successes = 0;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-count", &count, NULL));
  for (Kind kind = 0; kind < KIND_COUNT; kind++) PetscCall(TestKind(kind, count, &false_successes));
  Check(false_successes == 0, "there were false successes");
  PetscCall(PetscFinalize());
  return 0;
}
