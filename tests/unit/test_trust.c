/* Status 0 must mean that the tolerance is met. Seeded, manufactured problems are solved to a tolerance, and each
   answer is checked, mostly between its nodes, against the exact solution evaluated here in extended precision.

   Options: -count (problems), -seed, -first (skips that many), -verbose. */
#include <stdbool.h>

#include "solve.h"

typedef enum { EXPONENTIAL, RECIPROCAL, ROOT, TANH, ATAN, GAUSSIAN, LORENTZIAN, CORNER, SHAPE_COUNT } Shape;

/* The first three are for an end, where z >= 0. */
static const char *const shape_formulas[] = {"exp(-Z)", "1/(1+Z)",   "1/sqrt(1+Z)", "tanh(Z)",
                                             "atan(Z)", "exp(-Z^2)", "1/(1+Z^2)",   "W*sqrt(1+Z^2)"};

typedef struct {
  Shape  shape;
  double height, center, width; /* z = (x - center) / width; the width is negative at the right end */
} Layer;

typedef struct {
  double a, b, eps, tol;
  double level, ripple, frequency;
  bool   centred; /* a cylinder or sphere with its centre, where the solution is made even */
  int    layer_count;
  Layer  layers[4];
  char   options[2048];
} Case;

static long double LayerAt(Layer layer, long double x)
{
  const long double z = (x - layer.center) / layer.width;

  switch (layer.shape) {
  case EXPONENTIAL: return expl(-z);
  case RECIPROCAL: return 1 / (1 + z);
  case ROOT: return 1 / sqrtl(1 + z);
  case TANH: return tanhl(z);
  case ATAN: return atanl(z);
  case GAUSSIAN: return expl(-z * z);
  case LORENTZIAN: return 1 / (1 + z * z);
  default: return layer.width * sqrtl(1 + z * z);
  }
}

static double ExactAt(const Case *problem, double x)
{
  long double u = problem->level + problem->ripple * cosl((long double)problem->frequency * x);

  for (int i = 0; i < problem->layer_count; i++)
    u += problem->layers[i].height *
         (LayerAt(problem->layers[i], x) + (problem->centred ? LayerAt(problem->layers[i], -x) : 0));
  return (double)u;
}

__attribute__((format(printf, 2, 3))) static void Append(Case *problem, const char format[], ...)
{
  const size_t used = strlen(problem->options);
  va_list      arguments;

  va_start(arguments, format);
  (void)vsnprintf(problem->options + used, sizeof problem->options - used, format, arguments);
  va_end(arguments);
}

static void AppendLayer(Case *problem, Layer layer, const char x[])
{
  Append(problem, "+(%.17g)*(", layer.height);
  for (const char *letter = shape_formulas[layer.shape]; *letter; letter++) {
    if (*letter == 'Z') Append(problem, "((%s-(%.17g))/(%.17g))", x, layer.center, layer.width);
    else if (*letter == 'W') Append(problem, "%.17g", layer.width);
    else Append(problem, "%c", *letter);
  }
  Append(problem, ")");
}

#define Pick(random, choices) (choices)[RandomBelow(random, PETSC_STATIC_ARRAY_LENGTH(choices))]

static void AddLayer(Random *random, Case *problem, Shape shape, double center, double side)
{
  /* Most layers are as wide as the equation makes them; some are the work of a source alone. */
  const double widths[] = {problem->eps, problem->eps, problem->eps, sqrt(problem->eps), problem->eps / 30};
  const double width    = Pick(random, widths);
  const double height   = RandomBelow(random, 5) ? 1 : pow(10, RandomBetween(random, -8, 0));
  Layer       *layer    = &problem->layers[problem->layer_count++];

  *layer       = (Layer){shape, height * RandomBetween(random, -1, 1), center, 0};
  layer->width = side * width * pow(3, RandomBetween(random, -1, 1));
  AppendLayer(problem, *layer, "x");
  if (problem->centred) AppendLayer(problem, *layer, "-x");
}

/* A value, or else the rest of a condition on the flux k u'. One on u' alone would allow a second solution. */
static void AppendCondition(Case *problem, const char end[], const char k[], const char condition[])
{
  if (strchr(condition, '=')) Append(problem, " -%s (%s)*du%s", end, k, condition);
  else Append(problem, " -%s %s", end, condition);
}

