#include "methods/collocation/adapt/adapt.h"

#include <math.h>

#include "methods/collocation/adapt/check.h"
#include "methods/collocation/adapt/refine.h"

/* The tails aim at this many tolerances, since the error is well below them; and on the way, at no more than the other.
 */
static const PetscReal tail_slack = 10, passing_tail = 1e-4;

/* Newton's method stops this far below the last tail, and at least at the second figure. */
static const PetscReal newton_share = 1e-2, loosest_newton = 1e-4;

/* Tails below this that have not halved in three rounds are checked, since they may be noise. */
static const PetscReal stalled_tail = 1e-3;

/* The target falls no lower than the first of these, nor than the tolerance over the second and the conditioning. */
static const PetscReal least_target = 1e-16, rough_margin = 1000;

/* A function is beyond zero by more than a poor mesh explains at this part of its size. */
static const PetscReal far_overshoot = 0.05;

/* Around a layer or a jump, the cells with tails this large grow narrower within so many rounds. */
static const PetscReal blind_tail = 0.1;
enum { MOST_BLIND_ROUNDS = 3 };

enum { STALLED_ROUNDS = 3, MOST_UNSETTLED = 2, PATIENT_CHECKS = 2 };

/* Refinement is given up when so many checks, or so many times the cells, have not halved the estimate. */
enum { FUTILE_CHECKS = 10, FUTILE_GROWTH = 16, FUTILE_CELLS = 1000 };

TGAdaptation TGFinalAdaptation(PetscReal tol)
{
  return (TGAdaptation){tol, tail_slack * tol, tail_slack * tol, true, false, 120, {40, 1e-3, PETSC_FALSE}, 0};
}

TGAdaptation TGPassingAdaptation(PetscReal tol)
{
  return (TGAdaptation){tol, fmin(tol, passing_tail), fmin(tol, passing_tail), false, false, 8, {10, 0.03, PETSC_FALSE},
                        0};
}

typedef struct {
  TGAdaptation *aims;
  PetscReal     last_tail, blind_width, history[STALLED_ROUNDS + 1];
  PetscInt      rounds, rounds_unchecked, blind_rounds, checks, unsettled;
  PetscInt      progress_cells, progress_checks; /* when the estimate last halved */
  PetscReal     progress_estimate;
  bool          is_solved, is_met; /* on some mesh; and to the tolerance */
} Progress;

