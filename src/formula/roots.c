#include "formula/roots.h"

#include <float.h>
#include <math.h>

#include "formula/algebra.h"

enum { MOST_NEWTON_STEPS = 200, MOST_HALVINGS = 60, WIDEST_EXPONENT = 128, PROBES_PER_OCTAVE = 4 };

PetscErrorCode TGCurveCreate(TGGraph *graph, TGKernel kernel, TGTerm term, TGTerm variable, TGCurve *curve)
{
  TGTerm outputs[] = {[TG_CURVE_VALUE] = term, [TG_CURVE_SLOPE] = TG_ZERO};

  PetscFunctionBegin;
  curve->variable = variable;
  PetscCall(TGDifferentiate(graph, term, variable, 1, &outputs[TG_CURVE_SLOPE]));
  PetscCall(TGProgramCreate(graph, kernel, 2, outputs, 0, &curve->program));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGCurveDestroy(TGCurve *curve) { return TGProgramDestroy(&curve->program); }

double TGCurveAt(const TGCurve *curve, int output, double at)
{
  double inputs[TG_VARIABLE_COUNT] = {0}, outputs[2];

  inputs[curve->variable] = at;
  TGProgramRunOnce(curve->program, inputs, outputs);
  return outputs[output];
}

double TGCurveBisect(const TGCurve *curve, int output, double from, double to)
{
  double from_value = TGCurveAt(curve, output, from), to_value = TGCurveAt(curve, output, to);

  while (from_value != 0 && to_value != 0) {
    /* Halving would take a thousand steps to reach a zero at 0. */
    const double middle = fmin(from, to) < 0 && fmax(from, to) > 0 ? 0 : from + (to - from) / 2;
    if (middle == from || middle == to) break;

    const double value = TGCurveAt(curve, output, middle);
    if ((value < 0) == (from_value < 0)) {
      from       = middle;
      from_value = value;
    } else {
      to       = middle;
      to_value = value;
    }
  }
  return fabs(to_value) < fabs(from_value) ? to : from;
}

/* Tells a zero from a pole, a jump, or a tail that has merely underflowed: the value is what the slope makes of a
   rounding error, and it grows on some side. */
static bool IsZero(const TGCurve *curve, double at)
{
  const double size = fabs(TGCurveAt(curve, TG_CURVE_VALUE, at)), step = at == 0 ? 1e-6 : 1e-6 * fabs(at);
  const double below = fabs(TGCurveAt(curve, TG_CURVE_VALUE, at - step));
  const double above = fabs(TGCurveAt(curve, TG_CURVE_VALUE, at + step));
  const double noise = 1024 * DBL_EPSILON * fabs(at * TGCurveAt(curve, TG_CURVE_SLOPE, at));

  return (size == 0 || size <= noise) && fmax(below, above) > fmax(size, DBL_MIN);
}

/* A zero close to 0 may drown in the rounding of larger terms, as in exp(u)-1=1e-10. Its change of sign still shows. */
static bool CrossesZero(const TGCurve *curve, double at)
{
  const double below = TGCurveAt(curve, TG_CURVE_VALUE, at - 1e-3), above = TGCurveAt(curve, TG_CURVE_VALUE, at + 1e-3);
  const double size = fabs(TGCurveAt(curve, TG_CURVE_VALUE, at));

  return isfinite(above - below) && (below < 0) != (above < 0) && size < 1e-12 * fmin(fabs(below), fabs(above));
}

/* Newton's method, with steps halved until the function shrinks. */
static double Descend(const TGCurve *curve, double at)
{
  for (int iteration = 0; iteration < MOST_NEWTON_STEPS; iteration++) {
    const double value    = TGCurveAt(curve, TG_CURVE_VALUE, at);
    double       step     = -value / TGCurveAt(curve, TG_CURVE_SLOPE, at);
    int          halvings = 0;

    if (!isfinite(step) || at + step == at) break;
    while (!(fabs(TGCurveAt(curve, TG_CURVE_VALUE, at + step)) < fabs(value))) {
      if (++halvings == MOST_HALVINGS) return at;
      step /= 2;
    }
    at += step;
  }
  return at;
}

/* Where Newton's method cannot start, as for u^4=16 at 0, probes ever further out on both sides for a change of sign.
 */
static bool Probe(const TGCurve *curve, double start, double *zero)
{
  const double start_value = TGCurveAt(curve, TG_CURVE_VALUE, start);
  double       last[2] = {start, start}, last_value[2] = {start_value, start_value};

  for (int k = -WIDEST_EXPONENT * PROBES_PER_OCTAVE; k <= WIDEST_EXPONENT * PROBES_PER_OCTAVE; k++) {
    for (int side = 0; side < 2; side++) {
      const double at    = start + (side ? -1 : 1) * exp2((double)k / PROBES_PER_OCTAVE);
      const double value = TGCurveAt(curve, TG_CURVE_VALUE, at);

      if (value == 0 || (value < 0 && last_value[side] > 0) || (value > 0 && last_value[side] < 0)) {
        *zero = value == 0 ? at : TGCurveBisect(curve, TG_CURVE_VALUE, last[side], at);
        if (IsZero(curve, *zero)) return true;
      }
      last[side]       = at;
      last_value[side] = value;
    }
  }
  return false;
}

bool TGCurveFindZero(const TGCurve *curve, double start, double *zero)
{
  *zero = Descend(curve, start);
  return IsZero(curve, *zero) || CrossesZero(curve, *zero) || Probe(curve, start, zero);
}
