/* The collocation equations as a discrete system for the SNES.

   Their rows have no common unit, which Newton's method with a natural line search does not mind. Any other solver gets
   them multiplied by the inverse of the Jacobian at the start, so that its residual is about its error. */
#include <math.h>

#include "methods/collocation/adapt/step.h"

enum { SHORTEST = 128 };

static PetscInt Length(const TGNewton *newton) { return TGSplineLength(&newton->engine->spline); }

typedef PetscErrorCode Operation(TGNewton *newton, const PetscReal in[], PetscReal out[]);

/* The padding is left as it is, so every operation is the identity there. */
static PetscErrorCode Apply(TGNewton *newton, Operation *operation, Vec in, Vec out)
{
  const PetscInt   length = Length(newton);
  const PetscReal *given;
  PetscReal       *made;
  PetscInt         size;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(in, &size));
  PetscCall(VecGetArrayRead(in, &given));
  PetscCall(VecGetArrayWrite(out, &made));
  PetscCall(PetscArraycpy(made + length, given + length, size - length));
  PetscCall(operation(newton, given, made));
  PetscCall(VecRestoreArrayWrite(out, &made));
  PetscCall(VecRestoreArrayRead(in, &given));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The factors at the start, in the engine's other system; or NULL under tg's own solver. */
