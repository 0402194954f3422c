#include "methods/twogrid/adapt/refine.h"

#include <math.h>

enum { MOST_PER_CELL = 64 };

/* The shares of a fixed mesh's nodes that follow the monitor, that are spread evenly, and that go to each old cell
   alike. The last keep the tails of layers graded, where the monitor is small but finer levels still have work. */
static const PetscReal monitor_share = 0.5, even_share = 0.3, cell_share = 0.2;

PetscErrorCode TGCellListStart(TGCellList *list, PetscReal a, PetscReal b)
{
  PetscFunctionBegin;
  list->capacity = 128;
  PetscCall(TGCellsCreate(a, b, list->capacity, &list->cells));
  list->cells.count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGCellListAppend(TGCellList *list, TGPoint node)
{
  PetscFunctionBegin;
  if (list->cells.count == list->capacity) {
    TGCells larger;

    list->capacity *= 2;
    PetscCall(TGCellsCreate(list->cells.a, list->cells.b, list->capacity, &larger));
    PetscCall(PetscArraycpy(larger.nodes, list->cells.nodes, list->cells.count + 1));
    PetscCall(PetscFree(list->cells.nodes));
    list->cells.nodes = larger.nodes;
  }
  list->cells.nodes[++list->cells.count] = node;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The monitor's integral over each interval of a cell, and their sum. */
static PetscReal IntervalMasses(const TGPiecewise *solution, PetscInt cell, PetscReal masses[])
{
  const PetscInt   count = solution->per_cell;
  const PetscReal *u     = solution->values + cell * count;
  PetscReal        total = 0;

  for (PetscInt i = 0; i < count; i++) {
    const PetscInt first = PetscMax(i, 1), second = PetscMin(i + 1, count - 1);

    masses[i] = sqrt(
        (fabs(u[first - 1] - 2 * u[first] + u[first + 1]) + fabs(u[second - 1] - 2 * u[second] + u[second + 1])) / 2);
    total += masses[i];
  }
  return total;
}

PetscReal TGMonitorMass(const TGPiecewise *solution, PetscInt cell)
{
  PetscReal masses[MOST_PER_CELL] = {0};

  return IntervalMasses(solution, cell, masses);
}

/* The fraction of a cell at which the sum of its intervals' masses reaches `mass`. */
static PetscReal FractionWithMass(PetscInt count, const PetscReal masses[], PetscReal mass)
{
  PetscInt i = 0;

  for (; i < count - 1 && mass > masses[i]; i++) mass -= masses[i];
  return ((PetscReal)i + fmin(mass / masses[i], 1)) / (PetscReal)count;
}

static PetscErrorCode CutCell(const TGPiecewise *solution, PetscInt cell, PetscInt pieces, TGCellList *list)
{
  const TGCells  *cells                 = &solution->cells;
  const PetscInt  count                 = solution->per_cell;
  const PetscReal width                 = TGCellWidth(cells, cell);
  const TGPoint   end                   = cells->nodes[cell + 1];
  PetscReal       masses[MOST_PER_CELL] = {0};
  const PetscReal total                 = IntervalMasses(solution, cell, masses);

  PetscFunctionBegin;
  /* Half is spread evenly, since the error that asks for the cut may be too small for the monitor to see. */
  for (PetscInt i = 0; i < count; i++)
    masses[i] = (total > 0 ? masses[i] / total : 1 / (PetscReal)count) + 1 / (PetscReal)count;
  for (PetscInt piece = 1; piece < pieces; piece++) {
    const TGPoint   last  = list->cells.nodes[list->cells.count];
    const PetscReal place = width * FractionWithMass(count, masses, 2 * (PetscReal)piece / (PetscReal)pieces);
    const PetscReal rest = TGCellsGap(cells, last, end), fraction = (place - (width - rest)) / rest;

    if (fraction <= 0 || fraction >= 1) continue;
    const TGPoint cut = TGCellsCut(cells, last, end, fraction);
    if (!TGCellsAtResolution(cells, last, cut) && !TGCellsAtResolution(cells, cut, end))
      PetscCall(TGCellListAppend(list, cut));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGRefineCells(const TGPiecewise *solution, const PetscInt pieces[], TGCells *refined)
{
  const TGCells *cells = &solution->cells;
  TGCellList     list;

  PetscFunctionBegin;
  PetscCall(TGCellListStart(&list, cells->a, cells->b));
  for (PetscInt cell = 0; cell < cells->count; cell++) {
    if (pieces[cell] > 1) PetscCall(CutCell(solution, cell, pieces[cell], &list));
    PetscCall(TGCellListAppend(&list, cells->nodes[cell + 1]));
  }
  *refined = list.cells;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGEquidistribute(const TGPiecewise *solution, TGCells *cells)
{
  const TGCells  *old   = &solution->cells;
  const PetscInt  count = solution->per_cell;
  const PetscReal size  = exp2(ceil(log2(32.0 * (PetscReal)old->count)));
  PetscReal       total = 0, passed = 0, masses[MOST_PER_CELL] = {0};
  PetscInt        next = 1;

  PetscFunctionBegin;
  PetscCall(TGCellsCreate(old->a, old->b, (PetscInt)size, cells));
  for (PetscInt cell = 0; cell < old->count; cell++) total += TGMonitorMass(solution, cell);
  /* A straight line has a monitor of mere round-off. */
  const PetscReal weight = total > 1e-6 ? monitor_share / total : 0,
                  scale  = size / (weight * total + even_share + cell_share);
  for (PetscInt cell = 0; cell < old->count; cell++) {
    const PetscReal width = TGCellWidth(old, cell);
    const PetscReal flat  = even_share * width / (old->b - old->a) + cell_share / (PetscReal)old->count;
    const PetscReal mass  = scale * (weight * IntervalMasses(solution, cell, masses) + flat);

    for (PetscInt i = 0; i < count; i++) masses[i] = scale * (weight * masses[i] + flat / (PetscReal)count);
    for (; next < cells->count && (PetscReal)next < passed + mass; next++)
      cells->nodes[next] = TGCellsPoint(old, cell, width, FractionWithMass(count, masses, (PetscReal)next - passed));
    passed += mass;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
