/* What each operation means for vectors. No lane's value depends on the other lanes. */
#include "formula/program_kernels.h"

#include <float.h>
#include <math.h>

#include "base/exponential.h"

/* exp(-40) is less than a tenth of half a unit in the last place. */
static const double negligible_exponent = 40;

typedef struct {
  const double *values;
  Vector        scale, shift;
} Source;

TG_INLINE Vector Fetch(Source source, size_t i) { return Load(source.values + i) * source.scale + source.shift; }

TG_INLINE Vector Indicator(Mask condition) { return (Vector)(condition & (Mask)Broadcast(1)); }

TG_INLINE Vector UnlessNaN(Vector tested, Vector result)
{
  return Select((Mask)(tested <= Broadcast(INFINITY)), result, tested);
}

TG_INLINE Vector SquareRoot(Vector a)
{
#if WIDTH == 8
  return _mm512_sqrt_pd(a);
#elif WIDTH == 4
  return _mm256_sqrt_pd(a);
#else
  return (Vector){sqrt(a[0]), sqrt(a[1])};
#endif
}

TG_INLINE Vector Floor(Vector a)
{
#if WIDTH == 8
  return _mm512_floor_pd(a);
#elif WIDTH == 4
  return _mm256_floor_pd(a);
#else
  return (Vector){floor(a[0]), floor(a[1])};
#endif
}

TG_INLINE Vector Chain(Vector a, Vector b)
{
  const Vector product    = a * b;
  const Mask   negligible = (Mask)(Abs(a) < TG_NEGLIGIBLE) | (Mask)(Abs(b) < TG_NEGLIGIBLE);

  return (Vector)((Mask)product & ((Mask)(Abs(product) <= DBL_MAX) | ~negligible));
}

/* Redoes the chosen lanes with the C library. */
static Vector Patch(Mask lanes, TGOperation operation, Vector a, Vector result)
{
  for (int lane = 0; lane < WIDTH; lane++)
    if (lanes[lane]) result[lane] = TGOperationApply(operation, a[lane], 0, 0);
  return result;
}

TG_INLINE Vector PatchBeyond(double bound, TGOperation operation, Vector a, Vector result)
{
  const Mask beyond = (Mask)(Abs(a) > bound);
  return Any(beyond) ? Patch(beyond, operation, a, result) : result;
}

TG_INLINE Vector CircularInOneRange(TGOperation operation, Vector a)
{
  if (operation == TG_OP_SIN) return SLEEF(sin, u10)(a);
  return operation == TG_OP_COS ? SLEEF(cos, u10)(a) : SLEEF(tan, u10)(a);
}

/* SLEEF reduces a whole vector in the way that its largest angle needs, so small and large ones go separately. */
TG_INLINE Vector Circular(TGOperation operation, Vector a)
{
  const double small_angle = 15, large_angle = 1e6;
  const Mask   small = (Mask)(Abs(a) < small_angle);
  const Mask   large = ~small & (Mask)(Abs(a) < large_angle), other = ~(small | large);
  Vector       result = a;

  if (Any(small)) result = CircularInOneRange(operation, Select(small, a, Broadcast(0)));
  if (Any(large))
    result = Select(large, CircularInOneRange(operation, Select(large, a, Broadcast(2 * small_angle))), result);
  return Any(other) ? Patch(other, operation, a, result) : result;
}

