/* Solves the collocation equations on the engine's mesh, from its spline.

   As in the two-grid algorithms, a mesh that refines a solved one gets a linear step, and the SNES only if that is not
   enough. A correction is measured by the values of the functions and constants, each over its own size. */
#ifndef TG_METHODS_COLLOCATION_ADAPT_NEWTON_H
#define TG_METHODS_COLLOCATION_ADAPT_NEWTON_H

#include "methods/collocation/adapt/engine.h"
#include "nonlinear/system.h"

typedef struct {
  TGNewtonLimits limits;
  PetscReal      tolerance;    /* on the next correction */
  PetscReal      goal;         /* further steps with the same factors go on to this, while each gains a digit */
  PetscReal      watched_tail; /* if positive, it stops once a tail above this is the larger error */
  bool           is_near;      /* the spline solves the equations on a coarser mesh */
  bool           is_thorough;  /* corrections are measured by the derivatives too, and where they are largest */
  bool           is_usual;     /* -snes_max_it may raise the limit, and not only lower it */
} TGNewtonTask;

typedef struct {
  PetscInt  iterations;
  PetscReal left;       /* about what is left unsolved */
  PetscReal early_tail; /* if positive, it stopped for tails above this */
} TGNewtonOutcome;

PetscErrorCode TGNewtonCreate(TGEngine *engine, TGNewton **newton);
PetscErrorCode TGNewtonDestroy(TGNewton **newton);

/* Unless it fails the attempt, it leaves the engine's system factored. The sizes must be those of the spline. */
PetscErrorCode TGNewtonSolve(TGEngine *engine, const TGNewtonTask *task, TGNewtonOutcome *outcome);

/* The same, where one mode is nearly free, as a shock's place is: see pinned.c. */
PetscErrorCode TGNewtonPinned(TGEngine *engine, const TGNewtonTask *task, TGNewtonOutcome *outcome);

/* Whether the solution has a pole of the equations between two of its points; if so the attempt fails. */
void TGRejectPoles(TGEngine *engine, const TGSpline *spline);

#endif
