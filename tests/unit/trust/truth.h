/* A case's exact solution: its values at the points where answers are checked, and the data that follow from it. */
#ifndef TG_TESTS_TRUST_TRUTH_H
#define TG_TESTS_TRUST_TRUTH_H

#include "case.h"

enum { EVEN_SAMPLES = 256, MAX_SAMPLES = 4096 };

typedef struct {
  Case      *problem;
  Expression equations[MAX_FUNCTIONS], exact[MAX_FUNCTIONS], conditions[MAX_CONDITIONS], guess, integrand, f, k;
  double     data[MAX_CONDITIONS]; /* the conditions' right sides */

  PetscInt sample_count;
  double   x[MAX_SAMPLES], values[MAX_FUNCTIONS][MAX_DEGREE][MAX_SAMPLES]; /* in the solver's units */
  double   sizes[MAX_FUNCTIONS][MAX_DEGREE];
} Truth;

static inline void MoveTo(const Case *problem, double x, Scene *scene)
{
  scene->unit       = problem->units.x;
  scene->a          = PlaceOf(problem, 0);
  scene->b          = PlaceOf(problem, 1);
  scene->x          = x;
  scene->from_left  = x - scene->a;
  scene->from_right = scene->b - x;
}

/* Makes the scene one of the exact solution, whose series it keeps in `functions`. */
static inline void UseExact(const Truth *truth, int degree, Jet functions[], Scene *scene)
{
  scene->degree                 = degree;
  scene->functions              = functions;
  scene->values[0][CONSTANT][0] = truth->problem->constant;
  for (int j = 0; j < truth->problem->count; j++) functions[j] = Evaluate(&truth->exact[j], scene);
}

/* Enough for every equation; a first-order form takes a derivative of its exact solution. */
static inline int FullDegree(const Case *problem) { return PetscMax(problem->orders[0], 2); }

