/* Solves on the engine's mesh, cuts the cells whose tails are too large, and repeats until the check is passed. */
#ifndef TG_METHODS_COLLOCATION_ADAPT_ADAPT_H
#define TG_METHODS_COLLOCATION_ADAPT_ADAPT_H

#include "methods/collocation/adapt/newton.h"

typedef struct {
  PetscReal      tol;
  PetscReal      target, loosest_target; /* for the tails; it is left as the next solve should have it */
  bool           final;                  /* the promise is at stake, so each check is offered as the best answer */
  bool           is_thorough;            /* Newton's method must converge in the derivatives too */
  PetscInt       rounds;
  TGNewtonLimits limits;

  PetscInt first_iterations; /* set to Newton's on the first mesh */
} TGAdaptation;

/* For the answer itself, from a start that may be far from it. */
TGAdaptation TGFinalAdaptation(PetscReal tol);

/* For a step on the way, which must converge quickly or be shortened. */
TGAdaptation TGPassingAdaptation(PetscReal tol);

/* Fails the attempt, or leaves the solution in the engine's spline. */
PetscErrorCode TGAdapt(TGEngine *engine, TGAdaptation *adaptation);

#endif
