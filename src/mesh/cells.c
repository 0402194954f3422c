#include "mesh/cells.h"

/* A cell's least width: beside its position, so that it can still be divided exactly; and beside the interval, which
   ends the descent towards a singularity at an end. */
static const PetscReal least_relative_width = 256 * PETSC_MACHINE_EPSILON, least_share = 1e-60;

#include <math.h>

PetscReal TGPointFraction(TGPoint from, TGPoint to, TGPoint point)
{
  const TGCoordinate coordinate = point.left <= point.right ? TG_BY_LEFT : TG_BY_RIGHT;
  const PetscReal    start = TGPosition(from, coordinate), width = TGPosition(to, coordinate) - start;

  return width > 0 ? PetscClipInterval((TGPosition(point, coordinate) - start) / width, 0, 1) : 0;
}

PetscBool TGCellsAtResolution(const TGCells *cells, TGPoint from, TGPoint to)
{
  const TGCoordinate coordinate = TGExactCoordinate(cells, from, to);
  const PetscReal    size       = PetscMax(fabs(TGPosition(from, coordinate)), fabs(TGPosition(to, coordinate)));
  const PetscReal    least      = PetscMax(least_relative_width * size, least_share * (cells->b - cells->a));

  return TGCellsGap(cells, from, to) < least ? PETSC_TRUE : PETSC_FALSE;
}

PetscInt TGCellsFind(const TGCells *cells, TGPoint point)
{
  PetscInt low = 0, high = cells->count;

  while (high - low > 1) {
    const PetscInt middle = (low + high) / 2;

    if (TGCellsGap(cells, cells->nodes[middle], point) >= 0) low = middle;
    else high = middle;
  }
  return low;
}

PetscErrorCode TGCellsCreate(PetscReal a, PetscReal b, PetscInt count, TGCells *cells)
{
  PetscFunctionBegin;
  *cells = (TGCells){a, b, count, NULL};
  PetscCall(PetscMalloc1(count + 1, &cells->nodes));
  cells->nodes[0]     = TGPointAt(a, b, a);
  cells->nodes[count] = TGPointAt(a, b, b);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGCellsDestroy(TGCells *cells)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(cells->nodes));
  cells->count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
