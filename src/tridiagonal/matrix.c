#include "tridiagonal/matrix.h"

#include <math.h>

#include "base/memory.h"
#include "tridiagonal/blocks/matrix.h"

static TGFace FaceAfter(const TGBands *bands, PetscInt row)
{
  return row < 0 ? bands->incoming : (TGFace){bands->chain.above[row], bands->chain.below[row]};
}

static PetscReal Diagonal(const TGBands *bands, PetscInt row)
{
  return bands->chain.center[row] - (FaceAfter(bands, row - 1).above + bands->chain.below[row]);
}

/* The entries of x just before and just after this rank's. */
static PetscErrorCode ExchangeHalo(const TGBands *bands, const PetscReal x[], PetscReal *before, PetscReal *after)
{
  const PetscInt  rows  = bands->chain.rows;
  const PetscReal first = rows ? x[0] : 0, last = rows ? x[rows - 1] : 0;

  PetscFunctionBegin;
  *before = *after = 0;
  PetscCall(TGPassForward(bands->neighbours, 1, &last, before));
  PetscCall(TGPassBack(bands->neighbours, 1, &first, after));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each face's flux is rounded once and used in both its rows, so that the rounding cancels. */
static PetscErrorCode MultiplyChain(const TGBands *bands, PetscBool transpose, Vec in, Vec out)
{
  const TGChain   *chain = &bands->chain;
  const PetscReal *x;
  PetscReal       *y, before, after;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(in, &x));
  PetscCall(VecGetArrayWrite(out, &y));
  PetscCall(ExchangeHalo(bands, x, &before, &after));
  PetscReal last_flux = chain->rows ? bands->incoming.above * x[0] - bands->incoming.below * before : 0;
  for (PetscInt i = 0; i < chain->rows; i++) {
    const PetscReal next = i + 1 < chain->rows ? x[i + 1] : after,
                    flux = chain->above[i] * next - chain->below[i] * x[i];

    if (transpose)
      y[i] = chain->below[i] * (next - x[i]) + FaceAfter(bands, i - 1).above * ((i ? x[i - 1] : before) - x[i]);
    else y[i] = flux - last_flux;
    y[i] += chain->center[i] * x[i];
    last_flux = flux;
  }
  PetscCall(VecRestoreArrayWrite(out, &y));
  PetscCall(VecRestoreArrayRead(in, &x));
  PetscCall(PetscLogFlops(6.0 * (double)chain->rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatMult_Tridiagonal(Mat matrix, Vec in, Vec out)
{
  TGBands *bands;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &bands));
  PetscCall(MultiplyChain(bands, PETSC_FALSE, in, out));
  if (bands->scale) PetscCall(VecPointwiseMult(out, out, bands->scale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatMultTranspose_Tridiagonal(Mat matrix, Vec in, Vec out)
{
  TGBands *bands;
  Vec      scaled = NULL;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &bands));
  if (bands->scale) {
    PetscCall(VecDuplicate(in, &scaled));
    PetscCall(VecPointwiseMult(scaled, in, bands->scale));
  }
  PetscCall(MultiplyChain(bands, PETSC_TRUE, scaled ? scaled : in, out));
  PetscCall(VecDestroy(&scaled));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatGetDiagonal_Tridiagonal(Mat matrix, Vec diagonal)
{
  TGBands   *bands;
  PetscReal *values;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &bands));
  PetscCall(VecGetArrayWrite(diagonal, &values));
  for (PetscInt i = 0; i < bands->chain.rows; i++) values[i] = Diagonal(bands, i);
  PetscCall(VecRestoreArrayWrite(diagonal, &values));
  if (bands->scale) PetscCall(VecPointwiseMult(diagonal, diagonal, bands->scale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatDestroy_Tridiagonal(Mat matrix)
{
  TGBands *bands;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &bands));
  PetscCall(PetscFree(bands->chain.center));
  PetscCall(VecDestroy(&bands->scale));
  PetscCall(TGCondenserReset(&bands->condenser));
  PetscCall(PetscFree(bands));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGMatCreate(MPI_Comm comm, PetscInt rows, TGKernel kernel, Mat *matrix)
{
  /* The odd gap keeps the three bands from falling into the same sets of the cache. */
  const size_t    pitch = (size_t)rows + (size_t)17 * TG_VECTOR_PAD;
  const PetscInt *ranges;
  TGBands        *bands;
  PetscReal      *values;

  PetscFunctionBegin;
  PetscCall(PetscNew(&bands));
  PetscCall(TGAllocateReals((TGIndex)(3 * pitch), &values));
  bands->chain             = (TGChain){TG_CENTER_EXCESS, rows, 1, values, values + pitch, values + 2 * pitch, NULL};
  bands->condenser.kernels = TG_SELECT_KERNELS(TGTileKernels, kernel);
  PetscCall(MatCreateShell(comm, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, bands, matrix));
  /* The solve reads the bands, and would miss a shift or a scale that the shell kept to itself. */
  PetscCall(MatShellSetManageScalingShifts(*matrix));
  PetscCall(MatShellSetOperation(*matrix, MATOP_MULT, (TGMatOperation)MatMult_Tridiagonal));
  PetscCall(MatShellSetOperation(*matrix, MATOP_MULT_TRANSPOSE, (TGMatOperation)MatMultTranspose_Tridiagonal));
  PetscCall(MatShellSetOperation(*matrix, MATOP_GET_DIAGONAL, (TGMatOperation)MatGetDiagonal_Tridiagonal));
  PetscCall(MatShellSetOperation(*matrix, MATOP_DESTROY, (TGMatOperation)MatDestroy_Tridiagonal));
  PetscCall(MatGetOwnershipRanges(*matrix, &ranges));
  PetscCall(TGNeighboursFind(PetscObjectComm((PetscObject)*matrix), ranges, &bands->neighbours));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGMatGetBands(Mat matrix, TGBands **bands)
{
  TGMatOperation multiply = NULL;
  PetscBool      is_shell;

  PetscFunctionBegin;
  *bands = NULL;
  PetscCall(PetscObjectTypeCompare((PetscObject)matrix, MATSHELL, &is_shell));
  if (is_shell) PetscCall(MatShellGetOperation(matrix, MATOP_MULT, &multiply));
  if (multiply == (TGMatOperation)MatMult_Tridiagonal) PetscCall(MatShellGetContext(matrix, bands));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGMatAssemble(Mat matrix)
{
  TGBands  *bands;
  PetscReal received[2] = {0, 0};

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &bands));
  const TGFace    last    = FaceAfter(bands, bands->chain.rows - 1);
  const PetscReal sent[2] = {last.above, last.below};
  PetscCall(TGPassForward(bands->neighbours, 2, sent, received));
  bands->incoming = (TGFace){received[0], received[1]};
  PetscCall(PetscObjectStateIncrease((PetscObject)matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGChainSolveVec(TGCondenser *condenser, TGChain chain, TGFace outgoing, Vec rhs, Vec x,
                               PetscBool *singular)
{
  const PetscReal *given = NULL;
  PetscReal       *values;

  PetscFunctionBegin;
  if (rhs != x) PetscCall(VecGetArrayRead(rhs, &given));
  PetscCall(VecGetArray(x, &values));
  chain.rhs = rhs == x ? values : (PetscReal *)given;
  PetscCall(TGChainSolve(PetscObjectComm((PetscObject)x), condenser, &chain, outgoing, values, singular));
  PetscCall(VecRestoreArray(x, &values));
  if (rhs != x) PetscCall(VecRestoreArrayRead(rhs, &given));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGMatSolve(Mat matrix, Vec rhs, Vec x, PetscBool *singular)
{
  TGBands *bands;

  PetscFunctionBegin;
  PetscCall(TGMatGetBands(matrix, &bands));
  if (!bands) PetscFunctionReturn(TGBlockMatSolve(matrix, rhs, x, singular));
  if (bands->scale) PetscCall(VecPointwiseDivide(x, rhs, bands->scale));
  PetscCall(TGChainSolveVec(&bands->condenser, bands->chain, FaceAfter(bands, bands->chain.rows - 1),
                            bands->scale ? x : rhs, x, singular));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGMatSolveArrays(Mat matrix, PetscReal rhs[], PetscReal x[], PetscBool *singular)
{
  TGBands *bands;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &bands));
  TGChain chain = bands->chain;
  chain.rhs     = rhs;
  PetscCall(
      TGChainSolve(bands->neighbours.comm, &bands->condenser, &chain, FaceAfter(bands, chain.rows - 1), x, singular));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The sums of the transpose's columns are not at hand, so this solve forms the diagonal. */
PetscErrorCode TGMatSolveTranspose(Mat matrix, Vec rhs, Vec x, PetscBool *singular)
{
  TGBands   *bands;
  PetscReal *diagonal;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &bands));
  const PetscInt rows = bands->chain.rows;
  const TGFace   last = FaceAfter(bands, rows - 1);
  PetscCall(TGAllocateReals(rows, &diagonal));
  for (PetscInt i = 0; i < rows; i++) diagonal[i] = Diagonal(bands, i);
  const TGChain transpose = {TG_CENTER_DIAGONAL, rows, 1, diagonal, bands->chain.below, bands->chain.above, NULL};
  PetscCall(TGChainSolveVec(&bands->condenser, transpose, (TGFace){last.below, last.above}, rhs, x, singular));
  PetscCall(PetscFree(diagonal));
  if (bands->scale) PetscCall(VecPointwiseDivide(x, x, bands->scale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGMatCreateAIJ(Mat matrix, Mat *assembled)
{
  PetscInt rows, total, size;

  PetscFunctionBegin;
  PetscCall(MatGetLocalSize(matrix, &rows, NULL));
  PetscCall(MatGetSize(matrix, &total, NULL));
  PetscCall(MatGetBlockSize(matrix, &size));
  PetscCall(MatCreate(PetscObjectComm((PetscObject)matrix), assembled));
  PetscCall(MatSetSizes(*assembled, rows, rows, total, total));
  PetscCall(MatSetBlockSize(*assembled, size));
  PetscCall(MatSetType(*assembled, MATAIJ));
  PetscCall(MatSeqAIJSetPreallocation(*assembled, PetscMin(3 * size, rows), NULL));
  PetscCall(MatMPIAIJSetPreallocation(*assembled, PetscMin(3 * size, rows), NULL,
                                      PetscMin(rows == size ? 2 * size : size, total - rows), NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static TGFace Symmetrised(TGFace face)
{
  return (TGFace){(face.above + face.below) / 2, (face.above + face.below) / 2};
}

PetscErrorCode TGMatIsSymmetric(Mat matrix, PetscBool *symmetric)
{
  const PetscReal round_off = 1e3 * PETSC_MACHINE_EPSILON; /* a condensed face has been through many products */
  TGBands        *bands;

  PetscFunctionBegin;
  PetscCall(TGMatGetBands(matrix, &bands));
  *symmetric = bands ? PETSC_TRUE : PETSC_FALSE;
  if (!bands) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt i = 0; i < bands->chain.rows; i++) {
    if (fabs(bands->chain.above[i] - bands->chain.below[i]) > round_off * fabs(bands->chain.above[i]))
      *symmetric = PETSC_FALSE;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, symmetric, 1, TG_MPI_BOOL, MPI_LAND, bands->neighbours.comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGMatCopyEntries(Mat matrix, PetscBool symmetric, Mat assembled)
{
  TGBands *bands;
  PetscInt first, end, total;

  PetscFunctionBegin;
  PetscCall(TGMatGetBands(matrix, &bands));
  if (!bands) PetscFunctionReturn(TGBlockMatCopyEntries(matrix, symmetric, assembled));
  PetscCall(MatGetOwnershipRange(matrix, &first, &end));
  PetscCall(MatGetSize(matrix, &total, NULL));
  for (PetscInt row = first; row < end; row++) {
    const PetscInt  i = row - first, columns[3] = {row - 1, row, row + 1 < total ? row + 1 : -1};
    const TGFace    before    = symmetric ? Symmetrised(FaceAfter(bands, i - 1)) : FaceAfter(bands, i - 1);
    const TGFace    after     = symmetric ? Symmetrised(FaceAfter(bands, i)) : FaceAfter(bands, i);
    const PetscReal values[3] = {before.below, bands->chain.center[i] - (before.above + after.below), after.above};

    PetscCall(MatSetValues(assembled, 1, &row, 3, columns, values, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(assembled, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(assembled, MAT_FINAL_ASSEMBLY));
  if (bands->scale) PetscCall(MatDiagonalScale(assembled, bands->scale, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}
