/* Between the nodes of an interval and the generating function, which starts from a layer's end. */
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

const TGGridKernels TG_KERNEL_TABLE(TGGridKernels) = {Fold, Unfold, Widths};
