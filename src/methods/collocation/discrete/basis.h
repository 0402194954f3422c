/* The polynomials on one cell, in the fraction t of its width h.

   A function of order m is held as K Legendre coefficients w of its top, u^(m), and its state z at the left node:

       u^(d)(t) = sum_e z[d+e] (h t)^e / e!  +  h^(m-d) sum_l w[l] I(m-d, l; t),

   where I(r, l; t) is the r-fold integral from 0 of P_l(2t - 1), or its derivative where r is negative. This is the
   monomial form of Ascher, Pruess and Russell (SIAM J. Numer. Anal. 20, 1983), whose round-off does not grow with the
   ratio of the cells' widths. */
#ifndef TG_METHODS_COLLOCATION_DISCRETE_BASIS_H
#define TG_METHODS_COLLOCATION_DISCRETE_BASIS_H

#include <float.h>

#include "model/model.h"

/* A cell's points fill the widest vector. Fewer take far more cells, and more cost as much as they save. */
enum { TG_K = 8 };

enum { TG_RANDOMS = 512 };

enum { TG_LEAST_FOLD = 1 - TG_MAX_ORDER, TG_FOLDS = TG_MAX_ORDER - TG_LEAST_FOLD + 1, TG_MONOMIALS = 2 * TG_K };

typedef enum {
  TG_GAUSS,
  TG_LEAN_RIGHT, /* these two damp a mode that Gauss points would carry unchanged through every cell */
  TG_LEAN_LEFT,
  TG_LOBATTO, /* Chebyshev's extreme points, with the outer two just inside the cell; for measuring */
  TG_POINT_SETS
} TGPointSet;

typedef struct {
  TG_ALIGNED PetscReal t[TG_K], weights[TG_K];
  TG_ALIGNED PetscReal taylor[TG_MAX_ORDER][TG_K];      /* t^e / e! */
  TG_ALIGNED PetscReal integrals[TG_FOLDS][TG_K][TG_K]; /* I(r, l; t) at [r - TG_LEAST_FOLD][l] */
} TGPointTable;

typedef struct {
  TGPointTable         sets[TG_POINT_SETS];
  TG_ALIGNED PetscReal monomials[TG_FOLDS][TG_K][TG_MONOMIALS]; /* of I(r, l), in powers of 2t - 1 */
  TG_ALIGNED PetscReal to_legendre[TG_K][TG_K];                 /* the coefficients that a Gauss point's value gives */
  TG_ALIGNED PetscReal to_halves[TG_K][2 * TG_K];               /* the two halves' series of each P_l */
  PetscReal            at_right[TG_MAX_ORDER + 1][TG_K];        /* I(r, l; 1), which is 0 for l >= r > 0 */
  PetscReal            peaks[TG_FOLDS];                         /* max |I(r, K - 1)| */
  PetscReal            inverse_factorials[TG_MAX_ORDER];
  PetscReal            randoms[TG_RANDOMS]; /* of variance 1, and never near 0 */
} TGBasis;

/* The tables are constants, worked out at the first call. */
const TGBasis *TGBasisGet(void);

/* P_l(2t - 1) for each l. */
void TGLegendre(PetscReal t, PetscReal values[TG_K]);

/* Replaces a Legendre series by that of its derivative in t. */
void TGLegendreDifferentiate(PetscReal series[TG_K]);

#endif
