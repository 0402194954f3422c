/* A mesh given by its nodes, as adaptation leaves it. Finer meshes divide each of its cells evenly. */
#ifndef TG_MESH_CELLS_H
#define TG_MESH_CELLS_H

#include <math.h>
#include <tg/types.h>

#include "base/compat.h"

/* Doubles near an end are too far apart for a thin layer, so a point carries its distances to both ends. */
typedef struct {
  PetscReal x, left, right;
} TGPoint;

typedef struct {
  PetscReal a, b;
  PetscInt  count;
  TGPoint  *nodes; /* count + 1 */
} TGCells;

static inline TGPoint TGPointAt(PetscReal a, PetscReal b, PetscReal x) { return (TGPoint){x, x - a, b - x}; }

typedef enum { TG_BY_X, TG_BY_LEFT, TG_BY_RIGHT } TGCoordinate;

/* Within this fraction of |x| from an end, x has ten bits fewer than the distance to it. */
#define TG_NEAR_END (1.0 / 1024)

/* The distance, close to an end, and x elsewhere. */
static inline TGCoordinate TGExactCoordinate(const TGCells *cells, TGPoint from, TGPoint to)
{
  const PetscReal left = PetscMax(from.left, to.left), right = PetscMax(from.right, to.right);

  if (PetscMin(left, right) > PetscMax(fabs(cells->a), fabs(cells->b)) * TG_NEAR_END) return TG_BY_X;
  return left <= right ? TG_BY_LEFT : TG_BY_RIGHT;
}

/* It rises with x. */
static inline PetscReal TGPosition(TGPoint point, TGCoordinate coordinate)
{
  if (coordinate == TG_BY_X) return point.x;
  return coordinate == TG_BY_LEFT ? point.left : -point.right;
}

/* From `from` to `to`, in the coordinate that is exact there. */
static inline PetscReal TGCellsGap(const TGCells *cells, TGPoint from, TGPoint to)
{
  const TGCoordinate coordinate = TGExactCoordinate(cells, from, to);

  return TGPosition(to, coordinate) - TGPosition(from, coordinate);
}

static inline PetscReal TGCellWidth(const TGCells *cells, PetscInt cell)
{
  return TGCellsGap(cells, cells->nodes[cell], cells->nodes[cell + 1]);
}

/* The point `offset` to the right of `from`. */
static inline TGPoint TGPointShift(TGPoint from, PetscReal offset)
{
  return (TGPoint){from.x + offset, from.left + offset, from.right - offset};
}

/* How far a point is from `from` to `to`, from 0 to 1, by the distance to the nearer end. */
PetscReal TGPointFraction(TGPoint from, TGPoint to, TGPoint point);

/* The point `part` of the way across a gap of that width, measured from the nearer side. */
static inline TGPoint TGPointBetween(TGPoint from, TGPoint to, PetscReal width, PetscReal part)
{
  return part <= 0.5 ? TGPointShift(from, part * width) : TGPointShift(to, (part - 1) * width);
}

static inline TGPoint TGCellsPoint(const TGCells *cells, PetscInt cell, PetscReal width, PetscReal part)
{
  return TGPointBetween(cells->nodes[cell], cells->nodes[cell + 1], width, part);
}

/* Whether a cell from `from` to `to` is so narrow that the nodes of finer meshes in it would be rounded. */
PetscBool TGCellsAtResolution(const TGCells *cells, TGPoint from, TGPoint to);

/* The cell that holds the point. */
PetscInt TGCellsFind(const TGCells *cells, TGPoint point);

/* Sets the two end nodes; the caller sets the others. */
PetscErrorCode TGCellsCreate(PetscReal a, PetscReal b, PetscInt count, TGCells *cells);
PetscErrorCode TGCellsDestroy(TGCells *cells);

#endif
