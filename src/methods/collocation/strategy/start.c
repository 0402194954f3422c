#include "methods/collocation/strategy/start.h"

#include <math.h>

#include "methods/collocation/adapt/refine.h"
#include "methods/collocation/answer.h"
#include "methods/collocation/strategy/polynomial.h"
#include "methods/collocation/strategy/seed.h"
#include "nonlinear/roots.h"

/* A start is cut until its tails are below this part of its size, and is a line in a cell that is rougher. */
static const PetscReal guess_tail = 1e-3, root_tail = 0.05;

/* A root is only a start, and convergence is quadratic. */
static const PetscReal root_tolerance = 1e-3;

/* Above this Peclet number, and where it outweighs the reaction, convection makes the reduced problem another one. */
static const PetscReal strong_convection = 10;

enum { GUESS_CELLS = 8, GUESS_ROUNDS = 12, ROOT_ROUNDS = 2, FITTING_PARTS = 4, MOST_FITTED_CELLS = 4096 };
enum { MOST_OCTAVES = 256, SCALE_HALVINGS = 16 };

/* The values to fit lie where a residual's equations would. */
static PetscReal *Fitted(const TGEngine *engine, PetscInt function, PetscInt cell)
{
  return engine->trial + TGTopAt(&engine->spline, function, cell);
}

static TGCellRange BatchFrom(const TGEngine *engine, PetscInt first)
{
  return (TGCellRange){first, PetscMin(TG_BATCH_CELLS, engine->spline.cells - first), .set = TG_GAUSS};
}

