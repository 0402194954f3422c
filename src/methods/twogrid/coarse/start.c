#include "methods/twogrid/coarse/start.h"

#include <math.h>

/* The search for a root of f ends at a full step this small, relatively: convergence is quadratic, so the rest is
   round-off. It gives up at a damping that leaves no step, or after enough trials to come down an exponential. */
static const PetscReal converged_step = 1e-8, least_damping = 1e-15;
enum { MOST_TRIALS = 200 };

/* Towards a multiple root, f_u keeps falling by a constant factor. At a simple one, it changes by less than this. */
static const PetscReal settled_slope = 0.1;

/* One node's search for a root of f, by Newton's method with backtracking on |f|. */
typedef struct {
  PetscReal u, f, f_u, damping;
  PetscBool open, stable;
} Search;

/* Where f is flat, as u^3 - 1 is at 0, the step is a unit one towards the side on which a stable root would lie. */
static PetscReal NewtonStep(const Search *search)
{
  return search->f_u == 0 && search->f != 0 ? copysign(fmax(1, fabs(search->u)), search->f) : search->f / search->f_u;
}

static void Advance(Search *search, PetscReal origin, PetscReal u, PetscReal f, PetscReal f_u)
{
  if (search->damping == 1 && fabs(u - search->u) <= converged_step * (fabs(u) + fabs(origin))) {
    const bool stable = f_u > 0 && fabs(f_u - search->f_u) <= settled_slope * f_u;

    *search = (Search){u, f, f_u, 1, PETSC_FALSE, stable ? PETSC_TRUE : PETSC_FALSE};
    return;
  }
  if (fabs(f) < fabs(search->f)) *search = (Search){u, f, f_u, fmin(1, 4 * search->damping), PETSC_TRUE, PETSC_FALSE};
  else search->damping /= 2;
  if (search->damping < least_damping || !isfinite(NewtonStep(search))) search->open = PETSC_FALSE;
}

static void FindRoots(TGScheme *scheme, PetscInt count, const PetscReal origins[], Search searches[])
{
  TG_ALIGNED PetscReal u[TG_TILE_SIZE] = {0}, f[TG_TILE_SIZE], f_u[TG_TILE_SIZE];
  bool                 any_open        = true;

  memcpy(u, origins, (size_t)count * sizeof(PetscReal));
  TGSchemeReaction(scheme, u, f, f_u);
  for (PetscInt p = 0; p < count; p++) {
    searches[p] = (Search){u[p], f[p], f_u[p], 1, PETSC_FALSE, PETSC_FALSE};
    if (isfinite(NewtonStep(&searches[p]))) searches[p].open = PETSC_TRUE;
  }
  for (int trial = 0; trial < MOST_TRIALS && any_open; trial++) {
    for (PetscInt p = 0; p < count; p++) {
      if (searches[p].open) u[p] = searches[p].u - searches[p].damping * NewtonStep(&searches[p]);
    }
    TGSchemeReaction(scheme, u, f, f_u);
    any_open = false;
    for (PetscInt p = 0; p < count; p++) {
      if (searches[p].open) Advance(&searches[p], origins[p], u[p], f[p], f_u[p]);
      any_open = any_open || searches[p].open;
    }
  }
}

/* An end without a given value takes the other's, or else 0. */
static PetscReal EndValue(const TGScalarForm *equation, TGEnd end)
{
  const TGCondition *own = &equation->ends[end], *other = &equation->ends[end == TG_END_LEFT];

  if (!own->evaluate) return own->value;
  return other->evaluate ? 0 : other->value;
}

void TGStartOnBlock(TGStart start, TGScheme *scheme, PetscReal u[])
{
  const TGScalarForm *equation = scheme->equation;
  const TGBlock      *block    = &scheme->block;
  const PetscReal    *left     = block->left + block->shift;
  const PetscInt      count    = block->count;
  Search              searches[TG_TILE_SIZE];

  if (start.given) {
    TGSchemeProfile(scheme, start.given, u);
    return;
  }
  const PetscReal first = EndValue(equation, TG_END_LEFT), last = EndValue(equation, TG_END_RIGHT);

  for (PetscInt p = 0; p < count; p++)
    u[p] = start.lift + (start.flat ? 0 : first + (last - first) * (left[p] / (equation->b - equation->a)));
  if (!start.reduced) return;
  FindRoots(scheme, count, u, searches);
  for (PetscInt p = 0; p < count; p++) u[p] = searches[p].stable ? searches[p].u : u[p];
}

void TGStartOnGrid(TGStart start, TGScheme *scheme, const TGGrid *grid, TGRange range, PetscReal y[])
{
  const TGCondition   *ends = scheme->equation->ends;
  TG_ALIGNED PetscReal u[TG_TILE_SIZE];

  for (TGIndex first = range.first; first < range.end; first += TG_TILE_SIZE) {
    TGSchemePlaceNext(scheme, grid, first, range.end);
    TGStartOnBlock(start, scheme, u);
    memcpy(y + (first - range.first), u, (size_t)scheme->block.count * sizeof(PetscReal));
  }
  if (range.first == 0 && !ends[TG_END_LEFT].evaluate) y[0] = ends[TG_END_LEFT].value;
  if (range.end > grid->n && !ends[TG_END_RIGHT].evaluate) y[grid->n - range.first] = ends[TG_END_RIGHT].value;
}

void TGDecayRates(TGStart start, TGScheme *scheme, PetscReal rates[2])
{
  /* f_u may vanish just at the end value, so the search is also made from beside it. */
  enum { TRIES = 3, COUNT = 2 * TRIES };
  const PetscReal      lifts[TRIES]     = {0, 1, -1};
  const TGScalarForm  *equation         = scheme->equation;
  TG_ALIGNED PetscReal u[TG_VECTOR_PAD] = {0}, k[TG_VECTOR_PAD], k_u[TG_VECTOR_PAD];
  TGPoint              points[COUNT];
  Search               searches[COUNT];

  for (int p = 0; p < COUNT; p++) points[p] = TGPointAt(equation->a, equation->b, p % 2 ? equation->b : equation->a);
  TGSchemePlacePoints(scheme, COUNT, points);
  start.reduced = PETSC_FALSE;
  TGStartOnBlock(start, scheme, u);
  for (int p = 0; p < COUNT; p++) u[p] += lifts[p / 2] * fmax(1, fabs(u[p]));
  FindRoots(scheme, COUNT, u, searches);
  for (int p = 0; p < COUNT; p++) u[p] = searches[p].u;
  TGSchemeDiffusion(scheme, u, k, k_u);
  rates[TG_END_LEFT] = rates[TG_END_RIGHT] = 0;
  for (int p = COUNT - 1; p >= 0; p--) {
    const PetscReal rate = sqrt(searches[p].f_u / k[p]);

    if (searches[p].stable && isfinite(rate)) rates[p % 2] = rate;
  }
}
