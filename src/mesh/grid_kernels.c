/* The nodes of an interval, from a generating function that starts at a layer's end, or from cells. */
#include "base/simd.h"
#include "mesh/grid.h"

/* Nodes up to this one are measured from the left end, and the others from the right. */
static double LastFromLeft(const TGGrid *grid)
{
  if (grid->rule.layers == TG_LAYERS_RIGHT) return -1;
  return (double)grid->n / (grid->rule.layers == TG_LAYERS_BOTH ? 2 : 1);
}

static void Fold(const TGGrid *grid, PetscInt count, const double index[], double t[])
{
  const double n = (double)grid->n, step = 1 / n, last_from_left = LastFromLeft(grid);

  for (PetscInt i = 0; i < count; i += WIDTH) {
    const Vector at = Load(index + i);

    Store(t + i, step * Select((Mask)(at <= last_from_left), at, n - at));
  }
}

static void Unfold(const TGGrid *grid, PetscInt count, const double L[], TGNodes nodes)
{
  const double a = grid->rule.a, b = grid->rule.b, length = b - a, last_from_left = LastFromLeft(grid);
  /* With one layer, the generating function reaches the other end only to round-off. */
  const double far_end =
      grid->rule.layers == TG_LAYERS_BOTH ? -1 : (grid->rule.layers == TG_LAYERS_LEFT) * (double)grid->n;

  for (PetscInt i = 0; i < count; i += WIDTH) {
    const Vector at        = Load(nodes.index + i);
    const Mask   from_left = (Mask)(at <= last_from_left);
    const Vector near = Select((Mask)(at == far_end), Broadcast(length), length * Load(L + i)), far = length - near;
    const Vector left = Select(from_left, near, far), right = Select(from_left, far, near);

    Store(nodes.left + i, left);
    Store(nodes.right + i, right);
    Store(nodes.x + i, Select((Mask)(left <= right), a + left, b - right));
  }
}

static void Widths(PetscInt count, PetscInt shift, TGNodes nodes, double h[])
{
  for (PetscInt i = 0; i < count; i += WIDTH) {
    const Vector left = Load(nodes.left + i + shift), right = Load(nodes.right + i);

    Store(h + i, Select((Mask)(left <= right), left - Load(nodes.left + i), right - Load(nodes.right + i + shift)));
  }
}

/* A vector's lanes mostly lie in one or two cells, which are taken in turn. */
typedef struct {
  PetscInt cell;
  double   width;
} Cursor;

TG_INLINE void MoveTo(const TGCells *cells, double place, Cursor *cursor)
{
  const PetscInt cell = PetscMin((PetscInt)place, cells->count - 1);

  if (cell != cursor->cell) *cursor = (Cursor){cell, TGCellWidth(cells, cell)};
}

/* Gives the lanes in the cursor's cell, and marks them done. The last cell has its far end too. */
TG_INLINE Mask Claim(const TGCells *cells, Cursor cursor, Vector part, Mask *done)
{
  const Mask inside = (Mask)(part >= 0.0) & (Mask)(part < (cursor.cell + 1 == cells->count ? 2.0 : 1.0));

  *done |= inside;
  return inside;
}

static void LocateInCells(const TGGrid *grid, PetscInt count, TGNodes nodes)
{
  const TGCells *cells = grid->rule.cells;
  const double   n = (double)grid->n, step = (double)cells->count / n;
  Cursor         cursor = {-1, 0};

  for (PetscInt i = 0; i < count; i += WIDTH) {
    const Vector index = Load(nodes.index + i),
                 place = Select((Mask)(index == n), Broadcast((double)cells->count), step * index);
    Vector x = {0}, left = {0}, right = {0};

    for (Mask done = {0}; Any(~done);) {
      MoveTo(cells, place[FirstLane(~done)], &cursor);
      const TGPoint from = cells->nodes[cursor.cell], to = cells->nodes[cursor.cell + 1];
      const Vector  part   = place - (double)cursor.cell;
      const Mask    inside = Claim(cells, cursor, part, &done), early = (Mask)(part <= 0.5);
      const Vector  offset = cursor.width * Select(early, part, part - 1.0);

      x     = Select(inside, Select(early, Broadcast(from.x), Broadcast(to.x)) + offset, x);
      left  = Select(inside, Select(early, Broadcast(from.left), Broadcast(to.left)) + offset, left);
      right = Select(inside, Select(early, Broadcast(from.right), Broadcast(to.right)) - offset, right);
    }
    Store(nodes.x + i, x);
    Store(nodes.left + i, left);
    Store(nodes.right + i, right);
  }
}

static void WidthsInCells(const TGGrid *grid, PetscInt count, PetscInt shift, const double index[], double h[])
{
  const TGCells *cells  = grid->rule.cells;
  const double   step   = (double)cells->count / (double)grid->n;
  Cursor         cursor = {-1, 0};

  for (PetscInt i = 0; i < count; i += WIDTH) {
    const Vector place = step * Load(index + i);
    Vector       width = {0};

    for (Mask done = {0}; Any(~done);) {
      MoveTo(cells, place[FirstLane(~done)], &cursor);
      const Vector part = place - (double)cursor.cell, beyond = part + (step - 1);
      const Mask   inside = Claim(cells, cursor, part, &done), straddles = inside & (Mask)(beyond > 0.0);

      width = Select(inside, Broadcast(step * cursor.width), width);
      if (Any(straddles) && cursor.cell + 1 < cells->count)
        width = Select(straddles, (step - beyond) * cursor.width + beyond * TGCellWidth(cells, cursor.cell + 1), width);
    }
    Store(h + i, Select((Mask)(Load(index + i + shift) == Load(index + i)), Broadcast(0), width));
  }
}

const TGGridKernels TG_KERNEL_TABLE(TGGridKernels) = {Fold, Unfold, Widths, LocateInCells, WidthsInCells};
