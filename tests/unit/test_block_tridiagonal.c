/* The tridiagonal PC on matrices of blocks, against LAPACK's dense solver. */
/* ranks: 1 3 */
#include <petscksp.h>

#include "base/lapack.h"
#include "check.h"
#include "tridiagonal/blocks/matrix.h"

typedef enum { DOMINANT, ZERO_DIAGONAL, INDEFINITE, BADLY_SCALED, KIND_COUNT } Kind;

/* Every rank holds all of it, by columns. */
typedef struct {
  PetscInt   size, total;
  PetscReal *entries, *rhs;
} Dense;

static bool IsInBands(PetscInt size, PetscInt row, PetscInt column)
{
  return PetscAbsInt(row / size - column / size) <= 1;
}

/* With a zero diagonal, each block is dominant once its rows are rotated. */
static void Fill(Random *random, Kind kind, Dense dense)
{
  const PetscInt size = dense.size;

  for (PetscInt row = 0; row < dense.total; row++) {
    const PetscReal scale = kind == BADLY_SCALED ? pow(10, RandomBetween(random, -12, 12)) : 1;
    const PetscInt  large = kind == ZERO_DIAGONAL ? row - row % size + (row + 1) % size : row;

    for (PetscInt column = 0; column < dense.total; column++) {
      PetscReal value = IsInBands(size, row, column) ? RandomBetween(random, -1, 1) : 0;

      if (kind == ZERO_DIAGONAL && column == row) value = 0;
      if (kind != INDEFINITE && column == large) value = 2.5 * (PetscReal)size;
      dense.entries[column * dense.total + row] = scale * value;
    }
    dense.rhs[row] = scale * RandomBetween(random, -1, 1);
  }
}

/* The ranks' shares are random, and may be empty. */
static PetscErrorCode CreateMatrix(Random *random, Dense dense, MatType type, Mat *matrix)
{
  PetscMPIInt rank, ranks;
  PetscInt    first = 0, end = 0;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  for (PetscInt other = 0, taken = 0; other < ranks; other++) {
    const PetscInt left = (dense.total - taken) / dense.size;

    if (other == rank) first = taken;
    taken += dense.size * (other + 1 == ranks ? left : RandomBelow(random, (int)left + 1));
    if (other == rank) end = taken;
  }
  PetscCall(MatCreate(PETSC_COMM_WORLD, matrix));
  PetscCall(MatSetSizes(*matrix, end - first, end - first, dense.total, dense.total));
  PetscCall(MatSetBlockSize(*matrix, dense.size));
  PetscCall(MatSetType(*matrix, type));
  PetscCall(MatSetUp(*matrix));
  for (PetscInt row = first; row < end; row++) {
    for (PetscInt column = 0; column < dense.total; column++) {
      const PetscReal value = dense.entries[column * dense.total + row];

      if (value != 0) PetscCall(MatSetValue(*matrix, row, column, value, INSERT_VALUES));
    }
  }
  PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveByPC(Mat matrix, TGKernel kernel, bool transpose, Vec rhs, Vec x, KSPConvergedReason *reason)
{
  KSP ksp;
  PC  pc;

  PetscFunctionBeginUser;
  PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, TG_PC_TRIDIAGONAL));
  PetscCall(TGTridiagonalSetKernel(pc, kernel));
  PetscCall(KSPSetOperators(ksp, matrix, matrix));
  const PetscErrorCode error = (transpose ? KSPSolveTranspose : KSPSolve)(ksp, rhs, x);
  PetscCall(KSPGetConvergedReason(ksp, reason));
  PetscCall(KSPDestroy(&ksp));
  PetscFunctionReturn(error);
}

