#include "api/register.h"

#include <petscdm.h>
#include <petscsf.h>
#include <tg/tridiagonal.h>

#include "base/run.h"
#include "nonlinear/linesearch.h"

/* PETSc duplicates a communicator whenever no object holds it, which costs as much as a small solve. */
static MPI_Comm kept_self;

static PetscErrorCode ForgetRegistrations(void)
{
  TGLog.solver = 0;
  return PetscCommDestroy(&kept_self);
}

PetscErrorCode TGRegisterAll(void)
{
  PetscFunctionBegin;
  if (TGLog.solver) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGLogRegister());
  PetscCall(PetscCommDuplicate(PETSC_COMM_SELF, &kept_self, NULL));
  /* PETSc would do these in the first solve, and its time would then say little about the solver. */
  PetscCall(ISInitializePackage());
  PetscCall(PetscSFInitializePackage());
  PetscCall(VecInitializePackage());
  PetscCall(MatInitializePackage());
  PetscCall(DMInitializePackage());
  PetscCall(KSPInitializePackage());
  PetscCall(TGTridiagonalRegister());
  PetscCall(TGLineSearchRegister());
  PetscCall(PetscRegisterFinalize(ForgetRegistrations));
  PetscFunctionReturn(PETSC_SUCCESS);
}
