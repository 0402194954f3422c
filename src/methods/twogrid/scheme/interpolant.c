#include "methods/twogrid/scheme/interpolant.h"

#include <math.h>

/* With more segments than this in a block, a pass over it for each is slower than a search for each node. */
enum { MAX_PASSES = 20 };

PetscErrorCode TGSchemeSearch(const TGScheme *scheme, const TGGrid *coarse, const TGGrid *fine, TGIndex found[])
{
  const TGBlock  *block = &scheme->block;
  const PetscReal ratio = (PetscReal)fine->n / (PetscReal)coarse->n;

  for (PetscInt p = 0; p < block->count; p++) found[p] = llround(block->index[p + block->shift] * ratio);
  return TGGridSearch(fine, block->count, block->left + block->shift, block->right + block->shift, found);
}

PetscErrorCode TGInterpolantCreate(TGScheme *scheme, const TGGrid *coarse, const PetscReal values[], const TGGrid *fine,
                                   TGInterpolant *interpolant)
{
  const TGBlock *block = &scheme->block;
  TGIndex        starts[TG_TILE_SIZE];

  PetscFunctionBegin;
  interpolant->count = (PetscInt)coarse->n;
  PetscCall(PetscMalloc1(interpolant->count, &interpolant->segments));
  for (PetscInt first = 0; first < interpolant->count; first += TG_TILE_SIZE) {
    TGSchemePlaceNext(scheme, coarse, first, interpolant->count);
    PetscCall(TGSchemeSearch(scheme, coarse, fine, starts));
    for (PetscInt p = 0, i = first; p < block->count; p++, i++) {
      const PetscReal slope = (values[i + 1] - values[i]) / block->h[p + 1], start = (PetscReal)starts[p];

      if (block->left[p + 1] <= block->right[p + 2])
        interpolant->segments[i] = (TGSegment){start, block->left[p + 1], values[i], slope, PETSC_FALSE};
      else interpolant->segments[i] = (TGSegment){start, block->right[p + 2], values[i + 1], -slope, PETSC_TRUE};
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGInterpolantDestroy(TGInterpolant *interpolant)
{
  interpolant->count = 0;
  return PetscFree(interpolant->segments);
}

/* The last segment from `low` to `high` that starts at or before the node. */
static const TGSegment *FindSegment(const TGSegment *low, const TGSegment *high, PetscReal node)
{
  while (low < high) {
    const TGSegment *middle = low + (high - low + 1) / 2;

    if (middle->start <= node) low = middle;
    else high = middle - 1;
  }
  return low;
}

/* The same, where it is likely to be just after `low`. */
static const TGSegment *FindNearSegment(const TGSegment *low, const TGSegment *high, PetscReal node)
{
  ptrdiff_t reach = 1;

  while (reach < high - low && low[reach].start <= node) reach *= 2;
  return FindSegment(low, low + PetscMin(reach, high - low), node);
}

static void ApplySegments(const TGInterpolant *interpolant, TGScheme *scheme)
{
  TGBlock       *block = &scheme->block;
  const PetscInt count = TGBlockNodeCount(block);

  if (interpolant->count == 0) {
    memset(block->y, 0, (size_t)count * sizeof(PetscReal));
    return;
  }
  const TGSegment *first = interpolant->segments, *last = first + interpolant->count - 1;
  if (block->shift > 0) {
    const PetscReal start = (PetscReal)block->first - 1,
                    end   = (PetscReal)block->first + block->shape.lanes * block->shape.rows;

    const TGSegment *recent = first + PetscMin(scheme->recent_segment, interpolant->count - 1);

    first = recent->start <= start ? FindNearSegment(recent, last, start) : FindSegment(first, recent, start);
    last  = FindNearSegment(first, last, end);
    scheme->recent_segment = (PetscInt)(first - interpolant->segments);
  }
  if (last - first < MAX_PASSES) {
    scheme->kernels->apply_segments(block, first, last);
    return;
  }
  if (block->shift == TG_LANES) scheme->kernels->number_nodes(block);
  for (PetscInt p = 0; p < count; p++) {
    const TGSegment *segment = FindSegment(first, last, block->index[p]);

    block->y[p] =
        segment->value + segment->slope * ((segment->from_right ? block->right : block->left)[p] - segment->anchor);
  }
}

void TGInterpolate(const TGInterpolant *interpolant, TGScheme *scheme)
{
  ApplySegments(interpolant, scheme);
  if (interpolant->add) interpolant->add(interpolant->context, scheme);
}
