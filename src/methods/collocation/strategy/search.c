#include "methods/collocation/strategy/search.h"

#include <math.h>

#include "methods/collocation/adapt/adapt.h"
#include "methods/collocation/strategy/infinite.h"
#include "methods/collocation/strategy/paths.h"

/* Work is counted in factorisations of the cell of one equation, about a third of a microsecond each with all that goes
   with it. These bound a solve that cannot succeed to seconds. */
static const PetscReal work_of_linear = 3e6, work_of_first = 1e6, work_of_other = 2e5, work_in_all = 6e6;

/* A large system may factor this many cells in an attempt, however long that takes. */
static const PetscReal least_factored = 4000;

static const PetscReal most_bytes = 1e9;

/* A solution that round-off leaves this good will be no better from another start. */
static const PetscReal good_enough = 1e-3;

/* A guess that is fitted on a few cells may overshoot zero by this part of its size. */
static const PetscReal guess_noise = 1e-2;

/* A derivative is resolved to this across a smoothed jump, so that Newton's method sees the jump move. */
static const PetscReal smoothed_jump_tol = 1e-3;

/* How far a march starts from a start that may itself be an unstable solution, relative to its size. */
static const PetscReal nudge = 1e-2;

/* Where an answer could not be carried beyond the first cut, the next attempt cuts so much farther out. */
static const PetscReal longer = 8;
enum { MOST_LENGTHENINGS = 2 };

