#include "tridiagonal/aij.h"

#include "base/memory.h"
#include "tridiagonal/matrix.h"

typedef struct {
  Mat              block;
  PetscInt         rows;
  const PetscInt  *starts, *columns;
  const PetscReal *values;
} Entries;

static PetscErrorCode EntriesGet(Mat block, Entries *entries)
{
  PetscBool done;

  PetscFunctionBegin;
  entries->block = block;
  PetscCall(
      MatGetRowIJ(block, 0, PETSC_FALSE, PETSC_FALSE, &entries->rows, &entries->starts, &entries->columns, &done));
  PetscCheck(done, PETSC_COMM_SELF, PETSC_ERR_SUP, "The matrix does not give its rows");
  PetscCall(MatSeqAIJGetArrayRead(block, &entries->values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EntriesRestore(Entries *entries)
{
  PetscBool done;

  PetscFunctionBegin;
  PetscCall(MatSeqAIJRestoreArrayRead(entries->block, &entries->values));
  PetscCall(MatRestoreRowIJ(entries->block, 0, PETSC_FALSE, PETSC_FALSE, &entries->rows, &entries->starts,
                            &entries->columns, &done));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether each row holds just its three entries, so that the values can be used where they lie. Columns rise within
   a row, so where they fall a row must start, and the rows' own starts need not be read. */
static bool IsFullyBanded(const Entries *entries)
{
  const PetscInt last       = entries->rows - 1;
  PetscInt       mismatches = 0;

  if (last < 1 || entries->starts[last + 1] != 3 * (TGIndex)last + 1) return false;
  for (PetscInt i = 0; i < last; i++) {
    __builtin_prefetch(entries->columns + 3 * (size_t)i + 1024);
    mismatches |= (entries->columns[3 * i + 1] ^ (i + 1)) | (entries->columns[3 * i + 2] ^ i);
  }
  return !mismatches;
}

/* `stray` becomes the first row with a nonzero outside the bands, if there is one. */
static PetscErrorCode ReadLocalBlock(TGAIJSystem *system, PetscInt *stray)
{
  Entries entries;

  PetscFunctionBegin;
  PetscCall(EntriesGet(system->local, &entries));
  if (!IsFullyBanded(&entries)) {
    PetscCall(TGAllocateReals(3 * (TGIndex)system->rows, &system->copy));
    PetscCall(PetscArrayzero(system->copy, 3 * (size_t)system->rows));
    for (PetscInt i = 0; i < system->rows; i++) {
      for (PetscInt k = entries.starts[i]; k < entries.starts[i + 1]; k++) {
        const PetscInt offset = entries.columns[k] - i;

        if (PetscAbsInt(offset) <= 1) system->copy[3 * (TGIndex)i + offset] = entries.values[k];
        else if (entries.values[k] != 0) *stray = PetscMin(*stray, i);
      }
    }
  }
  PetscCall(EntriesRestore(&entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The other ranks' columns may hold one entry before the first row's diagonal, and one after the last row's. */
static PetscErrorCode ReadRemoteBlock(TGAIJSystem *system, Mat remote, const PetscInt global_columns[], PetscInt first,
                                      PetscReal *incoming_below, PetscInt *stray)
{
  Entries entries;

  PetscFunctionBegin;
  PetscCall(EntriesGet(remote, &entries));
  for (PetscInt i = 0; i < system->rows; i++) {
    for (PetscInt k = entries.starts[i]; k < entries.starts[i + 1]; k++) {
      const PetscInt offset = global_columns[entries.columns[k]] - (first + i);

      if (offset == -1) *incoming_below = entries.values[k];
      else if (offset == 1) system->outgoing.above = entries.values[k];
      else if (entries.values[k] != 0) *stray = PetscMin(*stray, i);
    }
  }
  PetscCall(EntriesRestore(&entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGMatCheckSquare(Mat matrix)
{
  MPI_Comm  comm = PetscObjectComm((PetscObject)matrix);
  PetscBool square;
  PetscInt  rows, columns;

  PetscFunctionBegin;
  PetscCall(MatGetLocalSize(matrix, &rows, &columns));
  square = rows == columns ? PETSC_TRUE : PETSC_FALSE;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &square, 1, TG_MPI_BOOL, MPI_LAND, comm));
  PetscCheck(square, comm, PETSC_ERR_ARG_SIZ,
             "-pc_type tridiagonal needs a square matrix, with its rows and columns shared out alike");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckShape(Mat matrix, PetscBool *parallel)
{
  PetscBool sequential;

  PetscFunctionBegin;
  PetscCall(PetscObjectBaseTypeCompare((PetscObject)matrix, MATSEQAIJ, &sequential));
  PetscCall(PetscObjectBaseTypeCompare((PetscObject)matrix, MATMPIAIJ, parallel));
  PetscCheck(sequential || *parallel, PetscObjectComm((PetscObject)matrix), PETSC_ERR_SUP,
             "-pc_type tridiagonal needs an AIJ or BAIJ matrix, not one of type %s", ((PetscObject)matrix)->type_name);
  PetscCall(TGMatCheckSquare(matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGAIJSystemSetUp(TGAIJSystem *system, Mat matrix)
{
  MPI_Comm        comm   = PetscObjectComm((PetscObject)matrix);
  Mat             remote = NULL;
  const PetscInt *global_columns, *ranges;
  PetscInt        first, total, stray;
  PetscReal       incoming_below = 0;
  PetscBool       parallel;
  TGNeighbours    neighbours;

  PetscFunctionBegin;
  PetscCall(CheckShape(matrix, &parallel));
  PetscCall(PetscFree(system->copy));
  PetscCall(MatGetOwnershipRange(matrix, &first, NULL));
  PetscCall(MatGetLocalSize(matrix, &system->rows, NULL));
  PetscCall(MatGetSize(matrix, &total, NULL));
  system->local    = matrix;
  system->outgoing = (TGFace){0, 0};
  stray            = system->rows;
  if (parallel) PetscCall(MatMPIAIJGetSeqAIJ(matrix, &system->local, &remote, &global_columns));
  PetscCall(ReadLocalBlock(system, &stray));
  if (remote) PetscCall(ReadRemoteBlock(system, remote, global_columns, first, &incoming_below, &stray));

  stray = stray < system->rows ? first + stray : total;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &stray, 1, MPIU_INT, MPI_MIN, comm));
  PetscCheck(stray == total, comm, PETSC_ERR_ARG_WRONG,
             "-pc_type tridiagonal needs a tridiagonal matrix, but row %" PetscInt_FMT
             " has a nonzero outside the three bands; if it is block tridiagonal, give it its block size",
             stray);
  PetscCall(MatGetOwnershipRanges(matrix, &ranges));
  PetscCall(TGNeighboursFind(comm, ranges, &neighbours));
  PetscCall(TGPassBack(neighbours, 1, &incoming_below, &system->outgoing.below));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGAIJSystemReset(TGAIJSystem *system)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(system->copy));
  PetscCall(TGCondenserReset(&system->condenser));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Swaps the off-diagonal bands, in a copy. */
static PetscErrorCode TransposeBands(PetscInt rows, const PetscReal values[], PetscReal **swapped)
{
  PetscFunctionBegin;
  PetscCall(TGAllocateReals(3 * (TGIndex)rows, swapped));
  for (TGIndex k = 0; k < 3 * (TGIndex)rows - 2; k++) (*swapped)[k] = values[k - k % 3 + (3 - k % 3) % 3];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGAIJSystemSolve(TGAIJSystem *system, PetscBool transpose, Vec rhs, Vec x, PetscBool *singular)
{
  const PetscReal *values  = system->copy;
  PetscReal       *swapped = NULL;
  const TGFace     face    = transpose ? (TGFace){system->outgoing.below, system->outgoing.above} : system->outgoing;

  PetscFunctionBegin;
  if (!system->copy) PetscCall(MatSeqAIJGetArrayRead(system->local, &values));
  if (transpose) PetscCall(TransposeBands(system->rows, values, &swapped));
  PetscReal    *bands = transpose ? swapped : (PetscReal *)values;
  const TGChain chain = {TG_CENTER_DIAGONAL, system->rows, 3, bands, bands + 1, bands + 2, NULL};
  PetscCall(TGChainSolveVec(&system->condenser, chain, face, rhs, x, singular));
  PetscCall(PetscFree(swapped));
  if (!system->copy) PetscCall(MatSeqAIJRestoreArrayRead(system->local, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
