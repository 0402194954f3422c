#include "nonlinear/roots.h"

#include <math.h>

/* The search gives up after enough trials to come down an exponential, or at a damping that leaves no step. */
enum { MOST_TRIALS = 200 };
static const PetscReal least_damping = 1e-15;

/* Towards a multiple root, f_u keeps falling by a constant factor. At a simple one, it changes by less than this. */
static const PetscReal settled_slope = 0.1;

/* Where f is flat, as u^3 - 1 is at 0, the step is a unit one towards the side on which a stable root would lie. */
static PetscReal NewtonStep(const TGRootSearch *search)
{
  return search->f_u == 0 && search->f != 0 ? copysign(fmax(1, fabs(search->u)), search->f) : search->f / search->f_u;
}

static void Advance(TGRootSearch *search, PetscReal origin, PetscReal tolerance, PetscReal u, PetscReal f,
                    PetscReal f_u)
{
  if (search->damping == 1 && fabs(u - search->u) <= tolerance * (fabs(u) + fabs(origin))) {
    const bool stable = f_u > 0 && fabs(f_u - search->f_u) <= settled_slope * f_u;

    *search = (TGRootSearch){u, f, f_u, 1, PETSC_FALSE, stable ? PETSC_TRUE : PETSC_FALSE};
    return;
  }
  if (fabs(f) < fabs(search->f))
    *search = (TGRootSearch){u, f, f_u, fmin(1, 4 * search->damping), PETSC_TRUE, PETSC_FALSE};
  else search->damping /= 2;
  if (search->damping < least_damping || !isfinite(NewtonStep(search))) search->open = PETSC_FALSE;
}

void TGFindRoots(TGReactionFn *reaction, void *context, PetscInt count, const PetscReal origins[], PetscReal tolerance,
                 TGRootSearch searches[])
{
  TG_ALIGNED PetscReal u[TG_MOST_ROOTS] = {0}, f[TG_MOST_ROOTS], f_u[TG_MOST_ROOTS];
  bool                 any_open         = true;

  memcpy(u, origins, (size_t)count * sizeof(PetscReal));
  reaction(context, u, f, f_u);
  for (PetscInt p = 0; p < count; p++) {
    searches[p] = (TGRootSearch){u[p], f[p], f_u[p], 1, PETSC_FALSE, PETSC_FALSE};
    if (isfinite(NewtonStep(&searches[p]))) searches[p].open = PETSC_TRUE;
  }
  for (int trial = 0; trial < MOST_TRIALS && any_open; trial++) {
    for (PetscInt p = 0; p < count; p++) {
      if (searches[p].open) u[p] = searches[p].u - searches[p].damping * NewtonStep(&searches[p]);
    }
    reaction(context, u, f, f_u);
    any_open = false;
    for (PetscInt p = 0; p < count; p++) {
      if (searches[p].open) Advance(&searches[p], origins[p], tolerance, u[p], f[p], f_u[p]);
      any_open = any_open || searches[p].open;
    }
  }
}
