/* The engine's first spline, on its interval. */
#ifndef TG_METHODS_COLLOCATION_STRATEGY_START_H
#define TG_METHODS_COLLOCATION_STRATEGY_START_H

#include "methods/collocation/adapt/engine.h"

/* A function that is not given starts as the polynomial of polynomial.h. */
typedef struct {
  const TGFunction *given; /* a guess or an earlier answer; may be NULL */
  PetscInt          cells; /* to begin with, if that is more than usual */
  bool              by_values;
  bool              stays_near; /* continuation first tries it on equations that are but little eased */
  bool              bent;       /* it sags between its conditions, where it would be flat */
  PetscReal         lift;       /* is added to the user's functions */
  bool              reduced;    /* each point moves to a stable root of the equation without its derivatives */
} TGStartRule;

/* With no grading; only to learn sizes and signs from. */
PetscErrorCode TGRoughStart(TGEngine *engine, TGStartRule rule);

/* A reduced start fails the attempt where there is none. */
PetscErrorCode TGSeededStart(TGEngine *engine, TGStartRule rule, PetscReal tol);

/* By how much each equation's lower terms outweigh its tops, over the whole interval; at least 1. Returns the largest.
 */
PetscErrorCode TGStiffness(TGEngine *engine, PetscReal stiffnesses[], PetscReal *largest);

#endif
