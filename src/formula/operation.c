/* What each operation means for single numbers. program_kernels.c does the same for vectors. */
#include <math.h>

#include "formula/graph.h"

static double Chain(double a, double b)
{
  return !isfinite(a * b) && (fabs(a) < TG_NEGLIGIBLE || fabs(b) < TG_NEGLIGIBLE) ? 0 : a * b;
}

static double UnlessNaN(double tested, double result) { return isnan(tested) ? tested : result; }

double TGOperationApply(TGOperation operation, double a, double b, double c)
{
  switch (operation) {
  case TG_OP_CONSTANT:
  case TG_OP_VARIABLE:
  case TG_OP_COPY:
  case TG_OP_AT: break;
  case TG_OP_PRIME: return 0;
  case TG_OP_DELTA:
  case TG_OP_INTEGRAL: return NAN;
  case TG_OP_EXP: return exp(a);
  case TG_OP_EXPM1: return expm1(a);
  case TG_OP_LOG: return log(a);
  case TG_OP_LOG1P: return log1p(a);
  case TG_OP_LOG2: return log2(a);
  case TG_OP_LOG10: return log10(a);
  case TG_OP_SQRT: return sqrt(a);
  case TG_OP_CBRT: return cbrt(a);
  case TG_OP_SIN: return sin(a);
  case TG_OP_COS: return cos(a);
  case TG_OP_TAN: return tan(a);
  case TG_OP_ASIN: return asin(a);
  case TG_OP_ACOS: return acos(a);
  case TG_OP_ATAN: return atan(a);
  case TG_OP_SINH: return sinh(a);
  case TG_OP_COSH: return cosh(a);
  case TG_OP_TANH: return tanh(a);
  case TG_OP_SECH: return 1 / cosh(a);
  case TG_OP_ASINH: return asinh(a);
  case TG_OP_ACOSH: return acosh(a);
  case TG_OP_ATANH: return atanh(a);
  case TG_OP_ERF: return erf(a);
  case TG_OP_ERFC: return erfc(a);
  case TG_OP_ABS: return fabs(a);
  case TG_OP_FLOOR: return floor(a);
  case TG_OP_SIGN: return UnlessNaN(a, (a > 0) - (a < 0));
  case TG_OP_IS_POSITIVE: return UnlessNaN(a, a > 0);
  case TG_OP_IS_ZERO: return UnlessNaN(a, a == 0);
  case TG_OP_ADD: return a + b;
  case TG_OP_MULTIPLY: return a * b;
  case TG_OP_CHAIN: return Chain(a, b);
  case TG_OP_DIVIDE: return a / b;
  case TG_OP_POWER: return pow(a, b);
  case TG_OP_ATAN2: return atan2(a, b);
  case TG_OP_HYPOT: return hypot(a, b);
  case TG_OP_SELECT: return UnlessNaN(a, a != 0 ? b : c);
  }
  return a;
}
