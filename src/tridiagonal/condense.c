#include "tridiagonal/condense.h"

#include "base/memory.h"
#include "tridiagonal/junction.h"

PetscErrorCode TGCondenserReset(TGCondenser *condenser)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(condenser->storage));
  condenser->capacity = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reserve(TGCondenser *condenser, PetscInt rows)
{
  const size_t needed = 4 * ((size_t)rows / (TG_BLOCK_ROWS - 1) + (size_t)2 * TG_MAX_DEPTH);

  PetscFunctionBegin;
  if (needed <= condenser->capacity) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGCondenserReset(condenser));
  PetscCall(TGAllocateReals((TGIndex)needed, &condenser->storage));
  condenser->capacity = needed;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool CondenseOnce(const TGTileKernels *kernels, const TGChain *chain, const TGChain *reduced)
{
  const PetscInt          faces = chain->rows - 1;
  TG_ALIGNED TGTileBuffer buffer;

  reduced->center[0] = reduced->rhs[0] = 0;
  for (PetscInt first = 0; first < faces;) {
    const TGTile tile = kernels->gather(chain, first, TGNextTile(faces - first), &buffer);

    if (!kernels->condense(&tile, reduced, first / TG_BLOCK_ROWS, NULL)) return false;
    first += (PetscInt)tile.shape.lanes * tile.shape.rows;
  }
  reduced->center[reduced->rows - 1] += chain->center[(size_t)faces * chain->stride];
  reduced->rhs[reduced->rows - 1] += chain->rhs[faces];
  return true;
}

static PetscErrorCode CondenseTo(TGCondenser *condenser, const TGChain *chain, PetscInt enough_rows,
                                 const TGChain **condensed)
{
  TGChain *current = condenser->chains;

  PetscFunctionBegin;
  PetscCall(Reserve(condenser, chain->rows));
  *current = *chain;
  for (PetscReal *unused = condenser->storage; current->rows > enough_rows; current++) {
    const PetscInt rows = (PetscInt)TGBlockCount(current->rows - 1) + 1;

    current[1] = (TGChain){chain->form, rows, 1, unused, unused + rows, unused + 2 * rows, unused + 3 * rows};
    unused += 4 * rows;
    if (!CondenseOnce(condenser->kernels, current, current + 1)) break;
    PetscCall(PetscLogFlops(TG_ELIMINATION_FLOPS * (double)current->rows));
  }
  condenser->depth = (PetscInt)(current - condenser->chains);
  *condensed       = current;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGCondense(TGCondenser *condenser, const TGChain *chain, const TGChain **condensed)
{
  return CondenseTo(condenser, chain, 2, condensed);
}

/* Eliminating again in cache is cheaper than a trip to memory for stored factors. */
static void ExpandOnce(const TGTileKernels *kernels, const TGChain *chain, const PetscReal ends[], PetscReal x[])
{
  const PetscInt           faces = chain->rows - 1;
  TG_ALIGNED TGTileBuffer  buffer;
  TG_ALIGNED TGTileFactors factors;

  for (PetscInt first = 0; first < faces;) {
    TGTile tile = kernels->gather(chain, first, TGNextTile(faces - first), &buffer);

    tile.ahead[TG_AHEAD - 1] = x + first;
    (void)kernels->condense(&tile, NULL, 0, &factors);
    kernels->substitute(&factors, tile.shape, ends + first / TG_BLOCK_ROWS, buffer.rhs);
    kernels->scatter(buffer.rhs, tile.shape, x + first);
    first += (PetscInt)tile.shape.lanes * tile.shape.rows;
  }
  x[faces] = ends[TGBlockCount(faces)];
}

PetscErrorCode TGExpand(TGCondenser *condenser, const PetscReal condensed_x[], PetscReal x[])
{
  const PetscReal *ends = condensed_x;

  PetscFunctionBegin;
  if (condenser->depth == 0 && x != condensed_x) PetscCall(PetscArraycpy(x, condensed_x, condenser->chains[0].rows));
  for (PetscInt depth = condenser->depth - 1; depth >= 0; depth--) {
    const TGChain *chain    = &condenser->chains[depth];
    PetscReal     *solution = depth == 0 ? x : chain->rhs;

    ExpandOnce(condenser->kernels, chain, ends, solution);
    PetscCall(PetscLogFlops((TG_ELIMINATION_FLOPS + 4) * (double)chain->rows));
    ends = solution;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGChainSolve(MPI_Comm comm, TGCondenser *condenser, const TGChain *chain, TGFace outgoing, PetscReal x[],
                            PetscBool *singular)
{
  const TGChain *condensed;
  PetscMPIInt    size;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(comm, &size));
  /* With nothing to send, a chain too short to fill a vector's lanes is solved sooner as it is. */
  PetscCall(CondenseTo(condenser, chain, size == 1 ? TG_TILE_SIZE / 2 : 2, &condensed));
  PetscReal *condensed_x = condenser->depth == 0 ? x : condensed->rhs;
  PetscCall(TGJunctionSolve(comm, condensed, outgoing, condensed_x, singular));
  if (!*singular) PetscCall(TGExpand(condenser, condensed_x, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}
