/* The ways from a start to a solution on the engine's interval. Each fails the attempt, or leaves the solution in the
   engine's spline, and the answer as its best. */
#ifndef TG_METHODS_COLLOCATION_STRATEGY_PATHS_H
#define TG_METHODS_COLLOCATION_STRATEGY_PATHS_H

#include "methods/collocation/strategy/start.h"

typedef PetscErrorCode TGPathFn(TGEngine *engine, TGStartRule start);

/* continuation.c: from equations whose tops are large enough to rule, or whose corners and jumps are well rounded. */
TGPathFn TGContinueInTops, TGContinueInWidths;

/* After a check of rounded equations: adds the rounding's error to the best estimate, and fails the attempt if it
 * shows. */
void TGAddRoundingError(TGEngine *engine);

/* Where it does, rounds less until it no longer shows. The best answer gets no worse. */
PetscErrorCode TGSharpen(TGEngine *engine);

/* The widths of corners and jumps start as this part of the tolerance. */
#define TG_FINAL_ROUNDING 1e-2

/* march.c: by implicit steps in time, to a stable steady state. */
TGPathFn TGMarch;

/* Whether the equations have a corner, a jump or a pole at zero, or all but there, seen from one side of it. The other
   functions are taken from the engine's spline. */
bool TGIsRoughAtZero(TGEngine *engine, PetscInt function, PetscReal sign);

/* The rest follow a check, and are about the engine's halved spline. */

/* Whether it is known to be an unstable steady state. That is known only for one equation of second order. */
bool TGIsUnstable(TGEngine *engine);

/* Whether a function has left the side of zero that is given, and does so though no source pushes it from zero. */
bool TGHasLeftSide(TGEngine *engine, PetscInt function, PetscReal sign);
bool TGSourcesKeepSide(TGEngine *engine, PetscInt function, PetscReal sign);

#endif
