/* Writes typed equations as -(d u')' + g = 0.

   A bracket C (k u' + r)' keeps its k as d, so that the flux stays continuous where k jumps. Any other equation is
   A u'' + B = 0, and is divided by A unless that is a constant. */
#include "model/second_order.h"

#include <math.h>

#include "formula/algebra.h"
#include "formula/steps.h"
#include "formula/symbols.h"
#include "model/typed/compiled.h"

/* Terms are tried at so many points, and count as equal there within this, relatively. */
enum { SAMPLES = 5 };
static const double agreement = 1e-12;

typedef struct {
  TGProgram     *diffusion, *source, *conditions[2];
  const double **inputs;
  double       **outputs;
  double        *lanes; /* of the conditions' inputs and outputs */
} Data;

typedef struct {
  const TGModel *model;
  TGStatement   *statement;
  TGGraph       *graph;
  int            count;
  TGTerm         symbols[2 * TG_MAX_FUNCTIONS]; /* the functions, then their slopes */
  TGTerm         d[TG_MAX_FUNCTIONS], g[TG_MAX_FUNCTIONS];
} Split;

static void Run(const TGSecondOrder *form, TGProgram *program, const TGPoints *points, const PetscReal *const u[],
                const PetscReal *const du[])
{
  const Data *data = form->data;

  data->inputs[TG_X]          = points->x;
  data->inputs[TG_FROM_LEFT]  = points->from_left;
  data->inputs[TG_FROM_RIGHT] = points->from_right;
  for (PetscInt j = 0; j < form->count; j++) {
    data->inputs[TG_VARIABLE_COUNT + j]               = u[j];
    data->inputs[TG_VARIABLE_COUNT + form->count + j] = du ? du[j] : NULL;
  }
  TGProgramRun(program, points->count, data->inputs, points->repeated, data->outputs);
}

static PetscErrorCode Diffusion(const TGSecondOrder *form, const TGPoints *points, const PetscReal *const u[],
                                PetscReal *const d[], PetscReal *const d_u[])
{
  const Data    *data = form->data;
  const PetscInt n    = form->count;

  for (PetscInt j = 0; j < n; j++) data->outputs[j] = d[j];
  for (PetscInt e = 0; e < n * n; e++) data->outputs[n + e] = d_u[e];
  Run(form, data->diffusion, points, u, NULL);
  return PETSC_SUCCESS;
}

static PetscErrorCode Source(const TGSecondOrder *form, const TGPoints *points, const PetscReal *const u[],
                             const PetscReal *const du[], PetscReal *const g[], PetscReal *const g_u[],
                             PetscReal *const g_du[])
{
  const Data    *data = form->data;
  const PetscInt n    = form->count;

  for (PetscInt j = 0; j < n; j++) data->outputs[j] = g[j];
  for (PetscInt e = 0; e < n * n; e++) {
    data->outputs[n + e]         = g_u[e];
    data->outputs[n + n * n + e] = g_du[e];
  }
  Run(form, data->source, points, u, du);
  return PETSC_SUCCESS;
}

