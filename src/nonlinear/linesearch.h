/* The "natural" line search, after Deuflhard: it damps Newton's step until the next correction, made with the same
   Jacobian, is shorter than this one. The norm of the residual would serve badly: the layers' rows weigh almost nothing
   in it, and on a fine mesh it reaches round-off long before the solution does.

   A step x <- x - t d, with d = J^-1 F(x), is taken if |J^-1 F(x - t d)| <= (1 - t/4) |d|. See P. Deuflhard, Newton
   Methods for Nonlinear Problems (Springer, 2004), chapter 3. */
#ifndef TG_NONLINEAR_LINESEARCH_H
#define TG_NONLINEAR_LINESEARCH_H

#include <math.h>
#include <petscsnes.h>
#include <stdbool.h>

#include "base/compat.h"

#define TG_LINESEARCH_NATURAL "natural"

PetscErrorCode TGLineSearchRegister(void);

typedef struct {
  PetscReal least;
  PetscBool is_bold; /* the least damped step is taken, if the residual is defined there */
  /* Relative to the solution. It may be NULL, for the 2-norm. */
  PetscErrorCode (*norm)(void *data, Vec correction, PetscReal *norm);
  void *data;

  /* Of the last step. The next correction is NULL, with a norm of 0, if it was not needed. */
  PetscReal taken, next_norm;
  Vec       next;
} TGDamping;

/* Enough halvings to bring any step that is not absurd back to where the linearisation holds. */
#define TG_LEAST_DAMPING 1e-10

/* The line search borrows `damping`, if it is the natural one. */
PetscErrorCode TGLineSearchSetDamping(SNESLineSearch search, TGDamping *damping, PetscBool *is_natural);

/* Whether a step could be the round-off of an f whose terms are far larger than u, as those of exp(u) - 1 can be. The
   norms are over `count` unknowns. */
static inline bool TGStepMayBeNoise(PetscReal step_norm, PetscReal solution_norm, PetscInt64 count)
{
  /* The noise of terms of size 1, with room to spare; and a step that still leaves the solution some digits. */
  const PetscReal most_noise = 1e-13, most_share = 1e-4;

  return step_norm <= most_share * solution_norm && step_norm <= most_noise * sqrt((PetscReal)count);
}

#endif
