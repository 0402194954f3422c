/* A system's linear step. A level is a list of fields, one for each function. */
#ifndef TG_METHODS_TWOGRID_SYSTEMS_STEP_H
#define TG_METHODS_TWOGRID_SYSTEMS_STEP_H

#include <petscmat.h>

#include "methods/twogrid/field.h"
#include "methods/twogrid/scheme/failure.h"
#include "methods/twogrid/systems/scheme.h"

/* Collective. As TGLinearStep(). */
PetscErrorCode TGSystemStep(const TGRun *run, const TGField *coarse, const TGGrid *grid, PetscBool streamed,
                            TGLevelRecord *level, TGField **fine);

/* Collective. Makes fields whose bases interpolate `coarse`. */
PetscErrorCode TGSystemInterpolate(const TGField *coarse, const TGGrid *grid, TGField **fine);

/* Collective. Corrects stored fields, or corrects them `again`: by the run's KSP, or exactly if there is no level. Adds
   this rank's part of each function's correction to `sizes`, which may be NULL. */
PetscErrorCode TGSystemCorrect(const TGRun *run, TGField *fields, bool again, TGLevelRecord *level, TGMaximum sizes[]);

/* Collective. Solves for the rhs of a block matrix with the run's KSP, and leaves x in its place. Row i is that of node
   i * stride. */
PetscErrorCode TGSystemLinearSolve(const TGRun *run, const TGGrid *grid, TGIndex stride, Mat matrix,
                                   TGLevelRecord *level);

/* Not collective. Places the block on a piece, with y at the bases; and then adds stored corrections. */
void TGSystemLoadBases(const TGField *fields, TGRange piece);
void TGSystemAddCorrections(const TGField *fields);

#endif