/* Evenly spread, and in a geometric series on each side of each end and feature. */
static inline PetscErrorCode ChooseSamples(Truth *truth)
{
  Case        *problem = truth->problem;
  const double a = problem->places[0], b = fmin(problem->places[1], 60), phase = RandomBetween(&problem->random, 0, 1);
  PetscInt     count = 0;

  PetscFunctionBeginUser;
  truth->x[count++] = a;
  truth->x[count++] = b;
  for (int i = 0; i < EVEN_SAMPLES; i++) truth->x[count++] = a + (b - a) * (i + phase) / EVEN_SAMPLES;
  for (int k = -2; k < problem->feature_count; k++) {
    const double center = k < 0 ? truth->x[k + 2] : problem->features[k].center;
    const double width  = k < 0 ? 1 : problem->features[k].width;
    double       offset = (1 + phase) * 1e-14;

    while (offset < b - a) {
      if (center - offset > a) truth->x[count++] = center - offset;
      if (center + offset < b) truth->x[count++] = center + offset;
      Check(count < MAX_SAMPLES - 2, "too many samples");
      offset *= k >= 0 && offset > width / 16 && offset < 32 * width ? 1.15 : offset < width ? 4 : 1.6;
    }
  }
  for (PetscInt i = 0; i < count; i++) truth->x[i] *= problem->units.x;
  PetscCall(PetscSortRemoveDupsReal(&count, truth->x));
  truth->sample_count = count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline void Tabulate(Truth *truth)
{
  const Case *problem = truth->problem;
  Scene       scene;
  Jet         functions[MAX_FUNCTIONS];

  memset(truth->sizes, 0, sizeof truth->sizes);
  for (PetscInt i = 0; i < truth->sample_count; i++) {
    MoveTo(problem, truth->x[i], &scene);
    UseExact(truth, FullDegree(problem) - 1, functions, &scene);
    for (int j = 0; j < problem->count; j++) {
      for (int d = 0; d < problem->orders[j]; d++, functions[j] = Derivative(functions[j])) {
        truth->values[j][d][i] = (functions[j].term[0] * UnitOf(problem, j, d));
        truth->sizes[j][d]     = fmax(truth->sizes[j][d], fabs(truth->values[j][d][i]));
      }
    }
  }
}

/* Gauss's rule of five points, twice between each two samples. */
static inline double Integrate(const Truth *truth)
{
  const double root = sqrt(10.0 / 7), inner = sqrt(5 - 2 * root) / 3, outer = sqrt(5 + 2 * root) / 3;
  const double near = (322 + 13 * sqrt(70)) / 900, far = (322 - 13 * sqrt(70)) / 900;
  const double nodes[] = {-outer, -inner, 0, inner, outer}, weights[] = {far, near, 128.0 / 225, near, far};
  long double  sum = 0;
  Scene        scene;
  Jet          functions[MAX_FUNCTIONS];

  for (PetscInt i = 1; i < truth->sample_count; i++) {
    const double quarter = (truth->x[i] - truth->x[i - 1]) / 4;

    for (int k = 0; k < 10; k++) {
      MoveTo(truth->problem, (truth->x[i - 1] + quarter * (nodes[k % 5] + (k < 5 ? 1 : 3))), &scene);
      UseExact(truth, 0, functions, &scene);
      sum += quarter * weights[k % 5] * Evaluate(&truth->integrand, &scene).term[0];
    }
  }
  return (double)sum / truth->problem->units.x;
}

static inline void FindData(Truth *truth)
{
  const Case *problem   = truth->problem;
  const bool  is_scalar = problem->form < BY_EQUATION;
  Scene       scene     = {0}, at;
  Jet         functions[MAX_FUNCTIONS];

  if (problem->integrand) scene.values[0][INTEGRAL][0] = Integrate(truth);
  for (int p = 0; p < problem->place_count; p++) {
    MoveTo(problem, fmin(problem->places[p], 1e4) * problem->units.x, &at);
    UseExact(truth, FullDegree(problem), functions, &at);
    if (is_scalar && problem->conditions[p]) truth->data[p] = Evaluate(&truth->conditions[p], &at).term[0];
    for (int j = 0; j < problem->count; j++)
      for (int d = 0; d < problem->orders[j]; d++, functions[j] = Derivative(functions[j]))
        scene.values[p][j][d] = functions[j].term[0];
  }
  for (int i = 0; !is_scalar && i < problem->condition_count; i++)
    truth->data[i] = Evaluate(&truth->conditions[i], &scene).term[0];
}

/* Rounding the data to doubles changes the solution: by a layer as thin as the equation allows, which a derivative
   magnifies, and by a shift of any layer whose x a callback gets rounded. No tolerance near that is asked. */
static inline double LeastTolerance(const Truth *truth)
{
  const Case *problem = truth->problem;
  const int   q       = problem->layer_order;
  double      gain    = 1;

  for (int j = 0; j < problem->count; j++) {
    for (int d = q + 1; d < problem->orders[j]; d++)
      gain = fmax(gain, truth->sizes[j][q] / truth->sizes[j][d] * pow(problem->thinnest[j] * problem->units.x, q - d));
  }
  if (problem->count == 2 && problem->thinnest[1] == 0) /* the second function is the first's slope */
    gain = fmax(gain, (truth->sizes[0][0] / UnitOf(problem, 0, 0) / truth->sizes[1][0] * UnitOf(problem, 1, 0)) /
                          problem->thinnest[0]);
  for (int k = 0; problem->form != BY_F && problem->form != BY_EQUATION && k < problem->feature_count; k++) {
    const double center = problem->features[k].center;

    if (center > problem->places[0] && center < problem->places[1])
      gain = fmax(gain, fabs(center) / problem->features[k].width);
  }
  return fmin(Rounded(1e-13 * gain), 1e-3);
}

/* Raises the case's tolerance, if it must. */
static inline PetscErrorCode FindTruth(Case *problem, Truth *truth)
{
  PetscFunctionBeginUser;
  truth->problem = problem;
  for (int j = 0; j < problem->count; j++) {
    Parse(problem->equations[j], &truth->equations[j]);
    Parse(problem->exact[j], &truth->exact[j]);
  }
  for (int i = 0; i < problem->condition_count; i++) Parse(problem->conditions[i], &truth->conditions[i]);
  Parse(problem->guess, &truth->guess);
  Parse(problem->integrand, &truth->integrand);
  Parse(problem->f, &truth->f);
  Parse(problem->k, &truth->k);
  PetscCall(ChooseSamples(truth));
  Tabulate(truth);
  FindData(truth);
  problem->tol = fmax(problem->tol, LeastTolerance(truth));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#endif
