/* Whether a solution is the one that nature would choose. */
#include <math.h>

#include "methods/collocation/strategy/paths.h"

/* A response that dips below zero by this part of its peak is no error of the mesh's. */
static const PetscReal negative_response = 0.02;

/* A function has left its side of zero if it is beyond it by this many tolerances of its size. */
static const PetscReal sign_slack = 1;

/* Rough equations depart from a line by the second of these, within the first of zero; both relative to the size. */
static const PetscReal near_zero = 1e-6, rough_bend = 1e-2;

bool TGIsRoughAtZero(TGEngine *engine, PetscInt function, PetscReal sign)
{
  TGEquations    *equations = &engine->equations;
  const TGValues  values    = equations->probed;
  const PetscInt  own       = engine->model->functions[function].first;
  const PetscReal size      = sign * equations->sizes[own];
  const PetscReal u[TG_K]   = {0, near_zero * size, -near_zero * size, near_zero * size / 2, size, size, size, size};
  const TGPiece   piece     = {engine->spline.cells / 2, 0.4, 0};

  TGEquationsPlace(equations, &engine->spline, (TGCellRange){.count = 1, .pieces = &piece});
  TGEquationsLoad(equations, &engine->spline, engine->spline.values, (TGCellRange){.count = 1, .pieces = &piece},
                  equations->variables);
  memcpy(equations->variables[own], u, sizeof u);
  TGEquationsCallModel(equations, TG_K, values);
  const PetscReal *f      = values.rows[equations->balances[function]];
  const PetscReal  across = f[1] + f[2] - 2 * f[0], beside = f[1] + f[0] - 2 * f[3], range = fabs(f[4] - f[0]);
  const PetscReal  bend =
      fabs(across) + fabs(beside) -
      16 * PETSC_MACHINE_EPSILON * fmax(fabs(f[0]), values.magnitudes[equations->balances[function]][0]);
  if (!(bend <= rough_bend * (fabs(f[1] - f[0]) + near_zero * range))) return true;
  /* A power between 1 and 2 bends little, but not as a parabola does. */
  return bend > 100 * near_zero * near_zero * range && fabs(across - 4 * beside) > 5 * rough_bend * bend;
}

static bool HasMaximumPrinciple(const TGCollocation *system)
{
  const TGModel *model = system->mesh->model;
  bool           left = false, right = false;

  for (PetscInt c = 0; c < TGConditionCount(model); c++) {
    if (system->homes[c] < 0) return false;
    left |= system->homes[c] == 0;
    right |= system->homes[c] == system->mesh->cells;
  }
  return left && right && model->user_function_count == 1 && model->functions[0].typed_order == 2 &&
         model->user_constant_count == 0;
}

/* Whether some cell by itself holds a growing mode, which a flat solution's mesh may be too coarse to show. */
static bool HasUnstableCell(const TGEngine *engine, PetscReal *const jacobian[], PetscInt row)
{
  const TGEquations *equations = &engine->equations;
  const TGSpline    *mesh      = engine->check.mesh;

  for (PetscInt cell = 0; engine->model->functions[0].order == 2 && cell < mesh->cells; cell++) {
    PetscInt p = cell * TG_K;

    for (; p < (cell + 1) * TG_K; p++) {
      const PetscReal inertia = TGInertia(equations, jacobian, row, p);
      const PetscReal growth  = -TGEntryValue(equations, jacobian, row, 0, p) / inertia;

      if (!(growth > 2 * PetscSqr(PETSC_PI / mesh->widths[cell]) +
                         PetscSqr(TGEntryValue(equations, jacobian, row, 1, p) / inertia)))
        break;
    }
    if (p == (cell + 1) * TG_K) return true;
  }
  return false;
}

/* By that principle, a steady state is stable just if a positive source raises it everywhere. */
bool TGIsUnstable(TGEngine *engine)
{
  TGCollocation     *system    = &engine->check;
  const TGEquations *equations = &engine->equations;
  const TGSpline    *mesh      = system->mesh;
  const PetscInt     row       = equations->balances[0];
  PetscReal *const  *jacobian  = TGCollocationEntries(system);
  const PetscReal    area      = PetscSqr(engine->b - engine->a);
  PetscReal         *source = engine->trial + TGTopAt(mesh, row, 0), least = 0, most = 0;

  if (!HasMaximumPrinciple(system)) return false;
  /* Neither the equation nor an end can feed a disturbance. */
  if (!TGHolds(equations, row, 0) && !TGHolds(equations, 0, 0) && !engine->has_slope_conditions) return false;
  if (HasUnstableCell(engine, jacobian, row)) return true;
  memset(engine->trial, 0, (size_t)TGSplineLength(mesh) * sizeof(PetscReal));
  for (PetscInt p = 0; p < mesh->cells * TG_K; p++) {
    const PetscReal inertia = TGInertia(equations, jacobian, row, p),
                    rate    = TGEntryValue(equations, jacobian, row, 0, p);

    source[p] = inertia + copysign(rate * area, inertia);
  }
  TGCollocationSolve(system, engine->trial, engine->next);
  for (PetscInt node = 0; node <= mesh->cells; node++) {
    least = PetscMin(least, engine->next[TGStateAt(mesh, node)]);
    most  = PetscMax(most, engine->next[TGStateAt(mesh, node)]);
  }
  return least < -negative_response * most;
}

bool TGHasLeftSide(TGEngine *engine, PetscInt function, PetscReal sign)
{
  const PetscInt  v = engine->model->functions[function].first;
  const PetscReal slack =
      fmax(sign_slack * engine->tol * engine->sizes.largest[v], engine->tol * engine->sizes.floors[v]);

  return TGOvershoot(engine, &engine->halved, function, sign) > slack;
}

bool TGSourcesKeepSide(TGEngine *engine, PetscInt function, PetscReal sign)
{
  TGEquations    *equations = &engine->equations;
  const TGSpline *answer    = &engine->halved;
  const TGValues  values    = {equations->probed.rows, equations->probed.jacobian, NULL};
  const PetscInt  row       = equations->balances[function];

  for (PetscInt first = 0; first < answer->cells; first += TG_BATCH_CELLS) {
    const TGCellRange range    = {first, PetscMin(TG_BATCH_CELLS, answer->cells - first), .set = TG_GAUSS};
    PetscReal        *inertias = equations->other_variables[0];

    TGEquationsEvaluate(equations, answer, answer->values, range, values);
    for (PetscInt p = 0; p < range.count * TG_K; p++) inertias[p] = TGInertia(equations, values.jacobian, row, p);
    TGEquationsSilence(equations, function, true);
    TGEquationsCallModel(equations, range.count * TG_K, (TGValues){values.rows, NULL, NULL});
    TGEquationsUnsilence(equations);
    for (PetscInt p = 0; p < range.count * TG_K; p++) {
      if (sign * copysign(1, inertias[p]) * values.rows[row][p] > 0) return false;
    }
  }
  return true;
}
