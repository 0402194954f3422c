/* Vectors of doubles for the *_kernels.c files, as wide as the instruction set that the file is compiled for.

   Kernels are compiled with -ffp-contract=off and fuse only through Fma(), so that a value does not depend on which
   copy of an unrolled loop made it. */
#ifndef TG_BASE_SIMD_H
#define TG_BASE_SIMD_H

#include <sleef.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "base/kernel.h"

#if defined(TG_BUILD_AVX512)
#include <immintrin.h>
#define WIDTH 8
#define TG_KERNEL_TABLE(Name) Name##_avx512
#define SLEEF(function, accuracy) Sleef_##function##d8_##accuracy##avx512f
#elif defined(TG_BUILD_AVX2)
#include <immintrin.h>
#define WIDTH 4
#define TG_KERNEL_TABLE(Name) Name##_avx2
#define SLEEF(function, accuracy) Sleef_##function##d4_##accuracy##avx2
#else
#define WIDTH 2
#define TG_KERNEL_TABLE(Name) Name##_portable
#define SLEEF(function, accuracy) Sleef_##function##d2_##accuracy
#endif

typedef double  Vector __attribute__((vector_size(8 * WIDTH)));
typedef int64_t Mask __attribute__((vector_size(8 * WIDTH))); /* what a comparison of two Vectors gives */

#define TG_INLINE static inline __attribute__((always_inline, unused))

TG_INLINE Vector Load(const double *from)
{
  Vector v;
  memcpy(&v, from, sizeof v);
  return v;
}

TG_INLINE void Store(double *to, Vector v) { memcpy(to, &v, sizeof v); }

TG_INLINE Vector Broadcast(double value) { return value - (Vector){0}; }

/* 0, 1, 2, ... */
TG_INLINE Vector LaneNumbers(void) { return Load((const double[]){0, 1, 2, 3, 4, 5, 6, 7}); }

TG_INLINE Vector Abs(Vector v) { return (Vector)((Mask)v & INT64_MAX); }

/* a b + c, fused where the instruction set can. */
TG_INLINE Vector Fma(Vector a, Vector b, Vector c)
{
#if WIDTH == 8
  return _mm512_fmadd_pd(a, b, c);
#elif WIDTH == 4
  return _mm256_fmadd_pd(a, b, c);
#else
  return a * b + c;
#endif
}

TG_INLINE Vector Select(Mask condition, Vector yes, Vector no)
{
#if WIDTH == 4
  return _mm256_blendv_pd(no, yes, (__m256d)condition);
#else
  return (Vector)((condition & (Mask)yes) | (~condition & (Mask)no));
#endif
}

/* Both give b if either is a NaN. */
TG_INLINE Vector Max(Vector a, Vector b)
{
#if WIDTH == 8
  return _mm512_max_pd(a, b);
#elif WIDTH == 4
  return _mm256_max_pd(a, b);
#else
  return Select((Mask)(a > b), a, b);
#endif
}

TG_INLINE Vector Min(Vector a, Vector b)
{
#if WIDTH == 8
  return _mm512_min_pd(a, b);
#elif WIDTH == 4
  return _mm256_min_pd(a, b);
#else
  return Select((Mask)(a < b), a, b);
#endif
}

/* A bit for each lane. */
TG_INLINE unsigned LaneBits(Mask condition)
{
#if WIDTH == 8
  return _mm512_movepi64_mask((__m512i)condition);
#elif WIDTH == 4
  return (unsigned)_mm256_movemask_pd((__m256d)condition);
#else
  return (unsigned)((condition[0] & 1) | (condition[1] & 2));
#endif
}

TG_INLINE bool Any(Mask condition) { return LaneBits(condition) != 0; }

TG_INLINE bool All(Mask condition) { return LaneBits(condition) == (1U << WIDTH) - 1; }

/* Any(a > b), in fewer instructions. */
TG_INLINE bool AnyAbove(Vector a, Vector b)
{
#if WIDTH == 8
  return _mm512_cmp_pd_mask(a, b, _CMP_GT_OQ) != 0;
#else
  return Any((Mask)(a > b));
#endif
}

/* The condition must hold in some lane. */
TG_INLINE int FirstLane(Mask condition) { return __builtin_ctz(LaneBits(condition)); }

#endif
