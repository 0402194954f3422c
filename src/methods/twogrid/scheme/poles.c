#include "methods/twogrid/scheme/poles.h"

#include <math.h>

enum { BISECTIONS = 40 };

typedef struct {
  TG_ALIGNED PetscReal u[TG_TILE_SIZE], f[TG_TILE_SIZE], f_u[TG_TILE_SIZE];
} Samples;

static void Take(TGScheme *scheme, const PetscReal u[], Samples *samples)
{
  const PetscInt count = scheme->block.count;

  memcpy(samples->u, u, (size_t)count * sizeof(PetscReal));
  for (PetscInt p = count; p < TGPadded(count); p++) samples->u[p] = u[0];
  TGSchemeReaction(scheme, samples->u, samples->f, samples->f_u);
}

/* f moves against its slope at both values, by more than round-off. So it has a pole, a jump or a hump between them. */
static inline bool TurnsBack(const Samples *a, const Samples *b, PetscInt p)
{
  const PetscReal run = b->u[p] - a->u[p], rise = b->f[p] - a->f[p];

  return a->f_u[p] * b->f_u[p] > 0 && rise * run * a->f_u[p] < 0 && fabs(run) > 1e-8 * fabs(a->u[p]) &&
         fabs(run * a->f_u[p]) + fabs(rise) > 1e3 * PETSC_MACHINE_EPSILON * fabs(a->f[p]);
}

/* Closes in on where f turns back. */
static void Bisect(TGScheme *scheme, Samples *from, Samples *to)
{
  Samples middle = *from;

  for (PetscInt p = 0; p < TGPadded(scheme->block.count); p++) middle.u[p] = (from->u[p] + to->u[p]) / 2;
  TGSchemeReaction(scheme, middle.u, middle.f, middle.f_u);
  for (PetscInt p = 0; p < scheme->block.count; p++) {
    Samples *replaced = (middle.f[p] - from->f[p]) * (middle.u[p] - from->u[p]) * from->f_u[p] < 0 ? to : from;

    replaced->u[p]   = middle.u[p];
    replaced->f[p]   = middle.f[p];
    replaced->f_u[p] = middle.f_u[p];
  }
}

void TGSchemeFindPole(TGScheme *scheme, const PetscReal from[], const PetscReal to[], TGNaNSite *site)
{
  const TGBlock *block = &scheme->block;
  const PetscInt count = block->count;
  Samples        a, b;
  PetscReal      sizes[TG_TILE_SIZE]; /* of the slope at the start, where f turns back */
  bool           any = false;

  if (site->found) return;
  Take(scheme, from, &a);
  Take(scheme, to, &b);
  for (PetscInt p = 0; p < count && !any; p++) any = TurnsBack(&a, &b, p);
  if (!any) return;
  for (PetscInt p = 0; p < count; p++) sizes[p] = TurnsBack(&a, &b, p) ? fmin(fabs(a.f_u[p]), fabs(b.f_u[p])) : NAN;
  for (int step = 0; step < BISECTIONS; step++) Bisect(scheme, &a, &b);
  /* Only at a pole does the slope grow without bound on both sides, and keep pointing the wrong way. */
  for (PetscInt p = 0; p < count && !site->found; p++) {
    const bool steep = fmin(fabs(a.f_u[p]), fabs(b.f_u[p])) > 1e12 * sizes[p];

    if (steep && !((b.f[p] - a.f[p]) * (b.u[p] - a.u[p]) * a.f_u[p] > 0))
      *site = (TGNaNSite){PETSC_TRUE, block->x[p + block->shift], a.u[p]};
  }
}

void TGSchemeFindPoleInSolution(TGScheme *scheme, const TGGrid *grid, TGRange range, const PetscReal values[],
                                TGNaNSite *site)
{
  for (TGIndex first = range.first; first < range.end; first += TG_TILE_SIZE) {
    TGSchemePlaceNext(scheme, grid, first, range.end);
    TGSchemeFindPole(scheme, values + (first - range.first), values + (first - range.first) + 1, site);
  }
}
