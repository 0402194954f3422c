#include "methods/twogrid/step/step.h"

#include "methods/twogrid/step/check.h"
#include "methods/twogrid/step/further.h"
#include "methods/twogrid/step/linear.h"
#include "methods/twogrid/step/stored.h"
#include "methods/twogrid/step/stream.h"

static PetscErrorCode SolveStored(const TGRun *run, TGField *field, TGLevelRecord *level)
{
  TGNaNSite      site  = {0};
  PetscErrorCode error = PETSC_SUCCESS;
  TGStoredSystem system;

  PetscFunctionBegin;
  PetscCall(TGStoredSystemCreate(field, &system));
  PetscCall(TGStoredSystemAssemble(run, field, PETSC_FALSE, system, &site));
  PetscCall(TGFailOnNaN(run, site, level));
  if (!TGFailed(run))
    error = TGLinearSolve(
        run,
        (TGLinearSystem){&field->grid, 1, system.matrix, system.rhs, TGFieldCorrections(field, field->owned.first)},
        level);
  PetscCall(TGStoredSystemDestroy(&system));
  PetscCall(error);
  if (!TGFailed(run)) PetscCall(TGFieldShare(field, field->owned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CorrectAndCheck(const TGRun *run, const TGField *coarse, const PetscReal values[],
                                      PetscBool streamed, TGLevelRecord *level, TGField *fine)
{
  PetscFunctionBegin;
  PetscCall(TGInterpolantCreate(coarse->scheme, &coarse->grid, values, &fine->grid, &fine->base));
  PetscCall((streamed ? TGStreamSolve : SolveStored)(run, fine, level));
  if (!TGFailed(run)) PetscCall(TGCheckStep(run, coarse, values, fine, level));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGLinearStep(const TGRun *run, const TGField *coarse, const TGGrid *grid, PetscBool streamed,
                            TGLevelRecord *level, TGField **fine)
{
  PetscReal *values;

  PetscFunctionBegin;
  PetscCall(TGFieldCreate(run->comm, coarse->scheme, grid, fine));
  PetscCall(TGFieldGather(coarse, &values));
  const PetscErrorCode error = CorrectAndCheck(run, coarse, values, streamed, level, *fine);
  PetscCall(PetscFree(values));
  PetscCall(error);
  if (!TGFailed(run) && coarse->scheme->equation->convection.is_nonlinear_in_du)
    PetscCall(TGFurtherStep(run, level, fine));
  PetscFunctionReturn(PETSC_SUCCESS);
}
