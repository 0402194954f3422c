/* Solves a block tridiagonal system by condensing its pieces, again and again. */
#ifndef TG_TRIDIAGONAL_BLOCKS_SOLVE_H
#define TG_TRIDIAGONAL_BLOCKS_SOLVE_H

#include "tridiagonal/blocks/chain.h"

/* Collective. Solves the system that the ranks' chains make up, any of which may be empty. The face after the last row
   of all is 0. If the matrix is singular, x is left undefined. */
PetscErrorCode TGBlockChainSolve(MPI_Comm comm, TGKernel kernel, const TGBlockChain *chain, PetscBool *singular);

#endif
