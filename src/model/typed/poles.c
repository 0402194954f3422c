/* Whether a step of the variables passes a pole of the equations. A denominator that changes sign is only a suspect,
   since u / sinh(u) is smooth: the equations must also grow as the way nears its zero. */
#include <float.h>
#include <math.h>

#include "formula/algebra.h"
#include "model/typed/compiled.h"

/* The way is tried at these many distances from a suspect, each a hundredth of the last, and at twice each. */
enum { DISTANCES = 7, LANES = 2 * TG_VECTOR_PAD, MOST_SECTIONS = 280 };
/* A change in an equation counts if it is this far above round-off. */
static const double least_rise = 1e3 * DBL_EPSILON;

typedef struct {
  bool is_used, divides;
  bool is_unsigned; /* it is never negative */
} Usage;

static bool IsUnsigned(const TGGraph *graph, TGTerm term, const Usage usages[])
{
  const TGNode *node = &graph->nodes[term];
  const TGTerm  a = node->arguments[0], b = node->arguments[1];

  switch (node->operation) {
  case TG_OP_CONSTANT: return node->value >= 0;
  case TG_OP_EXP:
  case TG_OP_COSH:
  case TG_OP_SECH:
  case TG_OP_SQRT:
  case TG_OP_ABS:
  case TG_OP_HYPOT: return true;
  case TG_OP_MULTIPLY: return a == b || (usages[a].is_unsigned && usages[b].is_unsigned);
  case TG_OP_ADD:
  case TG_OP_DIVIDE: return usages[a].is_unsigned && usages[b].is_unsigned;
  default: return false;
  }
}

/* Passes the marks on to a term's arguments, and gives the term whose sign is to be watched, or TG_NO_TERM. */
static TGTerm Visit(TGGraph *graph, TGTerm term, Usage usages[])
{
  const TGNode node = graph->nodes[term];
  const TGTerm a = node.arguments[0], b = node.arguments[1];
  const bool   divides = usages[term].divides;

  for (int i = 0; i < TGOperationArity(node.operation); i++) usages[node.arguments[i]].is_used = true;
  switch (node.operation) {
  case TG_OP_DIVIDE:
    usages[b].divides = true;
    usages[a].divides |= divides;
    return TG_NO_TERM;
  case TG_OP_POWER: usages[a].divides |= divides || !usages[b].is_unsigned; return TG_NO_TERM;
  case TG_OP_MULTIPLY:
  case TG_OP_CHAIN:
  case TG_OP_ABS:
  case TG_OP_SQRT:
    usages[a].divides |= divides;
    usages[b].divides |= divides;
    return TG_NO_TERM;
  case TG_OP_TAN: return TGCall(graph, divides ? TG_OP_SIN : TG_OP_COS, divides ? TGScale(graph, 2, a) : a);
  default: return divides && !usages[term].is_unsigned ? term : TG_NO_TERM;
  }
}

static bool HasPoles(TGOperation operation)
{
  return operation == TG_OP_DIVIDE || operation == TG_OP_POWER || operation == TG_OP_TAN;
}

