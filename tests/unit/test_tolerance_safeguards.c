/* For each safeguard of -tol, problems that come out wrong, or not at all, without it. */
#include "solve.h"

/* A derivative of the first function is `u` at x, within an error; and there is a warning with these words, or none. */
typedef struct {
  const char *safeguard, *options;
  double      x, u, within;
  const char *warning;
  PetscInt    derivative;
} Answer;

/* It fails, with these words in its message. */
typedef struct {
  const char *safeguard, *options, *words;
} Failure;

static PetscErrorCode CheckAnswer(const Answer *answer, Run *run, int *faults)
{
  PetscReal u = NAN;

  PetscFunctionBeginUser;
  PetscCall(Attempt(PETSC_COMM_WORLD, run, "%s", answer->options));
  const TGSummary *summary = run->summary;
  if (summary->reason > 0)
    PetscCall(TGSolutionEvaluateFunction(run->solution, 0, answer->derivative, 1, &answer->x, &u));
  if (fabs(u - answer->u) <= answer->within &&
      (answer->warning ? HasWarning(run, answer->warning) : summary->warning_count == 0))
    PetscFunctionReturn(PETSC_SUCCESS);
  ++*faults;
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s: %s gives %.12g for %.12g. %s %s\n", answer->safeguard, run->options, u,
                        answer->u, summary->message, summary->warning_count ? summary->warnings[0] : ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckFailure(const Failure *failure, Run *run, int *faults)
{
  PetscFunctionBeginUser;
  PetscCall(Attempt(PETSC_COMM_WORLD, run, "%s", failure->options));
  if (run->summary->reason < 0 && strstr(run->summary->message, failure->words)) PetscFunctionReturn(PETSC_SUCCESS);
  ++*faults;
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s: %s does not fail with \"%s\". %s\n", failure->safeguard, run->options,
                        failure->words, run->summary->message));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* u'' = rate u^p with u(0) = 1 has u = (1 - x / d)^(2 / (1 - p)) up to the core at d. */
static double DeadCore(double rate, double p, double x)
{
  return pow(1 - x * (1 - p) * sqrt(rate / (2 * (1 + p))), 2 / (1 - p));
}

static PetscErrorCode TestAnswers(Run *run, int *faults)
{
  const double root_pi   = sqrt(PETSC_PI);
  const Answer answers[] = {
      {"sampling", "-f -exp(-((x-0.37)/1e-9)^2)/1e-9", 0.8, 0.074 * root_pi, 1e-8, NULL, 0},
      {"sampling", "-f -exp(-x/1e-11)/1e-22", 0.5, 0.5, 1e-8, NULL, 0},
      {"sampling", "-f -(x-0.37)^2*exp(-((x-0.37)/1e-7)^2)/1e-21", 0.8, 0.037 * root_pi, 1e-8, NULL, 0},
      {"mirror", "-f 100*sqrt(u) -left 1", 0.2, DeadCore(100, 0.5, 0.2), 1e-8, NULL, 0},
      {"mirror", "-f 100*max(u,0)^0.2 -left 1 -right du=0", 0.1, DeadCore(100, 0.2, 0.1), 1e-8, NULL, 0},
      {"mirror", "-f 100*(u>0) -left 1 -right du=0", 0.1, DeadCore(100, 0, 0.1), 1e-8, NULL, 0},
      {"mirror", "-f 100*(u>0) -left 1 -right 1", 0.5, 0, 1e-8, NULL, 0},
      {"mirror", "-equation u''=100*u^0.5 -conditions u(0)=1;u'(1)=0", 0.2, DeadCore(100, 0.5, 0.2), 1e-8, NULL, 0},
      {"rounding", "-f 100*(u>0) -left 1 -right du=0 -tol 1e-4", sqrt(0.02), 0, 1e-4 * sqrt(200), NULL, 1},
      {"rounding", "-f 100*max(u,0)^0.1 -left 1 -right du=0 -tol 1e-6", sqrt(0.022) / 0.9, 0, 1.35e-5, NULL, 1},
      {"poles", "-f 30*(u-5)/(1e-4+u-5) -left du=0 -right 6", 0, 5, 1e-7, NULL, 0},
      {"poles", "-f 1e3*(u-5)/(1e-2+u-5) -left du=0 -right 6", 0, 5, 1e-7, NULL, 0},
      {"stability", "-f u^3-u -eps 0.01", 0.5, 1, 1e-8, NULL, 0},
      {"stability", "-f -1e4*u*(1-u)", 0.5, 1, 1e-8, NULL, 0},
      {"sign", "-f 1e4*u^2/(0.01+u^2) -left du=0 -right 1 -tol 1e-6", 0, 0, 1e-4, NULL, 0},
      {"stability", "-f 1e4*sin(u) -left du=0 -right 3", 0, 0, 1e-7, NULL, 0},
      {"collapse", "-f u^3-u -guess sin(pi*x)", 0.5, 0, 0, "collapsed", 0},
      {"collapse", "-equation u''+5*sin(u)=0 -conditions u(0)=u(1)=0 -guess x*(1-x)", 0.5, 0, 0, "collapsed", 0},
      {"collapse", "-f u^3 -guess sin(pi*x)", 0.5, 0, 0, "collapsed", 0},
      {"collapse", "-f u*abs(u) -left du=0 -right du=0 -guess 1", 0.5, 0, 0, "collapsed", 0},
      {"runaway", "-f sin(u-1) -left du=0 -right du=0 -guess 2.570796326794", 0.5, 1, 1e-8, "several solutions", 0},
      {"infinite", "-equation u''=6*u^2 -conditions u(0)=1;u(inf)=0", 9, 0.01, 1e-8, NULL, 0},
  };

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(answers); i++) PetscCall(CheckAnswer(&answers[i], run, faults));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestFailures(Run *run, int *faults)
{
  const Failure failures[] = {
      {"round-off", "-equation u''=-1 -conditions u(0)=u(1)=1e9 -tol 1e-12", "Round-off"},
      {"round-off", "-equation u''+(pi-1e-7)^2*u=0 -conditions u(0)=0;u(1)=1 -tol 1e-9", "round-off"},
      {"round-off", "-equation u''=u-1 -conditions u'(0)=u'(1)=1 -tol 1e-15", "Round-off"},
      {"conditioning", "-equation 1e-3*u''-x*u'=0 -conditions u(-1)=1;u(1)=2", "singular"},
      {"conditioning", "-equation 1e-6*u''-x*u'=0 -conditions u(-1)=1;u(1)=2 -tol 1e-3", "singular"},
      {"conditioning", "-equation u''+(20*pi)^2*u=0 -conditions u(0)=0;u(1)=0 -tol 1e-3", "singular"},
      {"singular", "-f 1 -left du=0 -right du=0", "singular"},
      {"singular", "-f 0 -left du=0 -right du=0", "singular"},
      {"singular", "-equation u''=cos(2*pi*x) -conditions u(0)=u(1);u'(0)=u'(1)", "singular"},
      {"poles", "-f 1e-9/(u-0.3) -right 1 -tol 1e-4", "pole"},
      {"poles", "-equation u''=1e-12/(u-0.3)^2 -conditions u(0)=0;u(1)=1 -tol 1e-3", "pole"},
      {"infinite", "-equation (x*u')'=0 -conditions u(1)=1;u(inf)=0", "no limit"},
      {"infinite", "-equation u''=0 -conditions u(0)=1;u(inf)=0", "no limit"},
      {"round-off", "-f tanh(u)-1 -left du=0 -right du=0", "no solution"},
      {"runaway", "-f exp(-u) -left du=0 -right du=0", "no solution"},
  };

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(failures); i++) PetscCall(CheckFailure(&failures[i], run, faults));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  double from, to;
} Strip;

