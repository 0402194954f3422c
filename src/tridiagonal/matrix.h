/* tg's own tridiagonal Mat. It keeps the sums of its columns in place of its diagonal: see TG_CENTER_EXCESS.

   TGMatSolve() and the functions for solvers that need entries also take a matrix of blocks/matrix.h, which never
   counts as symmetric. */
#ifndef TG_TRIDIAGONAL_MATRIX_H
#define TG_TRIDIAGONAL_MATRIX_H

#include <petscmat.h>

#include "base/parallel.h"
#include "tridiagonal/condense.h"

typedef struct {
  TGChain      chain;    /* this rank's rows, with no rhs; the last has its face too, which is 0 at the system's end */
  TGFace       incoming; /* the face before this rank's first row */
  Vec          scale;    /* if any, the matrix is the chain's with each row multiplied by this */
  TGNeighbours neighbours;
  TGCondenser  condenser;
} TGBands;

/* Collective. Makes a matrix with `rows` on this rank, which may be none. Fill its chain, then assemble it. */
PetscErrorCode TGMatCreate(MPI_Comm comm, PetscInt rows, TGKernel kernel, Mat *matrix);
PetscErrorCode TGMatAssemble(Mat matrix);

/* Not collective. NULL for a matrix of any other kind. */
PetscErrorCode TGMatGetBands(Mat matrix, TGBands **bands);

/* Collective. Solves exactly. x may be rhs; it is undefined if the matrix is singular. */
PetscErrorCode TGMatSolve(Mat matrix, Vec rhs, Vec x, PetscBool *singular);
PetscErrorCode TGMatSolveTranspose(Mat matrix, Vec rhs, Vec x, PetscBool *singular);
/* For a matrix without a scale. */
PetscErrorCode TGMatSolveArrays(Mat matrix, PetscReal rhs[], PetscReal x[], PetscBool *singular);

/* Collective. For solvers that need entries: makes an AIJ matrix of the same layout, and copies the values to one.
   A symmetric copy has the mean of each two opposite entries, and the same sums of columns, so an M-matrix gives one
   that is positive definite. It is for a matrix without a scale. */
PetscErrorCode TGMatCreateAIJ(Mat matrix, Mat *assembled);
PetscErrorCode TGMatCopyEntries(Mat matrix, PetscBool symmetric, Mat assembled);

/* Collective. To round-off; for a matrix without a scale. */
PetscErrorCode TGMatIsSymmetric(Mat matrix, PetscBool *symmetric);

/* Collective. Solves a chain for PETSc vectors. */
PetscErrorCode TGChainSolveVec(TGCondenser *condenser, TGChain chain, TGFace outgoing, Vec rhs, Vec x,
                               PetscBool *singular);

#endif
