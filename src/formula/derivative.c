/* Symbolic derivatives. Products in the rules are TGChain()s, so that 0 times an infinity does not spoil a derivative
   that exists: that of u*sqrt(u) at 0, of sqrt(max(u,0)) below 0, or of 1/cosh(x/eps) far from the layer. */
#include <math.h>

#include "formula/algebra.h"
#include "formula/symbols.h"

typedef struct {
  TGTerm variable, rate;
} Direction;

static TGTerm Reciprocal(TGGraph *graph, TGTerm a) { return TGDivide(graph, TG_ONE, a); }

static TGTerm Square(TGGraph *graph, TGTerm a) { return TGMultiply(graph, a, a); }

static TGTerm ReciprocalRoot(TGGraph *graph, TGTerm a) { return Reciprocal(graph, TGCall(graph, TG_OP_SQRT, a)); }

/* In factors, which do not cancel near 1. */
static TGTerm OneMinusSquare(TGGraph *graph, TGTerm a)
{
  const TGTerm below = TGSubtract(graph, TG_ONE, a);
  return TGMultiply(graph, below, TGAdd(graph, TG_ONE, a));
}

static TGTerm ErfSlope(TGGraph *graph, TGTerm a)
{
  return TGScale(graph, 2 / sqrt(PETSC_PI), TGCall(graph, TG_OP_EXP, TGScale(graph, -1, Square(graph, a))));
}

/* The derivative of a function of one argument, at `a`, where it has the given value. */
static TGTerm Slope(TGGraph *graph, TGOperation function, TGTerm a, TGTerm value)
{
  switch (function) {
  case TG_OP_EXP: return value;
  case TG_OP_EXPM1: return TGCall(graph, TG_OP_EXP, a);
  case TG_OP_SQRT: return TGScale(graph, 0.5, Reciprocal(graph, value));
  case TG_OP_CBRT: return TGScale(graph, 1.0 / 3, Reciprocal(graph, Square(graph, value)));
  case TG_OP_SIN: return TGCall(graph, TG_OP_COS, a);
  case TG_OP_COS: return TGScale(graph, -1, TGCall(graph, TG_OP_SIN, a));
  case TG_OP_TAN: return TGAdd(graph, TG_ONE, Square(graph, value));
  case TG_OP_ASIN: return ReciprocalRoot(graph, OneMinusSquare(graph, a));
  case TG_OP_ACOS: return TGScale(graph, -1, ReciprocalRoot(graph, OneMinusSquare(graph, a)));
  case TG_OP_ATAN: return Reciprocal(graph, TGAdd(graph, TG_ONE, Square(graph, a)));
  case TG_OP_SINH: return TGCall(graph, TG_OP_COSH, a);
  case TG_OP_COSH: return TGCall(graph, TG_OP_SINH, a);
  case TG_OP_TANH: return Square(graph, TGCall(graph, TG_OP_SECH, a));
  case TG_OP_SECH: return TGScale(graph, -1, TGMultiply(graph, value, TGCall(graph, TG_OP_TANH, a)));
  case TG_OP_ASINH: return ReciprocalRoot(graph, TGAdd(graph, TG_ONE, Square(graph, a)));
  case TG_OP_ACOSH: return ReciprocalRoot(graph, TGScale(graph, -1, OneMinusSquare(graph, a)));
  case TG_OP_ATANH: return Reciprocal(graph, OneMinusSquare(graph, a));
  case TG_OP_ERF: return ErfSlope(graph, a);
  case TG_OP_ERFC: return TGScale(graph, -1, ErfSlope(graph, a));
  case TG_OP_ABS: return TGCall(graph, TG_OP_SIGN, a);
  default: return TG_ZERO; /* steps and tests */
  }
}

/* p dp + q dq */
static TGTerm Combine(TGGraph *graph, TGTerm p, TGTerm dp, TGTerm q, TGTerm dq)
{
  const TGTerm first = TGChain(graph, p, dp);
  return TGAdd(graph, first, TGChain(graph, q, dq));
}

static TGTerm PowerRule(TGGraph *graph, TGTerm power, TGTerm base, TGTerm exponent, const TGTerm rates[])
{
  const TGTerm by_base     = TGChain(graph, exponent, TGPower(graph, base, TGSubtract(graph, exponent, TG_ONE)));
  const TGTerm by_exponent = TGChain(graph, power, TGCall(graph, TG_OP_LOG, base));

  return Combine(graph, by_base, rates[0], by_exponent, rates[1]);
}

