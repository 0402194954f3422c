/* The tridiagonal PC against LAPACK, on seeded random systems. */
/* ranks: 1 3 */
#include <petscksp.h>

#include "base/lapack.h"
#include "check.h"
#include "tridiagonal/matrix.h"

enum { MAX_ROWS = 20000 };

typedef enum { M_MATRIX, UNSYMMETRIC, BADLY_SCALED, INDEFINITE, OSCILLATORY, WITH_GAPS, KIND_COUNT } Kind;

typedef struct {
  int    rows;
  double below[MAX_ROWS], diagonal[MAX_ROWS], above[MAX_ROWS], rhs[MAX_ROWS]; /* below[i] is in row i + 1 */
} System;

static void MakeSystem(Random *random, Kind kind, int rows, System *system)
{
  system->rows = rows;
  for (int i = 0; i < rows; i++) {
    const double low = kind == M_MATRIX || kind == OSCILLATORY ? 0.99 : -1;
    const bool   gap = i == rows - 1 || (kind == WITH_GAPS && RandomBelow(random, 4) == 0);

    system->below[i] = gap ? 0 : -RandomBetween(random, low, 1);
    system->above[i] = i == rows - 1 ? 0 : -RandomBetween(random, low, 1);
    system->rhs[i]   = RandomBetween(random, -1, 1);
    system->diagonal[i] =
        fabs(system->below[i]) + (i ? fabs(system->above[i - 1]) : 0) + RandomBetween(random, 0, 0.01);
    if (kind == OSCILLATORY) system->diagonal[i] -= 0.006;
    if (kind == INDEFINITE) system->diagonal[i] = i % 7 == 3 ? 0 : RandomBetween(random, -1, 1);
  }
  for (int i = 0; kind == BADLY_SCALED && i < rows; i++) {
    const double scale = pow(10, RandomBetween(random, -3, 3));

    system->diagonal[i] *= scale;
    system->above[i] *= scale;
    system->rhs[i] *= scale;
    if (i) system->below[i - 1] *= scale;
  }
}

/* Uneven, and often with an empty rank. */
static PetscInt LocalRows(Random *random, int rows)
{
  int size, rank, own = 0;

  MPI_Comm_size(PETSC_COMM_WORLD, &size);
  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  for (int other = 0; other < size; other++) {
    const int taken = other == size - 1 ? rows : (RandomBelow(random, 5) ? RandomBelow(random, rows + 1) : 0);

    if (other == rank) own = taken;
    rows -= taken;
  }
  return own;
}

