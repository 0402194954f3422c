/* The nonlinear solve of the coarse level, and the checks on what it finds. */
#ifndef TG_METHODS_TWOGRID_COARSE_COARSE_H
#define TG_METHODS_TWOGRID_COARSE_COARSE_H

#include "methods/twogrid/coarse/start.h"
#include "methods/twogrid/field.h"
#include "methods/twogrid/scheme/failure.h"

/* Collective. `level` is in the run's record. The caller destroys the new field, even after an error. */
PetscErrorCode TGCoarseSolve(const TGRun *run, TGScheme *scheme, const TGGrid *grid, TGStart start,
                             TGLevelRecord *level, TGField **field);

#endif
