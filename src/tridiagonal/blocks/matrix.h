/* A block tridiagonal Mat that is held as a chain: tg's own, in excess form, or a copy of a user's. */
#ifndef TG_TRIDIAGONAL_BLOCKS_MATRIX_H
#define TG_TRIDIAGONAL_BLOCKS_MATRIX_H

#include <petscmat.h>

#include "base/parallel.h"
#include "tridiagonal/blocks/chain.h"

typedef struct {
  TGBlockChain chain;    /* this rank's rows. The rhs is work space, and the face at the system's end is 0 */
  PetscReal   *incoming; /* the face before the first row: its block above, then its block below */
  Vec          scale;    /* if any, the matrix is the chain's with each row multiplied by this */
  TGKernel     kernel;
  TGNeighbours neighbours;
} TGBlockBands;

/* Collective. Makes a matrix of zeros with `rows` of blocks on this rank, which may be none. Fill its chain, then
   assemble it. */
PetscErrorCode TGBlockMatCreate(MPI_Comm comm, TGCenterForm form, PetscInt size, PetscInt rows, TGKernel kernel,
                                Mat *matrix);
PetscErrorCode TGBlockMatAssemble(Mat matrix);

/* Collective. Copies an AIJ or BAIJ matrix. Refuses, on every rank, one that is not block tridiagonal. */
PetscErrorCode TGBlockMatCreateCopy(Mat given, TGKernel kernel, Mat *matrix);

/* Not collective. NULL for a matrix of any other kind. */
PetscErrorCode TGBlockMatGetBands(Mat matrix, TGBlockBands **bands);

/* An entry of the face after a row, which may be -1; and of a block on the diagonal. Both are without the scale. */
static inline PetscReal TGBlockFace(const TGBlockBands *bands, TGBlockPart part, PetscInt entry, PetscInt row)
{
  const PetscInt square = bands->chain.size * bands->chain.size;

  return row < 0 ? bands->incoming[(part == TG_BELOW) * square + entry] : TGBand(&bands->chain, part, entry)[row];
}

static inline PetscReal TGBlockDiagonal(const TGBlockBands *bands, PetscInt entry, PetscInt row)
{
  const PetscReal center = TGBand(&bands->chain, TG_CENTER, entry)[row];

  if (bands->chain.form == TG_CENTER_DIAGONAL) return center;
  return center - (TGBlockFace(bands, TG_ABOVE, entry, row - 1) + TGBlockFace(bands, TG_BELOW, entry, row));
}

/* Collective. As those of tridiagonal/matrix.h. A symmetric copy is the mean of
   the matrix and its transpose. */
PetscErrorCode TGBlockMatSolve(Mat matrix, Vec rhs, Vec x, PetscBool *singular);
PetscErrorCode TGBlockMatSolveTranspose(Mat matrix, Vec rhs, Vec x, PetscBool *singular);
PetscErrorCode TGBlockMatCopyEntries(Mat matrix, PetscBool symmetric, Mat assembled);

#endif
