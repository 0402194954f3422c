/* The exponential and its relatives on vectors, for the *_kernels.c files. Layers are made of these, so they are
   inlined here: SLEEF's are slower, above all where they underflow, as they do everywhere outside a layer. */
#ifndef TG_BASE_EXPONENTIAL_H
#define TG_BASE_EXPONENTIAL_H

#include "base/simd.h"

/* Adding this rounds to a whole number, and leaves that number in the lowest bits. */
static const double rounder = 0x1.8p52;
static const double log2_e  = 0x1.71547652b82fep0;

/* exp(a) = 2^octaves (1 + excess) */
typedef struct {
  Vector octaves, excess;
} ExpParts;

TG_INLINE Vector FmaOfConstant(Vector a, double factor, double term)
{
  return Fma(a, Broadcast(factor), Broadcast(term));
}

/* a - octaves ln 2. The high part of ln 2 is short, so that its product is exact. */
TG_INLINE Vector Reduce(Vector a, Vector octaves)
{
  const double ln2_high = 0x1.62e42feep-1, ln2_low = 0x1.a39ef35793c76p-33;
  return Fma(octaves, Broadcast(-ln2_low), Fma(octaves, Broadcast(-ln2_high), a));
}

/* For |a| up to a thousand or so. The Taylor series goes to r^13, in short chains that overlap. */
TG_INLINE ExpParts SplitExp(Vector a)
{
  const Vector octaves = FmaOfConstant(a, log2_e, rounder) - rounder;
  const Vector r       = Reduce(a, octaves);
  const Vector r2 = r * r, r4 = r2 * r2;
  const Vector low    = Fma(r2, FmaOfConstant(r, 1.0 / 120, 1.0 / 24), FmaOfConstant(r, 1.0 / 6, 1.0 / 2));
  const Vector middle = Fma(r2, FmaOfConstant(r, 1.0 / 362880, 1.0 / 40320), FmaOfConstant(r, 1.0 / 5040, 1.0 / 720));
  const Vector high =
      Fma(r2, FmaOfConstant(r, 1.0 / 6227020800, 1.0 / 479001600), FmaOfConstant(r, 1.0 / 39916800, 1.0 / 3628800));

  return (ExpParts){octaves, Fma(r2, Fma(r4, Fma(r4, high, middle), low), r)};
}

/* For whole exponents from -1022 to 1023. */
TG_INLINE Vector PowerOfTwo(Vector exponent)
{
  typedef uint64_t Bits __attribute__((vector_size(sizeof(Vector))));
  return (Vector)((Bits)(exponent + (rounder + 1023)) << 52);
}

#if WIDTH == 8
/* exp(a) 2^shift, for |a| up to a thousand or so. Two registers hold 2^(j/16), which shortens the series to r^7. */
TG_INLINE Vector ExpInRange(Vector a, double shift)
{
  const Vector first      = {1,
                             0x1.0b5586cf9890fp+0,
                             0x1.172b83c7d517bp+0,
                             0x1.2387a6e756238p+0,
                             0x1.306fe0a31b715p+0,
                             0x1.3dea64c123422p+0,
                             0x1.4bfdad5362a27p+0,
                             0x1.5ab07dd485429p+0};
  const Vector second     = {0x1.6a09e667f3bcdp+0, 0x1.7a11473eb0187p+0, 0x1.8ace5422aa0dbp+0, 0x1.9c49182a3f090p+0,
                             0x1.ae89f995ad3adp+0, 0x1.c199bdd85529cp+0, 0x1.d5818dcfba487p+0, 0x1.ea4afa2a490dap+0};
  const Vector sixteenths = FmaOfConstant(a, log2_e, rounder / 16), octaves = sixteenths - rounder / 16;
  const Vector step = _mm512_permutex2var_pd(first, (__m512i)sixteenths, second);
  const Vector r = Reduce(a, octaves), r2 = r * r;
  const Vector high   = Fma(r2, FmaOfConstant(r, 1.0 / 5040, 1.0 / 720), FmaOfConstant(r, 1.0 / 120, 1.0 / 24));
  const Vector excess = Fma(r2, Fma(r2, high, FmaOfConstant(r, 1.0 / 6, 1.0 / 2)), r);

  return _mm512_scalef_pd(Fma(step, excess, step), shift == 0 ? octaves : octaves + shift);
}
#else
/* exp(a) 2^shift, for |a| up to a thousand or so. The power of two comes in halves, since it may be out of range. */
TG_INLINE Vector ExpInRange(Vector a, double shift)
{
  const ExpParts parts = SplitExp(a);
  const Vector   half  = FmaOfConstant(parts.octaves, 0.5, rounder) - rounder;

  return (1 + parts.excess) * PowerOfTwo(half) * PowerOfTwo(parts.octaves - half + shift);
}
#endif

