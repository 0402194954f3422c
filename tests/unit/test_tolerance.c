/* -tol over its whole range, on problems whose solutions are known, and Newton's method on hard ones. */
#include "solve.h"

static double Example1(double eps, double x, double *du)
{
  const double left = exp(-x / eps), right = exp(-(1 - x) / eps), norm = 1 + exp(-1 / eps);

  *du = (left - right) / (eps * norm);
  return 1 - (left + right) / norm;
}

static PetscErrorCode CheckBetweenNodes(const Run *run, double eps, double tol)
{
  enum { POINTS = 400 };
  PetscReal x[POINTS], u[POINTS], du[POINTS];
  Random    random = {7};

  PetscFunctionBeginUser;
  for (int i = 0; i < POINTS; i++) {
    const double distance = pow(eps / 100, RandomBetween(&random, 0, 1));

    x[i] = i % 2 ? distance : 1 - distance;
  }
  PetscCall(TGSolutionEvaluate(run->solution, POINTS, x, u, du));
  for (int i = 0; i < POINTS; i++) {
    double       slope;
    const double error = fabs(u[i] - Example1(eps, x[i], &slope));

    CheckRun(run, error <= run->summary->error_estimate && run->summary->error_estimate <= tol, error);
    CheckRun(run, eps * fabs(du[i] - slope) <= 10 * tol, du[i] - slope);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRange(Run *run)
{
  PetscFunctionBeginUser;
  for (int digits = 3; digits <= 12; digits += 3) {
    const double tol = pow(10, -digits);

    for (int power = 0; power <= 12; power++) {
      Solve(run, "-eps 1e-%d -tol %g -problem example2", power, tol);
      CheckRun(run, run->summary->error <= tol, run->summary->error);
      Solve(run, "-eps 1e-%d -tol %g", power, tol);
      PetscCall(CheckBetweenNodes(run, pow(10, -power), tol));
      /* The work grows like the logarithm of eps, at most. */
      CheckRun(run, LastLevel(run)->n <= 350 * (digits + 2 * power), LastLevel(run)->n);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestOtherChoices(Run *run)
{
  const char *const choices[] = {"-mesh_type shishkin",
                                 "-mesh_type vulanovic -N 10",
                                 "-mesh_type bakhvalov -mesh_layers left",
                                 "-mesh_type uniform",
                                 "-N 2",
                                 "-c0 1e-5",
                                 "-snes_type ksponly",
                                 "-pc_type lu",
                                 "-pc_type sor -ksp_rtol 1e-4"};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(choices); i++) {
    Solve(run, "-eps 1e-7 -tol 1e-8 %s", choices[i]);
    PetscCall(CheckBetweenNodes(run, 1e-7, 1e-8));
  }
  /* A linear solver that solves nothing cannot spoil the answer, and the user is told that it was not used. */
  Solve(run, "-eps 1e-7 -tol 1e-8 -ksp_type preonly -pc_type jacobi");
  PetscCall(CheckBetweenNodes(run, 1e-7, 1e-8));
  CheckRun(run, HasWarning(run, "no effect with -tol"), run->summary->warning_count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Troesch's problem has the first integral u'^2 = u'(0)^2 + 4 sinh^2(mu u / 2), and for a large mu, u'(0) is
   8 exp(-mu) and tanh(mu u / 4) = tanh(mu / 4) exp(-mu (1 - x)) away from x = 0. */
static PetscErrorCode TestTroesch(Run *run)
{
  const PetscReal x[] = {0.9, 1 - 1e-9, 1};
  PetscReal       u[3], du[3];

  PetscFunctionBeginUser;
  for (int mu = 30; mu <= 120; mu *= 2) {
    Solve(run, "-f mu*sinh(mu*u) -param mu=%d -right 1 -tol 1e-10", mu);
    PetscCall(TGSolutionEvaluate(run->solution, 3, x, u, du));
    for (int i = 0; i < 2; i++) {
      const double decay     = exp(-mu * (1 - x[i])),
                   below_one = -expm1(-mu * (1 - x[i])) + decay * 2 / (exp(mu / 2.0) + 1);

      CheckClose(u[i], 2.0 / mu * log((2 - below_one) / below_one), 1e-10);
    }
    CheckClose(du[2] / (2 * sinh(mu / 2.0)), 1, 1e-7);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A Gaussian source far narrower than any first mesh acts as a point source. */
static PetscErrorCode TestNarrowSource(Run *run)
{
  const PetscReal x = 0.8;
  PetscReal       u;

  PetscFunctionBeginUser;
  Solve(run, "-f -exp(-((x-0.37)/w)^2)/(w*sqrt(pi)) -param w=1e-9");
  PetscCall(TGSolutionEvaluate(run->solution, 1, &x, &u, NULL));
  CheckClose(u, 0.37 * (1 - x), 1e-8);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Problems on which the levels can agree on a wrong value, or Newton's method can stop too soon or never. */
static PetscErrorCode TestTraps(Run *run)
{
  const struct {
    const char *options;
    double      x, u, tolerance;
  } cases[] = {
      /* Every level's nodes fall on the crests. */
      {"-f cos(2*pi*512*x) -tol 1e-5", 0.5, 0, 1e-5},
      {"-f 0 -k 2+cos(2*pi*512*x) -left du=1 -right 0 -tol 1e-6", 0, -sqrt(3), 2e-6},
      /* A pole that moves with x, so that the formula's reader cannot fence it off. The core is dead. */
      {"-f u/(1e-4*(1+x)+u) -eps 0.1 -left 1 -right 1", 0.5, 0, 1e-8},
      {"-f u/(1e-6*(1+x)+u) -eps 1e-3 -geometry sphere -right 1", 0, 0, 1e-8},
      /* A faint, narrow peak on a steep background. */
      {"-f u -eps 5e-6 -exact cos(12*x)-9e-8*exp(-((x-0.70743)/1e-4)^2) -manufacture 1 -tol 6e-8", 0.70743,
       cos(12 * 0.70743) - 9e-8, 6e-8},
      /* A pellet that has ignited, far from the start. */
      {"-f 4*u*exp(8*(1-u)/(1+0.4*(1-u))) -geometry sphere -right 1", 0.5, 4.714e-7, 1e-8},
      /* The first steps are tiny. */
      {"-f 1-1/u -guess 1e-11 -left du=0 -right 1 -eps 1e-2 -N 64", 0.5, 1, 1e-8},
      /* f loses half its digits. */
      {"-f exp(u)-1 -left 1e-8 -eps 1e-2", 0.01, 1e-8 * exp(-1), 1e-13},
      {"-f exp(u)-1 -left 1e-8 -eps 1e-2 -N 64", 0.01, 1e-8 * exp(-1), 1e-13},
      {"-f 0 -geometry cylinder -interval 1e-9,1 -left 1", 1e-6, 2.0 / 3, 1e-8},
      {"-f 0 -k x^0.95 -right 1 -tol 1e-2", 1e-20, 0.1, 1e-2},
  };
  PetscReal u;

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    Solve(run, "%s", cases[i].options);
    PetscCall(TGSolutionEvaluate(run->solution, 1, &cases[i].x, &u, NULL));
    CheckRun(run, fabs(u - cases[i].u) <= cases[i].tolerance, u);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where f = u (u - 1) the state 1 is stable, and 0 is not. Where f_u < -pi^2 for every u, none is stable. */
static PetscErrorCode TestStability(Run *run)
{
  const PetscReal x[] = {0.5, 1};
  PetscReal       u[2], du[2];

  PetscFunctionBeginUser;
  Solve(run, "-f 1e4*u*(u-1) -right 2");
  PetscCall(TGSolutionEvaluate(run->solution, 2, x, u, du));
  CheckClose(u[0], 1, 2e-8);
  CheckClose(du[1], 100 * sqrt(5.0 / 3), 2e-6);
  CheckRun(run, run->summary->warning_count == 0, run->summary->warning_count);
  Solve(run, "-f -20*u-u^3 -right 0.1");
  CheckRun(run, HasWarning(run, "unstable"), run->summary->warning_count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Undamped, Newton's method leaps away from the root of atan. */
static PetscErrorCode TestContinuation(Run *run)
{
  const PetscReal x = 0.5;
  PetscReal       u;

  PetscFunctionBeginUser;
  for (int fixed = 0; fixed < 2; fixed++) {
    Solve(run, "-f atan(u-5) -eps 1e-3 -guess 0 -snes_linesearch_type basic %s", fixed ? "-N 128" : "");
    PetscCall(TGSolutionEvaluate(run->solution, 1, &x, &u, NULL));
    CheckClose(u, 5, 1e-8);
    CheckRun(run, !fixed || HasWarning(run, "continuation in eps"), run->summary->warning_count);
    Solve(run, "-f u^3-1 -eps 1e-6 %s", fixed ? "-N 128" : "");
    CheckRun(run, run->summary->warning_count == 0, run->summary->warning_count);
    Solve(run, "-f atan(u-5) -eps 1e-3 -guess 0 %s", fixed ? "-N 128" : "");
    CheckRun(run, run->summary->warning_count == 0, run->summary->warning_count);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On Bratu's branches, u(1/2) = 2 ln cosh(t) where lambda = 8 t^2 / cosh(t)^2. The upper one has t > 1.2. */
static PetscErrorCode TestBranch(Run *run, const char method[], double tolerance)
{
  const PetscReal x = 0.5;
  PetscReal       u;
  TGSolver        solver;

  PetscFunctionBeginUser;
  for (int step = 0; step < 8; step++) {
    const double t = 1.5 + 0.5 * step;

    PetscCall(TGSolverCreate(PETSC_COMM_WORLD, &solver));
    if (step > 0) PetscCall(TGSolverSetStart(solver, run->solution));
    (void)snprintf(run->options, sizeof run->options, "-f -%.17g*exp(u) %s %s", 8 * t * t / (cosh(t) * cosh(t)), method,
                   step ? "" : "-guess 7*x*(1-x)");
    PetscCall(RunWith(run, solver));
    PetscCall(TGSolverDestroy(&solver));
    PetscCall(TGSolutionEvaluate(run->solution, 1, &x, &u, NULL));
    CheckClose(u, 2 * log(cosh(t)), tolerance);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Run run = {0};

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TestRange(&run));
  PetscCall(TestOtherChoices(&run));
  PetscCall(TestTroesch(&run));
  PetscCall(TestNarrowSource(&run));
  PetscCall(TestTraps(&run));
  PetscCall(TestStability(&run));
  PetscCall(TestContinuation(&run));
  PetscCall(TestBranch(&run, "-tol 1e-11", 1e-10));
  PetscCall(TestBranch(&run, "-N 512", 1e-7));
  PetscCall(TGSolutionDestroy(&run.solution));
  PetscCall(PetscFinalize());
  return 0;
}
