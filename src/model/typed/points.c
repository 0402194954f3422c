/* A statement's interval, and the points of its conditions and sources. */
#include <float.h>
#include <math.h>

#include "formula/algebra.h"
#include "formula/steps.h"
#include "formula/symbols.h"
#include "model/typed/statement.h"

/* Points that differ by no more than this fraction are one, as 0.3 and 0.1+0.2 are. */
static const double rounding = 4 * DBL_EPSILON;

static bool Coincide(double p, double q) { return p == q || fabs(p - q) < rounding * fmin(fabs(p), fabs(q)); }

static double Place(const TGGraph *graph, TGTerm sample) { return TGValue(graph, graph->nodes[sample].arguments[1]); }

/* A formula may depend on x in a condition that has just one point. */
static PetscErrorCode PlaceCondition(TGStatement *statement, int index, double span[2])
{
  TGGraph      *graph     = &statement->graph;
  TGTerm       *condition = &statement->conditions[index];
  const TGTerms samples   = TGCollectOperation(graph, 1, condition, TG_OP_AT);
  const int     item      = statement->item_of_condition[index];
  bool          has_one   = samples.count > 0;

  PetscFunctionBegin;
  for (int i = 0; i < samples.count; i++) {
    const double place = Place(graph, samples.terms[i]);

    if (!TGIsConstant(graph, graph->nodes[samples.terms[i]].arguments[1]) || isnan(place))
      PetscCall(TGRefuseItem(&statement->condition_items, item, NULL,
                             "a point here is not a fixed number; it may use only parameters"));
    span[0] = fmin(span[0], place);
    span[1] = fmax(span[1], place);
    has_one = has_one && Coincide(place, Place(graph, samples.terms[0]));
  }
  if (!TGUses(graph, *condition, TG_USES_X)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!has_one)
    PetscCall(TGRefuseItem(&statement->condition_items, item, statement->vocabulary.variable.text,
                           "this depends on %s, but has no single point to take it at; write the point's value",
                           statement->vocabulary.variable.text));
  *condition = TGBuild(graph, TG_OP_AT, (TGTerm[]){*condition, graph->nodes[samples.terms[0]].arguments[1], TG_ZERO});
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGStatementFindInterval(TGStatement *statement)
{
  TGProblem problem = statement->problem;
  double    span[2] = {INFINITY, -INFINITY};

  PetscFunctionBegin;
  for (int i = 0; i < statement->condition_count; i++) PetscCall(PlaceCondition(statement, i, span));
  if (problem->interval.count || !TGStatementText(statement, TG_FORMULA_CONDITIONS))
    PetscFunctionReturn(TGProblemResolveInterval(problem, &statement->constants, &statement->a, &statement->b));
  TGCheckInput(span[0] < span[1] && !Coincide(span[0], span[1]), TGProblemComm(problem),
               "%s: the conditions do not have two points to span an interval; give it with %s a,b",
               TGRoleOption(problem, TG_FORMULA_CONDITIONS).text, TGProblemOption(problem, "-interval").text);
  PetscCall(TGProblemCheckInterval(problem, span[0], span[1]));
  statement->a = span[0];
  statement->b = span[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

int TGStatementPoint(const TGStatement *statement, double place)
{
  int nearest = 0;

  for (int i = 1; i < statement->point_count; i++)
    if (place == statement->points[i] || fabs(place - statement->points[i]) < fabs(place - statement->points[nearest]))
      nearest = i;
  return nearest;
}

/* Just outside an end, rounding is judged by the length too: cos(pi/2) may stand for 0. */
static bool IsOutside(const TGStatement *statement, double place)
{
  const double a = statement->a, b = statement->b, slack = isfinite(b - a) ? rounding * (b - a) : 0;

  return (place < a - slack && !Coincide(place, a)) || (place > b + slack && !Coincide(place, b));
}

static PetscErrorCode AddPoint(TGStatement *statement, const TGItems *items, int item, double place)
{
  int at = statement->point_count;

  PetscFunctionBegin;
  if (IsOutside(statement, place))
    PetscCall(TGRefuseItem(items, item, NULL,
                           "the point %.15g is outside the interval [%.15g, %.15g]; move it, or widen -interval", place,
                           statement->a, statement->b));
  if (place <= statement->a || place >= statement->b ||
      Coincide(place, statement->points[TGStatementPoint(statement, place)]))
    PetscFunctionReturn(PETSC_SUCCESS);
  if (at == TG_MAX_TYPED_POINTS)
    PetscCall(TGRefuseItem(items, item, NULL, "the conditions and point sources may have at most %d points",
                           TG_MAX_TYPED_POINTS));
  for (; statement->points[at - 1] > place; at--) statement->points[at] = statement->points[at - 1];
  statement->points[at] = place;
  statement->point_count++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddSource(TGStatement *statement, TGTerm delta)
{
  const TGItems *items = &statement->equation_items;
  TGGraph       *graph = &statement->graph;
  const TGTerm   line = graph->nodes[delta].arguments[0], slope = TGPartial(graph, line, TG_X);
  const int      j     = TGStatementEquationWith(statement, delta);
  const double   place = 0 - TGValue(graph, TGReplace(graph, line, TG_X, TG_ZERO)) / TGValue(graph, slope);

  PetscFunctionBegin;
  if (graph->nodes[line].uses != TG_USES_X || !TGIsConstant(graph, slope) || !isfinite(place) ||
      TGCollect(graph, 1, &line, TGIsStep).count)
    PetscCall(TGRefuseItem(items, j, "delta", "a point source is written delta(%s-c), with a fixed c",
                           statement->vocabulary.variable.text));
  if (IsOutside(statement, place))
    PetscCall(
        TGRefuseItem(items, j, "delta",
                     "the point source at %.15g is outside the interval [%.15g, %.15g]; move it, or widen -interval",
                     place, statement->a, statement->b));
  PetscCall(AddPoint(statement, items, j, place));

  const int point = TGStatementPoint(statement, place);
  if (point == 0 || point == statement->point_count - 1)
    PetscCall(
        TGRefuseItem(items, j, "delta", "this point source is at an end; write it as a condition on the flux there"));
  statement->sources[statement->source_count++] =
      (TGPointSource){statement->points[point], 1 / fabs(TGValue(graph, slope))};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListSources(TGStatement *statement, TGTerms deltas)
{
  TGGraph *graph = &statement->graph;
  TGTerm  *symbols;

  PetscFunctionBegin;
  if (deltas.count > TG_MAX_TYPED_POINTS)
    PetscCall(TGRefuseItem(&statement->equation_items, 0, "delta", "there may be at most %d point sources",
                           TG_MAX_TYPED_POINTS));
  PetscCall(TGGraphAllocate(graph, (size_t)deltas.count, sizeof *statement->sources, &statement->sources));
  PetscCall(TGGraphAllocate(graph, (size_t)deltas.count, sizeof *symbols, &symbols));
  for (int i = 0; i < deltas.count; i++) {
    PetscCall(AddSource(statement, deltas.terms[i]));
    symbols[i] = TGIndexedSymbol(graph, TG_SYMBOL_FORMAL, i);
  }
  for (int j = 0; j < statement->equation_count; j++)
    statement->equations[j] = TGReplaceEach(graph, statement->equations[j], deltas.count, deltas.terms, symbols);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGStatementListPoints(TGStatement *statement)
{
  TGGraph      *graph  = &statement->graph;
  const TGTerms deltas = TGCollectOperation(graph, statement->equation_count, statement->equations, TG_OP_DELTA);
  const int     most =
      2 + deltas.count + TGCollectOperation(graph, statement->condition_count, statement->conditions, TG_OP_AT).count;

  PetscFunctionBegin;
  PetscCall(graph->failure);
  PetscCall(TGGraphAllocate(graph, (size_t)most, sizeof *statement->points, &statement->points));
  statement->points[0]   = statement->a;
  statement->points[1]   = statement->b;
  statement->point_count = 2;
  for (int i = 0; i < statement->condition_count; i++) {
    const TGTerms samples = TGCollectOperation(graph, 1, &statement->conditions[i], TG_OP_AT);

    for (int s = 0; s < samples.count; s++)
      PetscCall(AddPoint(statement, &statement->condition_items, statement->item_of_condition[i],
                         Place(graph, samples.terms[s])));
  }
  if (deltas.count) PetscCall(ListSources(statement, deltas));
  PetscFunctionReturn(PETSC_SUCCESS);
}
