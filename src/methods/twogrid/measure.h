/* A level's error. It is measured once the level is solved, and nothing depends on it. */
#ifndef TG_METHODS_TWOGRID_MEASURE_H
#define TG_METHODS_TWOGRID_MEASURE_H

#include "methods/twogrid/field.h"
#include "methods/twogrid/scheme/failure.h"

/* Collective. Sets the level's layer_percent and, given an exact solution, its errors. */
PetscErrorCode TGMeasureLevel(const TGRun *run, const TGGrid *coarse, const TGField *field, TGLevelRecord *level);

/* Not collective. Gives u less the exact solution, at the rows of the scheme's block. Both arrays are padded. */
void TGBlockErrors(TGScheme *scheme, const PetscReal u[], PetscReal errors[]);

/* Collective. The maximum over the ranks, with a warning if the exact solution was not finite somewhere. */
PetscErrorCode TGFinishMeasure(const TGRun *run, TGMaximum local, PetscReal *error);

/* Collective. The largest difference from the solution on the bisected mesh, and the largest |u|. */
PetscErrorCode TGMeasureDoubleMesh(const TGField *field, const TGField *bisected, PetscReal *difference,
                                   PetscReal *size);

#endif
