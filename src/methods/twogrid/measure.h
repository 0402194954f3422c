/* A level's error. It is measured once the level is solved, and nothing depends on it. */
#ifndef TG_METHODS_TWOGRID_MEASURE_H
#define TG_METHODS_TWOGRID_MEASURE_H

#include "methods/twogrid/field.h"
#include "methods/twogrid/scheme/failure.h"

/* Collective. Sets the level's layer_percent and, if the run has an observer, its errors. */
PetscErrorCode TGMeasureLevel(const TGRun *run, const TGGrid *coarse, const TGField *field, TGLevelRecord *level);

/* Collective. The largest difference from the solution on the bisected mesh, and the largest |u|. */
PetscErrorCode TGMeasureDoubleMesh(const TGField *field, const TGField *bisected, PetscReal *difference,
                                   PetscReal *size);

#endif
