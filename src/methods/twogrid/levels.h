/* The paper's algorithms: Newton's method on the coarse level, and one linear step on each of the others. */
#ifndef TG_METHODS_TWOGRID_LEVELS_H
#define TG_METHODS_TWOGRID_LEVELS_H

#include "methods/twogrid/coarse/start.h"
#include "methods/twogrid/field.h"
#include "methods/twogrid/plan.h"

/* Collective. Unless the run fails, gives the last level, and the coarse one as a start for later. */
PetscErrorCode TGSolveLevels(const TGRun *run, const TGPlan *plan, TGScheme *scheme, const TGMeshRule *rule,
                             TGStart start, TGField **last, TGFunction **coarse);

#endif
