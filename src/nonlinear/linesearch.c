#include "nonlinear/linesearch.h"

#include <math.h>
#include <petsc/private/linesearchimpl.h>

static const PetscReal least_damping = 1e-10;

/* Below this, relative to the solution, a step is taken whole: the next may be mere round-off. */
static const PetscReal safe_step = 1e-8;

static PetscErrorCode NextCorrectionNorm(SNESLineSearch search, Vec residual, PetscReal *norm)
{
  KSP ksp;

  PetscFunctionBegin;
  PetscCall(SNESGetKSP(search->snes, &ksp));
  PetscCall(KSPSolve(ksp, residual, search->work[0]));
  PetscCall(VecNorm(search->work[0], NORM_2, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Monitor(SNESLineSearch search, PetscReal damping, PetscReal ratio)
{
  PetscFunctionBegin;
  if (search->monitor)
    PetscCall(PetscViewerASCIIPrintf(search->monitor, "    Line search: lambda %g, next correction %g of this one\n",
                                     damping, ratio));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SNESLineSearchApply_Natural(SNESLineSearch search)
{
  Vec       x, f, step, trial, trial_f;
  PetscReal x_norm, f_norm, step_norm, damping = search->damping;
  PetscInt  size;

  PetscFunctionBegin;
  PetscCall(SNESLineSearchGetVecs(search, &x, &f, &step, &trial, &trial_f));
  PetscCall(VecNorm(x, NORM_2, &x_norm));
  PetscCall(VecNorm(step, NORM_2, &step_norm));
  PetscCall(VecGetSize(x, &size));
  PetscCall(SNESLineSearchSetReason(search, SNES_LINESEARCH_FAILED_REDUCT));
  while (isfinite(step_norm) && damping >= least_damping) {
    PetscReal next_norm = 0;

    PetscCall(VecWAXPY(trial, -damping, step, x));
    PetscCall(SNESComputeFunction(search->snes, trial, trial_f));
    PetscCall(VecNorm(trial_f, NORM_2, &f_norm));
    if (!isfinite(f_norm)) next_norm = NAN;
    else if (step_norm > safe_step * x_norm && !TGStepMayBeNoise(step_norm, x_norm, size))
      PetscCall(NextCorrectionNorm(search, trial_f, &next_norm));
    PetscCall(Monitor(search, damping, next_norm / step_norm));
    if (next_norm <= (1 - damping / 4) * step_norm) {
      PetscCall(VecCopy(trial, x));
      PetscCall(VecCopy(trial_f, f));
      PetscCall(VecNorm(x, NORM_2, &x_norm));
      PetscCall(SNESLineSearchSetLambda(search, damping));
      PetscCall(SNESLineSearchSetReason(search, SNES_LINESEARCH_SUCCEEDED));
      search->fnorm = f_norm;
      break;
    }
    damping /= 2;
  }
  /* The whole step, not the damped one, says how far the solution is. */
  PetscCall(SNESLineSearchSetNorms(search, x_norm, search->fnorm, step_norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SNESLineSearchSetUp_Natural(SNESLineSearch search)
{
  search->nwork = 1; /* which PETSc needs, to free the vector, and does not always set */
  return SNESLineSearchSetWorkVecs(search, 1);
}

static PetscErrorCode SNESLineSearchCreate_Natural(SNESLineSearch search)
{
  search->ops->apply = SNESLineSearchApply_Natural;
  search->ops->setup = SNESLineSearchSetUp_Natural;
  return PETSC_SUCCESS;
}

PetscErrorCode TGLineSearchRegister(void)
{
  return SNESLineSearchRegister(TG_LINESEARCH_NATURAL, SNESLineSearchCreate_Natural);
}
