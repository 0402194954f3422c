/* The sources and condition data that make chosen functions the solution: F(u) becomes F(u) - F(y). The unknown
   constants then have their starts as their exact values. */
#include "formula/algebra.h"
#include "formula/symbols.h"
#include "model/typed/statement.h"

typedef struct {
  const TGStatement *statement;
  TGTerm             exact[TG_MAX_FUNCTIONS];
  TGTerm            *values; /* by term: the same for the exact solution */
} Pass;

static TGTerm ExactValue(TGGraph *graph, TGTerm term, const TGNode *node, const Pass *pass)
{
  TGTerm   values[TG_MAX_ARGUMENTS] = {TG_ZERO, TG_ZERO, TG_ZERO};
  TGSymbol symbol;

  if (TGIsSymbol(graph, term, TG_SYMBOL_CONSTANT, &symbol))
    return TGConstant(graph, pass->statement->starts[symbol.index]);
  if (TGIsSymbol(graph, term, TG_SYMBOL_FUNCTION, &symbol)) {
    term = pass->exact[symbol.index];
    for (int i = 0; i < symbol.order; i++) term = TGTotalDerivative(graph, term);
    return term;
  }
  for (int i = 0; i < TGOperationArity(node->operation); i++) values[i] = pass->values[node->arguments[i]];
  return node->operation == TG_OP_PRIME ? TGTotalDerivative(graph, values[0]) : TGRebuild(graph, term, node, values);
}

/* The difference is taken term by term, so each cancels exactly at u = y, and a small one survives beside the large. */
static TGTerm Subtract(TGGraph *graph, TGTerm term, const TGNode *node, const TGTerm images[], void *context)
{
  Pass *pass = context;

  pass->values[term] = ExactValue(graph, term, node, pass);
  if (!(node->uses & (TG_USES_SOLUTION | TG_USES_SAMPLE))) return TG_ZERO;
  if (node->operation == TG_OP_ADD) return TGAdd(graph, images[0], images[1]);
  if (TGHasConstant(graph, term, TG_OP_MULTIPLY)) return TGMultiply(graph, node->arguments[0], images[1]);
  return TGSubtract(graph, term, pass->values[term]);
}

PetscErrorCode TGStatementManufacture(TGStatement *statement)
{
  TGProblem problem = statement->problem;
  TGGraph  *graph   = &statement->graph;
  Pass      pass    = {.statement = statement};

  PetscFunctionBegin;
  PetscCall(TGStatementReadProfiles(statement, TG_FORMULA_EXACT, pass.exact));
  for (int f = 0; f < statement->vocabulary.function_count; f++)
    TGCheckInput(pass.exact[f] != TG_NO_TERM, TGProblemComm(problem), "%s needs a formula for '%s' in %s",
                 TGProblemOption(problem, "-manufacture").text, statement->vocabulary.functions[f].text,
                 TGRoleOption(problem, TG_FORMULA_EXACT).text);
  for (int j = 0; j < statement->equation_count; j++)
    if (TGUses(graph, statement->equations[j], TG_USES_DELTA))
      PetscCall(TGRefuseItem(&statement->equation_items, j, "delta",
                             "-manufacture makes no point sources; leave one or the other out"));
  PetscCall(TGGraphAllocate(graph, (size_t)graph->count, sizeof *pass.values, &pass.values));
  TGMapEach(graph, statement->equation_count, statement->equations, Subtract, &pass, statement->equations);
  TGMapEach(graph, statement->condition_count, statement->conditions, Subtract, &pass, statement->conditions);
  PetscFunctionReturn(PETSC_SUCCESS);
}
