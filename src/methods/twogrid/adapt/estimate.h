/* Richardson extrapolation over a tower's floors, and the estimate of its error.

   The answer is extrapolated from the top three floors to the nodes of the lowest of them, and interpolated between
   those. What is estimated is the error of the same construction one floor lower, so in smooth cases the answer is
   some hundred times better than its estimate. */
#ifndef TG_METHODS_TWOGRID_ADAPT_ESTIMATE_H
#define TG_METHODS_TWOGRID_ADAPT_ESTIMATE_H

#include "methods/twogrid/adapt/tower.h"

enum { TG_ANSWER_FLOOR = TG_FLOORS - 3 };

typedef struct {
  PetscReal rough; /* from data that are not smooth in the cell */
  PetscReal local; /* that, and interpolation */
  PetscReal total; /* that, and discretisation, which may stem from other cells */
} TGCellError;

/* Sizes are absolute. */
typedef struct {
  PetscReal   *answer; /* at the nodes of TG_ANSWER_FLOOR */
  TGCellError *by_cell;
  PetscInt     worst;     /* cell */
  PetscReal    round_off; /* with what the linear steps left */
  PetscReal    total;
  PetscReal    scale; /* max(1, max |u|), of the answer: the floors themselves may be far larger */
  /* The sensitivity grows from floor to floor, so the mesh, and not the equation, is what holds the solution. */
  PetscBool singular;
} TGEstimate;

PetscErrorCode TGEstimateCreate(TGScheme *scheme, const TGTower *tower, TGEstimate *estimate);
PetscErrorCode TGEstimateDestroy(TGEstimate *estimate);

#endif
