/* Solving to a tolerance: build a tower on the cells, estimate its error, cut the cells that fall short, and repeat.

   The levels are small, so the first rank does the work, and the answer does not depend on the number of ranks. */
#ifndef TG_METHODS_TWOGRID_ADAPT_TOLERANCE_H
#define TG_METHODS_TWOGRID_ADAPT_TOLERANCE_H

#include "api/solver.h"
#include "methods/twogrid/piecewise.h"

/* Collective. Gives the best answer found, and a sketch of it, even where the run fails for missing the tolerance. */
PetscErrorCode TGSolveToTolerance(const TGRun *run, const TGPlan *plan, TGStart start, TGPiecewise *answer,
                                  TGPolyline *sketch);

/* Collective. Unless the run fails, gives an adaptive mesh for the plan's levels, and a start for Newton's method. */
PetscErrorCode TGAdaptMesh(const TGRun *run, const TGPlan *plan, TGStart start, TGCells *cells, TGPolyline *sketch);

#endif
