#include "nonlinear/roots.h"

#include <math.h>

#include "base/simd.h"

/* The search gives up after enough trials to come down an exponential, or at a damping that leaves no step. */
enum { MOST_TRIALS = 200 };
static const PetscReal least_damping = 1e-15;

/* Towards a multiple root, f_u keeps falling by a constant factor. At a simple one, it changes by less than this. */
static const PetscReal settled_slope = 0.1;

/* A vector of searches, each at the best u so far. */
typedef struct {
  Vector u, f, f_u, damping, origin_size;
  Mask   open, stable;
} Searches;

/* Gives the next trial, or the last where the search is over. Where f is flat, as u^3 - 1 is at 0, the step is a unit
 * one towards the side on which a stable root would lie. */
TG_INLINE Vector NextTrial(Searches *searches, Vector last)
{
  const Mask flat = (Mask)(searches->f_u == 0.0) & (Mask)(searches->f != 0.0);
  Vector     step = searches->f / searches->f_u;

  if (Any(flat)) {
    const Vector unit = Max(Abs(searches->u), Broadcast(1));

    step = Select(flat, Select((Mask)(searches->f < 0.0), -unit, unit), step);
  }
  searches->open &= (Mask)(searches->damping >= least_damping) & (Mask)(Abs(step) < INFINITY);
  return Select(searches->open, searches->u - searches->damping * step, last);
}

TG_INLINE void Advance(Searches *searches, double tolerance, Vector u, Vector f, Vector f_u)
{
  const Mask found = searches->open & (Mask)(searches->damping == 1.0) &
                     (Mask)(Abs(u - searches->u) <= tolerance * (Abs(u) + searches->origin_size));
  const Mask moves = found | (searches->open & (Mask)(Abs(f) < Abs(searches->f)));

  searches->stable |= found & (Mask)(f_u > 0.0) & (Mask)(Abs(f_u - searches->f_u) <= settled_slope * f_u);
  searches->open &= ~found;
  searches->u       = Select(moves, u, searches->u);
  searches->f       = Select(moves, f, searches->f);
  searches->f_u     = Select(moves, f_u, searches->f_u);
  searches->damping = Select(moves, Min(4.0 * searches->damping, Broadcast(1)), 0.5 * searches->damping);
}

static void Find(TGReactionFn *reaction, void *context, PetscInt count, const double origins[], double tolerance,
                 TGRootSearch results[])
{
  TG_ALIGNED double u[TG_MOST_ROOTS] = {0}, f[TG_MOST_ROOTS] = {0}, f_u[TG_MOST_ROOTS] = {0};
  Searches          all[TG_MOST_ROOTS / WIDTH];
  Mask              open = {0};

  memcpy(u, origins, (size_t)count * sizeof(double));
  reaction(context, u, f, f_u);
  for (PetscInt p = 0; p < count; p += WIDTH) {
    Searches searches = {Load(u + p),  Load(f + p),      Load(f_u + p),
                         Broadcast(1), Abs(Load(u + p)), (Mask)(LaneNumbers() < (double)(count - p)),
                         {0}};

    Store(u + p, NextTrial(&searches, searches.u));
    open |= searches.open;
    all[p / WIDTH] = searches;
  }
  for (int trial = 0; trial < MOST_TRIALS && Any(open); trial++) {
    reaction(context, u, f, f_u);
    open = (Mask){0};
    for (PetscInt p = 0; p < count; p += WIDTH) {
      Searches *searches = &all[p / WIDTH];

      if (!Any(searches->open)) continue;
      Advance(searches, tolerance, Load(u + p), Load(f + p), Load(f_u + p));
      Store(u + p, NextTrial(searches, Load(u + p)));
      open |= searches->open;
    }
  }
  for (PetscInt p = 0; p < count; p += WIDTH) {
    const Searches *searches = &all[p / WIDTH];

    for (int k = 0; k < WIDTH && p + k < count; k++)
      results[p + k] = (TGRootSearch){searches->u[k], searches->f_u[k], searches->stable[k] ? PETSC_TRUE : PETSC_FALSE};
  }
}

const TGRootKernels TG_KERNEL_TABLE(TGRootKernels) = {Find};
