/* Condenses a piece of a chain, small enough to stay in cache, onto its first row and its tail. */
#ifndef TG_TRIDIAGONAL_BLOCKS_REDUCE_H
#define TG_TRIDIAGONAL_BLOCKS_REDUCE_H

#include "tridiagonal/blocks/kernels.h"

enum { TG_PIECE_LEVELS = 9, TG_PIECE_ROWS = 1 << TG_PIECE_LEVELS };

static inline TGIndex TGPieceCount(TGIndex rows) { return (rows + TG_PIECE_ROWS - 1) / TG_PIECE_ROWS; }

typedef struct {
  const TGReductionKernels *kernels;
  TGBlockChain              levels; /* side by side */
  TGBlockChain              solved; /* only its rhs is used */
  PetscReal                *work;
} TGReducer;

/* For pieces of up to `rows` rows, or TG_PIECE_ROWS if that is less. */
PetscErrorCode TGReducerCreate(TGKernel kernel, PetscInt size, PetscInt rows, TGReducer *reducer);
PetscErrorCode TGReducerDestroy(TGReducer *reducer);

/* The reals that a piece's factors take. */
static inline size_t TGReducerFactorCount(const TGReducer *reducer)
{
  return reducer->levels.pitch * (size_t)TGFactorBandCount(reducer->levels.size);
}

/* Adds the condensed piece to row `link` of `links`, and sets that row's face and the next row. Either output may be
   NULL. The piece's own tail is ignored. False if it would need pivoting. */
bool TGReducePiece(const TGReducer *reducer, TGBlockChain piece, const TGBlockChain *links, PetscInt link,
                   PetscReal factors[]);

/* From x in rows `link` and `link` + 1, gives a chain with x in all of the piece. It lasts until the next call. */
TGBlockChain TGExpandPiece(const TGReducer *reducer, PetscInt rows, const TGBlockChain *links, PetscInt link,
                           const PetscReal factors[]);

#endif
