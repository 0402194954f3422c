#include "mesh/cells.h"

#include <math.h>

typedef enum { BY_X, BY_LEFT, BY_RIGHT } Coordinate;

static Coordinate ExactCoordinate(const TGCells *cells, TGPoint from, TGPoint to)
{
  const PetscReal left = PetscMax(from.left, to.left), right = PetscMax(from.right, to.right);

  if (PetscMin(left, right) > PetscMax(fabs(cells->a), fabs(cells->b)) / 1024) return BY_X;
  return left <= right ? BY_LEFT : BY_RIGHT;
}

/* It rises with x. */
static PetscReal Position(TGPoint point, Coordinate coordinate)
{
  if (coordinate == BY_X) return point.x;
  return coordinate == BY_LEFT ? point.left : -point.right;
}

PetscReal TGCellsGap(const TGCells *cells, TGPoint from, TGPoint to)
{
  const Coordinate coordinate = ExactCoordinate(cells, from, to);

  return Position(to, coordinate) - Position(from, coordinate);
}

PetscReal TGPointFraction(TGPoint from, TGPoint to, TGPoint point)
{
  const Coordinate coordinate = point.left <= point.right ? BY_LEFT : BY_RIGHT;
  const PetscReal  start = Position(from, coordinate), width = Position(to, coordinate) - start;

  return width > 0 ? PetscClipInterval((Position(point, coordinate) - start) / width, 0, 1) : 0;
}

TGPoint TGCellsRound(const TGCells *cells, TGPoint point, PetscReal spacing)
{
  const Coordinate coordinate = ExactCoordinate(cells, point, point);
  const PetscReal  quantum = ldexp(1, ilogb(spacing) - 3), length = cells->b - cells->a;
  const PetscReal  position = quantum * round(Position(point, coordinate) / quantum);

  if (coordinate == BY_X) return TGPointAt(cells->a, cells->b, position);
  if (coordinate == BY_LEFT) return (TGPoint){cells->a + position, position, length - position};
  return (TGPoint){cells->b + position, length + position, -position};
}

TGPoint TGCellsCut(const TGCells *cells, TGPoint from, TGPoint to, PetscReal fraction)
{
  const PetscReal width = TGCellsGap(cells, from, to);

  return TGCellsRound(cells, TGPointBetween(from, to, width, fraction), width * PetscMin(fraction, 1 - fraction));
}

PetscBool TGCellsAtResolution(const TGCells *cells, TGPoint from, TGPoint to)
{
  const Coordinate coordinate = ExactCoordinate(cells, from, to);
  const PetscReal  size       = PetscMax(fabs(Position(from, coordinate)), fabs(Position(to, coordinate)));
  /* The floor ends the descent towards a singularity at an end. */
  const PetscReal least = PetscMax(256 * PETSC_MACHINE_EPSILON * size, 1e-60 * (cells->b - cells->a));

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
