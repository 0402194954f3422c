/* Solves a chain of rows by condensing its blocks onto their ends, again and again. */
#ifndef TG_TRIDIAGONAL_CONDENSE_H
#define TG_TRIDIAGONAL_CONDENSE_H

#include "tridiagonal/tile.h"

enum { TG_MAX_DEPTH = 14 }; /* TG_BLOCK_ROWS to this power exceeds any count of rows */

/* Work space, which grows as it is needed. Start it zeroed, with its kernels set. */
typedef struct {
  const TGTileKernels *kernels;
  PetscInt             depth;
  TGChain              chains[TG_MAX_DEPTH]; /* the caller's, then each condensed from the one before */
  PetscReal           *storage;
  size_t               capacity;
} TGCondenser;

PetscErrorCode TGCondenserReset(TGCondenser *condenser);

/* Not collective. Gives a chain with the same first and last rows as `chain`, and none between them; or with some
   between them, where going on would need pivoting. It may be `chain` itself. */
PetscErrorCode TGCondense(TGCondenser *condenser, const TGChain *chain, const TGChain **condensed);

/* Not collective. From the solution of the condensed chain, gives that of the caller's. x may be its rhs. */
PetscErrorCode TGExpand(TGCondenser *condenser, const PetscReal condensed_x[], PetscReal x[]);

/* The face from this rank's last row to the next row of the system. Both entries are 0 at the system's end. */
typedef struct {
  PetscReal above, below;
} TGFace;

/* Collective. Solves the system that the ranks' chains make up, any of which may be empty. x may be the chain's rhs.
   If the matrix is singular, x is left undefined. */
PetscErrorCode TGChainSolve(MPI_Comm comm, TGCondenser *condenser, const TGChain *chain, TGFace outgoing, PetscReal x[],
                            PetscBool *singular);

#endif
