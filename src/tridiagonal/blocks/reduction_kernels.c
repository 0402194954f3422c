/* Cyclic reduction (Hockney and Golub; Heller for blocks). An odd row and its two neighbours are

       d0 x0 + A x1                = r0
       B  x0 + d x1 + a  x2        = r
               b x1 + d2 x2 + ...  = r2

   With d [P Q v] = [B a r], the middle one gives x1 = v - P x0 - Q x2, and the others become

       A <- -A Q,   B <- -b P,   d0 -= A P,   d2 -= b Q,   r0 -= A v,   r2 -= b v.

   In excess form the sum s = A + d + b of the column stands for d. Column 0 loses B = d P, A P and b P, so

       d = s - A - b,   s0 -= s P,   s2 -= s Q,

   and an s far below the rounding of d is still felt, as in tile_kernels.c. Each lane eliminates a row of its own. */
#include "base/simd.h"
#include "tridiagonal/blocks/kernels.h"

TG_INLINE void LoadPairs(const double *from, Vector *even, Vector *odd)
{
#if WIDTH == 8
  const __m512i evens = _mm512_set_epi64(14, 12, 10, 8, 6, 4, 2, 0), odds = _mm512_set_epi64(15, 13, 11, 9, 7, 5, 3, 1);

  *even = _mm512_permutex2var_pd(Load(from), evens, Load(from + WIDTH));
  *odd  = _mm512_permutex2var_pd(Load(from), odds, Load(from + WIDTH));
#elif WIDTH == 4
  const Vector low = _mm256_loadu2_m128d(from + 4, from), high = _mm256_loadu2_m128d(from + 6, from + 2);

  *even = _mm256_unpacklo_pd(low, high);
  *odd  = _mm256_unpackhi_pd(low, high);
#else
  *even = (Vector){from[0], from[2]};
  *odd  = (Vector){from[1], from[3]};
#endif
}

TG_INLINE void StorePairs(double *to, Vector even, Vector odd)
{
#if WIDTH == 8
  Store(to, _mm512_permutex2var_pd(even, _mm512_set_epi64(11, 3, 10, 2, 9, 1, 8, 0), odd));
  Store(to + WIDTH, _mm512_permutex2var_pd(even, _mm512_set_epi64(15, 7, 14, 6, 13, 5, 12, 4), odd));
#elif WIDTH == 4
  _mm256_storeu2_m128d(to + 4, to, _mm256_unpacklo_pd(even, odd));
  _mm256_storeu2_m128d(to + 6, to + 2, _mm256_unpackhi_pd(even, odd));
#else
  Store(to, (Vector){even[0], odd[0]});
  Store(to + WIDTH, (Vector){even[1], odd[1]});
#endif
}

/* Moves each lane up by one. The first gets the last of the vector before, which this one then replaces. */
TG_INLINE Vector PassOn(Vector *before, Vector v)
{
#if WIDTH == 8
  const Vector moved = (Vector)_mm512_alignr_epi64((__m512i)v, (__m512i)*before, 7);
#elif WIDTH == 4
  const Vector moved = _mm256_shuffle_pd(_mm256_permute2f128_pd(*before, v, 0x21), v, 5);
#else
  const Vector moved = {(*before)[1], v[0]};
#endif
  *before = v;
  return moved;
}

/* Gauss-Jordan elimination on m rows of 3 m + 1 entries, with scaled rows, and pivots chosen in each lane. */
TG_INLINE void SolveWithPivots(PetscInt m, Vector rows[])
{
  const PetscInt length = 3 * m + 1;

  for (PetscInt j = 0; j < m; j++) {
    Vector *row = rows + j * length, largest = Abs(row[0]);

    for (PetscInt k = 1; k < m; k++) largest = Max(largest, Abs(row[k]));
    const Vector scale = 1.0 / largest;
    for (PetscInt k = 0; k < length; k++) row[k] *= scale;
  }
  for (PetscInt c = 0; c < m; c++) {
    Vector *pivot = rows + c * length;

    for (PetscInt j = c + 1; j < m; j++) {
      Vector    *row    = rows + j * length;
      const Mask larger = (Mask)(Abs(row[c]) > Abs(pivot[c]));

      if (!Any(larger)) continue;
      for (PetscInt k = c; k < length; k++) {
        const Vector old = pivot[k];

        pivot[k] = Select(larger, row[k], old);
        row[k]   = Select(larger, old, row[k]);
      }
    }
    const Vector inverse = 1.0 / pivot[c];
    for (PetscInt k = c + 1; k < length; k++) pivot[k] *= inverse;
    for (PetscInt j = 0; j < m; j++) {
      Vector *row = rows + j * length;

      for (PetscInt k = c + 1; k < length && j != c; k++) row[k] = Fma(-row[c], pivot[k], row[k]);
    }
  }
}

