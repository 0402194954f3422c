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

TGPoint TGCellsRound(const TGCells *cells, TGPoint point, PetscReal spacing)
{
  const TGCoordinate coordinate = TGExactCoordinate(cells, point, point);
  const PetscReal    quantum = ldexp(1, ilogb(spacing) - 3), length = cells->b - cells->a;
  const PetscReal    position = quantum * round(TGPosition(point, coordinate) / quantum);

  if (coordinate == TG_BY_X) return TGPointAt(cells->a, cells->b, position);
  if (coordinate == TG_BY_LEFT) return (TGPoint){cells->a + position, position, length - position};
  return (TGPoint){cells->b + position, length + position, -position};
}

TGPoint TGCellsCut(const TGCells *cells, TGPoint from, TGPoint to, PetscReal fraction)
{
  const PetscReal width = TGCellsGap(cells, from, to);

  return TGCellsRound(cells, TGPointBetween(from, to, width, fraction), width * PetscMin(fraction, 1 - fraction));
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

PetscErrorCode TGCellsCopy(const TGCells *cells, TGCells *copy)
{
  PetscFunctionBegin;
  PetscCall(TGCellsCreate(cells->a, cells->b, cells->count, copy));
  PetscCall(PetscArraycpy(copy->nodes, cells->nodes, cells->count + 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGCellsDestroy(TGCells *cells)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(cells->nodes));
  cells->count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGCellsBroadcast(MPI_Comm comm, TGCells *cells)
{
  TGCells     first = *cells;
  PetscMPIInt reals;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Bcast(&first, sizeof first, MPI_BYTE, 0, comm));
  if (first.count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (!cells->nodes) PetscCall(TGCellsCreate(first.a, first.b, first.count, cells));
  PetscCall(PetscMPIIntCast(3 * (first.count + 1), &reals));
  PetscCallMPI(MPI_Bcast(cells->nodes, reals, MPIU_REAL, 0, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
