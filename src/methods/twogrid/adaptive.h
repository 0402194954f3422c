/* -mesh_type adaptive, for the paper's algorithms: a mesh made from the answer to a tolerance. */
#ifndef TG_METHODS_TWOGRID_ADAPTIVE_H
#define TG_METHODS_TWOGRID_ADAPTIVE_H

#include "methods/twogrid/plan.h"

/* Collective. Unless the run fails, gives the cells that the plan's levels divide, and that answer as a start. The
   caller destroys both, even after an error. */
PetscErrorCode TGAdaptMesh(const TGRun *run, const TGPlan *plan, TGCells *cells, TGFunction **start);

#endif
