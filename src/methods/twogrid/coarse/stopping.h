/* When Newton's method, or another SNES, has converged. */
#ifndef TG_METHODS_TWOGRID_COARSE_STOPPING_H
#define TG_METHODS_TWOGRID_COARSE_STOPPING_H

#include "methods/twogrid/coarse/newton.h"

/* On the size of the step, relative to the solution. Convergence is quadratic, so what is left is then round-off. */
#define TG_STEP_TOLERANCE 1e-10

/* The SNES's test. Its context is the TGNewton. */
PetscErrorCode TGTestConvergence(SNES snes, PetscInt iteration, PetscReal y_norm, PetscReal step_norm, PetscReal f_norm,
                                 SNESConvergedReason *reason, void *context);

/* Collective. A solver of the user's choice is believed only as far as an exact correction bears it out. */
PetscErrorCode TGJudgeChosenSolver(TGNewton *newton, TGLevelRecord *level, SNESConvergedReason *reason);

#endif
