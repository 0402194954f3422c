/* PETSc's pipelcg restarts after a breakdown without counting an iteration or calling a test. So one in the first
   iteration, which an exact PC invites, repeats for ever. Only the PC is called meanwhile, so the count is kept there.
 */
#ifndef TG_NONLINEAR_WATCHDOG_H
#define TG_NONLINEAR_WATCHDOG_H

#include <petscksp.h>

#include "base/compat.h"

typedef struct {
  KSP ksp;
  PetscErrorCode (*apply)(PC pc, Vec rhs, Vec x); /* the PC's own */
  PetscInt iteration, applications;
} TGWatchdog;

/* Collective; after the options are read. It leaves other types of KSP alone. `watchdog` must outlive the solves. */
PetscErrorCode TGWatchKSP(KSP ksp, TGWatchdog *watchdog);

#endif
