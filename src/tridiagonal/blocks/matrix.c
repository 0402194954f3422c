#include "tridiagonal/blocks/matrix.h"

#include "tridiagonal/blocks/solve.h"

/* For the transpose, with x in the rows before, here and after. */
static PetscReal ColumnProduct(const TGBlockBands *bands, PetscInt i, PetscInt k, const PetscReal *const x[3])
{
  const PetscInt size   = bands->chain.size;
  const bool     excess = bands->chain.form == TG_CENTER_EXCESS;
  PetscReal      sum    = 0;

  for (PetscInt j = 0, e = k; j < size; j++, e += size) {
    const PetscReal own = excess ? x[1][j] : 0;

    sum += TGBlockFace(bands, TG_ABOVE, e, i - 1) * (x[0][j] - own) +
           TGBlockFace(bands, TG_BELOW, e, i) * (x[2][j] - own) + TGBand(&bands->chain, TG_CENTER, e)[i] * x[1][j];
  }
  return sum;
}

/* In excess form each face's flux is rounded alike in both its rows, so that the rounding cancels. */
static PetscReal RowProduct(const TGBlockBands *bands, PetscInt i, PetscInt j, const PetscReal *const x[3])
{
  const PetscInt size   = bands->chain.size;
  const bool     excess = bands->chain.form == TG_CENTER_EXCESS;
  PetscReal      before = 0, after = 0, center = 0;

  for (PetscInt k = 0, e = j * size; k < size; k++, e++) {
    const PetscReal own = excess ? x[1][k] : 0;

    before += TGBlockFace(bands, TG_ABOVE, e, i - 1) * own - TGBlockFace(bands, TG_BELOW, e, i - 1) * x[0][k];
    after += TGBlockFace(bands, TG_ABOVE, e, i) * x[2][k] - TGBlockFace(bands, TG_BELOW, e, i) * own;
    center += TGBand(&bands->chain, TG_CENTER, e)[i] * x[1][k];
  }
  return (after - before) + center;
}

