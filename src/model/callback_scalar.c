/* With no k there is one equation,

     -eps^2 (u'' + m/x u') + f = 0.

   A callback for k does not give its derivative in x, so the flux q then becomes a function:

     q - k u' = 0,    -eps^2 (q' + m/x q) + f = 0.

   There u' is not part of the state. An end condition that uses it gets a constant p in its place, with the further
   condition q - k p = 0. */
#include "model/callback_scalar.h"

#include <stdbool.h>

#include "model/callback_poles.h"

enum { U, FLUX, STATE }; /* with no k, the flux is u' */
enum { K_ENTRIES = 3 };  /* those of the first equation: in u, q and u' */

typedef struct {
  PetscInt  slope[2];     /* by TGEnd, the constant that stands for u' there, or -1 */
  PetscBool has_searched; /* for a pole since the last residual, so f may have seen other points */
} Data;

static bool IsCentre(const TGScalarForm *form, TGEnd end)
{
  return end == TG_END_LEFT && form->geometry != TG_GEOMETRY_SLAB && form->a == 0;
}

/* Only an example has convection here, and it has no k. */
static bool BalanceUsesFlux(const TGScalarForm *form)
{
  return form->geometry != TG_GEOMETRY_SLAB || form->convection.evaluate;
}

/* The entries are in u, in the flux if it is used, and in the flux's slope. */
static PetscErrorCode Balance(const TGModel *model, const TGModelBatch *batch, PetscReal *restrict row,
                              PetscReal *const jacobian[])
{
  const TGScalarForm *form  = model->scalar;
  Data               *data  = model->data;
  const PetscInt      count = batch->points.count;
  const PetscReal     gain = -form->eps * form->eps, bend = gain * form->geometry;
  const PetscReal    *x = batch->points.x, *flux = batch->variables[FLUX];
  const PetscReal *restrict slope = batch->variables[TGModelVariableCount(model) - 1];
  TG_ALIGNED PetscReal unwanted[TG_MAX_POINTS];
  TGPoints             points = batch->points;

  PetscFunctionBeginHot;
  if (data->has_searched) points.repeated = PETSC_FALSE;
  data->has_searched = PETSC_FALSE;
  if (form->convection.evaluate) {
    const TGSlopeTerm term = {flux, row, jacobian ? jacobian[0] : unwanted, jacobian ? jacobian[1] : unwanted};

    PetscCall(form->convection.evaluate(&points, batch->variables[U], 1, &term, form->convection.context));
  } else
    PetscCall(form->reaction.evaluate(&points, batch->variables[U], row, jacobian ? jacobian[0] : unwanted,
                                      form->reaction.context));
  for (PetscInt i = 0; i < count; i++) row[i] += gain * slope[i];
  if (form->geometry != TG_GEOMETRY_SLAB) {
    PetscReal *by_flux = jacobian ? jacobian[1] : unwanted;

    for (PetscInt i = 0; i < count; i++) by_flux[i] = bend / x[i];
    for (PetscInt i = 0; i < count; i++) row[i] += by_flux[i] * flux[i];
  }
  if (!jacobian) PetscFunctionReturn(PETSC_SUCCESS);

  PetscReal *by_slope = jacobian[BalanceUsesFlux(form) ? 2 : 1];
  for (PetscInt i = 0; i < count; i++) by_slope[i] = gain;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DefineFlux(const TGModel *model, const TGModelBatch *batch, PetscReal row[],
                                 PetscReal *const jacobian[])
{
  const TGCoefficient  diffusion = model->scalar->diffusion;
  const PetscReal     *flux = batch->variables[FLUX], *du = batch->variables[TGModelTop(model, U)];
  TG_ALIGNED PetscReal k[TG_MAX_POINTS], k_u[TG_MAX_POINTS];
  TGPoints             points = batch->points;

  PetscFunctionBeginHot;
  points.repeated = PETSC_FALSE; /* the conditions call k too */
  PetscCall(diffusion.evaluate(&points, batch->variables[U], k, k_u, diffusion.context));
  /* A k that is not positive makes the equation of another kind. */
  for (PetscInt i = 0; i < points.count; i++) row[i] = k[i] > 0 ? flux[i] - k[i] * du[i] : NAN;
  for (PetscInt i = 0; jacobian && i < points.count; i++) {
    jacobian[0][i] = -k_u[i] * du[i];
    jacobian[1][i] = 1;
    jacobian[2][i] = -k[i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Residual(const TGModel *model, const TGModelBatch *batch, PetscReal *const rows[],
                               PetscReal *const jacobian[])
{
  PetscFunctionBeginHot;
  if (model->scalar->diffusion.evaluate) {
    PetscCall(DefineFlux(model, batch, rows[U], jacobian));
    PetscCall(Balance(model, batch, rows[FLUX], jacobian ? jacobian + K_ENTRIES : NULL));
  } else PetscCall(Balance(model, batch, rows[U], jacobian));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Row `end` is the user's condition there. Row STATE + c ties constant c to the flux. */
static PetscErrorCode EndCondition(const TGModel *model, TGEnd end, PetscReal x, const PetscReal inputs[],
                                   PetscReal residual[], PetscReal jacobian[])
{
  const TGScalarForm *form      = model->scalar;
  const TGCondition  *condition = &form->ends[end];
  const PetscInt      constant = ((const Data *)model->data)->slope[end], width = TGModelConditionInputs(model);
  const PetscInt      u = STATE * end + U, flux = STATE * end + FLUX, du = constant < 0 ? flux : 2 * STATE + constant;
  const TGEndPlace    place = {{x}, {end == TG_END_LEFT ? 0 : x - form->a}, {end == TG_END_LEFT ? form->b - x : 0}};
  const TGPoints      point = {1, place.x, place.from_left, place.from_right, form->eps, PETSC_FALSE};
  PetscReal          *row   = jacobian + end * width;
  PetscReal           values[TG_VECTOR_PAD] = {inputs[u]}, k[TG_VECTOR_PAD], k_u[TG_VECTOR_PAD];

  PetscFunctionBeginHot;
  if (condition->evaluate) {
    PetscCall(
        condition->evaluate(&point, inputs[u], inputs[du], &residual[end], &row[u], &row[du], condition->context));
  } else {
    residual[end] = inputs[u] - condition->value;
    row[u]        = 1;
  }
  if (constant < 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(form->diffusion.evaluate(&point, values, k, k_u, form->diffusion.context));
  row                        = jacobian + (STATE + constant) * width;
  residual[STATE + constant] = k[0] >= 0 ? inputs[flux] - k[0] * inputs[du] : NAN; /* k may vanish at an end */
  row[u]                     = -k_u[0] * inputs[du];
  row[flux]                  = 1;
  row[du]                    = -k[0];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Conditions(const TGModel *model, const PetscReal places[], const PetscReal inputs[],
                                 const PetscReal sizes[], PetscReal residual[], PetscReal jacobian[])
{
  PetscReal unwanted[(STATE + 2) * (2 * STATE + 2)];

  PetscFunctionBeginHot;
  (void)sizes;
  if (!jacobian) jacobian = unwanted;
  PetscCall(PetscArrayzero(jacobian, (STATE + model->constant_count) * TGModelConditionInputs(model)));
  PetscCall(EndCondition(model, TG_END_LEFT, places[TG_END_LEFT], inputs, residual, jacobian));
  PetscCall(EndCondition(model, TG_END_RIGHT, places[TG_END_RIGHT], inputs, residual, jacobian));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindPole(const TGModel *model, const TGModelBatch *batch, const PetscReal *const to[],
                               PetscInt *point)
{
  TGPoints  points = batch->points;
  PetscReal pole;

  PetscFunctionBegin;
  points.repeated                     = PETSC_FALSE;
  ((Data *)model->data)->has_searched = PETSC_TRUE;
  PetscCall(TGCoefficientFindPole(model->scalar->reaction, points, batch->variables[U], to[U], point, &pole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(void *data) { return PetscFree(data); }

static PetscErrorCode DefineVariables(TGModel *model)
{
  const TGScalarForm *form     = model->scalar;
  const bool          has_flux = form->diffusion.evaluate != NULL;
  Data               *data     = model->data;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(2, &model->functions));
  model->functions[U]        = (TGModelFunction){"u", has_flux ? 1 : 2, 2, U, -1};
  model->functions[FLUX]     = (TGModelFunction){"k*u'", 1, 0, FLUX, U};
  model->function_count      = has_flux ? 2 : 1;
  model->user_function_count = 1;
  model->state_count         = STATE;
  /* At a centre u' = 0 is q = 0. */
  for (TGEnd end = TG_END_LEFT; end <= TG_END_RIGHT; end++)
    data->slope[end] = has_flux && form->ends[end].evaluate && !IsCentre(form, end) ? model->constant_count++ : -1;
  if (model->constant_count) PetscCall(PetscMalloc1(model->constant_count, &model->constants));
  if (data->slope[TG_END_LEFT] >= 0)
    model->constants[data->slope[TG_END_LEFT]] = (TGModelConstant){"u'(a)", 0, TGModelTop(model, U)};
  if (data->slope[TG_END_RIGHT] >= 0)
    model->constants[data->slope[TG_END_RIGHT]] = (TGModelConstant){"u'(b)", 0, TGModelTop(model, U)};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AddEntry(TGModel *model, PetscInt row, PetscInt variable)
{
  model->entries[model->entry_count++] = (TGModelEntry){row, variable};
}

PetscErrorCode TGModelDefineFromScalarForm(TGModel *model)
{
  static const TGModelOps ops = {
      .residual = Residual, .conditions = Conditions, .find_pole = FindPole, .destroy = Destroy};
  Data *data;

  PetscFunctionBegin;
  PetscCall(PetscNew(&data));
  model->data = data;
  model->ops  = &ops;
  PetscCall(DefineVariables(model));

  const PetscInt balance = model->function_count - 1;
  PetscCall(PetscMalloc1(K_ENTRIES + 3, &model->entries));
  if (balance == FLUX) {
    AddEntry(model, U, U);
    AddEntry(model, U, FLUX);
    AddEntry(model, U, TGModelTop(model, U));
  }
  AddEntry(model, balance, U);
  if (BalanceUsesFlux(model->scalar)) AddEntry(model, balance, FLUX);
  AddEntry(model, balance, TGModelTop(model, balance));

  PetscCall(PetscMalloc1(2, &model->points));
  model->points[TG_END_LEFT]  = model->a;
  model->points[TG_END_RIGHT] = model->b;
  model->point_count          = 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}