/* The same for m = 2, by Cramer's rule. A determinant that overflows gives NaNs, and not zeros. */
TG_INLINE void SolveTwo(Vector rows[])
{
  Vector      *top = rows, *bottom = rows + 7;
  const Vector determinant = Fma(top[0], bottom[1], -top[1] * bottom[0]);
  const Vector scale       = Fma(determinant, Broadcast(0), 1.0 / determinant);
  const Vector inverse[4]  = {scale * bottom[1], -scale * top[1], -scale * bottom[0], scale * top[0]};

  for (int k = 2; k < 7; k++) {
    const Vector first = Fma(inverse[0], top[k], inverse[1] * bottom[k]);

    bottom[k] = Fma(inverse[2], top[k], inverse[3] * bottom[k]);
    top[k]    = first;
  }
}

/* The lanes in which P and Q are small. tg's own unknowns may be in any units, so only their diagonals count. */
TG_INLINE Mask IsSafe(PetscInt m, bool excess, const Vector rows[])
{
  Mask safe = ~(Mask){0};

  for (PetscInt j = 0; j < m; j++) {
    const Vector *P = rows + j * (3 * m + 1) + m, *Q = P + m;
    Vector        sum = Abs(P[j]) + Abs(Q[j]);

    for (PetscInt k = 0; k < m && !excess; k++) sum += k == j ? Broadcast(0) : Abs(P[k]) + Abs(Q[k]);
    safe &= (Mask)(sum <= TG_GROWTH_LIMIT);
  }
  return safe;
}

/* Less the product of a block's row and a column of the solved rows. */
TG_INLINE Vector Less(Vector from, PetscInt m, const Vector row[], const Vector column[])
{
  for (PetscInt k = 0; k < m; k++) from = Fma(-row[k], column[k * (3 * m + 1)], from);
  return from;
}

TG_INLINE Vector Negative(PetscInt m, const Vector row[], const Vector column[])
{
  Vector sum = -row[0] * column[0];

  for (PetscInt k = 1; k < m; k++) sum = Fma(-row[k], column[k * (3 * m + 1)], sum);
  return sum;
}

