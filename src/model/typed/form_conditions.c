/* A form's conditions, in terms of the state at the points, the constants and the integrals.

   Two things need constants of the model's making. A derivative that a flux has taken out of the state is one, and its
   condition is the function's own equation at that point. A point source C delta(x - c) in an equation with the top's
   coefficient A makes the highest variable of the state jump by J, with the condition A J + C = 0. */
#include <float.h>
#include <math.h>

#include "formula/algebra.h"
#include "formula/steps.h"
#include "formula/symbols.h"
#include "model/typed/form.h"

typedef struct {
  TGForm *form;
  int     most_hidden;
  int     point; /* that is in hand */
} Pass;

/* Finds or adds one. The count may pass the room, which the caller then refuses. */
static TGTerm Hidden(Pass *pass, int function, int order, bool is_jump)
{
  TGForm *form  = pass->form;
  int     index = 0;

  for (; index < PetscMin(form->hidden_count, pass->most_hidden); index++) {
    const TGHiddenConstant *other = &form->hidden[index];
    if (other->function == function && other->order == order && other->point == pass->point &&
        other->is_jump == is_jump)
      break;
  }
  if (index < pass->most_hidden) form->hidden[index] = (TGHiddenConstant){function, order, pass->point, is_jump};
  form->hidden_count = PetscMax(form->hidden_count, index + 1);
  return TGIndexedSymbol(&form->statement->graph, TG_SYMBOL_CONSTANT,
                         form->statement->vocabulary.unknown_count + index);
}

/* A point just to the right, or just inside the right end. */
static double Beside(const TGStatement *statement, int point)
{
  const double x = statement->points[point], side = point == statement->point_count - 1 ? -1 : 1;

  return x + side * fmax(8 * DBL_EPSILON * fabs(x), 1e-100);
}

static bool IsUndefined(const TGGraph *graph, TGTerm term)
{
  return TGIsConstant(graph, term) && !isfinite(TGValue(graph, term));
}

/* Data that jump at the point are taken on the side that the state is, if they have a value there. */
static TGTerm Localize(TGGraph *graph, TGTerm term, const TGNode *node, const TGTerm images[], void *context)
{
  Pass              *pass      = context;
  const TGStatement *statement = pass->form->statement;
  const double       x         = statement->points[pass->point];
  TGSymbol           symbol;

  if (term == TG_X) return isfinite(x) ? TGConstant(graph, x) : TGIndexedSymbol(graph, TG_SYMBOL_PLACE, pass->point);
  if (TGIsSymbol(graph, term, TG_SYMBOL_FUNCTION, &symbol)) {
    if (symbol.order >= pass->form->orders[symbol.index]) return Hidden(pass, symbol.index, symbol.order, false);
    return TGSymbolTerm(graph, (TGSymbol){TG_SYMBOL_SAMPLE, symbol.index, symbol.order, pass->point});
  }
  if (node->uses == TG_USES_X && isfinite(x) && TGIsStep(node->operation))
    return TGReplace(graph, term, TG_X, TGConstant(graph, Beside(statement, pass->point)));
  if (node->operation == TG_OP_SELECT && TGIsConstant(graph, images[0]) &&
      TGUses(graph, node->arguments[0], TG_USES_X)) {
    const int taken = TGValue(graph, images[0]) != 0 ? 1 : 2;
    if (IsUndefined(graph, images[taken]))
      return TGReplace(graph, node->arguments[taken], TG_X, TGConstant(graph, Beside(statement, pass->point)));
  }
  return TGRebuild(graph, term, node, images);
}

static TGTerm AtPoint(Pass *pass, TGTerm term, int point)
{
  pass->point = point;
  return TGMap(&pass->form->statement->graph, term, Localize, pass);
}

static TGTerm Resolve(TGGraph *graph, TGTerm term, const TGNode *node, const TGTerm images[], void *context)
{
  Pass   *pass = context;
  TGForm *form = pass->form;

  if (node->operation == TG_OP_AT)
    return AtPoint(pass, images[0], TGStatementPoint(form->statement, TGValue(graph, images[1])));
  if (node->operation != TG_OP_INTEGRAL) return TGRebuild(graph, term, node, images);
  form->integrands.terms[form->integrands.count] = images[0];
  return TGIndexedSymbol(graph, TG_SYMBOL_INTEGRAL, form->integrands.count++);
}

static TGTerm Top(const TGForm *form, int function)
{
  return TGFunctionSymbol(&form->statement->graph, function, form->orders[function]);
}

/* C, for the sources at a point. */
static TGTerm Strength(const TGForm *form, TGTerm equation, int point)
{
  TGStatement *statement = form->statement;
  TGGraph     *graph     = &statement->graph;
  TGTerm       sum       = TG_ZERO;

  for (int s = 0; s < statement->source_count; s++) {
    if (statement->sources[s].place != statement->points[point]) continue;

    const TGTerm factor = TGPartial(graph, equation, TGIndexedSymbol(graph, TG_SYMBOL_FORMAL, s));
    sum                 = TGAdd(graph, sum, TGScale(graph, statement->sources[s].weight, factor));
  }
  return sum;
}

