/* Whether a statement has what a boundary-value problem needs: an equation for each function, and the right conditions.
 */
#include <math.h>
#include <string.h>

#include "formula/algebra.h"
#include "formula/symbols.h"
#include "model/typed/statement.h"

typedef struct {
  char text[160];
} Listing;

static void RaiseOrders(TGGraph *graph, TGTerm term, int orders[])
{
  term = TGExpandPrimes(graph, term);
  TGRaiseOrders(graph, 1, &term, orders);
}

int TGStatementFindOrders(TGStatement *statement)
{
  int needed = statement->vocabulary.unknown_count;

  memset(statement->orders, 0, sizeof statement->orders);
  for (int j = 0; j < statement->equation_count; j++)
    RaiseOrders(&statement->graph, statement->equations[j], statement->orders);
  for (int f = 0; f < statement->vocabulary.function_count; f++) needed += statement->orders[f];
  return needed;
}

/* The equation with a function's highest derivative. */
static int EquationOf(TGStatement *statement, int function)
{
  for (int j = 0; j < statement->equation_count; j++) {
    int orders[TG_MAX_FUNCTIONS] = {0};

    orders[function] = -1;
    RaiseOrders(&statement->graph, statement->equations[j], orders);
    if (orders[function] == statement->orders[function]) return j;
  }
  return 0;
}

/* The functions' highest derivatives, as in "u'', v'". */
static Listing ListTops(const TGStatement *statement)
{
  Listing listing = {""};

  for (int f = 0; f < statement->vocabulary.function_count; f++) {
    const TGPrimedName name = TGStatementName(statement, f, statement->orders[f]);
    const size_t       used = strlen(listing.text);
    const bool         fits = used + strlen(name.text) + sizeof ", , ..." < sizeof listing.text;

    (void)snprintf(listing.text + used, sizeof listing.text - used, "%s%s", f ? ", " : "", fits ? name.text : "...");
    if (!fits) break;
  }
  return listing;
}

/* The image says whether a term holds a constant that is not finite, other than as a point or in a branch. */
static TGTerm SpotNonFinite(TGGraph *graph, TGTerm term, const TGNode *node, const TGTerm spotted[], void *context)
{
  const int looked_at =
      node->operation == TG_OP_AT || node->operation == TG_OP_SELECT ? 1 : TGOperationArity(node->operation);

  (void)graph;
  (void)term;
  (void)context;
  if (node->operation == TG_OP_DIVIDE && node->arguments[1] == TG_ZERO) return true;
  for (int i = 0; i < looked_at; i++)
    if (spotted[i]) return true;
  return !isfinite(node->value);
}

