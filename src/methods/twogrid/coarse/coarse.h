/* The nonlinear solve of the coarse level, and the checks on what it finds. */
#ifndef TG_METHODS_TWOGRID_COARSE_COARSE_H
#define TG_METHODS_TWOGRID_COARSE_COARSE_H

#include <petscvec.h>

#include "methods/twogrid/coarse/start.h"
#include "methods/twogrid/field.h"
#include "methods/twogrid/scheme/failure.h"

/* Collective. `level` is in the run's record. The caller destroys the new field, even after an error. */
PetscErrorCode TGCoarseSolve(const TGRun *run, TGScheme *scheme, const TGGrid *grid, TGStart start,
                             TGLevelRecord *level, TGField **field);

/* Collective. Warns if the SNES left more than the scheme's own error. */
PetscErrorCode TGWarnIfUnsolved(const TGRun *run, TGIndex intervals, Vec solution, PetscReal solver_error);

#endif