/* exp(a) 2^shift. Lanes that would underflow are masked, since underflow is slow. */
TG_INLINE Vector ShiftedExp(Vector a, double shift)
{
  if (!AnyAbove(Abs(a), Broadcast(700))) return ExpInRange(a, shift);

  const Mask lives = ~(Mask)(a < -745.2);
  if (!Any(lives)) return Broadcast(0);
  return (Vector)((Mask)ExpInRange(Min(Broadcast(720), (Vector)((Mask)a & lives)), shift) & lives);
}

TG_INLINE Vector Exp(Vector a) { return ShiftedExp(a, 0); }

/* For positive, normal a; good to about 2 ulp. With a = 2^k m and s = (m - 1) / (m + 1), it is k ln 2 + 2 atanh s.
   SLEEF's has a masked load that costs 300 cycles whenever its page is not mapped, and being masked it never maps it.
 */
TG_INLINE Vector LogOfNormal(Vector a)
{
  typedef uint64_t Bits __attribute__((vector_size(sizeof(Vector))));
  const Bits       one = (Bits)Broadcast(1), biased = ((Bits)a + (one - (Bits)Broadcast(0x1.6a09e667f3bcdp-1))) >> 52;
  const Vector     octaves = (Vector)(biased | (Bits)Broadcast(0x1p52)) - (0x1p52 + 1023);
  const Vector m = (Vector)((Bits)a + one - (biased << 52)), s = (m - 1) / (m + 1), z = s * s, z2 = z * z, z4 = z2 * z2;
  const Vector low    = Fma(z2, FmaOfConstant(z, 2.0 / 9, 2.0 / 7), FmaOfConstant(z, 2.0 / 5, 2.0 / 3));
  const Vector high   = Fma(z2, FmaOfConstant(z, 2.0 / 17, 2.0 / 15), FmaOfConstant(z, 2.0 / 13, 2.0 / 11));
  const Vector series = Fma(z4, Fma(z4, FmaOfConstant(z, 2.0 / 21, 2.0 / 19), high), low);

  return Fma(octaves, Broadcast(0x1.62e42fefa39efp-1), Fma(s * z, series, s + s));
}

/* For a up to 700. */
TG_INLINE Vector BoundedExpm1(Vector a)
{
  const ExpParts parts = SplitExp(Max(Broadcast(-40), a));
  const Vector   power = PowerOfTwo(parts.octaves);

  return Fma(power, parts.excess, power - 1);
}

TG_INLINE Vector WithSignOf(Vector size, Vector a) { return (Vector)((Mask)Abs(size) | ((Mask)a & INT64_MIN)); }

TG_INLINE Vector Sinh(Vector a)
{
  const Mask   is_large = (Mask)(Abs(a) > 700);
  const Vector growth   = BoundedExpm1(Min(Broadcast(700), Abs(a)));
  const Vector size     = 0.5 * (growth + growth / (growth + 1));

  return WithSignOf(Any(is_large) ? Select(is_large, ShiftedExp(Abs(a), -1), size) : size, a);
}

TG_INLINE Vector Cosh(Vector a)
{
  const Vector half = ShiftedExp(Abs(a), -1);
  return half + 0.25 / half;
}

TG_INLINE Vector Tanh(Vector a)
{
  const Vector decay = BoundedExpm1(-2 * Abs(a));
  return WithSignOf(decay / (2 + decay), a);
}

TG_INLINE Vector Sech(Vector a)
{
  const Vector decay = Exp(-Abs(a));
  return 2 * decay / (1 + decay * decay);
}

#endif
