/* The test is on the step, since a smooth error on a fine mesh leaves almost no residual. A small step misleads in one
   way: beside a singularity of F, as that of 1/u at 0, the steps are tiny too. But there they rival the unknowns that
   they change, and they grow; the iterate is escaping from the singularity, and has not converged. */
#include "nonlinear/stopping.h"

#include <math.h>

#include "nonlinear/driver.h"

/* Relative to the solution: what rounding leaves in an exact correction. */
static const PetscReal round_off = 64 * PETSC_MACHINE_EPSILON;

/* A solution that is zero has no scale but the start's, so it counts as at least this part of that. */
static const PetscReal least_size = 1e-6;

/* A step rivals its unknown if it is this part of it. Escape from a pole of order p multiplies both by 1 + 1/p. */
static const PetscReal rival_share = 0.1, least_growth = 1.01;

/* Round-off can grow by chance, but not by this factor without a pause, and in so many steps. */
static const PetscReal sure_growth = 1e3;
enum { SURE_STEPS = 3 };

/* Relative to the solution. A larger correction needs no search for an escape, since solver_error shows it. */
static const PetscReal evident_error = 1e-3;

/* Sets nonlinear->exact, and gives its size, which is infinite if there is no correction. */
static PetscErrorCode CorrectExactly(TGNonlinear *nonlinear, Vec x, PetscReal *size)
{
  const TGSystemOps *ops      = nonlinear->system.ops;
  void              *data     = nonlinear->system.data;
  PetscBool          singular = PETSC_FALSE;
  Vec                residual;

  PetscFunctionBegin;
  if (!nonlinear->exact) PetscCall(VecDuplicate(x, &nonlinear->exact));
  if (ops->correct) PetscCall(ops->correct(data, x, nonlinear->exact, &singular));
  else {
    PetscCall(VecDuplicate(x, &residual));
    PetscErrorCode error = ops->residual(data, x, residual);
    if (!error) error = ops->jacobian(data, x);
    if (!error) error = ops->solve(data, residual, nonlinear->exact, &singular);
    PetscCall(VecDestroy(&residual));
    PetscCall(error);
  }
  *size = INFINITY;
  if (!singular) PetscCall(VecNorm(nonlinear->exact, NORM_1, size)); /* a maximum might pass over a NaN */
  if (!isfinite(*size)) *size = INFINITY;
  else if (ops->norm) PetscCall(ops->norm(data, nonlinear->exact, size));
  else PetscCall(VecNorm(nonlinear->exact, NORM_INFINITY, size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What the size of an exact correction is relative to. */
static PetscErrorCode GetScale(const TGNonlinear *nonlinear, Vec x, PetscReal *scale)
{
  *scale = 1;
  return nonlinear->system.ops->norm ? PETSC_SUCCESS : VecNorm(x, NORM_INFINITY, scale);
}

static PetscErrorCode GetLargestRival(MPI_Comm comm, Vec x, Vec step, PetscReal *largest)
{
  const PetscReal *values, *steps;
  PetscInt         count;

  PetscFunctionBegin;
  *largest = 0;
  PetscCall(VecGetLocalSize(x, &count));
  PetscCall(VecGetArrayRead(x, &values));
  PetscCall(VecGetArrayRead(step, &steps));
  for (PetscInt i = 0; i < count; i++) {
    if (fabs(steps[i]) > rival_share * fabs(values[i])) *largest = fmax(*largest, fabs(steps[i]));
  }
  PetscCall(VecRestoreArrayRead(step, &steps));
  PetscCall(VecRestoreArrayRead(x, &values));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, largest, 1, MPIU_REAL, MPI_MAX, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Newton's own steps show an escape at no cost. A wrong suspicion only adds an iteration. */
static PetscErrorCode MayBeEscaping(TGNonlinear *nonlinear, Vec x, PetscBool *escaping)
{
  PetscReal largest;
  Vec       step;

  PetscFunctionBegin;
  PetscCall(SNESGetSolutionUpdate(nonlinear->snes, &step));
  PetscCall(GetLargestRival(nonlinear->comm, x, step, &largest));
  *escaping                  = largest > least_growth * nonlinear->last_rival_step ? PETSC_TRUE : PETSC_FALSE;
  nonlinear->last_rival_step = largest;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* For any other solver, it follows exact corrections from x, on a copy, for as long as they grow. */
static PetscErrorCode IsEscaping(TGNonlinear *nonlinear, Vec x, PetscBool *escaping)
{
  PetscReal first = 0, last = 0, size, scale, largest;

  PetscFunctionBegin;
  *escaping = PETSC_FALSE;
  if (!nonlinear->ahead) PetscCall(VecDuplicate(x, &nonlinear->ahead));
  PetscCall(VecCopy(x, nonlinear->ahead));
  PetscCall(GetScale(nonlinear, x, &scale));
  for (int step = 0; !*escaping; step++) {
    PetscCall(CorrectExactly(nonlinear, nonlinear->ahead, &size));
    if (!isfinite(size) || (step == 0 && size > evident_error * scale)) break;
    PetscCall(VecAXPY(nonlinear->ahead, -1, nonlinear->exact));
    PetscCall(GetLargestRival(nonlinear->comm, nonlinear->ahead, nonlinear->exact, &largest));
    if (!(largest > least_growth * last)) break;
    if (step == 0) first = largest;
    last = largest;
    if (step >= SURE_STEPS && (last > sure_growth * first || size > evident_error * scale)) *escaping = PETSC_TRUE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestStep(TGNonlinear *nonlinear, Vec x, PetscInt iteration, PetscReal x_norm, PetscReal step_norm,
                               SNESConvergedReason *reason)
{
  PetscBool escaping = PETSC_FALSE;
  PetscInt  size;

  PetscFunctionBegin;
  PetscCall(VecGetSize(x, &size));
  if (*reason == SNES_CONVERGED_ITERATING && iteration > 1 && step_norm >= nonlinear->last_step_norm &&
      TGStepMayBeNoise(step_norm, x_norm, size))
    *reason = SNES_CONVERGED_SNORM_RELATIVE;
  nonlinear->last_step_norm = step_norm;
  if (nonlinear->is_plain && *reason == SNES_CONVERGED_SNORM_RELATIVE)
    PetscCall(MayBeEscaping(nonlinear, x, &escaping));
  else nonlinear->last_rival_step = 0;
  if (!nonlinear->is_default && *reason > 0 && !escaping) PetscCall(IsEscaping(nonlinear, x, &escaping));
  if (escaping) *reason = SNES_CONVERGED_ITERATING;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Solvers that insist on a falling residual can go no further once it is round-off. That alone proves nothing. */
static PetscErrorCode TestRoundOff(TGNonlinear *nonlinear, Vec x, SNESConvergedReason *reason)
{
  PetscReal size, scale;
  PetscBool escaping = PETSC_TRUE;

  PetscFunctionBegin;
  PetscCall(CorrectExactly(nonlinear, x, &size));
  PetscCall(GetScale(nonlinear, x, &scale));
  if (size <= round_off * scale) PetscCall(IsEscaping(nonlinear, x, &escaping));
  if (!escaping) *reason = SNES_CONVERGED_FNORM_ABS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* After CorrectExactly(). */
static PetscErrorCode AskSystemOfExact(TGNonlinear *nonlinear, Vec x, PetscInt iteration, PetscReal size,
                                       SNESConvergedReason *reason)
{
  const TGNewtonStep step = {PetscMax(iteration, 1), x, nonlinear->exact, nonlinear->exact, size, size, 1};

  return isfinite(size) ? nonlinear->system.ops->stop(nonlinear->system.data, &step, reason) : PETSC_SUCCESS;
}

static PetscErrorCode AskSystem(TGNonlinear *nonlinear, Vec x, PetscInt iteration, PetscReal step_norm,
                                SNESConvergedReason *reason)
{
  const TGDamping *damping = &nonlinear->damping;
  TGNewtonStep     step    = {iteration, x, NULL, damping->next, step_norm, damping->next_norm, damping->taken};

  PetscFunctionBegin;
  if (nonlinear->is_plain) {
    PetscCall(SNESGetSolutionUpdate(nonlinear->snes, &step.correction));
    PetscCall(nonlinear->system.ops->stop(nonlinear->system.data, &step, reason));
  } else {
    PetscCall(CorrectExactly(nonlinear, x, &step_norm));
    PetscCall(AskSystemOfExact(nonlinear, x, iteration, step_norm, reason));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGTestConvergence(SNES snes, PetscInt iteration, PetscReal x_norm, PetscReal step_norm, PetscReal f_norm,
                                 SNESConvergedReason *reason, void *context)
{
  TGNonlinear *nonlinear = context;
  const bool   has_own   = nonlinear->system.ops->stop != NULL;
  Vec          x;

  PetscFunctionBegin;
  PetscCall(SNESGetSolution(snes, &x));
  /* Some solvers give no norms but the residual's. */
  if (x_norm == 0 && iteration > 0) {
    PetscCall(VecNorm(x, NORM_2, &x_norm));
    if (step_norm == 0) step_norm = x_norm;
  }
  if (!has_own) x_norm = fmax(x_norm, least_size * nonlinear->start_norm);
  PetscCall(SNESConvergedDefault(snes, iteration, x_norm, step_norm, f_norm, reason, NULL));
  if (!has_own) PetscCall(TestStep(nonlinear, x, iteration, x_norm, step_norm, reason));
  else if (*reason == SNES_CONVERGED_ITERATING && iteration > 0)
    PetscCall(AskSystem(nonlinear, x, iteration, step_norm, reason));
  if (*reason != SNES_CONVERGED_ITERATING) PetscFunctionReturn(PETSC_SUCCESS);
  if (f_norm == 0) *reason = SNES_CONVERGED_FNORM_ABS;
  else if (!has_own && !nonlinear->is_plain && f_norm <= round_off * x_norm)
    PetscCall(TestRoundOff(nonlinear, x, reason));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGVerifyOutcome(TGNonlinear *nonlinear, TGNonlinearResult *result)
{
  const bool          has_own  = nonlinear->system.ops->stop != NULL;
  Vec                 x        = nonlinear->system.x;
  SNESConvergedReason reason   = result->reason;
  PetscBool           escaping = PETSC_FALSE;
  PetscReal           scale;

  PetscFunctionBegin;
  PetscCall(CorrectExactly(nonlinear, x, &result->solver_error));
  PetscCall(GetScale(nonlinear, x, &scale));
  /* A line search or an inner solver may break down, or a limit be reached, just when nothing is left to gain. */
  if (reason < 0 && (!nonlinear->is_plain || result->is_exhausted)) {
    SNESConvergedReason own    = SNES_CONVERGED_ITERATING;
    const PetscReal     enough = reason == SNES_DIVERGED_MAX_IT ? round_off : TG_STEP_TOLERANCE;

    if (has_own) PetscCall(AskSystemOfExact(nonlinear, x, result->iterations, result->solver_error, &own));
    if (has_own ? own > 0 : result->solver_error <= enough * scale) reason = SNES_CONVERGED_FNORM_ABS;
  }
  if (reason > 0 && !isfinite(result->solver_error)) reason = SNES_DIVERGED_FUNCTION_NANORINF;
  if (reason > 0 && !has_own) PetscCall(IsEscaping(nonlinear, x, &escaping));
  if (escaping) reason = result->reason < 0 ? result->reason : SNES_DIVERGED_LOCAL_MIN;
  if (reason != result->reason)
    PetscCall(PetscInfo(nonlinear->snes, "An exact correction of size %g%s turns %s into %s\n", result->solver_error,
                        escaping ? ", which grows when repeated," : "", SNESConvergedReasons[result->reason],
                        SNESConvergedReasons[reason]));
  result->reason = reason;
  if (reason > 0) result->is_exhausted = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
