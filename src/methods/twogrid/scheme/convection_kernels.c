#include "methods/twogrid/scheme/convection.h"
#include "methods/twogrid/scheme/upwind.h"

TG_INLINE void PrepareOf(TGBlock *block, TGConvectionWork *work, double eps_squared, bool weighted)
{
  const PetscInt shift = block->shift, count = block->count + shift;

  for (PetscInt p = 0; p < count; p += WIDTH) {
    const Vector h = Load(block->h + p), inverse = (Vector)((Mask)(1.0 / h) & (Mask)(h > 0));
    const Vector low = Load(block->y + p), high = Load(block->y + p + shift), slope = (high - low) * inverse;
    const Vector conductance = -eps_squared * inverse;

    Store(work->slope + p + shift, slope);
    Store(work->x + p, Load(block->x + p) + 0.5 * h);
    Store(work->left + p, Load(block->left + p) + 0.5 * h);
    Store(work->right + p, Load(block->right + p + shift) + 0.5 * h);
    Store(work->y + p, 0.5 * (low + high));
    Store(block->flux + p, weighted ? -conductance * Load(block->flux + p) : eps_squared * slope);
    Store(block->above + p, weighted ? conductance * Load(block->above + p) : conductance);
    Store(block->below + p, weighted ? conductance * Load(block->below + p) : conductance);
  }
}

static void Prepare(TGBlock *block, TGConvectionWork *work, double eps_squared, bool weighted)
{
  if (weighted) PrepareOf(block, work, eps_squared, true);
  else PrepareOf(block, work, eps_squared, false);
}

TG_INLINE void CellsOf(TGBlock *block, TGConvectionWork *work, double eps_squared, bool weighted)
{
  const PetscInt shift = block->shift, count = block->count + shift;
  const double   resistance = 1 / eps_squared;

  for (PetscInt p = 0; p < count; p += WIDTH) {
    const PetscInt q = p + shift;
    const Vector   h = Load(block->h + p), a = Load(work->middle.g_du + p);
    const Vector   above = Load(block->above + p), below = Load(block->below + p);
    const Vector   kept = KeptShare(weighted ? Abs(2.0 * a / (above + below)) : Abs(a) * h * resistance);
    const Vector   half = 0.5 * kept, weight = half * h, moved = 1.0 - kept;
    const Mask     rightward = (Mask)(a > 0);

    const Vector source = moved * h * Load(work->middle.g + p), by_u = 0.5 * moved * h * Load(work->middle.g_u + p);
    const Vector by_slope = moved * a;
    const Vector on_left = half * Load(work->after.g_du + p), on_right = half * Load(work->before.g_du + q);

    Store(work->kept + p, kept);
    Store(work->source[0] + p, Fma(weight, Load(work->after.g + p), (Vector)((Mask)source & ~rightward)));
    Store(work->source[1] + p, Fma(weight, Load(work->before.g + q), (Vector)((Mask)source & rightward)));
    Store(work->column[0] + p, Fma(weight, Load(work->after.g_u + p), by_u));
    Store(work->column[1] + p, Fma(weight, Load(work->before.g_u + q), by_u));
    Store(work->velocity + p, on_left + on_right + by_slope);
    Store(block->above + p, above + on_left + (Vector)((Mask)(by_u + by_slope) & ~rightward));
    Store(block->below + p, below - on_right + (Vector)((Mask)(by_u - by_slope) & rightward));
  }
}

static void Cells(TGBlock *block, TGConvectionWork *work, double eps_squared, bool weighted)
{
  if (weighted) CellsOf(block, work, eps_squared, true);
  else CellsOf(block, work, eps_squared, false);
}

/* The fluxes all but cancel, and so do the velocities, so each pair is subtracted before anything small is added. */
static void Rows(TGBlock *block, const TGConvectionWork *work)
{
  const PetscInt shift = block->shift, count = block->count;

  for (PetscInt p = 0; p < count; p += WIDTH) {
    const PetscInt q = p + shift;

    Store(block->rhs + p,
          (Load(block->flux + q) - Load(block->flux + p)) - (Load(work->source[1] + p) + Load(work->source[0] + q)));
    Store(block->center + p, (Load(work->velocity + p) - Load(work->velocity + q)) +
                                 (Load(work->column[1] + p) + Load(work->column[0] + q)));
  }
}

const TGConvectionKernels TG_KERNEL_TABLE(TGConvectionKernels) = {Prepare, Cells, Rows};
