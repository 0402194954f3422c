/* The answer to a tolerance: values at evenly spaced nodes in each cell, and polynomials through them. */
#ifndef TG_METHODS_TWOGRID_ADAPT_PIECEWISE_H
#define TG_METHODS_TWOGRID_ADAPT_PIECEWISE_H

#include "mesh/grid.h"
#include "model/function.h"

/* Each polynomial goes through this many intervals. It matches the order of the extrapolated values. */
enum { TG_DEGREE = 8 };

/* Every rank holds all of it. */
typedef struct {
  TGCells    cells;
  PetscInt   per_cell; /* intervals; at least TG_DEGREE */
  PetscReal *values;
} TGPiecewise;

PetscErrorCode TGPiecewiseDestroy(TGPiecewise *piecewise);

/* Collective. The first rank's replaces the others', which must be empty. */
PetscErrorCode TGPiecewiseBroadcast(MPI_Comm comm, TGPiecewise *piecewise);

/* A grid that divides each cell into `per_cell` intervals. */
TGGrid TGGridOnCells(const TGCells *cells, PetscInt per_cell, TGKernel kernel);

static inline TGGrid TGPiecewiseGrid(const TGPiecewise *piecewise, TGKernel kernel)
{
  return TGGridOnCells(&piecewise->cells, piecewise->per_cell, kernel);
}

/* Any of the results may be NULL. */
void TGPiecewiseEvaluate(const TGPiecewise *piecewise, TGPoint point, PetscReal *u, PetscReal *du);

/* Takes over the polynomials, and leaves them empty. */
PetscErrorCode TGPiecewiseCreateFunction(MPI_Comm comm, TGPiecewise *piecewise, TGFunction **function);

#endif
