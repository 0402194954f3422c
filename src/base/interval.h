/* Points that rounding has moved off an end of the interval. */
#ifndef TG_BASE_INTERVAL_H
#define TG_BASE_INTERVAL_H

#include <float.h>
#include <math.h>

/* The end that x has passed by no more than the rounding of a few operations on the ends; else x. */
static inline double TGPullInside(double a, double b, double x)
{
  const double slack = 4 * DBL_EPSILON * fmax(isinf(a) ? 0 : fabs(a), isinf(b) ? 0 : fabs(b));

  if (x < a && x >= a - slack) return a;
  return x > b && x <= b + slack ? b : x;
}

/* The same for a point that was typed, which may also fall short of an end, but only in the last digit of that end: a
   layer may be far thinner than the rounding of the other one. */
static inline double TGRoundToEnds(double a, double b, double x)
{
  if (isfinite(a) && fabs(x - a) <= DBL_EPSILON * fabs(a)) return a;
  if (isfinite(b) && fabs(x - b) <= DBL_EPSILON * fabs(b)) return b;
  return TGPullInside(a, b, x);
}

#endif
