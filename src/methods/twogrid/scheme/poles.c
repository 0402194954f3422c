#include "methods/twogrid/scheme/poles.h"

#include "model/callback_poles.h"

static PetscErrorCode Reaction(const TGPoints *points, const PetscReal u[], PetscReal f[], PetscReal f_u[],
                               void *scheme)
{
  (void)points; /* they are the block's */
  TGSchemeReaction(scheme, u, f, f_u);
  return ((TGScheme *)scheme)->error;
}

/* A quick look, which clears nearly every block. It needs whole vectors. */
static bool MayHavePole(TGScheme *scheme, const PetscReal from[], const PetscReal to[])
{
  const PetscInt         count = scheme->block.count;
  const PetscReal *const u[2]  = {from, to};
  TG_ALIGNED PetscReal   f[2][TG_TILE_SIZE], f_u[TG_TILE_SIZE];

  if (count != TGPadded(count)) return true;
  if (!scheme->kernels->may_turn_back(count, u, NULL, NULL)) return false;
  TGSchemeReaction(scheme, to, f[1], f_u);
  TGSchemeReaction(scheme, from, f[0], f_u);
  return scheme->kernels->may_turn_back(count, u, (const PetscReal *const[]){f[0], f[1]}, f_u);
}

void TGSchemeFindPole(TGScheme *scheme, const PetscReal from[], const PetscReal to[], TGNaNSite *site)
{
  const TGBlock *block = &scheme->block;
  PetscInt       row   = -1;
  PetscReal      pole;

  if (site->found || scheme->error || !MayHavePole(scheme, from, to)) return;
  scheme->error = TGCoefficientFindPole((TGCoefficient){Reaction, scheme}, (TGPoints){.count = block->count}, from, to,
                                        &row, &pole);
  if (row >= 0) *site = (TGNaNSite){PETSC_TRUE, block->x[row + block->shift], pole};
}

void TGSchemeFindPoleInSolution(TGScheme *scheme, const TGGrid *grid, TGRange range, const PetscReal values[],
                                TGNaNSite *site)
{
  for (TGIndex first = range.first; first < range.end; first += TG_TILE_SIZE) {
    TGSchemePlaceNext(scheme, grid, first, range.end);
    TGSchemeFindPole(scheme, values + (first - range.first), values + (first - range.first) + 1, site);
  }
}
