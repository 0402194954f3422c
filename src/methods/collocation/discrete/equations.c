#include "methods/collocation/discrete/equations.h"

#include <math.h>

#include "base/memory.h"

/* Where u feeds itself, time runs slower by this many times its rate of growth, so that a step does not follow an
   explosion. */
static const PetscReal growth_drag = 3;

PetscInt TGInertVariable(const TGEquations *equations, PetscInt row)
{
  const TGModelFunction *functions = equations->model->functions, *own = &functions[row];

  if (own->flux_of >= 0) return functions[own->flux_of].first;
  if (equations->balances[row] != row) return -1;
  return own->first + PetscMax(own->order - 2, 0);
}

PetscReal TGInertia(const TGEquations *equations, PetscReal *const jacobian[], PetscInt row, PetscInt point)
{
  const TGModel  *model = equations->model;
  const PetscInt  owner = model->functions[row].flux_of, order = model->functions[row].order;
  const PetscReal top = TGEntryValue(equations, jacobian, row, TGModelTop(model, row), point);

  if (owner < 0) return order > 1 ? -top : top * equations->flows[row];
  const PetscReal link = TGEntryValue(equations, jacobian, owner, TGModelTop(model, owner), point);
  return (order + model->functions[owner].order) / 2 % 2 ? top * link : -top * link;
}

static void ListVariables(TGEquations *equations)
{
  const TGModel *model = equations->model;

  for (PetscInt v = 0; v < equations->variable_count; v++) equations->functions[v] = -1;
  for (PetscInt j = 0; j < model->function_count; j++) {
    const TGModelFunction *function = &model->functions[j];

    for (PetscInt d = 0; d <= function->order; d++) {
      const PetscInt v = d < function->order ? function->first + d : TGModelTop(model, j);

      equations->functions[v]   = j;
      equations->derivatives[v] = d;
    }
    equations->balances[j] = j;
  }
  for (PetscInt j = 0; j < model->function_count; j++) {
    if (model->functions[j].flux_of >= 0) equations->balances[model->functions[j].flux_of] = j;
  }
}

static void AddEntry(TGEquations *equations, TGModelEntry entry)
{
  equations->entry_at[entry.row * equations->variable_count + entry.variable] = equations->most_entries;
  equations->entries[equations->most_entries++]                               = entry;
}

static void ListEntries(TGEquations *equations)
{
  const TGModel *model = equations->model;

  for (PetscInt i = 0; i < equations->row_count * equations->variable_count; i++) equations->entry_at[i] = -1;
  for (PetscInt e = 0; e < model->entry_count; e++) AddEntry(equations, model->entries[e]);
  for (PetscInt row = 0; row < model->function_count; row++) {
    const PetscInt v = TGInertVariable(equations, row);

    if (v >= 0 && TGEntryAt(equations, row, v) < 0) AddEntry(equations, (TGModelEntry){row, v});
  }
}

static PetscReal **TakeList(PetscReal ***unused, PetscInt count)
{
  *unused += count;
  return *unused - count;
}

