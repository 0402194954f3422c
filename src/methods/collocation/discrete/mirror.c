/* Equations for a function that keeps one sign, continued across zero so that Newton's method may stray there.

   With s = sqrt(u^2 + d^2), the equations are evaluated at s in place of u. Let R(s) be u's equation without u's
   derivatives. It gains (R(s) - R(0)) (u / s - 1), which makes its reaction odd about zero, and leaves its coefficients
   even. Where u is well above d nothing changes. One rule so serves dead cores, poles below zero and branches with
   negative concentrations, and it needs nothing but values of the equations. */
#include <math.h>

#include "methods/collocation/discrete/equations.h"

static const PetscReal all_but_zero = 1e-60;

static bool IsMirroredValue(const TGEquations *equations, PetscInt variable)
{
  const PetscInt j = equations->functions[variable];

  return j >= 0 && equations->derivatives[variable] == 0 && equations->easing.signs[j] != 0;
}

static PetscReal FiniteOrZero(PetscReal value) { return isfinite(value) ? value : 0; }

/* A smoothed switch is half on at zero, so it is sharpened and seen from the other side, where that is defined. */
static void EvaluateAtZero(TGEquations *equations, PetscInt function, PetscInt count, TGValues values)
{
  const PetscReal width      = equations->easing.widths[function];
  const PetscInt  own        = equations->model->functions[function].first;
  bool            is_defined = equations->model->has_smoothed_jumps;

  TGEquationsSilence(equations, function, true);
  if (is_defined) {
    equations->variables[own] = equations->beyond;
    for (PetscInt p = 0; p < TGPadded(count); p++)
      equations->beyond[p] = -equations->easing.signs[function] * width * all_but_zero;
    equations->easing.widths[function] = width * all_but_zero / 100;
    TGEquationsCallModel(equations, count, values);
    equations->easing.widths[function] = width;
    equations->variables[own]          = equations->zeros;
    for (PetscInt p = 0; p < count; p++) is_defined &= !isnan(values.rows[equations->balances[function]][p]);
  }
  if (!is_defined) TGEquationsCallModel(equations, count, values);
}

static void AddOddPart(TGEquations *equations, PetscInt function, PetscInt count, TGValues values)
{
  const PetscInt   row = equations->balances[function], own = equations->model->functions[function].first;
  const TGValues   at_size = {equations->spare[0].rows, values.jacobian ? equations->spare[0].jacobian : NULL, NULL};
  const TGValues   at_zero = {equations->spare[1].rows, values.jacobian ? equations->spare[1].jacobian : NULL, NULL};
  const PetscReal *ratio = equations->kept[function], *size = equations->variables[own];
  const PetscReal  width = equations->easing.widths[function];
  PetscReal       *rise  = at_size.rows[row];

  TGEquationsSilence(equations, function, false);
  TGEquationsCallModel(equations, count, at_size);
  EvaluateAtZero(equations, function, count, at_zero);
  for (PetscInt p = 0; p < count; p++) {
    /* A reaction that is infinite at zero keeps u from it unaided. */
    rise[p] = FiniteOrZero(rise[p] - at_zero.rows[row][p]);
    values.rows[row][p] += rise[p] * (ratio[p] - 1);
  }
  for (PetscInt e = 0; values.jacobian && e < equations->model->entry_count; e++) {
    const PetscInt v = equations->entries[e].variable;

    if (equations->entries[e].row != row || (v != own && equations->variables[v] == equations->zeros)) continue;
    const PetscReal *chain = IsMirroredValue(equations, v) ? equations->kept[equations->functions[v]] : NULL;
    for (PetscInt p = 0; p < count; p++) {
      const PetscReal slope = at_size.jacobian[e][p] - (v == own ? 0 : FiniteOrZero(at_zero.jacobian[e][p]));

      if (rise[p] != 0) values.jacobian[e][p] += slope * (ratio[p] - 1) * (chain ? chain[p] : 1);
      if (v == own) values.jacobian[e][p] += rise[p] * PetscSqr(width / size[p]) / size[p];
    }
  }
  TGEquationsUnsilence(equations);
}

void TGEquationsMirror(TGEquations *equations, PetscInt count, TGValues values)
{
  const TGModel  *model  = equations->model;
  const TGEasing *easing = &equations->easing;

  for (PetscInt j = 0; j < model->function_count; j++) {
    PetscReal *u = equations->variables[model->functions[j].first], *ratio = equations->kept[j];

    for (PetscInt p = 0; easing->signs[j] != 0 && p < TGPadded(count); p++) {
      const PetscReal size = TGMirrored(easing, j, u[p]);

      ratio[p] = u[p] / size;
      u[p]     = size;
    }
  }
  TGEquationsCallModel(equations, count, values);
  for (PetscInt e = 0; values.jacobian && e < model->entry_count; e++) {
    const PetscInt v = equations->entries[e].variable;

    if (!IsMirroredValue(equations, v)) continue;
    for (PetscInt p = 0; p < count; p++) values.jacobian[e][p] *= equations->kept[equations->functions[v]][p];
  }
  for (PetscInt j = 0; j < model->function_count; j++) {
    if (easing->signs[j] != 0) AddOddPart(equations, j, count, values);
  }
}