static PetscErrorCode Conditions(const TGSecondOrder *form, TGEnd end, const PetscReal u[], const PetscReal du[],
                                 PetscReal residual[], PetscReal by_u[], PetscReal by_du[])
{
  const Data    *data = form->data;
  const PetscInt n    = form->count;

  for (PetscInt v = 0; v < 2 * n; v++) {
    data->inputs[TG_VARIABLE_COUNT + v] = data->lanes + v * TG_VECTOR_PAD;
    for (int lane = 0; lane < TG_VECTOR_PAD; lane++) data->lanes[v * TG_VECTOR_PAD + lane] = v < n ? u[v] : du[v - n];
  }
  for (PetscInt i = 0; i < n + 2 * n * n; i++) data->outputs[i] = data->lanes + (2 * n + i) * TG_VECTOR_PAD;
  TGProgramRun(data->conditions[end], 1, data->inputs, false, data->outputs);
  for (PetscInt j = 0; j < n; j++) residual[j] = data->outputs[j][0];
  for (PetscInt e = 0; e < n * n; e++) {
    by_u[e]  = data->outputs[n + e][0];
    by_du[e] = data->outputs[n + n * n + e][0];
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Destroy(void *context)
{
  Data *data = context;

  PetscFunctionBegin;
  PetscCall(TGProgramDestroy(&data->diffusion));
  PetscCall(TGProgramDestroy(&data->source));
  for (int end = 0; end < 2; end++) PetscCall(TGProgramDestroy(&data->conditions[end]));
  PetscCall(PetscFree3(data->inputs, data->outputs, data->lanes));
  PetscCall(PetscFree(data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The highest derivative in a term without primes, or -1 if it has no function. */
static int Order(const Split *split, TGTerm term)
{
  int orders[TG_MAX_FUNCTIONS] = {0}, highest = TGUses(split->graph, term, TG_USES_FUNCTION) ? 0 : -1;

  TGRaiseOrders(split->graph, 1, &term, orders);
  for (int j = 0; j < split->count && highest >= 0; j++) highest = PetscMax(highest, orders[j]);
  return highest;
}

/* At a fraction of the interval, with this value for every function and slope. */
static double Sample(const Split *split, TGTerm term, double fraction, double value)
{
  TGGraph *graph = split->graph;

  term =
      TGReplace(graph, term, TG_X, TGConstant(graph, split->model->a + fraction * (split->model->b - split->model->a)));
  for (int v = 0; v < 2 * split->count; v++) term = TGReplace(graph, term, split->symbols[v], TGConstant(graph, value));
  return TGIsConstant(graph, term) ? TGValue(graph, term) : NAN;
}

static double SampleNumber(const Split *split, TGTerm term, int i)
{
  return Sample(split, term, (i + 0.37) / SAMPLES, 0.1 + 0.45 * i);
}

/* 1 or -1 if the term has that sign at every sample where it has one, and otherwise 0. */
static int Sign(const Split *split, TGTerm term)
{
  bool positive = false, negative = false;

  for (int i = 0; i < SAMPLES; i++) {
    const double value = SampleNumber(split, term, i);

    positive = positive || value > 0;
    negative = negative || value < 0;
  }
  return (int)positive - (int)negative;
}

static bool CanJump(const Split *split, TGTerm term)
{
  return TGCanJump(split->graph, term, split->model->a, split->model->b);
}

/* Whether the equation is C (k u_j' + r)' + R with this bracket. Any bracket's r is differentiated out. */
static bool SplitAtBracket(Split *split, TGTerm equation, TGTerm prime, int j)
{
  TGGraph     *graph = split->graph;
  const TGTerm slope = split->symbols[split->count + j], aside = TGIndexedSymbol(graph, TG_SYMBOL_FORMAL, 0);
  const TGTerm flux = TGExpandPrimes(graph, graph->nodes[prime].arguments[0]), k = TGPartial(graph, flux, slope);
  const TGTerm r     = TGReplace(graph, flux, slope, TG_ZERO);
  const TGTerm outer = TGExpandPrimes(graph, TGReplace(graph, equation, prime, aside));
  const TGTerm C     = TGPartial(graph, outer, aside);

  if (k == TG_ZERO || Order(split, k) > 0 || Order(split, r) > 0 || CanJump(split, r) || Order(split, outer) > 1 ||
      TGUses(graph, C, TG_USES_SETTING))
    return false;
  /* A k whose sign depends on u is taken as it stands, so that only states with k > 0 are admitted. */
  const int    sign = Sign(split, k) < 0 ? -1 : 1;
  const TGTerm rest = TGReplace(graph, outer, aside, TGTotalDerivative(graph, r));
  if (TGIsConstant(graph, C)) {
    split->d[j] = TGScale(graph, sign * fabs(TGValue(graph, C)), k);
    split->g[j] = TGScale(graph, TGValue(graph, C) < 0 ? sign : -sign, rest);
  } else {
    split->d[j] = TGScale(graph, sign, k);
    split->g[j] = TGDivide(graph, rest, TGScale(graph, -sign, C));
  }
  return true;
}

static const char *SplitEquation(Split *split, TGTerm equation)
{
  TGGraph      *graph                    = split->graph;
  const TGTerm  expanded                 = TGExpandPrimes(graph, equation);
  const TGTerms primes                   = TGCollectOperation(graph, 1, &equation, TG_OP_PRIME);
  int           orders[TG_MAX_FUNCTIONS] = {0}, j = -1, jumping = 0;

  TGRaiseOrders(graph, 1, &expanded, orders);
  for (int f = 0; f < split->count; f++) {
    if (orders[f] == 2 && j >= 0) return "an equation with the second derivatives of two functions";
    if (orders[f] == 2) j = f;
  }
  if (j < 0 || split->d[j] != TG_NO_TERM) return "an equation that has no second derivative of its own";
  for (int i = 0; i < primes.count; i++)
    jumping += CanJump(split, TGExpandPrimes(graph, graph->nodes[primes.terms[i]].arguments[0]));
  for (int i = 0; i < primes.count; i++) {
    const bool jumps = CanJump(split, TGExpandPrimes(graph, graph->nodes[primes.terms[i]].arguments[0]));

    if (jumping == (int)jumps && SplitAtBracket(split, equation, primes.terms[i], j)) return NULL;
  }
  if (jumping) return "a bracket that jumps and is more than a coefficient times a slope";

  const TGTerm top = TGFunctionSymbol(graph, j, 2), A = TGPartial(graph, expanded, top);
  const TGTerm B = TGReplace(graph, expanded, top, TG_ZERO);
  if (A == TG_ZERO || Order(split, A) > 1 || TGReplace(graph, A, top, TG_ZERO) != A)
    return "an equation that is not linear in its second derivative";
  if (TGIsConstant(graph, A)) {
    split->d[j] = TGConstant(graph, fabs(TGValue(graph, A)));
    split->g[j] = TGScale(graph, TGValue(graph, A) < 0 ? 1 : -1, B);
  } else {
    split->d[j] = TG_ONE;
    split->g[j] = TGDivide(graph, B, TGScale(graph, -1, A));
  }
  return NULL;
}

/* Takes -m d u' / x out of the g of a single equation, if that is all its convection, and the rest is defined at
   the left end. */
static TGGeometry FindGeometry(Split *split)
{
  TGGraph     *graph = split->graph;
  const TGTerm slope = split->symbols[1], velocity = TGPartial(graph, split->g[0], slope);
  const TGTerm ratio = TGDivide(graph, TGMultiply(graph, TG_X, velocity), split->d[0]);
  const double m     = -round(SampleNumber(split, ratio, 0));

  if (split->model->a < 0 || (m != 1 && m != 2) || Order(split, velocity) > 0 || CanJump(split, velocity))
    return TG_GEOMETRY_SLAB;
  for (int i = 0; i < SAMPLES; i++)
    if (!(fabs(SampleNumber(split, ratio, i) + m) <= agreement)) return TG_GEOMETRY_SLAB;

  const TGTerm rest = TGReplace(graph, split->g[0], slope, TG_ZERO);
  if (!isfinite(Sample(split, rest, 0, 0.5))) return TG_GEOMETRY_SLAB;
  split->g[0] = rest;
  return m == 1 ? TG_GEOMETRY_CYLINDER : TG_GEOMETRY_SPHERE;
}

/* The rows, then their derivatives in the functions, then, with two tables, those in the slopes. */
static PetscErrorCode Compile(Split *split, const TGTerm rows[], int tables, PetscInt kept_points, TGProgram **program)
{
  const int n = split->count;
  TGTerm   *outputs;

  PetscFunctionBegin;
  PetscCall(TGGraphAllocate(split->graph, (size_t)(n + tables * n * n), sizeof *outputs, &outputs));
  for (int j = 0; j < n; j++) {
    PetscCall(TGMeasureFromEnds(split->graph, rows[j], split->model->a, split->model->b, &outputs[j]));
    for (int v = 0; v < tables * n; v++)
      outputs[n + v / n * n * n + j * n + v % n] = TGPartial(split->graph, outputs[j], split->symbols[v]);
  }
  PetscCall(split->graph->failure);
  PetscCall(TGProgramCreateWithSymbols(split->graph, split->model->kernel, (TGTerms){2 * n, split->symbols},
                                       n + tables * n * n, outputs, kept_points, program));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const TGStatement *statement;
  bool               uses[2]; /* by TGEnd */
} EndPass;

static TGTerm DropPoint(TGGraph *graph, TGTerm term, const TGNode *node, const TGTerm images[], void *context)
{
  EndPass *pass = context;

  if (node->operation != TG_OP_AT) return TGRebuild(graph, term, node, images);

  const int    point = TGStatementPoint(pass->statement, TGValue(graph, images[1]));
  const TGTerm inner = TGExpandPrimes(graph, images[0]);
  if (TGUses(graph, inner, TG_USES_FUNCTION)) pass->uses[point ? TG_END_RIGHT : TG_END_LEFT] = true;
  return TGReplace(graph, inner, TG_X, TGConstant(graph, pass->statement->points[point]));
}

static PetscInt ValueOf(const Split *split, TGTerm condition)
{
  const TGTerms variables = TGCollectVariables(split->graph, 1, &condition);
  TGSymbol      symbol;

  if (variables.count != 1 || !TGIsSymbol(split->graph, variables.terms[0], TG_SYMBOL_FUNCTION, &symbol)) return -1;
  return symbol.order == 0 ? symbol.index : -1;
}

static PetscErrorCode DefineEnds(Split *split, TGSecondOrder *form, const char **obstacle)
{
  TGTerm   conditions[2][TG_MAX_FUNCTIONS] = {{TG_ZERO}};
  PetscInt value_of[2][TG_MAX_FUNCTIONS], counts[2] = {0, 0};

  PetscFunctionBegin;
  for (int i = 0; i < split->statement->condition_count; i++) {
    EndPass      pass      = {.statement = split->statement};
    const TGTerm condition = TGMap(split->graph, split->statement->conditions[i], DropPoint, &pass);
    const TGEnd  end       = pass.uses[TG_END_LEFT] ? TG_END_LEFT : TG_END_RIGHT;

    if (pass.uses[TG_END_LEFT] && pass.uses[TG_END_RIGHT]) *obstacle = "a condition that joins the two ends";
    else if (Order(split, condition) > 1) *obstacle = "a condition on a second derivative";
    else if (counts[end] == split->count) *obstacle = "more conditions at one end than at the other";
    if (*obstacle) PetscFunctionReturn(PETSC_SUCCESS);
    value_of[end][counts[end]]     = ValueOf(split, condition);
    conditions[end][counts[end]++] = condition;
  }
  for (TGEnd end = TG_END_LEFT; end <= TG_END_RIGHT && !*obstacle; end++) {
    PetscCall(Compile(split, conditions[end], 2, 0, &((Data *)form->data)->conditions[end]));
    PetscCall(TGSecondOrderAssignEnd(split->model, form, end, value_of[end], obstacle));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Describe(const Split *split, TGSecondOrder *form)
{
  form->diffusion_ignores_u = form->diffusion_is_uniform = PETSC_TRUE;
  for (int j = 0; j < split->count; j++) {
    if (Order(split, split->g[j]) > 0) form->has_convection = PETSC_TRUE;
    if (Order(split, split->d[j]) >= 0) form->diffusion_ignores_u = PETSC_FALSE;
    if (!TGIsConstant(split->graph, split->d[j])) form->diffusion_is_uniform = PETSC_FALSE;
    for (int k = 0; k < split->count; k++)
      if (Order(split, TGPartial(split->graph, split->g[j], split->symbols[split->count + k])) > 0)
        form->is_nonlinear_in_du = PETSC_TRUE;
  }
}

PetscErrorCode TGModelSecondOrder_Typed(const TGModel *model, TGSecondOrder *form, const char **obstacle)
{
  static const TGSecondOrderOps ops       = {Diffusion, Source, Conditions, Destroy};
  TGStatement                  *statement = ((const TGCompiled *)model->data)->statement;
  const int                     n         = statement->equation_count;
  Split split = {.model = model, .statement = statement, .graph = &statement->graph, .count = n};
  Data *data;

  PetscFunctionBegin;
  for (int v = 0; v < 2 * n; v++) split.symbols[v] = TGFunctionSymbol(split.graph, v % n, v / n);
  for (int j = 0; j < n; j++) split.d[j] = TG_NO_TERM;
  for (int j = 0; j < n && !*obstacle; j++) *obstacle = SplitEquation(&split, statement->equations[j]);
  PetscCall(split.graph->failure);
  if (*obstacle) PetscFunctionReturn(PETSC_SUCCESS);
  if (n == 1) form->geometry = FindGeometry(&split);
  Describe(&split, form);
  PetscCall(PetscNew(&data));
  form->data = data;
  form->ops  = &ops;
  PetscCall(PetscCalloc3(TG_VARIABLE_COUNT + 2 * n, &data->inputs, n + 2 * n * n, &data->outputs,
                         (3 * n + 2 * n * n) * TG_VECTOR_PAD, &data->lanes));
  PetscCall(Compile(&split, split.d, 1, TG_MAX_POINTS, &data->diffusion));
  PetscCall(Compile(&split, split.g, 2, TG_MAX_POINTS, &data->source));
  PetscCall(DefineEnds(&split, form, obstacle));
  PetscFunctionReturn(PETSC_SUCCESS);
}