static PetscErrorCode AllocateBatch(TGEquations *equations)
{
  enum { SINGLES = 8 };
  const PetscInt n = equations->model->function_count, each = equations->row_count + equations->most_entries + n;
  const PetscInt arrays = SINGLES + 2 * equations->variable_count + 3 * n + 4 * each;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1((arrays + 1) * TG_BATCH_PITCH, &equations->storage));
  PetscCall(PetscMalloc1(arrays, &equations->lists));
  for (PetscInt i = 0; i < arrays; i++) equations->lists[i] = TGAlign(equations->storage) + i * TG_BATCH_PITCH;

  PetscReal **unused = equations->lists, **singles = TakeList(&unused, SINGLES);
  equations->variables       = TakeList(&unused, equations->variable_count);
  equations->other_variables = TakeList(&unused, equations->variable_count);
  equations->kept            = TakeList(&unused, 3 * n);
  equations->places          = (TGPlaces){singles[0], singles[1], singles[2], singles[3]};
  equations->last_x          = singles[4];
  equations->last_residue    = singles[5];
  equations->zeros           = singles[6];
  equations->beyond          = singles[7];
  PetscCall(PetscArrayzero(equations->zeros, TG_BATCH_PITCH));
  for (int i = 0; i < 4; i++) {
    TGValues *values =
        (TGValues *[]){&equations->own, &equations->spare[0], &equations->spare[1], &equations->probed}[i];

    values->rows       = TakeList(&unused, equations->row_count);
    values->jacobian   = TakeList(&unused, equations->most_entries);
    values->magnitudes = TakeList(&unused, n);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGEquationsCreate(const TGModel *model, TGEquations *equations)
{
  const PetscInt n = model->function_count, variables = TGModelVariableCount(model), rows = n + model->integral_count;
  TGEasing      *easing = &equations->easing;

  PetscFunctionBegin;
  *equations =
      (TGEquations){.model = model, .kernels = TGCellKernelsOf(model), .variable_count = variables, .row_count = rows};
  PetscCall(PetscCalloc5(variables, &equations->functions, variables, &equations->derivatives, n, &equations->balances,
                         model->entry_count + n, &equations->entries, rows * variables, &equations->entry_at));
  PetscCall(PetscCalloc5(variables, &equations->sizes, n, &equations->flows, n, &easing->top_factors, n, &easing->signs,
                         n, &easing->widths));
  ListVariables(equations);
  ListEntries(equations);
  PetscCall(AllocateBatch(equations));
  TGEquationsRestore(equations);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGEquationsDestroy(TGEquations *equations)
{
  TGEasing *easing = &equations->easing;

  PetscFunctionBegin;
  PetscCall(PetscFree5(equations->functions, equations->derivatives, equations->balances, equations->entries,
                       equations->entry_at));
  PetscCall(PetscFree5(equations->sizes, equations->flows, easing->top_factors, easing->signs, easing->widths));
  PetscCall(TGSplineReset(&easing->on_mesh));
  PetscCall(PetscFree(equations->storage));
  PetscCall(PetscFree(equations->lists));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TGEquationsRestore(TGEquations *equations)
{
  equations->easing.scales_tops = equations->easing.mirrors = false;
  equations->easing.time_step                               = 0;
  equations->entry_count                                    = equations->model->entry_count;
  equations->last_count                                     = 0;
}

void TGEquationsPlace(TGEquations *equations, const TGSpline *mesh, TGCellRange range)
{
  equations->kernels->place(mesh, range, equations->places);
}

void TGEquationsLoad(TGEquations *equations, const TGSpline *mesh, const PetscReal vector[], TGCellRange range,
                     PetscReal *const variables[])
{
  const PetscReal *constants = vector + TGConstantsAt(mesh) - equations->model->state_count;

  for (PetscInt v = 0; v < equations->variable_count; v++) {
    const PetscInt j = equations->functions[v];

    if (j >= 0) equations->kernels->expand(mesh, vector, range, j, equations->derivatives[v], variables[v]);
    for (PetscInt p = 0; j < 0 && p < range.count * TG_K; p++) variables[v][p] = constants[v];
  }
}

static TGModelBatch BatchOf(const TGEquations *equations, PetscInt count)
{
  return (TGModelBatch){TGEquationsPoints(equations, count), equations->places.residue,
                        (const PetscReal *const *)equations->variables, equations->sizes, equations->easing.widths};
}

/* Whether the last call of this kind, and every call since, had the batch's points. */
static bool Repeats(TGEquations *equations, PetscInt count, bool with_jacobian)
{
  const size_t bytes = (size_t)count * sizeof(PetscReal);

  if (equations->model->is_autonomous || equations->model->has_smoothed_jumps) return false;
  if (count != equations->last_count || memcmp(equations->last_x, equations->places.x, bytes) != 0 ||
      memcmp(equations->last_residue, equations->places.residue, bytes) != 0) {
    memcpy(equations->last_x, equations->places.x, bytes);
    memcpy(equations->last_residue, equations->places.residue, bytes);
    equations->last_count = count;
    equations->repeats[0] = equations->repeats[1] = 0;
  }
  return equations->repeats[with_jacobian]++ > 0;
}

static void Fill(PetscReal *const arrays[], PetscInt first, PetscInt end, PetscInt count, PetscReal value)
{
  for (PetscInt i = first; arrays && i < end; i++) {
    for (PetscInt p = 0; p < count; p++) arrays[i][p] = value;
  }
}

/* An equation's round-off comes from its terms, and from that of the variables. */
static void FindMagnitudes(TGEquations *equations, const TGModelBatch *batch, TGValues values)
{
  const TGModel *model = equations->model;
  const PetscInt count = batch->points.count;

  if (model->ops->magnitudes) equations->error = model->ops->magnitudes(model, batch, values.magnitudes);
  else Fill(values.magnitudes, 0, model->function_count, count, 0);
  for (PetscInt e = 0; e < model->entry_count; e++) {
    const TGModelEntry entry = model->entries[e];

    if (entry.row < model->function_count)
      equations->kernels->weigh(TGPadded(count) / TG_K, values.jacobian[e], NULL, batch->variables[entry.variable],
                                values.magnitudes[entry.row]);
  }
}

void TGEquationsCallModel(TGEquations *equations, PetscInt count, TGValues values)
{
  const TGModel *model = equations->model;
  TGModelBatch   batch = BatchOf(equations, count);

  batch.points.repeated = Repeats(equations, count, values.jacobian != NULL) ? PETSC_TRUE : PETSC_FALSE;
  if (!equations->error) equations->error = model->ops->residual(model, &batch, values.rows, values.jacobian);
  batch.points.repeated = PETSC_FALSE;
  equations->evaluations += count;
  if (!equations->error && values.magnitudes && values.jacobian) FindMagnitudes(equations, &batch, values);
  Fill(values.jacobian, model->entry_count, equations->entry_count, count, 0);
  if (!equations->error) return;
  Fill(values.rows, 0, equations->row_count, count, NAN);
  Fill(values.jacobian, 0, equations->entry_count, count, NAN);
  Fill(values.magnitudes, 0, model->function_count, count, NAN);
}

static void Scale(PetscInt count, PetscReal factor, PetscReal values[])
{
  for (PetscInt p = 0; factor != 1 && p < count; p++) values[p] *= factor;
}

void TGEquationsEvaluateBatch(TGEquations *equations, PetscInt count, TGValues values)
{
  const TGEasing *easing    = &equations->easing;
  const PetscInt  first_top = TGModelTop(equations->model, 0);

  for (PetscInt v = first_top; easing->scales_tops && v < equations->variable_count; v++)
    Scale(count, easing->top_factors[v - first_top], equations->variables[v]);
  (easing->mirrors ? TGEquationsMirror : TGEquationsCallModel)(equations, count, values);
  for (PetscInt e = 0; easing->scales_tops && values.jacobian && e < equations->entry_count; e++) {
    const PetscInt v = equations->entries[e].variable;

    if (v >= first_top) Scale(count, easing->top_factors[v - first_top], values.jacobian[e]);
  }
}

/* Leaves, for each equation, the drag of the time step and the change in its variable. */
static void PrepareTimeStep(TGEquations *equations, const TGSpline *mesh, const PetscReal vector[], TGCellRange range)
{
  const TGModel  *model = equations->model;
  const PetscInt  count = range.count * TG_K, n = model->function_count;
  const TGSpline *before = &equations->easing.on_mesh;
  PetscReal     **drags = equations->kept + n, **changes = equations->kept + 2 * n;
  const TGValues  old = {equations->own.rows, equations->own.jacobian, NULL};

  TGEquationsLoad(equations, before, before->values, range, equations->variables);
  TGEquationsEvaluateBatch(equations, count, old);
  for (PetscInt row = 0; row < n; row++) {
    const PetscInt v = TGInertVariable(equations, row);

    if (v < 0) continue;
    equations->kernels->expand(mesh, vector, range, equations->functions[v], equations->derivatives[v], changes[row]);
    equations->kernels->expand(before, before->values, range, equations->functions[v], equations->derivatives[v],
                               drags[row]);
    for (PetscInt p = 0; p < count; p++) {
      const PetscReal inertia = TGInertia(equations, old.jacobian, row, p), sign = copysign(1, inertia);
      const PetscReal growth = fmax(0, -sign * TGEntryValue(equations, old.jacobian, row, v, p));

      changes[row][p] -= drags[row][p];
      drags[row][p] =
          inertia / equations->easing.time_step + (model->user_function_count == 1 ? growth_drag * sign * growth : 0);
    }
  }
}

static void AddTimeStep(TGEquations *equations, PetscInt count, TGValues values)
{
  const PetscInt n = equations->model->function_count;

  for (PetscInt row = 0; row < n; row++) {
    const PetscInt   v    = TGInertVariable(equations, row);
    const PetscReal *drag = equations->kept[n + row], *change = equations->kept[2 * n + row];

    for (PetscInt p = 0; v >= 0 && p < count; p++) {
      values.rows[row][p] += drag[p] * change[p];
      if (values.jacobian) values.jacobian[TGEntryAt(equations, row, v)][p] += drag[p];
    }
  }
}

void TGEquationsEvaluate(TGEquations *equations, const TGSpline *mesh, const PetscReal vector[], TGCellRange range,
                         TGValues values)
{
  TGEquationsPlace(equations, mesh, range);
  if (equations->easing.time_step > 0) PrepareTimeStep(equations, mesh, vector, range);
  TGEquationsLoad(equations, mesh, vector, range, equations->variables);
  TGEquationsEvaluateBatch(equations, range.count * TG_K, values);
  if (equations->easing.time_step > 0) AddTimeStep(equations, range.count * TG_K, values);
}

PetscInt TGEquationsFindPole(TGEquations *equations, PetscInt count, PetscReal *const to[])
{
  const TGModel     *model = equations->model;
  const TGModelBatch batch = BatchOf(equations, count);
  PetscInt           point = -1;

  for (PetscInt j = 0; equations->easing.mirrors && j < model->function_count; j++) {
    const PetscInt v = model->functions[j].first;

    for (PetscInt p = 0; equations->easing.signs[j] != 0 && p < count; p++) {
      equations->variables[v][p] = TGMirrored(&equations->easing, j, equations->variables[v][p]);
      to[v][p]                   = TGMirrored(&equations->easing, j, to[v][p]);
    }
  }
  equations->last_count = 0;
  if (!equations->error) equations->error = model->ops->find_pole(model, &batch, (const PetscReal *const *)to, &point);
  return point;
}

void TGEquationsSilence(TGEquations *equations, PetscInt function, bool value_too)
{
  for (PetscInt v = 0; v < equations->variable_count; v++) {
    const PetscInt j = equations->functions[v];

    if (j == function ? value_too || equations->derivatives[v] > 0 : j == equations->balances[function])
      equations->variables[v] = equations->zeros;
  }
}

void TGEquationsUnsilence(TGEquations *equations)
{
  PetscReal *const first = TGAlign(equations->storage) + (equations->variables - equations->lists) * TG_BATCH_PITCH;

  for (PetscInt v = 0; v < equations->variable_count; v++) equations->variables[v] = first + v * TG_BATCH_PITCH;
}
