#include "mesh/grid.h"

#include <stdbool.h>

enum { BATCH = 256 };

/* A node that is meant to lie just at a distance counts as within it, however it is rounded. */
static const PetscReal reach_rounding = 1e-13;

TGGrid TGGridMake(const TGMeshRule *rule, TGIndex n)
{
  TGGrid grid = {.rule = *rule, .n = n};

  grid.rule.shape.n = n;
  if (!rule->curve) return grid;
  if (rule->inner_count ? !rule->curve->nest(&grid) : !rule->curve->find_tangent(&grid.rule.shape, &grid.tangent))
    grid.rule.curve = NULL;
  return grid;
}

TGGrid TGGridBisect(const TGGrid *grid)
{
  TGGrid finer = *grid;

  finer.n *= 2;
  return finer;
}

PetscErrorCode TGGridLocate(const TGGrid *grid, PetscInt count, TGNodes nodes)
{
  const TGMeshRule    *rule    = &grid->rule;
  const TGGridKernels *kernels = TG_SELECT_KERNELS(TGGridKernels, rule->kernel);
  const PetscInt       padded  = TGPadded(count);
  PetscReal           *t = nodes.x, *L = rule->generate ? nodes.left : t;

  if (rule->cells) kernels->locate_in_cells(grid, padded, nodes);
  else if (rule->curve) rule->curve->locate(grid, padded, nodes);
  else {
    kernels->fold(grid, padded, nodes.index, t);
    if (rule->generate) PetscCall(rule->generate(&rule->shape, padded, t, L));
    kernels->unfold(grid, padded, L, nodes);
  }
  return PETSC_SUCCESS;
}

static TGPoint PointOf(TGNodes nodes, PetscInt i) { return (TGPoint){nodes.x[i], nodes.left[i], nodes.right[i]}; }

PetscErrorCode TGGridLocateNeighbours(const TGGrid *grid, TGIndex first, PetscInt count, PetscInt shift, TGNodes nodes,
                                      PetscReal h[])
{
  const TGGridKernels *kernels = TG_SELECT_KERNELS(TGGridKernels, grid->rule.kernel);
  const TGCells       *cells   = grid->rule.cells;
  const PetscInt       faces   = count - shift;

  if (cells && shift == 1 && grid->n % cells->count == 0 && __builtin_popcountll(grid->n / cells->count) == 1) {
    kernels->walk_cells(grid, first, count, nodes, h);
    return PETSC_SUCCESS;
  }
  PetscCall(TGGridLocate(grid, count, nodes));
  if (!cells) kernels->widths(faces, shift, nodes, h);
  else if (grid->n >= cells->count) kernels->widths_in_cells(grid, faces, shift, nodes.index, h);
  else {
    for (PetscInt i = 0; i < faces; i++) h[i] = TGCellsGap(cells, PointOf(nodes, i), PointOf(nodes, i + shift));
  }
  return PETSC_SUCCESS;
}

/* Bisects every bracket at once. The first three trials are beside the guess. */
static PetscErrorCode SearchBatch(const TGGrid *grid, PetscInt count, const PetscReal left[], const PetscReal right[],
                                  TGIndex found[])
{
  PetscReal     index[BATCH] = {0}, x[BATCH], node_left[BATCH], node_right[BATCH];
  const TGNodes nodes        = {index, x, node_left, node_right};
  TGIndex       before[BATCH], beyond[BATCH];
  PetscBool     open = PETSC_TRUE;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < count; i++) {
    before[i] = -1;
    beyond[i] = grid->n;
  }
  for (int trial = 0; open; trial++) {
    for (PetscInt i = 0; i < count; i++) {
      const TGIndex next = trial < 3 ? found[i] + trial - 1 : (before[i] + beyond[i]) / 2;

      index[i] = (PetscReal)PetscMin(PetscMax(next, before[i] + 1), beyond[i]);
    }
    PetscCall(TGGridLocate(grid, count, nodes));
    open = PETSC_FALSE;
    for (PetscInt i = 0; i < count; i++) {
      const bool reached = left[i] <= right[i] ? node_left[i] >= left[i] : node_right[i] <= right[i];

      if (reached || (TGIndex)index[i] == beyond[i]) beyond[i] = (TGIndex)index[i];
      else before[i] = (TGIndex)index[i];
      if (beyond[i] - before[i] > 1) open = PETSC_TRUE;
    }
  }
  PetscCall(PetscArraycpy(found, beyond, count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGGridSearch(const TGGrid *grid, PetscInt count, const PetscReal left[], const PetscReal right[],
                            TGIndex found[])
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < count; i += BATCH)
    PetscCall(SearchBatch(grid, PetscMin(BATCH, count - i), left + i, right + i, found + i));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGGridLayerPercent(const TGGrid *grid, PetscReal reach, PetscReal *percent)
{
  const PetscReal near = reach * (1 + reach_rounding), far = grid->rule.b - grid->rule.a - near;
  const PetscReal left[2] = {near, far}, right[2] = {far, near};
  TGIndex         found[2] = {0, 0}, inside = grid->n + 1;

  PetscFunctionBegin;
  if (near < far) {
    PetscCall(TGGridSearch(grid, 2, left, right, found));
    inside -= found[1] - found[0];
  }
  *percent = 100 * (PetscReal)inside / (PetscReal)grid->n;
  PetscFunctionReturn(PETSC_SUCCESS);
}
