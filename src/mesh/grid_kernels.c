/* The loops of uniform, registered and adaptive meshes, and the widths of every mesh. */
#include "mesh/locate.h"

static void FoldAll(const TGGrid *grid, PetscInt count, const double index[], double t[])
{
  const Frame frame = FrameOf(grid);

  for (PetscInt i = 0; i < count; i += WIDTH) Store(t + i, Fold(frame, Load(index + i)));
}

static void UnfoldAll(const TGGrid *grid, PetscInt count, const double L[], TGNodes nodes)
{
  const Frame frame = FrameOf(grid);

  for (PetscInt i = 0; i < count; i += WIDTH) Unfold(frame, Load(nodes.index + i), Load(L + i), nodes, i);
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

typedef struct {
  Vector x, left, right;
} Places;

/* As TGCellsPoint(). */
TG_INLINE Places PlacesInCell(TGPoint from, TGPoint to, double width, Vector part)
{
  const Mask   early  = (Mask)(part <= 0.5);
  const Vector offset = width * Select(early, part, part - 1.0);

  return (Places){Select(early, Broadcast(from.x), Broadcast(to.x)) + offset,
                  Select(early, Broadcast(from.left), Broadcast(to.left)) + offset,
                  Select(early, Broadcast(from.right), Broadcast(to.right)) - offset};
}

TG_INLINE void StorePlaces(TGNodes nodes, PetscInt i, Places places)
{
  Store(nodes.x + i, places.x);
  Store(nodes.left + i, places.left);
  Store(nodes.right + i, places.right);
}

static void LocateInCells(const TGGrid *grid, PetscInt count, TGNodes nodes)
{
  const TGCells *cells = grid->rule.cells;
  const double   n = (double)grid->n, step = (double)cells->count / n;
  Cursor         cursor = {-1, 0};

  for (PetscInt i = 0; i < count; i += WIDTH) {
    const Vector index = Load(nodes.index + i),
                 place = Select((Mask)(index == n), Broadcast((double)cells->count), step * index);
    Places all         = {{0}, {0}, {0}};

    for (Mask done = {0}; Any(~done);) {
      MoveTo(cells, place[FirstLane(~done)], &cursor);
      const Vector part   = place - (double)cursor.cell;
      const Mask   inside = Claim(cells, cursor, part, &done);
      const Places some   = PlacesInCell(cells->nodes[cursor.cell], cells->nodes[cursor.cell + 1], cursor.width, part);

      all = (Places){Select(inside, some.x, all.x), Select(inside, some.left, all.left),
                     Select(inside, some.right, all.right)};
    }
    StorePlaces(nodes, i, all);
  }
}

/* A cell at a time. Each writes past its last node, and the next overwrites that. */
static void WalkCells(const TGGrid *grid, TGIndex first, PetscInt count, TGNodes nodes, double h[])
{
  const TGCells *cells    = grid->rule.cells;
  const TGIndex  per_cell = grid->n / cells->count;
  const double   step     = 1 / (double)per_cell;
  PetscInt       cell     = (PetscInt)(PetscMax(first, 0) / per_cell);
  Vector         lanes    = {0};

  for (int k = 0; k < WIDTH; k++) lanes[k] = k * step;
  for (PetscInt i = first < 0; i < count; cell++) {
    const bool     beyond = cell == cells->count;
    const TGPoint  from = cells->nodes[cell], to = cells->nodes[cell + !beyond];
    const double   width = beyond ? 0 : TGCellWidth(cells, cell);
    const PetscInt end   = beyond ? count : (PetscInt)PetscMin(count, (cell + 1) * per_cell - first);

    for (Vector part = lanes + step * (double)(first + i - cell * per_cell); i < end;
         i += WIDTH, part += WIDTH * step) {
      StorePlaces(nodes, i, PlacesInCell(from, to, width, part));
      Store(h + i, Broadcast(step * width));
    }
    i = end;
  }
  if (first >= 0) return;
  nodes.x[0]     = nodes.x[1];
  nodes.left[0]  = nodes.left[1];
  nodes.right[0] = nodes.right[1];
  h[0]           = 0;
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

const TGGridKernels TG_KERNEL_TABLE(TGGridKernels) = {FoldAll,       UnfoldAll,     Widths,
                                                      LocateInCells, WidthsInCells, WalkCells};
