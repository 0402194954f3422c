#include "nonlinear/linesearch.h"

#include <math.h>
#include <petsc/private/linesearchimpl.h>

/* Below this, relative to the solution, a step is taken whole: the next may be mere round-off. */
static const PetscReal safe_step = 1e-8;

static PetscErrorCode Norm(const TGDamping *rule, Vec correction, PetscReal *norm)
{
  return rule->norm ? rule->norm(rule->data, correction, norm) : VecNorm(correction, NORM_2, norm);
}

static PetscErrorCode SolutionNorm(const TGDamping *rule, Vec x, PetscReal *norm)
{
  *norm = 1;
  return rule->norm ? PETSC_SUCCESS : VecNorm(x, NORM_2, norm);
}

static PetscErrorCode MakeNextCorrection(SNESLineSearch search, TGDamping *rule, Vec residual)
{
  KSP ksp;

  PetscFunctionBegin;
  rule->next = search->work[0];
  PetscCall(SNESGetKSP(search->snes, &ksp));
  PetscCall(KSPSolve(ksp, residual, rule->next));
  PetscCall(Norm(rule, rule->next, &rule->next_norm));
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
  TGDamping  usual = {.least = TG_LEAST_DAMPING};
  TGDamping *rule  = search->data ? search->data : &usual;
  Vec        x, f, step, trial, trial_f;
  PetscReal  x_norm, f_norm, step_norm, damping = search->damping;
  PetscInt   size;

  PetscFunctionBegin;
  PetscCall(SNESLineSearchGetVecs(search, &x, &f, &step, &trial, &trial_f));
  PetscCall(SolutionNorm(rule, x, &x_norm));
  PetscCall(Norm(rule, step, &step_norm));
  PetscCall(VecGetSize(x, &size));
  PetscCall(SNESLineSearchSetReason(search, SNES_LINESEARCH_FAILED_REDUCT));
  const bool is_safe = step_norm <= safe_step * x_norm || (!rule->norm && TGStepMayBeNoise(step_norm, x_norm, size));
  while (isfinite(step_norm) && damping >= rule->least) {
    PetscCall(VecWAXPY(trial, -damping, step, x));
    PetscCall(SNESComputeFunction(search->snes, trial, trial_f));
    PetscCall(VecNorm(trial_f, NORM_2, &f_norm));
    rule->next      = NULL;
    rule->next_norm = isfinite(f_norm) ? 0 : NAN;
    if (isfinite(f_norm) && (!is_safe || rule->norm)) PetscCall(MakeNextCorrection(search, rule, trial_f));
    PetscCall(Monitor(search, damping, rule->next_norm / step_norm));
    const bool is_forced = is_safe || (rule->is_bold && damping / 2 < rule->least);
    if (is_forced ? isfinite(rule->next_norm) : rule->next_norm <= (1 - damping / 4) * step_norm) {
      PetscCall(VecCopy(trial, x));
      PetscCall(VecCopy(trial_f, f));
      PetscCall(SolutionNorm(rule, x, &x_norm));
      PetscCall(SNESLineSearchSetLambda(search, damping));
      PetscCall(SNESLineSearchSetReason(search, SNES_LINESEARCH_SUCCEEDED));
      search->fnorm = f_norm;
      rule->taken   = damping;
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
  search->data       = NULL;
  search->ops->apply = SNESLineSearchApply_Natural;
  search->ops->setup = SNESLineSearchSetUp_Natural;
  return PETSC_SUCCESS;
}

PetscErrorCode TGLineSearchRegister(void)
{
  return SNESLineSearchRegister(TG_LINESEARCH_NATURAL, SNESLineSearchCreate_Natural);
}

PetscErrorCode TGLineSearchSetDamping(SNESLineSearch search, TGDamping *damping, PetscBool *is_natural)
{
  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)search, TG_LINESEARCH_NATURAL, is_natural));
  if (*is_natural) search->data = damping;
  PetscFunctionReturn(PETSC_SUCCESS);
}
