#include "methods/twogrid/step/further.h"

#include "base/memory.h"
#include "methods/twogrid/step/linear.h"
#include "methods/twogrid/step/stored.h"
#include "methods/twogrid/step/stream.h"

/* Makes base + correction exact, so that the second correction, which also undoes the rounding of that sum, adds no
   noise to u'. */
static PetscErrorCode RoundCorrections(TGField *field)
{
  const TGBlock       *block = &field->scheme->block;
  TG_ALIGNED PetscReal u[TG_BLOCK_CAPACITY];

  for (TGIndex first = field->owned.first; first < field->owned.end; first += TG_TILE_SIZE) {
    TGFieldLoadBlock(field, first, u);
    for (PetscInt p = 0; p < block->count; p++) *TGFieldCorrections(field, first + p) = u[p] - block->y[p + 1];
  }
  return TGFieldShare(field, field->owned);
}

static PetscErrorCode CorrectStored(const TGRun *run, TGField *field, TGStoredSystem system, PetscReal step[],
                                    TGLevelRecord *level)
{
  PetscReal *corrections = TGFieldCorrections(field, field->owned.first);
  TGNaNSite  site        = {0};

  PetscFunctionBegin;
  PetscCall(RoundCorrections(field));
  PetscCall(TGStoredSystemAssemble(run, field, PETSC_TRUE, system, &site));
  PetscCall(TGFailOnNaN(run, site, level));
  if (!TGFailed(run))
    PetscCall(TGLinearSolve(run, (TGLinearSystem){&field->grid, 1, system.matrix, system.rhs, step}, level));
  if (TGFailed(run)) PetscFunctionReturn(PETSC_SUCCESS);
  for (TGIndex i = 0; i < field->owned.end - field->owned.first; i++) corrections[i] += step[i];
  PetscCall(TGFieldShare(field, field->owned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StepStored(const TGRun *run, TGLevelRecord *level, TGField *field)
{
  TGStoredSystem system;
  PetscReal     *step;

  PetscFunctionBegin;
  PetscCall(TGStoredSystemCreate(field, &system));
  PetscCall(TGAllocateReals(field->owned.end - field->owned.first, &step));
  const PetscErrorCode error = CorrectStored(run, field, system, step, level);
  PetscCall(PetscFree(step));
  PetscCall(TGStoredSystemDestroy(&system));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal EarlierCorrection(const TGField *earlier, TGIndex node)
{
  PetscReal            correction = 0;
  const PetscErrorCode error =
      TGStreamGetCorrection(earlier->stream, PetscClipInterval(node, 0, earlier->grid.n), &correction);

  if (error) earlier->scheme->error = error;
  return correction;
}

/* The nodes are fetched in order, so that no stretch is made twice. */
static void AddEarlier(void *context, TGScheme *scheme)
{
  const TGField *earlier = context;
  TGBlock       *block   = &scheme->block;
  const PetscInt rows = block->shape.rows, shift = block->shift;
  PetscReal      in_order[TG_TILE_SIZE + 2] = {0};

  for (PetscInt p = 0; shift == 0 && p < block->count; p++)
    block->y[p] += EarlierCorrection(earlier, (TGIndex)block->index[p]);
  for (PetscInt i = 0; shift > 0 && i < block->shape.lanes * rows + 2; i++)
    in_order[i] = EarlierCorrection(earlier, block->first - 1 + i);
  for (PetscInt lane = 0; lane < shift; lane++) {
    const PetscReal *own = in_order + (lane < block->shape.lanes ? lane * rows : 0);

    for (PetscInt row = 0; row < rows + 2; row++) block->y[row * shift + lane] += own[row];
  }
  if (!scheme->error) scheme->error = earlier->scheme->error;
}

/* The first step's field is made again wherever the second needs it, in a block of its own. */
static PetscErrorCode StepStreamed(const TGRun *run, TGLevelRecord *level, TGField **field)
{
  TGField  *earlier = *field;
  TGScheme *own;

  PetscFunctionBegin;
  PetscCall(TGFieldCreate(earlier->comm, earlier->scheme, &earlier->grid, field));
  PetscCall(TGSchemeCreate(earlier->scheme->model, &own));
  earlier->scheme   = own;
  (*field)->earlier = earlier;
  (*field)->base    = (TGInterpolant){earlier->base.count, NULL, AddEarlier, earlier};
  PetscCall(PetscMalloc1(earlier->base.count, &(*field)->base.segments));
  PetscCall(PetscArraycpy((*field)->base.segments, earlier->base.segments, earlier->base.count));
  PetscCall(TGStreamSolve(run, *field, level));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGFurtherStep(const TGRun *run, TGLevelRecord *level, TGField **field)
{
  return (*field)->stream ? StepStreamed(run, level, field) : StepStored(run, level, *field);
}
