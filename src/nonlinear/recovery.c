#include "nonlinear/recovery.h"

#include <math.h>

#include "nonlinear/driver.h"

/* These bound the time of a failure. A solve that follows a nearby one needs few iterations, or a shorter step. */
enum { MOST_EASINGS = 16, MOST_CONTINUATION_STEPS = 200, CONTINUATION_ITERATIONS = 30 };

/* The parameter is raised by a factor that doubles from the first to the second, so 1e17 in all. */
static const PetscReal first_easing = 2, greatest_easing = 16;

/* Steps of continuation, in the parameter's logarithm. One grows after a success, and is halved after a failure; a
   branch that allows only the shortest has a fold. */
static const PetscReal longest_step = 1.5, shortest_step = 1e-3, step_growth = 1.5;

typedef struct {
  TGNonlinear            *nonlinear;
  const TGDiscreteSystem *system;
  const TGRecovery       *recovery;
  const TGRun            *run;
  TGLevelRecord          *level;
  TGNonlinearResult      *result;
  const TGNewtonLimits   *limits; /* NULL until continuation has begun, and then the next */
  TGNewtonLimits          brief;
} Attempts;

static bool ShouldGoOn(const Attempts *attempts) { return TGFailed(attempts->run) && !attempts->result->is_exhausted; }

