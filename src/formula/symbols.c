/* A symbol is a variable whose node's value has the symbol's fields as its digits. */
#include "formula/symbols.h"

static const int64_t base = 4096;

static unsigned Dependence(TGSymbolKind kind)
{
  if (kind == TG_SYMBOL_FUNCTION) return TG_USES_FUNCTION;
  return kind <= TG_SYMBOL_INTEGRAL ? TG_USES_UNKNOWN : TG_USES_SETTING;
}

TGTerm TGSymbolTerm(TGGraph *graph, TGSymbol symbol)
{
  const int64_t code = symbol.index + base * (symbol.order + base * (symbol.point + base * (symbol.kind + 1)));

  return TGGraphIntern(graph, (TGNode){.operation = TG_OP_VARIABLE,
                                       .arguments = {TG_ZERO, TG_ZERO, TG_ZERO},
                                       .value     = (double)code,
                                       .uses      = Dependence(symbol.kind)});
}

bool TGIsSymbol(const TGGraph *graph, TGTerm term, TGSymbolKind kind, TGSymbol *symbol)
{
  if (graph->nodes[term].operation != TG_OP_VARIABLE) return false;

  const int64_t code = (int64_t)graph->nodes[term].value;
  *symbol = (TGSymbol){kind, (int)(code % base), (int)(code / base % base), (int)(code / base / base % base)};
  return code / base / base / base == kind + 1;
}

TGTerms TGCollectVariables(TGGraph *graph, int count, const TGTerm terms[])
{
  return TGCollectOperation(graph, count, terms, TG_OP_VARIABLE);
}

void TGRaiseOrders(TGGraph *graph, int count, const TGTerm terms[], int orders[])
{
  const TGTerms variables = TGCollectVariables(graph, count, terms);
  TGSymbol      symbol;

  for (int i = 0; i < variables.count; i++)
    if (TGIsSymbol(graph, variables.terms[i], TG_SYMBOL_FUNCTION, &symbol))
      orders[symbol.index] = PetscMax(orders[symbol.index], symbol.order);
}
