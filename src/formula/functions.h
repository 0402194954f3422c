/* The functions that a formula may call. */
#ifndef TG_FORMULA_FUNCTIONS_H
#define TG_FORMULA_FUNCTIONS_H

#include "formula/graph.h"

/* Spells a function out in the graph's operations. `operation` is the one in the function's entry. */
typedef TGTerm TGExpansionFn(TGGraph *graph, TGOperation operation, const TGTerm arguments[]);

typedef struct {
  const char    *name;
  int            arity;
  TGOperation    operation;
  TGExpansionFn *expand;
  bool           repeats; /* it takes further arguments, two at a time: max(a,b,c) is max(max(a,b),c) */
} TGBuiltin;

extern const TGBuiltin TGBuiltins[];
extern const int       TGBuiltinCount;

#endif
