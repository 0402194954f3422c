/* The "tridiagonal" PC. It stores no factors: each application condenses the matrix afresh. */
#include <petsc/private/pcimpl.h>
#include <tg/tridiagonal.h>

#include "tridiagonal/aij.h"
#include "tridiagonal/blocks/matrix.h"
#include "tridiagonal/matrix.h"

typedef struct {
  TGKernel    wanted, kernel;
  TGAIJSystem aij;    /* unused with tg's own matrix */
  Mat         blocks; /* a block matrix: tg's own, or a copy of the user's */
} PC_Tridiagonal;

/* Leaves `blocks` NULL for a matrix that has none. */
static PetscErrorCode SetUpBlocks(PC_Tridiagonal *data, Mat matrix)
{
  TGBlockBands *bands;
  PetscBool     is_aij, is_baij;
  PetscInt      size;

  PetscFunctionBegin;
  PetscCall(MatDestroy(&data->blocks));
  PetscCall(TGBlockMatGetBands(matrix, &bands));
  if (bands) {
    bands->kernel = data->kernel;
    PetscCall(PetscObjectReference((PetscObject)matrix));
    data->blocks = matrix;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscObjectBaseTypeCompareAny((PetscObject)matrix, &is_aij, MATSEQAIJ, MATMPIAIJ, ""));
  PetscCall(PetscObjectBaseTypeCompareAny((PetscObject)matrix, &is_baij, MATSEQBAIJ, MATMPIBAIJ, ""));
  PetscCall(MatGetBlockSize(matrix, &size));
  if (!is_baij && !(is_aij && size > 1)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGMatCheckSquare(matrix));
  PetscCall(TGBlockMatCreateCopy(matrix, data->kernel, &data->blocks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCSetUp_Tridiagonal(PC pc)
{
  PC_Tridiagonal *data = pc->data;
  TGBands        *bands;

  PetscFunctionBegin;
  pc->failedreason = PC_NOERROR;
  PetscCall(TGKernelResolve(PetscObjectComm((PetscObject)pc), data->wanted, &data->kernel));
  PetscCall(SetUpBlocks(data, pc->pmat));
  if (data->blocks) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGMatGetBands(pc->pmat, &bands));
  (bands ? &bands->condenser : &data->aij.condenser)->kernels = TG_SELECT_KERNELS(TGTileKernels, data->kernel);
  if (!bands) PetscCall(TGAIJSystemSetUp(&data->aij, pc->pmat));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyInverse(PC pc, PetscBool transpose, Vec rhs, Vec x)
{
  PC_Tridiagonal *data = pc->data;
  TGBands        *bands;
  PetscBool       singular;

  PetscFunctionBegin;
  PetscCall(TGMatGetBands(pc->pmat, &bands));
  if (data->blocks)
    PetscCall((transpose ? TGBlockMatSolveTranspose : TGBlockMatSolve)(data->blocks, rhs, x, &singular));
  else if (!bands) PetscCall(TGAIJSystemSolve(&data->aij, transpose, rhs, x, &singular));
  else PetscCall((transpose ? TGMatSolveTranspose : TGMatSolve)(pc->pmat, rhs, x, &singular));
  if (!singular) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(!pc->erroriffailure, PetscObjectComm((PetscObject)pc), PETSC_ERR_MAT_LU_ZRPVT, "The matrix is singular");
  pc->failedreason = PC_FACTOR_NUMERIC_ZEROPIVOT;
  PetscCall(VecSet(x, INFINITY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCApply_Tridiagonal(PC pc, Vec rhs, Vec x) { return ApplyInverse(pc, PETSC_FALSE, rhs, x); }

static PetscErrorCode PCApplyTranspose_Tridiagonal(PC pc, Vec rhs, Vec x)
{
  return ApplyInverse(pc, PETSC_TRUE, rhs, x);
}

static PetscErrorCode PCReset_Tridiagonal(PC pc)
{
  PC_Tridiagonal *data = pc->data;

  PetscFunctionBegin;
  PetscCall(MatDestroy(&data->blocks));
  PetscCall(TGAIJSystemReset(&data->aij));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCDestroy_Tridiagonal(PC pc)
{
  PetscFunctionBegin;
  PetscCall(PCReset_Tridiagonal(pc));
  PetscCall(PetscFree(pc->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCSetFromOptions_Tridiagonal(PC pc, TGOptionItems PetscOptionsObject)
{
  PC_Tridiagonal *data   = pc->data;
  PetscInt        choice = data->wanted;

  PetscFunctionBegin;
  PetscOptionsHeadBegin(PetscOptionsObject, "Tridiagonal options");
  PetscCall(PetscOptionsEList("-pc_tridiagonal_kernel", "Instruction set", "TGTridiagonalSetKernel", TGKernelNames,
                              TG_KERNEL_AVX512 + 1, TGKernelNames[choice], &choice, NULL));
  data->wanted = (TGKernel)choice;
  PetscOptionsHeadEnd();
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCView_Tridiagonal(PC pc, PetscViewer viewer)
{
  const PC_Tridiagonal *data = pc->data;
  PetscBool             is_ascii;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &is_ascii));
  if (is_ascii && data->blocks)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  exact, by cyclic reduction of blocks; kernel %s\n",
                                     TGKernelNames[data->kernel]));
  else if (is_ascii)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  exact, by condensing blocks of %d rows; kernel %s\n", TG_BLOCK_ROWS,
                                     TGKernelNames[pc->setupcalled ? data->kernel : data->wanted]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCCreate_Tridiagonal(PC pc)
{
  PC_Tridiagonal *data;

  PetscFunctionBegin;
  PetscCall(PetscNew(&data));
  pc->data                = data;
  pc->ops->setup          = PCSetUp_Tridiagonal;
  pc->ops->apply          = PCApply_Tridiagonal;
  pc->ops->applytranspose = PCApplyTranspose_Tridiagonal;
  pc->ops->reset          = PCReset_Tridiagonal;
  pc->ops->destroy        = PCDestroy_Tridiagonal;
  pc->ops->setfromoptions = PCSetFromOptions_Tridiagonal;
  pc->ops->view           = PCView_Tridiagonal;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGTridiagonalRegister(void) { return PCRegister(TG_PC_TRIDIAGONAL, PCCreate_Tridiagonal); }

PetscErrorCode TGTridiagonalSetKernel(PC pc, TGKernel kernel)
{
  PetscBool is_tridiagonal;

  PetscFunctionBegin;
  TGCheckPointer(pc);
  TGCheckInput((unsigned)kernel <= TG_KERNEL_AVX512, PetscObjectComm((PetscObject)pc), "%d is not a TGKernel", kernel);
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, TG_PC_TRIDIAGONAL, &is_tridiagonal));
  if (!is_tridiagonal) PetscFunctionReturn(PETSC_SUCCESS);
  ((PC_Tridiagonal *)pc->data)->wanted = kernel;
  pc->setupcalled                      = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