static PetscErrorCode GetFrozen(TGNewton *newton, TGCollocation **frozen)
{
  TGEngine *engine = newton->engine;

  PetscFunctionBegin;
  *frozen = TGNonlinearIsPlain(newton->solver->driver) ? NULL : &engine->check;
  if (!*frozen || newton->is_frozen) PetscFunctionReturn(PETSC_SUCCESS);
  newton->is_frozen = true;
  PetscCall(TGEngineBind(engine, *frozen, &engine->spline));
  (void)TGCollocationEvaluate(*frozen, engine->spline.values, TG_WITH_LEANING, engine->trial);
  PetscCall(TGCollocationFactor(*frozen));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Evaluate(TGNewton *newton, const PetscReal x[], PetscReal residual[])
{
  TGEngine      *engine = newton->engine;
  const size_t   bytes  = (size_t)Length(newton) * sizeof(PetscReal);
  TGCollocation *frozen;

  PetscFunctionBegin;
  PetscCall(GetFrozen(newton, &frozen));
  PetscReal *raw = frozen ? engine->trial : residual;
  if (newton->is_at_start && memcmp(x, engine->spline.values, bytes) == 0) memcpy(raw, engine->residual, bytes);
  else (void)TGCollocationEvaluate(&engine->system, x, 0, raw);
  if (frozen) TGCollocationSolve(frozen, raw, residual);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Multiply(TGNewton *newton, const PetscReal vector[], PetscReal product[])
{
  TGCollocation *frozen;

  PetscFunctionBegin;
  PetscCall(GetFrozen(newton, &frozen));
  TGCollocationMultiply(&newton->engine->system, vector, frozen ? newton->engine->trial : product);
  if (frozen) TGCollocationSolve(frozen, newton->engine->trial, product);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Invert(TGNewton *newton, const PetscReal residual[], PetscReal correction[])
{
  TGCollocation *frozen;

  PetscFunctionBegin;
  PetscCall(GetFrozen(newton, &frozen));
  if (frozen) TGCollocationMultiply(frozen, residual, newton->engine->trial);
  TGCollocationSolve(&newton->engine->system, frozen ? newton->engine->trial : residual, correction);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Residual(void *data, Vec x, Vec residual) { return Apply(data, Evaluate, x, residual); }

static PetscErrorCode Solve(void *data, Vec rhs, Vec solution, PetscBool *singular)
{
  *singular = PETSC_FALSE;
  return Apply(data, Invert, rhs, solution);
}

static PetscErrorCode MatMult_Collocation(Mat jacobian, Vec vector, Vec product)
{
  TGNewton *newton;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(jacobian, &newton));
  PetscCall(Apply(newton, Multiply, vector, product));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Jacobian(void *data, Vec x)
{
  TGNewton        *newton = data;
  TGEngine        *engine = newton->engine;
  const size_t     bytes  = (size_t)Length(newton) * sizeof(PetscReal);
  const PetscReal *values;
  bool             defined;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(x, &values));
  const bool has_moved = memcmp(values, engine->spline.values, bytes) != 0;
  memcpy(engine->spline.values, values, bytes);
  PetscCall(VecRestoreArrayRead(x, &values));
  if (has_moved || !newton->is_measured) PetscCall(TGEngineMeasure(engine));
  newton->is_at_start &= !has_moved;
  newton->is_measured = true;
  if (!newton->is_at_start) PetscCall(TGStepLinearise(newton, 0, &defined));
  newton->needs_scales = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Admits(void *data, Vec from, Vec to, PetscBool *admissible)
{
  const PetscReal *trial;

  PetscFunctionBegin;
  (void)from;
  PetscCall(VecGetArrayRead(to, &trial));
  *admissible = TGStepAdmits(data, trial) ? PETSC_TRUE : PETSC_FALSE;
  PetscCall(VecRestoreArrayRead(to, &trial));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Norm(void *data, Vec correction, PetscReal *norm)
{
  const PetscReal *values;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(correction, &values));
  *norm = TGStepNorm(data, values);
  PetscCall(VecRestoreArrayRead(correction, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Stop(void *data, const TGNewtonStep *step, SNESConvergedReason *reason)
{
  TGNewton        *newton = data;
  const PetscReal *x, *next;
  bool             ends = false;

  PetscFunctionBegin;
  newton->is_at_start = false;
  if (newton->engine->tally->work > newton->engine->most_work) *reason = SNES_DIVERGED_LOCAL_MIN;
  PetscCall(VecGetArrayRead(step->x, &x));
  PetscCall(VecGetArrayRead(step->next, &next));
  /* Another solver's steps say nothing of how fast the corrections shrink. */
  const bool is_exact = step->correction == step->next;
  if (!is_exact && TGStepRunsAway(newton, x, step->correction_norm, step->next_norm)) *reason = SNES_DIVERGED_DTOL;
  else if (step->damping == 1 && (!is_exact || step->next_norm < newton->task->tolerance))
    PetscCall(TGStepEnds(newton, x, next, is_exact ? 1 : step->correction_norm, step->next_norm, &ends));
  PetscCall(VecRestoreArrayRead(step->next, &next));
  PetscCall(VecRestoreArrayRead(step->x, &x));
  newton->has_ended = ends;
  if (ends) *reason = SNES_CONVERGED_SNORM_RELATIVE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const TGSystemOps ops = {
    .residual = Residual, .jacobian = Jacobian, .solve = Solve, .admits = Admits, .norm = Norm, .stop = Stop};

/* The lengths rise by halves and thirds in turn. */
static PetscErrorCode ChooseSolver(TGNewton *newton, PetscInt *size)
{
  TGPaddedSNES *solver = newton->solvers;

  PetscFunctionBegin;
  for (*size = SHORTEST; *size < Length(newton); solver++) *size += *size / ((solver - newton->solvers) % 2 ? 3 : 2);
  newton->solver = solver;
  if (solver->driver) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, *size, &solver->x));
  PetscCall(MatCreateShell(PETSC_COMM_SELF, *size, *size, *size, *size, newton, &solver->jacobian));
  PetscCall(MatShellSetOperation(solver->jacobian, MATOP_MULT, (TGMatOperation)MatMult_Collocation));
  PetscCall(TGNonlinearCreate(PETSC_COMM_SELF, newton->engine->run->prefix, &solver->driver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolveBySNES(TGNewton *newton)
{
  TGEngine         *engine = newton->engine;
  const PetscInt    length = Length(newton);
  TGNonlinearResult result;
  PetscInt          size;
  PetscReal        *x;

  PetscFunctionBegin;
  PetscCall(ChooseSolver(newton, &size));
  const TGDiscreteSystem system = {
      &ops, newton, newton->solver->x, newton->solver->jacobian, NULL, newton->task->limits};
  PetscCall(VecGetArrayWrite(system.x, &x));
  PetscCall(PetscArraycpy(x, engine->spline.values, length));
  PetscCall(PetscArrayzero(x + length, size - length));
  PetscCall(VecRestoreArrayWrite(system.x, &x));
  newton->has_ended = false;
  PetscCall(TGNonlinearSolve(newton->solver->driver, &system, newton->task->is_usual ? NULL : &system.limits, &result));
  engine->tally->linear_iterations += result.linear_iterations;
  engine->tally->solver_error = result.solver_error;
  engine->tally->reason       = SNESConvergedReasons[result.reason];
  if (result.reason <= 0) engine->failure = result.is_exhausted ? TG_SOLVER_EXHAUSTED : TG_DIVERGED;
  engine->tally->is_chosen_solver = !TGNonlinearIsPlain(newton->solver->driver);
  /* A test of the user's, or a residual of exactly zero, ends the solve unasked. */
  if (result.reason <= 0 || (newton->has_ended && isnan(result.solver_error))) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetArray(system.x, &x));
  PetscCall(PetscArraycpy(engine->spline.values, x, length));
  PetscCall(VecRestoreArray(system.x, &x));
  newton->outcome->left = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
