/* Zeros of a compiled function of one variable. */
#ifndef TG_FORMULA_ROOTS_H
#define TG_FORMULA_ROOTS_H

#include "formula/program.h"

/* The program's outputs are the function and its derivative. */
typedef struct {
  TGProgram *program;
  TGTerm     variable;
} TGCurve;

enum { TG_CURVE_VALUE, TG_CURVE_SLOPE };

PetscErrorCode TGCurveCreate(TGGraph *graph, TGKernel kernel, TGTerm term, TGTerm variable, TGCurve *curve);
PetscErrorCode TGCurveDestroy(TGCurve *curve);

/* `output` is TG_CURVE_VALUE or TG_CURVE_SLOPE. */
double TGCurveAt(const TGCurve *curve, int output, double at);

/* Where the output changes sign between two points, in either order, to the last bit. It may be a pole or a jump. */
double TGCurveBisect(const TGCurve *curve, int output, double from, double to);

/* Looks for a zero near `start`, and returns whether it found one. */
bool TGCurveFindZero(const TGCurve *curve, double start, double *zero);

#endif
