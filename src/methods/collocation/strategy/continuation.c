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

/* Halving the widths must move the answer by less than the tolerance over this. */
static const PetscReal rounding_margin = 4;

static const PetscReal sharpening_ratio = 10;

enum { MOST_STARTS = 5, FIRST_ROUNDS = 12, MOST_PASSING_CELLS = 3000 };

typedef struct Homotopy {
  TGEngine *engine;
  PetscReal (*set)(const struct Homotopy *homotopy, PetscReal t); /* returns the tolerance for that step */
  PetscReal top;
  PetscReal stiffnesses[2 * TG_MAX_FUNCTIONS];

  PetscReal t, ratio, target;
  TGSpline  last;
} Homotopy;

/* The stiffest equation is eased for longest. */
static PetscReal SetTops(const Homotopy *homotopy, PetscReal t)
{
  TGEasing *easing = &homotopy->engine->equations.easing;

  easing->scales_tops = t > 1;
  for (PetscInt j = 0; j < homotopy->engine->model->function_count; j++)
    easing->top_factors[j] = fmax(1, homotopy->stiffnesses[j] * t / homotopy->top);
  return passing_tol;
}

static PetscReal SetWidths(const Homotopy *homotopy, PetscReal t)
{
  TGEngine *engine = homotopy->engine;

  engine->rounding = TG_FINAL_ROUNDING * engine->tol * t;
  return fmin(fmax(10 * engine->rounding, engine->tol), passing_tol);
}

