/* The unknowns are each function's Taylor coefficients at the left end, in the fraction of the interval, and then the
   constants. Newton's method takes the shortest step that meets the conditions, in a norm that makes each degree dearer
   than the one below. */
#include "methods/collocation/strategy/polynomial.h"

#include <math.h>

static const PetscReal degree_weight = 1e-2;

/* A condition is passed over if this little of it is left beside the ones before. */
static const PetscReal dependent_row = 1e-13;

static const PetscReal converged_step = 1e-10;

/* From 1, Newton's method on u^4 = c overshoots, and then needs many steps to come back. */
enum { MOST_STEPS = 150 };

typedef struct {
  TGEngine  *engine;
  bool       by_values;
  PetscInt   count, first[2 * TG_MAX_FUNCTIONS + 1];
  PetscReal *unknowns, *weights, *rows, *residual;
} Fit;

/* What a Taylor coefficient adds to a derivative at a fraction of the interval. */
static PetscReal Share(const Fit *fit, PetscInt degree, PetscInt derivative, PetscReal fraction)
{
  PetscReal share = degree >= derivative;

  for (PetscInt e = 1; e <= degree - derivative; e++) share *= fraction / (PetscReal)e;
  for (PetscInt d = 0; d < derivative; d++) share /= fit->engine->b - fit->engine->a;
  return share;
}

static PetscReal Fraction(const Fit *fit, PetscReal x)
{
  return (x - fit->engine->a) / (fit->engine->b - fit->engine->a);
}

static PetscReal ValueAt(const Fit *fit, PetscInt j, PetscInt derivative, PetscReal fraction)
{
  PetscReal value = 0;

  for (PetscInt i = fit->first[j]; i < fit->first[j + 1]; i++)
    value += fit->unknowns[i] * Share(fit, i - fit->first[j], derivative, fraction);
  return value;
}

static void EvaluateConditions(Fit *fit)
{
  TGCollocation     *system    = &fit->engine->system;
  const TGEquations *equations = system->equations;
  const TGModel     *model     = equations->model;
  const PetscInt     states    = model->point_count * model->state_count;

  for (PetscInt i = 0; i < TGModelConditionInputs(model); i++) {
    const PetscInt v = i % model->state_count;

    if (i < states)
      system->inputs[i] = ValueAt(fit, equations->functions[v], equations->derivatives[v],
                                  Fraction(fit, system->places[i / model->state_count]));
    else
      system->inputs[i] =
          i < states + model->constant_count ? fit->unknowns[fit->first[model->function_count] + i - states] : 1;
    system->input_sizes[i] = system->inputs[i] != 0 ? fabs(system->inputs[i]) : 1;
  }
  TGCollocationConditions(system, true, fit->residual);
}

/* A condition's derivatives in the weighted unknowns. False if it is to be left out. */
static bool MakeRow(const Fit *fit, PetscInt condition, PetscReal row[])
{
  const TGCollocation *system    = &fit->engine->system;
  const TGEquations   *equations = system->equations;
  const TGModel       *model     = equations->model;
  const PetscInt       states = model->point_count * model->state_count, inputs = TGModelConditionInputs(model);
  const PetscReal     *entries = system->condition_jacobian + condition * inputs;

  memset(row, 0, (size_t)fit->count * sizeof(PetscReal));
  for (PetscInt i = 0; i < inputs; i++) {
    const PetscInt v = i % model->state_count, j = equations->functions[v], d = equations->derivatives[v];

    if (entries[i] == 0) continue;
    if (i >= states + model->constant_count) return false;
    const bool is_slope =
        i < states ? d > 0 || j >= model->user_function_count : i >= states + model->user_constant_count;
    fit->engine->has_slope_conditions |= is_slope;
    if (is_slope && fit->by_values) return false;
    if (i >= states) row[fit->first[model->function_count] + i - states] = entries[i];
    for (PetscInt k = fit->first[j]; i < states && k < fit->first[j + 1]; k++)
      row[k] += entries[i] * Share(fit, k - fit->first[j], d, Fraction(fit, system->places[i / model->state_count]));
  }
  for (PetscInt k = 0; k < fit->count; k++) row[k] *= fit->weights[k];
  return true;
}

static PetscReal Dot(PetscInt count, const PetscReal a[], const PetscReal b[])
{
  PetscReal sum = 0;

  for (PetscInt i = 0; i < count; i++) sum += a[i] * b[i];
  return sum;
}

/* By Gram and Schmidt's method, twice over. Each row keeps its residual after it. Returns whether a condition that is
   not met had to be passed over, and gives the step's size beside the unknowns'. */
static bool TakeStep(Fit *fit, PetscReal *size)
{
  const PetscInt count = fit->count, pitch = count + 1;
  PetscReal     *row = fit->rows, largest = 0;
  bool           is_stuck = false;

  *size = 0;
  for (PetscInt c = 0; c < TGConditionCount(fit->engine->model); c++) {
    if (!MakeRow(fit, c, row)) continue;
    const PetscReal whole = sqrt(Dot(count, row, row));
    row[count]            = fit->residual[c];
    for (int pass = 0; pass < 2; pass++) {
      for (const PetscReal *earlier = fit->rows; earlier < row; earlier += pitch)
        TGAddMultiple(pitch, row, -Dot(count, row, earlier), earlier, row);
    }
    const PetscReal rest = sqrt(Dot(count, row, row));
    if (!(rest > dependent_row * whole) || !isfinite(row[count] / rest)) {
      is_stuck |= !(whole > 0) && row[count] != 0;
      continue;
    }
    for (PetscInt k = 0; k < pitch; k++) row[k] /= rest;
    for (PetscInt k = 0; k < count; k++) fit->unknowns[k] -= fit->weights[k] * row[k] * row[count];
    *size = fmax(*size, fabs(row[count]));
    row += pitch;
  }
  for (PetscInt k = 0; k < count; k++)
    largest = fit->weights[k] > 0 ? fmax(largest, fabs(fit->unknowns[k]) / fit->weights[k]) : largest;
  if (*size > 0) *size /= largest;
  return is_stuck;
}

