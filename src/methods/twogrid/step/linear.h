/* The KSP of a linear step. */
#ifndef TG_METHODS_TWOGRID_STEP_LINEAR_H
#define TG_METHODS_TWOGRID_STEP_LINEAR_H

#include "mesh/grid.h"
#include "methods/twogrid/scheme/failure.h"
#include "tridiagonal/matrix.h"

/* Row i is that of node i * stride of the grid. The arrays have the matrix's local size. */
typedef struct {
  const TGGrid *grid;
  TGIndex       stride;
  Mat           matrix;
  PetscReal    *rhs, *correction;
} TGLinearSystem;

/* Collective. Solves with the run's KSP, and adds the outcome to the level. A solve that diverges fails the run. */
PetscErrorCode TGLinearSolve(const TGRun *run, TGLinearSystem system, TGLevelRecord *level);

#endif