static PetscErrorCode Attempt(Attempts *attempts)
{
  TGNonlinearResult *result = attempts->result;
  TGLevelSummary    *level  = &attempts->level->summary;

  PetscFunctionBegin;
  TGForgetFailure(attempts->run->record);
  PetscCall(TGNonlinearSolve(attempts->nonlinear, attempts->system, attempts->limits, result));
  if (TGFailed(attempts->run)) PetscFunctionReturn(PETSC_SUCCESS);
  level->iterations += result->iterations;
  level->linear_iterations += result->linear_iterations;
  level->solver_error = result->solver_error;
  TGLevelSetReason(attempts->level, SNESConvergedReasons[result->reason]);
  if (result->reason <= 0)
    TGFail(attempts->run->record, TG_DIVERGED_NEWTON,
           "the nonlinear solve on n = %" PetscInt64_FMT " ended with %s after %" PetscInt_FMT " iterations", level->n,
           SNESConvergedReasons[result->reason], result->iterations);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AttemptFrom(Attempts *attempts, PetscInt start)
{
  PetscFunctionBegin;
  PetscCall(attempts->system->ops->set_start(attempts->system->data, start, attempts->system->x));
  PetscCall(Attempt(attempts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetParameter(const Attempts *attempts, PetscReal parameter)
{
  PetscFunctionBegin;
  PetscCall(
      PetscInfo(attempts->nonlinear->snes, "Continuation sets %s = %g\n", attempts->recovery->parameter, parameter));
  PetscCall(attempts->system->ops->set_homotopy(attempts->system->data, parameter));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindEasierProblem(Attempts *attempts, PetscReal *parameter)
{
  PetscReal factor = first_easing;

  PetscFunctionBegin;
  *parameter = attempts->recovery->target;
  for (int easing = 0; easing < MOST_EASINGS && ShouldGoOn(attempts); easing++) {
    *parameter *= factor;
    factor = fmin(factor * 2, greatest_easing);
    PetscCall(SetParameter(attempts, *parameter));
    PetscCall(AttemptFrom(attempts, TG_START_OF_CONTINUATION));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From the solution at `reached`, goes down to the target, or as far as it can. `last` is a work vector. */
static PetscErrorCode FollowToTarget(Attempts *attempts, Vec last, PetscReal *reached)
{
  const PetscReal target = attempts->recovery->target;
  Vec             x      = attempts->system->x;
  PetscReal       step   = longest_step / 2;

  PetscFunctionBegin;
  PetscCall(VecCopy(x, last));
  for (int count = 0; count < MOST_CONTINUATION_STEPS && target < *reached && shortest_step < step; count++) {
    const PetscReal parameter = fmax(target, *reached * exp(-step));

    PetscCall(SetParameter(attempts, parameter));
    PetscCall(Attempt(attempts));
    if (attempts->result->is_exhausted) break;
    if (TGFailed(attempts->run)) {
      step = log(*reached / parameter) / 2;
      PetscCall(VecCopy(last, x));
    } else {
      step     = fmin(step * step_growth, longest_step);
      *reached = parameter;
      PetscCall(VecCopy(x, last));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `reached` is the least parameter that was solved, and is left alone if none was. */
static PetscErrorCode Continue(Attempts *attempts, PetscReal *reached)
{
  const TGRecovery *recovery = attempts->recovery;
  PetscReal         easier;
  Vec               last;

  PetscFunctionBegin;
  attempts->brief                = attempts->system->limits;
  attempts->brief.max_iterations = CONTINUATION_ITERATIONS;
  attempts->limits               = &attempts->brief;
  PetscCall(FindEasierProblem(attempts, &easier));
  if (!TGFailed(attempts->run)) {
    *reached = easier;
    PetscCall(VecDuplicate(attempts->system->x, &last));
    const PetscErrorCode error = FollowToTarget(attempts, last, reached);
    PetscCall(VecDestroy(&last));
    PetscCall(error);
  }
  PetscCall(SetParameter(attempts, recovery->target));
  if (*reached == recovery->target)
    TGWarn(
        attempts->run->record,
        "Newton's method failed from its start, so tg used continuation in %s, from %.3g; if the problem has several "
        "solutions, check that this is the one you want",
        recovery->parameter, easier);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TryFallbacks(Attempts *attempts, PetscBool last_resorts)
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < attempts->recovery->fallback_count && ShouldGoOn(attempts); i++) {
    const TGFallback *fallback = &attempts->recovery->fallbacks[i];

    if (fallback->is_last_resort != last_resorts) continue;
    PetscCall(PetscInfo(attempts->nonlinear->snes, "Trying another start, since %s\n", attempts->run->record->message));
    PetscCall(AttemptFrom(attempts, i));
    if (!TGFailed(attempts->run) && fallback->name)
      TGWarn(
          attempts->run->record,
          "Newton's method failed from its usual start, so tg started from %s; if the problem has several solutions, "
          "choose one with -guess",
          fallback->name);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A failure is told as that of the first attempt, which is the one that the user asked for. */
static PetscErrorCode Recover(Attempts *attempts)
{
  TGRecord           *record = attempts->run->record;
  const TGReason      reason = record->summary.reason;
  const TGLevelRecord first  = *attempts->level;
  const char         *name   = attempts->recovery->parameter;
  const char         *advice =
      attempts->nonlinear->is_plain
                  ? "The problem may have no solution; if it has one, try -tol in place of -N, a -guess near it, or a larger -N"
                  : "Try the default -snes_ and -newton_ options. If they fail too, the problem may have no solution";
  char      message[TG_MESSAGE_SIZE];
  PetscReal reached = INFINITY;

  PetscFunctionBegin;
  PetscCall(PetscStrncpy(message, record->message, sizeof message));
  PetscCall(TryFallbacks(attempts, PETSC_FALSE));
  if (!TGFailed(attempts->run)) PetscFunctionReturn(PETSC_SUCCESS);
  if (ShouldGoOn(attempts) && record->summary.reason != TG_DIVERGED_NAN) PetscCall(Continue(attempts, &reached));
  if (reached == attempts->recovery->target) PetscFunctionReturn(PETSC_SUCCESS);
  TGFail(record, reason, "%s", message);
  if (!isfinite(reached)) PetscCall(TryFallbacks(attempts, PETSC_TRUE));
  if (!TGFailed(attempts->run)) PetscFunctionReturn(PETSC_SUCCESS);

  TGLevelSetReason(attempts->level, first.reason);
  if (reason == TG_DIVERGED_NAN) TGFail(record, reason, "%s", message);
  else if (isfinite(reached))
    TGFail(record, reason, "%s, and continuation got no lower than %s = %.4g. %s", message, name, reached, advice);
  else if (attempts->limits) TGFail(record, reason, "%s, and continuation in %s failed too. %s", message, name, advice);
  else TGFail(record, reason, "%s, and other starts failed too. %s", message, advice);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGNonlinearSolveOrRecover(TGNonlinear *nonlinear, const TGDiscreteSystem *system,
                                         const TGRecovery *recovery, const TGRun *run, TGLevelRecord *level,
                                         TGNonlinearResult *result)
{
  Attempts attempts = {
      .nonlinear = nonlinear, .system = system, .recovery = recovery, .run = run, .level = level, .result = result};

  PetscFunctionBegin;
  PetscCall(AttemptFrom(&attempts, TG_START_USUAL));
  if (ShouldGoOn(&attempts)) PetscCall(Recover(&attempts));
  else if (run->record->summary.reason == TG_DIVERGED_NEWTON)
    TGFail(run->record, TG_DIVERGED_NEWTON, "%s; try %sa -guess", run->record->message,
           nonlinear->is_default && !result->is_exhausted ? "" : "the default -snes_ and -newton_ options, or ");
  PetscFunctionReturn(PETSC_SUCCESS);
}
