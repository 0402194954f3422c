#include "methods/twogrid/systems/step.h"

#include <math.h>

#include "base/memory.h"
#include "methods/twogrid/step/check.h"
#include "methods/twogrid/step/linear.h"
#include "methods/twogrid/systems/stream.h"
#include "tridiagonal/blocks/matrix.h"
#include "tridiagonal/blocks/solve.h"

void TGSystemLoadBases(const TGField *fields, TGRange piece)
{
  TGScheme *scheme = fields->scheme;

  TGSystemPlace(scheme, &fields->grid, piece);
  for (const TGField *field = fields; field; field = field->next) {
    TGInterpolate(&field->base, scheme);
    memcpy(scheme->system->y[field->function], scheme->block.y, (size_t)(scheme->block.count + 2) * sizeof(PetscReal));
  }
}

void TGSystemAddCorrections(const TGField *fields)
{
  const TGBlock *block = &fields->scheme->block;

  for (const TGField *field = fields; field; field = field->next) {
    PetscReal *y = field->scheme->system->y[field->function];

    for (PetscInt p = 0; p < block->count + 2; p++) y[p] += *TGFieldCorrections(field, TGSystemNode(block, p));
  }
}

static PetscErrorCode AssembleStored(const TGRun *run, const TGField *fields, bool again, Mat matrix, TGNaNSite *site)
{
  const TGRange owned = fields->owned;
  TGBlockBands *bands;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(TGLog.assemble, 0, 0, 0, 0));
  PetscCall(TGBlockMatGetBands(matrix, &bands));
  for (TGIndex first = owned.first; first < owned.end; first += TG_PIECE_ROWS) {
    const TGRange piece = TGNextPiece(first, owned.end);

    TGSystemLoadBases(fields, piece);
    if (again) TGSystemAddCorrections(fields);
    const TGBlockChain rows = TGSystemAssemble(fields->scheme, piece, site);
    TGBlockChainCopy(&rows, &bands->chain, (PetscInt)(first - owned.first));
    if ((first - owned.first) / TG_PIECE_ROWS % 64 == 0)
      TGSchemeReportProgress(run, fields->scheme, fields->grid.n,
                             0.5 * (PetscReal)(first - owned.first) / (PetscReal)(owned.end - owned.first));
  }
  PetscCall(PetscLogEventEnd(TGLog.assemble, 0, 0, 0, 0));
  PetscCall(TGBlockMatAssemble(matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSystemLinearSolve(const TGRun *run, const TGGrid *grid, TGIndex stride, Mat matrix,
                                   TGLevelRecord *level)
{
  TGBlockBands *bands;
  PetscReal    *rhs, *x;

  PetscFunctionBegin;
  PetscCall(TGBlockMatGetBands(matrix, &bands));
  PetscCall(TGAllocateReals(bands->chain.rows * bands->chain.size, &rhs));
  PetscCall(TGAllocateReals(bands->chain.rows * bands->chain.size, &x));
  TGBlockChainGetRHS(&bands->chain, rhs);
  const PetscErrorCode error = TGLinearSolve(run, (TGLinearSystem){grid, stride, matrix, rhs, x}, level);
  if (!error) TGBlockChainSetRHS(&bands->chain, x);
  PetscCall(PetscFree(rhs));
  PetscCall(PetscFree(x));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A second correction also undoes the rounding of base + first, so the first is rounded as that sum was. */
static void Update(TGField *field, bool again, const PetscReal step[])
{
  const TGBlock       *block = &field->scheme->block;
  TG_ALIGNED PetscReal u[TG_BLOCK_CAPACITY];

  for (TGIndex first = field->owned.first; first < field->owned.end; first += TG_TILE_SIZE) {
    PetscReal *corrections = TGFieldCorrections(field, first);

    if (again) TGFieldLoadBlock(field, first, u);
    for (PetscInt p = 0; p < PetscMin(TG_TILE_SIZE, field->owned.end - first); p++)
      corrections[p] = (again ? u[p] - block->y[p + 1] : 0) + step[first - field->owned.first + p];
  }
}

static PetscErrorCode CorrectWith(const TGRun *run, TGField *fields, bool again, Mat matrix, TGLevelRecord *level,
                                  TGMaximum sizes[])
{
  TGNaNSite     site     = {0};
  PetscBool     singular = PETSC_FALSE;
  TGBlockBands *bands;

  PetscFunctionBegin;
  PetscCall(TGBlockMatGetBands(matrix, &bands));
  PetscCall(AssembleStored(run, fields, again, matrix, level ? &site : NULL));
  if (level) PetscCall(TGFailOnNaN(run, site, level));
  if (level && !TGFailed(run)) PetscCall(TGSystemLinearSolve(run, &fields->grid, 1, matrix, level));
  if (level && TGFailed(run)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!level) PetscCall(TGBlockChainSolve(run->comm, bands->kernel, &bands->chain, &singular));
  for (TGField *field = fields; field; field = field->next) {
    const PetscReal *step = TGBand(&bands->chain, TG_RHS, field->function);

    if (sizes && singular) sizes[field->function].met_nan = PETSC_TRUE;
    if (sizes) field->scheme->arrays->maximum(bands->chain.rows, step, &sizes[field->function]);
    Update(field, again, step);
  }
  PetscCall(TGFieldShare(fields, fields->owned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSystemCorrect(const TGRun *run, TGField *fields, bool again, TGLevelRecord *level, TGMaximum sizes[])
{
  Mat matrix;

  PetscFunctionBegin;
  if (!again) PetscCall(TGFieldAllocate(fields));
  PetscCall(TGBlockMatCreate(run->comm, TG_CENTER_EXCESS, fields->scheme->system->count,
                             (PetscInt)(fields->owned.end - fields->owned.first), fields->grid.rule.kernel, &matrix));
  const PetscErrorCode error = CorrectWith(run, fields, again, matrix, level, sizes);
  PetscCall(MatDestroy(&matrix));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSystemInterpolate(const TGField *coarse, const TGGrid *grid, TGField **fine)
{
  PetscFunctionBegin;
  PetscCall(TGFieldCreate(coarse->comm, coarse->scheme, grid, fine));
  for (TGField *field = *fine; coarse; field = field->next, coarse = coarse->next) {
    PetscReal *values;

    PetscCall(TGFieldGather(coarse, &values));
    const PetscErrorCode error = TGInterpolantCreate(coarse->scheme, &coarse->grid, values, grid, &field->base);
    PetscCall(PetscFree(values));
    PetscCall(error);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeStep(const TGRun *run, TGField *fields, PetscBool streamed, bool again, TGLevelRecord *level)
{
  return streamed ? TGSystemStreamSolve(run, fields, level) : TGSystemCorrect(run, fields, again, level, NULL);
}

PetscErrorCode TGSystemStep(const TGRun *run, const TGField *coarse, const TGGrid *grid, PetscBool streamed,
                            TGLevelRecord *level, TGField **fine)
{
  PetscFunctionBegin;
  PetscCall(TGSystemInterpolate(coarse, grid, fine));
  PetscCall(TakeStep(run, *fine, streamed, false, level));
  /* Each function is judged on its own scale. */
  for (const TGField *field = *fine; coarse && !TGFailed(run); field = field->next, coarse = coarse->next) {
    PetscReal *values;

    PetscCall(TGFieldGather(coarse, &values));
    const PetscErrorCode error = TGCheckStep(run, coarse, values, field, level);
    PetscCall(PetscFree(values));
    PetscCall(error);
  }
  if (!TGFailed(run) && (*fine)->scheme->system->needs_second_step)
    PetscCall(TakeStep(run, *fine, streamed, true, level));
  PetscFunctionReturn(PETSC_SUCCESS);
}