/* The bounds are where SLEEF's functions overflow, although the true values do not. */
TG_INLINE Vector Apply(TGOperation operation, Vector a, Vector b, Vector c)
{
  const Vector zero = Broadcast(0);

  switch (operation) {
  case TG_OP_CONSTANT:
  case TG_OP_VARIABLE:
  case TG_OP_PRIME:
  case TG_OP_DELTA:
  case TG_OP_INTEGRAL:
  case TG_OP_AT:
  case TG_OP_COPY: break;
  case TG_OP_EXP: return Exp(a);
  case TG_OP_EXPM1: return SLEEF(expm1, u10)(a);
  case TG_OP_LOG: return SLEEF(log, u10)(a);
  case TG_OP_LOG1P: return PatchBeyond(1e300, operation, a, SLEEF(log1p, u10)(a));
  case TG_OP_LOG2: return SLEEF(log2, u10)(a);
  case TG_OP_LOG10: return SLEEF(log10, u10)(a);
  case TG_OP_SQRT: return SquareRoot(a);
  case TG_OP_CBRT: return SLEEF(cbrt, u10)(a);
  case TG_OP_SIN:
  case TG_OP_COS:
  case TG_OP_TAN: return Circular(operation, a);
  case TG_OP_ASIN: return SLEEF(asin, u10)(a);
  case TG_OP_ACOS: return SLEEF(acos, u10)(a);
  case TG_OP_ATAN: return SLEEF(atan, u10)(a);
  case TG_OP_SINH: return Sinh(a);
  case TG_OP_COSH: return Cosh(a);
  case TG_OP_TANH: return Tanh(a);
  case TG_OP_SECH: return Sech(a);
  case TG_OP_ASINH: return PatchBeyond(1e150, operation, a, SLEEF(asinh, u10)(a));
  case TG_OP_ACOSH: return PatchBeyond(1e150, operation, a, SLEEF(acosh, u10)(a));
  case TG_OP_ATANH: return SLEEF(atanh, u10)(a);
  case TG_OP_ERF: return SLEEF(erf, u10)(a);
  case TG_OP_ERFC: return SLEEF(erfc, u15)(a);
  case TG_OP_ABS: return Abs(a);
  case TG_OP_FLOOR: return Floor(a);
  case TG_OP_SIGN: return UnlessNaN(a, Indicator((Mask)(a > zero)) - Indicator((Mask)(a < zero)));
  case TG_OP_IS_POSITIVE: return UnlessNaN(a, Indicator((Mask)(a > zero)));
  case TG_OP_IS_ZERO: return UnlessNaN(a, Indicator((Mask)(a == zero)));
  case TG_OP_ADD: return a + b;
  case TG_OP_MULTIPLY: return a * b;
  case TG_OP_CHAIN: return Chain(a, b);
  case TG_OP_DIVIDE: return a / b;
  case TG_OP_POWER: return SLEEF(pow, u10)(a, b);
  case TG_OP_ATAN2: return SLEEF(atan2, u10)(a, b);
  case TG_OP_HYPOT: return SLEEF(hypot, u05)(a, b);
  case TG_OP_SELECT: return UnlessNaN(a, Select((Mask)(a == zero), c, b));
  }
  return a;
}

TG_INLINE Source Locate(const TGOperand *operand, const TGSlot slots[], size_t start)
{
  const TGSlot *slot = &slots[operand->slot];
  return (Source){slot->read + (slot->is_register ? 0 : start), Broadcast(operand->scale), Broadcast(operand->shift)};
}

typedef struct {
  double *out;
  Source  a, b, c;
} Arrays;

TG_INLINE Arrays ArraysOf(const TGInstruction *instruction, const TGSlot slots[], size_t start)
{
  const TGSlot    *target   = &slots[instruction->target];
  const TGOperand *operands = instruction->operands;

  return (Arrays){target->write + (target->is_register ? 0 : start), Locate(&operands[0], slots, start),
                  Locate(&operands[1], slots, start), Locate(&operands[2], slots, start)};
}

TG_INLINE void Sweep(TGOperation operation, Arrays arrays, size_t count)
{
  for (size_t i = 0; i < count; i += WIDTH)
    Store(arrays.out + i, Apply(operation, Fetch(arrays.a, i), Fetch(arrays.b, i), Fetch(arrays.c, i)));
}

/* For operations that cost less than the loop around them. */
TG_INLINE void SweepQuick(TGOperation operation, Arrays arrays, size_t count)
{
#pragma GCC unroll 4
  for (size_t i = 0; i < count; i += WIDTH)
    Store(arrays.out + i, Apply(operation, Fetch(arrays.a, i), Fetch(arrays.b, i), Fetch(arrays.c, i)));
}

TG_INLINE void SweepExponential(Arrays arrays, size_t count)
{
#pragma GCC unroll 4
  for (size_t i = 0; i < count; i += WIDTH) Store(arrays.out + i, Fetch(arrays.a, i));
  ExpOfArray(count, arrays.out, arrays.out);
}

TG_INLINE void SweepSum(Arrays arrays, size_t count)
{
#pragma GCC unroll 2
  for (size_t i = 0; i < count; i += WIDTH)
    Store(arrays.out + i, (Fetch(arrays.a, i) + Fetch(arrays.b, i)) + Fetch(arrays.c, i));
}

