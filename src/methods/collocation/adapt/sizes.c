#include "methods/collocation/adapt/sizes.h"

#include <math.h>

/* A derivative that a flux has replaced may jump. It is not asked for in a cell across which the one below it changes
   by less than this part of the tolerance, since the jump's place is known no better. */
static const PetscReal jump_zone = 0.25;

/* A sharp jump that is a little out of place starts a layer, whose slope is larger by the layer's thinness. So it is
   placed to this part of the size, whatever the tolerance. */
static const PetscReal sharp_jump_zone = 1e-13;

/* The powers of a width stay above 10 to minus this. */
static const PetscReal exponent_range = 200;

PetscErrorCode TGSizesCreate(const TGModel *model, TGSizes *sizes)
{
  const PetscInt most = TGModelVariableCount(model) + TG_MAX_ORDER * model->user_function_count;

  PetscFunctionBegin;
  PetscCall(PetscCalloc3(most, &sizes->gauges, most, &sizes->largest, most, &sizes->floors));
  sizes->count = TGModelVariableCount(model);
  for (PetscInt c = 0; c < model->constant_count; c++)
    sizes->gauges[model->state_count + c] =
        (TGGauge){-1, c, -1, c < model->user_constant_count ? TG_PROMISED : TG_IGNORED};
  for (PetscInt j = 0; j < model->function_count; j++) {
    const TGModelFunction *function = &model->functions[j];

    for (PetscInt d = 0, below = -1; d <= function->order || d < function->typed_order; d++) {
      TGGaugeRole role = d < function->order ? TG_STEERING : TG_IGNORED;
      PetscInt    at   = d < function->order ? function->first + d : TGModelTop(model, j);

      if (d < function->typed_order) role = TG_PROMISED;
      if (d > function->order) at = sizes->count++;
      sizes->gauges[at] = (TGGauge){j, d, below, role};
      below             = at;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSizesDestroy(TGSizes *sizes)
{
  PetscFunctionBegin;
  PetscCall(PetscFree3(sizes->gauges, sizes->largest, sizes->floors));
  PetscCall(PetscFree3(sizes->own, sizes->weights, sizes->scratch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSizesFit(TGSizes *sizes, const TGSpline *mesh)
{
  PetscFunctionBegin;
  sizes->cells = mesh->cells;
  if (mesh->cells <= sizes->capacity) PetscFunctionReturn(PETSC_SUCCESS);
  sizes->capacity = 2 * mesh->capacity;
  PetscCall(PetscFree3(sizes->own, sizes->weights, sizes->scratch));
  PetscCall(PetscMalloc3(sizes->count * sizes->capacity, &sizes->own, sizes->count * sizes->capacity, &sizes->weights,
                         4 * sizes->capacity, &sizes->scratch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal TGGaugePeaks(TGGauge gauge, const TGSpline *mesh, const PetscReal vector[], PetscReal peaks[])
{
  if (gauge.function >= 0)
    return TGCellKernelsOf(mesh->model)->peaks(mesh, vector, gauge.function, gauge.derivative, peaks);
  const PetscReal value = vector[TGConstantsAt(mesh) + gauge.derivative], size = isnan(value) ? INFINITY : fabs(value);
  for (PetscInt cell = 0; peaks && cell < mesh->cells; cell++) peaks[cell] = size;
  return size;
}

PetscReal TGReach(const TGSizes *sizes, const TGSpline *mesh, PetscInt cell)
{
  if (isinf(sizes->core)) return TGSplineSpan(mesh);
  return fmax(sizes->core, fmax(sizes->middle - mesh->nodes[cell].x, mesh->nodes[cell + 1].x - sizes->middle));
}

PetscReal TGLeastWidth(const TGSizes *sizes, const TGSpline *mesh)
{
  PetscInt order = 2;

  for (PetscInt j = 0; j < mesh->model->function_count; j++) order = PetscMax(order, mesh->model->functions[j].order);
  return ldexp(PetscMin(sizes->core, TGSplineSpan(mesh)), -(int)(exponent_range * 3.32 / (PetscReal)order));
}

void TGSpreadPeaks(const TGSizes *sizes, const TGSpline *mesh, PetscReal largest, PetscReal peaks[])
{
  PetscInt first = 0, last = mesh->cells - 1;

  if (isfinite(sizes->core)) {
    first   = TGSplineFind(mesh, (TGPlace){sizes->middle - sizes->core, 0});
    last    = TGSplineFind(mesh, (TGPlace){sizes->middle + sizes->core, 0});
    largest = 0;
    for (PetscInt cell = first; cell <= last; cell++) largest = PetscMax(largest, peaks[cell]);
  }
  for (PetscInt cell = first; cell <= last; cell++) peaks[cell] = largest;
  for (PetscInt cell = first - 1; cell >= 0; cell--) peaks[cell] = PetscMax(peaks[cell], peaks[cell + 1]);
  for (PetscInt cell = last + 1; cell < mesh->cells; cell++) peaks[cell] = PetscMax(peaks[cell], peaks[cell - 1]);
}

/* The units of the linear solver and of differences, which must not be zero. */
static void SetTypicalSizes(const TGSizes *sizes, const TGSpline *spline, TGEquations *equations)
{
  const TGModel  *model  = spline->model;
  const PetscInt  middle = isinf(sizes->core) ? 0 : TGSplineFind(spline, (TGPlace){sizes->middle, 0});
  const PetscReal length = TGReach(sizes, spline, middle);

  for (PetscInt v = 0; v < equations->variable_count; v++) {
    const TGGauge gauge = sizes->gauges[v];
    PetscReal     size  = PetscMax(sizes->own[v * spline->cells + middle], sizes->floors[v]);

    if (gauge.below >= 0) size = PetscMax(size, equations->sizes[gauge.below] / length);
    equations->sizes[v] = isnormal(size) ? size : 1;
  }
  for (PetscInt c = model->user_constant_count; c < model->constant_count; c++) {
    if (model->constants[c].like >= 0)
      equations->sizes[model->state_count + c] = equations->sizes[model->constants[c].like];
  }
}

PetscErrorCode TGSizesMeasure(TGSizes *sizes, const TGSpline *spline, TGEquations *equations)
{
  PetscFunctionBegin;
  PetscCall(TGSizesFit(sizes, spline));
  for (PetscInt g = 0; g < sizes->count; g++) {
    PetscReal *own = sizes->own + g * spline->cells;

    sizes->largest[g] = TGGaugePeaks(sizes->gauges[g], spline, spline->values, isinf(sizes->core) ? NULL : own);
    TGSpreadPeaks(sizes, spline, sizes->largest[g], own);
  }
  TGSizesWeigh(sizes, spline);
  SetTypicalSizes(sizes, spline, equations);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void WeighGauge(TGSizes *sizes, const TGSpline *spline, PetscInt g)
{
  const TGGauge    gauge = sizes->gauges[g];
  const PetscReal *own = sizes->own + g * spline->cells, *lower = sizes->weights + gauge.below * spline->cells;
  const PetscReal  floor   = PetscMax(sizes->floors[g], DBL_MIN);
  PetscReal       *weights = sizes->weights + g * spline->cells;

  for (PetscInt cell = 0; cell < spline->cells; cell++) {
    if (cell > 0 && isinf(sizes->core)) {
      weights[cell] = weights[0];
      continue;
    }
    weights[cell] = 1 / PetscMax(own[cell], floor);
    if (gauge.below >= 0 && sizes->strictness == TG_LOOSE)
      weights[cell] = PetscMin(weights[cell], lower[cell] * TGReach(sizes, spline, cell));
  }
}

/* Takes a derivative out of the reckoning where it jumps, or is unbounded. */
static void Excuse(TGSizes *sizes, const TGSpline *spline, PetscInt g, PetscReal least_width)
{
  const TGGauge    gauge    = sizes->gauges[g];
  const bool       may_jump = gauge.derivative >= spline->model->functions[gauge.function].order;
  const PetscReal *lower    = sizes->own + gauge.below * spline->cells;
  PetscReal       *weights  = sizes->weights + g * spline->cells;

  const PetscReal zone =
      isinf(sizes->jump_tol) ? fmin(jump_zone * sizes->tol, sharp_jump_zone) : jump_zone * sizes->tol;

  if (may_jump) (void)TGGaugePeaks(gauge, spline, spline->values, sizes->scratch);
  for (PetscInt cell = 0; cell < spline->cells; cell++) {
    const PetscReal h = spline->widths[cell];

    if (h < least_width || (may_jump && sizes->scratch[cell] * h < zone * lower[cell])) {
      weights[cell] *= h < least_width ? 0 : fmin(1, sizes->tol / sizes->jump_tol);
      sizes->has_excuses = true;
    }
  }
}

void TGSizesWeigh(TGSizes *sizes, const TGSpline *spline)
{
  const PetscReal least_width = TGLeastWidth(sizes, spline);

  sizes->has_excuses = false;

  for (PetscInt g = 0; g < sizes->count; g++) {
    const TGGauge gauge = sizes->gauges[g];

    if (gauge.role == TG_IGNORED ||
        (gauge.role == TG_PROMISED && gauge.below >= 0 && sizes->strictness == TG_VALUES_ONLY))
      memset(sizes->weights + g * spline->cells, 0, (size_t)spline->cells * sizeof(PetscReal));
    else WeighGauge(sizes, spline, g);
  }
  for (PetscInt g = 0; g < sizes->count; g++) {
    if (sizes->gauges[g].role != TG_IGNORED && sizes->gauges[g].below >= 0) Excuse(sizes, spline, g, least_width);
  }
}