static PetscErrorCode CheckFiniteParts(TGStatement *statement, const TGItems *items, int index, TGTerm term)
{
  PetscFunctionBegin;
  if (TGMap(&statement->graph, term, SpotNonFinite, NULL))
    PetscCall(TGRefuseItem(items, index, NULL,
                           "part of this is not a finite number; look for a division by 0 or an overflow"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckFunctions(TGStatement *statement)
{
  const TGItems *items = &statement->equation_items;
  const int      count = statement->vocabulary.function_count, given = statement->equation_count;

  PetscFunctionBegin;
  if (!count) PetscCall(TGRefuseItem(items, 0, NULL, "there is no derivative; write it with primes, as in u''=u"));
  for (int f = 0; f < count; f++) {
    const char *name  = statement->vocabulary.functions[f].text;
    const int   order = statement->orders[f];

    if (order == 0)
      PetscCall(TGRefuseItem(items, EquationOf(statement, f), name,
                             "'%s' has no derivative in the equations, or only one with the factor 0; if it is known, "
                             "give it with -define or -param",
                             name));
    if (order > TG_MAX_ORDER)
      PetscCall(TGRefuseItem(items, EquationOf(statement, f), name,
                             "the derivative %s is of order %d, and the limit is %d; write a system of lower order, "
                             "with an equation such as v=%s''",
                             TGStatementName(statement, f, order).text, order, TG_MAX_ORDER, name));
  }
  if (given < count)
    PetscCall(TGRefuseItem(items, EquationOf(statement, count - 1), statement->vocabulary.functions[count - 1].text,
                           "a function has no equation: %d equations are needed, for %s, but %d %s given; add the "
                           "rest, or give a known function with -define",
                           count, ListTops(statement).text, given, given == 1 ? "is" : "are"));
  if (given > count)
    PetscCall(TGRefuseItem(
        items, given - 1, NULL,
        "%d equation%s needed, for %s, but %d are given; conditions go in -conditions, and named formulas in -define",
        count, count == 1 ? " is" : "s are", ListTops(statement).text, given));
  for (int j = 0; j < given && !statement->vocabulary.is_by_f; j++)
    PetscCall(CheckFiniteParts(statement, items, j, statement->equations[j]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool IsSample(TGOperation operation) { return operation == TG_OP_AT || operation == TG_OP_INTEGRAL; }

/* The first function that a condition names without a point. */
static const char *FirstBareName(const TGStatement *statement, const char text[], size_t *at)
{
  const TGVocabulary *vocabulary = &statement->vocabulary;

  for (TGToken token = TGNextToken(text, 0); token.kind != TG_TOKEN_END; token = TGNextToken(text, token.end)) {
    const int function   = TGVocabularyFunction(vocabulary, token.name),
              definition = TGVocabularyDefinition(vocabulary, token.name);
    TGToken next         = TGNextToken(text, token.end);

    if (next.kind == TG_TOKEN_PRIMES) next = TGNextToken(text, next.end);
    *at = token.start;
    if (next.kind == '(') continue;
    if (function >= 0) return vocabulary->functions[function].text;
    if (definition >= 0 && TGUses(&statement->graph, vocabulary->definitions[definition].term, TG_USES_STATE))
      return vocabulary->definitions[definition].head.name.text;
  }
  *at = 0;
  return vocabulary->functions[0].text;
}

static PetscErrorCode CheckCondition(TGStatement *statement, int index)
{
  const TGItems *items   = &statement->condition_items;
  TGGraph       *graph   = &statement->graph;
  const int      item    = statement->item_of_condition[index];
  const TGTerm   term    = statement->conditions[index];
  const TGTerms  samples = TGCollect(graph, 1, &term, IsSample);
  size_t         at;

  PetscFunctionBegin;
  if (TGUses(graph, term, TG_USES_STATE)) {
    const char *name = FirstBareName(statement, items->texts[item], &at);
    PetscCall(TGRefuseAt(items->comm, items->option, items->texts[item], at,
                         "'%s' needs a point here, as in %s(0)=1 or %s'(1)=0", name, name, name));
  }
  if (!TGUses(graph, term, TG_USES_UNKNOWN) && !samples.count)
    PetscCall(TGRefuseItem(items, item, NULL, "this says nothing about the solution; write a condition such as %s(0)=1",
                           statement->vocabulary.functions[0].text));
  PetscCall(CheckFiniteParts(statement, items, item, term));
  for (int i = 0; i < samples.count; i++) {
    const TGNode sample                   = graph->nodes[samples.terms[i]];
    int          orders[TG_MAX_FUNCTIONS] = {0};

    RaiseOrders(graph, sample.arguments[0], orders);
    for (int f = 0; f < statement->vocabulary.function_count; f++) {
      const int   highest = statement->orders[f] - (sample.operation == TG_OP_AT);
      const char *name    = statement->vocabulary.functions[f].text;

      if (orders[f] > highest)
        PetscCall(TGRefuseItem(items, item, name,
                               "the derivative %s is of too high an order: the equations are of order %d in %s, so "
                               "this may use up to %s; replace it by what its equation says",
                               TGStatementName(statement, f, orders[f]).text, statement->orders[f], name,
                               TGStatementName(statement, f, highest).text));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckUnknownsAreUsed(TGStatement *statement)
{
  TGGraph *graph                    = &statement->graph;
  bool     is_used[TG_MAX_UNKNOWNS] = {false};
  TGSymbol symbol;

  PetscFunctionBegin;
  if (!statement->vocabulary.unknown_count) PetscFunctionReturn(PETSC_SUCCESS);

  const TGTerms lists[] = {TGCollectVariables(graph, statement->equation_count, statement->equations),
                           TGCollectVariables(graph, statement->condition_count, statement->conditions)};
  for (const TGTerms *list = lists; list < lists + 2; list++)
    for (int i = 0; i < list->count; i++)
      if (TGIsSymbol(graph, list->terms[i], TG_SYMBOL_CONSTANT, &symbol)) is_used[symbol.index] = true;
  for (int i = 0; i < statement->vocabulary.unknown_count; i++)
    TGCheckInput(is_used[i], TGProblemComm(statement->problem),
                 "%s: no equation or condition uses '%s'; use it, or leave it out",
                 TGRoleOption(statement->problem, TG_FORMULA_UNKNOWN).text, statement->vocabulary.unknowns[i].text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGStatementCheckCounts(TGStatement *statement)
{
  const int needed = TGStatementFindOrders(statement), given = statement->condition_count;
  const int unknowns         = statement->vocabulary.unknown_count;
  char      for_unknowns[64] = "";

  PetscFunctionBegin;
  PetscCall(statement->graph.failure);
  PetscCall(CheckFunctions(statement));
  for (int i = 0; i < given && i <= needed; i++) PetscCall(CheckCondition(statement, i));
  PetscCall(CheckUnknownsAreUsed(statement));
  if (unknowns) (void)snprintf(for_unknowns, sizeof for_unknowns, ", and %d for -unknown", unknowns);
  TGCheckInput(given == needed, TGProblemComm(statement->problem),
               "%s: %d condition%s needed, but %d %s given: one for each order of %s%s. %s",
               TGRoleOption(statement->problem, TG_FORMULA_CONDITIONS).text, needed, needed == 1 ? " is" : "s are",
               given, given == 1 ? "is" : "are", ListTops(statement).text, for_unknowns,
               given < needed ? "Give them all, with ';' between them, as in \"u(0)=1; u'(1)=0\""
                              : "Leave some out, or free a constant for each with -unknown");
  PetscFunctionReturn(PETSC_SUCCESS);
}
