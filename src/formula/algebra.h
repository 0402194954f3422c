/* Builders of terms. They fold constants and simplify, but never regroup a sum or spread a factor over one, since
   the way a formula is written often decides its accuracy. */
#ifndef TG_FORMULA_ALGEBRA_H
#define TG_FORMULA_ALGEBRA_H

#include "formula/graph.h"

TGTerm TGConstant(TGGraph *graph, double value);
TGTerm TGAdd(TGGraph *graph, TGTerm a, TGTerm b);
TGTerm TGSubtract(TGGraph *graph, TGTerm a, TGTerm b);
TGTerm TGMultiply(TGGraph *graph, TGTerm a, TGTerm b);
TGTerm TGScale(TGGraph *graph, double factor, TGTerm a);
TGTerm TGChain(TGGraph *graph, TGTerm a, TGTerm b);
TGTerm TGDivide(TGGraph *graph, TGTerm a, TGTerm b);
TGTerm TGPower(TGGraph *graph, TGTerm base, TGTerm exponent);
TGTerm TGGreater(TGGraph *graph, TGTerm a, TGTerm b);
TGTerm TGSelect(TGGraph *graph, TGTerm condition, TGTerm yes, TGTerm no);

/* An operation of one argument. */
TGTerm TGCall(TGGraph *graph, TGOperation operation, TGTerm a);
/* Any operation that has arguments. Those that it does not use must be TG_ZERO. */
TGTerm TGBuild(TGGraph *graph, TGOperation operation, const TGTerm arguments[]);
/* For a rule: the term with its arguments replaced by their images. */
TGTerm TGRebuild(TGGraph *graph, TGTerm term, const TGNode *node, const TGTerm images[]);

/* `rate` times the derivative. The rate enters at the variable, so eps d/dx of a layer never forms 1/eps^2. */
PetscErrorCode TGDifferentiate(TGGraph *graph, TGTerm term, TGTerm variable, double rate, TGTerm *derivative);
/* Partial derivatives, as builders. The terms may hold no notation. */
void   TGPartialEach(TGGraph *graph, int count, const TGTerm terms[], TGTerm variable, TGTerm derivatives[]);
TGTerm TGPartial(TGGraph *graph, TGTerm term, TGTerm variable);
/* The derivative in x along the solution, in which each function's symbol gives that of its next derivative. */
TGTerm TGTotalDerivative(TGGraph *graph, TGTerm term);
/* Carries out every TG_OP_PRIME. */
TGTerm TGExpandPrimes(TGGraph *graph, TGTerm term);

/* These put other terms in the place of any parts, all at once. */
TGTerm TGReplaceEach(TGGraph *graph, TGTerm term, int count, const TGTerm old[], const TGTerm fresh[]);
TGTerm TGReplace(TGGraph *graph, TGTerm term, TGTerm old, TGTerm fresh);

PetscErrorCode TGSubstitute(TGGraph *graph, TGTerm term, TGTerm variable, TGTerm replacement, TGTerm *result);

/* The value at one point, by folding: it adds to the graph, so compile a program to evaluate at many. */
PetscErrorCode TGEvaluate(TGGraph *graph, TGTerm term, const double variables[TG_VARIABLE_COUNT], double *value);

/* Rewrites the sums that cancel at an end of [a, b] in terms of the distance to that end. Differentiate in x first. */
PetscErrorCode TGMeasureFromEnds(TGGraph *graph, TGTerm term, double a, double b, TGTerm *result);

/* An interval, whose ends may be infinite, and places inside it. */
typedef struct {
  double        a, b;
  PetscInt      count;
  const double *inside;
} TGOrigins;

/* The same in place, and for the sums that cancel at a place c inside too, which get (x - c) + TG_RESIDUE. */
PetscErrorCode TGMeasureFromOrigins(TGGraph *graph, const TGOrigins *origins, int count, TGTerm terms[]);

/* Replaces each term by the sum of the magnitudes of its parts, which bounds its rounding error in units of 2^-53. */
void TGMagnitudes(TGGraph *graph, int count, TGTerm terms[]);

#endif