/* Leaves x in the rhs. Unless it is transposed, each row is scaled first. */
static PetscErrorCode SolveByLAPACK(Dense dense, bool transpose)
{
  const PetscBLASInt total = (PetscBLASInt)dense.total, one = 1;
  PetscBLASInt       info, *pivots;

  PetscFunctionBeginUser;
  for (PetscInt row = 0; row < total && !transpose; row++) {
    PetscReal sum = 0;

    for (PetscInt column = 0; column < total; column++) sum += fabs(dense.entries[column * total + row]);
    for (PetscInt column = 0; column < total; column++) dense.entries[column * total + row] /= sum;
    dense.rhs[row] /= sum;
  }
  PetscCall(PetscMalloc1(total, &pivots));
  LAPACKgetrf_(&total, &total, dense.entries, &total, pivots, &info);
  Check(info == 0, "the matrix is singular");
  LAPACKgetrs_(transpose ? "T" : "N", &total, &one, dense.entries, &total, pivots, dense.rhs, &total, &info);
  PetscCall(PetscFree(pivots));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRandom(Random *random, int trial)
{
  const Kind         kind    = (Kind)(trial % KIND_COUNT);
  const bool         is_long = trial % 25 == 0, transpose = kind != BADLY_SCALED && RandomBelow(random, 2);
  const PetscInt     size  = is_long ? 2 : 1 + RandomBelow(random, 5);
  Dense              dense = {size, size * (is_long ? 512 + trial / 25 : 1 + RandomBelow(random, 40)), NULL, NULL};
  KSPConvergedReason reason;
  PetscInt           first, end;
  PetscReal          largest, *values;
  Mat                matrix;
  Vec                x, rhs;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(dense.total * dense.total, &dense.entries, dense.total, &dense.rhs));
  Fill(random, kind, dense);
  PetscCall(CreateMatrix(random, dense, RandomBelow(random, 2) ? MATAIJ : MATBAIJ, &matrix));
  PetscCall(MatCreateVecs(matrix, &x, &rhs));
  PetscCall(VecGetOwnershipRange(x, &first, &end));
  PetscCall(VecGetArray(rhs, &values));
  PetscCall(PetscArraycpy(values, dense.rhs + first, end - first));
  PetscCall(VecRestoreArray(rhs, &values));
  PetscCall(SolveByPC(matrix, (TGKernel)(1 + RandomBelow(random, TGKernelBest())), transpose, rhs, x, &reason));
  Check(reason > 0, "trial %d diverged", trial);
  PetscCall(SolveByLAPACK(dense, transpose));
  PetscCall(VecNorm(x, NORM_INFINITY, &largest));
  PetscCall(VecGetArray(x, &values));
  for (PetscInt row = first; row < end; row++)
    Check(fabs(values[row - first] - dense.rhs[row]) <= (kind == INDEFINITE ? 1e-9 : 1e-13) * largest,
          "trial %d differs by %g of %g", trial, values[row - first] - dense.rhs[row], largest);
  PetscCall(VecRestoreArray(x, &values));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&rhs));
  PetscCall(MatDestroy(&matrix));
  PetscCall(PetscFree2(dense.entries, dense.rhs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sums of columns that are 1e-20 of the diagonal. With no flux through the ends they alone fix x, which is constant. */
static PetscErrorCode TestTinySums(PetscInt size, PetscInt rows)
{
  KSPConvergedReason reason;
  PetscMPIInt        rank, ranks;
  TGBlockBands      *bands;
  PetscReal          miss;
  Mat                matrix;
  Vec                x, rhs;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  PetscCall(TGBlockMatCreate(PETSC_COMM_WORLD, TG_CENTER_EXCESS, size, rows, TGKernelBest(), &matrix));
  PetscCall(TGBlockMatGetBands(matrix, &bands));
  for (PetscInt i = 0; i < rows; i++) {
    for (PetscInt e = 0; e < size * size; e++) {
      const bool is_diagonal = e % (size + 1) == 0, is_last = rank + 1 == ranks && i + 1 == rows;

      TGBand(&bands->chain, TG_CENTER, e)[i] = 1e-20 * (is_diagonal ? (PetscReal)size : -1 / (2.0 + (PetscReal)e));
      TGBand(&bands->chain, TG_ABOVE, e)[i]  = TGBand(&bands->chain, TG_BELOW, e)[i] =
          is_diagonal && !is_last ? -1.0 - (PetscReal)((i + e) % 3) : 0;
    }
  }
  PetscCall(TGBlockMatAssemble(matrix));
  PetscCall(MatCreateVecs(matrix, &x, &rhs));
  PetscCall(VecSet(x, 1));
  PetscCall(MatMult(matrix, x, rhs));
  PetscCall(SolveByPC(matrix, TG_KERNEL_AUTO, false, rhs, x, &reason));
  PetscCall(VecShift(x, -1));
  PetscCall(VecNorm(x, NORM_INFINITY, &miss));
  CheckClose(miss, 0, 1e-10);
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&rhs));
  PetscCall(MatDestroy(&matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestFailure(Random *random, bool is_stray)
{
  enum { TOTAL = 12 };
  PetscReal          entries[TOTAL * TOTAL], unused[TOTAL];
  const Dense        dense = {2, TOTAL, entries, unused};
  KSPConvergedReason reason;
  Mat                matrix;
  Vec                x, rhs;

  PetscFunctionBeginUser;
  Fill(random, DOMINANT, dense);
  if (is_stray) entries[7 * TOTAL + 2] = 1;
  for (PetscInt column = 0; column < TOTAL && !is_stray; column++) entries[column * TOTAL + 3] = 0;
  PetscCall(CreateMatrix(random, dense, MATBAIJ, &matrix));
  PetscCall(MatCreateVecs(matrix, &x, &rhs));
  PetscCall(VecSet(rhs, 1));
  CheckRefused(SolveByPC(matrix, TG_KERNEL_AUTO, false, rhs, x, &reason),
               is_stray ? PETSC_ERR_ARG_WRONG : PETSC_SUCCESS);
  Check(is_stray || reason == KSP_DIVERGED_PC_FAILED, "a singular matrix gave reason %d", (int)reason);
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&rhs));
  PetscCall(MatDestroy(&matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Random random = {2};

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TGTridiagonalRegister());
  for (int trial = 0; trial < 52; trial++) PetscCall(TestRandom(&random, trial));
  PetscCall(TestTinySums(2, 300001));
  PetscCall(TestTinySums(3, 1500));
  PetscCall(TestFailure(&random, true));
  PetscCall(TestFailure(&random, false));
  PetscCall(PetscFinalize());
  return 0;
}
