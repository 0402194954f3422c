#include "methods/collocation/strategy/infinite.h"

#include <math.h>

#include "methods/collocation/adapt/adapt.h"
#include "methods/collocation/adapt/refine.h"
#include "methods/collocation/strategy/seed.h"

static const PetscReal growth = 4;

/* A guess has settled where it stays within this part of its range from its limit. */
static const PetscReal settled_guess = 0.01;

/* With no guess, the first length has a stiffness between 1 and this. */
static const PetscReal most_stiffness = 1000;

/* A guess is sampled at half octaves of the distance, so many to each side of 1. */
enum { HALF_OCTAVES = 128, MOST_RESIZINGS = 40, MOST_GROWTHS = 60, MOST_RETREATS = 3, STALLED_GROWTHS = 8 };

static const PetscReal added_nodes[] = {1.0 / 6, 1.0 / 3, 2.0 / 3, 1};

static PetscReal Middle(const TGEngine *engine)
{
  const TGModel *model = engine->model;

  if (isfinite(model->a) || isfinite(model->b)) return isfinite(model->a) ? model->a : model->b;
  return engine->mark_count ? (engine->marks[0] + engine->marks[engine->mark_count - 1]) / 2 : 0;
}

void TGTruncate(TGEngine *engine, PetscReal length)
{
  const TGModel *model = engine->model;

  engine->sizes.middle = Middle(engine);
  engine->a            = isfinite(model->a) ? model->a : engine->sizes.middle - length;
  engine->b            = isfinite(model->b) ? model->b : engine->sizes.middle + length;
}

/* The farthest distance at which the values differ from their limit, or 0 if they have none. */
static PetscReal Extent(PetscInt count, const PetscReal distances[], const PetscReal values[])
{
  PetscReal range = 0;

  while (count > 0 && !isfinite(values[count - 1])) count--;
  for (PetscInt i = 0; i < count; i++) range = fmax(range, fabs(values[i] - values[count - 1]));
  for (PetscInt i = count - 1; i >= 0; i--) {
    if (fabs(values[i] - values[count - 1]) > settled_guess * range) return i + 4 < count ? distances[i + 1] : 0;
  }
  return 0;
}

static PetscReal GuessLength(TGEngine *engine, const TGFunction *guess, PetscReal way)
{
  enum { COUNT = 2 * HALF_OCTAVES };
  const TGPlaces places = engine->equations.places;
  PetscReal      distances[COUNT], length = 0;

  for (int i = 0; i < COUNT; i++) {
    distances[i]         = exp2((i - HALF_OCTAVES) / 2.0);
    places.x[i]          = Middle(engine) + way * distances[i];
    places.from_left[i]  = places.x[i] - engine->model->a;
    places.from_right[i] = engine->model->b - places.x[i];
  }
  TGEvaluateGiven(engine, guess, COUNT);
  for (PetscInt j = 0; j < guess->count; j++) {
    if (TGFunctionColumns(guess, j) > 0)
      length = fmax(length, Extent(COUNT, distances, engine->equations.other_variables[j]));
  }
  return length;
}

