/* For -pc_type mg, each coarser level keeps every second row, and the last. So any size will do, and a row stays on its
   rank. Interpolation is linear in x, and not in the index as a DMDA's is, which would be far off where the mesh is
   graded. The coarse operators are Galerkin products, so they stay tridiagonal. */
#include "methods/twogrid/preconditioner.h"

#include <tg/tridiagonal.h>

#include "base/parallel.h"

/* Unless -pc_mg_levels is given, levels are added until the coarsest has no more rows than this. */
enum { COARSEST_ROWS = 32 };

typedef struct {
  PetscInt rows;
  TGRange  owned;
  TGIndex  stride, last_node;
} Level;

/* The first coarse row at or after a fine one. */
static TGIndex CoarseRow(const Level *fine, TGIndex row) { return row == fine->rows ? row / 2 + 1 : (row + 1) / 2; }

static Level Coarsen(const Level *fine)
{
  return (Level){(PetscInt)CoarseRow(fine, fine->rows),
                 {CoarseRow(fine, fine->owned.first), CoarseRow(fine, fine->owned.end)},
                 PetscMin(2 * fine->stride, fine->last_node),
                 fine->last_node};
}

/* How far a row's node is from that of the row before to that of the row after. */
static PetscErrorCode GetFraction(const TGGrid *grid, const Level *level, PetscInt row, PetscReal *fraction)
{
  PetscReal index[TG_VECTOR_PAD] = {0}, x[TG_VECTOR_PAD], left[TG_VECTOR_PAD], right[TG_VECTOR_PAD];
  TGPoint   points[3];

  PetscFunctionBegin;
  for (int i = 0; i < 3; i++) index[i] = (PetscReal)PetscMin((row - 1 + i) * level->stride, level->last_node);
  PetscCall(TGGridLocate(grid, 3, (TGNodes){index, x, left, right}));
  for (int i = 0; i < 3; i++) points[i] = (TGPoint){x[i], left[i], right[i]};
  *fraction = TGPointFraction(points[0], points[2], points[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateInterpolation(MPI_Comm comm, const TGGrid *grid, const Level *fine, Mat *interpolation)
{
  const Level    coarse  = Coarsen(fine);
  const PetscInt columns = (PetscInt)(coarse.owned.end - coarse.owned.first);

  PetscFunctionBegin;
  PetscCall(MatCreateAIJ(comm, (PetscInt)(fine->owned.end - fine->owned.first), columns, fine->rows, coarse.rows,
                         PetscMin(2, columns), NULL, PetscMin(columns > 0 ? 1 : 2, coarse.rows - columns), NULL,
                         interpolation));
  for (PetscInt row = (PetscInt)fine->owned.first; row < fine->owned.end; row++) {
    const PetscInt after    = (PetscInt)CoarseRow(fine, row);
    PetscReal      fraction = 1;

    if (row % 2 == 1 && row + 1 < fine->rows) {
      PetscCall(GetFraction(grid, fine, row, &fraction));
      PetscCall(MatSetValue(*interpolation, row, after - 1, 1 - fraction, INSERT_VALUES));
    }
    PetscCall(MatSetValue(*interpolation, row, after, fraction, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(*interpolation, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*interpolation, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each function is interpolated alike. */
static PetscErrorCode Repeat(PetscInt size, Mat *interpolation)
{
  Mat repeated;

  PetscFunctionBegin;
  PetscCall(MatCreateMAIJ(*interpolation, size, &repeated));
  PetscCall(MatDestroy(interpolation));
  PetscCall(MatConvert(repeated, MATAIJ, MAT_INITIAL_MATRIX, interpolation));
  PetscCall(MatDestroy(&repeated));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt CountLevels(Level level)
{
  PetscInt count = 1;

  for (; level.rows > COARSEST_ROWS; count++) level = Coarsen(&level);
  return count;
}

static PetscErrorCode SetMultigrid(PC pc, PetscInt count, const TGGrid *grid, PetscInt size, Level level)
{
  PetscFunctionBegin;
  PetscCall(PetscInfo(pc, "Multigrid has %" PetscInt_FMT " levels, with interpolation in x\n", count));
  PetscCall(PCSetType(pc, PCMG));
  PetscCall(PCMGSetLevels(pc, count, NULL));
  PetscCall(PCMGSetGalerkin(pc, PC_MG_GALERKIN_BOTH));
  PetscCall(PCSetUseAmat(pc, PETSC_FALSE)); /* tg's own matrix has no entries to multiply */
  for (PetscInt finer = count - 1; finer > 0; finer--) {
    Mat interpolation;

    PetscCall(CreateInterpolation(PetscObjectComm((PetscObject)pc), grid, &level, &interpolation));
    if (size > 1) PetscCall(Repeat(size, &interpolation));
    PetscCall(PCMGSetInterpolation(pc, finer, interpolation));
    PetscCall(MatDestroy(&interpolation));
    level = Coarsen(&level);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSetPreconditioner(PC pc, const TGLinearChoice *choice, const TGGrid *grid, TGIndex stride, Mat matrix)
{
  PetscInt rows, first, end, size;

  PetscFunctionBegin;
  if (!choice->is_multigrid) {
    PetscCall(PCSetType(pc, TG_PC_TRIDIAGONAL));
    PetscCall(TGTridiagonalSetKernel(pc, grid->rule.kernel));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(MatGetSize(matrix, &rows, NULL));
  PetscCall(MatGetOwnershipRange(matrix, &first, &end));
  PetscCall(MatGetBlockSize(matrix, &size));
  const Level finest = {rows / size, {first / size, end / size}, stride, (rows / size - 1) * stride};
  PetscCall(
      SetMultigrid(pc, choice->multigrid_levels ? choice->multigrid_levels : CountLevels(finest), grid, size, finest));
  PetscFunctionReturn(PETSC_SUCCESS);
}
