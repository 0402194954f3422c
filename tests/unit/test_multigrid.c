/* The transfers of -pc_type mg reproduce x on a graded mesh, for any count of rows and of ranks. */
/* ranks: 1 3 */
#include "check.h"
#include "mesh/mesh.h"
#include "methods/twogrid/preconditioner.h"
#include "tridiagonal/matrix.h"

enum { LEVELS = 6 };

static PetscErrorCode SetToX(const TGGrid *grid, TGIndex stride, Vec vector)
{
  PetscReal index[TG_VECTOR_PAD] = {0}, x[TG_VECTOR_PAD], left[TG_VECTOR_PAD], right[TG_VECTOR_PAD], *values;
  PetscInt  first, end;

  PetscFunctionBeginUser;
  PetscCall(VecGetOwnershipRange(vector, &first, &end));
  PetscCall(VecGetArrayWrite(vector, &values));
  for (PetscInt row = first; row < end; row++) {
    index[0] = (PetscReal)PetscMin(row * stride, grid->n);
    PetscCall(TGGridLocate(grid, 1, (TGNodes){index, x, left, right}));
    values[row - first] = x[0];
  }
  PetscCall(VecRestoreArrayWrite(vector, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckTransfer(const TGGrid *grid, TGIndex stride, Mat interpolation)
{
  Vec       coarse, fine;
  PetscReal miss;

  PetscFunctionBeginUser;
  PetscCall(MatCreateVecs(interpolation, &coarse, &fine));
  PetscCall(SetToX(grid, 2 * stride, coarse));
  PetscCall(SetToX(grid, stride, fine));
  PetscCall(VecScale(fine, -1));
  PetscCall(MatMultAdd(interpolation, coarse, fine, fine));
  PetscCall(VecNorm(fine, NORM_INFINITY, &miss));
  Check(miss < 1e-15, "n = %d, stride %d: x is missed by %g", (int)grid->n, (int)stride, miss);
  PetscCall(VecDestroy(&coarse));
  PetscCall(VecDestroy(&fine));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestSize(const TGMeshRule *rule, TGIndex n)
{
  const TGGrid grid = TGGridMake(rule, n);
  PetscMPIInt  rank, size;
  Mat          matrix, interpolation;
  PC           pc;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  const TGRange owned = TGShare(n + 1, size, rank);
  PetscCall(TGMatCreate(PETSC_COMM_WORLD, (PetscInt)(owned.end - owned.first), rule->kernel, &matrix));
  PetscCall(PCCreate(PETSC_COMM_WORLD, &pc));
  PetscCall(TGSetPreconditioner(pc, &(TGLinearChoice){.is_multigrid = PETSC_TRUE, .multigrid_levels = LEVELS}, &grid, 1,
                                matrix));
  for (PetscInt level = LEVELS - 1; level > 0; level--) {
    PetscCall(PCMGGetInterpolation(pc, level, &interpolation));
    PetscCall(CheckTransfer(&grid, (TGIndex)1 << (LEVELS - 1 - level), interpolation));
  }
  PetscCall(PCDestroy(&pc));
  PetscCall(MatDestroy(&matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const TGLayer layers[] = {{.place = 0, .side = TG_SIDE_RIGHT, .width = 1e-3},
                            {.place = 1, .side = TG_SIDE_LEFT, .width = 1e-3}};
  TGMeshRule    rule     = {.a = 0, .b = 1, .kernel = TG_KERNEL_PORTABLE};
  TGMesh        mesh;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TGMeshCreate(PETSC_COMM_WORLD, &mesh));
  PetscCall(TGMeshCompleteRule(mesh, TG_MESH_BAKHVALOV, 2, layers, &rule));
  for (TGIndex n = 2; n < 100; n += 1 + n / 4) PetscCall(TestSize(&rule, n));
  PetscCall(TGMeshDestroy(&mesh));
  PetscCall(PetscFinalize());
  return 0;
}
