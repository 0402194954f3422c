#include "methods/collocation/adapt/refine.h"

#include <math.h>

/* A cell far below the worst may only be suffering from it, so it waits for a later round. */
static const PetscReal worst_share = 1e-3;

/* Gauss points carry an unresolved fast mode through other cells as a pure P_K. Cutting those would not help, so a cell
   is passed over if its other coefficients are below this part of that one. */
static const PetscReal purity = 0.1;

/* Coefficients that fall by less than this over two degrees come from a point near the cell. */
static const PetscReal slow_decay = 0.3;

/* A faint feature has a tail above the first of these, and is followed down to the second, as a part of the interval.
 */
static const PetscReal faint_tail = 1e-9, faint_width = 1e-3;

static const PetscReal graded_cuts[] = {1.0 / 64, 1.0 / 16, 1.0 / 4, 1.0 / 2};

enum { MOST_PARTS = 4, COARSENING_SWEEPS = 2 };

static const PetscReal joining_margin = 10;

/* The tail that a mirrored function may have, beside its own least value in the cell. */
static const PetscReal local_tail = 1e-2;

static PetscReal LastTerms(const PetscReal series[TG_K]) { return fabs(series[TG_K - 1]) + fabs(series[TG_K - 2]) / 4; }

static PetscReal TailOf(const TGEngine *engine, PetscInt g, PetscReal last_terms, PetscReal h)
{
  const TGGauge  gauge = engine->sizes.gauges[g];
  const PetscInt fold  = engine->model->functions[gauge.function].order - gauge.derivative;

  for (PetscInt e = 0; e < fold; e++) last_terms *= h;
  for (PetscInt e = 0; e > fold; e--) last_terms /= h;
  return last_terms * TGBasisGet()->peaks[fold - TG_LEAST_FOLD];
}

/* A mirrored equation turns within its width of zero, so near there a function is resolved beside its own value. */
static PetscReal WeightOf(const TGEngine *engine, PetscInt g, PetscInt cell)
{
  const TGSpline *spline = &engine->spline;
  const TGEasing *easing = &engine->equations.easing;
  const TGGauge   gauge  = engine->sizes.gauges[g];
  const PetscReal weight = engine->sizes.weights[g * spline->cells + cell];

  if (!easing->mirrors || gauge.below >= 0 || easing->signs[gauge.function] == 0) return weight;
  const PetscReal least =
      fmin(fabs(spline->values[TGStateAt(spline, cell) + g]), fabs(spline->values[TGStateAt(spline, cell + 1) + g]));
  return fmax(weight, engine->target / (local_tail * fmax(least, easing->widths[gauge.function])));
}

PetscReal TGFindTails(TGEngine *engine)
{
  const TGSpline *spline = &engine->spline;
  const TGSizes  *sizes  = &engine->sizes;
  const PetscReal least  = TGLeastWidth(sizes, spline);
  PetscReal       worst  = 0;

  memset(engine->tails, 0, (size_t)spline->cells * sizeof(PetscReal));
  memset(engine->culprits, 0, (size_t)spline->cells * sizeof(PetscInt));
  for (PetscInt g = 0; g < sizes->count; g++) {
    const PetscInt j = sizes->gauges[g].function;

    if (j < 0 || sizes->gauges[g].role == TG_IGNORED) continue;
    for (PetscInt cell = 0; cell < spline->cells; cell++) {
      const PetscReal h = spline->widths[cell];
      const PetscReal tail =
          TailOf(engine, g, LastTerms(spline->values + TGTopAt(spline, j, cell)), h) * WeightOf(engine, g, cell);

      if (isnan(tail)) return NAN;
      if (tail <= engine->tails[cell] || h < least) continue;
      engine->tails[cell]    = tail;
      engine->culprits[cell] = j;
      worst                  = PetscMax(worst, tail);
    }
  }
  return worst;
}

static const PetscReal *CulpritSeries(const TGEngine *engine, PetscInt cell)
{
  return engine->spline.values + TGTopAt(&engine->spline, engine->culprits[cell], cell);
}