static PetscErrorCode Begin(Homotopy *homotopy, TGStartRule start)
{
  TGEngine *engine = homotopy->engine;

  PetscFunctionBegin;
  homotopy->t = homotopy->top;
  for (int attempt = 0; attempt < MOST_STARTS; attempt++, homotopy->t *= 10) {
    TGAdaptation aims = TGPassingAdaptation(homotopy->set(homotopy, homotopy->t));

    aims.limits = TGFinalAdaptation(engine->tol).limits;
    aims.rounds = FIRST_ROUNDS;
    PetscCall(TGSeededStart(engine, start, aims.target));
    PetscCall(TGAdapt(engine, &aims));
    homotopy->target = aims.target;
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
  const PetscReal next = fmax(homotopy->t / homotopy->ratio, 1), taken = homotopy->t / next;
  TGAdaptation    aims = TGPassingAdaptation(homotopy->set(homotopy, next));

  PetscFunctionBegin;
  aims.target = fmin(aims.target, homotopy->target);
  PetscCall(TGSplineCopy(&engine->spline, &homotopy->last));
  PetscCall(MakeRoom(engine, aims.target));
  PetscCall(TGAdapt(engine, &aims));
  PetscCall(PetscInfo(NULL, " continuation to %.3g: %s\n", next, TGFailureNames[engine->failure]));
  if (!TGEngineFailed(engine)) {
    homotopy->t      = next;
    homotopy->target = aims.target;
    homotopy->ratio  = fmin(pow(homotopy->ratio, RatioPower(aims.first_iterations)), largest_ratio);
    if (next > 1) PetscCall(TGCoarsen(engine, aims.target));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (TGIsFinalFailure(engine)) PetscFunctionReturn(PETSC_SUCCESS);
  TGSplineSwap(&engine->spline, &homotopy->last);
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
  PetscCall(TGSplineCopy(&engine->spline, &homotopy->last));
  for (;; engine->is_pinned = true) {
    TGAdaptation aims = TGFinalAdaptation(engine->tol);

    aims.target = fmin(aims.target, homotopy->target);
    PetscCall(TGAdapt(engine, &aims));
    if (engine->failure != TG_DIVERGED || engine->is_pinned) PetscFunctionReturn(PETSC_SUCCESS);
    TGSplineSwap(&engine->spline, &homotopy->last);
  }
}

static PetscErrorCode Continue(Homotopy *homotopy, TGStartRule start)
{
  TGEngine      *engine     = homotopy->engine;
  const PetscInt most_cells = engine->most_cells;

  PetscFunctionBegin;
  homotopy->ratio    = first_ratio;
  engine->most_cells = PetscMin(most_cells, PetscMax(MOST_PASSING_CELLS, 4 * start.cells));
  PetscCall(Begin(homotopy, start));
  while (!TGEngineFailed(engine) && homotopy->t > 1) PetscCall(Step(homotopy));
  engine->most_cells = most_cells;
  if (!TGEngineFailed(engine)) PetscCall(Finish(homotopy));
  PetscCall(TGSplineReset(&homotopy->last));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGContinueInTops(TGEngine *engine, TGStartRule start)
{
  Homotopy homotopy = {.engine = engine, .set = SetTops};

  PetscFunctionBegin;
  PetscCall(TGRoughStart(engine, start));
  PetscCall(TGStiffness(engine, homotopy.stiffnesses, &homotopy.top));
  homotopy.top = fmax(homotopy.top, 2);
  PetscCall(Continue(&homotopy, start));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGContinueInWidths(TGEngine *engine, TGStartRule start)
{
  Homotopy homotopy = {.engine = engine, .set = SetWidths, .top = widest_rounding / (TG_FINAL_ROUNDING * engine->tol)};

  return Continue(&homotopy, start);
}

/* By one linear step, adds to the best estimate what taking the rounding away would change. */
static void AddRoundingError(TGEngine *engine)
{
  const TGSizes  *sizes    = &engine->sizes;
  const TGSpline *answer   = &engine->halved;
  TGEstimate     *estimate = &engine->best.estimate;

  (void)TGCollocationEvaluate(&engine->check, answer->values, 0, engine->residual);
  for (PetscInt j = 0; j < engine->model->function_count; j++) engine->equations.easing.widths[j] /= 2;
  (void)TGCollocationEvaluate(&engine->check, answer->values, 0, engine->trial);
  TGAddMultiple(TGSplineLength(answer), engine->trial, -1, engine->residual, engine->trial);
  TGCollocationSolve(&engine->check, engine->trial, engine->correction);
  for (PetscInt g = 0; g < sizes->count; g++) {
    PetscInt        cell  = 0;
    const PetscReal error = sizes->gauges[g].role == TG_PROMISED
                                ? rounding_margin * TGWeighedChange(sizes, answer, g, engine->correction, &cell)
                                : 0;

    if (g == 0) estimate->of_values = fmax(estimate->of_values, error * fmin(1, sizes->largest[0]));
    if (error > estimate->total)
      *estimate =
          (TGEstimate){error, estimate->of_values, estimate->conditioning, sizes->gauges[g], answer->nodes[cell].x};
  }
}

PetscErrorCode TGSharpen(TGEngine *engine)
{
  TGCandidate kept  = {0};
  PetscReal   ratio = sharpening_ratio;
  TGSpline    last  = {0};

  PetscFunctionBegin;
  AddRoundingError(engine);
  while (engine->best.estimate.total > engine->tol && ratio > least_ratio && !TGIsFinalFailure(engine) &&
         engine->rounding > PetscSqr(TG_FINAL_ROUNDING * engine->tol)) {
    TGAdaptation aims = TGFinalAdaptation(engine->tol);

    PetscCall(TGCandidateCopy(&engine->best, &kept));
    PetscCall(TGSplineCopy(&engine->spline, &last));
    engine->best.spline.cells = 0;
    engine->rounding /= ratio;
    aims.rounds = FIRST_ROUNDS;
    PetscCall(TGCoarsen(engine, aims.target));
    PetscCall(TGAdapt(engine, &aims));
    PetscCall(PetscInfo(NULL, " rounding %.1e: %s\n", engine->rounding, TGFailureNames[engine->failure]));
    if (!TGEngineFailed(engine)) {
      AddRoundingError(engine);
      continue;
    }
    PetscCall(TGCandidateCopy(&kept, &engine->best));
    TGSplineSwap(&engine->spline, &last);
    engine->rounding *= ratio;
    ratio = sqrt(sqrt(ratio));
  }
  engine->failure = engine->best.estimate.total > engine->tol ? TG_ROUNDED : TG_SUCCESS;
  PetscCall(TGSplineReset(&kept.spline));
  PetscCall(TGSplineReset(&last));
  PetscFunctionReturn(PETSC_SUCCESS);
}
