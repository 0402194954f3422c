#include "mesh/nest.h"

/* The first `count` layers, with the last one's pole at q. */
static TGNest Join(const TGMeshRule *rule, PetscInt count, TGCrossingFn *crossing, TGRemainingFn *remaining)
{
  TGNest nest = {.count = count};

  for (PetscInt k = 0; k < count; k++)
    nest.pieces[k].scale = rule->shape.a * (k < rule->inner_count ? rule->inner_widths[k] : rule->shape.width);
  for (PetscInt k = 1; k < count; k++) {
    TGNestPiece *inner = &nest.pieces[k - 1], *outer = &nest.pieces[k];

    outer->floor  = inner->scale < outer->scale ? crossing(inner->scale, outer->scale) : inner->scale;
    inner->turn   = remaining(outer->floor / inner->scale);
    outer->origin = inner->origin + remaining(outer->floor / outer->scale) - inner->turn;
  }
  nest.share = rule->shape.q / (1 + nest.pieces[count - 1].origin);
  for (PetscInt k = 0; k < count; k++) {
    nest.pieces[k].origin *= nest.share;
    nest.pieces[k].turn *= nest.share;
  }
  return nest;
}

PetscBool TGNestCurves(TGGrid *grid, TGCrossingFn *crossing, TGRemainingFn *remaining)
{
  const TGMeshRule *rule = &grid->rule;

  for (PetscInt count = rule->inner_count + 1; count > 0; count--) {
    grid->nest = Join(rule, count, crossing, remaining);
    /* Seen from the last curve's origin, and with L shrunk to match, the tangent is that of a single layer. */
    const TGNestPiece last   = grid->nest.pieces[count - 1];
    const double      extent = rule->shape.extent - last.origin, shrink = extent / rule->shape.extent;
    const TGMeshShape alone = {rule->shape.n, shrink * last.scale, extent, 1, grid->nest.share, rule->shape.sigma};

    if (!rule->curve->find_tangent(&alone, &grid->tangent)) continue;
    grid->tangent.height /= shrink;
    grid->tangent.slope /= shrink;
    if (grid->tangent.height >= last.floor) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}
