#include "formula/functions.h"

#include "formula/algebra.h"

static TGTerm ReciprocalOf(TGGraph *graph, TGOperation operation, const TGTerm arguments[])
{
  return TGDivide(graph, TG_ONE, TGCall(graph, operation, arguments[0]));
}

/* -f(-a) */
static TGTerm Mirrored(TGGraph *graph, TGOperation operation, const TGTerm arguments[])
{
  return TGScale(graph, -1, TGCall(graph, operation, TGScale(graph, -1, arguments[0])));
}

/* sign(a) f(|a| + shift) */
static TGTerm OddExtension(TGGraph *graph, TGOperation operation, TGTerm a, double shift)
{
  const TGTerm size  = TGCall(graph, TG_OP_ABS, a);
  const TGTerm image = TGCall(graph, operation, TGAdd(graph, size, TGConstant(graph, shift)));

  return TGMultiply(graph, TGCall(graph, TG_OP_SIGN, a), image);
}

static TGTerm Truncate(TGGraph *graph, TGOperation operation, const TGTerm arguments[])
{
  return OddExtension(graph, operation, arguments[0], 0);
}

static TGTerm Round(TGGraph *graph, TGOperation operation, const TGTerm arguments[])
{
  return OddExtension(graph, operation, arguments[0], 0.5);
}

static TGTerm Remainder(TGGraph *graph, TGOperation operation, const TGTerm arguments[])
{
  const TGTerm times = OddExtension(graph, operation, TGDivide(graph, arguments[0], arguments[1]), 0);
  return TGSubtract(graph, arguments[0], TGMultiply(graph, times, arguments[1]));
}

static TGTerm Heaviside(TGGraph *graph, TGOperation operation, const TGTerm arguments[])
{
  return TGScale(graph, 0.5, TGAdd(graph, TG_ONE, TGCall(graph, operation, arguments[0])));
}

static TGTerm PowerOfTwo(TGGraph *graph, TGOperation operation, const TGTerm arguments[])
{
  return TGBuild(graph, operation, (TGTerm[]){TGConstant(graph, 2), arguments[0], TG_ZERO});
}

static TGTerm Larger(TGGraph *graph, TGOperation operation, const TGTerm arguments[])
{
  const TGTerm a = arguments[0], b = arguments[1];
  return TGBuild(graph, operation, (TGTerm[]){TGGreater(graph, b, a), b, a});
}

static TGTerm Smaller(TGGraph *graph, TGOperation operation, const TGTerm arguments[])
{
  const TGTerm a = arguments[0], b = arguments[1];
  return TGBuild(graph, operation, (TGTerm[]){TGGreater(graph, a, b), b, a});
}

const TGBuiltin TGBuiltins[] = {
    {"exp", 1, TG_OP_EXP, TGBuild, false},        {"expm1", 1, TG_OP_EXPM1, TGBuild, false},
    {"exp2", 1, TG_OP_POWER, PowerOfTwo, false},  {"log", 1, TG_OP_LOG, TGBuild, false},
    {"ln", 1, TG_OP_LOG, TGBuild, false},         {"log1p", 1, TG_OP_LOG1P, TGBuild, false},
    {"log2", 1, TG_OP_LOG2, TGBuild, false},      {"log10", 1, TG_OP_LOG10, TGBuild, false},
    {"sqrt", 1, TG_OP_SQRT, TGBuild, false},      {"cbrt", 1, TG_OP_CBRT, TGBuild, false},
    {"pow", 2, TG_OP_POWER, TGBuild, false},      {"hypot", 2, TG_OP_HYPOT, TGBuild, false},
    {"sin", 1, TG_OP_SIN, TGBuild, false},        {"cos", 1, TG_OP_COS, TGBuild, false},
    {"tan", 1, TG_OP_TAN, TGBuild, false},        {"sec", 1, TG_OP_COS, ReciprocalOf, false},
    {"csc", 1, TG_OP_SIN, ReciprocalOf, false},   {"cot", 1, TG_OP_TAN, ReciprocalOf, false},
    {"asin", 1, TG_OP_ASIN, TGBuild, false},      {"acos", 1, TG_OP_ACOS, TGBuild, false},
    {"atan", 1, TG_OP_ATAN, TGBuild, false},      {"atan2", 2, TG_OP_ATAN2, TGBuild, false},
    {"arcsin", 1, TG_OP_ASIN, TGBuild, false},    {"arccos", 1, TG_OP_ACOS, TGBuild, false},
    {"arctan", 1, TG_OP_ATAN, TGBuild, false},    {"sinh", 1, TG_OP_SINH, TGBuild, false},
    {"cosh", 1, TG_OP_COSH, TGBuild, false},      {"tanh", 1, TG_OP_TANH, TGBuild, false},
    {"sech", 1, TG_OP_SECH, TGBuild, false},      {"csch", 1, TG_OP_SINH, ReciprocalOf, false},
    {"coth", 1, TG_OP_TANH, ReciprocalOf, false}, {"asinh", 1, TG_OP_ASINH, TGBuild, false},
    {"acosh", 1, TG_OP_ACOSH, TGBuild, false},    {"atanh", 1, TG_OP_ATANH, TGBuild, false},
    {"erf", 1, TG_OP_ERF, TGBuild, false},        {"erfc", 1, TG_OP_ERFC, TGBuild, false},
    {"abs", 1, TG_OP_ABS, TGBuild, false},        {"fabs", 1, TG_OP_ABS, TGBuild, false},
    {"sign", 1, TG_OP_SIGN, TGBuild, false},      {"heaviside", 1, TG_OP_SIGN, Heaviside, false},
    {"floor", 1, TG_OP_FLOOR, TGBuild, false},    {"ceil", 1, TG_OP_FLOOR, Mirrored, false},
    {"trunc", 1, TG_OP_FLOOR, Truncate, false},   {"round", 1, TG_OP_FLOOR, Round, false},
    {"fmod", 2, TG_OP_FLOOR, Remainder, false},   {"if", 3, TG_OP_SELECT, TGBuild, false},
    {"min", 2, TG_OP_SELECT, Smaller, true},      {"max", 2, TG_OP_SELECT, Larger, true},
    {"fmin", 2, TG_OP_SELECT, Smaller, true},     {"fmax", 2, TG_OP_SELECT, Larger, true},
};

const int TGBuiltinCount = (int)PETSC_STATIC_ARRAY_LENGTH(TGBuiltins);
