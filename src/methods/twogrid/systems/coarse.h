/* A system's coarse level, as a discrete system on a DMDA with a degree of freedom for each function. */
#ifndef TG_METHODS_TWOGRID_SYSTEMS_COARSE_H
#define TG_METHODS_TWOGRID_SYSTEMS_COARSE_H

#include "methods/twogrid/coarse/start.h"
#include "methods/twogrid/field.h"
#include "methods/twogrid/scheme/failure.h"

/* Collective on the run's ranks, each of which must have a node. Sets the nodes `set` of the fields: to the solution,
   or to the start if the run fails. */
PetscErrorCode TGSystemSolveCoarse(const TGRun *run, TGStart start, TGLevelRecord *level, TGField *fields,
                                   TGRange *set);

#endif