static PetscErrorCode SolveOnMesh(TGEngine *engine, Progress *progress, PetscReal tolerance, TGNewtonOutcome *outcome)
{
  const TGAdaptation *aims = progress->aims;
  const TGNewtonTask  task = {aims->limits,        tolerance,         aims->tol / 30, aims->final ? aims->target : 0,
                              progress->is_solved, aims->is_thorough, aims->final};

  PetscFunctionBegin;
  PetscCall((engine->is_pinned ? TGNewtonPinned : TGNewtonSolve)(engine, &task, outcome));
  if (TGEngineFailed(engine)) PetscFunctionReturn(PETSC_SUCCESS);
  progress->is_solved = true;
  PetscCall(TGEngineMeasure(engine));
  progress->last_tail = TGFindTails(engine);
  if (isnan(progress->last_tail) || isinf(engine->sizes.largest[0]))
    engine->failure = engine->system.singular ? TG_SINGULAR : TG_DIVERGED;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Offer(TGEngine *engine, const TGVerdict *verdict, PetscReal tol)
{
  TGEstimate estimate = verdict->estimate;

  PetscFunctionBegin;
  if (isinf(verdict->change) && isnan(estimate.conditioning)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!verdict->is_settled) estimate.of_values = INFINITY;
  if (!verdict->is_settled || engine->sizes.strictness == TG_VALUES_ONLY) estimate.total = INFINITY;
  if (engine->best.spline.cells > 0 && !TGEstimateIsBetter(&estimate, &engine->best.estimate, tol))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGCandidateCopy(&(TGCandidate){engine->halved, .estimate = estimate}, &engine->best));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* After a check that failed, lowers the target, and marks the cells with defects. A change above every tail comes from
   something rough, at one place, so lowering the target far would only waste cells elsewhere. */
static PetscErrorCode RefineByVerdict(TGEngine *engine, Progress *progress, const TGVerdict *verdict)
{
  TGAdaptation   *aims   = progress->aims;
  const TGSpline *spline = &engine->spline;
  const PetscReal least  = TGLeastWidth(&engine->sizes, spline);
  PetscReal       defect = aims->tol / (2 * TG_SAFETY);

  PetscFunctionBegin;
  PetscCall(TGEngineMeasure(engine));
  const PetscReal worst    = TGFindTails(engine);
  const bool      is_rough = verdict->change > worst;
  if (TG_SAFETY * verdict->change > aims->tol / 2) {
    const PetscReal lower     = PetscClipInterval(aims->tol / (TG_SAFETY * TG_SAFETY * verdict->change), 1e-2, 0.5);
    const PetscReal magnified = aims->tol / (rough_margin * fmax(1, verdict->estimate.conditioning));

    aims->target = fmax(fmin(aims->target, worst) * lower, fmax(fmin(magnified, aims->target), least_target));
    aims->is_thorough |= is_rough;
    if (is_rough) defect = fmin(defect, verdict->defect / 4);
  }
  for (PetscInt cell = 0; cell < spline->cells; cell++) {
    const bool is_blamed = engine->defects[cell] > defect || (is_rough && cell == verdict->worst_cell);

    /* The solution may be exact on this mesh, and yet be undefined on the next. */
    if ((is_blamed || isinf(verdict->change)) && spline->widths[cell] > least)
      engine->tails[cell] = fmax(engine->tails[cell], fmax(2 * aims->target, worst / 100));
  }
  PetscCall(TGRefine(engine, aims->target));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool IsFutile(const TGEngine *engine, Progress *progress, PetscReal estimate)
{
  if (estimate < progress->progress_estimate / 2) {
    progress->progress_estimate = estimate;
    progress->progress_cells    = engine->spline.cells;
    progress->progress_checks   = progress->checks;
  }
  return progress->checks > progress->progress_checks + FUTILE_CHECKS ||
         engine->spline.cells > PetscMax(FUTILE_CELLS, FUTILE_GROWTH * progress->progress_cells);
}

static PetscErrorCode CheckAndRefine(TGEngine *engine, Progress *progress)
{
  TGAdaptation *aims = progress->aims;
  TGVerdict     verdict;

  PetscFunctionBegin;
  progress->rounds_unchecked = 0;
  PetscCall(TGCheck(engine, aims->tol, aims->final, progress->checks++ < PATIENT_CHECKS, &verdict));
  const PetscReal estimate = verdict.estimate.total;
  PetscCall(PetscInfo(NULL, "  check: estimate %.1e, change %.1e, defect %.1e, conditioning %.1e%s\n", estimate,
                      verdict.change, verdict.defect, verdict.estimate.conditioning,
                      verdict.is_settled ? "" : ", unsettled"));
  if (aims->final && verdict.estimate.of_values <= aims->tol) TGRejectPoles(engine, &engine->halved);
  if (TGEngineFailed(engine)) PetscFunctionReturn(PETSC_SUCCESS);
  if (aims->final) PetscCall(Offer(engine, &verdict, aims->tol));
  if (!verdict.is_settled && (estimate <= aims->tol || verdict.is_round_off)) {
    TGSplineSwap(&engine->spline, &engine->halved);
    if (++progress->unsettled > MOST_UNSETTLED || engine->spline.cells > engine->most_cells)
      engine->failure = TG_ILL_CONDITIONED;
  } else if (estimate <= aims->tol) {
    progress->is_met = true;
    aims->target =
        fmin(aims->loosest_target, aims->target * PetscClipInterval(sqrt(aims->tol / estimate / 30), 0.1, 3));
  } else if (verdict.is_round_off) engine->failure = TG_ROUND_OFF;
  else if (IsFutile(engine, progress, estimate)) engine->failure = TG_UNRESOLVED;
  else PetscCall(RefineByVerdict(engine, progress, &verdict));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool HasStalled(Progress *progress)
{
  memmove(progress->history + 1, progress->history, STALLED_ROUNDS * sizeof(PetscReal));
  progress->history[0] = progress->last_tail;
  return ++progress->rounds_unchecked > STALLED_ROUNDS && progress->last_tail < stalled_tail &&
         progress->last_tail > progress->history[STALLED_ROUNDS] / 2;
}

/* Mirrored equations are others than the user's beyond zero, so a solution that lies well there is of no use. */
static bool IsBeyondMirror(TGEngine *engine)
{
  const TGEasing *easing = &engine->equations.easing;

  for (PetscInt j = 0; easing->mirrors && j < engine->model->user_function_count; j++) {
    const PetscReal slack =
        far_overshoot * engine->sizes.largest[engine->model->functions[j].first] + 3 * easing->widths[j];

    if (easing->signs[j] != 0 && TGOvershoot(engine, &engine->spline, j, easing->signs[j]) > slack) {
      engine->strayed = j;
      return true;
    }
  }
  return false;
}

/* Unresolved waves show only at the edge of what is resolved, which would move by a few cells a round. */
static PetscErrorCode RefineByTails(TGEngine *engine, Progress *progress)
{
  const TGSpline *spline = &engine->spline;
  PetscReal       widest = 0, widest_blind = 0;

  PetscFunctionBegin;
  for (PetscInt cell = 0; cell < spline->cells; cell++) {
    widest = PetscMax(widest, spline->widths[cell]);
    if (engine->tails[cell] > blind_tail) widest_blind = PetscMax(widest_blind, spline->widths[cell]);
  }
  const bool closes_in   = widest_blind < progress->blind_width / 3;
  progress->blind_rounds = closes_in ? 0 : progress->blind_rounds + 1;
  if (closes_in && widest_blind > 0) progress->blind_width = widest_blind;
  for (PetscInt cell = 0; progress->blind_rounds > MOST_BLIND_ROUNDS && cell < spline->cells; cell++) {
    if (spline->widths[cell] <= widest / 2) continue;
    PetscCall(TGCutsDivide(&engine->cuts, spline, cell, 2));
    engine->tails[cell] = 0;
  }
  PetscCall(TGRefine(engine, progress->aims->target));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeRound(TGEngine *engine, Progress *progress)
{
  TGAdaptation   *aims = progress->aims;
  TGNewtonOutcome outcome;
  bool            is_cut = false;

  PetscFunctionBegin;
  PetscCall(TGEngineMeasure(engine));
  TGEngineSetWidths(engine);
  engine->target = aims->target;
  PetscCall(SolveOnMesh(engine, progress,
                        fmin(fmax(newton_share * progress->last_tail, aims->tol / 10), loosest_newton), &outcome));
  if (progress->rounds++ == 0) aims->first_iterations = outcome.iterations;
  engine->tally->rounds++;
  if (!TGEngineFailed(engine) && progress->rounds > 1 && IsBeyondMirror(engine)) engine->failure = TG_WRONG_SIGN;
  PetscCall(PetscInfo(NULL, "  %" PetscInt_FMT " cells, %" PetscInt_FMT " steps: %s, tail %.1e for %.1e\n",
                      engine->spline.cells, outcome.iterations, TGFailureNames[engine->failure], progress->last_tail,
                      aims->target));
  if (TGEngineFailed(engine)) PetscFunctionReturn(PETSC_SUCCESS);
  if (outcome.early_tail == 0 && progress->last_tail > aims->target && !HasStalled(progress))
    PetscFunctionReturn(RefineByTails(engine, progress));
  if (outcome.early_tail == 0 && aims->final && engine->model->is_opaque)
    PetscCall(TGCutFaintFeatures(engine, &is_cut));
  if (is_cut) PetscFunctionReturn(PETSC_SUCCESS);
  if (outcome.early_tail == 0 && outcome.left > aims->tol / 10)
    PetscCall(SolveOnMesh(engine, progress, aims->tol / 100, &outcome));
  if (TGEngineFailed(engine)) PetscFunctionReturn(PETSC_SUCCESS);
  if (outcome.early_tail == 0) PetscFunctionReturn(CheckAndRefine(engine, progress));
  progress->last_tail = fmin(outcome.left, newton_share);
  PetscCall(TGRefine(engine, outcome.early_tail));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeRounds(TGEngine *engine, TGAdaptation *aims, TGStrictness strictness, bool *is_solved)
{
  Progress progress = {.aims              = aims,
                       .last_tail         = 1,
                       .blind_width       = INFINITY,
                       .progress_estimate = INFINITY,
                       .progress_cells    = PETSC_MAX_INT / FUTILE_GROWTH};

  PetscFunctionBegin;
  engine->failure          = TG_SUCCESS;
  engine->sizes.strictness = strictness;
  engine->sizes.tol        = aims->tol;
  PetscCall(PetscArrayzero(engine->sizes.floors, engine->sizes.count));
  while (!progress.is_met && !TGEngineFailed(engine)) {
    if (progress.rounds == aims->rounds) engine->failure = TG_UNRESOLVED;
    else if (engine->tally->work > engine->most_work) engine->failure = TG_TOO_MUCH_WORK;
    else PetscCall(TakeRound(engine, &progress));
  }
  *is_solved = progress.is_solved;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where the derivatives cannot be resolved the values may be; and in any case the user gets the best that there is. */
static PetscErrorCode Salvage(TGEngine *engine, const TGAdaptation *aims)
{
  const TGFailure failure   = engine->failure;
  const PetscInt  most_work = engine->most_work;
  TGAdaptation    lenient   = TGFinalAdaptation(aims->tol);
  Progress        last      = {.aims = &lenient, .is_solved = true};
  TGNewtonOutcome outcome;
  TGVerdict       verdict;
  bool            is_solved;

  PetscFunctionBegin;
  engine->most_work = PetscMax(engine->most_work, engine->tally->work + 8 * engine->spline.cells);
  if (failure == TG_UNRESOLVED) PetscCall(TakeRounds(engine, &lenient, TG_VALUES_ONLY, &is_solved));
  if (engine->best.spline.cells == 0) {
    engine->failure = TG_SUCCESS;
    lenient.final   = false;
    PetscCall(TGEngineMeasure(engine));
    PetscCall(SolveOnMesh(engine, &last, loosest_newton, &outcome));
    if (!TGEngineFailed(engine)) PetscCall(TGCheck(engine, aims->tol, true, false, &verdict));
    if (!TGEngineFailed(engine)) PetscCall(Offer(engine, &verdict, aims->tol));
  }
  engine->failure   = failure;
  engine->most_work = most_work;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGAdapt(TGEngine *engine, TGAdaptation *adaptation)
{
  bool is_solved = false;

  PetscFunctionBegin;
  PetscCall(TakeRounds(engine, adaptation, TG_LOOSE, &is_solved));
  const bool ran_out    = engine->failure >= TG_TOO_MUCH_WORK && engine->failure <= TG_UNRESOLVED;
  const bool has_values = engine->best.spline.cells > 0 && engine->best.estimate.of_values <= adaptation->tol;
  if (adaptation->final && is_solved && ran_out && !has_values) PetscCall(Salvage(engine, adaptation));
  PetscFunctionReturn(PETSC_SUCCESS);
}
