/* The "natural" line search, after Deuflhard: it damps Newton's step until the next correction, made with the same
   Jacobian, is shorter than this one. The norm of the residual would serve badly: the layers' rows weigh almost nothing
   in it, and on a fine mesh it reaches round-off long before the solution does. */
#ifndef TG_NONLINEAR_LINESEARCH_H
#define TG_NONLINEAR_LINESEARCH_H

#include <math.h>
#include <petscsnes.h>
#include <stdbool.h>

#include "base/compat.h"

#define TG_LINESEARCH_NATURAL "natural"

PetscErrorCode TGLineSearchRegister(void);

/* Whether a step could be the round-off of an f whose terms are far larger than u, as those of exp(u) - 1 can be. The
   norms are over `count` nodes. */
static inline bool TGStepMayBeNoise(PetscReal step_norm, PetscReal solution_norm, PetscInt64 count)
{
  return step_norm <= 1e-4 * solution_norm && step_norm <= 1e-13 * sqrt((PetscReal)count);
}

#endif