PetscErrorCode TGCompiledFindDivisors(const TGModel *model)
{
  TGCompiled  *data     = model->data;
  TGGraph     *graph    = &data->statement->graph;
  TGTerms     *divisors = &data->poles.divisors;
  const TGTerm count    = graph->count;
  Usage       *usages;

  PetscFunctionBegin;
  if (!TGCollect(graph, (int)model->function_count, data->outputs.terms, HasPoles).count)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGGraphAllocate(graph, (size_t)count, sizeof *usages, &usages));
  PetscCall(TGGraphAllocate(graph, (size_t)count, sizeof *divisors->terms, &divisors->terms));
  for (TGTerm term = 0; term < count; term++) usages[term].is_unsigned = IsUnsigned(graph, term, usages);
  for (PetscInt f = 0; f < model->function_count; f++) usages[data->outputs.terms[f]].is_used = true;
  for (TGTerm term = count - 1; term >= 0; term--) {
    if (!usages[term].is_used || !TGUses(graph, term, TG_USES_SOLUTION)) continue;

    const TGTerm divisor = Visit(graph, term, usages);
    if (divisor != TG_NO_TERM) divisors->terms[divisors->count++] = divisor;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The way from the variables at one point of a batch to others, and LANES places along it. */
typedef struct {
  const TGModel          *model;
  const TGModelBatch     *batch;
  const PetscReal *const *to;
  PetscInt                point;
  double                  along[LANES];
} Way;

/* The work has the divisors at both ends of all the ways, and then lanes for the inputs and outputs along one. */
static double *Divisor(const TGPoleSearch *search, int end, int index)
{
  return search->work + (size_t)(end * search->divisors.count + index) * TG_MAX_POINTS;
}

static PetscErrorCode Compile(const TGModel *model)
{
  TGCompiled   *data    = model->data;
  TGPoleSearch *search  = &data->poles;
  const size_t  outputs = (size_t)PetscMax(search->divisors.count, 2 * model->function_count);
  const size_t  lanes   = (TG_VARIABLE_COUNT + (size_t)data->symbols.count + outputs) * LANES;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(2 * (size_t)search->divisors.count * TG_MAX_POINTS + lanes, &search->work));
  PetscCall(TGGraphAllocate(&data->statement->graph, outputs, sizeof *search->outputs, &search->outputs));
  PetscCall(TGProgramCreateWithSymbols(&data->statement->graph, model->kernel, data->symbols, search->divisors.count,
                                       search->divisors.terms, 0, &search->signs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CompileGrowth(const TGModel *model)
{
  TGCompiled *data  = model->data;
  TGGraph    *graph = &data->statement->graph;
  const int   count = (int)model->function_count;
  TGTerm     *terms;

  PetscFunctionBegin;
  PetscCall(TGGraphAllocate(graph, 2 * (size_t)count, sizeof *terms, &terms));
  PetscCall(PetscArraycpy(terms, data->outputs.terms, count));
  TGCompiledMagnitudes(model, terms + count);
  PetscCall(TGProgramCreateWithSymbols(graph, model->kernel, data->symbols, 2 * count, terms, 0, &data->poles.growth));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void RunAlong(const Way *way, TGProgram *program, int output_count)
{
  TGCompiled    *data      = way->model->data;
  const double **inputs    = data->inputs;
  const PetscInt variables = TGModelVariableCount(way->model);
  double        *lanes     = Divisor(&data->poles, 2, 0);

  (void)TGCompiledBind(way->model, way->batch, way->batch->variables);
  for (int i = 0; i < TG_VARIABLE_COUNT + data->symbols.count; i++, lanes += LANES) {
    const int variable = i - TG_VARIABLE_COUNT;

    if (!inputs[i]) continue;

    const double from = inputs[i][way->point];
    const double step = variable >= 0 && variable < variables ? way->to[variable][way->point] - from : 0;
    for (int lane = 0; lane < LANES; lane++) lanes[lane] = from + way->along[lane] * step;
    inputs[i] = lanes;
  }
  for (int i = 0; i < output_count; i++) data->poles.outputs[i] = lanes + i * LANES;
  TGProgramRun(program, LANES, inputs, false, data->poles.outputs);
}

/* The fraction of the way at which a divisor first loses its sign. */
static double Locate(Way *way, int divisor)
{
  const TGPoleSearch *search          = &((TGCompiled *)way->model->data)->poles;
  const bool          starts_positive = Divisor(search, 0, divisor)[way->point] > 0;
  double              low = 0, high = 1;

  for (int section = 0; section < MOST_SECTIONS && high - low > DBL_EPSILON * high; section++) {
    int lane = 0;

    for (int i = 0; i < LANES; i++) way->along[i] = low + (high - low) * (i + 1) / LANES;
    RunAlong(way, search->signs, search->divisors.count);
    while (lane < LANES - 1 && (starts_positive ? 1 : -1) * search->outputs[divisor][lane] > 0) lane++;
    if (lane > 0) low = way->along[lane - 1];
    high = way->along[lane];
  }
  return high;
}

/* Whether some equation grows at least like 1 / distance, over three distances in a row. */
static bool BlowsUp(Way *way, double zero)
{
  const TGPoleSearch *search   = &((TGCompiled *)way->model->data)->poles;
  const int           count    = (int)way->model->function_count;
  double              distance = 1;

  for (int i = 0; i < LANES; i += 2) {
    distance /= 100;
    way->along[i]     = zero * (1 - distance);
    way->along[i + 1] = zero * (1 - 2 * distance);
  }
  RunAlong(way, search->growth, 2 * count);
  for (int j = 0; j < count; j++) {
    const double *value = search->outputs[j], *magnitude = search->outputs[count + j];
    double        last = 0;

    for (int i = 0, run = 0; i < 2 * DISTANCES; i += 2) {
      const double rise = fabs(value[i] - value[i + 1]);

      if (!(rise > least_rise * magnitude[i])) run = 0;
      else run = rise > 50 * last ? run + 1 : 1;
      if (run == 3) return true;
      last = rise;
    }
  }
  return false;
}

PetscErrorCode TGModelFindPole_Typed(const TGModel *model, const TGModelBatch *batch, const PetscReal *const to[],
                                     PetscInt *point)
{
  TGPoleSearch  *search = &((TGCompiled *)model->data)->poles;
  const PetscInt count  = batch->points.count;
  PetscInt       first  = count;

  PetscFunctionBeginHot;
  if (!search->signs) PetscCall(Compile(model));
  for (int end = 0; end < 2; end++) {
    for (int i = 0; i < search->divisors.count; i++) search->outputs[i] = Divisor(search, end, i);
    TGProgramRun(search->signs, count, TGCompiledBind(model, batch, end ? to : batch->variables), false,
                 search->outputs);
  }
  for (int i = 0; i < search->divisors.count; i++) {
    const double *before = Divisor(search, 0, i), *after = Divisor(search, 1, i);

    for (PetscInt p = 0; p < first; p++) {
      if (!((before[p] > 0 && after[p] < 0) || (before[p] < 0 && after[p] > 0))) continue;
      if (!search->growth) PetscCall(CompileGrowth(model));

      Way way = {.model = model, .batch = batch, .to = to, .point = p};
      if (BlowsUp(&way, Locate(&way, i))) first = p;
    }
  }
  *point = first < count ? first : -1;
  PetscFunctionReturn(PETSC_SUCCESS);
}
