/* The one driver of a SNES: damped Newton's method by default, or whatever PETSc's options ask for.

   An option changes only what it names. Every solver gets the system's admissible states and its stopping test, and one
   other than tg's own is believed only as far as an exact correction bears it out. */
#ifndef TG_NONLINEAR_NONLINEAR_H
#define TG_NONLINEAR_NONLINEAR_H

#include "nonlinear/system.h"

typedef struct TGNonlinear TGNonlinear;

typedef struct {
  SNESConvergedReason reason;
  PetscInt            iterations, linear_iterations;
  /* The size of one exact correction at the end, in the system's norm or else the maximum norm. It is a NaN where no
     option has changed the solver or its tolerances. */
  PetscReal solver_error;
  /* A solver or a limit of the user's choice ran out of iterations, which another start would not mend. */
  PetscBool is_exhausted;
} TGNonlinearResult;

/* All are collective. The options are those under `prefix`, which may be NULL; they must not change meanwhile. */
PetscErrorCode TGNonlinearCreate(MPI_Comm comm, const char prefix[], TGNonlinear **nonlinear);
PetscErrorCode TGNonlinearDestroy(TGNonlinear **nonlinear);

/* Solves from the system's x. `limits` are for this solve, and NULL means the usual ones. Any system may follow any
   other, but a new x or Jacobian costs new work vectors. Divergence is a reason, and no error. */
PetscErrorCode TGNonlinearSolve(TGNonlinear *nonlinear, const TGDiscreteSystem *system, const TGNewtonLimits *limits,
                                TGNonlinearResult *result);

/* Not collective. */
const TGNonlinearChoice *TGNonlinearChoiceOf(const TGNonlinear *nonlinear);
/* Not collective; after a solve. Whether the steps were those of tg's own Newton's method, with exact Jacobians. */
PetscBool TGNonlinearIsPlain(const TGNonlinear *nonlinear);

#endif