/* f rises with u, and each end lets out more as u rises, so there is just one solution. */
static void MakeCase(Random *random, Case *problem)
{
  const char *const reactions[] = {
      "u", "(1+x^2)*u", "u+u^3", "sinh(u)", "exp(u)", "atan(u)+u/4", "100*u", "u^3+u/10", "u*(2+cos(3*x))+sin(u)/2"};
  const char *const diffusions[] = {"1", "1", "1", "1+x^2", "1+u^2", "exp(u/2)"};
  const char *const lefts[]      = {"0", "0", "=0", "*eps=2*u", "*eps=u+u^3"};
  const char *const rights[]     = {"0", "0", "=0", "=-u", "*eps=-sinh(u)"};
  const char *const geometries[] = {"slab", "slab", "cylinder", "sphere"};
  const double      slabs[][2]   = {{0, 1}, {-1, 1}, {0.1, 0.9}, {-3.3, 2}},
               shells[][2]       = {{0, 1}, {0, 2.5}, {0.3, 1}, {1, 4}};

  *problem               = (Case){.eps = pow(10, RandomBetween(random, -8, 0))};
  const char   *geometry = Pick(random, geometries);
  const bool    slab     = strcmp(geometry, "slab") == 0;
  const double *ends     = slab ? Pick(random, slabs) : Pick(random, shells);
  problem->a             = ends[0];
  problem->b             = ends[1];
  problem->centred       = !slab && problem->a == 0;
  problem->tol           = pow(10, RandomBetween(random, -10, -4));
  problem->level         = RandomBetween(random, -1, 1);
  problem->ripple        = RandomBetween(random, 0, 1);
  problem->frequency     = RandomBetween(random, 0, 12);
  Append(problem, "-eps %.17g -tol %.17g -geometry %s -interval %.17g,%.17g -manufacture 1", problem->eps, problem->tol,
         geometry, problem->a, problem->b);
  Append(problem, " -f %s", Pick(random, reactions));
  const char *k = Pick(random, diffusions);
  Append(problem, " -k %s", k);
  if (!problem->centred) AppendCondition(problem, "left", k, Pick(random, lefts));
  AppendCondition(problem, "right", k, Pick(random, rights));
  Append(problem, " -exact %.17g+%.17g*cos(%.17g*x)", problem->level, problem->ripple, problem->frequency);
  if (!problem->centred && RandomBelow(random, 3))
    AddLayer(random, problem, (Shape)RandomBelow(random, TANH), problem->a, 1);
  if (RandomBelow(random, 3)) AddLayer(random, problem, (Shape)RandomBelow(random, TANH), problem->b, -1);
  for (int interior = RandomBelow(random, 3); interior > 0; interior--) {
    const Shape shape = (Shape)(TANH + RandomBelow(random, SHAPE_COUNT - TANH));

    AddLayer(random, problem, shape, RandomBetween(random, problem->a, problem->b), 1);
  }
}

/* On the scale of the tolerance, at points all over the interval and at all distances from each layer. */
static PetscErrorCode MeasureError(Random *random, const Case *problem, TGSolution solution, double *error)
{
  enum { POINTS = 3000 };
  PetscReal x[POINTS], u[POINTS], size = 1;

  PetscFunctionBeginUser;
  for (int i = 0; i < POINTS; i++) {
    const int near = RandomBelow(random, problem->layer_count + 1);

    x[i] = RandomBetween(random, problem->a, problem->b);
    if (near < problem->layer_count) {
      const double distance = problem->layers[near].width * pow(10, RandomBetween(random, -2, i % 2 ? 2 : 8));
      const double point    = problem->layers[near].center + (RandomBelow(random, 2) ? distance : -distance);

      if (point > problem->a && point < problem->b) x[i] = point;
    }
  }
  x[0] = problem->a;
  x[1] = problem->b;
  PetscCall(TGSolutionEvaluate(solution, POINTS, x, u, NULL));
  *error = 0;
  for (int i = 0; i < POINTS; i++) {
    const double exact = ExactAt(problem, x[i]);

    Check(isfinite(u[i]), "%s: u(%.17g) is %g", problem->options, x[i], u[i]);
    *error = fmax(*error, fabs(u[i] - exact));
    size   = fmax(size, fabs(exact));
  }
  *error /= size;
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscInt  count = 200, seed = 1, first = 0, successes = 0, false_successes = 0;
  PetscBool verbose;
  double    worst = 0, seconds = 0;
  Run       run = {0};

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-count", &count, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-seed", &seed, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-first", &first, NULL));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-verbose", &verbose));
  for (PetscInt i = first; i < first + count; i++) {
    Random random = {(uint64_t)seed << 32 | (uint64_t)i};
    Case   problem;
    double error = NAN;

    MakeCase(&random, &problem);
    PetscCall(Attempt(PETSC_COMM_WORLD, &run, "%s", problem.options));
    seconds += run.summary->seconds;
    if (run.summary->reason > 0) {
      PetscCall(MeasureError(&random, &problem, run.solution, &error));
      successes++;
      false_successes += error > problem.tol;
      worst = fmax(worst, error / problem.tol);
    }
    if (error > problem.tol || (verbose && run.summary->reason < 0))
      PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%" PetscInt_FMT ": %s\n  error %.3g, estimate %.3g. %s\n", i,
                            problem.options, error, run.summary->error_estimate, run.summary->message));
  }
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "%" PetscInt_FMT " problems in %.3g s: %" PetscInt_FMT " succeeded, %" PetscInt_FMT
                        " falsely; the worst error was %.2g of its tolerance\n",
                        count, seconds, successes, false_successes, worst));
  Check(false_successes == 0, "there were false successes");
  Check(100 * successes >= 98 * count, "fewer than 98%% succeeded");
  PetscCall(TGSolutionDestroy(&run.solution));
  PetscCall(PetscFinalize());
  return 0;
}
