/* Variables beyond the common ones: as many as a system of equations needs. */
#ifndef TG_FORMULA_SYMBOLS_H
#define TG_FORMULA_SYMBOLS_H

#include "formula/graph.h"

typedef enum {
  TG_SYMBOL_FUNCTION, /* a function's derivative of some order, at x */
  TG_SYMBOL_SAMPLE,   /* the same at one of the conditions' points */
  TG_SYMBOL_CONSTANT, /* one that is solved for */
  TG_SYMBOL_INTEGRAL,
  TG_SYMBOL_WIDTH, /* over which a jump at a value of a function is spread */
  TG_SYMBOL_PLACE, /* what stands in for a point at infinity */
  TG_SYMBOL_FORMAL /* an argument of a definition, or any part that is set aside for a while */
} TGSymbolKind;

typedef struct {
  TGSymbolKind kind;
  int          index, order, point; /* each below 4096, and 0 where it has no meaning */
} TGSymbol;

TGTerm TGSymbolTerm(TGGraph *graph, TGSymbol symbol);

/* Whether a term is a symbol of this kind, and if so, which. */
bool TGIsSymbol(const TGGraph *graph, TGTerm term, TGSymbolKind kind, TGSymbol *symbol);

/* The variables of these terms, common ones too. */
TGTerms TGCollectVariables(TGGraph *graph, int count, const TGTerm terms[]);

/* Raises each function's order to that of its highest derivative in terms without primes. */
void TGRaiseOrders(TGGraph *graph, int count, const TGTerm terms[], int orders[]);

static inline TGTerm TGIndexedSymbol(TGGraph *graph, TGSymbolKind kind, int index)
{
  return TGSymbolTerm(graph, (TGSymbol){.kind = kind, .index = index});
}

static inline TGTerm TGFunctionSymbol(TGGraph *graph, int function, int order)
{
  return TGSymbolTerm(graph, (TGSymbol){.kind = TG_SYMBOL_FUNCTION, .index = function, .order = order});
}

#endif
