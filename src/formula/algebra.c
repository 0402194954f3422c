#include "formula/algebra.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Up to this exponent, repeated products are about as accurate as the base itself allows. */
enum { LARGEST_UNROLLED_POWER = 32 };

static TGTerm RoundedConstant(TGGraph *graph, double value, double residue)
{
  return TGGraphIntern(graph, (TGNode){.operation = TG_OP_CONSTANT,
                                       .arguments = {TG_ZERO, TG_ZERO, TG_ZERO},
                                       .value     = value == 0 ? 0 : value,
                                       .residue   = residue == 0 || !isfinite(residue) ? 0 : residue});
}

TGTerm TGConstant(TGGraph *graph, double value) { return RoundedConstant(graph, value, 0); }

/* A constant that underflows is not TG_ZERO, so exp(-1/eps)*exp(x/eps) gives a NaN and not a false 0. */
static bool HasUnderflowed(TGOperation operation, TGTerm a, TGTerm b, double result)
{
  if (result != 0 || a == TG_ZERO) return false;
  if (operation == TG_OP_MULTIPLY) return b != TG_ZERO;
  return operation == TG_OP_EXP || operation == TG_OP_POWER || operation == TG_OP_DIVIDE || operation == TG_OP_SECH ||
         operation == TG_OP_ERFC;
}

static TGTerm Fold(TGGraph *graph, TGOperation operation, TGTerm a, TGTerm b, TGTerm c)
{
  const TGNode first = graph->nodes[a], second = graph->nodes[b];
  const double result  = TGOperationApply(operation, first.value, second.value, TGValue(graph, c));
  double       residue = 0;

  if (operation == TG_OP_ADD && result != 0) {
    const double taken = result - first.value;
    residue            = (first.value - (result - taken)) + (second.value - taken) + first.residue + second.residue;
  } else if (operation == TG_OP_MULTIPLY && first.value == -1) residue = -second.residue;
  else if (HasUnderflowed(operation, a, b, result)) residue = DBL_MIN;
  return RoundedConstant(graph, result, residue);
}

static TGTerm Make(TGGraph *graph, TGOperation operation, TGTerm a, TGTerm b, TGTerm c)
{
  const bool folds = operation != TG_OP_DELTA && operation != TG_OP_INTEGRAL;

  if (folds && TGIsConstant(graph, a) && TGIsConstant(graph, b) && TGIsConstant(graph, c))
    return Fold(graph, operation, a, b, c);
  return TGGraphIntern(graph, (TGNode){.operation = operation, .arguments = {a, b, c}});
}

/* Puts the arguments of a commutative operation in their one order. */
static void Order(const TGGraph *graph, TGTerm *a, TGTerm *b)
{
  const TGTerm first = *a;

  if (TGIsConstant(graph, *a) || (!TGIsConstant(graph, *b) && *a <= *b)) return;
  *a = *b;
  *b = first;
}

/* Splits a term into a constant factor and the rest. */
static TGTerm Unscaled(const TGGraph *graph, TGTerm term, double *factor)
{
  const bool scaled = TGHasConstant(graph, term, TG_OP_MULTIPLY);

  *factor = scaled ? TGConstantPart(graph, term) : 1;
  return scaled ? TGVaryingPart(graph, term) : term;
}

/* factor * term, for a term that is not constant. */
static TGTerm ScaleVarying(TGGraph *graph, TGTerm factor, TGTerm term)
{
  double       inner;
  const TGTerm rest   = Unscaled(graph, term, &inner);
  const double merged = TGValue(graph, factor) * inner;

  if (factor == TG_ZERO) return TG_ZERO;
  if (merged == 1) return rest;
  if (isnormal(merged)) return Make(graph, TG_OP_MULTIPLY, TGConstant(graph, merged), rest, TG_ZERO);
  return Make(graph, TG_OP_MULTIPLY, factor, term, TG_ZERO);
}

TGTerm TGMultiply(TGGraph *graph, TGTerm a, TGTerm b)
{
  Order(graph, &a, &b);
  if (TGIsConstant(graph, a) && !TGIsConstant(graph, b)) return ScaleVarying(graph, a, b);
  return Make(graph, TG_OP_MULTIPLY, a, b, TG_ZERO);
}

TGTerm TGScale(TGGraph *graph, double factor, TGTerm a) { return TGMultiply(graph, TGConstant(graph, factor), a); }

TGTerm TGChain(TGGraph *graph, TGTerm a, TGTerm b)
{
  if (a == TG_ZERO || b == TG_ZERO) return TG_ZERO;
  Order(graph, &a, &b);
  if (TGIsConstant(graph, a) && !TGIsConstant(graph, b) && isnormal(TGValue(graph, a)))
    return ScaleVarying(graph, a, b);
  return Make(graph, TG_OP_CHAIN, a, b, TG_ZERO);
}

TGTerm TGAdd(TGGraph *graph, TGTerm a, TGTerm b)
{
  double a_factor, b_factor;

  if (a == TG_ZERO) return b;
  if (b == TG_ZERO) return a;
  Order(graph, &a, &b);

  const TGTerm a_rest = Unscaled(graph, a, &a_factor), b_rest = Unscaled(graph, b, &b_factor);
  if (a_rest == b_rest && !TGIsConstant(graph, a) && a_factor != 0 && isfinite(a_factor + b_factor))
    return TGScale(graph, a_factor + b_factor, a_rest);
  return Make(graph, TG_OP_ADD, a, b, TG_ZERO);
}

TGTerm TGSubtract(TGGraph *graph, TGTerm a, TGTerm b) { return TGAdd(graph, a, TGScale(graph, -1, b)); }

