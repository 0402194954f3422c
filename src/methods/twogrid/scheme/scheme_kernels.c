#include <math.h>

#include "base/simd.h"
#include "methods/twogrid/scheme/kernels.h"
#include "model/callback_poles.h"

static void NumberNodes(TGBlock *block)
{
  const PetscInt count  = TGPadded(TGBlockNodeCount(block)) + (block->shift == 1 ? TG_VECTOR_PAD : 0);
  const Vector   last   = Broadcast((double)block->n);
  const double   step   = block->shift == 1 ? TG_LANES : 1;
  const bool     inside = block->first > 0 && block->first + TG_BLOCK_CAPACITY < block->n;
  double         starts[TG_LANES];

  for (int lane = 0; lane < TG_LANES; lane++) {
    const int offset = block->shift == 1 ? lane : (lane < block->shape.lanes) * lane * block->shape.rows;

    starts[lane] = (double)(block->first - 1) + offset;
  }
  for (PetscInt lane = 0; lane < TG_LANES; lane += WIDTH) {
    Vector index = Load(starts + lane);

    for (PetscInt p = lane; p < count; p += TG_LANES, index += step)
      Store(block->index + p, inside ? index : Min(Max(index, Broadcast(0)), last));
  }
}

TG_INLINE Vector OnSegment(const TGBlock *block, TGSegment segment, PetscInt p)
{
  return segment.value + segment.slope * (Load((segment.from_right ? block->right : block->left) + p) - segment.anchor);
}

/* Each vector of lanes takes only the rows in which some lane is on the segment. It overwrites what lies beyond. */
static void ApplyToTile(TGBlock *block, TGSegment segment, double end)
{
  const PetscInt rows = block->shape.rows, first = (PetscInt)PetscMax(segment.start - (double)(block->first - 1), 0);
  const PetscInt stop = (PetscInt)PetscMin(end - (double)(block->first - 1), TG_BLOCK_CAPACITY);

  for (PetscInt lane = 0; lane < TG_LANES; lane += WIDTH) {
    const PetscInt whole = PetscMax(first - lane * rows, 0), last = PetscMin(rows + 2, stop - lane * rows);
    const Vector   first_rows = (double)first - (LaneNumbers() + (double)lane) * (double)rows;
    PetscInt       row        = PetscMax(first - (lane + WIDTH - 1) * rows, 0);

    for (PetscInt p = row * TG_LANES + lane; row < PetscMin(whole, last); row++, p += TG_LANES)
      Store(block->y + p, Select((Mask)(first_rows <= (double)row), OnSegment(block, segment, p), Load(block->y + p)));
    for (PetscInt p = row * TG_LANES + lane; row < last; row++, p += TG_LANES)
      Store(block->y + p, OnSegment(block, segment, p));
  }
}

static void ApplySegments(TGBlock *block, const TGSegment *first, const TGSegment *last)
{
  const PetscInt count        = TGBlockNodeCount(block);
  const bool     is_full_tile = block->shape.lanes == TG_LANES && block->first > 0;

  for (const TGSegment *next = first; next <= last; next++) {
    const TGSegment segment = *next;

    if (is_full_tile && first < last) ApplyToTile(block, segment, next < last ? next[1].start : INFINITY);
    else if (next == first) {
      for (PetscInt p = 0; p < count; p += WIDTH) Store(block->y + p, OnSegment(block, segment, p));
    } else {
      for (PetscInt p = 0; p < count; p += WIDTH)
        Store(block->y + p, Select((Mask)(Load(block->index + p) >= segment.start), OnSegment(block, segment, p),
                                   Load(block->y + p)));
    }
  }
}

TG_INLINE void FacesOf(TGBlock *block, double eps_squared, TGGeometry geometry, bool weighted)
{
  const PetscInt shift = block->shift, count = block->count + shift;

  for (PetscInt p = 0; p < count; p += WIDTH) {
    const Vector h           = Load(block->h + p);
    Vector       conductance = -eps_squared / h;

    for (unsigned power = 0; power < geometry; power++) conductance *= Load(block->x + p) + 0.5 * h;
    if (weighted) {
      Store(block->flux + p, -conductance * Load(block->flux + p));
      Store(block->above + p, conductance * Load(block->above + p));
      Store(block->below + p, conductance * Load(block->below + p));
    } else {
      Store(block->flux + p, conductance * (Load(block->y + p) - Load(block->y + p + shift)));
      Store(block->above + p, conductance);
      Store(block->below + p, conductance);
    }
  }
}

