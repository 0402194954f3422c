/* The model of a system of callbacks. Its work is to renumber: the user has each top after its function, and the
   points as they were listed. */
#include "model/callback_system.h"

#include <stdbool.h>

#include "model/callback_differences.h"
#include "model/second_order.h"

enum { MAX_VARIABLES = TG_MAX_FUNCTIONS * (TG_MAX_ORDER + 1) + TG_MAX_UNKNOWNS };

typedef struct {
  TGSystemCallbacks callbacks;
  PetscInt          variable_of[MAX_VARIABLES];        /* the model's, for each of the user's */
  PetscInt          point_of[TG_MAX_CONDITION_POINTS]; /* likewise */
  PetscReal       **entries;                           /* room for the pointers of a Jacobian */
  PetscReal        *values, *slopes;                   /* room for the conditions' v, and for their J if it is given */
} Data;

typedef struct {
  const TGModel      *model;
  const TGSystemRows *rows;
  TGPoints            points;
} RowsCall;

static void Renumber(const TGModel *model, const PetscReal *const variables[], const PetscReal *v[])
{
  const Data *data = model->data;

  for (PetscInt k = 0; k < TGModelVariableCount(model); k++) v[k] = variables[data->variable_of[k]];
}

static PetscErrorCode EvaluateRows(void *context, const PetscReal *const variables[], PetscReal *const rows[])
{
  RowsCall        *call = context;
  const PetscReal *v[MAX_VARIABLES];

  PetscFunctionBeginHot;
  Renumber(call->model, variables, v);
  /* A row that the callback forgets must not keep an earlier value. */
  for (PetscInt row = 0; row < call->rows->count; row++) rows[row][0] = NAN;
  PetscCall(call->rows->evaluate(&call->points, v, rows, call->rows->context));
  call->points.repeated = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CallJacobian(const RowsCall *call, const TGModelBatch *batch, PetscReal *const jacobian[])
{
  const Data       *data  = call->model->data;
  const PetscInt    width = TGModelVariableCount(call->model);
  const PetscReal  *v[MAX_VARIABLES];
  PetscReal *const *J[TG_MAX_FUNCTIONS + TG_MAX_INTEGRALS];
  TGPoints          points = batch->points;

  PetscFunctionBeginHot;
  points.repeated = PETSC_FALSE; /* the last batch may have needed no Jacobian */
  Renumber(call->model, batch->variables, v);
  for (PetscInt row = 0; row < call->rows->count; row++) {
    J[row] = data->entries + row * width;
    for (PetscInt k = 0; k < width; k++) {
      data->entries[row * width + k] = jacobian[row * width + data->variable_of[k]];
      PetscCall(PetscArrayzero(J[row][k], points.count));
    }
  }
  PetscCall(call->rows->differentiate(&points, v, J, call->rows->context));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Rows(const TGModel *model, const TGSystemRows *callbacks, PetscInt first_top,
                           const TGModelBatch *batch, PetscReal *const rows[], PetscReal *const jacobian[])
{
  RowsCall         call = {model, callbacks, batch->points};
  const TGBlackBox box  = {EvaluateRows,     &call,    batch->points.count, TGModelVariableCount(model),
                           callbacks->count, first_top};

  PetscFunctionBeginHot;
  PetscCall(EvaluateRows(&call, batch->variables, rows));
  if (!jacobian) PetscFunctionReturn(PETSC_SUCCESS);
  if (callbacks->differentiate) PetscCall(CallJacobian(&call, batch, jacobian));
  else PetscCall(TGBlackBoxDifferentiate(&box, batch->variables, batch->sizes, rows, jacobian));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Residual(const TGModel *model, const TGModelBatch *batch, PetscReal *const rows[],
                               PetscReal *const jacobian[])
{
  const TGSystemCallbacks *callbacks = &((const Data *)model->data)->callbacks;
  const PetscInt           n = model->function_count, width = TGModelVariableCount(model);

  PetscFunctionBeginHot;
  PetscCall(Rows(model, &callbacks->equations, TGModelTop(model, 0), batch, rows, jacobian));
  if (model->integral_count)
    PetscCall(Rows(model, &callbacks->integrands, width, batch, rows + n, jacobian ? jacobian + n * width : NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The length of v[p] in the conditions. */
static inline PetscInt PointWidth(const TGModel *model) { return TGModelVariableCount(model) + model->integral_count; }

/* The conditions' input that the user calls v[p][k], or -1 for a top. */
static PetscInt InputOf(const TGModel *model, PetscInt p, PetscInt k)
{
  const Data    *data   = model->data;
  const PetscInt states = model->point_count * model->state_count, width = TGModelVariableCount(model);

  if (k >= width) return states + model->constant_count + k - width;
  const PetscInt variable = data->variable_of[k];
  if (variable < model->state_count) return data->point_of[p] * model->state_count + variable;
  return variable < TGModelTop(model, 0) ? states + variable - model->state_count : -1;
}

typedef struct {
  const TGModel   *model;
  PetscReal        x[TG_MAX_CONDITION_POINTS];
  const PetscReal *v[TG_MAX_CONDITION_POINTS];
} ConditionsCall;

/* Each input is an array of one. The tops get the value `top`. */
static PetscErrorCode CallConditions(ConditionsCall *call, const PetscReal *const inputs[], PetscReal top,
                                     PetscReal residual[])
{
  const Data               *data       = call->model->data;
  const TGSystemConditions *conditions = &data->callbacks.conditions;
  const PetscInt            width      = PointWidth(call->model);

  PetscFunctionBeginHot;
  for (PetscInt p = 0; p < conditions->point_count; p++) {
    call->v[p] = data->values + p * width;
    for (PetscInt k = 0; k < width; k++) {
      const PetscInt input = InputOf(call->model, p, k);

      data->values[p * width + k] = input < 0 ? top : *inputs[input];
    }
  }
  for (PetscInt row = 0; row < conditions->count; row++) residual[row] = NAN;
  PetscCall(conditions->evaluate(call->x, call->v, residual, conditions->context));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EvaluateConditions(void *context, const PetscReal *const inputs[], PetscReal *const rows[])
{
  ConditionsCall *call = context;
  PetscReal       residual[MAX_VARIABLES];

  PetscFunctionBeginHot;
  PetscCall(CallConditions(call, inputs, NAN, residual));
  for (PetscInt row = 0; row < TGModelTop(call->model, 0); row++) *rows[row] = residual[row];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A condition that is undefined only because the tops are has used one. */
static PetscErrorCode RefuseTops(ConditionsCall *call, const PetscReal *const inputs[], const PetscReal residual[])
{
  PetscReal other[MAX_VARIABLES];

  PetscFunctionBeginHot;
  for (PetscInt row = 0; row < TGModelTop(call->model, 0); row++) {
    if (!isnan(residual[row])) continue;
    PetscCall(CallConditions(call, inputs, 1, other));
    TGCheckInput(isnan(other[row]), PETSC_COMM_SELF,
                 "TGProblemSetSystemConditions(): G[%" PetscInt_FMT "] uses a function's highest derivative; write it "
                 "in the lower ones, by means of the equation. In v, each function has its order + 1 entries",
                 row);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* It follows a call of the conditions, which left their v in place. */
static PetscErrorCode CallConditionsJacobian(const ConditionsCall *call, PetscReal jacobian[])
{
  const TGModel            *model      = call->model;
  const Data               *data       = model->data;
  const TGSystemConditions *conditions = &data->callbacks.conditions;
  const PetscInt            points = conditions->point_count, width = PointWidth(model);
  const PetscInt            inputs = TGModelConditionInputs(model);
  PetscReal *const         *J[MAX_VARIABLES];

  PetscFunctionBeginHot;
  PetscCall(PetscArrayzero(data->slopes, conditions->count * points * width));
  PetscCall(PetscArrayzero(jacobian, conditions->count * inputs));
  for (PetscInt k = 0; k < conditions->count * points; k++) data->entries[k] = data->slopes + k * width;
  for (PetscInt row = 0; row < conditions->count; row++) J[row] = data->entries + row * points;
  PetscCall(conditions->differentiate(call->x, call->v, J, conditions->context));
  for (PetscInt p = 0; p < points; p++) {
    for (PetscInt k = 0; k < width; k++) {
      const PetscInt input = InputOf(model, p, k);

      for (PetscInt row = 0; input >= 0 && row < conditions->count; row++)
        jacobian[row * inputs + input] += J[row][p][k];
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Conditions(const TGModel *model, const PetscReal places[], const PetscReal inputs[],
                                 const PetscReal sizes[], PetscReal residual[], PetscReal jacobian[])
{
  const Data               *data       = model->data;
  const TGSystemConditions *conditions = &data->callbacks.conditions;
  const PetscInt            n = conditions->count, width = TGModelConditionInputs(model);
  ConditionsCall            call = {.model = model};
  const TGBlackBox          box  = {EvaluateConditions, &call, 1, width, n, width};
  const PetscReal         **each = (const PetscReal **)data->entries + n * width;
  PetscReal                *rows[MAX_VARIABLES];

  PetscFunctionBeginHot;
  for (PetscInt p = 0; p < conditions->point_count; p++) call.x[p] = places[data->point_of[p]];
  for (PetscInt input = 0; input < width; input++) each[input] = inputs + input;
  PetscCall(CallConditions(&call, each, NAN, residual));
  PetscCall(RefuseTops(&call, each, residual));
  if (jacobian && conditions->differentiate) PetscCall(CallConditionsJacobian(&call, jacobian));
  else if (jacobian) {
    for (PetscInt row = 0; row < n; row++) rows[row] = residual + row;
    for (PetscInt k = 0; k < n * width; k++) data->entries[k] = jacobian + k;
    PetscCall(TGBlackBoxDifferentiate(&box, each, sizes, rows, data->entries));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(void *context)
{
  Data *data = context;

  PetscFunctionBegin;
  PetscCall(PetscFree3(data->entries, data->values, data->slopes));
  PetscCall(PetscFree(data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DefineVariables(const TGSystemSettings *system, TGModel *model)
{
  Data    *data = model->data;
  PetscInt k    = 0;

  PetscFunctionBegin;
  model->function_count = model->user_function_count = system->callbacks.equations.count;
  model->constant_count = model->user_constant_count = system->constant_count;
  model->integral_count                              = system->callbacks.integrands.count;
  PetscCall(PetscMalloc1(model->function_count, &model->functions));
  PetscCall(PetscMalloc1(model->constant_count, &model->constants));
  PetscCall(PetscArraycpy(model->constants, system->constants, model->constant_count));
  for (PetscInt j = 0; j < model->function_count; j++) {
    model->functions[j]       = system->functions[j];
    model->functions[j].first = model->state_count;
    model->state_count += model->functions[j].order;
  }
  for (PetscInt j = 0; j < model->function_count; j++) {
    for (PetscInt d = 0; d < model->functions[j].order; d++) data->variable_of[k++] = model->functions[j].first + d;
    data->variable_of[k++] = TGModelTop(model, j);
  }
  for (PetscInt c = 0; c < model->constant_count; c++) data->variable_of[k++] = model->state_count + c;

  /* A callback cannot be read, so any row may use any variable. */
  model->entry_count = (model->function_count + model->integral_count) * k;
  PetscCall(PetscMalloc1(model->entry_count, &model->entries));
  for (PetscInt e = 0; e < model->entry_count; e++) model->entries[e] = (TGModelEntry){e / k, e % k};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DefinePoints(MPI_Comm comm, const TGSystemConditions *conditions, TGModel *model)
{
  Data *data = model->data;

  PetscFunctionBegin;
  model->point_count = conditions->point_count + 2;
  PetscCall(PetscMalloc1(model->point_count, &model->points));
  PetscCall(PetscArraycpy(model->points + 2, conditions->x, conditions->point_count));
  model->points[0] = model->a;
  model->points[1] = model->b;
  PetscCall(PetscSortRemoveDupsReal(&model->point_count, model->points));
  for (PetscInt p = 0; p < conditions->point_count; p++) {
    TGCheckInput(conditions->x[p] >= model->a && conditions->x[p] <= model->b, comm,
                 "TGProblemSetSystemConditions(): x[%" PetscInt_FMT "] = %.15g is outside the interval [%.15g, %.15g]; "
                 "move it, or call TGProblemSetInterval()",
                 p, conditions->x[p], model->a, model->b);
    while (model->points[data->point_of[p]] < conditions->x[p]) data->point_of[p]++;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGModelDefineFromSystem(MPI_Comm comm, const TGSystemSettings *system, TGModel *model)
{
  static const TGModelOps ops = {
      .residual = Residual, .conditions = Conditions, .destroy = Destroy, .second_order = TGSecondOrderFromResidual};
  const TGSystemConditions *conditions = &system->callbacks.conditions;
  Data                     *data;

  PetscFunctionBegin;
  PetscCall(PetscNew(&data));
  data->callbacks = system->callbacks;
  model->data     = data;
  model->ops      = &ops;
  PetscCall(DefineVariables(system, model));

  const PetscInt needed = model->state_count + model->constant_count;
  TGCheckInput(conditions->count == needed, comm,
               "The system has %" PetscInt_FMT " conditions and needs %" PetscInt_FMT ": %" PetscInt_FMT
               " for the orders of its functions, and %" PetscInt_FMT
               " for its unknown constants. Give them with TGProblemSetSystemConditions()",
               conditions->count, needed, model->state_count, model->constant_count);
  PetscCall(DefinePoints(comm, conditions, model));

  const PetscInt values   = conditions->point_count * PointWidth(model);
  const PetscInt pointers = PetscMax(model->entry_count, (needed + 1) * TGModelConditionInputs(model));
  PetscCall(PetscMalloc3(pointers, &data->entries, values, &data->values,
                         conditions->differentiate ? needed * values : 0, &data->slopes));
  PetscCall(TGSystemCreateFunction(system->guess, model, &model->guess));
  PetscFunctionReturn(PETSC_SUCCESS);
}