static PetscErrorCode CreateMatrix(const System *system, PetscInt local, TGKernel kernel, Mat *matrix)
{
  TGBands *bands;
  PetscInt first;

  PetscFunctionBeginUser;
  PetscCall(TGMatCreate(PETSC_COMM_WORLD, local, kernel, matrix));
  PetscCall(TGMatGetBands(*matrix, &bands));
  PetscCall(MatGetOwnershipRange(*matrix, &first, NULL));
  for (PetscInt i = 0, row = first; i < local; i++, row++) {
    bands->chain.above[i]  = system->above[row];
    bands->chain.below[i]  = system->below[row];
    bands->chain.center[i] = system->diagonal[row] + system->below[row] + (row ? system->above[row - 1] : 0);
  }
  PetscCall(TGMatAssemble(*matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateAIJ(const System *system, Mat layout, Mat *matrix)
{
  PetscInt first, end;

  PetscFunctionBeginUser;
  PetscCall(TGMatCreateAIJ(layout, matrix));
  PetscCall(MatGetOwnershipRange(layout, &first, &end));
  for (PetscInt i = first; i < end; i++) {
    PetscCall(MatSetValue(*matrix, i, i, system->diagonal[i], INSERT_VALUES));
    if (system->above[i] != 0) PetscCall(MatSetValue(*matrix, i, i + 1, system->above[i], INSERT_VALUES));
    if (i && system->below[i - 1] != 0) PetscCall(MatSetValue(*matrix, i, i - 1, system->below[i - 1], INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSolver(Mat matrix, TGKernel kernel, KSP *ksp)
{
  PC pc;

  PetscFunctionBeginUser;
  PetscCall(KSPCreate(PETSC_COMM_WORLD, ksp));
  PetscCall(KSPSetType(*ksp, KSPPREONLY));
  PetscCall(KSPGetPC(*ksp, &pc));
  PetscCall(PCSetType(pc, TG_PC_TRIDIAGONAL));
  PetscCall(TGTridiagonalSetKernel(pc, kernel));
  PetscCall(KSPSetOperators(*ksp, matrix, matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The solution is LAPACK's, and leaves a residual at round-off. */
static PetscErrorCode CompareWithLapack(const System *system, Mat matrix, TGKernel kernel, bool transpose)
{
  static System      reference;
  const PetscBLASInt one = 1, rows = system->rows;
  PetscBLASInt       info;
  KSP                ksp;
  Vec                rhs, x, product;
  PetscInt           first, end;
  const PetscReal   *values;
  PetscReal          size, residual, largest = 0;

  PetscFunctionBeginUser;
  reference.rows = system->rows;
  PetscCall(PetscArraycpy(reference.below, transpose ? system->above : system->below, system->rows));
  PetscCall(PetscArraycpy(reference.above, transpose ? system->below : system->above, system->rows));
  PetscCall(PetscArraycpy(reference.diagonal, system->diagonal, system->rows));
  PetscCall(PetscArraycpy(reference.rhs, system->rhs, system->rows));
  LAPACKgtsv_(&rows, &one, reference.below, reference.diagonal, reference.above, reference.rhs, &rows, &info);
  Check(info == 0, "LAPACK found the system singular");

  PetscCall(MatCreateVecs(matrix, &x, &rhs));
  PetscCall(VecDuplicate(x, &product));
  PetscCall(VecGetOwnershipRange(rhs, &first, &end));
  for (PetscInt i = first; i < end; i++) PetscCall(VecSetValue(rhs, i, system->rhs[i], INSERT_VALUES));
  PetscCall(VecAssemblyBegin(rhs));
  PetscCall(VecAssemblyEnd(rhs));
  PetscCall(CreateSolver(matrix, kernel, &ksp));
  PetscCall((transpose ? KSPSolveTranspose : KSPSolve)(ksp, rhs, x));
  PetscCall(VecNorm(x, NORM_INFINITY, &size));
  PetscCall(VecGetArrayRead(x, &values));
  for (PetscInt i = first; i < end; i++) CheckClose(values[i - first], reference.rhs[i], 1e-9 * size);
  PetscCall(VecRestoreArrayRead(x, &values));

  PetscCall((transpose ? MatMultTranspose : MatMult)(matrix, x, product));
  PetscCall(VecAXPY(product, -1, rhs));
  PetscCall(VecNorm(product, NORM_INFINITY, &residual));
  for (int i = 0; i < system->rows; i++) largest = fmax(largest, fabs(system->diagonal[i]) + fabs(system->above[i]));
  Check(residual <= 2e-14 * largest * size, "%d rows: residual %g for a solution of size %g", system->rows, residual,
        size);
  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&rhs));
  PetscCall(VecDestroy(&product));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestSize(Random *random, int rows, Kind kind, TGKernel kernel)
{
  static System system;
  const bool    transpose = RandomBelow(random, 4) == 0;
  Mat           own, assembled;

  PetscFunctionBeginUser;
  MakeSystem(random, kind, rows, &system);
  PetscCall(CreateMatrix(&system, LocalRows(random, rows), kernel, &own));
  PetscCall(CreateAIJ(&system, own, &assembled));
  if (kind != BADLY_SCALED) PetscCall(CompareWithLapack(&system, own, kernel, transpose));
  PetscCall(CompareWithLapack(&system, assembled, kernel, transpose));
  PetscCall(MatDestroy(&own));
  PetscCall(MatDestroy(&assembled));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* -x'' + 1e-18 x = 1e-18 with no flux at the ends has x = 1, though its diagonal rounds to that of a singular matrix.
 */
static PetscErrorCode TestTinyExcess(double excess, KSPConvergedReason expected)
{
  const PetscInt     rows = 5000;
  Mat                matrix;
  TGBands           *bands;
  KSP                ksp;
  Vec                rhs, x;
  PetscReal          error;
  KSPConvergedReason reason;

  PetscFunctionBeginUser;
  PetscCall(TGMatCreate(PETSC_COMM_WORLD, rows, TGKernelBest(), &matrix));
  PetscCall(TGMatGetBands(matrix, &bands));
  for (PetscInt i = 0; i < rows; i++) {
    bands->chain.center[i] = excess;
    bands->chain.above[i] = bands->chain.below[i] = i == rows - 1 && bands->neighbours.after == MPI_PROC_NULL ? 0 : -1;
  }
  PetscCall(TGMatAssemble(matrix));
  PetscCall(MatCreateVecs(matrix, &x, &rhs));
  PetscCall(VecSet(rhs, 1e-18));
  PetscCall(CreateSolver(matrix, TG_KERNEL_AUTO, &ksp));
  PetscCall(KSPSolve(ksp, rhs, x));
  PetscCall(KSPGetConvergedReason(ksp, &reason));
  Check(reason == expected, "the reason is %s", KSPConvergedReasons[reason]);
  if (reason > 0) {
    PetscCall(VecShift(x, -1));
    PetscCall(VecNorm(x, NORM_INFINITY, &error));
    CheckClose(error, 0, 1e-13);
  }
  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&rhs));
  PetscCall(MatDestroy(&matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRefusal(MatType type, PetscInt column, PetscErrorCode expected)
{
  Mat matrix;
  KSP ksp;

  PetscFunctionBeginUser;
  PetscCall(MatCreate(PETSC_COMM_WORLD, &matrix));
  PetscCall(MatSetSizes(matrix, PETSC_DECIDE, PETSC_DECIDE, 12, 12));
  PetscCall(MatSetType(matrix, type));
  PetscCall(MatSetUp(matrix));
  for (PetscInt i = 0; i < 12; i++) PetscCall(MatSetValue(matrix, i, i, 4, INSERT_VALUES));
  PetscCall(MatSetValue(matrix, 0, column, 1, INSERT_VALUES));
  PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(CreateSolver(matrix, TG_KERNEL_AUTO, &ksp));
  CheckRefused(KSPSetUp(ksp), expected);
  PetscCall(KSPDestroy(&ksp));
  PetscCall(MatDestroy(&matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Random random = {2026};

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TGTridiagonalRegister());
  for (TGKernel kernel = TG_KERNEL_PORTABLE; kernel <= TGKernelBest(); kernel++) {
    for (Kind kind = 0; kind < KIND_COUNT; kind++) {
      const int large[] = {TG_TILE_SIZE, TG_TILE_SIZE + 1, TG_TILE_SIZE + 2, 1500, MAX_ROWS};

      for (int rows = 1; rows <= 4 * TG_BLOCK_ROWS + 3; rows++) {
        if (kernel == TGKernelBest() || rows % KIND_COUNT == (int)kind)
          PetscCall(TestSize(&random, rows, kind, kernel));
      }
      for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(large); i++)
        PetscCall(TestSize(&random, large[i], kind, kernel));
    }
  }
  PetscCall(TestTinyExcess(1e-18, KSP_CONVERGED_ITS));
  PetscCall(TestTinyExcess(0, KSP_DIVERGED_PC_FAILED));
  PetscCall(TestRefusal(MATAIJ, 2, PETSC_ERR_ARG_WRONG));
  PetscCall(TestRefusal(MATAIJ, 11, PETSC_ERR_ARG_WRONG));
  PetscCall(TestRefusal(MATDENSE, 1, PETSC_ERR_SUP));
  PetscCall(PetscFinalize());
  return 0;
}
