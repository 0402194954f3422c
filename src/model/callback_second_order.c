/* The second-order form of a model that can only be called. Each equation F_j = A u_j'' + B = 0 is solved for its top,
   so d = 1 and g = -B / A. What the rows and the conditions use is found by trying them. */
#include <math.h>
#include <stdbool.h>

#include "model/second_order.h"

/* A counts as free of the tops within this, relatively, which allows for derivatives by differences. */
static const PetscReal agreement = 1e-4;

enum { TRIALS = 2 };

typedef struct {
  const TGModel *model;
  PetscInt       rows[2][TG_MAX_FUNCTIONS]; /* of the model's conditions, by TGEnd */
  PetscReal      sizes[4 * TG_MAX_FUNCTIONS], input_sizes[4 * TG_MAX_FUNCTIONS];
  PetscReal     *zeros, *tops, *values, *entries, *slopes; /* arrays of TG_MAX_POINTS; and the conditions' Jacobian */
  PetscReal    **jacobian;
} Data;

static PetscReal *Entry(const Data *data, PetscInt row, PetscInt variable)
{
  return data->jacobian[row * TGModelVariableCount(data->model) + variable];
}

static PetscErrorCode Linearize(const Data *data, TGPoints points, const PetscReal *const u[],
                                const PetscReal *const du[])
{
  const TGModel   *model = data->model;
  const PetscReal *variables[3 * TG_MAX_FUNCTIONS];
  PetscReal       *rows[TG_MAX_FUNCTIONS];

  for (PetscInt j = 0; j < model->function_count; j++) {
    variables[2 * j]                = u[j];
    variables[2 * j + 1]            = du[j];
    variables[TGModelTop(model, j)] = data->tops + j * TG_MAX_POINTS;
    rows[j]                         = data->values + j * TG_MAX_POINTS;
  }
  return model->ops->residual(model, &(TGModelBatch){points, data->zeros, variables, data->sizes, NULL}, rows,
                              data->jacobian);
}

static PetscErrorCode Diffusion(const TGSecondOrder *form, const TGPoints *points, const PetscReal *const u[],
                                PetscReal *const d[], PetscReal *const d_u[])
{
  (void)u;
  for (PetscInt e = 0; e < form->count * form->count; e++)
    for (PetscInt i = 0; i < points->count; i++) d_u[e][i] = 0, d[e / form->count][i] = 1;
  return PETSC_SUCCESS;
}

