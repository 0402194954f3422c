/* PETSc's factorisations take a pivot below 2e-14 for zero, whatever the units. Those within another PC are made only
   during the solve, so options alone can reach them. */
#ifndef TG_NONLINEAR_PIVOTS_H
#define TG_NONLINEAR_PIVOTS_H

#include <petscksp.h>

/* Not collective. Sets, or takes back, options by which only zero is a zero pivot in the solvers that a PC of this
   prefix and type makes. The user's own thresholds are left alone. */
PetscErrorCode TGAllowInnerPivots(const char prefix[], const char pc_type[], PetscBool allow);

#endif
