#include "nonlinear/driver.h"
#include "nonlinear/stopping.h"

/* A solver that is not Newton's method gets this many iterations for each of Newton's. */
enum { SLOW_SOLVER_FACTOR = 50 };

/* With a -snes_max_it below this, running out of iterations says nothing about the start. */
enum { ENOUGH_ITERATIONS = 20 };

PetscErrorCode TGNonlinearCreate(MPI_Comm comm, const char prefix[], TGNonlinear **nonlinear)
{
  TGNonlinearChoice choice;

  PetscFunctionBegin;
  *nonlinear = NULL;
  PetscCall(TGNonlinearGetChoice(comm, prefix, &choice));
  PetscCall(PetscNew(nonlinear));
  (*nonlinear)->comm   = comm;
  (*nonlinear)->choice = choice;
  if (prefix) PetscCall(PetscStrncpy((*nonlinear)->prefix.text, prefix, sizeof(TGPrefix)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGNonlinearDestroy(TGNonlinear **nonlinear)
{
  PetscFunctionBegin;
  if (!*nonlinear) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SNESDestroy(&(*nonlinear)->snes));
  PetscCall(MatDestroy(&(*nonlinear)->entries));
  PetscCall(VecDestroy(&(*nonlinear)->exact));
  PetscCall(VecDestroy(&(*nonlinear)->ahead));
  PetscCall(VecDestroy(&(*nonlinear)->system.x));
  PetscCall(MatDestroy(&(*nonlinear)->system.jacobian));
  PetscCall(PetscFree(*nonlinear));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const TGNonlinearChoice *TGNonlinearChoiceOf(const TGNonlinear *nonlinear) { return &nonlinear->choice; }

PetscBool TGNonlinearIsPlain(const TGNonlinear *nonlinear) { return nonlinear->is_plain; }

static PetscErrorCode SetLimits(TGNonlinear *nonlinear, const TGNewtonLimits *limits)
{
  const TGDiscreteSystem *system = &nonlinear->system;
  const TGNewtonLimits    own    = limits ? *limits : system->limits;
  PetscInt                most   = own.max_iterations * (nonlinear->choice.is_newton ? 1 : SLOW_SOLVER_FACTOR);

  PetscFunctionBegin;
  if (nonlinear->choice.has_max_iterations)
    most = limits ? PetscMin(most, nonlinear->chosen_max_iterations) : nonlinear->chosen_max_iterations;
  PetscCall(SNESSetTolerances(nonlinear->snes, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT, most, PETSC_CURRENT));
  nonlinear->damping =
      (TGDamping){.least = own.least_damping, .is_bold = own.is_bold, .norm = system->ops->norm, .data = system->data};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NoteExhaustion(const TGNonlinear *nonlinear, TGNonlinearResult *result)
{
  const TGNonlinearChoice *choice = &nonlinear->choice;
  const bool         cut_short    = choice->has_max_iterations && nonlinear->chosen_max_iterations < ENOUGH_ITERATIONS;
  KSPConvergedReason linear       = KSP_CONVERGED_ITERATING;
  KSP                ksp;

  PetscFunctionBegin;
  if (result->reason == SNES_DIVERGED_LINEAR_SOLVE) {
    PetscCall(SNESGetKSP(nonlinear->snes, &ksp));
    PetscCall(KSPGetConvergedReason(ksp, &linear));
  }
  if ((result->reason == SNES_DIVERGED_MAX_IT && (cut_short || !choice->is_newton)) ||
      result->reason == SNES_DIVERGED_FUNCTION_COUNT || linear == KSP_DIVERGED_ITS)
    result->is_exhausted = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AllowSmallPivots(const TGNonlinear *nonlinear, PetscBool allow)
{
  PetscFunctionBegin;
  if (!nonlinear->choice.needs_entries) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGLinearAllowSmallPivots(TGNewtonPrefix(nonlinear->prefix.text).text, allow));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(TGNonlinear *nonlinear, const TGDiscreteSystem *system, const TGNewtonLimits *limits,
                            TGNonlinearResult *result)
{
  PetscBool defined = PETSC_TRUE;

  PetscFunctionBegin;
  *result = (TGNonlinearResult){.reason = SNES_DIVERGED_FUNCTION_NANORINF, .solver_error = NAN};
  if (system->ops->scale) PetscCall(system->ops->scale(system->data, system->x, &defined));
  PetscCall(TGNonlinearBind(nonlinear, system));
  if (!defined) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SetLimits(nonlinear, limits));
  if (!system->ops->stop) PetscCall(VecNorm(system->x, NORM_2, &nonlinear->start_norm));
  PetscCall(SNESSolve(nonlinear->snes, NULL, system->x));
  PetscCall(SNESGetConvergedReason(nonlinear->snes, &result->reason));
  PetscCall(SNESGetIterationNumber(nonlinear->snes, &result->iterations));
  PetscCall(SNESGetLinearSolveIterations(nonlinear->snes, &result->linear_iterations));
  PetscCall(NoteExhaustion(nonlinear, result));
  if (!nonlinear->is_default || result->is_exhausted) PetscCall(TGVerifyOutcome(nonlinear, result));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGNonlinearSolve(TGNonlinear *nonlinear, const TGDiscreteSystem *system, const TGNewtonLimits *limits,
                                TGNonlinearResult *result)
{
  PetscFunctionBegin;
  PetscCall(AllowSmallPivots(nonlinear, PETSC_TRUE));
  const PetscErrorCode error = Solve(nonlinear, system, limits, result);
  PetscCall(AllowSmallPivots(nonlinear, PETSC_FALSE));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
