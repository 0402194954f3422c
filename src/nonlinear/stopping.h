/* When Newton's method, or another SNES, has converged. */
#ifndef TG_NONLINEAR_STOPPING_H
#define TG_NONLINEAR_STOPPING_H

#include "nonlinear/nonlinear.h"

/* On the size of the step, relative to the solution. Convergence is quadratic, so what is left is then round-off. */
#define TG_STEP_TOLERANCE 1e-10

/* The SNES's test. Its context is the TGNonlinear. */
PetscErrorCode TGTestConvergence(SNES snes, PetscInt iteration, PetscReal x_norm, PetscReal step_norm, PetscReal f_norm,
                                 SNESConvergedReason *reason, void *context);

/* Collective. Sets solver_error, and changes the reason where an exact correction does not bear it out. */
PetscErrorCode TGVerifyOutcome(TGNonlinear *nonlinear, TGNonlinearResult *result);

#endif
