/* The paper's algorithms: Newton's method on the first level, and one linear step on each of the others. */
#ifndef TG_METHODS_TWOGRID_LADDER_H
#define TG_METHODS_TWOGRID_LADDER_H

#include "api/solver.h"
#include "methods/twogrid/field.h"

/* Collective. Unless the run fails, gives the last level and a sketch of the first. */
PetscErrorCode TGLadderSolve(const TGRun *run, const TGPlan *plan, TGStart start, TGField **last, TGPolyline *sketch);

#endif
