#include "methods/twogrid/coarse/stopping.h"

#include <math.h>

#include "nonlinear/linesearch.h"
#include "tridiagonal/matrix.h"

static const PetscReal round_off = 64 * PETSC_MACHINE_EPSILON;

/* The sizes of one exact Newton correction to y, and of y. */
static PetscErrorCode MeasureUnsolved(TGNewton *newton, Vec y, PetscReal *unsolved, PetscReal *size)
{
  PetscBool singular;

  PetscFunctionBegin;
  if (!newton->exact_matrix)
    PetscCall(TGMatCreate(newton->run->comm, (PetscInt)(newton->owned.end - newton->owned.first),
                          newton->grid->rule.kernel, &newton->exact_matrix));
  PetscCall(TGNewtonAssemble(newton, y, newton->exact_matrix, newton->correction, NULL));
  PetscCall(TGMatSolve(newton->exact_matrix, newton->correction, newton->correction, &singular));
  *unsolved = INFINITY;
  if (!singular) PetscCall(VecNorm(newton->correction, NORM_INFINITY, unsolved));
  if (isnan(*unsolved)) *unsolved = INFINITY;
  PetscCall(VecNorm(y, NORM_INFINITY, size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Beside a singularity of f, as that of 1/u at 0, the steps are tiny too; but they rival u there, and they grow. */
static PetscErrorCode MayBeEscaping(TGNewton *newton, Vec y, PetscBool *escaping)
{
  const PetscReal *values, *steps;
  PetscReal        largest = 0;
  Vec              step;

  PetscFunctionBegin;
  PetscCall(SNESGetSolutionUpdate(newton->snes, &step));
  PetscCall(VecGetArrayRead(y, &values));
  PetscCall(VecGetArrayRead(step, &steps));
  for (TGIndex i = 0; i < newton->owned.end - newton->owned.first; i++) {
    if (fabs(steps[i]) > 0.1 * fabs(values[i])) largest = fmax(largest, fabs(steps[i]));
  }
  PetscCall(VecRestoreArrayRead(step, &steps));
  PetscCall(VecRestoreArrayRead(y, &values));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPIU_REAL, MPI_MAX, newton->run->comm));
  *escaping               = largest > 1.01 * newton->last_rival_step ? PETSC_TRUE : PETSC_FALSE;
  newton->last_rival_step = largest;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestDefault(TGNewton *newton, Vec y, PetscInt iteration, PetscReal y_norm, PetscReal step_norm,
                                  SNESConvergedReason *reason)
{
  const bool stalled =
      iteration > 1 && step_norm >= newton->last_step_norm && TGStepMayBeNoise(step_norm, y_norm, newton->grid->n + 1);
  PetscBool escaping;

  PetscFunctionBegin;
  newton->last_step_norm = step_norm;
  if (*reason != SNES_CONVERGED_SNORM_RELATIVE && !(stalled && *reason == SNES_CONVERGED_ITERATING)) {
    newton->last_rival_step = 0;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(MayBeEscaping(newton, y, &escaping));
  *reason = escaping ? SNES_CONVERGED_ITERATING : SNES_CONVERGED_SNORM_RELATIVE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGTestConvergence(SNES snes, PetscInt iteration, PetscReal y_norm, PetscReal step_norm, PetscReal f_norm,
                                 SNESConvergedReason *reason, void *context)
{
  TGNewton *newton = context;
  PetscReal unsolved, size;
  Vec       y;

  PetscFunctionBegin;
  /* Some solvers give no norms but the residual's. */
  PetscCall(SNESGetSolution(snes, &y));
  if (y_norm == 0 && iteration > 0) {
    PetscCall(VecNorm(y, NORM_2, &y_norm));
    if (step_norm == 0) step_norm = y_norm;
  }
  /* The start's size gives a solution that is zero a scale. */
  y_norm = fmax(y_norm, 1e-6 * newton->start_norm);
  PetscCall(SNESConvergedDefault(snes, iteration, y_norm, step_norm, f_norm, reason, NULL));
  if (newton->is_default) PetscCall(TestDefault(newton, y, iteration, y_norm, step_norm, reason));
  if (*reason == SNES_CONVERGED_ITERATING && f_norm == 0) *reason = SNES_CONVERGED_FNORM_ABS;
  if (*reason != SNES_CONVERGED_ITERATING || newton->is_default || f_norm > round_off * y_norm)
    PetscFunctionReturn(PETSC_SUCCESS);
  /* Solvers that insist on a falling residual can go no further. On a fine mesh that alone proves nothing. */
  PetscCall(MeasureUnsolved(newton, y, &unsolved, &size));
  if (unsolved <= round_off * size) *reason = SNES_CONVERGED_FNORM_ABS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGJudgeChosenSolver(TGNewton *newton, TGLevelRecord *level, SNESConvergedReason *reason)
{
  PetscReal unsolved, size;

  PetscFunctionBegin;
  PetscCall(MeasureUnsolved(newton, newton->y, &unsolved, &size));
  level->summary.solver_error = unsolved;
  /* A line search or an inner solver may break down just because nothing is left to gain. */
  const PetscReal enough = *reason == SNES_DIVERGED_MAX_IT ? round_off : TG_STEP_TOLERANCE;
  if (*reason < 0 && unsolved <= enough * size) *reason = SNES_CONVERGED_FNORM_ABS;
  if (*reason > 0 && !isfinite(unsolved)) *reason = SNES_DIVERGED_FUNCTION_NANORINF;
  PetscFunctionReturn(PETSC_SUCCESS);
}
