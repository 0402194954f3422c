#include "nonlinear/watchdog.h"

#include <petsc/private/kspimpl.h>
#include <petsc/private/pcimpl.h>

/* In one iteration. Filling the pipeline takes as many as it is deep. */
enum { MOST_APPLICATIONS = 100 };

static const char key[] = "TGWatchdog";

static PetscErrorCode ApplyAndCount(PC pc, Vec rhs, Vec x)
{
  PetscObject container;
  void       *pointer;

  PetscFunctionBegin;
  PetscCall(PetscObjectQuery((PetscObject)pc, key, &container));
  PetscCall(PetscContainerGetPointer((PetscContainer)container, &pointer));
  TGWatchdog *watchdog = pointer;
  if (watchdog->iteration != watchdog->ksp->its) watchdog->applications = 0;
  watchdog->iteration = watchdog->ksp->its;
  if (++watchdog->applications > MOST_APPLICATIONS) {
    watchdog->ksp->reason  = KSP_DIVERGED_BREAKDOWN;
    watchdog->applications = 0;
  }
  PetscCall(watchdog->apply(pc, rhs, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGWatchKSP(KSP ksp, TGWatchdog *watchdog)
{
  PetscContainer container;
  PetscBool      may_stall;
  PC             pc;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPPIPELCG, &may_stall));
  PetscCall(KSPGetPC(ksp, &pc));
  if (!may_stall || !pc->ops->apply) PetscFunctionReturn(PETSC_SUCCESS);
  *watchdog = (TGWatchdog){.ksp = ksp, .apply = pc->ops->apply};
  PetscCall(PetscContainerCreate(PetscObjectComm((PetscObject)pc), &container));
  PetscCall(PetscContainerSetPointer(container, watchdog));
  PetscCall(PetscObjectCompose((PetscObject)pc, key, (PetscObject)container));
  PetscCall(PetscContainerDestroy(&container));
  pc->ops->apply = ApplyAndCount;
  PetscFunctionReturn(PETSC_SUCCESS);
}