static PetscErrorCode Multiply(const TGBlockBands *bands, PetscBool transpose, Vec in, Vec out)
{
  const PetscInt   size = bands->chain.size, rows = bands->chain.rows;
  const PetscReal *x;
  PetscReal       *y, *before, *after;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(in, &x));
  PetscCall(VecGetArrayWrite(out, &y));
  PetscCall(PetscCalloc2(size, &before, size, &after));
  if (rows) PetscCall(TGPassForward(bands->neighbours, (PetscMPIInt)size, x + (rows - 1) * size, before));
  if (rows) PetscCall(TGPassBack(bands->neighbours, (PetscMPIInt)size, x, after));
  for (PetscInt i = 0; i < rows; i++) {
    const PetscReal *own = x + i * size, *const near[3] = {i > 0 ? own - size : before, own,
                                                           i + 1 < rows ? own + size : after};

    for (PetscInt j = 0; j < size; j++)
      y[i * size + j] = transpose ? ColumnProduct(bands, i, j, near) : RowProduct(bands, i, j, near);
  }
  PetscCall(PetscFree2(before, after));
  PetscCall(VecRestoreArrayWrite(out, &y));
  PetscCall(VecRestoreArrayRead(in, &x));
  PetscCall(PetscLogFlops(10.0 * (double)(rows * size * size)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatMult_Blocks(Mat matrix, Vec in, Vec out)
{
  TGBlockBands *bands;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &bands));
  PetscCall(Multiply(bands, PETSC_FALSE, in, out));
  if (bands->scale) PetscCall(VecPointwiseMult(out, out, bands->scale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatMultTranspose_Blocks(Mat matrix, Vec in, Vec out)
{
  TGBlockBands *bands;
  Vec           scaled;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &bands));
  if (!bands->scale) PetscFunctionReturn(Multiply(bands, PETSC_TRUE, in, out));
  PetscCall(VecDuplicate(in, &scaled));
  PetscCall(VecPointwiseMult(scaled, in, bands->scale));
  PetscCall(Multiply(bands, PETSC_TRUE, scaled, out));
  PetscCall(VecDestroy(&scaled));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatGetDiagonal_Blocks(Mat matrix, Vec diagonal)
{
  TGBlockBands *bands;
  PetscReal    *values;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &bands));
  const PetscInt size = bands->chain.size;
  PetscCall(VecGetArrayWrite(diagonal, &values));
  for (PetscInt row = 0; row < bands->chain.rows * size; row++)
    values[row] = TGBlockDiagonal(bands, row % size * (size + 1), row / size);
  PetscCall(VecRestoreArrayWrite(diagonal, &values));
  if (bands->scale) PetscCall(VecPointwiseMult(diagonal, diagonal, bands->scale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatDestroy_Blocks(Mat matrix)
{
  TGBlockBands *bands;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &bands));
  PetscCall(PetscFree(bands->chain.values));
  PetscCall(PetscFree(bands->incoming));
  PetscCall(VecDestroy(&bands->scale));
  PetscCall(PetscFree(bands));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGBlockMatCreate(MPI_Comm comm, TGCenterForm form, PetscInt size, PetscInt rows, TGKernel kernel,
                                Mat *matrix)
{
  const PetscInt *ranges;
  TGBlockBands   *bands;

  PetscFunctionBegin;
  PetscCall(PetscNew(&bands));
  bands->kernel = kernel;
  PetscCall(TGBlockChainCreate(form, size, rows, &bands->chain));
  PetscCall(PetscCalloc1(2 * size * size, &bands->incoming));
  PetscCall(MatCreateShell(comm, rows * size, rows * size, PETSC_DETERMINE, PETSC_DETERMINE, bands, matrix));
  PetscCall(MatSetBlockSize(*matrix, size));
  PetscCall(MatShellSetManageScalingShifts(*matrix)); /* the solve would miss them */
  PetscCall(MatShellSetOperation(*matrix, MATOP_MULT, (TGMatOperation)MatMult_Blocks));
  PetscCall(MatShellSetOperation(*matrix, MATOP_MULT_TRANSPOSE, (TGMatOperation)MatMultTranspose_Blocks));
  PetscCall(MatShellSetOperation(*matrix, MATOP_GET_DIAGONAL, (TGMatOperation)MatGetDiagonal_Blocks));
  PetscCall(MatShellSetOperation(*matrix, MATOP_DESTROY, (TGMatOperation)MatDestroy_Blocks));
  PetscCall(MatGetOwnershipRanges(*matrix, &ranges));
  PetscCall(TGNeighboursFind(PetscObjectComm((PetscObject)*matrix), ranges, &bands->neighbours));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGBlockMatGetBands(Mat matrix, TGBlockBands **bands)
{
  TGMatOperation destroy = NULL;
  PetscBool      is_shell;

  PetscFunctionBegin;
  *bands = NULL;
  PetscCall(PetscObjectTypeCompare((PetscObject)matrix, MATSHELL, &is_shell));
  if (is_shell) PetscCall(MatShellGetOperation(matrix, MATOP_DESTROY, &destroy));
  if (destroy == (TGMatOperation)MatDestroy_Blocks) PetscCall(MatShellGetContext(matrix, bands));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGBlockMatAssemble(Mat matrix)
{
  TGBlockBands *bands;
  PetscReal    *outgoing;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &bands));
  const PetscInt count = 2 * bands->chain.size * bands->chain.size;
  PetscCall(PetscMalloc1(count, &outgoing));
  for (PetscInt e = 0; e < count; e++) outgoing[e] = TGBlockFace(bands, TG_ABOVE, e, bands->chain.rows - 1);
  PetscCall(TGPassForward(bands->neighbours, (PetscMPIInt)count, outgoing, bands->incoming));
  PetscCall(PetscFree(outgoing));
  PetscCall(PetscObjectStateIncrease((PetscObject)matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveInPlace(const TGBlockBands *bands, const TGBlockChain *chain, Vec x, PetscBool *singular)
{
  PetscReal *values;

  PetscFunctionBegin;
  PetscCall(VecGetArray(x, &values));
  TGBlockChainSetRHS(chain, values);
  PetscCall(TGBlockChainSolve(bands->neighbours.comm, bands->kernel, chain, singular));
  TGBlockChainGetRHS(chain, values);
  PetscCall(VecRestoreArray(x, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGBlockMatSolve(Mat matrix, Vec rhs, Vec x, PetscBool *singular)
{
  TGBlockBands *bands;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &bands));
  PetscCall(bands->scale ? VecPointwiseDivide(x, rhs, bands->scale) : VecCopy(rhs, x));
  PetscCall(SolveInPlace(bands, &bands->chain, x, singular));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt Transposed(PetscInt size, PetscInt entry) { return entry % size * size + entry / size; }

/* The sums of the transpose's columns are not at hand, so this solve forms the diagonal. */
PetscErrorCode TGBlockMatSolveTranspose(Mat matrix, Vec rhs, Vec x, PetscBool *singular)
{
  TGBlockBands *bands;
  TGBlockChain  transpose;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &bands));
  const PetscInt size = bands->chain.size, rows = bands->chain.rows;
  PetscCall(TGBlockChainCreate(TG_CENTER_DIAGONAL, size, rows, &transpose));
  for (PetscInt e = 0; e < size * size; e++) {
    const PetscInt other = Transposed(size, e);

    PetscCall(PetscArraycpy(TGBand(&transpose, TG_ABOVE, e), TGBand(&bands->chain, TG_BELOW, other), rows));
    PetscCall(PetscArraycpy(TGBand(&transpose, TG_BELOW, e), TGBand(&bands->chain, TG_ABOVE, other), rows));
    for (PetscInt i = 0; i < rows; i++) TGBand(&transpose, TG_CENTER, e)[i] = TGBlockDiagonal(bands, other, i);
  }
  PetscCall(VecCopy(rhs, x));
  PetscCall(SolveInPlace(bands, &transpose, x, singular));
  PetscCall(PetscFree(transpose.values));
  if (bands->scale) PetscCall(VecPointwiseDivide(x, x, bands->scale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGBlockMatCopyEntries(Mat matrix, PetscBool symmetric, Mat assembled)
{
  TGBlockBands *bands;
  PetscInt      first, end, total;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &bands));
  PetscCall(MatGetOwnershipRange(matrix, &first, &end));
  PetscCall(MatGetSize(matrix, &total, NULL));
  const PetscInt size = bands->chain.size;
  for (PetscInt row = first; row < end; row++) {
    const PetscInt i = (row - first) / size, j = row % size;

    for (PetscInt k = 0, e = j * size; k < size; k++, e++) {
      const PetscInt column = row - j + k, other = Transposed(size, e);
      const PetscInt columns[3] = {column - size, column, column + size < total ? column + size : -1};
      PetscReal      values[3]  = {TGBlockFace(bands, TG_BELOW, e, i - 1), TGBlockDiagonal(bands, e, i),
                                   TGBlockFace(bands, TG_ABOVE, e, i)};

      if (symmetric) {
        values[0] = (values[0] + TGBlockFace(bands, TG_ABOVE, other, i - 1)) / 2;
        values[1] = (values[1] + TGBlockDiagonal(bands, other, i)) / 2;
        values[2] = (values[2] + TGBlockFace(bands, TG_BELOW, other, i)) / 2;
      }
      PetscCall(MatSetValues(assembled, 1, &row, 3, columns, values, INSERT_VALUES));
    }
  }
  PetscCall(MatAssemblyBegin(assembled, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(assembled, MAT_FINAL_ASSEMBLY));
  if (bands->scale) PetscCall(MatDiagonalScale(assembled, bands->scale, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}