/* The second call is at the solved tops, where F's derivatives are those of B + A u''. It also refines the tops. */
static PetscErrorCode Source(const TGSecondOrder *form, const TGPoints *points, const PetscReal *const u[],
                             const PetscReal *const du[], PetscReal *const g[], PetscReal *const g_u[],
                             PetscReal *const g_du[])
{
  const Data    *data = form->data;
  const PetscInt n = form->count, count = points->count;
  TGPoints       again = *points;

  PetscFunctionBeginHot;
  for (PetscInt j = 0; j < n; j++) PetscCall(PetscArrayzero(data->tops + j * TG_MAX_POINTS, TGPadded(count)));
  for (int call = 0; call < 2; call++, again.repeated = PETSC_TRUE) {
    PetscCall(Linearize(data, again, u, du));
    for (PetscInt j = 0; j < n; j++)
      for (PetscInt i = 0, at = j * TG_MAX_POINTS; i < count; i++, at++)
        g[j][i] = data->tops[at] -= data->values[at] / Entry(data, j, 2 * n + j)[i];
  }
  for (PetscInt e = 0; e < n * n; e++) {
    const PetscInt   j = e / n, k = e % n;
    const PetscReal *A = Entry(data, j, 2 * n + j), *by_u = Entry(data, j, 2 * k), *by_du = Entry(data, j, 2 * k + 1);

    for (PetscInt i = 0; i < count; i++) g_u[e][i] = -by_u[i] / A[i], g_du[e][i] = -by_du[i] / A[i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Both ends are given the same state. */
static PetscErrorCode AllConditions(const Data *data, const PetscReal u[], const PetscReal du[], PetscReal residual[])
{
  const TGModel *model = data->model;
  PetscReal      inputs[4 * TG_MAX_FUNCTIONS];

  for (PetscInt i = 0; i < 4 * model->function_count; i++) inputs[i] = (i % 2 ? du : u)[i / 2 % model->function_count];
  return model->ops->conditions(model, model->points, inputs, data->input_sizes, residual, data->slopes);
}

static PetscErrorCode Conditions(const TGSecondOrder *form, TGEnd end, const PetscReal u[], const PetscReal du[],
                                 PetscReal residual[], PetscReal by_u[], PetscReal by_du[])
{
  const Data    *data = form->data;
  const PetscInt n    = form->count;
  PetscReal      all[2 * TG_MAX_FUNCTIONS];

  PetscFunctionBeginHot;
  PetscCall(AllConditions(data, u, du, all));
  for (PetscInt i = 0; i < n; i++) {
    const PetscReal *row = data->slopes + (2 * data->rows[end][i] + (PetscInt)end) * 2 * n;

    residual[i] = all[data->rows[end][i]];
    for (PetscInt k = 0; k < n; k++) by_u[i * n + k] = row[2 * k], by_du[i * n + k] = row[2 * k + 1];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(void *context)
{
  Data *data = context;

  PetscFunctionBegin;
  PetscCall(PetscFree6(data->zeros, data->tops, data->values, data->entries, data->slopes, data->jacobian));
  PetscCall(PetscFree(data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A state that is nothing special. */
static PetscReal TrialValue(int trial, PetscInt j) { return 0.31 + 0.42 * trial + 0.003 * (PetscReal)j; }

static PetscErrorCode TryEquations(const Data *data, const char **obstacle)
{
  const TGModel   *model = data->model;
  const PetscInt   n     = model->function_count;
  const PetscReal  left = 0.43 * (model->b - model->a), x = model->a + left;
  const TGEndPlace place                                  = {{x}, {left}, {model->b - x}};
  PetscReal        state[TG_MAX_FUNCTIONS][TG_VECTOR_PAD] = {{0}}, A[TG_MAX_FUNCTIONS];
  const PetscReal *u[TG_MAX_FUNCTIONS]                    = {NULL};

  PetscFunctionBegin;
  for (PetscInt j = 0; j < n; j++) state[j][0] = TrialValue(0, j), u[j] = state[j];
  for (int trial = 0; trial < TRIALS; trial++) {
    PetscCall(
        Linearize(data, (TGPoints){1, place.x, place.from_left, place.from_right, model->eps, PETSC_FALSE}, u, u));
    for (PetscInt j = 0; j < n; j++) {
      for (PetscInt k = 0; k < n; k++)
        if (k != j && fabs(*Entry(data, j, 2 * n + k)) > 0)
          *obstacle = "an equation with the second derivatives of two functions";

      const PetscReal own = *Entry(data, j, 2 * n + j);
      if (own == 0 || (trial && fabs(own - A[j]) > agreement * fabs(own)))
        *obstacle = "an equation that is not linear in its second derivative";
      A[j]                          = own;
      data->tops[j * TG_MAX_POINTS] = isnormal(own) ? (1 + fabs(data->values[j * TG_MAX_POINTS])) / own : 0;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TryConditions(Data *data, TGSecondOrder *form, const char **obstacle)
{
  const PetscInt n                                                = form->count;
  bool           uses[2 * TG_MAX_FUNCTIONS][4 * TG_MAX_FUNCTIONS] = {{false}};
  PetscInt       value_of[2][TG_MAX_FUNCTIONS], counts[2] = {0, 0};
  PetscReal      u[TG_MAX_FUNCTIONS] = {0}, residual[2 * TG_MAX_FUNCTIONS];

  PetscFunctionBegin;
  for (int trial = 0; trial < TRIALS; trial++) {
    for (PetscInt j = 0; j < n; j++) u[j] = TrialValue(trial, j);
    PetscCall(AllConditions(data, u, u, residual));
    for (PetscInt e = 0; e < 8 * n * n; e++) uses[e / (4 * n)][e % (4 * n)] |= fabs(data->slopes[e]) > 0;
  }
  for (PetscInt row = 0; row < 2 * n; row++) {
    PetscInt used[2] = {0, 0}, last = 0;

    for (PetscInt i = 0; i < 4 * n; i++)
      if (uses[row][i]) used[i / (2 * n)]++, last = i % (2 * n);

    const TGEnd end = used[TG_END_LEFT] ? TG_END_LEFT : TG_END_RIGHT;
    if (used[TG_END_LEFT] && used[TG_END_RIGHT]) *obstacle = "a condition that joins the two ends";
    else if (counts[end] == n) *obstacle = "more conditions at one end than at the other";
    if (*obstacle) PetscFunctionReturn(PETSC_SUCCESS);
    value_of[end][counts[end]]     = used[end] == 1 && last % 2 == 0 ? last / 2 : -1;
    data->rows[end][counts[end]++] = row;
  }
  for (TGEnd end = TG_END_LEFT; end <= TG_END_RIGHT; end++)
    PetscCall(TGSecondOrderAssignEnd(data->model, form, end, value_of[end], obstacle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSecondOrderFromResidual(const TGModel *model, TGSecondOrder *form, const char **obstacle)
{
  static const TGSecondOrderOps ops = {Diffusion, Source, Conditions, Destroy};
  const PetscInt                n = form->count, entries = model->entry_count;
  const PetscReal               length = model->b - model->a;
  Data                         *data;

  PetscFunctionBegin;
  PetscCall(PetscNew(&data));
  data->model          = model;
  form->data           = data;
  form->ops            = &ops;
  form->has_convection = form->is_nonlinear_in_du = form->diffusion_ignores_u = form->diffusion_is_uniform = PETSC_TRUE;
  PetscCall(PetscCalloc6(TG_MAX_POINTS, &data->zeros, n * TG_MAX_POINTS, &data->tops, n * TG_MAX_POINTS, &data->values,
                         entries * TG_MAX_POINTS, &data->entries, 8 * n * n, &data->slopes, entries, &data->jacobian));
  for (PetscInt e = 0; e < entries; e++) data->jacobian[e] = data->entries + e * TG_MAX_POINTS;
  for (PetscInt i = 0; i < 4 * n; i++) {
    data->input_sizes[i] = i % 2 ? 1 / length : 1;
    data->sizes[i]       = i < 2 * n ? data->input_sizes[i] : 1 / (length * length);
  }
  PetscCall(TryEquations(data, obstacle));
  if (!*obstacle) PetscCall(TryConditions(data, form, obstacle));
  PetscFunctionReturn(PETSC_SUCCESS);
}
