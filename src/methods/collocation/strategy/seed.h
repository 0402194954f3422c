/* The first cells: graded from each end and each mark, for every layer that the equations or their data have there. */
#ifndef TG_METHODS_COLLOCATION_STRATEGY_SEED_H
#define TG_METHODS_COLLOCATION_STRATEGY_SEED_H

#include "methods/collocation/adapt/engine.h"

/* Both cut the engine's spline, whose values they freeze. A mesh that misses a narrow source passes every other test,
   so the first is part of the promise; the second only saves rounds. `guess` is looked at like the data, and may be
   NULL. */
PetscErrorCode TGSeedForData(TGEngine *engine, const TGFunction *guess, PetscReal tol);
PetscErrorCode TGSeedForLayers(TGEngine *engine, PetscReal tol);

/* Evaluates a function's values at the batch's places, into the equations' other variables, by function. */
void TGEvaluateGiven(TGEngine *engine, const TGFunction *given, PetscInt count);

#endif