static void Faces(TGBlock *block, double eps_squared, TGGeometry geometry, bool weighted)
{
  if (geometry == TG_GEOMETRY_SLAB && !weighted) FacesOf(block, eps_squared, TG_GEOMETRY_SLAB, false);
  else FacesOf(block, eps_squared, geometry, weighted);
}

/* The integral of x^m from x - before to x + after, with no difference of nearly equal powers. */
TG_INLINE Vector Volume(TGGeometry geometry, Vector x, Vector before, Vector after)
{
  const Vector low = x - before, high = x + after, width = before + after;

  if (geometry == TG_GEOMETRY_SLAB) return width;
  if (geometry == TG_GEOMETRY_CYLINDER) return width * 0.5 * (low + high);
  return width * (1.0 / 3) * (low * low + low * high + high * high);
}

TG_INLINE void RowsOf(TGBlock *block, TGGeometry geometry)
{
  const PetscInt shift = block->shift, count = block->count;

  for (PetscInt p = 0; p < count; p += WIDTH) {
    const Vector volume =
        Volume(geometry, Load(block->x + p + shift), 0.5 * Load(block->h + p), 0.5 * Load(block->h + p + shift));
    /* The fluxes all but cancel, so they are subtracted before the small reaction is added. */
    const Vector inflow = Load(block->flux + p + shift) - Load(block->flux + p);

    Store(block->rhs + p, Fma(-volume, Load(block->f + p), inflow));
    Store(block->center + p, volume * Load(block->f_u + p));
  }
}

static void Rows(TGBlock *block, TGGeometry geometry)
{
  if (geometry == TG_GEOMETRY_SLAB) RowsOf(block, TG_GEOMETRY_SLAB);
  else RowsOf(block, geometry);
}

static void PlainTile(TGBlock *block, double eps_squared)
{
  enum { VECTORS = TG_LANES / WIDTH };
  const PetscInt count = block->count;
  Vector         flux_before[VECTORS];

  for (PetscInt k = 0, p = 0; k < VECTORS; k++, p += WIDTH)
    flux_before[k] = -eps_squared / Load(block->h + p) * (Load(block->y + p) - Load(block->y + p + TG_LANES));
  for (PetscInt row = 0; row < count; row += TG_LANES) {
    for (PetscInt k = 0; k < VECTORS; k++) {
      const PetscInt p = row + k * WIDTH, face = p + TG_LANES;
      const Vector   h = Load(block->h + face), conductance = -eps_squared / h, volume = 0.5 * (Load(block->h + p) + h);
      const Vector   flux = conductance * (Load(block->y + face) - Load(block->y + face + TG_LANES));

      Store(block->above + face, conductance);
      Store(block->rhs + p, Fma(-volume, Load(block->f + p), flux - flux_before[k]));
      Store(block->center + p, volume * Load(block->f_u + p));
      flux_before[k] = flux;
    }
  }
}

static bool MayTurnBack(PetscInt count, const double *const u[2], const double *const f[2], const double f_u[])
{
  for (PetscInt p = 0; p < count; p += WIDTH) {
    const Vector from = Load(u[0] + p), run = Load(u[1] + p) - from;
    const Mask   moves = (Mask)(Abs(run) > TG_LEAST_RUN * Abs(from));

    if (Any(f ? moves & (Mask)((Load(f[1] + p) - Load(f[0] + p)) * run * Load(f_u + p) < 0.0) : moves)) return true;
  }
  return false;
}

const TGSchemeKernels TG_KERNEL_TABLE(TGSchemeKernels) = {NumberNodes, ApplySegments, Faces,
                                                          Rows,        PlainTile,     MayTurnBack};
