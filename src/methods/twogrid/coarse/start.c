#include "methods/twogrid/coarse/start.h"

#include <math.h>

#include "nonlinear/roots.h"

/* Convergence is quadratic, so a step this small leaves only round-off. */
static const PetscReal root_tolerance = 1e-8;

static void Reaction(void *scheme, const PetscReal u[], PetscReal f[], PetscReal f_u[])
{
  TGSchemeReaction(scheme, u, f, f_u);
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
  TGRootSearch        searches[TG_TILE_SIZE];

  if (start.given) {
    TGSchemeProfile(scheme, start.given, u);
    return;
  }
  const PetscReal first = EndValue(equation, TG_END_LEFT), last = EndValue(equation, TG_END_RIGHT);

  for (PetscInt p = 0; p < count; p++)
    u[p] = start.lift + (start.flat ? 0 : first + (last - first) * (left[p] / (equation->b - equation->a)));
  if (!start.reduced) return;
  TGFindRoots(equation->kernel, Reaction, scheme, count, u, root_tolerance, searches);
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
  TGRootSearch         searches[COUNT];

  for (int p = 0; p < COUNT; p++) points[p] = TGPointAt(equation->a, equation->b, p % 2 ? equation->b : equation->a);
  TGSchemePlacePoints(scheme, COUNT, points);
  start.reduced = PETSC_FALSE;
  TGStartOnBlock(start, scheme, u);
  for (int p = 0; p < COUNT; p++) u[p] += lifts[p / 2] * fmax(1, fabs(u[p]));
  TGFindRoots(equation->kernel, Reaction, scheme, COUNT, u, root_tolerance, searches);
  for (int p = 0; p < COUNT; p++) u[p] = searches[p].u;
  TGSchemeDiffusion(scheme, u, k, k_u);
  rates[TG_END_LEFT] = rates[TG_END_RIGHT] = 0;
  for (int p = COUNT - 1; p >= 0; p--) {
    const PetscReal rate = sqrt(searches[p].f_u / k[p]);

    if (searches[p].stable && isfinite(rate)) rates[p % 2] = rate;
  }
}
