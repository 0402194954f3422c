/* The exponential and its relatives on vectors, for the *_kernels.c files. Layers are made of these, so they are
   inlined here: SLEEF's are slower, above all where they underflow, as they do everywhere outside a layer. */
#ifndef TG_BASE_EXPONENTIAL_H
#define TG_BASE_EXPONENTIAL_H

#include "base/simd.h"

/* Adding this rounds to a whole number, and leaves that number in the lowest bits. */
static const double rounder = 0x1.8p52;
static const double log2_e  = 0x1.71547652b82fep0;

/* An exponential is one long chain of operations. So many vectors go through it together, to keep the processor busy.
 */
enum { EXP_GROUP = 4 };

/* Within this, neither exp(a) nor its power of two leaves the normal numbers. */
static const double exp_range = 700;

/* exp(a) = 2^octaves (1 + excess) */
typedef struct {
  Vector octaves, excess;
  Vector power; /* 2^octaves, if a is within the range */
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

/* From a whole exponent between -1022 and 1023, plus `rounder + 1023`. */
TG_INLINE Vector PowerOfBiased(Vector biased)
{
  typedef uint64_t Bits __attribute__((vector_size(sizeof(Vector))));
  return (Vector)((Bits)biased << 52);
}

TG_INLINE Vector PowerOfTwo(Vector exponent) { return PowerOfBiased(exponent + (rounder + 1023)); }

/* For up to EXP_GROUP vectors, with |a| up to a thousand or so. The terms from r^2 to r^11 make the largest relative
   error in exp(r) least, for |r| <= ln(2) / 2; it is 4e-18. */
TG_INLINE void SplitExps(int count, const Vector a[], ExpParts parts[])
{
  static const double terms[] = {0x1.000000000000ap-1,  0x1.555555555550cp-3,  0x1.55555555507a9p-5,
                                 0x1.1111111124810p-7,  0x1.6c16c18436973p-10, 0x1.a01a01379cd0ap-13,
                                 0x1.a0199a12de308p-16, 0x1.71df0deebc427p-19, 0x1.28ad5a6eb10f9p-22,
                                 0x1.ad9d89bc70075p-26};
  Vector              r[EXP_GROUP], sum[EXP_GROUP];

  for (int k = 0; k < count; k++) {
    const Vector biased = FmaOfConstant(a[k], log2_e, rounder + 1023);

    parts[k].octaves = biased - (rounder + 1023);
    parts[k].power   = PowerOfBiased(biased);
    r[k]             = Reduce(a[k], parts[k].octaves);
    sum[k]           = FmaOfConstant(r[k], terms[9], terms[8]);
  }
  for (int term = 7; term >= 0; term--) {
    for (int k = 0; k < count; k++) sum[k] = Fma(sum[k], r[k], Broadcast(terms[term]));
  }
  for (int k = 0; k < count; k++) parts[k].excess = Fma(r[k] * r[k], sum[k], r[k]);
}

TG_INLINE ExpParts SplitExp(Vector a)
{
  ExpParts parts;

  SplitExps(1, &a, &parts);
  return parts;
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

TG_INLINE void ExpsInRange(int count, Vector a[])
{
  for (int k = 0; k < count; k++) a[k] = ExpInRange(a[k], 0);
}
#else
/* exp(a) 2^shift, for |a| up to a thousand or so. The power of two comes in halves, since it may be out of range. */
TG_INLINE Vector ExpInRange(Vector a, double shift)
{
  const ExpParts parts = SplitExp(a);
  const Vector   half  = FmaOfConstant(parts.octaves, 0.5, rounder) - rounder;

  return (1 + parts.excess) * PowerOfTwo(half) * PowerOfTwo(parts.octaves - half + shift);
}

/* The same to the last bit, in place and with no shift, within `exp_range`. */
TG_INLINE void ExpsInRange(int count, Vector a[])
{
  ExpParts parts[EXP_GROUP];

  SplitExps(count, a, parts);
  for (int k = 0; k < count; k++) a[k] = (1 + parts[k].excess) * parts[k].power;
}
#endif

/* exp(a) 2^shift. Lanes that would underflow are masked, since underflow is slow. */
TG_INLINE Vector ShiftedExp(Vector a, double shift)
{
  if (!AnyAbove(Abs(a), Broadcast(exp_range))) return ExpInRange(a, shift);

  const Mask lives = ~(Mask)(a < -745.2);
  if (!Any(lives)) return Broadcast(0);
  return (Vector)((Mask)ExpInRange(Min(Broadcast(720), (Vector)((Mask)a & lives)), shift) & lives);
}

TG_INLINE Vector Exp(Vector a)
{
  if (AnyAbove(Abs(a), Broadcast(exp_range))) return ShiftedExp(a, 0);
  ExpsInRange(1, &a);
  return a;
}

/* Exp() of each value of a padded array. `out` may be `in`. */
TG_INLINE void ExpOfArray(size_t count, const double in[], double out[])
{
  size_t i = 0;

  for (; i + (size_t)EXP_GROUP * WIDTH <= count; i += (size_t)EXP_GROUP * WIDTH) {
    Vector a[EXP_GROUP], largest = Broadcast(0);

    for (size_t k = 0; k < EXP_GROUP; k++) {
      a[k]    = Load(in + i + k * WIDTH);
      largest = Max(Abs(a[k]), largest);
    }
    if (AnyAbove(largest, Broadcast(exp_range))) break;
    ExpsInRange(EXP_GROUP, a);
    for (size_t k = 0; k < EXP_GROUP; k++) Store(out + i + k * WIDTH, a[k]);
  }
  for (; i < count; i += WIDTH) Store(out + i, Exp(Load(in + i)));
}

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

  return Fma(parts.power, parts.excess, parts.power - 1);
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
