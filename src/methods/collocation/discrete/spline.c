#include "methods/collocation/discrete/spline.h"

#include <math.h>

#include "methods/collocation/discrete/kernels.h"

PetscErrorCode TGSplineResize(TGSpline *spline, const TGModel *model, PetscInt cells)
{
  PetscFunctionBegin;
  if (cells > spline->capacity || model != spline->model) {
    PetscCall(TGSplineReset(spline));
    spline->model = model;
    spline->cells = spline->capacity = PetscMax(cells + cells / 4, 32);
    PetscCall(PetscMalloc3(TGSplineLength(spline), &spline->values, spline->cells + 1, &spline->nodes, spline->cells,
                           &spline->widths));
  }
  spline->cells = cells;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TGSplineSetWidths(TGSpline *spline)
{
  for (PetscInt cell = 0; cell < spline->cells; cell++)
    spline->widths[cell] = TGPlaceGap(spline->nodes[cell], spline->nodes[cell + 1]);
}

PetscErrorCode TGSplineCopy(const TGSpline *spline, TGSpline *copy)
{
  PetscFunctionBegin;
  PetscCall(TGSplineResize(copy, spline->model, spline->cells));
  PetscCall(PetscArraycpy(copy->nodes, spline->nodes, spline->cells + 1));
  PetscCall(PetscArraycpy(copy->widths, spline->widths, spline->cells));
  PetscCall(PetscArraycpy(copy->values, spline->values, TGSplineLength(spline)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSplineReset(TGSpline *spline)
{
  PetscFunctionBegin;
  if (spline->values) PetscCall(PetscFree3(spline->values, spline->nodes, spline->widths));
  *spline = (TGSpline){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TGSplineSwap(TGSpline *one, TGSpline *other)
{
  const TGSpline kept = *one;

  *one   = *other;
  *other = kept;
}

PetscInt TGSplineFind(const TGSpline *spline, TGPlace place)
{
  PetscInt low = 0, high = spline->cells;

  while (high - low > 1) {
    const PetscInt middle = (low + high) / 2;

    if (TGPlaceGap(spline->nodes[middle], place) >= 0) low = middle;
    else high = middle;
  }
  return low;
}

PetscReal TGSplineAt(const TGSpline *spline, PetscInt function, PetscInt derivative, PetscInt cell, PetscReal t)
{
  const TGPiece piece = {cell, t, 0};
  PetscReal     values[TG_K];

  TGCellKernelsOf(spline->model)
      ->expand(spline, spline->values, (TGCellRange){.count = 1, .pieces = &piece}, function, derivative, values);
  return values[0];
}

PetscErrorCode TGCutsAdd(TGCuts *cuts, TGPlace place)
{
  PetscFunctionBegin;
  if (cuts->count == cuts->capacity) {
    cuts->capacity = PetscMax(2 * cuts->capacity, 64);
    PetscCall(PetscRealloc((size_t)cuts->capacity * sizeof(TGPlace), &cuts->places));
  }
  cuts->places[cuts->count++] = place;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGCutsDivide(TGCuts *cuts, const TGSpline *spline, PetscInt cell, PetscInt parts)
{
  const PetscReal width = spline->widths[cell] / (PetscReal)parts;

  PetscFunctionBegin;
  for (PetscInt part = 1; part < parts; part++)
    PetscCall(TGCutsAdd(cuts, TGPlaceShift(spline->nodes[cell], (PetscReal)part * width)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGCutsReset(TGCuts *cuts)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(cuts->places));
  *cuts = (TGCuts){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int ComparePlaces(const void *one, const void *other)
{
  const PetscReal gap = TGPlaceGap(*(const TGPlace *)other, *(const TGPlace *)one);

  return (gap > 0) - (gap < 0);
}

/* Leaves the cuts that are new and inside the mesh, in rising order. */
static void SiftCuts(const TGSpline *spline, TGCuts *cuts)
{
  PetscInt kept = 0, cell = 0;

  for (PetscInt i = 1; i < cuts->count; i++) {
    if (TGPlaceGap(cuts->places[i - 1], cuts->places[i]) >= 0) continue;
    qsort(cuts->places, (size_t)cuts->count, sizeof(TGPlace), ComparePlaces);
    break;
  }
  for (PetscInt i = 0; i < cuts->count; i++) {
    const TGPlace cut = cuts->places[i];

    while (cell < spline->cells && TGPlaceGap(spline->nodes[cell + 1], cut) >= 0) cell++;
    if (cell < spline->cells && TGPlaceGap(spline->nodes[cell], cut) > 0 &&
        (kept == 0 || TGPlaceGap(cuts->places[kept - 1], cut) > 0))
      cuts->places[kept++] = cut;
  }
  cuts->count = kept;
}

PetscErrorCode TGSplineCut(const TGSpline *spline, TGCuts *cuts, TGSpline *finer)
{
  const TGModel *model = spline->model;
  PetscInt       node = 0, next = 0;

  PetscFunctionBegin;
  SiftCuts(spline, cuts);
  PetscCall(TGSplineResize(finer, model, spline->cells + cuts->count));
  for (PetscInt old = 0; old <= spline->cells; old++) {
    while (next < cuts->count && TGPlaceGap(cuts->places[next], spline->nodes[old]) > 0)
      finer->nodes[node++] = cuts->places[next++];
    finer->nodes[node++] = spline->nodes[old];
  }
  cuts->count = 0;
  TGSplineSetWidths(finer);
  TGCellKernelsOf(model)->restrict_to(spline, finer);
  PetscCall(PetscArraycpy(finer->values + TGStateAt(finer, finer->cells),
                          spline->values + TGStateAt(spline, spline->cells),
                          model->state_count + model->constant_count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal TGSplineFit(TGSpline *spline, PetscInt function, PetscInt cell, const PetscReal values[TG_K], PetscReal rough)
{
  const TGModelFunction *fitted = &spline->model->functions[function];
  const TGBasis         *basis  = TGBasisGet();
  const PetscReal        rate   = 1 / spline->widths[cell];
  PetscReal             *left = spline->values + TGStateAt(spline, cell) + fitted->first, series[TG_K] = {0};
  PetscReal             *right = left + spline->model->state_count;

  /* From differences, a constant has derivatives of exactly zero. */
  for (int k = 1; k < TG_K; k++) {
    for (int l = 0; l < TG_K; l++) series[l] += basis->to_legendre[k][l] * (values[k] - values[0]);
  }
  series[0] += values[0];
  const PetscReal tail = fabs(series[TG_K - 1]) + fabs(series[TG_K - 2]);
  for (int l = 2; tail > rough && l < TG_K; l++) series[l] = 0;
  for (PetscInt d = 0; d < fitted->order; d++) {
    PetscReal even = 0, odd = 0;

    for (int l = 0; l < TG_K; l += 2) {
      even += series[l];
      odd += series[l + 1];
    }
    left[d] = even - odd;
    if (cell == spline->cells - 1) right[d] = even + odd;
    TGLegendreDifferentiate(series);
    for (int l = 0; l < TG_K; l++) series[l] *= rate;
  }
  memcpy(spline->values + TGTopAt(spline, function, cell), series, sizeof series);
  return tail;
}
