#include "model/second_order.h"

#include <math.h>

/* A value is found by Newton's method, which has converged once a step is this small beside it. */
enum { VALUE_ITERATIONS = 100 };
static const PetscReal small_step = 1e-9;

static const char *FindObstacle(const TGModel *model)
{
  for (PetscInt j = 0; j < model->user_function_count; j++)
    if (model->functions[j].typed_order != 2) return "an equation that is not of second order";
  if (!isfinite(model->b - model->a)) return "an infinite interval";
  if (model->user_constant_count) return "an unknown constant";
  if (model->jump_count) return "a point source";
  if (model->integral_count) return "an integral in a condition";
  if (model->point_count > 2) return "a condition inside the interval";
  return model->ops->second_order ? NULL : "this way of giving a problem";
}

PetscErrorCode TGSecondOrderCreate(const TGModel *model, TGSecondOrder **form, const char **obstacle)
{
  PetscFunctionBegin;
  *form     = NULL;
  *obstacle = FindObstacle(model);
  if (*obstacle) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscNew(form));
  (*form)->count = model->user_function_count;

  const PetscErrorCode error = model->ops->second_order(model, *form, obstacle);
  if (error || *obstacle) PetscCall(TGSecondOrderDestroy(form));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSecondOrderDestroy(TGSecondOrder **form)
{
  PetscFunctionBegin;
  if (*form && (*form)->ops) PetscCall((*form)->ops->destroy((*form)->data));
  PetscCall(PetscFree(*form));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* 0 where there is none. */
static PetscErrorCode GuessAtEnd(const TGModel *model, TGEnd end, PetscInt function, PetscReal *guess)
{
  const PetscReal  x                     = end == TG_END_LEFT ? model->a : model->b;
  const TGEndPlace place                 = {{x}, {x - model->a}, {model->b - x}};
  const TGPoints   point                 = {1, place.x, place.from_left, place.from_right, model->eps, PETSC_FALSE};
  PetscReal        values[TG_VECTOR_PAD] = {0}, *columns[TG_MAX_FUNCTIONS * TG_MAX_ORDER] = {NULL};

  PetscFunctionBegin;
  if (model->guess && TGFunctionColumns(model->guess, function)) {
    columns[model->guess->first_column[function]] = values;
    PetscCall(model->guess->ops->evaluate(model->guess, &point, columns));
  }
  *guess = isfinite(values[0]) ? values[0] : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Leaves a NaN if it finds none. `work` has room for both tables of derivatives. */
static PetscErrorCode SolveForValue(TGSecondOrder *form, TGEnd end, PetscInt j, PetscReal start, PetscReal work[])
{
  TGSecondOrderEnd *own                 = &form->ends[end][j];
  PetscReal         u[TG_MAX_FUNCTIONS] = {0}, du[TG_MAX_FUNCTIONS] = {0}, residual[TG_MAX_FUNCTIONS];

  PetscFunctionBegin;
  own->value = NAN;
  u[j]       = start;
  for (int iteration = 0; iteration < VALUE_ITERATIONS && isfinite(u[j]) && isnan(own->value); iteration++) {
    PetscCall(form->ops->conditions(form, end, u, du, residual, work, work + form->count * form->count));

    const PetscReal miss = residual[own->condition];
    const PetscReal step = miss == 0 ? 0 : miss / work[own->condition * form->count + j];
    u[j] -= step;
    if (isfinite(step) && fabs(step) <= small_step * fabs(u[j])) own->value = u[j];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindValue(const TGModel *model, TGSecondOrder *form, TGEnd end, PetscInt j)
{
  PetscReal guess, *work;

  PetscFunctionBegin;
  PetscCall(GuessAtEnd(model, end, j, &guess));
  PetscCall(PetscMalloc1(2 * form->count * form->count, &work));
  PetscErrorCode error = SolveForValue(form, end, j, guess, work);
  if (!error && isnan(form->ends[end][j].value)) error = SolveForValue(form, end, j, guess + 1, work);
  PetscCall(PetscFree(work));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSecondOrderAssignEnd(const TGModel *model, TGSecondOrder *form, TGEnd end, const PetscInt value_of[],
                                      const char **obstacle)
{
  TGSecondOrderEnd *ends = form->ends[end];

  PetscFunctionBegin;
  for (PetscInt i = 0; i < form->count; i++) {
    const PetscInt j = value_of[i];

    if (j < 0) continue;
    if (ends[j].is_value) *obstacle = "two conditions on one value";
    ends[j] = (TGSecondOrderEnd){PETSC_TRUE, 0, i};
    PetscCall(FindValue(model, form, end, j));
    if (isnan(ends[j].value)) *obstacle = "an end condition that no value near the guess meets";
  }
  for (PetscInt i = 0, j = 0; i < form->count; i++) {
    if (value_of[i] >= 0) continue;
    while (ends[j].is_value) j++;
    ends[j++].condition = i;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
