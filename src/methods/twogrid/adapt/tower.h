/* Solutions on one set of cells, divided into 4, 8, 16, 32 and 64 intervals each. All on one rank. */
#ifndef TG_METHODS_TWOGRID_ADAPT_TOWER_H
#define TG_METHODS_TWOGRID_ADAPT_TOWER_H

#include "methods/twogrid/adapt/piecewise.h"
#include "methods/twogrid/coarse/start.h"
#include "methods/twogrid/scheme/failure.h"

enum { TG_FLOORS = 5, TG_GROUND_INTERVALS = 4 };

static inline PetscInt TGPerCell(int floor) { return (PetscInt)TG_GROUND_INTERVALS << floor; }

/* Start it zeroed, with its cells, which it then owns. */
typedef struct {
  TGCells       cells;
  PetscReal    *values[TG_FLOORS];
  TGLevelRecord levels[TG_FLOORS];
  PetscReal     size;                   /* max |u| */
  PetscReal     unsolved;               /* the most that the linear steps left on any floor */
  PetscReal     sensitivity[TG_FLOORS]; /* on the top two: the change in u for a relative change in f's terms */
} TGTower;

PetscErrorCode TGTowerDestroy(TGTower *tower);

/* Solves on the first floor: by linear steps if the start is known to be near, and else by Newton's method. */
PetscErrorCode TGTowerFound(const TGRun *run, TGScheme *scheme, TGStart start, PetscBool near, PetscReal tol,
                            TGTower *tower);

/* Solves on the other floors, each by linear steps from the one below. */
PetscErrorCode TGTowerRaise(const TGRun *run, TGScheme *scheme, PetscReal tol, TGTower *tower);

/* A floor's values; they are borrowed. */
static inline TGPiecewise TGTowerFloor(const TGTower *tower, int floor)
{
  return (TGPiecewise){tower->cells, TGPerCell(floor), tower->values[floor]};
}

PetscErrorCode TGTowerCreatePolyline(TGScheme *scheme, const TGTower *tower, int floor, TGFunction **polyline);

#endif
