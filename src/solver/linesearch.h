/* The "natural" line search, after Deuflhard: it damps Newton's step until the next correction, made with the same
   Jacobian, is shorter than this one. The norm of the residual would serve badly: the layers' rows weigh almost nothing
   in it, and on a fine mesh it reaches round-off long before the solution does. */
#ifndef TG_SOLVER_LINESEARCH_H
#define TG_SOLVER_LINESEARCH_H

#include <petscsnes.h>

#include "base/compat.h"

#define TG_LINESEARCH_NATURAL "natural"

PetscErrorCode TGLineSearchRegister(void);

#endif