/* The two coefficients below the last of the series' integral, over that last one. */
static PetscReal Impurity(const PetscReal series[TG_K])
{
  const PetscReal last = series[TG_K - 1] / (2 * TG_K - 1);
  const PetscReal ratio =
      (fabs(series[TG_K - 2] / (2 * TG_K - 3)) + fabs(series[TG_K - 3] / (2 * TG_K - 5) - last)) / fabs(last);

  return isnan(ratio) ? INFINITY : ratio;
}

static bool Decays(const PetscReal series[TG_K])
{
  const PetscReal *last = series + TG_K - 4;

  return fabs(last[3]) + fabs(last[2]) <= slow_decay * (fabs(last[1]) + fabs(last[0]));
}

/* -1 or 1 if the series points at something beside the left or the right node, and otherwise 0. */
static int Direction(const PetscReal series[TG_K])
{
  const PetscReal *last    = series + TG_K - 4;
  int              changes = 0, repeats = 0;

  if (Decays(series)) return 0;
  for (int i = 0; i < 3; i++) {
    changes += (last[i] < 0) != (last[i + 1] < 0);
    repeats += (last[i] < 0) == (last[i + 1] < 0);
  }
  return (repeats == 3) - (changes == 3);
}

static PetscErrorCode CutCell(TGEngine *engine, PetscInt cell, PetscReal target)
{
  enum { COUNT = PETSC_STATIC_ARRAY_LENGTH(graded_cuts) };
  const TGSpline *spline    = &engine->spline;
  const int       direction = Direction(CulpritSeries(engine, cell));
  PetscInt        parts     = 2;

  PetscFunctionBegin;
  while (parts < MOST_PARTS && 2 * engine->tails[cell] > target * PetscPowRealInt((PetscReal)parts, TG_K)) parts++;
  if (direction == 0) PetscCall(TGCutsDivide(&engine->cuts, spline, cell, parts));
  for (int i = 0; direction != 0 && i < COUNT; i++) {
    const PetscReal offset = spline->widths[cell] * (direction < 0 ? graded_cuts[i] : -graded_cuts[COUNT - 1 - i]);

    PetscCall(TGCutsAdd(&engine->cuts, TGPlaceShift(spline->nodes[cell + (direction > 0)], offset)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGRefine(TGEngine *engine, PetscReal target)
{
  const PetscInt cells = engine->spline.cells;
  PetscReal      worst = 0, least_pure = 0;

  PetscFunctionBegin;
  for (PetscInt cell = 0; cell < cells; cell++) worst = PetscMax(worst, engine->tails[cell]);
  const PetscReal threshold = fmax(target, worst_share * fmin(worst, 1));
  for (PetscInt cell = 0; cell < cells; cell++) {
    if (engine->tails[cell] >= threshold) least_pure = fmax(least_pure, Impurity(CulpritSeries(engine, cell)));
  }
  for (PetscInt cell = 0; cell < cells; cell++) {
    if (engine->tails[cell] >= threshold && Impurity(CulpritSeries(engine, cell)) >= fmin(purity, least_pure / 2))
      PetscCall(CutCell(engine, cell, target));
  }
  if (cells + engine->cuts.count > engine->most_cells) {
    engine->cuts.count = 0;
    engine->failure    = TG_TOO_MANY_CELLS;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(TGEngineCut(engine));
  if (engine->spline.cells == cells) engine->failure = TG_UNRESOLVED;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGCutFaintFeatures(TGEngine *engine, bool *found)
{
  const TGSpline *spline = &engine->spline;

  PetscFunctionBegin;
  for (PetscInt cell = 0; cell < spline->cells; cell++) {
    const PetscReal *series = CulpritSeries(engine, cell);

    if (engine->tails[cell] > faint_tail &&
        spline->widths[cell] > faint_width * TGReach(&engine->sizes, spline, cell) && !Decays(series) &&
        Impurity(series) >= purity)
      PetscCall(TGCutsDivide(&engine->cuts, spline, cell, MOST_PARTS));
  }
  *found = engine->cuts.count > 0;
  PetscCall(TGEngineCut(engine));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The least-squares fit of one top over a cell and the next. */
static void FitPair(const TGSpline *spline, PetscInt function, PetscInt cell, PetscReal series[TG_K])
{
  const TGPointTable *gauss = &TGBasisGet()->sets[TG_GAUSS];
  const PetscReal     first = spline->widths[cell] / (spline->widths[cell] + spline->widths[cell + 1]);
  PetscReal           values[2 * TG_K], legendre[TG_K];

  TGCellKernelsOf(spline->model)
      ->expand(spline, spline->values, (TGCellRange){cell, 2, .set = TG_GAUSS}, function,
               spline->model->functions[function].order, values);
  memset(series, 0, TG_K * sizeof(PetscReal));
  for (int p = 0; p < 2 * TG_K; p++) {
    const PetscReal share = p < TG_K ? first : 1 - first;

    TGLegendre((p < TG_K ? 0 : first) + share * gauss->t[p % TG_K], legendre);
    for (int l = 0; l < TG_K; l++)
      series[l] += (2 * l + 1) * share * gauss->weights[p % TG_K] * values[p] * legendre[l];
  }
}

static bool CanJoin(const TGEngine *engine, PetscInt cell, PetscReal target)
{
  const TGSpline *spline = &engine->spline;
  const TGSizes  *sizes  = &engine->sizes;
  const PetscReal h      = spline->widths[cell] + spline->widths[cell + 1];
  PetscReal       last_terms[2 * TG_MAX_FUNCTIONS], series[TG_K];

  if (h > 1.01 * TGReach(sizes, spline, cell) / TG_LEAST_CELLS) return false;
  if (fmax(engine->tails[cell], engine->tails[cell + 1]) > target) return false;
  for (PetscInt i = 0; i < engine->mark_count; i++) {
    if (TGPlaceGap(spline->nodes[cell + 1], (TGPlace){engine->marks[i], 0}) == 0) return false;
  }
  for (PetscInt j = 0; j < engine->model->function_count; j++) {
    FitPair(spline, j, cell, series);
    last_terms[j] = LastTerms(series);
  }
  for (PetscInt g = 0; g < sizes->count; g++) {

    const PetscInt j = sizes->gauges[g].function;

    if (j >= 0 &&
        TailOf(engine, g, last_terms[j], h) * fmax(WeightOf(engine, g, cell), WeightOf(engine, g, cell + 1)) > target)
      return false;
  }
  return true;
}

static PetscErrorCode JoinOnce(TGEngine *engine, PetscReal target)
{
  const TGSpline *spline = &engine->spline;
  const TGModel  *model  = engine->model;
  TGSpline       *joined = &engine->spare;
  PetscInt       *starts = engine->culprits, count = 0;

  PetscFunctionBegin;
  (void)TGFindTails(engine);
  for (PetscInt cell = 0; cell < spline->cells; cell++) {
    starts[count++] = cell;
    if (cell + 1 < spline->cells && CanJoin(engine, cell, target)) cell++;
  }
  PetscCall(TGSplineResize(joined, model, count));
  for (PetscInt node = 0; node <= count; node++) {
    const PetscInt old = node < count ? starts[node] : spline->cells;

    joined->nodes[node] = spline->nodes[old];
    PetscCall(PetscArraycpy(joined->values + TGStateAt(joined, node), spline->values + TGStateAt(spline, old),
                            node < count ? model->state_count : TGConditionCount(model)));
    for (PetscInt j = 0; node < count && j < model->function_count; j++) {
      PetscReal *series = joined->values + TGTopAt(joined, j, node);

      if ((node + 1 < count ? starts[node + 1] : spline->cells) > old + 1) FitPair(spline, j, old, series);
      else PetscCall(PetscArraycpy(series, spline->values + TGTopAt(spline, j, old), TG_K));
    }
  }
  TGSplineSetWidths(joined);
  TGSplineSwap(&engine->spline, joined);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGCoarsen(TGEngine *engine, PetscReal target)
{
  PetscFunctionBegin;
  engine->target = target;
  PetscCall(TGEngineBind(engine, &engine->system, &engine->spline));
  for (int sweep = 0; sweep < COARSENING_SWEEPS; sweep++) {
    PetscCall(TGEngineMeasure(engine));
    PetscCall(JoinOnce(engine, target / joining_margin));
  }
  PetscCall(TGEngineMeasure(engine));
  PetscFunctionReturn(PETSC_SUCCESS);
}
