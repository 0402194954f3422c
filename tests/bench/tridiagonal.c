/* Set-up plus solve of the tridiagonal PC, on tg's matrix and on an AIJ one, beside LAPACK's dgtsv. Prints the best
   seconds of each, and the largest difference between their solutions. */
#include <math.h>
#include <petscksp.h>
#include <tg.h>

#include "base/lapack.h"
#include "base/memory.h"
#include "tridiagonal/matrix.h"

enum { ROWS = 1 << 24, REPEATS = 5 };

static void Fill(const TGChain *chain, PetscReal rhs[])
{
  for (PetscInt i = 0; i < ROWS; i++) {
    chain->center[i] = 1e-3 * (2 + sin((double)i));
    chain->above[i]  = i + 1 < ROWS ? -1 - 1e-3 * (double)(i % 7) : 0;
    chain->below[i]  = i + 1 < ROWS ? -1 - 1e-3 * (double)(i % 5) : 0;
    rhs[i]           = 1e-3 * cos((double)i);
  }
}

/* dgtsv overwrites its matrix. Making it again is not timed. */
static PetscErrorCode TimeLapack(const TGChain *chain, const PetscReal rhs[], PetscReal x[], double *best)
{
  const PetscBLASInt rows = ROWS, one = 1;
  PetscReal         *bands;
  PetscBLASInt       info;

  PetscFunctionBeginUser;
  PetscCall(TGAllocateReals((TGIndex)3 * (ROWS + 72), &bands));
  PetscReal *below = bands, *diagonal = below + ROWS + 72, *above = diagonal + ROWS + 72;
  *best = INFINITY;
  for (int repeat = 0; repeat < REPEATS; repeat++) {
    for (PetscInt i = 0; i < ROWS; i++) {
      below[i]    = chain->below[i];
      above[i]    = chain->above[i];
      diagonal[i] = chain->center[i] - below[i] - (i ? above[i - 1] : 0);
      x[i]        = rhs[i];
    }
    const double began = MPI_Wtime();
    LAPACKgtsv_(&rows, &one, below, diagonal, above, x, &rows, &info);
    *best = fmin(*best, MPI_Wtime() - began);
  }
  PetscCall(PetscFree(bands));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TimePC(Mat matrix, Vec rhs, Vec expected, double *best, PetscReal *difference)
{
  Vec       x;
  PetscReal size;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(rhs, &x));
  *best = INFINITY;
  for (int repeat = 0; repeat < REPEATS; repeat++) {
    const double began = MPI_Wtime();
    PC           pc;

    PetscCall(PCCreate(PETSC_COMM_SELF, &pc));
    PetscCall(PCSetType(pc, TG_PC_TRIDIAGONAL));
    PetscCall(PCSetFromOptions(pc));
    PetscCall(PCSetOperators(pc, matrix, matrix));
    PetscCall(PCSetUp(pc));
    PetscCall(PCApply(pc, rhs, x));
    *best = fmin(*best, MPI_Wtime() - began);
    PetscCall(PCDestroy(&pc));
  }
  PetscCall(VecAXPY(x, -1, expected));
  PetscCall(VecNorm(x, NORM_INFINITY, &size));
  *difference = fmax(*difference, size);
  PetscCall(VecDestroy(&x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Mat        matrix, assembled;
  TGBands   *bands;
  Vec        rhs, expected;
  PetscReal *values, *x, difference = 0;
  double     lapack = 0, own = 0, aij = 0;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TGTridiagonalRegister());
  PetscCall(TGMatCreate(PETSC_COMM_SELF, ROWS, TGKernelBest(), &matrix));
  PetscCall(TGMatGetBands(matrix, &bands));
  PetscCall(MatCreateVecs(matrix, &expected, &rhs));
  PetscCall(VecGetArray(rhs, &values));
  PetscCall(VecGetArray(expected, &x));
  Fill(&bands->chain, values);
  PetscCall(TimeLapack(&bands->chain, values, x, &lapack));
  PetscCall(VecRestoreArray(expected, &x));
  PetscCall(VecRestoreArray(rhs, &values));
  PetscCall(TGMatAssemble(matrix));
  PetscCall(TimePC(matrix, rhs, expected, &own, &difference));
  PetscCall(TGMatCreateAIJ(matrix, &assembled));
  PetscCall(TGMatCopyEntries(matrix, PETSC_FALSE, assembled));
  PetscCall(TimePC(assembled, rhs, expected, &aij, &difference));
  PetscCall(PetscPrintf(PETSC_COMM_SELF, "{\"lapack\": %.6e, \"own\": %.6e, \"aij\": %.6e, \"difference\": %.3e}\n",
                        lapack, own, aij, difference));
  PetscCall(MatDestroy(&assembled));
  PetscCall(MatDestroy(&matrix));
  PetscCall(VecDestroy(&rhs));
  PetscCall(VecDestroy(&expected));
  PetscCall(PetscFinalize());
  return 0;
}
