#include "model/callback_poles.h"

#include <stdbool.h>

enum { BISECTIONS = 40 };
/* A change of f below this fraction of it may be round-off. */
static const PetscReal least_rise = 1e3 * PETSC_MACHINE_EPSILON;
/* The bisections steepen a simple pole's slope by 2^80, and a jump's or a hump's far less. */
static const PetscReal steepening = 1e12;

typedef struct {
  TG_ALIGNED PetscReal u[TG_MAX_POINTS], f[TG_MAX_POINTS], f_u[TG_MAX_POINTS];
} Samples;

/* Samples f at the given u, which may be the samples' own. */
static PetscErrorCode Take(TGCoefficient f, TGPoints *points, const PetscReal u[], Samples *samples)
{
  PetscFunctionBeginHot;
  PetscCall(PetscArraymove(samples->u, u, points->count));
  for (PetscInt p = points->count; p < TGPadded(points->count); p++) samples->u[p] = u[0];
  PetscCall(f.evaluate(points, samples->u, samples->f, samples->f_u, f.context));
  points->repeated = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* f moves against its slope at both values, by more than round-off. So it has a pole, a jump or a hump between them. */
static inline bool TurnsBack(const Samples *a, const Samples *b, PetscInt p)
{
  const PetscReal run = b->u[p] - a->u[p], rise = b->f[p] - a->f[p];

  return rise * run * a->f_u[p] < 0 && a->f_u[p] * b->f_u[p] > 0 && fabs(run) > TG_LEAST_RUN * fabs(a->u[p]) &&
         fabs(run * a->f_u[p]) + fabs(rise) > least_rise * fabs(a->f[p]);
}

/* Closes in on where f turns back. */
static PetscErrorCode Bisect(TGCoefficient f, TGPoints *points, Samples *from, Samples *to)
{
  Samples middle;

  PetscFunctionBegin;
  for (PetscInt p = 0; p < points->count; p++) middle.u[p] = (from->u[p] + to->u[p]) / 2;
  PetscCall(Take(f, points, middle.u, &middle));
  for (PetscInt p = 0; p < points->count; p++) {
    Samples *replaced = (middle.f[p] - from->f[p]) * (middle.u[p] - from->u[p]) * from->f_u[p] < 0 ? to : from;

    replaced->u[p]   = middle.u[p];
    replaced->f[p]   = middle.f[p];
    replaced->f_u[p] = middle.f_u[p];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGCoefficientFindPole(TGCoefficient f, TGPoints points, const PetscReal from[], const PetscReal to[],
                                     PetscInt *point, PetscReal *pole)
{
  Samples   a, b;
  PetscReal slopes[TG_MAX_POINTS]; /* at the start, where f turns back */
  bool      any = false;

  PetscFunctionBegin;
  *point = -1;
  PetscCall(Take(f, &points, from, &a));
  PetscCall(Take(f, &points, to, &b));
  for (PetscInt p = 0; p < points.count && !any; p++) any = TurnsBack(&a, &b, p);
  if (!any) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt p = 0; p < points.count; p++)
    slopes[p] = TurnsBack(&a, &b, p) ? fmin(fabs(a.f_u[p]), fabs(b.f_u[p])) : NAN;
  for (int step = 0; step < BISECTIONS; step++) PetscCall(Bisect(f, &points, &a, &b));
  /* Only at a pole does the slope grow without bound on both sides, and keep pointing the wrong way. */
  for (PetscInt p = 0; p < points.count && *point < 0; p++) {
    const bool steep = fmin(fabs(a.f_u[p]), fabs(b.f_u[p])) > steepening * slopes[p];

    if (!steep || (b.f[p] - a.f[p]) * (b.u[p] - a.u[p]) * a.f_u[p] > 0) continue;
    *point = p;
    *pole  = a.u[p];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
