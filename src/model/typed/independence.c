/* Conditions can be right in number and yet fix one thing twice. Where the names in them show that, it is refused. */
#include "formula/symbols.h"
#include "model/typed/form.h"
#include "model/typed/matching.h"

/* Each condition needs a value of its own, which u(0)=0; u(0)=1 lacks. */
static PetscErrorCode CheckValues(const TGForm *form)
{
  TGStatement  *statement = form->statement;
  TGGraph      *graph     = &statement->graph;
  const TGTerms all       = TGCollectVariables(graph, statement->condition_count, form->conditions.terms);
  TGMatching    matching;

  PetscFunctionBegin;
  PetscCall(TGMatchingCreate(graph, statement->condition_count, all.count, &matching));
  for (int row = 0; row < matching.rows; row++) {
    const TGTerms own = TGCollectVariables(graph, 1, &form->conditions.terms[row]);

    for (int i = 0, column = 0; i < own.count; i++) {
      while (all.terms[column] != own.terms[i]) column++;
      matching.allows[row * all.count + column] = TGUses(graph, own.terms[i], TG_USES_UNKNOWN);
    }
  }
  PetscCall(graph->failure);

  const int row = TGMatch(&matching);
  if (row >= 0)
    PetscCall(TGRefuseItem(&statement->condition_items, statement->item_of_condition[row], NULL,
                           "this leaves no value to fix: it repeats or contradicts the other conditions, or its terms "
                           "vanish; check its points and primes"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Marks the functions, and after them the user's constants, that a term depends on, directly or through equations. */
static void MarkCauses(const TGForm *form, TGTerm term, const TGTerms of_equations[], bool is_marked[])
{
  TGGraph  *graph                            = &form->statement->graph;
  const int users                            = form->statement->vocabulary.unknown_count;
  TGTerms   stack[TG_FORM_MAX_FUNCTIONS + 1] = {TGCollectVariables(graph, 1, &term)};
  TGSymbol  symbol;

  for (int depth = 1; depth > 0;) {
    const TGTerms variables = stack[--depth];

    for (int i = 0; i < variables.count; i++) {
      const TGTerm variable = variables.terms[i];
      int          function = -1;

      if (TGIsSymbol(graph, variable, TG_SYMBOL_INTEGRAL, &symbol))
        MarkCauses(form, form->integrands.terms[symbol.index], of_equations, is_marked);
      else if (TGIsSymbol(graph, variable, TG_SYMBOL_CONSTANT, &symbol)) {
        if (symbol.index < users) is_marked[form->function_count + symbol.index] = true;
        else function = form->hidden[symbol.index - users].function;
      } else if (TGIsSymbol(graph, variable, TG_SYMBOL_SAMPLE, &symbol) ||
                 TGIsSymbol(graph, variable, TG_SYMBOL_FUNCTION, &symbol))
        function = symbol.index;
      if (function < 0 || is_marked[function]) continue;
      is_marked[function] = true;
      stack[depth++]      = of_equations[function];
    }
  }
}

/* Each condition needs an order or a constant of its own, among those that its functions depend on. */
static PetscErrorCode CheckFreedoms(const TGForm *form)
{
  TGStatement *statement = form->statement;
  const int    causes    = form->function_count + statement->vocabulary.unknown_count;
  TGTerms      of_equations[TG_FORM_MAX_FUNCTIONS];
  TGMatching   matching;

  PetscFunctionBegin;
  PetscCall(TGMatchingCreate(&statement->graph, statement->condition_count, statement->condition_count, &matching));
  for (int f = 0; f < form->function_count; f++)
    of_equations[f] = TGCollectVariables(&statement->graph, 1, &form->equations[f]);
  for (int row = 0; row < matching.rows; row++) {
    bool  is_marked[TG_FORM_MAX_FUNCTIONS + TG_MAX_UNKNOWNS] = {false};
    bool *allows                                             = matching.allows + row * matching.columns;

    MarkCauses(form, form->conditions.terms[row], of_equations, is_marked);
    for (int cause = 0; cause < causes; cause++)
      for (int k = cause < form->function_count ? form->orders[cause] : 1; k > 0; k--) *allows++ = is_marked[cause];
  }
  PetscCall(statement->graph.failure);

  const int row = TGMatch(&matching);
  if (row >= 0)
    PetscCall(
        TGRefuseItem(&statement->condition_items, statement->item_of_condition[row], NULL,
                     "this is one condition too many for the functions in it, and leaves another function or constant "
                     "free; give each function as many conditions as its order"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A point source ties functions together in ways that the equations no longer show. */
PetscErrorCode TGFormCheckIndependence(const TGForm *form)
{
  const TGStatement *statement = form->statement;

  PetscFunctionBegin;
  PetscCall(CheckValues(form));
  if (!statement->source_count && statement->equation_count + statement->vocabulary.unknown_count > 1)
    PetscCall(CheckFreedoms(form));
  PetscFunctionReturn(PETSC_SUCCESS);
}