static PetscErrorCode SolveWithLimits(TGEngine *engine, TGStartRule start, TGAdaptation aims)
{
  PetscFunctionBegin;
  PetscCall(TGSeededStart(engine, start, engine->tol));
  if (!TGEngineFailed(engine)) PetscCall(TGAdapt(engine, &aims));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveDirectly(TGEngine *engine, TGStartRule start)
{
  return SolveWithLimits(engine, start, TGFinalAdaptation(engine->tol));
}

/* Strict damping can creep into a singular Jacobian that longer steps would pass. */
static PetscErrorCode SolveWithDamping(TGEngine *engine, TGStartRule start, PetscReal least_damping)
{
  TGAdaptation aims = TGFinalAdaptation(engine->tol);

  aims.limits.least_damping = least_damping;
  aims.limits.is_bold       = PETSC_TRUE;
  return SolveWithLimits(engine, start, aims);
}

static PetscErrorCode SolveBoldly(TGEngine *engine, TGStartRule start) { return SolveWithDamping(engine, start, 0.25); }

static PetscErrorCode SolveUndamped(TGEngine *engine, TGStartRule start) { return SolveWithDamping(engine, start, 1); }

typedef enum {
  REDUCED     = 1,
  ROUNDED     = 2, /* for rounded equations alone: mirrored, and with smooth jumps */
  LIFTED      = 4, /* by 1, since an equation is often undefined or flat just at 0 */
  LOWERED     = 8,
  LINEAR_TOO  = 16,  /* the rest are for nonlinear problems alone */
  BOLD        = 32,  /* for a guess, or for -f, whose fixed meshes would reach the same solution */
  IN_TIME     = 64,  /* it has no use for unknown constants */
  FOR_DOUBTS  = 128, /* it is tried for a better solution than one in hand, and not only for any */
  OTHER_START = 256, /* from the polynomial that the usual start is not */
  BENT        = 512, /* since an equation may be degenerate wherever a slope is 0 */
  AFAR        = 1024 /* for a guess, which the usual continuation stays near */
} Trait;

typedef struct {
  const char *name;
  TGPathFn   *path;
  unsigned    traits;
  bool        is_detour;
} Attempt;

/* With -f the usual start is the line between the end values, as on fixed meshes; otherwise it meets every condition.
 */
static const Attempt attempts[] = {
    {"the reduced solution", SolveDirectly, REDUCED, false},
    {"the start", SolveDirectly, LINEAR_TOO | FOR_DOUBTS, false},
    {"continuation in the highest derivatives", TGContinueInTops, LINEAR_TOO, false},
    {"continuation from afar", TGContinueInTops, AFAR | FOR_DOUBTS, false},
    {"the other start, reduced", SolveDirectly, OTHER_START | REDUCED, false},
    {"the other start", SolveDirectly, OTHER_START | FOR_DOUBTS, false},
    {"continuation from rounded equations", TGContinueInWidths, ROUNDED | FOR_DOUBTS, false},
    {"marching in time", TGMarch, IN_TIME | FOR_DOUBTS, false},
    {"continuation from the other start", TGContinueInTops, OTHER_START, false},
    {"marching from the other start", TGMarch, OTHER_START | IN_TIME | FOR_DOUBTS, false},
    {"a curved start", SolveDirectly, BENT | FOR_DOUBTS, false},
    {"Newton's method with little damping", SolveBoldly, BOLD, true},
    {"Newton's method with no damping", SolveUndamped, BOLD, true},
    {"a start that is higher by 1", SolveDirectly, LIFTED, true},
    {"a start that is lower by 1", SolveDirectly, LOWERED, true},
};

enum { ATTEMPTS = PETSC_STATIC_ARRAY_LENGTH(attempts) };

typedef struct {
  TGForms     *forms;
  const TGRun *run;
  TGStartRule  start;
  PetscReal    tol, length;
  TGFinding   *finding;
  int          tried, lengthenings;
  bool         is_over, is_rounded; /* the search; and the equations in hand */
  bool         is_limited;          /* by round-off, which only another form of the equations can lessen */

  /* By the flux and the rounding: a solution was found but not resolved, and another start would find it again. */
  bool is_spent[2][2];

  bool      knows_signs, has_other_start, has_jumps;
  PetscReal signs[TG_MAX_FUNCTIONS]; /* the side of zero that each function's data keep to, or 0 */
  PetscReal size;                    /* of the first function's start */
} Search;

PetscErrorCode TGFormsGetModel(TGForms *forms, unsigned flags, TGModel **model)
{
  TGModel *plain = forms->models[0];

  PetscFunctionBegin;
  if (flags && !forms->asked[flags] && plain->ops->reform)
    PetscCall(plain->ops->reform(plain, flags, &forms->models[flags]));
  forms->asked[flags] = true;
  *model              = forms->models[flags];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGFormsReset(TGForms *forms)
{
  PetscFunctionBegin;
  for (unsigned flags = 0; flags < TG_FORMS; flags++) {
    if (forms->engines[flags].model) PetscCall(TGEngineDestroy(&forms->engines[flags]));
    PetscCall(TGModelRelease(&forms->models[flags]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal WorkOfCell(const TGModel *model)
{
  const PetscReal n = (PetscReal)model->function_count, width = (PetscReal)TGConditionCount(model);

  return n * (0.5 + n * (0.4 + 0.1 * n)) + width * width * width / 200;
}

/* Readies a form's engine for an attempt on the equations as they are. */
static PetscErrorCode GetEngine(Search *search, unsigned form, TGEngine **ready)
{
  const TGModel  *model  = search->forms->models[form];
  TGEngine       *engine = &search->forms->engines[form];
  const PetscReal work   = search->tried < 2 && !search->finding->best.spline.cells
                               ? (model->is_linear ? work_of_linear : work_of_first)
                               : work_of_other;
  /* The spline's system, and that on twice its cells. */
  const PetscReal cell_bytes = 4 * sizeof(PetscReal) *
                               (PetscReal)(TGCellBlockSize(model) + 16 * TGCellRows(model) + TG_K * model->entry_count +
                                           16 * PetscSqr(TGConditionCount(model)));

  PetscFunctionBegin;
  if (!engine->model) PetscCall(TGEngineCreate(model, engine));
  TGEquationsRestore(&engine->equations);
  TGTruncate(engine, search->length);
  engine->equations.error = PETSC_SUCCESS;
  engine->run             = search->run;
  engine->tally           = &search->finding->tally;
  engine->tol             = search->tol;
  engine->rounding        = TG_FINAL_ROUNDING * search->tol;
  engine->is_pinned = engine->is_checked = false;

  engine->sizes.jump_tol    = model->has_smoothed_jumps ? smoothed_jump_tol : INFINITY;
  engine->conditioning      = 1;
  engine->failure           = TG_SUCCESS;
  engine->sizes.core        = INFINITY;
  engine->sizes.tol         = search->tol;
  engine->sizes.strictness  = TG_LOOSE;
  engine->best.spline.cells = 0;
  engine->most_cells        = (PetscInt)(most_bytes / cell_bytes);
  engine->most_work         = engine->tally->work + (PetscInt)fmax(work / WorkOfCell(model), least_factored);
  *ready                    = engine;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* It uses the engine's spline. */
static PetscErrorCode FindSigns(Search *search, TGEngine *engine)
{
  PetscFunctionBegin;
  if (search->knows_signs) PetscFunctionReturn(PETSC_SUCCESS);
  search->knows_signs = true;
  PetscCall(TGRoughStart(engine, search->start));
  search->size            = engine->equations.sizes[0];
  search->has_other_start = engine->has_slope_conditions;
  for (PetscInt j = 0; j < engine->model->user_function_count; j++) {
    const TGModelFunction *function = &engine->model->functions[j];
    const PetscReal        slack    = guess_noise * engine->sizes.largest[function->first];
    PetscReal              least = 0, most = 0;

    for (PetscInt node = 0; node <= engine->spline.cells; node++) {
      least = fmin(least, engine->spline.values[TGStateAt(&engine->spline, node) + function->first]);
      most  = fmax(most, engine->spline.values[TGStateAt(&engine->spline, node) + function->first]);
    }
    search->signs[j] = least >= -slack ? 1 : -(most <= slack);
    if (function->typed_order > 2) search->signs[j] = 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A function that enters its equation by its derivatives alone has no special place at zero. */
static PetscReal SignToKeep(const Search *search, const TGEngine *engine, PetscInt j)
{
  const TGEquations *equations = &engine->equations;
  const PetscInt     value     = engine->model->functions[j].first;

  return TGHolds(equations, j, value) || TGHolds(equations, equations->balances[j], value) ? search->signs[j] : 0;
}

static bool Suits(const Search *search, const Attempt *attempt, const TGModel *model)
{
  const unsigned traits = attempt->traits;
  const bool     is_one = model->user_function_count == 1 && model->functions[0].typed_order <= 2;

  if (search->finding->best.spline.cells > 0 && search->finding->failure == TG_SUCCESS && !(traits & FOR_DOUBTS))
    return false;
  if (model->is_linear) return traits & LINEAR_TOO && !search->is_rounded;
  if (traits & AFAR && !search->start.given) return false;
  if (traits & ROUNDED && !search->is_rounded) return false;
  if (traits & (IN_TIME | REDUCED) && model->user_constant_count > 0) return false;
  if (traits & (REDUCED | LIFTED | LOWERED | OTHER_START | BENT) && search->start.given) return false;
  if (traits & OTHER_START && !search->has_other_start) return false;
  return (!(traits & REDUCED) || is_one) && (!(traits & BOLD) || search->start.given || model->is_by_f);
}

/* Whether a mirrored function has come out on the wrong side; if the attempt succeeded, it is then mirrored no more. */
static bool RejectMirrors(Search *search, TGEngine *engine)
{
  bool rejected = false;

  for (PetscInt j = 0; engine->equations.easing.mirrors && j < engine->model->user_function_count; j++) {
    if (engine->equations.easing.signs[j] == 0 || !TGHasLeftSide(engine, j, search->signs[j])) continue;
    if (!TGEngineFailed(engine)) search->signs[j] = 0;
    rejected = true;
  }
  return rejected;
}

static PetscErrorCode Follow(Search *search, const Attempt *attempt, TGEngine *engine)
{
  TGStartRule start = search->start;

  PetscFunctionBegin;
  start.reduced    = attempt->traits & REDUCED;
  start.stays_near = start.given && !(attempt->traits & AFAR);
  start.bent       = attempt->traits & BENT;
  start.by_values  = !(attempt->traits & OTHER_START) == (engine->model->is_by_f == PETSC_TRUE);
  start.lift       = (attempt->traits & LIFTED ? 1 : 0) - (attempt->traits & LOWERED ? 1 : 0);
  if (attempt->traits & IN_TIME && search->finding->is_unstable)
    start.lift = nudge * search->size * (search->signs[0] < 0 ? -1 : 1);
  if (start.reduced && !TGHolds(&engine->equations, engine->equations.balances[0], 0))
    engine->failure = TG_NOT_APPLICABLE;
  else PetscCall(attempt->path(engine, start));
  if (TGIsInfinite(engine->model) && !TGEngineFailed(engine)) PetscCall(TGLengthen(engine, search->length));
  else if (TGIsInfinite(engine->model)) engine->best.estimate.total = engine->best.estimate.of_values = INFINITY;
  if (engine->failure == TG_NO_LIMIT && search->lengthenings++ < MOST_LENGTHENINGS) search->length *= longer;
  /* A jump in u that was neither rounded nor resolved may lie anywhere. */
  if (!search->is_rounded && search->has_jumps && TGEngineFailed(engine))
    engine->best.estimate.total = engine->best.estimate.of_values = INFINITY;
  if (!search->is_rounded) PetscFunctionReturn(PETSC_SUCCESS);
  /* What has not been held to the equations as they are is no answer to them. */
  if (engine->failure == TG_WRONG_SIGN) search->signs[engine->strayed] = 0;
  if (!engine->is_checked || engine->failure == TG_WRONG_SIGN) engine->best.spline.cells = 0;
  else if (!RejectMirrors(search, engine)) TGAddRoundingError(engine);
  else {
    engine->best.spline.cells = 0;
    if (!TGEngineFailed(engine)) engine->failure = TG_WRONG_SIGN;
  }
  if (engine->failure == TG_ROUNDED) PetscCall(TGSharpen(engine));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With no guess, a solution is doubted if it is unstable, or has left the side of zero that its data keep to,
   or if a constant has left that of its start. With one, it is doubted only if it is unstable and the guess did not
   lead to it. */
static PetscErrorCode Doubt(Search *search, TGEngine *engine, TGFinding *found)
{
  const TGModel *model = engine->model;
  const PetscInt count = model->user_function_count;
  bool           is_below[TG_MAX_FUNCTIONS], is_above[TG_MAX_FUNCTIONS], any_below = false;

  PetscFunctionBegin;
  found->has_collapsed = search->start.given != NULL && !model->is_linear && !TGEngineFailed(engine);
  for (PetscInt j = 0; j < count; j++) found->has_collapsed &= engine->sizes.largest[model->functions[j].first] == 0;
  if (model->is_linear || TGEngineFailed(engine)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!search->start.given || found->detour || found->has_collapsed || search->finding->is_unstable)
    found->is_unstable = TGIsUnstable(engine);
  if (search->start.given) PetscFunctionReturn(PETSC_SUCCESS);

  for (PetscInt c = 0; c < model->user_constant_count; c++)
    found->has_left_side |= model->constants[c].start * engine->spline.values[TGConstantsAt(&engine->spline) + c] < 0;

  for (PetscInt j = 0; j < count; j++) any_below |= is_below[j] = TGHasLeftSide(engine, j, 1);
  if (!any_below || engine->equations.easing.mirrors) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt j = 0; j < count; j++) is_above[j] = TGHasLeftSide(engine, j, -1);
  PetscCall(FindSigns(search, engine));
  for (PetscInt j = 0; j < count && !found->has_left_side; j++) {
    const PetscReal sign = SignToKeep(search, engine, j);

    found->has_left_side = sign != 0 && (sign > 0 ? is_below : is_above)[j] && TGSourcesKeepSide(engine, j, sign);
    found->changes_sign  = found->has_left_side && is_below[j] && is_above[j];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

enum { RANK_OF_VALUES = 1, RANK_OF_ANSWER = 2, BEST_RANK = 9 };

static int Rank(const TGFinding *finding, PetscReal tol)
{
  if (finding->best.spline.cells == 0) return 0;
  if (finding->failure != TG_SUCCESS && !TGKeepsReleasedPromise(finding, tol)) return RANK_OF_VALUES;
  return RANK_OF_ANSWER + (finding->failure == TG_SUCCESS) + 2 * !finding->has_left_side + 4 * !finding->is_unstable;
}

static PetscErrorCode Consider(Search *search, const Attempt *attempt, unsigned form, TGEngine *engine)
{
  /* Any way but the first may lose sight of a guess. */
  const bool is_detour = attempt->is_detour ||
                         (search->start.given && search->start.given == search->forms->models[0]->guess &&
                          !engine->model->is_linear && (attempt->path == TGContinueInTops || attempt->path == TGMarch));
  TGFinding *finding = search->finding;
  TGFinding  found   = {.best        = engine->best,
                        .form        = form,
                        .failure     = engine->failure,
                        .failure_x   = engine->failure_x,
                        .failure_u   = engine->failure_u,
                        .is_singular = engine->is_checked && engine->check.singular,
                        .detour      = is_detour ? attempt->name : NULL,
                        .end_layer   = engine->end_layer,
                        .least_width = TGLeastWidth(&engine->sizes, &engine->spline)};

  PetscFunctionBegin;
  PetscCall(Doubt(search, engine, &found));
  const int rank = Rank(&found, search->tol), old_rank = Rank(finding, search->tol);
  PetscCall(PetscInfo(NULL, "From %s%s%s: %s%s%s\n", attempt->name, search->is_rounded ? ", rounded" : "",
                      form & TG_FORM_FLUX ? ", with fluxes" : "", TGFailureNames[found.failure],
                      found.is_unstable ? ", but unstable" : "", found.has_left_side ? ", but of the wrong sign" : ""));
  if (search->tried++ == 0 || rank > old_rank ||
      (rank == old_rank && rank > 0 && found.failure != TG_SUCCESS &&
       TGEstimateIsBetter(&found.best.estimate, &finding->best.estimate, search->tol))) {
    found.tally = finding->tally;
    TGSplineSwap(&engine->best.spline, &finding->best.spline);
    *finding = found;
  }
  search->is_limited |=
      found.failure == TG_ROUND_OFF && found.best.spline.cells > 0 && found.best.estimate.total < good_enough;
  search->is_spent[form & TG_FORM_FLUX][search->is_rounded] |=
      found.failure != TG_SUCCESS && found.best.spline.cells > 0 && found.best.estimate.of_values < good_enough;
  search->is_over = rank == BEST_RANK || found.failure == TG_SOLVER_EXHAUSTED ||
                    (engine->model->is_linear && found.failure >= TG_ROUND_OFF) ||
                    (PetscReal)finding->tally.work > fmax(work_in_all / WorkOfCell(engine->model), 3 * least_factored);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the engine for rounded equations, or NULL if there is nothing to round. Steep functions count only if the
   attempt `flattens` them, since the last widths leave them as they are. */
static PetscErrorCode GetRoundedEngine(Search *search, bool flattens, unsigned *form, TGEngine **engine)
{
  TGModel *smooth = NULL;

  PetscFunctionBegin;
  PetscCall(TGFormsGetModel(search->forms, TG_FORM_SMOOTH, &smooth));
  if (smooth) PetscCall(TGFormsGetModel(search->forms, *form |= TG_FORM_SMOOTH, &smooth));
  PetscCall(GetEngine(search, *form, engine));
  PetscCall(FindSigns(search, *engine));
  TGEasing *easing = &(*engine)->equations.easing;
  for (PetscInt j = 0; j < (*engine)->model->user_function_count; j++) {
    easing->signs[j] = SignToKeep(search, *engine, j);
    easing->mirrors |= easing->signs[j] != 0;
  }
  if (!easing->mirrors && !(smooth && (smooth->has_smoothed_jumps || flattens))) *engine = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Rounded equations cost more, so they come first only where those as typed are likely to fail. */
static PetscErrorCode NeedsRounding(Search *search, bool *needs)
{
  TGModel  *smooth = NULL;
  TGEngine *engine;

  PetscFunctionBegin;
  *needs = false;
  if (search->forms->models[0]->is_linear) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGFormsGetModel(search->forms, TG_FORM_SMOOTH, &smooth));
  PetscCall(GetEngine(search, 0, &engine));
  PetscCall(FindSigns(search, engine));
  *needs = search->has_jumps = smooth && smooth->has_smoothed_jumps;
  for (PetscInt j = 0; j < engine->model->user_function_count && !*needs; j++)
    *needs = SignToKeep(search, engine, j) != 0 && TGIsRoughAtZero(engine, j, search->signs[j]);
  PetscCall(engine->equations.error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Try(Search *search, const Attempt *attempt, unsigned form)
{
  TGEngine *engine;

  PetscFunctionBegin;
  if (!Suits(search, attempt, search->forms->models[form])) PetscFunctionReturn(PETSC_SUCCESS);
  if (search->is_spent[form][search->is_rounded] &&
      !(attempt->traits & ROUNDED && search->finding->failure != TG_ROUNDED))
    PetscFunctionReturn(PETSC_SUCCESS);
  do {
    PetscCall(search->is_rounded ? GetRoundedEngine(search, attempt->traits & ROUNDED, &form, &engine)
                                 : GetEngine(search, form, &engine));
    if (!engine) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(Follow(search, attempt, engine));
    PetscCall(engine->equations.error);
  } while (engine->failure == TG_WRONG_SIGN);
  if (engine->failure != TG_NOT_APPLICABLE) PetscCall(Consider(search, attempt, form, engine));
  PetscCall(engine->equations.error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSearch(TGForms *forms, const TGRun *run, const TGFunction *given, PetscInt cells, PetscReal tol,
                        TGFinding *finding)
{
  TGModel  *model  = forms->models[0];
  Search    search = {forms, run, {given ? given : model->guess, .cells = cells}, .tol = tol, .finding = finding};
  TGEngine *engine;
  bool      rounds_first = false;

  PetscFunctionBegin;
  finding->tally.solver_error = NAN;
  if (TGIsInfinite(model)) {
    PetscCall(GetEngine(&search, 0, &engine));
    PetscCall(TGChooseLength(engine, search.start, &search.length));
    PetscCall(engine->equations.error);
  }
  PetscCall(NeedsRounding(&search, &rounds_first));
  for (size_t i = 0; i < 2 * ATTEMPTS && !search.is_over && !search.is_limited; i++) {
    search.is_rounded = (i < ATTEMPTS) == rounds_first;
    PetscCall(Try(&search, &attempts[i % ATTEMPTS], 0));
    if (search.is_over || finding->failure == TG_SUCCESS) continue;
    PetscCall(TGFormsGetModel(forms, TG_FORM_FLUX, &model));
    if (model) PetscCall(Try(&search, &attempts[i % ATTEMPTS], TG_FORM_FLUX));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
