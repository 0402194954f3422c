#include "tridiagonal/blocks/reduce.h"

#include "base/memory.h"

/* The room of a level, with that of its tail and of what a kernel writes past it. */
static PetscInt Room(PetscInt rows) { return TGPadded(rows) + 2 * TG_VECTOR_PAD; }

static PetscInt Halved(PetscInt rows) { return (rows + 1) / 2; }

PetscErrorCode TGReducerCreate(TGKernel kernel, PetscInt size, PetscInt rows, TGReducer *reducer)
{
  PetscInt room = 0;

  PetscFunctionBegin;
  rows = PetscMin(rows, TG_PIECE_ROWS);
  for (PetscInt left = rows; left > 1; left = Halved(left)) room += Room(Halved(left));
  reducer->kernels = TG_SELECT_KERNELS(TGReductionKernels, kernel);
  PetscCall(TGBlockChainCreate(TG_CENTER_DIAGONAL, size, room, &reducer->levels));
  PetscCall(TGBlockChainCreate(TG_CENTER_DIAGONAL, size, rows, &reducer->solved));
  PetscCall(TGAllocateReals(TG_HALVING_VECTORS(size) * TG_VECTOR_PAD, &reducer->work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGReducerDestroy(TGReducer *reducer)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(reducer->levels.values));
  PetscCall(PetscFree(reducer->solved.values));
  PetscCall(PetscFree(reducer->work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

bool TGReducePiece(const TGReducer *reducer, TGBlockChain piece, const TGBlockChain *links, PetscInt link,
                   PetscReal factors[])
{
  const PetscInt square = piece.size * piece.size;
  bool           safe   = true;

  for (PetscInt band = 0; links && band < TGBandCount(piece.size); band++) TGBand(links, TG_CENTER, band)[link + 1] = 0;
  for (PetscInt offset = 0; piece.rows > 1; offset += Room(piece.rows)) {
    TGBlockChain coarse = TGBlockChainPart(&reducer->levels, offset, Halved(piece.rows));

    coarse.form = piece.form;
    safe &= reducer->kernels->halve(&piece, &coarse, factors ? factors + offset : NULL, TGAlign(reducer->work));
    if (links) TGBlockChainAddRow(&coarse, coarse.rows, links, link + 1);
    piece = coarse;
  }
  if (!links) return safe;
  TGBlockChainAddRow(&piece, 0, links, link);
  for (PetscInt e = 0; e < 2 * square; e++) TGBand(links, TG_ABOVE, e)[link] = TGBand(&piece, TG_ABOVE, e)[0];
  return safe;
}

TGBlockChain TGExpandPiece(const TGReducer *reducer, PetscInt rows, const TGBlockChain *links, PetscInt link,
                           const PetscReal factors[])
{
  TGBlockChain levels[TG_PIECE_LEVELS + 1] = {TGBlockChainPart(&reducer->solved, 0, rows)};
  PetscInt     depth                       = 0;

  for (PetscInt offset = 0; levels[depth].rows > 1; offset += Room(levels[++depth].rows))
    levels[depth + 1] = TGBlockChainPart(&reducer->levels, offset, Halved(levels[depth].rows));
  for (PetscInt j = 0; j < links->size; j++)
    memcpy(TGBand(&levels[depth], TG_RHS, j), TGBand(links, TG_RHS, j) + link, 2 * sizeof(PetscReal));
  for (; depth > 0; depth--)
    reducer->kernels->fill(&levels[depth], factors + (levels[depth].values - reducer->levels.values),
                           &levels[depth - 1]);
  return levels[0];
}