static TGTerm Atan2Rule(TGGraph *graph, TGTerm y, TGTerm x, const TGTerm rates[])
{
  const TGTerm inverse = Reciprocal(graph, TGBuild(graph, TG_OP_HYPOT, (TGTerm[]){y, x, TG_ZERO}));
  const TGTerm turn    = Combine(graph, x, rates[0], TGScale(graph, -1, y), rates[1]);

  return TGChain(graph, TGChain(graph, turn, inverse), inverse);
}

static TGTerm HypotRule(TGGraph *graph, TGTerm radius, TGTerm a, TGTerm b, const TGTerm rates[])
{
  const TGTerm growth = Combine(graph, a, rates[0], b, rates[1]);
  return TGChain(graph, growth, Reciprocal(graph, radius));
}

static TGTerm Derive(TGGraph *graph, TGTerm term, const TGNode *node, const TGTerm rates[], void *context)
{
  const Direction *direction = context;
  const TGTerm     a = node->arguments[0], b = node->arguments[1], da = rates[0], db = rates[1];

  if (term == direction->variable) return direction->rate;
  if (da == TG_ZERO && db == TG_ZERO && rates[2] == TG_ZERO) return TG_ZERO;
  switch (node->operation) {
  case TG_OP_ADD: return TGAdd(graph, da, db);
  case TG_OP_MULTIPLY:
  case TG_OP_CHAIN: return Combine(graph, b, da, a, db);
  case TG_OP_DIVIDE: return TGDivide(graph, TGSubtract(graph, da, TGChain(graph, term, db)), b);
  case TG_OP_POWER: return PowerRule(graph, term, a, b, rates);
  case TG_OP_ATAN2: return Atan2Rule(graph, a, b, rates);
  case TG_OP_HYPOT: return HypotRule(graph, term, a, b, rates);
  case TG_OP_SELECT: return TGSelect(graph, a, db, rates[2]);
  /* Quotients, not chains: the logarithm of something huge has a slope that is far from negligible. */
  case TG_OP_LOG: return TGDivide(graph, da, a);
  case TG_OP_LOG1P: return TGDivide(graph, da, TGAdd(graph, TG_ONE, a));
  case TG_OP_LOG2: return TGScale(graph, 1 / log(2), TGDivide(graph, da, a));
  case TG_OP_LOG10: return TGScale(graph, 1 / log(10), TGDivide(graph, da, a));
  default: return TGChain(graph, Slope(graph, node->operation, a, term), da);
  }
}

PetscErrorCode TGDifferentiate(TGGraph *graph, TGTerm term, TGTerm variable, double rate, TGTerm *derivative)
{
  Direction direction = {variable, TGConstant(graph, rate)};

  PetscFunctionBegin;
  PetscCall(TGGraphMap(graph, term, Derive, &direction, derivative));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TGPartialEach(TGGraph *graph, int count, const TGTerm terms[], TGTerm variable, TGTerm derivatives[])
{
  TGMapEach(graph, count, terms, Derive, &(Direction){variable, TG_ONE}, derivatives);
}

TGTerm TGPartial(TGGraph *graph, TGTerm term, TGTerm variable)
{
  return TGMap(graph, term, Derive, &(Direction){variable, TG_ONE});
}

static TGTerm DeriveAlong(TGGraph *graph, TGTerm term, const TGNode *node, const TGTerm rates[], void *context)
{
  TGSymbol symbol;

  if (!TGIsSymbol(graph, term, TG_SYMBOL_FUNCTION, &symbol)) return Derive(graph, term, node, rates, context);
  return TGFunctionSymbol(graph, symbol.index, symbol.order + 1);
}

TGTerm TGTotalDerivative(TGGraph *graph, TGTerm term)
{
  return TGMap(graph, term, DeriveAlong, &(Direction){TG_X, TG_ONE});
}

static TGTerm ExpandPrime(TGGraph *graph, TGTerm term, const TGNode *node, const TGTerm images[], void *context)
{
  (void)context;
  return node->operation == TG_OP_PRIME ? TGTotalDerivative(graph, images[0]) : TGRebuild(graph, term, node, images);
}

TGTerm TGExpandPrimes(TGGraph *graph, TGTerm term)
{
  return TGUses(graph, term, TG_USES_PRIME) ? TGMap(graph, term, ExpandPrime, NULL) : term;
}
