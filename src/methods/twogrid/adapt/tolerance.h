/* Solving to a tolerance: build a tower on the cells, estimate its error, cut the cells that fall short, and repeat.

   The levels are small, so the first rank does the work, and the answer does not depend on the number of ranks. */
#ifndef TG_METHODS_TWOGRID_ADAPT_TOLERANCE_H
#define TG_METHODS_TWOGRID_ADAPT_TOLERANCE_H

#include "methods/twogrid/plan.h"

extern const TGMethod TGMethod_Extrapolation;

/* Collective. Unless the run fails, gives an adaptive mesh for the plan's levels, and a start for Newton's method. */
PetscErrorCode TGAdaptMesh(const TGRun *run, const TGPlan *plan, TGScheme *scheme, const TGGrading *grading,
                           TGCells *cells, TGFunction **sketch);

#endif
