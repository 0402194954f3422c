#include "methods/collocation/discrete/basis.h"

#include <math.h>

/* The leaning points are the zeros of P_K -+ lean P_(K-1). At 1 they would be Radau's, which damp more, but sample the
   very end of a cell, where data may be singular. */
static const long double lean = 0.9L;

/* How far inside the cell the outer measuring points lie: near enough to see a jump that no other point does. */
static const PetscReal margin = 1e-9;

typedef long double Polynomial[TG_MONOMIALS];

static long double Evaluate(const Polynomial polynomial, long double t)
{
  long double value = 0;

  for (int i = TG_MONOMIALS - 1; i >= 0; i--) value = value * t + polynomial[i];
  return value;
}

/* I(r, l), in powers of t. Its factor t^r is then exact, so values keep their digits near the left node. */
static void Fold(int r, int l, Polynomial polynomial)
{
  long double coefficient = l % 2 ? -1 : 1;

  for (int i = 0; i < TG_MONOMIALS; i++) polynomial[i] = 0;
  for (int i = 0; i <= l; i++) {
    long double folded = coefficient;

    for (int e = 1; e <= r; e++) folded /= i + e;
    for (int e = 0; e < -r; e++) folded *= i - e;
    if (i + r >= 0) polynomial[i + r] = folded;
    coefficient *= -(long double)((l - i) * (l + i + 1)) / ((i + 1) * (i + 1));
  }
}

static void Centre(const Polynomial polynomial, PetscReal centred[TG_MONOMIALS])
{
  Polynomial shifted;

  memcpy(shifted, polynomial, sizeof shifted);
  for (int i = 0; i < TG_MONOMIALS; i++) {
    for (int j = TG_MONOMIALS - 2; j >= i; j--) shifted[j] += shifted[j + 1] / 2;
    centred[i] = (PetscReal)ldexpl(shifted[i], -i);
  }
}

/* The zeros of P_K + tilt P_(K-1), by Newton's method from Gauss's, and the weights of their quadrature. */
static void FindPoints(long double tilt, TGPointTable *table)
{
  Polynomial high, low, high_slope, low_slope;

  Fold(0, TG_K, high);
  Fold(0, TG_K - 1, low);
  Fold(-1, TG_K, high_slope);
  Fold(-1, TG_K - 1, low_slope);
  for (int k = 0; k < TG_K; k++) {
    const PetscReal angle = PETSC_PI * (k + 0.75) / (TG_K + 0.5);
    long double     t = (1 - cos(angle - (PetscReal)tilt * 0.09)) / 2, christoffel = 0;
    PetscReal       values[TG_K];

    for (int step = 0; step < 8; step++)
      t -= (Evaluate(high, t) + tilt * Evaluate(low, t)) / (Evaluate(high_slope, t) + tilt * Evaluate(low_slope, t));
    table->t[k] = (PetscReal)t;
    TGLegendre(table->t[k], values);
    for (int l = 0; l < TG_K; l++) christoffel += (2 * l + 1) * (long double)values[l] * values[l];
    table->weights[k] = (PetscReal)(1 / christoffel);
  }
}

static void TabulateFold(int r, int l, TGBasis *basis)
{
  const int  fold = r - TG_LEAST_FOLD;
  Polynomial polynomial;

  Fold(r, l, polynomial);
  Centre(polynomial, basis->monomials[fold][l]);
  for (TGPointTable *table = basis->sets; table < basis->sets + TG_POINT_SETS; table++) {
    for (int k = 0; k < TG_K; k++) table->integrals[fold][l][k] = (PetscReal)Evaluate(polynomial, table->t[k]);
  }
  if (l < r) basis->at_right[r][l] = (PetscReal)Evaluate(polynomial, 1);
  for (int k = 0; l == TG_K - 1 && k <= 32; k++)
    basis->peaks[fold] = fmax(basis->peaks[fold], fabs((PetscReal)Evaluate(polynomial, k / 32.0L)));
}

static void TabulateHalves(TGBasis *basis)
{
  PetscReal values[TG_K];

  for (int p = 0; p < 2 * TG_K; p++) {
    const int half = p / TG_K, k = p % TG_K;

    TGLegendre((half + basis->sets[TG_GAUSS].t[k]) / 2, values);
    for (int l = 0; l < TG_K; l++) {
      for (int m = 0; m <= l; m++) basis->to_halves[l][half * TG_K + m] += basis->to_legendre[k][m] * values[l];
    }
  }
}

static void Tabulate(TGBasis *basis)
{
  const TGPointTable *gauss = &basis->sets[TG_GAUSS];
  uint64_t            seed  = 1;

  for (int i = 0; i < TG_RANDOMS; i++) {
    seed              = seed * 6364136223846793005U + 1442695040888963407U;
    basis->randoms[i] = (seed >> 63 ? 1 : -1) * (0.46 + ldexp((PetscReal)(seed << 1), -64));
  }
  for (int e = 0; e < TG_MAX_ORDER; e++) basis->inverse_factorials[e] = e ? basis->inverse_factorials[e - 1] / e : 1;
  FindPoints(0, &basis->sets[TG_GAUSS]);
  FindPoints(-lean, &basis->sets[TG_LEAN_RIGHT]);
  FindPoints(lean, &basis->sets[TG_LEAN_LEFT]);
  for (int k = 0; k < TG_K; k++)
    basis->sets[TG_LOBATTO].t[k] = PetscClipInterval((1 - cos(PETSC_PI * k / (TG_K - 1))) / 2, margin, 1 - margin);
  for (TGPointTable *table = basis->sets; table < basis->sets + TG_POINT_SETS; table++) {
    for (int k = 0; k < TG_K; k++) {
      for (int e = 0; e < TG_MAX_ORDER; e++) table->taylor[e][k] = e ? table->taylor[e - 1][k] * table->t[k] / e : 1;
    }
  }
  for (int l = 0; l < TG_K; l++) {
    for (int r = TG_LEAST_FOLD; r <= TG_MAX_ORDER; r++) TabulateFold(r, l, basis);
    for (int k = 0; k < TG_K; k++)
      basis->to_legendre[k][l] = (2 * l + 1) * gauss->weights[k] * gauss->integrals[-TG_LEAST_FOLD][l][k];
  }
  TabulateHalves(basis);
}

const TGBasis *TGBasisGet(void)
{
  static TGBasis basis;

  if (basis.peaks[0] == 0) Tabulate(&basis);
  return &basis;
}

void TGLegendre(PetscReal t, PetscReal values[TG_K])
{
  values[0] = 1;
  values[1] = 2 * t - 1;
  for (int l = 1; l < TG_K - 1; l++)
    values[l + 1] = ((2 * l + 1) * values[1] * values[l] - l * values[l - 1]) / (l + 1);
}

void TGLegendreDifferentiate(PetscReal series[TG_K])
{
  PetscReal sums[2] = {0, 0}; /* of the higher coefficients, by parity */

  for (int l = TG_K - 1; l >= 0; l--) {
    sums[l % 2] += series[l];
    series[l] = 2 * (2 * l + 1) * sums[(l + 1) % 2];
  }
}
