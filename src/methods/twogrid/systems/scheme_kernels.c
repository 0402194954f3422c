#include "methods/twogrid/scheme/upwind.h"
#include "methods/twogrid/systems/scheme.h"

static void Prepare(const TGBlock *block, const TGSystemScheme *system, bool middles)
{
  const PetscInt faces   = block->count + 1;
  double        *inverse = system->inverse_h;

  for (PetscInt p = 0; p < faces; p += WIDTH) {
    const Vector h = Load(block->h + p);

    Store(inverse + p, (Vector)((Mask)(1.0 / h) & (Mask)(h > 0)));
    if (!middles) continue;
    Store(system->middle_x + p, Load(block->x + p) + 0.5 * h);
    Store(system->middle_left + p, Load(block->left + p) + 0.5 * h);
    Store(system->middle_right + p, Load(block->right + p + 1) + 0.5 * h);
  }
  for (PetscInt j = 0; j < system->count; j++) {
    const double *y     = system->y[j];
    double       *slope = system->slope[j] + 1, *middle = system->middle_y[j];

    for (PetscInt p = 0; p < faces; p += WIDTH) Store(slope + p, (Load(y + p + 1) - Load(y + p)) * Load(inverse + p));
    for (PetscInt p = 0; middles && p < faces; p += WIDTH) Store(middle + p, 0.5 * (Load(y + p) + Load(y + p + 1)));
  }
}

static void Diffuse(const TGBlock *block, const TGSystemScheme *system)
{
  const PetscInt faces = block->count + 1, count = system->count;
  const double   viscosity = system->viscosity, *inverse = system->inverse_h;

  for (PetscInt j = 0; j < count; j++) {
    const double *d = system->d[j], *slope = system->slope[j] + 1;
    double       *flux = system->flux[j];

    for (PetscInt k = 0, e = j * count; k < count; k++, e++) {
      const double *d_u   = system->d_u[e];
      double       *above = TGBand(&system->rows, TG_ABOVE, e), *below = TGBand(&system->rows, TG_BELOW, e);

      for (PetscInt p = 0; k == j && p < faces; p += WIDTH) {
        const Vector own = viscosity * Load(d + p), conductance = -own * Load(inverse + p);

        Store(flux + p, own * Load(slope + p));
        Store(above + p, conductance);
        Store(below + p, conductance);
      }
      if (k != j) {
        memset(above, 0, (size_t)TGPadded(faces) * sizeof(double));
        memset(below, 0, (size_t)TGPadded(faces) * sizeof(double));
      }
      for (PetscInt p = 0; !system->form->diffusion_ignores_u && p < faces; p += WIDTH) {
        const Vector by_u = 0.5 * viscosity * Load(d_u + p) * Load(slope + p);

        Store(above + p, Load(above + p) - by_u);
        Store(below + p, Load(below + p) + by_u);
      }
    }
  }
}

/* The fluxes all but cancel, so they are subtracted before anything small is added. */
static void React(const TGBlock *block, const TGSystemScheme *system)
{
  const PetscInt rows = block->count, count = system->count;
  double        *volume = system->volume;

  for (PetscInt p = 0; p < rows; p += WIDTH) Store(volume + p, 0.5 * (Load(block->h + p) + Load(block->h + p + 1)));
  for (PetscInt j = 0; j < count; j++) {
    const double *flux = system->flux[j], *g = system->after.g[j] + 1;
    double       *rhs = TGBand(&system->rows, TG_RHS, j) + 1;

    for (PetscInt p = 0; p < rows; p += WIDTH)
      Store(rhs + p, Fma(-Load(volume + p), Load(g + p), Load(flux + p + 1) - Load(flux + p)));
  }
  for (PetscInt e = 0; e < count * count; e++) {
    const double *g_u    = system->after.g_u[e] + 1;
    double       *center = TGBand(&system->rows, TG_CENTER, e) + 1;

    for (PetscInt p = 0; p < rows; p += WIDTH) Store(center + p, Load(volume + p) * Load(g_u + p));
  }
}

TG_INLINE Vector Where(Mask condition, Vector v) { return (Vector)((Mask)v & condition); }

/* Equation j's part of the residuals. */
static void ShareSource(const TGBlock *block, const TGSystemScheme *system, PetscInt j)
{
  const double *velocity = system->middle.g_du[j * (system->count + 1)], *flux = system->flux[j];
  double       *left = system->source[0][j], *right = system->source[1][j], *rhs = TGBand(&system->rows, TG_RHS, j) + 1;

  for (PetscInt p = 0; p <= block->count; p += WIDTH) {
    const Vector h = Load(block->h + p), a = Load(velocity + p);
    const Vector kept = KeptShare(Abs(a) * h / (system->viscosity * Load(system->d[j] + p))), weight = 0.5 * kept * h;
    const Vector moved = (1.0 - kept) * h * Load(system->middle.g[j] + p);

    Store(system->kept[j] + p, kept);
    Store(left + p, Fma(weight, Load(system->after.g[j] + p), Where(~(Mask)(a > 0), moved)));
    Store(right + p, Fma(weight, Load(system->before.g[j] + p + 1), Where((Mask)(a > 0), moved)));
  }
  for (PetscInt p = 0; p < block->count; p += WIDTH)
    Store(rhs + p, (Load(flux + p + 1) - Load(flux + p)) - (Load(right + p) + Load(left + p + 1)));
}

/* Entry e of the blocks, which is in equation j. */
static void ShareDerivative(const TGBlock *block, const TGSystemScheme *system, PetscInt j, PetscInt e)
{
  const double *own_velocity = system->middle.g_du[j * (system->count + 1)];
  double       *above = TGBand(&system->rows, TG_ABOVE, e), *below = TGBand(&system->rows, TG_BELOW, e);
  double       *left = system->column[0][e], *right = system->column[1][e], *velocity = system->velocity[e];
  double       *center = TGBand(&system->rows, TG_CENTER, e) + 1;

  for (PetscInt p = 0; p <= block->count; p += WIDTH) {
    const Vector h = Load(block->h + p), half = 0.5 * Load(system->kept[j] + p),
                 moved    = 1.0 - Load(system->kept[j] + p);
    const Vector by_u     = 0.5 * moved * h * Load(system->middle.g_u[e] + p),
                 by_slope = moved * Load(system->middle.g_du[e] + p);
    const Vector on_left  = half * Load(system->after.g_du[e] + p),
                 on_right = half * Load(system->before.g_du[e] + p + 1);
    const Mask rightward  = (Mask)(Load(own_velocity + p) > 0);

    Store(left + p, Fma(half * h, Load(system->after.g_u[e] + p), by_u));
    Store(right + p, Fma(half * h, Load(system->before.g_u[e] + p + 1), by_u));
    Store(velocity + p, on_left + on_right + by_slope);
    Store(above + p, Load(above + p) + on_left + Where(~rightward, by_u + by_slope));
    Store(below + p, Load(below + p) - on_right + Where(rightward, by_u - by_slope));
  }
  for (PetscInt p = 0; p < block->count; p += WIDTH)
    Store(center + p, (Load(velocity + p) - Load(velocity + p + 1)) + (Load(right + p) + Load(left + p + 1)));
}

static void Convect(const TGBlock *block, const TGSystemScheme *system)
{
  for (PetscInt j = 0; j < system->count; j++) {
    ShareSource(block, system, j);
    for (PetscInt k = 0; k < system->count; k++) ShareDerivative(block, system, j, j * system->count + k);
  }
}

const TGSystemKernels TG_KERNEL_TABLE(TGSystemKernels) = {Prepare, Diffuse, React, Convect};
