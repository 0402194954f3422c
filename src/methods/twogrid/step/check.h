/* Whether a linear step can be believed, checked with no exact solution. */
#ifndef TG_METHODS_TWOGRID_STEP_CHECK_H
#define TG_METHODS_TWOGRID_STEP_CHECK_H

#include "methods/twogrid/field.h"
#include "methods/twogrid/scheme/failure.h"

/* Collective. Warns, or fails the run. `values` are all those of `coarse`. */
PetscErrorCode TGCheckStep(const TGRun *run, const TGField *coarse, const PetscReal values[], const TGField *fine,
                           const TGLevelRecord *level);

#endif
