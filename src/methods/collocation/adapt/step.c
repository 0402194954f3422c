#include "methods/collocation/adapt/step.h"

#include <math.h>

#include "methods/collocation/adapt/refine.h"

/* A function that is zero so far takes its scale from its correction. */
static const PetscReal correction_share = 0.1;

/* A correction within this many times the round-off is none. */
static const PetscReal noise_margin = 30;

/* Functions are measured against their round-off only beside one whose own is below this. */
static const PetscReal sound_function = 1e-6;

/* A step below this may fail to shrink for round-off alone; and below the other it does whatever the estimate says. */
static const PetscReal may_be_noise = 1e-3, is_noise = 1e-8;

/* A function that falls to this part of its size is on its way to zero, which it would never reach. */
static const PetscReal collapse = 1e-12;

/* A tail above this part of a whole step is the larger error. */
static const PetscReal tail_share = 0.1;

/* A step may multiply a size by the first of these only if the next correction is below the second, beside it. */
static const PetscReal runaway = 1e10, nearly_linear = 1e-2;

/* Beside the solution, a step this short is taken to cross no pole; and one this long may have taken it all away. */
static const PetscReal short_step = 1e-3, whole_step = 0.1;

enum { MOST_SIMPLIFIED_STEPS = 3, MOST_COLLAPSES = 3 };