TG_INLINE bool HalveOf(PetscInt m, bool excess, TGBlockChain fine, TGBlockChain coarse, double factors[], Vector work[])
{
  const PetscInt pairs = fine.rows / 2, square = m * m, length = 3 * m + 1;
  Vector        *rows = work, *A = rows + m * length, *b = A + square, *s = b + square, *carried = s + square;
  Vector         lane   = {0}, even;
  Mask           unsafe = {0};

  fine.size = coarse.size = m; /* so that the compiler knows it */
  for (int k = 0; k < WIDTH; k++) lane[k] = k;
  for (PetscInt e = 0; e < square + m; e++) carried[e] = Broadcast(0);
  for (PetscInt t = 0; t < pairs; t += WIDTH, lane += WIDTH) {
    for (PetscInt j = 0; j < m; j++) {
      Vector *row = rows + j * length;

      for (PetscInt k = 0, e = j * m; k < m; k++, e++) {
        LoadPairs(TGBand(&fine, TG_ABOVE, e) + 2 * t, &A[e], &row[2 * m + k]);
        LoadPairs(TGBand(&fine, TG_BELOW, e) + 2 * t, &row[m + k], &b[e]);
        LoadPairs(TGBand(&fine, TG_CENTER, e) + 2 * t, &even, &s[e]);
        Store(TGBand(&coarse, TG_CENTER, e) + t, even);
        row[k] = excess ? s[e] - (A[e] + b[e]) : s[e];
      }
      LoadPairs(TGBand(&fine, TG_RHS, j) + 2 * t, &even, &row[3 * m]);
      Store(TGBand(&coarse, TG_RHS, j) + t, even);
    }
    if (m == 2 && excess) SolveTwo(rows);
    else SolveWithPivots(m, rows);
    unsafe |= ~IsSafe(m, excess, rows) & (Mask)(lane < (double)pairs);

    const Vector *P = rows + m, *Q = P + m, *v = Q + m;
    for (PetscInt j = 0; j < m; j++) {
      for (PetscInt k = 0, e = j * m; k < m; k++, e++) {
        double      *center = TGBand(&coarse, TG_CENTER, e) + t;
        const Vector passed = PassOn(&carried[e], Negative(m, (excess ? s : b) + j * m, Q + k));

        Store(center, Less(Load(center), m, (excess ? s : A) + j * m, P + k) + passed);
        Store(TGBand(&coarse, TG_ABOVE, e) + t, Negative(m, A + j * m, Q + k));
        Store(TGBand(&coarse, TG_BELOW, e) + t, Negative(m, b + j * m, P + k));
      }
      double *rhs = TGBand(&coarse, TG_RHS, j) + t;
      Store(rhs, Less(Load(rhs), m, A + j * m, v) + PassOn(&carried[square + j], Negative(m, b + j * m, v)));
      for (PetscInt k = 0; k <= 2 * m && factors; k++)
        Store(factors + (size_t)(j * (2 * m + 1) + k) * coarse.pitch + t, P[j * length + k]);
    }
  }

  /* The last pair passes its part to the tail, or to a row that is left over. */
  const bool left_over = fine.rows % 2;
  for (PetscInt e = 0; e < square + m; e++) {
    const PetscInt band = e < square ? e : e + 2 * square;
    double        *to   = TGBand(&coarse, TG_CENTER, band) + pairs, lanes[WIDTH];

    Store(lanes, carried[e]);
    to[0] = lanes[(pairs + WIDTH - 1) % WIDTH] + (left_over ? TGBand(&fine, TG_CENTER, band)[2 * pairs] : 0);
    to[1] = 0;
  }
  for (PetscInt e = 0; e < 2 * square && left_over; e++)
    TGBand(&coarse, TG_ABOVE, e)[pairs] = TGBand(&fine, TG_ABOVE, e)[2 * pairs];
  return !Any(unsafe);
}

static bool Halve(const TGBlockChain *fine, const TGBlockChain *coarse, double factors[], double work[])
{
  const bool excess = fine->form == TG_CENTER_EXCESS;
  Vector     registers[TG_HALVING_VECTORS(2)];

  if (excess && fine->size == 2) return HalveOf(2, true, *fine, *coarse, factors, registers);
  return HalveOf(fine->size, excess, *fine, *coarse, factors, (Vector *)work);
}

TG_INLINE void FillOf(PetscInt m, TGBlockChain coarse, const double factors[], TGBlockChain fine)
{
  const PetscInt pairs = fine.rows / 2;

  fine.size = coarse.size = m;
  for (PetscInt j = 0; j < m; j++) {
    const double *P = factors + (size_t)(j * (2 * m + 1)) * coarse.pitch, *Q = P + (size_t)m * coarse.pitch;
    const double *v = Q + (size_t)m * coarse.pitch, *kept = TGBand(&coarse, TG_RHS, j);
    double       *x = TGBand(&fine, TG_RHS, j);

    for (PetscInt t = 0; t < pairs; t += WIDTH) {
      Vector odd = Load(v + t);

      for (PetscInt k = 0; k < m; k++) {
        const double *beside = TGBand(&coarse, TG_RHS, k) + t;

        odd = Fma(-Load(P + (size_t)k * coarse.pitch + t), Load(beside), odd);
        odd = Fma(-Load(Q + (size_t)k * coarse.pitch + t), Load(beside + 1), odd);
      }
      StorePairs(x + 2 * t, Load(kept + t), odd);
    }
    x[2 * pairs] = kept[pairs];
    x[fine.rows] = kept[coarse.rows];
  }
}

static void Fill(const TGBlockChain *coarse, const double factors[], const TGBlockChain *fine)
{
  if (fine->size == 2) FillOf(2, *coarse, factors, *fine);
  else FillOf(fine->size, *coarse, factors, *fine);
}

const TGReductionKernels TG_KERNEL_TABLE(TGReductionKernels) = {Halve, Fill};
