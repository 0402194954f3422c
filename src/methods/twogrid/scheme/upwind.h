/* The share of a cell that stays at its nodes, for the *_kernels.c files. See convection.h. */
#ifndef TG_METHODS_TWOGRID_SCHEME_UPWIND_H
#define TG_METHODS_TWOGRID_SCHEME_UPWIND_H

#include "base/simd.h"

/* The series below stops growing at this Péclet number, so as not to overflow. Its size has long ceased to matter. */
static const double greatest_peclet = 1e6;

/* 1 - |s| = 2 R / (1 + P R), where R = (e^P - 1 - P) / P^2. R's series is cut short, which keeps both limits and the
   bound 1 - |s| < 2 / P, and needs no subtraction. */
TG_INLINE Vector KeptShare(Vector peclet)
{
  const Vector P = Min(Broadcast(greatest_peclet), peclet), square = P * P;
  const Vector low =
      Fma(square, Fma(P, Broadcast(1.0 / 120), Broadcast(1.0 / 24)), Fma(P, Broadcast(1.0 / 6), Broadcast(0.5)));
  const Vector high = Fma(square, Broadcast(1.0 / 40320), Fma(P, Broadcast(1.0 / 5040), Broadcast(1.0 / 720)));
  const Vector R    = Fma(square * square, high, low);

  return (R + R) / Fma(peclet, R, Broadcast(1));
}

#endif
