/* A second linear step on the same level, for an equation that is nonlinear in u'.

   The interpolant's slope is only of first order, so there the first step leaves an error as large as the one that it
   removed. That error is smooth, and the second step squares it. */
#ifndef TG_METHODS_TWOGRID_STEP_FURTHER_H
#define TG_METHODS_TWOGRID_STEP_FURTHER_H

#include "base/run.h"
#include "methods/twogrid/field.h"

/* Collective. For a field that has taken its first step. A streamed one is replaced by a field that owns it. */
PetscErrorCode TGFurtherStep(const TGRun *run, TGLevelRecord *level, TGField **field);

#endif
