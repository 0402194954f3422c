/* Implicit Euler steps of the problem in time whose steady states are sought, as in the pseudo-transient continuation
   of Kelley and Keyes (SIAM J. Numer. Anal. 35, 1998). It passes folds and singular starts. A step counts only if it is
   itself stable, so what it finds is too. */
#include <math.h>

#include "methods/collocation/adapt/adapt.h"
#include "methods/collocation/adapt/check.h"
#include "methods/collocation/adapt/refine.h"
#include "methods/collocation/strategy/paths.h"

static const PetscReal step_tol = 1e-2;

/* Newton's method takes over once a step changes less than this, and less than the shorter one before it. */
static const PetscReal settled_change = 1e-3;

enum { MOST_STEPS = 300, MOST_FAILURES = 12 };

static PetscReal Growth(PetscInt iterations)
{
  if (iterations <= 2) return 16;
  if (iterations <= 4) return 4;
  return iterations <= 6 ? 2 : 1.2;
}

/* After a step, whose start is still on the halved mesh. */
static PetscReal Change(TGEngine *engine)
{
  const TGSizes *sizes  = &engine->sizes;
  PetscReal      change = 0;

  TGAddMultiple(TGSplineLength(&engine->halved), engine->halved.values, -1, engine->equations.easing.on_mesh.values,
                engine->correction);
  for (PetscInt g = 0; g < sizes->count; g++) {
    if (TGIsValue(sizes->gauges[g]))
      change = fmax(change, TGWeighedChange(sizes, &engine->halved, g, engine->correction, NULL));
  }
  return change;
}

static PetscErrorCode TakeStep(TGEngine *engine, PetscReal step, TGAdaptation *aims, PetscReal *change)
{
  TGEquations *equations = &engine->equations;

  PetscFunctionBegin;
  PetscCall(TGSplineCopy(&engine->spline, &engine->before));
  equations->easing.time_step = step;
  equations->entry_count      = equations->most_entries;
  PetscCall(TGAdapt(engine, aims));
  if (!TGEngineFailed(engine) && TGIsUnstable(engine)) engine->failure = TG_STALLED;
  if (TGEngineFailed(engine)) TGSplineSwap(&engine->spline, &engine->before);
  else *change = Change(engine);
  equations->easing.time_step = 0;
  equations->entry_count      = engine->model->entry_count;
  PetscCall(PetscInfo(NULL, " time step %.1e: %s, change %.1e\n", step, TGFailureNames[engine->failure], *change));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGMarch(TGEngine *engine, TGStartRule start)
{
  const PetscReal slowest = PetscSqr(engine->b - engine->a); /* the inertia has the units of a diffusivity */
  PetscReal       stiffnesses[2 * TG_MAX_FUNCTIONS], step, last_step = 0, last_change = 0;
  TGAdaptation    final = TGFinalAdaptation(engine->tol);

  PetscFunctionBegin;
  PetscCall(TGSeededStart(engine, start, step_tol));
  PetscCall(TGStiffness(engine, stiffnesses, &step));
  step = slowest / step;
  for (int steps = 0, failures = 0; steps < MOST_STEPS && failures <= MOST_FAILURES; steps++) {
    TGAdaptation aims   = TGPassingAdaptation(step_tol);
    PetscReal    change = 0;

    PetscCall(TakeStep(engine, step, &aims, &change));
    if (TGIsFinalFailure(engine)) PetscFunctionReturn(PETSC_SUCCESS);
    failures = TGEngineFailed(engine) ? failures + 1 : 0;
    if (failures > 0) {
      step = fmin(step, slowest) / 4;
      continue;
    }
    PetscCall(TGCoarsen(engine, aims.loosest_target));
    if (change <= fmin(settled_change, last_change) && step > last_step && steps > 0)
      PetscFunctionReturn(TGAdapt(engine, &final));
    last_change = change;
    last_step   = step;
    step *= Growth(aims.first_iterations);
  }
  engine->failure = TG_STALLED;
  PetscFunctionReturn(PETSC_SUCCESS);
}