/* Copies one operand if it is far above the other all through. */
TG_INLINE bool Dominates(Source high, Source low, size_t count, double copy[])
{
  Mask apart = ~(Mask){0};

  if (!All((Mask)(Fetch(high, 0) - Fetch(low, 0) > negligible_exponent))) return false;
#pragma GCC unroll 4
  for (size_t i = 0; i < count; i += WIDTH) {
    const Vector exponent = Fetch(high, i);

    apart &= (Mask)(exponent - Fetch(low, i) > negligible_exponent);
    Store(copy + i, exponent);
  }
  return All(apart);
}

TG_INLINE void SweepExponentials(Arrays arrays, size_t count)
{
  TG_ALIGNED double first[TG_LARGEST_BLOCK];

  if (Dominates(arrays.a, arrays.b, count, first) || Dominates(arrays.b, arrays.a, count, first)) {
    ExpOfArray(count, first, arrays.out);
    return;
  }
  SweepExponential((Arrays){.out = first, .a = arrays.a}, count);
  SweepExponential((Arrays){.out = arrays.out, .a = arrays.b}, count);
  for (size_t i = 0; i < count; i += WIDTH) Store(arrays.out + i, Load(first + i) + Load(arrays.out + i));
}

/* The test mostly holds all through, as one that fences off a pole does. */
TG_INLINE void SweepTest(Arrays arrays, size_t count)
{
  enum { STEP = 4 * WIDTH };
  size_t i = 0;

  for (; i + STEP <= count; i += STEP) {
    Mask holds = ~(Mask){0};

    for (size_t k = 0; k < STEP; k += WIDTH)
      holds &= (Mask)(Load(arrays.a.values + i + k) * arrays.a.scale > -arrays.a.shift);
    if (!All(holds)) break;
    for (size_t k = 0; k < STEP; k += WIDTH) Store(arrays.out + i + k, Fetch(arrays.b, i + k));
  }
  for (; i < count; i += WIDTH) {
    const Vector a = Fetch(arrays.a, i);

    Store(arrays.out + i, UnlessNaN(a, Select((Mask)(a > 0.0), Fetch(arrays.b, i), Fetch(arrays.c, i))));
  }
}

/* The quick and the common operations each get a loop of their own. The rest share one that chooses inside. */
static void Run(const TGInstruction *first, const TGInstruction *end, const TGSlot slots[], size_t start, size_t count)
{
  for (const TGInstruction *next = first; next < end; next++) {
    switch (next->operation) {
    case TG_OP_COPY: SweepQuick(TG_OP_COPY, ArraysOf(next, slots, start), count); break;
    case TG_OP_EXP: SweepExponential(ArraysOf(next, slots, start), count); break;
    case TG_OP_SINH: Sweep(TG_OP_SINH, ArraysOf(next, slots, start), count); break;
    case TG_OP_COSH: Sweep(TG_OP_COSH, ArraysOf(next, slots, start), count); break;
    case TG_OP_TANH: Sweep(TG_OP_TANH, ArraysOf(next, slots, start), count); break;
    case TG_OP_SECH: Sweep(TG_OP_SECH, ArraysOf(next, slots, start), count); break;
    case TG_OP_SQRT: Sweep(TG_OP_SQRT, ArraysOf(next, slots, start), count); break;
    case TG_OP_ABS: Sweep(TG_OP_ABS, ArraysOf(next, slots, start), count); break;
    case TG_OP_IS_POSITIVE: Sweep(TG_OP_IS_POSITIVE, ArraysOf(next, slots, start), count); break;
    case TG_OP_ADD:
      if (next->fusion == TG_FUSED_EXPONENTIALS) SweepExponentials(ArraysOf(next, slots, start), count);
      else if (next->fusion == TG_FUSED_SUM) SweepSum(ArraysOf(next, slots, start), count);
      else SweepQuick(TG_OP_ADD, ArraysOf(next, slots, start), count);
      break;
    case TG_OP_MULTIPLY: SweepQuick(TG_OP_MULTIPLY, ArraysOf(next, slots, start), count); break;
    case TG_OP_CHAIN: Sweep(TG_OP_CHAIN, ArraysOf(next, slots, start), count); break;
    case TG_OP_DIVIDE: Sweep(TG_OP_DIVIDE, ArraysOf(next, slots, start), count); break;
    case TG_OP_SELECT:
      if (next->fusion == TG_FUSED_TEST) SweepTest(ArraysOf(next, slots, start), count);
      else Sweep(TG_OP_SELECT, ArraysOf(next, slots, start), count);
      break;
    default: Sweep(next->operation, ArraysOf(next, slots, start), count);
    }
  }
}

const TGProgramKernels TG_KERNEL_TABLE(TGProgramKernels) = {Run};
