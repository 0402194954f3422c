/* A user's AIJ or BAIJ matrix, read as a chain of blocks. */
#include "tridiagonal/blocks/matrix.h"

/* `stray` becomes the first row with a nonzero outside the three bands of blocks, if there is one. */
static PetscErrorCode ReadRows(Mat given, TGBlockBands *bands, PetscInt *stray)
{
  const TGBlockChain *chain = &bands->chain;
  const PetscInt      size  = chain->size;
  PetscInt            first, end;

  PetscFunctionBegin;
  PetscCall(MatGetOwnershipRange(given, &first, &end));
  for (PetscInt row = first; row < end; row++) {
    const PetscInt   i = (row - first) / size, *columns;
    const PetscReal *values;
    PetscInt         count;

    PetscCall(MatGetRow(given, row, &count, &columns, &values));
    for (PetscInt k = 0; k < count; k++) {
      const PetscInt offset = columns[k] / size - row / size, e = row % size * size + columns[k] % size;

      if (offset == 0 || offset == 1) TGBand(chain, offset ? TG_ABOVE : TG_CENTER, e)[i] = values[k];
      else if (offset == -1 && i > 0) TGBand(chain, TG_BELOW, e)[i - 1] = values[k];
      else if (offset == -1) bands->incoming[size * size + e] = values[k];
      else if (values[k] != 0) *stray = PetscMin(*stray, row);
    }
    PetscCall(MatRestoreRow(given, row, &count, &columns, &values));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The block below a rank's last row lies in the next rank's first. */
static PetscErrorCode FetchLastFace(TGBlockBands *bands)
{
  const PetscInt square = bands->chain.size * bands->chain.size;
  PetscReal     *below  = bands->incoming; /* the place of the block above, which assembly then sets */

  PetscFunctionBegin;
  PetscCall(TGPassBack(bands->neighbours, (PetscMPIInt)square, bands->incoming + square, below));
  for (PetscInt e = 0; e < square && bands->chain.rows > 0; e++)
    TGBand(&bands->chain, TG_BELOW, e)[bands->chain.rows - 1] = below[e];
  PetscCall(PetscArrayzero(below, square));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGBlockMatCreateCopy(Mat given, TGKernel kernel, Mat *matrix)
{
  MPI_Comm      comm = PetscObjectComm((PetscObject)given);
  PetscInt      size, rows, total;
  TGBlockBands *bands;

  PetscFunctionBegin;
  PetscCall(MatGetBlockSize(given, &size));
  PetscCall(MatGetLocalSize(given, &rows, NULL));
  PetscCall(MatGetSize(given, &total, NULL));
  PetscCall(TGBlockMatCreate(comm, TG_CENTER_DIAGONAL, size, rows / size, kernel, matrix));
  PetscCall(MatShellGetContext(*matrix, &bands));
  PetscInt stray = total;
  PetscCall(ReadRows(given, bands, &stray));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &stray, 1, MPIU_INT, MPI_MIN, comm));
  if (stray < total) PetscCall(MatDestroy(matrix));
  PetscCheck(stray == total, comm, PETSC_ERR_ARG_WRONG,
             "-pc_type tridiagonal needs a block tridiagonal matrix, but row %" PetscInt_FMT
             " has a nonzero outside the three bands of blocks of size %" PetscInt_FMT,
             stray, size);
  PetscCall(FetchLastFace(bands));
  PetscCall(TGBlockMatAssemble(*matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}