PetscErrorCode TGChooseLength(TGEngine *engine, TGStartRule start, PetscReal *length)
{
  const PetscReal middle = Middle(engine);
  PetscReal       least = fabs(middle), stiffnesses[2 * TG_MAX_FUNCTIONS], stiffness, way = 0;

  PetscFunctionBegin;
  /* A length far below the end's own place would be lost in rounding. */
  least *= 1e-6;
  for (PetscInt i = 0; i < engine->mark_count; i++) least = fmax(least, 2 * fabs(engine->marks[i] - middle));
  *length = 0;
  if (start.given && isinf(engine->model->a)) *length = GuessLength(engine, start.given, -1);
  if (start.given && isinf(engine->model->b)) *length = fmax(*length, GuessLength(engine, start.given, 1));
  if (*length > 0) {
    *length = fmax(*length, least);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  const PetscReal first = fmax(middle != 0 ? fabs(middle) : 1, least);
  *length               = first;
  for (int resizing = 0; resizing < MOST_RESIZINGS; resizing++) {
    TGTruncate(engine, *length);
    PetscCall(TGRoughStart(engine, start));
    PetscCall(TGStiffness(engine, stiffnesses, &stiffness));
    if (stiffness > most_stiffness && *length > least && way <= 0) way = -1;
    else if (stiffness == 1 && way >= 0) way = 1;
    else PetscFunctionReturn(PETSC_SUCCESS);
    *length = fmax(*length * pow(growth, way), least);
  }
  *length = first;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each function goes on as the polynomial of the lowest derivative that the conditions at that end name. */
static void FindNamedDegrees(const TGEngine *engine, uint8_t degrees[2][2 * TG_MAX_FUNCTIONS])
{
  const TGModel *model  = engine->model;
  const PetscInt inputs = TGModelConditionInputs(model);

  memset(degrees, 0, 2 * sizeof *degrees);
  for (PetscInt i = 2 * model->state_count - 1; i >= 0; i--) {
    const PetscInt   end = i / model->state_count, v = i % model->state_count;
    const PetscReal *column =
        engine->check.condition_jacobian + end * (model->point_count - 1) * model->state_count + v;

    for (PetscInt c = 0; c < TGConditionCount(model); c++) {
      if (column[c * inputs] != 0)
        degrees[end][engine->equations.functions[v]] = (uint8_t)engine->equations.derivatives[v];
    }
  }
}

static void ExtendEnd(const TGEngine *engine, const TGSpline *spline, TGEnd end, const uint8_t degrees[],
                      TGSpline *longer)
{
  enum { ADDED = PETSC_STATIC_ARRAY_LENGTH(added_nodes) };
  const TGEquations *equations = &engine->equations;
  const PetscInt     old = end == TG_END_LEFT ? 0 : spline->cells, way = end == TG_END_LEFT ? -1 : 1;
  const PetscInt     joint = end == TG_END_LEFT ? ADDED : longer->cells - ADDED;
  const PetscReal    far = end == TG_END_LEFT ? engine->a : engine->b, *state = spline->values + TGStateAt(spline, old);

  for (PetscInt i = end == TG_END_LEFT; i <= ADDED; i++) {
    const PetscReal offset = i ? (far - spline->nodes[old].x) * added_nodes[i - 1] : 0;
    const PetscInt  node   = joint + way * i;

    longer->nodes[node] = (TGPlace){i == ADDED ? far : spline->nodes[old].x + offset, 0};
    for (PetscInt v = 0; v < engine->model->state_count; v++) {
      longer->values[TGStateAt(longer, node) + v] =
          TGTaylor(state + v, degrees[equations->functions[v]] - equations->derivatives[v] + 1, offset);
    }
  }
}

static PetscErrorCode Extend(TGEngine *engine, const TGSpline *spline, uint8_t degrees[2][2 * TG_MAX_FUNCTIONS])
{
  const TGModel *model = engine->model;
  const PetscInt added = PETSC_STATIC_ARRAY_LENGTH(added_nodes), shift = isinf(model->a) ? added : 0;
  TGSpline      *longer = &engine->spline;

  PetscFunctionBegin;
  PetscCall(TGSplineResize(longer, model, spline->cells + shift + (isinf(model->b) ? added : 0)));
  PetscCall(PetscArrayzero(longer->values, TGSplineLength(longer)));
  PetscCall(PetscArraycpy(longer->nodes + shift, spline->nodes, spline->cells + 1));
  for (PetscInt j = 0; j < model->function_count; j++)
    PetscCall(PetscArraycpy(longer->values + TGTopAt(longer, j, shift), spline->values + TGTopAt(spline, j, 0),
                            spline->cells * TG_K));
  PetscCall(PetscArraycpy(longer->values + TGStateAt(longer, shift), spline->values + TGStateAt(spline, 0),
                          (spline->cells + 1) * model->state_count));
  PetscCall(PetscArraycpy(longer->values + TGConstantsAt(longer), spline->values + TGConstantsAt(spline),
                          model->constant_count));
  if (isinf(model->a)) ExtendEnd(engine, spline, TG_END_LEFT, degrees[TG_END_LEFT], longer);
  if (isinf(model->b)) ExtendEnd(engine, spline, TG_END_RIGHT, degrees[TG_END_RIGHT], longer);
  TGSplineSetWidths(longer);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal GaugeAt(const TGSpline *spline, TGGauge gauge, PetscInt cell, TGPlace place)
{
  if (gauge.function < 0) return spline->values[TGConstantsAt(spline) + gauge.derivative];
  return TGSplineAt(spline, gauge.function, gauge.derivative, cell,
                    TGPlaceGap(spline->nodes[cell], place) / spline->widths[cell]);
}

/* The largest change on the old interval, inside each of its cells. */
static PetscReal Change(const TGEngine *engine, const TGSpline *old)
{
  const TGSizes  *sizes  = &engine->sizes;
  const TGSpline *answer = &engine->halved;
  PetscReal       change = 0;

  for (PetscInt i = 0; i < 2 * old->cells; i++) {
    const TGPlace  place = TGPlaceShift(old->nodes[i / 2], (i % 2 ? 0.99 : 0.01) * old->widths[i / 2]);
    const PetscInt cell  = TGSplineFind(answer, place);

    for (PetscInt g = 0; g < sizes->count; g++) {
      if (sizes->gauges[g].role == TG_PROMISED)
        change = fmax(change,
                      sizes->weights[g * answer->cells + cell] * fabs(GaugeAt(answer, sizes->gauges[g], cell, place) -
                                                                      GaugeAt(old, sizes->gauges[g], i / 2, place)));
    }
  }
  return change;
}

/* How far a function's Taylor polynomial at the old end misses the new answer, at its nodes beyond there. */
static PetscReal Miss(const TGEngine *engine, const TGSpline *old, TGEnd end, PetscInt j, PetscInt degree)
{
  const TGSpline *answer = &engine->halved;
  const PetscInt  last = end * (old->cells - 1), first = engine->model->functions[j].first;
  const PetscReal cut = old->nodes[end * old->cells].x;
  PetscReal       taylor[TG_MAX_ORDER], miss = 0;

  for (PetscInt d = 0; d <= degree; d++) taylor[d] = TGSplineAt(old, j, d, last, end);
  for (PetscInt cell = 0; cell < answer->cells; cell++) {
    const PetscReal offset = answer->nodes[cell + end].x - cut;

    if (end == TG_END_LEFT ? offset < 0 : offset > 0)
      miss = fmax(
          miss, engine->sizes.weights[first * answer->cells + cell] *
                    fabs(TGTaylor(taylor, degree + 1, offset) - answer->values[TGStateAt(answer, cell + end) + first]));
  }
  return miss;
}

/* Gives each function the degree that goes on best beyond the cut, from the one that the conditions name, or none. With
   no condition there, nothing else would show that the interval is too short. Returns the largest miss. */
static PetscReal ChooseFarDegrees(const TGEngine *engine, const TGSpline *old, TGCandidate *best)
{
  const TGModel *model   = engine->model;
  PetscReal      largest = 0;

  FindNamedDegrees(engine, best->far_degrees);
  for (PetscInt i = 0; i < 2 * model->user_function_count; i++) {
    const TGEnd    end   = i % 2 ? TG_END_RIGHT : TG_END_LEFT;
    const PetscInt j     = i / 2;
    PetscReal      least = INFINITY;

    if (isfinite(end == TG_END_LEFT ? model->a : model->b)) continue;
    for (PetscInt degree = best->far_degrees[end][j]; degree < TGModelColumns(model, j) && least > engine->tol;
         degree++) {
      least                     = fmin(least, Miss(engine, old, end, j, degree));
      best->far_degrees[end][j] = least > engine->tol ? TG_NO_FAR_DEGREE : (uint8_t)degree;
    }
    largest = fmax(largest, least);
  }
  return largest;
}

typedef struct {
  uint8_t     named_degrees[2][2 * TG_MAX_FUNCTIONS];
  TGCandidate last;
  TGSpline    spline;
  PetscReal   length, factor, change, least_change;
  int         retreats, stalls;
} Growth;

static PetscErrorCode Grow(TGEngine *engine, Growth *state, bool *is_over)
{
  TGAdaptation aims = TGFinalAdaptation(engine->tol / 2);

  PetscFunctionBegin;
  TGTruncate(engine, state->length * state->factor);
  PetscCall(Extend(engine, &state->spline, state->named_degrees));
  engine->best.spline.cells = 0;
  PetscCall(TGAdapt(engine, &aims));
  if (TGEngineFailed(engine)) {
    *is_over      = ++state->retreats > MOST_RETREATS || engine->failure > TG_SOLVER_EXHAUSTED;
    state->factor = sqrt(state->factor);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  /* The changes to come are taken to fall as the last two did. */
  const PetscReal change = Change(engine, &state->last.spline), ratio = fmin(change / state->change, 0.99);
  const PetscReal rest = change * fmax(1, ratio / (1 - ratio));
  PetscCall(PetscInfo(NULL, " length %.3g: change %.1e\n", state->length * state->factor, change));
  state->length *= state->factor;
  state->change        = change;
  const PetscReal miss = ChooseFarDegrees(engine, &state->last.spline, &engine->best);
  state->stalls        = fmax(change, miss) < 0.9 * state->least_change ? 0 : state->stalls + 1;
  state->least_change  = fmin(state->least_change, fmax(change, miss));
  engine->best.estimate.total += rest;
  engine->best.estimate.of_values += rest;
  *is_over =
      (rest < engine->tol / 2 && miss <= engine->tol && state->factor == growth) || state->stalls > STALLED_GROWTHS;
  state->factor = fmin(PetscSqr(state->factor) * (1 + 1e-9), growth);
  PetscCall(TGCandidateCopy(&engine->best, &state->last));
  if (*is_over) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGCoarsen(engine, aims.target));
  PetscCall(TGSplineCopy(&engine->spline, &state->spline));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGLengthen(TGEngine *engine, PetscReal length)
{
  Growth state   = {.length = length, .factor = growth, .change = INFINITY, .least_change = INFINITY};
  bool   is_over = false;

  PetscFunctionBegin;
  engine->sizes.core = length;
  FindNamedDegrees(engine, state.named_degrees);
  memset(engine->best.far_degrees, TG_NO_FAR_DEGREE, sizeof engine->best.far_degrees);
  engine->best.estimate.total = engine->best.estimate.of_values = INFINITY;
  PetscCall(TGCandidateCopy(&engine->best, &state.last));
  PetscCall(TGSplineCopy(&engine->spline, &state.spline));
  for (int growths = 0; growths < MOST_GROWTHS && !is_over; growths++) PetscCall(Grow(engine, &state, &is_over));
  if (TGEngineFailed(engine)) PetscCall(TGCandidateCopy(&state.last, &engine->best));
  /* However good it is so far, what lies beyond has not been seen. */
  if (TGEngineFailed(engine) && engine->best.estimate.total <= engine->tol)
    engine->best.estimate.total = engine->best.estimate.of_values = INFINITY;
  if (engine->best.estimate.total > engine->tol && engine->failure != TG_ROUND_OFF) engine->failure = TG_NO_LIMIT;
  PetscCall(TGSplineReset(&state.last.spline));
  PetscCall(TGSplineReset(&state.spline));
  PetscFunctionReturn(PETSC_SUCCESS);
}
