/* Continuation in a parameter t, from a large value down to 1. The mesh follows the solution, to a loose tolerance. */
#include <math.h>

#include "methods/collocation/adapt/adapt.h"
#include "methods/collocation/adapt/check.h"
#include "methods/collocation/adapt/refine.h"
#include "methods/collocation/strategy/paths.h"

static const PetscReal passing_tol = 1e-2;

/* The ratios between successive values of t. */
static const PetscReal first_ratio = 4, largest_ratio = 100, least_ratio = 1.02;

/* Corners and jumps are first spread over this part of their functions' sizes. */
static const PetscReal widest_rounding = 0.3;

/* A short step that fails above this conditioning has met a nearly free mode. */
static const PetscReal pinning_conditioning = 30, pinning_ratio = 2;

/* The rounding's error is taken as this many times the change from halving the widths. */
static const PetscReal rounding_margin = 4;

/* The mesh must resolve the rounding, so a step's tolerance is this part of the rounding's error. */
static const PetscReal rounding_share = 0.01;

enum { NEAR_STARTS = 2, MOST_STARTS = 5, FIRST_ROUNDS = 12, WIDTH_ROUNDS = 16, MOST_PASSING_CELLS = 3000 };

/* For the widths, t is 1 at TG_FINAL_ROUNDING. From a top of 1, it goes on down for as long as the rounding shows. */
typedef struct {
  TGEngine *engine;
  bool      in_widths;
  PetscReal top;
  PetscReal stiffnesses[2 * TG_MAX_FUNCTIONS];

  PetscReal t, ratio, target;
  PetscReal rounding_error; /* at t; it stays 0 for the tops */
  TGSpline  last;
} Homotopy;

/* Returns the aims of a step to t. The stiffest equation is eased for longest. */
static TGAdaptation MoveTo(const Homotopy *homotopy, PetscReal t)
{
  TGEngine *engine = homotopy->engine;
  TGEasing *easing = &engine->equations.easing;

  if (!homotopy->in_widths) {
    easing->scales_tops = t > 1;
    for (PetscInt j = 0; j < engine->model->function_count; j++)
      easing->top_factors[j] = fmax(1, homotopy->stiffnesses[j] * t / homotopy->top);
    return TGPassingAdaptation(passing_tol);
  }
  engine->rounding = TG_FINAL_ROUNDING * engine->tol * t;
  return TGPassingAdaptation(
      fmin(fmax(rounding_share * homotopy->rounding_error * t / homotopy->t, engine->tol / 10), passing_tol));
}

/* After a check, by one linear step: what taking the rounding away would change, in the worst gauge and in the first.
 */
static TGEstimate RoundingError(TGEngine *engine)
{
  TGSizes        *sizes    = &engine->sizes;
  const TGSpline *answer   = &engine->halved;
  TGEstimate      estimate = {.conditioning = engine->conditioning};

  (void)TGCollocationEvaluate(&engine->check, answer->values, 0, engine->residual);
  for (PetscInt j = 0; j < engine->model->function_count; j++) engine->equations.easing.widths[j] /= 2;
  engine->equations.last_count = 0;
  (void)TGCollocationEvaluate(&engine->check, answer->values, 0, engine->trial);
  for (PetscInt j = 0; j < engine->model->function_count; j++) engine->equations.easing.widths[j] *= 2;
  TGAddMultiple(TGSplineLength(answer), engine->trial, -1, engine->residual, engine->trial);
  TGCollocationSolve(&engine->check, engine->trial, engine->correction);
  for (PetscInt g = 0; g < sizes->count; g++) {
    const TGGauge gauge = sizes->gauges[g];
    PetscInt      cell  = 0;

    /* A flux speaks for the derivatives that it has replaced, which jump within the rounding. */
    if (gauge.role == TG_IGNORED ||
        (gauge.function >= 0 && gauge.derivative >= engine->model->functions[gauge.function].order))
      continue;
    const PetscReal error = rounding_margin * TGWeighedChange(sizes, answer, g, engine->correction, &cell);
    if (g == 0) estimate.of_values = error * fmin(1, sizes->largest[0]);
    if (error > estimate.total)
      estimate = (TGEstimate){error, estimate.of_values, estimate.conditioning, gauge, answer->nodes[cell].x};
  }
  return estimate;
}