/* The functions whose tops have a source: those whose equations have one, or hold such a top. */
static void FindJumping(const TGForm *form, const TGTerm strengths[], bool jumps[])
{
  TGGraph *graph = &form->statement->graph;
  int      queue[TG_FORM_MAX_FUNCTIONS], count = 0;

  for (int f = 0; f < form->function_count; f++)
    if ((jumps[f] = strengths[f] != TG_ZERO)) queue[count++] = f;
  for (int next = 0; next < count; next++)
    for (int f = 0; f < form->function_count; f++)
      if (!jumps[f] && (jumps[f] = TGPartial(graph, form->equations[f], Top(form, queue[next])) != TG_ZERO))
        queue[count++] = f;
}

/* Whether a term has no value at a source: it holds another, or something that jumps there. */
static bool IsUnclear(const TGForm *form, TGTerm term, const bool jumps[])
{
  TGGraph      *graph     = &form->statement->graph;
  const TGTerms variables = TGCollectVariables(graph, 1, &term);
  TGSymbol      symbol;

  for (int i = 0; i < variables.count; i++)
    if (TGIsSymbol(graph, variables.terms[i], TG_SYMBOL_FUNCTION, &symbol) && jumps[symbol.index] &&
        symbol.order >= form->orders[symbol.index] - 1)
      return true;
  return TGUses(graph, term, TG_USES_SETTING);
}

static PetscErrorCode AddCondition(Pass *pass, TGTerm condition)
{
  TGForm *form = pass->form;

  PetscFunctionBegin;
  TGCheckInput(form->hidden_count <= pass->most_hidden, form->statement->equation_items.comm,
               "%s: the point sources and the conditions on fluxes need more than %d constants; use fewer",
               form->statement->equation_items.option, pass->most_hidden);
  form->conditions.terms[form->conditions.count++] = condition;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddJumps(Pass *pass, int point)
{
  TGForm  *form  = pass->form;
  TGGraph *graph = &form->statement->graph;
  TGTerm   strengths[TG_FORM_MAX_FUNCTIONS];
  bool     jumps[TG_FORM_MAX_FUNCTIONS];

  PetscFunctionBegin;
  for (int f = 0; f < form->function_count; f++) strengths[f] = Strength(form, form->equations[f], point);
  FindJumping(form, strengths, jumps);
  for (int j = 0; j < form->function_count; j++) {
    if (!jumps[j]) continue;

    bool   is_unclear = IsUnclear(form, strengths[j], jumps);
    TGTerm balance    = AtPoint(pass, strengths[j], point);
    for (int f = 0; f < form->function_count; f++) {
      const TGTerm coefficient = jumps[f] ? TGPartial(graph, form->equations[j], Top(form, f)) : TG_ZERO;

      if (coefficient == TG_ZERO) continue;
      is_unclear = is_unclear || IsUnclear(form, coefficient, jumps);

      const TGTerm there = AtPoint(pass, coefficient, point);
      balance            = TGAdd(graph, balance, TGMultiply(graph, there, Hidden(pass, f, form->orders[f] - 1, true)));
    }
    if (is_unclear)
      PetscCall(TGRefuseItem(&form->statement->equation_items, PetscMax(form->origins[j], 0), "delta",
                             "a point source must enter linearly, and neither its factor nor that of the highest "
                             "derivative may jump with it; write the flux as a function of its own"));
    PetscCall(AddCondition(pass, balance));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static TGTerm DropSource(TGGraph *graph, TGTerm term, const TGNode *node, const TGTerm images[], void *context)
{
  TGSymbol symbol;

  (void)context;
  return TGIsSymbol(graph, term, TG_SYMBOL_FORMAL, &symbol) ? TG_ZERO : TGRebuild(graph, term, node, images);
}

PetscErrorCode TGFormResolveConditions(TGForm *form)
{
  TGStatement  *statement = form->statement;
  TGGraph      *graph     = &statement->graph;
  const TGTerms typed     = form->conditions;
  const bool    can_hide  = statement->source_count || form->function_count > statement->equation_count;
  Pass          pass      = {.form = form};

  PetscFunctionBegin;
  if (can_hide)
    pass.most_hidden =
        PetscMin(TG_FORM_MAX_CONSTANTS, statement->point_count * form->function_count * (TG_MAX_ORDER + 1));
  PetscCall(TGGraphAllocate(graph, (size_t)pass.most_hidden, sizeof *form->hidden, &form->hidden));
  PetscCall(TGGraphAllocate(graph, (size_t)(typed.count + pass.most_hidden), sizeof(TGTerm), &form->conditions.terms));
  form->integrands = (TGTerms){.terms = TGCollectOperation(graph, typed.count, typed.terms, TG_OP_INTEGRAL).terms};
  TGMapEach(graph, typed.count, typed.terms, Resolve, &pass, form->conditions.terms);
  TGCheckInput(form->integrands.count <= TG_MAX_TYPED_POINTS, statement->condition_items.comm,
               "%s: there may be at most %d integrals", statement->condition_items.option, TG_MAX_TYPED_POINTS);
  if (statement->source_count) {
    for (int point = 1; point < statement->point_count - 1; point++) PetscCall(AddJumps(&pass, point));
    TGMapEach(graph, form->function_count, form->equations, DropSource, NULL, form->equations);
  }
  for (int i = 0; i < form->hidden_count; i++) {
    const TGHiddenConstant hidden = form->hidden[i];
    TGTerm                 link   = form->equations[hidden.function];

    if (hidden.is_jump) continue;
    for (int order = form->orders[hidden.function]; order < hidden.order; order++)
      link = TGTotalDerivative(graph, link);
    PetscCall(AddCondition(&pass, AtPoint(&pass, link, hidden.point)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