static void Restart(Fit *fit, PetscReal value)
{
  const TGModel  *model       = fit->engine->model;
  const PetscInt *derivatives = fit->engine->equations.derivatives, n = model->function_count;

  for (PetscInt j = 0; j < n; j++) {
    for (PetscInt k = fit->first[j]; k < fit->first[j + 1]; k++) {
      fit->unknowns[k] = k == fit->first[j] && j < model->user_function_count ? value : 0;
      fit->weights[k]  = k == fit->first[j] ? 1 : degree_weight * fit->weights[k - 1];
    }
  }
  for (PetscInt c = 0; c < model->constant_count; c++) {
    const PetscInt like = model->constants[c].like;

    fit->unknowns[fit->first[n] + c] = model->constants[c].start;
    fit->weights[fit->first[n] + c] =
        like < 0 ? 0 : PetscPowRealInt(degree_weight / (fit->engine->b - fit->engine->a), derivatives[like]);
  }
}

/* A condition such as radiation has no slope at 0, so 1 is tried next. */
static void Solve(Fit *fit)
{
  for (int value = 0; value <= 1; value++) {
    PetscReal size     = INFINITY;
    bool      is_stuck = false;

    Restart(fit, value);
    for (int step = 0; step < MOST_STEPS && size > converged_step && !is_stuck; step++) {
      EvaluateConditions(fit);
      is_stuck = TakeStep(fit, &size);
      if (fit->engine->model->is_linear) return;
    }
    if (!is_stuck && size <= converged_step) return;
  }
  Restart(fit, 1);
}

/* The highest degree, bent to meet the conditions, is like a first mode. */
static void Bend(Fit *fit, PetscReal way)
{
  const TGModel *model = fit->engine->model;
  PetscReal      size;

  for (PetscInt j = 0; j < model->user_function_count; j++) fit->unknowns[fit->first[j + 1] - 1] = way;
  EvaluateConditions(fit);
  (void)TakeStep(fit, &size);
}

static void Lay(const Fit *fit)
{
  TGSpline      *spline = &fit->engine->spline;
  const TGModel *model  = spline->model;
  PetscReal      values[TG_K];

  memset(spline->values, 0, (size_t)TGStateAt(spline, 0) * sizeof(PetscReal));
  for (PetscInt node = 0; node <= spline->cells; node++) {
    const PetscReal fraction = Fraction(fit, spline->nodes[node].x);

    for (PetscInt j = 0; j < model->function_count; j++) {
      const TGModelFunction *function = &model->functions[j];

      for (PetscInt d = 0; d < function->order; d++)
        spline->values[TGStateAt(spline, node) + function->first + d] = ValueAt(fit, j, d, fraction);
      if (node == spline->cells || fit->first[j + 1] - fit->first[j] == function->order) continue;
      for (int k = 0; k < TG_K; k++)
        values[k] = ValueAt(
            fit, j, 0, Fraction(fit, spline->nodes[node].x + TGBasisGet()->sets[TG_GAUSS].t[k] * spline->widths[node]));
      (void)TGSplineFit(spline, j, node, values, INFINITY);
    }
  }
  memcpy(spline->values + TGConstantsAt(spline), fit->unknowns + fit->first[model->function_count],
         (size_t)model->constant_count * sizeof(PetscReal));
}

PetscErrorCode TGStartAsPolynomial(TGEngine *engine, bool by_values, bool bent)
{
  const TGModel *model      = engine->model;
  const PetscInt conditions = TGConditionCount(model);
  /* An unknown constant keeps its start, so its condition is left to a higher degree. */
  const bool has_extra_degree = bent || model->user_constant_count > 0;
  Fit        fit;

  PetscFunctionBegin;
  fit.engine    = engine;
  fit.by_values = by_values;
  fit.first[0]  = 0;
  for (PetscInt j = 0; j < model->function_count; j++)
    fit.first[j + 1] = fit.first[j] + PetscMax(model->functions[j].typed_order, model->functions[j].order) +
                       (j < model->user_function_count && has_extra_degree);
  fit.count = fit.first[model->function_count] + model->constant_count;
  PetscCall(TGEngineBind(engine, &engine->system, &engine->spline));
  PetscCall(PetscMalloc4(fit.count, &fit.unknowns, fit.count, &fit.weights, conditions * (fit.count + 1), &fit.rows,
                         conditions, &fit.residual));
  Solve(&fit);
  /* Zero would make an eigenproblem singular. */
  if (bent || (has_extra_degree && Dot(fit.first[model->function_count], fit.unknowns, fit.unknowns) == 0))
    Bend(&fit, bent ? 1 : -1);
  Lay(&fit);
  PetscCall(PetscFree4(fit.unknowns, fit.weights, fit.rows, fit.residual));
  PetscFunctionReturn(PETSC_SUCCESS);
}