PetscErrorCode TGNewtonCreate(TGEngine *engine, TGNewton **newton)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(newton));
  (*newton)->engine = engine;
  PetscCall(PetscCalloc1(engine->sizes.count, &(*newton)->largest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGNewtonDestroy(TGNewton **newton)
{
  PetscFunctionBegin;
  if (!*newton) PetscFunctionReturn(PETSC_SUCCESS);
  for (TGPaddedSNES *solver = (*newton)->solvers; solver < (*newton)->solvers + TG_SNES_LENGTHS; solver++) {
    PetscCall(TGNonlinearDestroy(&solver->driver));
    PetscCall(VecDestroy(&solver->x));
    PetscCall(MatDestroy(&solver->jacobian));
  }
  PetscCall(PetscFree((*newton)->largest));
  PetscCall(PetscFree(*newton));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool HasSeveralValues(const TGModel *model) { return model->function_count + model->user_constant_count > 1; }

/* A function may be far below the terms that cancel to make it, as a current is at equilibrium. */
static void FloorByRoundOff(TGNewton *newton)
{
  TGEngine *engine = newton->engine;
  TGSizes  *sizes  = &engine->sizes;
  PetscReal round_off[TG_MOST_GAUGES];
  bool      any_sound = false;

  TGEngineRoundOff(engine, &engine->system, engine->spline.values, 0, round_off);
  for (PetscInt g = 0; g < sizes->count; g++)
    any_sound |= TGIsValue(sizes->gauges[g]) && round_off[g] < sound_function * sizes->largest[g];
  for (PetscInt g = 0; g < sizes->count; g++) {
    if (TGIsValue(sizes->gauges[g]))
      sizes->floors[g] =
          any_sound && round_off[g] > sound_function * sizes->largest[g] ? noise_margin * round_off[g] / sizes->tol : 0;
  }
}

PetscErrorCode TGStepLinearise(TGNewton *newton, unsigned wanted, bool *defined)
{
  TGEngine *engine = newton->engine;

  PetscFunctionBegin;
  if (HasSeveralValues(engine->model)) wanted |= TG_WITH_MAGNITUDES;
  *defined = TGCollocationEvaluate(&engine->system, engine->spline.values, wanted | TG_WITH_JACOBIAN, engine->residual);
  PetscCall(TGEngineFactor(engine, &engine->system));
  if (HasSeveralValues(engine->model) && *defined) FloorByRoundOff(newton);
  newton->needs_scales = true;
  newton->outcome->iterations++;
  engine->tally->newton_steps++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void SetScale(TGSizes *sizes, const TGSpline *mesh, PetscInt g, const PetscReal correction[])
{
  const PetscReal *own     = sizes->own + g * mesh->cells;
  PetscReal       *weights = sizes->weights + g * mesh->cells;

  TGSpreadPeaks(sizes, mesh, TGGaugePeaks(sizes->gauges[g], mesh, correction, isinf(sizes->core) ? NULL : weights),
                weights);
  for (PetscInt cell = 0; cell < mesh->cells; cell++)
    weights[cell] =
        1 / PetscMax(PetscMax(own[cell], correction_share * weights[cell]), PetscMax(sizes->floors[g], DBL_MIN));
}

PetscReal TGStepNorm(TGNewton *newton, const PetscReal correction[])
{
  TGSizes        *sizes   = &newton->engine->sizes;
  const TGSpline *mesh    = &newton->engine->spline;
  PetscReal       squares = 0, most = 0, count = 0;

  for (PetscInt g = 0; g < sizes->count; g++) {
    const PetscReal *weights = sizes->weights + g * mesh->cells;

    if (!TGIsValue(sizes->gauges[g]) && !(newton->task->is_thorough && sizes->gauges[g].role != TG_IGNORED)) continue;
    if (newton->needs_scales && TGIsValue(sizes->gauges[g])) SetScale(sizes, mesh, g, correction);
    if (isinf(TGGaugePeaks(sizes->gauges[g], mesh, correction, sizes->scratch))) squares = most = INFINITY;
    for (PetscInt cell = 0; cell < mesh->cells && !isinf(most); cell++) {
      squares += PetscSqr(sizes->scratch[cell] * weights[cell]);
      most = PetscMax(most, sizes->scratch[cell] * weights[cell]);
    }
    count += (PetscReal)mesh->cells;
  }
  const PetscReal norm = newton->task->is_thorough ? most : sqrt(squares / count);
  if (newton->needs_scales) newton->first_norm = norm;
  newton->needs_scales = false;
  return norm;
}

/* The spare arrays hold as many variables as the equations have. */
static PetscInt FindPoleTowards(TGEngine *engine, TGCellRange range, PetscReal *const to[])
{
  TGEquations   *equations = &engine->equations;
  const PetscInt point     = TGEquationsFindPole(equations, range.count * TG_K, to);

  if (point >= 0) {
    engine->failure_x = equations->places.x[point];
    engine->failure_u = equations->variables[0][point];
  }
  return point;
}

bool TGStepAdmits(TGNewton *newton, const PetscReal trial[])
{
  TGEngine       *engine    = newton->engine;
  TGEquations    *equations = &engine->equations;
  const TGSpline *spline    = &engine->spline;

  /* A short step that does cross a pole is found in the end, by TGRejectPoles(). */
  if (newton->first_norm < short_step) return true;
  for (PetscInt first = 0; engine->model->ops->find_pole && first < spline->cells; first += TG_BATCH_CELLS) {
    const TGCellRange range = {first, PetscMin(TG_BATCH_CELLS, spline->cells - first), .sets = engine->system.sets};

    TGEquationsPlace(equations, spline, range);
    TGEquationsLoad(equations, spline, spline->values, range, equations->variables);
    TGEquationsLoad(equations, spline, trial, range, equations->other_variables);
    if (FindPoleTowards(engine, range, equations->other_variables) >= 0) return false;
  }
  return true;
}

/* Looks from each point to the next and to the one before. A pole that moves with x can seem crossed in one of these
   ways, but not in both. */
void TGRejectPoles(TGEngine *engine, const TGSpline *spline)
{
  TGEquations *equations = &engine->equations;

  for (PetscInt first = 0; engine->model->ops->find_pole && first < spline->cells; first += TG_BATCH_CELLS) {
    const TGCellRange range   = {first, PetscMin(TG_BATCH_CELLS, spline->cells - first), .set = TG_LOBATTO};
    const size_t      bytes   = (size_t)(range.count * TG_K - 1) * sizeof(PetscReal);
    bool              crossed = true;

    TGEquationsPlace(equations, spline, range);
    for (int back = 0; back < 2 && crossed; back++) {
      TGEquationsLoad(equations, spline, spline->values, range, equations->variables);
      for (PetscInt v = 0; v < equations->variable_count; v++) {
        memcpy(equations->other_variables[v], equations->variables[v], bytes + sizeof(PetscReal));
        memcpy(equations->other_variables[v] + back, equations->variables[v] + 1 - back, bytes);
      }
      crossed = FindPoleTowards(engine, range, equations->other_variables) >= 0;
    }
    if (crossed) engine->failure = TG_POLE;
  }
}

bool TGStepRunsAway(const TGNewton *newton, const PetscReal x[], PetscReal norm, PetscReal next_norm)
{
  const TGSizes *sizes = &newton->engine->sizes;

  for (PetscInt g = 0; g < sizes->count && norm > 1 && next_norm > nearly_linear * norm; g++) {
    if (TGIsValue(sizes->gauges[g]) && sizes->gauges[g].role == TG_PROMISED && sizes->largest[g] > sizes->floors[g] &&
        TGGaugePeaks(sizes->gauges[g], &newton->engine->spline, x, NULL) > runaway * sizes->largest[g])
      return true;
  }
  return false;
}

/* Takes the next correction, and more with the same factors while they gain a digit each. */
static void Polish(TGNewton *newton, const PetscReal next[], PetscReal norm, PetscReal next_norm)
{
  TGEngine      *engine = newton->engine;
  PetscReal     *x      = engine->spline.values;
  const PetscInt length = TGSplineLength(&engine->spline);

  TGAddMultiple(length, x, -1, next, x);
  newton->outcome->left = next_norm * fmin(1, 10 * next_norm / norm);
  for (int step = 0; step < MOST_SIMPLIFIED_STEPS && newton->outcome->left > newton->task->goal; step++) {
    if (next_norm > norm / 10 || !TGCollocationEvaluate(&engine->system, x, 0, engine->residual)) return;
    TGCollocationSolve(&engine->system, engine->residual, engine->next);
    norm      = next_norm;
    next_norm = TGStepNorm(newton, engine->next);
    if (!(next_norm < norm)) return;
    TGAddMultiple(length, x, -1, engine->next, x);
    newton->outcome->left = next_norm * fmin(1, 10 * next_norm / norm);
  }
}

static void ZeroFunction(TGSpline *spline, PetscInt j)
{
  const TGModelFunction *function = &spline->model->functions[j];

  memset(spline->values + TGTopAt(spline, j, 0), 0, (size_t)(spline->cells * TG_K) * sizeof(PetscReal));
  for (PetscInt node = 0; node <= spline->cells; node++)
    memset(spline->values + TGStateAt(spline, node) + function->first, 0, (size_t)function->order * sizeof(PetscReal));
}

/* If zero is wrong after all, the next step mends it. */
static void ZeroWhatHasCollapsed(TGNewton *newton)
{
  TGEngine      *engine = newton->engine;
  const TGSizes *sizes  = &engine->sizes;

  for (PetscInt g = 0; g < engine->model->state_count; g++) {
    if (!TGIsValue(sizes->gauges[g])) continue;
    newton->largest[g] = PetscMax(newton->largest[g], sizes->largest[g]);
    if (sizes->largest[g] >= collapse * newton->largest[g] || sizes->largest[g] <= sizes->floors[g]) continue;
    ZeroFunction(&engine->spline, sizes->gauges[g].function);
    newton->largest[g]    = 0;
    newton->has_collapsed = true;
  }
}

PetscErrorCode TGStepEnds(TGNewton *newton, const PetscReal x[], const PetscReal next[], PetscReal norm,
                          PetscReal next_norm, bool *ends)
{
  TGEngine           *engine = newton->engine;
  const TGNewtonTask *task   = newton->task;

  PetscFunctionBegin;
  if (x != engine->spline.values) PetscCall(PetscArraycpy(engine->spline.values, x, TGSplineLength(&engine->spline)));
  *ends = next_norm < task->tolerance || (norm < is_noise && next_norm > norm / 2);
  if (*ends) {
    Polish(newton, next, norm, next_norm);
    if (norm < whole_step) PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(TGEngineMeasure(engine));
  newton->is_measured = true;
  ZeroWhatHasCollapsed(newton);
  if (*ends) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal too_large = fmax(tail_share * norm, task->watched_tail);
  if (!newton->has_collapsed && task->watched_tail > 0 && TGFindTails(engine) > too_large) {
    newton->outcome->left       = norm;
    newton->outcome->early_tail = too_large;
  }
  *ends = newton->has_collapsed || newton->outcome->early_tail > 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void NoteUndefined(TGEngine *engine)
{
  const TGSpline *spline = &engine->spline;
  PetscInt        at     = 0;

  while (at < TGStateAt(spline, 0) && isfinite(engine->residual[at])) at++;
  const PetscInt  cell = at / TG_K % spline->cells;
  const PetscReal t    = at < TGStateAt(spline, 0) ? TGBasisGet()->sets[TG_GAUSS].t[at % TG_K] : NAN;
  engine->failure      = TG_UNDEFINED;
  engine->failure_x    = spline->nodes[cell].x + t * spline->widths[cell];
  engine->failure_u    = TGSplineAt(spline, 0, 0, cell, t);
}

/* One whole step, which is taken if it passes the natural test of the line search. */
static PetscErrorCode TryLinearStep(TGNewton *newton, bool *ends)
{
  TGEngine      *engine = newton->engine;
  const PetscInt length = TGSplineLength(&engine->spline);

  PetscFunctionBegin;
  *ends = false;
  TGCollocationSolve(&engine->system, engine->residual, engine->correction);
  const PetscReal norm = TGStepNorm(newton, engine->correction);
  TGAddMultiple(length, engine->spline.values, -1, engine->correction, engine->trial);
  if (!TGCollocationEvaluate(&engine->system, engine->trial, 0, engine->correction)) PetscFunctionReturn(PETSC_SUCCESS);
  TGCollocationSolve(&engine->system, engine->correction, engine->next);
  const PetscReal next_norm = TGStepNorm(newton, engine->next);
  if (!(next_norm <= 0.75 * norm || norm < is_noise) || !TGStepAdmits(newton, engine->trial))
    PetscFunctionReturn(PETSC_SUCCESS);
  newton->is_at_start = false;
  PetscCall(TGStepEnds(newton, engine->trial, engine->next, norm, next_norm, ends));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool IsRoundOff(TGNewton *newton)
{
  TGEngine      *engine = newton->engine;
  const TGSizes *sizes  = &engine->sizes;
  PetscReal      round_off[TG_MOST_GAUGES], noise = 0;

  if (!(newton->first_norm < may_be_noise)) return false;
  (void)TGCollocationEvaluate(&engine->system, engine->spline.values, TG_WITH_MAGNITUDES, engine->residual);
  for (unsigned draw = 0; draw < 2; draw++)
    TGEngineRoundOff(engine, &engine->system, engine->spline.values, draw, round_off);
  for (PetscInt g = 0; g < sizes->count; g++) {
    if (TGIsValue(sizes->gauges[g]) || newton->task->is_thorough)
      noise = fmax(noise, round_off[g] / fmax(sizes->largest[g], sizes->floors[g]));
  }
  return newton->first_norm < noise_margin * noise;
}

/* A second step takes out what the elimination lost, as it may have in units that were guessed from the start. */
static void SolveLinear(TGNewton *newton)
{
  TGEngine      *engine = newton->engine;
  PetscReal     *x      = engine->spline.values;
  const PetscInt length = TGSplineLength(&engine->spline);

  for (int step = 0; step < (HasSeveralValues(engine->model) ? 2 : 1); step++) {
    if (step > 0)
      (void)TGCollocationEvaluate(&engine->system, x, HasSeveralValues(engine->model) ? TG_WITH_MAGNITUDES : 0,
                                  engine->residual);
    TGCollocationSolve(&engine->system, engine->residual, engine->correction);
    TGAddMultiple(length, x, -1, engine->correction, x);
  }
}

static PetscErrorCode SolveOnce(TGNewton *newton)
{
  TGEngine *engine = newton->engine;
  bool      defined, ends = false;

  PetscFunctionBegin;
  newton->has_collapsed = newton->is_frozen = newton->is_measured = false;
  newton->is_at_start                                             = true;
  newton->first_norm                                              = INFINITY;
  PetscCall(TGStepLinearise(newton, TG_WITH_LEANING, &defined));
  if (!defined) NoteUndefined(engine);
  else if (engine->model->is_linear) {
    SolveLinear(newton);
    if (!HasSeveralValues(engine->model)) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(TGEngineMeasure(engine));
    FloorByRoundOff(newton);
  } else {
    if (newton->task->is_near) PetscCall(TryLinearStep(newton, &ends));
    if (!ends) PetscCall(TGSolveBySNES(newton));
    if (engine->failure == TG_DIVERGED && IsRoundOff(newton)) engine->failure = TG_SUCCESS;
    if (engine->failure == TG_DIVERGED && engine->system.singular) engine->failure = TG_SINGULAR;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGNewtonSolve(TGEngine *engine, const TGNewtonTask *task, TGNewtonOutcome *outcome)
{
  TGNewton *newton = engine->newton;

  PetscFunctionBegin;
  *outcome        = (TGNewtonOutcome){0};
  newton->task    = task;
  newton->outcome = outcome;
  PetscCall(PetscArraycpy(newton->largest, engine->sizes.largest, engine->sizes.count));
  PetscCall(TGEngineBind(engine, &engine->system, &engine->spline));
  for (int collapses = 0; collapses <= MOST_COLLAPSES; collapses++) {
    PetscCall(SolveOnce(newton));
    if (!newton->has_collapsed || TGEngineFailed(engine)) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(TGEngineMeasure(engine));
  }
  engine->failure = TG_DIVERGED;
  PetscFunctionReturn(PETSC_SUCCESS);
}