TGTerm TGDivide(TGGraph *graph, TGTerm a, TGTerm b)
{
  if (a == TG_ZERO && !TGIsConstant(graph, b)) return TG_ZERO;
  if (b == TG_ONE) return a;
  /* u/c stays a quotient, since it must be exactly 1 where an end condition says u = c: think of sqrt(u/c-1). */
  const bool is_value =
      a == TG_U || (graph->nodes[a].operation == TG_OP_VARIABLE && TGUses(graph, a, TG_USES_FUNCTION));

  if (TGIsConstant(graph, b) && !TGIsConstant(graph, a) && !is_value && isnormal(1 / TGValue(graph, b)))
    return TGScale(graph, 1 / TGValue(graph, b), a);
  return Make(graph, TG_OP_DIVIDE, a, b, TG_ZERO);
}

/* base^(halves/2), by squaring. */
static TGTerm UnrolledPower(TGGraph *graph, TGTerm base, int halves)
{
  TGTerm product = halves % 2 ? TGCall(graph, TG_OP_SQRT, base) : TG_ONE;

  for (int whole = halves / 2; whole; whole /= 2) {
    if (whole % 2) product = TGMultiply(graph, product, base);
    if (whole > 1) base = TGMultiply(graph, base, base);
  }
  return product;
}

TGTerm TGPower(TGGraph *graph, TGTerm base, TGTerm exponent)
{
  if (TGIsConstant(graph, base)) {
    if (TGValue(graph, base) == exp(1)) return TGCall(graph, TG_OP_EXP, exponent);
  } else if (TGIsConstant(graph, exponent)) {
    const double halves = 2 * TGValue(graph, exponent);

    if (fabs(halves) <= 2 * LARGEST_UNROLLED_POWER && halves == floor(halves)) {
      const TGTerm power = UnrolledPower(graph, base, (int)fabs(halves));
      return halves < 0 ? TGDivide(graph, TG_ONE, power) : power;
    }
  }
  return Make(graph, TG_OP_POWER, base, exponent, TG_ZERO);
}

TGTerm TGGreater(TGGraph *graph, TGTerm a, TGTerm b)
{
  return TGCall(graph, TG_OP_IS_POSITIVE, TGSubtract(graph, a, b));
}

TGTerm TGSelect(TGGraph *graph, TGTerm condition, TGTerm yes, TGTerm no)
{
  if (TGIsConstant(graph, condition)) {
    if (isnan(TGValue(graph, condition))) return condition;
    return TGValue(graph, condition) != 0 ? yes : no;
  }
  return yes == no ? yes : Make(graph, TG_OP_SELECT, condition, yes, no);
}

TGTerm TGCall(TGGraph *graph, TGOperation operation, TGTerm a) { return Make(graph, operation, a, TG_ZERO, TG_ZERO); }

TGTerm TGBuild(TGGraph *graph, TGOperation operation, const TGTerm arguments[])
{
  const TGTerm a = arguments[0], b = arguments[1], c = arguments[2];

  switch (operation) {
  case TG_OP_ADD: return TGAdd(graph, a, b);
  case TG_OP_MULTIPLY: return TGMultiply(graph, a, b);
  case TG_OP_CHAIN: return TGChain(graph, a, b);
  case TG_OP_DIVIDE: return TGDivide(graph, a, b);
  case TG_OP_POWER: return TGPower(graph, a, b);
  case TG_OP_SELECT: return TGSelect(graph, a, b, c);
  default: return Make(graph, operation, a, b, c);
  }
}

TGTerm TGRebuild(TGGraph *graph, TGTerm term, const TGNode *node, const TGTerm images[])
{
  return memcmp(images, node->arguments, sizeof node->arguments) ? TGBuild(graph, node->operation, images) : term;
}

typedef struct {
  int           count;
  const TGTerm *old, *fresh;
} Replacements;

static TGTerm Replace(TGGraph *graph, TGTerm term, const TGNode *node, const TGTerm images[], void *context)
{
  const Replacements *replacements = context;

  for (int i = 0; i < replacements->count; i++)
    if (term == replacements->old[i]) return replacements->fresh[i];
  return TGRebuild(graph, term, node, images);
}

TGTerm TGReplaceEach(TGGraph *graph, TGTerm term, int count, const TGTerm old[], const TGTerm fresh[])
{
  return TGMap(graph, term, Replace, &(Replacements){count, old, fresh});
}

TGTerm TGReplace(TGGraph *graph, TGTerm term, TGTerm old, TGTerm fresh)
{
  return TGReplaceEach(graph, term, 1, &old, &fresh);
}

PetscErrorCode TGSubstitute(TGGraph *graph, TGTerm term, TGTerm variable, TGTerm replacement, TGTerm *result)
{
  return TGGraphMap(graph, term, Replace, &(Replacements){1, &variable, &replacement}, result);
}

PetscErrorCode TGEvaluate(TGGraph *graph, TGTerm term, const double variables[TG_VARIABLE_COUNT], double *value)
{
  TGTerm old[TG_VARIABLE_COUNT], fresh[TG_VARIABLE_COUNT];

  PetscFunctionBegin;
  for (TGTerm i = 0; i < TG_VARIABLE_COUNT; i++) {
    old[i]   = i;
    fresh[i] = TGConstant(graph, variables[i]);
  }
  term   = TGReplaceEach(graph, term, TG_VARIABLE_COUNT, old, fresh);
  *value = TGValue(graph, term);
  PetscCall(graph->failure);
  PetscFunctionReturn(PETSC_SUCCESS);
}
