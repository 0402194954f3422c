/* The linear step: one Newton correction on a fine mesh, from the interpolant of the level before. */
#ifndef TG_METHODS_TWOGRID_STEP_STEP_H
#define TG_METHODS_TWOGRID_STEP_STEP_H

#include "methods/twogrid/field.h"
#include "methods/twogrid/scheme/failure.h"

/* Collective. `coarse` is stored. The caller destroys the new field, even after an error. */
PetscErrorCode TGLinearStep(const TGRun *run, const TGField *coarse, const TGGrid *grid, PetscBool streamed,
                            TGLevelRecord *level, TGField **fine);

#endif