/* A source of 1 on a strip. A callback gives no landmarks. */
static PetscErrorCode HeatStrip(const TGPoints *points, const PetscReal u[], PetscReal f[], PetscReal f_u[],
                                void *context)
{
  const Strip *strip = context;

  (void)u;
  for (PetscInt i = 0; i < points->count; i++) {
    f[i]   = points->x[i] > strip->from && points->x[i] < strip->to ? -1 : 0;
    f_u[i] = 0;
  }
  return PETSC_SUCCESS;
}

/* To the left of the strip, u = x times the integral of 1 - x over it. */
static PetscErrorCode CheckStrip(const char safeguard[], Strip strip, Run *run, int *faults)
{
  const PetscReal x = strip.from, exact = x * (strip.to - strip.from) * (1 - (strip.from + strip.to) / 2);
  PetscReal       u = NAN;
  TGSolver        solver;
  TGProblem       problem;

  PetscFunctionBeginUser;
  PetscCall(TGSolverCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(TGSolverGetProblem(solver, &problem));
  PetscCall(TGProblemSetReaction(problem, HeatStrip, &strip));
  PetscCall(PetscStrncpy(run->options, "-tol 1e-8", sizeof run->options));
  PetscCall(RunWith(run, solver));
  PetscCall(TGSolverDestroy(&solver));
  if (run->summary->reason > 0) PetscCall(TGSolutionEvaluate(run->solution, 1, &x, &u, NULL));
  if (fabs(u / exact - 1) <= 2e-8) PetscFunctionReturn(PETSC_SUCCESS);
  ++*faults;
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s: a source on (%g, %g) gives %.12g for %.12g. %s\n", safeguard, strip.from,
                        strip.to, u, exact, run->summary->message));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first strips begin between a node and the nearest collocation point; the others fit between two points. */
static PetscErrorCode TestHiddenSources(Run *run, int *faults)
{
  PetscFunctionBeginUser;
  for (int i = 0; i < 8; i++) {
    const double from = 0.3 + 0.0537 * i;

    PetscCall(CheckStrip("residual", (Strip){0.5 + 1e-4 * (i - 3.5), 1}, run, faults));
    PetscCall(CheckStrip("probes", (Strip){from, from + 0.0025}, run, faults));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Run run    = {0};
  int faults = 0;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TestAnswers(&run, &faults));
  PetscCall(TestFailures(&run, &faults));
  PetscCall(TestHiddenSources(&run, &faults));
  PetscCall(TGSolutionDestroy(&run.solution));
  PetscCall(PetscFinalize());
  return faults ? EXIT_FAILURE : EXIT_SUCCESS;
}
