/* The inside of a TGNonlinear, for the files of this folder. */
#ifndef TG_NONLINEAR_DRIVER_H
#define TG_NONLINEAR_DRIVER_H

#include "nonlinear/linesearch.h"
#include "nonlinear/nonlinear.h"
#include "nonlinear/watchdog.h"

struct TGNonlinear {
  MPI_Comm          comm;
  TGPrefix          prefix;
  TGNonlinearChoice choice;

  TGDiscreteSystem system; /* of the solve in hand, or the last; its x and Jacobian are referenced */
  SNES             snes;
  Mat              entries; /* the Jacobian as an AIJ matrix, if the solver needs one */
  TGWatchdog       watchdog;
  TGDamping        damping;
  PetscBool        is_plain;
  PetscBool        is_default; /* it is plain, and has tg's tolerances too */
  PetscInt         chosen_max_iterations;

  /* For the stopping test. */
  Vec       exact, ahead; /* an exact correction, and a state that such corrections lead to; made when first needed */
  PetscReal start_norm, last_step_norm;
  PetscReal last_rival_step; /* the largest that rivalled its own unknown, in the last step if that was small */
};

/* Makes the SNES for the system, or fits it to a new x and Jacobian. */
PetscErrorCode TGNonlinearBind(TGNonlinear *nonlinear, const TGDiscreteSystem *system);

#endif
