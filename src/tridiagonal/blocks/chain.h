/* Consecutive rows of a block tridiagonal system M x = rhs. A row here is a row of square blocks. */
#ifndef TG_TRIDIAGONAL_BLOCKS_CHAIN_H
#define TG_TRIDIAGONAL_BLOCKS_CHAIN_H

#include "tridiagonal/tile.h"

/* Each row has the face after it: above is M[i][i+1], and below is M[i+1][i]. In excess form the center is the sum of
   the three blocks in the column. */
typedef enum { TG_CENTER, TG_ABOVE, TG_BELOW, TG_RHS } TGBlockPart;

/* Each entry of each part is a band over the rows, so that neighbouring rows fill a vector. After the last row comes
   the tail: what condensing has added to the center and the rhs of the row beyond. A solve leaves x in place of the
   rhs, with that of the row beyond in the tail. */
typedef struct {
  TGCenterForm form;
  PetscInt     size; /* of a block */
  PetscInt     rows;
  size_t       pitch;
  PetscReal   *values;
} TGBlockChain;

static inline PetscInt TGBandCount(PetscInt size) { return 3 * size * size + size; }

/* Entry (j, k) of a block is j * size + k. */
static inline PetscReal *TGBand(const TGBlockChain *chain, TGBlockPart part, PetscInt entry)
{
  return chain->values + (size_t)(part * chain->size * chain->size + entry) * chain->pitch;
}

/* A view of some of the rows. */
static inline TGBlockChain TGBlockChainPart(const TGBlockChain *chain, PetscInt first, PetscInt rows)
{
  return (TGBlockChain){chain->form, chain->size, rows, chain->pitch, chain->values + first};
}

/* Filled with zeros, and padded for the kernels. Free its values with PetscFree(). */
PetscErrorCode TGBlockChainCreate(TGCenterForm form, PetscInt size, PetscInt rows, TGBlockChain *chain);

/* Copies all of `from` but its tail, to the rows of `to` from `first` on. */
void TGBlockChainCopy(const TGBlockChain *from, const TGBlockChain *to, PetscInt first);

/* Adds the center and the rhs of one row to those of another. */
void TGBlockChainAddRow(const TGBlockChain *from, PetscInt from_row, const TGBlockChain *to, PetscInt to_row);

/* Between the rhs and an array that has each row's entries together, as a Vec does. */
void TGBlockChainSetRHS(const TGBlockChain *chain, const PetscReal values[]);
void TGBlockChainGetRHS(const TGBlockChain *chain, PetscReal values[]);

/* Solves a whole system by LAPACK's banded elimination, with pivoting. */
PetscErrorCode TGBlockChainSolvePivoted(const TGBlockChain *chain, PetscBool *singular);

#endif
