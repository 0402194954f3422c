/* One level of cyclic reduction, and its way back. */
#ifndef TG_TRIDIAGONAL_BLOCKS_KERNELS_H
#define TG_TRIDIAGONAL_BLOCKS_KERNELS_H

#include "tridiagonal/blocks/chain.h"

/* The factors are bands too: P, Q and v, with x[2t+1] = v[t] - P[t] x[2t] - Q[t] x[2t+2]. */
static inline PetscInt TGFactorBandCount(PetscInt size) { return 2 * size * size + size; }

/* The vectors that `halve` works in. */
#define TG_HALVING_VECTORS(size) (7 * (size) * (size) + 2 * (size))

typedef struct {
  /* Eliminates the odd rows of `fine`, and ignores its tail. It sets `coarse`, which has the other rows, and its tail.
     The factors, which may be NULL, have its pitch. `work` is aligned. False if a row would need pivoting. */
  bool (*halve)(const TGBlockChain *fine, const TGBlockChain *coarse, PetscReal factors[], PetscReal work[]);
  /* From x in `coarse`, gives x in `fine`, tails included. It writes up to two vectors past the end. */
  void (*fill)(const TGBlockChain *coarse, const PetscReal factors[], const TGBlockChain *fine);
} TGReductionKernels;

TG_DECLARE_KERNELS(TGReductionKernels, TGReductionKernels);

#endif
