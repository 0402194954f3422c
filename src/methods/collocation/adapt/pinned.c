/* Newton's method where one mode is nearly free.

   An error e in the shape of a shock that is not in conservation form moves it by about e^2 / eps of its widths, so a
   whole step throws it off the mesh. The mode is found as the response to a source shaped like the first correction.
   It is held until the rest has settled, and then let in a little at a time. */
#include <math.h>

#include "methods/collocation/adapt/step.h"

enum { MOST_ITERATIONS = 20, FREE_ITERATIONS = 3 };

/* The rest has settled when its square, times the conditioning, is below this. */
static const PetscReal settled = 0.1;

/* Relative to the sizes: the most that the mode moves in a step, and a rest from which there is no way back. */
static const PetscReal longest_shift = 0.3, lost = 0.5;

/* The values of a vector at a cell's points, over their sizes. */
static void ScaledValues(const TGEngine *engine, const PetscReal vector[], PetscInt j, PetscInt cell,
                         PetscReal values[])
{
  engine->equations.kernels->expand(&engine->spline, vector, (TGCellRange){cell, 1, .set = TG_GAUSS}, j, 0, values);
  for (int k = 0; k < TG_K; k++) values[k] /= engine->equations.sizes[engine->model->functions[j].first];
}

static void MakeSource(TGEngine *engine, PetscReal source[])
{
  const TGSpline *spline = &engine->spline;

  memset(source, 0, (size_t)TGSplineLength(spline) * sizeof(PetscReal));
  for (PetscInt cell = 0; cell < spline->cells; cell++) {
    for (PetscInt j = 0; j < engine->model->function_count; j++) {
      PetscReal values[TG_K];

      ScaledValues(engine, engine->correction, j, cell, values);
      for (PetscInt p = 0; p < TGCellRows(engine->model); p++) {
        const PetscInt at = TGTopAt(spline, p / TG_K, cell) + p % TG_K;

        source[at] = fmax(source[at], fabs(values[p % TG_K]) * engine->system.magnitudes[at]);
      }
    }
  }
}

/* The correction as `along` times the mode, and the rest; with the largest values of those two parts. */
typedef struct {
  PetscReal along, shift, rest;
} Parts;

static Parts Split(const TGEngine *engine, const PetscReal mode[])
{
  PetscReal product = 0, square = 0;
  Parts     parts = {0};

  for (int pass = 0; pass < 2; pass++) {
    for (PetscInt i = 0; i < engine->model->function_count * engine->spline.cells; i++) {
      PetscReal d[TG_K], v[TG_K];

      ScaledValues(engine, engine->correction, i / engine->spline.cells, i % engine->spline.cells, d);
      ScaledValues(engine, mode, i / engine->spline.cells, i % engine->spline.cells, v);
      for (int k = 0; k < TG_K; k++) {
        product += d[k] * v[k];
        square += v[k] * v[k];
        parts.shift = fmax(parts.shift, pass * fabs(parts.along * v[k]));
        parts.rest  = fmax(parts.rest, pass * fabs(d[k] - parts.along * v[k]));
      }
    }
    if (pass == 0) parts.along = product / square;
  }
  return parts;
}

static PetscErrorCode Iterate(TGEngine *engine, const TGNewtonTask *task, PetscReal source[])
{
  const PetscInt length = TGSplineLength(&engine->spline);
  PetscReal     *x = engine->spline.values, *mode = engine->next, last = INFINITY;
  bool           defined;

  PetscFunctionBegin;
  engine->failure = TG_DIVERGED;
  for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    PetscCall(TGStepLinearise(engine->newton, iteration ? 0 : TG_WITH_LEANING | TG_WITH_MAGNITUDES, &defined));
    TGCollocationSolve(&engine->system, engine->residual, engine->correction);
    if (iteration == 0) MakeSource(engine, source);
    TGCollocationSolve(&engine->system, source, mode);
    const Parts     parts  = Split(engine, mode);
    const PetscReal misfit = parts.rest * parts.rest * engine->conditioning;
    if (!defined || !isfinite(parts.along) || parts.rest > fmin(lost, fmax(2 * last, 0.1))) break;
    const PetscReal let_in = misfit < settled ? fmin(1, longest_shift / parts.shift) : 0;
    TGAddMultiple(length, x, -1, engine->correction, x);
    TGAddMultiple(length, x, parts.along * (1 - let_in), mode, x);
    last = parts.rest;
    if (let_in == 1 && misfit < PetscSqr(10 * task->tolerance) + task->goal / 1000 &&
        parts.shift < fmax(10 * task->tolerance, 500 * PETSC_MACHINE_EPSILON * engine->conditioning)) {
      engine->failure = TG_SUCCESS;
      break;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGNewtonPinned(TGEngine *engine, const TGNewtonTask *task, TGNewtonOutcome *outcome)
{
  PetscReal *source;

  PetscFunctionBegin;
  *outcome                = (TGNewtonOutcome){0};
  engine->newton->outcome = outcome;
  PetscCall(TGEngineBind(engine, &engine->system, &engine->spline));
  PetscCall(PetscMalloc1(TGSplineLength(&engine->spline), &source));
  PetscCall(Iterate(engine, task, source));
  PetscCall(PetscFree(source));
  outcome->iterations = PetscMax(outcome->iterations - FREE_ITERATIONS, 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}