static void Arrive(Homotopy *homotopy, PetscReal t, const TGAdaptation *aims)
{
  homotopy->t      = t;
  homotopy->target = aims->target;
  if (homotopy->in_widths) homotopy->rounding_error = RoundingError(homotopy->engine).total;
}

static bool HasArrived(const Homotopy *homotopy)
{
  const PetscReal tol = homotopy->engine->tol;

  if (homotopy->top > 1) return homotopy->t <= 1;
  return homotopy->rounding_error <= tol / 2 || homotopy->t < tol * TG_FINAL_ROUNDING;
}

static PetscErrorCode Begin(Homotopy *homotopy, TGStartRule start)
{
  TGEngine *engine = homotopy->engine;

  PetscFunctionBegin;
  for (int attempt = start.stays_near && !homotopy->in_widths ? -NEAR_STARTS : 0; attempt < MOST_STARTS; attempt++) {
    homotopy->t       = attempt < 0 ? fmin(pow(first_ratio, attempt + NEAR_STARTS + 1), homotopy->top)
                                    : homotopy->top * pow(10, attempt);
    TGAdaptation aims = MoveTo(homotopy, homotopy->t);

    aims.limits = TGFinalAdaptation(engine->tol).limits;
    aims.rounds = FIRST_ROUNDS;
    PetscCall(TGSeededStart(engine, start, aims.target));
    PetscCall(TGAdapt(engine, &aims));
    if (!TGEngineFailed(engine)) Arrive(homotopy, homotopy->t, &aims);
    if (!TGEngineFailed(engine) || TGIsFinalFailure(engine)) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal RatioPower(PetscInt iterations)
{
  if (iterations <= 3) return 1.5;
  if (iterations <= 5) return 1.15;
  return iterations <= 7 ? 1 : 0.8;
}

/* The next solution will be sharper, so the cells that are nearly full are halved beforehand. */
static PetscErrorCode MakeRoom(TGEngine *engine, PetscReal target)
{
  PetscFunctionBegin;
  PetscCall(TGEngineMeasure(engine));
  PetscCall(TGEngineBind(engine, &engine->system, &engine->spline));
  (void)TGFindTails(engine);
  for (PetscInt cell = 0; cell < engine->spline.cells; cell++) {
    if (engine->tails[cell] > target / 30) PetscCall(TGCutsDivide(&engine->cuts, &engine->spline, cell, 2));
  }
  PetscCall(TGEngineCut(engine));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Step(Homotopy *homotopy)
{
  TGEngine       *engine = homotopy->engine;
  const PetscReal next = fmax(homotopy->t / homotopy->ratio, homotopy->t > 1 ? 1 : 0), taken = homotopy->t / next;
  TGAdaptation    aims = MoveTo(homotopy, next);

  PetscFunctionBegin;
  aims.target      = fmin(aims.target, homotopy->target);
  aims.is_thorough = homotopy->in_widths;
  if (homotopy->in_widths) aims.rounds = WIDTH_ROUNDS;
  PetscCall(TGSplineCopy(&engine->spline, &homotopy->last));
  PetscCall(TGCoarsen(engine, aims.target));
  PetscCall(MakeRoom(engine, aims.target));
  PetscCall(TGAdapt(engine, &aims));
  PetscCall(PetscInfo(NULL, " continuation to %.3g: %s\n", next, TGFailureNames[engine->failure]));
  if (!TGEngineFailed(engine)) {
    Arrive(homotopy, next, &aims);
    homotopy->ratio = fmin(pow(homotopy->ratio, RatioPower(aims.first_iterations)), largest_ratio);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  TGSplineSwap(&engine->spline, &homotopy->last);
  if (TGIsFinalFailure(engine)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!engine->is_pinned && !engine->model->is_linear && taken < pinning_ratio &&
      engine->conditioning > pinning_conditioning) {
    engine->is_pinned = true;
    homotopy->ratio   = pinning_ratio;
  } else {
    homotopy->ratio  = sqrt(taken);
    homotopy->target = fmax(homotopy->target / 3, 1e-12);
  }
  engine->failure = homotopy->ratio < least_ratio ? TG_STALLED : TG_SUCCESS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Finish(Homotopy *homotopy)
{
  TGEngine *engine = homotopy->engine;

  PetscFunctionBegin;
  (void)MoveTo(homotopy, homotopy->t);
  PetscCall(TGSplineCopy(&engine->spline, &homotopy->last));
  for (;; engine->is_pinned = true) {
    TGAdaptation aims = TGFinalAdaptation(engine->tol);

    aims.target      = fmin(aims.target, homotopy->target);
    aims.is_thorough = homotopy->in_widths;
    PetscCall(TGAdapt(engine, &aims));
    if (engine->failure != TG_DIVERGED || engine->is_pinned) PetscFunctionReturn(PETSC_SUCCESS);
    TGSplineSwap(&engine->spline, &homotopy->last);
  }
}

/* Widths that can go no lower may still leave the values good, so that is finished too. */
static PetscErrorCode Continue(Homotopy *homotopy)
{
  TGEngine      *engine     = homotopy->engine;
  const PetscInt most_cells = engine->most_cells;

  PetscFunctionBegin;
  if (TGEngineFailed(engine)) PetscFunctionReturn(PETSC_SUCCESS);
  homotopy->ratio    = first_ratio;
  engine->most_cells = PetscMin(most_cells, PetscMax(MOST_PASSING_CELLS, 4 * engine->spline.cells));
  while (!TGEngineFailed(engine) && !HasArrived(homotopy)) PetscCall(Step(homotopy));
  engine->most_cells = most_cells;
  if (homotopy->in_widths && homotopy->t * TG_FINAL_ROUNDING * engine->tol < passing_tol * passing_tol) {
    engine->failure = TG_SUCCESS;
    engine->most_work += 100 * engine->spline.cells;
  }
  if (!TGEngineFailed(engine)) PetscCall(Finish(homotopy));
  PetscCall(TGSplineReset(&homotopy->last));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGContinueInTops(TGEngine *engine, TGStartRule start)
{
  Homotopy homotopy = {.engine = engine};

  PetscFunctionBegin;
  PetscCall(TGRoughStart(engine, start));
  PetscCall(TGStiffness(engine, homotopy.stiffnesses, &homotopy.top));
  homotopy.top = fmax(homotopy.top, 2);
  PetscCall(Begin(&homotopy, start));
  PetscCall(Continue(&homotopy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGContinueInWidths(TGEngine *engine, TGStartRule start)
{
  Homotopy homotopy = {engine, true, widest_rounding / (TG_FINAL_ROUNDING * engine->tol), .rounding_error = 1};

  PetscFunctionBegin;
  PetscCall(Begin(&homotopy, start));
  PetscCall(Continue(&homotopy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TGAddRoundingError(TGEngine *engine)
{
  TGEstimate      *best     = &engine->best.estimate;
  const TGEstimate rounding = RoundingError(engine);
  const PetscReal  total = fmax(best->total, rounding.total), of_values = fmax(best->of_values, rounding.of_values);

  if (rounding.total > fmax(best->total, engine->tol)) {
    *best           = rounding;
    engine->failure = TG_ROUNDED;
  }
  best->total     = total;
  best->of_values = of_values;
}

PetscErrorCode TGSharpen(TGEngine *engine)
{
  Homotopy homotopy = {engine, true, 1, .t = 1, .target = engine->tol, .rounding_error = engine->best.estimate.total};
  TGCandidate kept  = {0};

  PetscFunctionBegin;
  if (engine->rounding != TG_FINAL_ROUNDING * engine->tol) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGCandidateCopy(&engine->best, &kept));
  engine->best.spline.cells = 0;
  engine->failure           = TG_SUCCESS;
  PetscCall(Continue(&homotopy));
  memcpy(engine->best.far_degrees, kept.far_degrees, sizeof kept.far_degrees);
  if (!TGEngineFailed(engine)) TGAddRoundingError(engine);
  else engine->best.spline.cells = 0;
  if (engine->best.spline.cells == 0 || !TGEstimateIsBetter(&engine->best.estimate, &kept.estimate, engine->tol)) {
    PetscCall(TGCandidateCopy(&kept, &engine->best));
    engine->failure = TG_ROUNDED;
  }
  PetscCall(TGSplineReset(&kept.spline));
  PetscFunctionReturn(PETSC_SUCCESS);
}