/* Fits a function to its values, and lists the cuts that its rough cells need. */
static PetscErrorCode Fit(TGEngine *engine, PetscInt function, PetscReal tail, bool may_cut)
{
  TGSpline  *spline = &engine->spline;
  PetscReal *values = Fitted(engine, function, 0), size = 0;

  PetscFunctionBegin;
  for (PetscInt p = 0; p < spline->cells * TG_K; p++) {
    if (!isfinite(values[p])) values[p] = 0;
    size = PetscMax(size, fabs(values[p]));
  }
  for (PetscInt cell = 0; cell < spline->cells; cell++) {
    const bool is_rough = TGSplineFit(spline, function, cell, values + cell * TG_K, tail * size) > tail * size;

    if (is_rough && may_cut && spline->cells < MOST_FITTED_CELLS)
      PetscCall(TGCutsDivide(&engine->cuts, spline, cell, FITTING_PARTS));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FitGiven(TGEngine *engine, const TGFunction *given, int rounds)
{
  TGEquations *equations = &engine->equations;

  PetscFunctionBegin;
  do {
    PetscCall(TGEngineCut(engine));
    PetscCall(TGEngineBind(engine, &engine->system, &engine->spline));
    for (PetscInt first = 0; first < engine->spline.cells; first += TG_BATCH_CELLS) {
      const TGCellRange range = BatchFrom(engine, first);

      TGEquationsPlace(equations, &engine->spline, range);
      TGEvaluateGiven(engine, given, range.count * TG_K);
      for (PetscInt j = 0; j < given->count; j++)
        PetscCall(PetscArraycpy(Fitted(engine, j, first), equations->other_variables[j], range.count * TG_K));
    }
    rounds--;
    for (PetscInt j = 0; j < given->count; j++) {
      if (TGFunctionColumns(given, j) > 0) PetscCall(Fit(engine, j, guess_tail, rounds > 0));
    }
  } while (engine->cuts.count > 0);
  PetscCall(PetscArraycpy(engine->spline.values + TGConstantsAt(&engine->spline), given->unknowns,
                          PetscMin(given->unknown_count, engine->model->user_constant_count)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An earlier answer brings its mesh. */
static PetscErrorCode TakeNodes(TGEngine *engine, const TGFunction *given)
{
  const TGIndex stride =
      2 * TG_ANSWER_INTERVALS * (1 + given->node_count / (2 * TG_ANSWER_INTERVALS * MOST_FITTED_CELLS));
  PetscReal *columns[TG_MAX_FUNCTIONS * TG_MAX_ORDER] = {NULL};

  PetscFunctionBegin;
  for (TGIndex node = stride; node < given->node_count - 1; node += stride) {
    TGPoint point;

    PetscCall(given->ops->get_nodes(given, 1, &node, &point, columns));
    PetscCall(TGCutsAdd(&engine->cuts, TGPlaceOf(engine->model, point)));
  }
  PetscCall(TGEngineCut(engine));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A flux's own equation says by how much it differs from its bracket. One flux may be part of another's bracket. */
static PetscErrorCode FitFluxes(TGEngine *engine)
{
  const TGModel *model     = engine->model;
  TGEquations   *equations = &engine->equations;
  TGSpline      *spline    = &engine->spline;

  PetscFunctionBegin;
  for (PetscInt j = model->user_function_count; j < model->function_count; j++) {
    const TGModelFunction *flux = &model->functions[j];

    PetscCall(TGEngineBind(engine, &engine->system, spline));
    for (PetscInt first = 0; first < spline->cells; first += TG_BATCH_CELLS) {
      const TGCellRange range = BatchFrom(engine, first);

      TGEquationsEvaluate(equations, spline, spline->values, range, (TGValues){equations->probed.rows, NULL, NULL});
      TGAddMultiple(range.count * TG_K, equations->variables[flux->first], -1, equations->probed.rows[flux->flux_of],
                    Fitted(engine, j, first));
    }
    PetscCall(Fit(engine, j, root_tail, false));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Settle(TGEngine *engine)
{
  PetscFunctionBegin;
  PetscCall(TGEngineMeasure(engine));
  TGEngineSetWidths(engine);
  PetscCall(FitFluxes(engine));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The conditions' residuals when the functions are so many times larger. */
static const PetscReal *ConditionsAt(TGEngine *engine, PetscReal factor, unsigned wanted)
{
  const TGSpline *spline = &engine->spline;

  for (PetscInt i = 0; i < TGSplineLength(spline); i++)
    engine->trial[i] = spline->values[i] * (i < TGConstantsAt(spline) ? factor : 1);
  (void)TGCollocationEvaluate(&engine->system, engine->trial, wanted, engine->residual);
  return engine->residual + TGStateAt(spline, spline->cells);
}

/* The one condition that zero does not meet, if it holds an integral; or else -1. */
static PetscInt NormalisingCondition(TGEngine *engine)
{
  const TGModel   *model   = engine->model;
  const PetscInt   inputs  = TGModelConditionInputs(model);
  const PetscReal *at_zero = ConditionsAt(engine, 0, TG_WITH_JACOBIAN);
  PetscInt         found   = -1;

  for (PetscInt c = 0; c < TGConditionCount(model); c++) {
    if (at_zero[c] == 0) continue;
    if (found >= 0) return -1;
    found = c;
  }
  for (PetscInt i = inputs - model->integral_count; found >= 0 && i < inputs; i++) {
    if (engine->system.condition_jacobian[found * inputs + i] != 0) return found;
  }
  return -1;
}

/* Where an integral alone sets the solution's size, a start gives only the shape, and may be off by any factor. */
static PetscErrorCode ScaleToIntegral(TGEngine *engine)
{
  PetscReal low = -MOST_OCTAVES, high = MOST_OCTAVES;

  PetscFunctionBegin;
  PetscCall(TGEngineMeasure(engine));
  PetscCall(TGEngineBind(engine, &engine->system, &engine->spline));
  const PetscInt c = NormalisingCondition(engine);
  if (c < 0) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal below = ConditionsAt(engine, 0, 0)[c];
  for (int halving = 0; halving < SCALE_HALVINGS; halving++) {
    const PetscReal middle = (low + high) / 2;

    *(ConditionsAt(engine, exp2(middle), 0)[c] / below > 0 ? &low : &high) = middle;
  }
  if (high == MOST_OCTAVES || !(ConditionsAt(engine, exp2(high), 0)[c] / below <= 0))
    PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt i = 0; i < TGConstantsAt(&engine->spline); i++) engine->spline.values[i] *= exp2(high);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGRoughStart(TGEngine *engine, TGStartRule rule)
{
  const TGModel *model  = engine->model;
  TGSpline      *spline = &engine->spline;

  PetscFunctionBegin;
  engine->failure = TG_SUCCESS;
  PetscCall(PetscArrayzero(engine->sizes.floors, engine->sizes.count));
  PetscCall(TGSplineResize(spline, model, 1));
  spline->nodes[0] = (TGPlace){engine->a, 0};
  spline->nodes[1] = (TGPlace){engine->b, 0};
  TGSplineSetWidths(spline);
  PetscCall(PetscArrayzero(spline->values, TGSplineLength(spline)));
  PetscCall(TGCutsDivide(&engine->cuts, spline, 0, PetscMax(rule.cells, rule.given ? GUESS_CELLS : TG_LEAST_CELLS)));
  /* A mark takes the place of a node that is all but on it. */
  for (PetscInt i = 0; i < engine->cuts.count * engine->mark_count; i++) {
    TGPlace      *cut  = &engine->cuts.places[i / engine->mark_count];
    const TGPlace mark = {engine->marks[i % engine->mark_count], 0};

    if (fabs(TGPlaceGap(*cut, mark)) < spline->widths[0] / (PetscReal)(8 * engine->cuts.count)) *cut = mark;
  }
  for (PetscInt i = 0; i < engine->mark_count; i++) PetscCall(TGCutsAdd(&engine->cuts, (TGPlace){engine->marks[i], 0}));
  PetscCall(TGEngineCut(engine));
  PetscCall(TGStartAsPolynomial(engine, rule.by_values, rule.bent));
  if (rule.given) PetscCall(FitGiven(engine, rule.given, 1));
  for (PetscInt i = 0; rule.lift != 0 && i < (spline->cells + 1) * model->user_function_count; i++)
    spline->values[TGStateAt(spline, i / model->user_function_count) +
                   model->functions[i % model->user_function_count].first] += rule.lift;
  if (!model->is_linear && model->integral_count > 0) PetscCall(ScaleToIntegral(engine));
  PetscCall(Settle(engine));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  TGEngine  *engine;
  PetscInt   count;
  PetscReal *signs; /* of the inertia */
} Reduced;

static void Reaction(void *context, const PetscReal u[], PetscReal f[], PetscReal f_u[])
{
  const Reduced *reduced   = context;
  TGEquations   *equations = &reduced->engine->equations;
  const TGValues values    = {equations->probed.rows, equations->probed.jacobian, NULL};
  const PetscInt row = equations->balances[0], entry = TGEntryAt(equations, row, 0);

  memcpy(equations->variables[0], u, (size_t)reduced->count * sizeof(PetscReal));
  TGEquationsEvaluateBatch(equations, reduced->count, values);
  for (PetscInt p = 0; p < reduced->count; p++) {
    f[p]   = reduced->signs[p] * values.rows[row][p];
    f_u[p] = reduced->signs[p] * values.jacobian[entry][p];
  }
}

/* Adds the points that have roots, and those where convection rules, to the counts. */
static void FindRootsInBatch(TGEngine *engine, const TGSpline *origin, TGCellRange range, PetscInt *roots,
                             PetscInt *convective)
{
  TGEquations   *equations = &engine->equations;
  PetscReal    **jacobian  = equations->probed.jacobian;
  PetscReal     *values    = Fitted(engine, 0, range.first);
  const Reduced  reduced   = {engine, range.count * TG_K, equations->other_variables[0]};
  const PetscInt row       = equations->balances[0];
  TGRootSearch   searches[TG_MOST_ROOTS];

  TGEquationsEvaluate(equations, origin, origin->values, range, (TGValues){equations->probed.rows, jacobian, NULL});
  equations->kernels->expand(origin, origin->values, range, 0, 0, values);
  for (PetscInt p = 0; p < reduced.count; p++) {
    const PetscReal inertia = TGInertia(equations, jacobian, row, p);

    reduced.signs[p] = inertia < 0 ? -1 : 1;
    if (engine->model->functions[0].typed_order < 2 || engine->model->is_by_f) continue;
    const PetscReal drift = fabs(TGEntryValue(equations, jacobian, row, row ? TGModelTop(engine->model, 0) : 1, p));
    *convective += drift * (engine->b - engine->a) > strong_convection * fabs(inertia) &&
                   drift * drift > fabs(inertia * TGEntryValue(equations, jacobian, row, 0, p));
  }
  TGEquationsSilence(equations, 0, false);
  TGFindRoots(equations->model->kernel, Reaction, (void *)&reduced, reduced.count, values, root_tolerance, searches);
  TGEquationsUnsilence(equations);
  for (PetscInt p = 0; p < reduced.count; p++) {
    *roots += searches[p].stable && searches[p].u != values[p];
    if (searches[p].stable) values[p] = searches[p].u;
  }
}

/* The polynomial waits in the engine's other spline, on the same mesh. */
static PetscErrorCode FitRoots(TGEngine *engine, PetscReal tol)
{
  PetscFunctionBegin;
  PetscCall(TGSplineCopy(&engine->spline, &engine->halved));
  for (int round = 0; round < ROOT_ROUNDS; round++) {
    const PetscInt cells = engine->spline.cells;
    PetscInt       roots = 0, convective = 0;

    PetscCall(TGEngineBind(engine, &engine->system, &engine->spline));
    for (PetscInt first = 0; first < cells; first += TG_BATCH_CELLS)
      FindRootsInBatch(engine, &engine->halved, BatchFrom(engine, first), &roots, &convective);
    if (roots == 0 || 2 * convective > cells * TG_K) engine->failure = TG_NOT_APPLICABLE;
    if (TGEngineFailed(engine)) break;
    PetscCall(Fit(engine, 0, root_tail, round + 1 < ROOT_ROUNDS));
    const bool was_rough = engine->cuts.count > 0;
    PetscCall(TGEngineCut(engine));
    PetscCall(TGSeedForLayers(engine, tol));
    if (!was_rough) break;
    for (PetscInt node = 1; node < engine->spline.cells; node++)
      PetscCall(TGCutsAdd(&engine->cuts, engine->spline.nodes[node]));
    PetscCall(TGSplineCut(&engine->halved, &engine->cuts, &engine->spare));
    TGSplineSwap(&engine->halved, &engine->spare);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSeededStart(TGEngine *engine, TGStartRule rule, PetscReal tol)
{
  const bool has_nodes = rule.given && rule.given->node_count > 0;

  PetscFunctionBegin;
  PetscCall(TGRoughStart(engine, rule));
  if (has_nodes) PetscCall(TakeNodes(engine, rule.given));
  PetscCall(TGSeedForData(engine, has_nodes ? NULL : rule.given, tol));
  if (rule.given) PetscCall(FitGiven(engine, rule.given, GUESS_ROUNDS));
  if (rule.given && engine->model->integral_count > 0 && !engine->model->is_linear) PetscCall(ScaleToIntegral(engine));

  /* Or else the mesh would only grow along a branch. */
  if (has_nodes) PetscCall(TGCoarsen(engine, tol));
  PetscCall(TGSeedForLayers(engine, tol));
  if (rule.reduced) PetscCall(FitRoots(engine, tol));
  if (engine->model->function_count > engine->model->user_function_count) PetscCall(Settle(engine));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGStiffness(TGEngine *engine, PetscReal stiffnesses[], PetscReal *largest)
{
  TGEquations    *equations = &engine->equations;
  const TGModel  *model     = engine->model;
  const TGSpline *spline    = &engine->spline;
  PetscReal      *lower = NULL, *tops = NULL;

  PetscFunctionBegin;
  PetscCall(TGEngineMeasure(engine));
  PetscCall(TGEngineBind(engine, &engine->system, spline));
  lower = engine->residual;
  tops  = engine->trial;
  (void)TGCollocationEvaluate(&engine->system, spline->values, TG_WITH_JACOBIAN, lower);
  for (PetscInt p = 0; p < TGStateAt(spline, 0); p++) {
    lower[p] = fabs(lower[p]);
    tops[p]  = 0;
  }
  for (PetscInt e = 0; e < model->entry_count; e++) {
    const PetscInt  row = model->entries[e].row, v = model->entries[e].variable, j = equations->functions[v];
    PetscReal      *sums = (v >= TGModelTop(model, 0) ? tops : lower) + TGTopAt(spline, row, 0);
    const PetscReal size = equations->sizes[j < 0 ? v : model->functions[j].first] /
                           PetscPowRealInt(engine->b - engine->a, equations->derivatives[v]);

    for (PetscInt p = 0; row < model->function_count && p < spline->cells * TG_K; p++)
      sums[p] += size * fabs(TGCollocationEntry(&engine->system, e)[p]);
  }
  *largest = 1;
  for (PetscInt row = 0; row < model->function_count; row++) {
    stiffnesses[row] = 1;
    for (PetscInt p = TGTopAt(spline, row, 0); p < TGTopAt(spline, row + 1, 0); p++) {
      if (isfinite(lower[p] / tops[p])) stiffnesses[row] = fmax(stiffnesses[row], lower[p] / tops[p]);
    }
    *largest = fmax(*largest, stiffnesses[row]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
