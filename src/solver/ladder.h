/* The paper's algorithms: Newton's method on the first level, and one linear step on each of the others. */
#ifndef TG_SOLVER_LADDER_H
#define TG_SOLVER_LADDER_H

#include "solver/field.h"
#include "solver/solver.h"

/* Collective. Unless the run fails, gives the last level and a sketch of the first. */
PetscErrorCode TGLadderSolve(const TGRun *run, const TGPlan *plan, TGStart start, TGField **last, TGPolyline *sketch);

#endif
