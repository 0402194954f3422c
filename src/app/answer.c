#include "app/answer.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool ShowsOverview(const Study *study, bool has_tolerance)
{
  if ((study->branch && study->run_count > 1) || study->settings.count) return false;
  return study->run_count == 1 || (has_tolerance && !OptionListGet(study->given, "eval"));
}

PetscReal MiddleOf(PetscReal a, PetscReal b)
{
  if (isinf(a)) return isinf(b) ? 0 : b;
  return isinf(b) ? a : a + (b - a) / 2;
}

char *NameOfDerivative(const char *function, PetscInt order)
{
  Text name = {0};

  TextAppend(&name, function);
  for (PetscInt prime = 0; prime < order; prime++) TextAppendChar(&name, '\'');
  return TextRelease(&name);
}

/* Adds each function and derivative to each point's list. `values` is room for `count`. */
static PetscErrorCode Evaluate(TGSolution solution, size_t count, const PetscReal x[], PetscReal values[],
                               PointRecord points[])
{
  const TGSummary *summary;

  PetscFunctionBegin;
  PetscCall(TGSolutionGetSummary(solution, &summary));
  for (size_t i = 0; i < count; i++) values[i] = NAN;
  for (PetscInt function = 0; function < summary->function_count; function++) {
    for (PetscInt derivative = 0; derivative <= summary->derivative_counts[function]; derivative++) {
      if (summary->node_count)
        PetscCall(TGSolutionEvaluateFunction(solution, function, derivative, (PetscInt)count, x, values));
      char *name = NameOfDerivative(summary->function_names[function], derivative);
      for (size_t i = 0; i < count; i++) NamedValuesAdd(&points[i].values, name, values[i]);
      free(name);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AnswerTakeValues(TGSolution solution, RunRecord *record)
{
  const size_t     count = record->point_count;
  const TGSummary *summary;
  PetscReal       *x, *values;

  PetscFunctionBegin;
  PetscCall(TGSolutionGetSummary(solution, &summary));
  for (PetscInt i = 0; i < summary->unknown_count; i++) {
    NamedValuesAdd(&record->sets[SET_UNKNOWNS], summary->unknown_names[i], summary->unknowns[i]);
  }
  if (!count) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(PetscMalloc2(count, &x, count, &values));
  for (size_t i = 0; i < count; i++) x[i] = record->points[i].x;
  const PetscErrorCode error = Evaluate(solution, count, x, values, record->points);
  PetscCall(PetscFree2(x, values));
  PetscCall(error);
  for (PointRecord *point = record->points; point < record->points + count; point++) {
    point->u  = point->values.items[0].value;
    point->du = point->values.items[1].value;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakePlace(TGSolution solution, const char *variable, PetscReal x, NamedValues *set)
{
  PointRecord point = {0};
  PetscReal   value;

  PetscFunctionBegin;
  NamedValuesAdd(&point.values, variable, x);
  const PetscErrorCode error = Evaluate(solution, 1, &x, &value, &point);
  *set                       = point.values;
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AnswerTakeOverview(TGSolution solution, PetscReal a, PetscReal b, RunRecord *record)
{
  NamedValues     *sets = record->sets;
  const TGSummary *summary;

  PetscFunctionBegin;
  PetscCall(TGSolutionGetSummary(solution, &summary));
  const bool is_example =
      strcmp(summary->problem, TG_PROBLEM_EXAMPLE1) == 0 || strcmp(summary->problem, TG_PROBLEM_EXAMPLE2) == 0 ||
      strcmp(summary->problem, TG_PROBLEM_CONVECTION) == 0 || strcmp(summary->problem, TG_PROBLEM_SYSTEM) == 0;
  if (is_example || !summary->node_count) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(TakePlace(solution, summary->variable, a, &sets[SET_LEFT]));
  if (!isinf(a) == !isinf(b)) PetscCall(TakePlace(solution, summary->variable, MiddleOf(a, b), &sets[SET_MIDDLE]));
  PetscCall(TakePlace(solution, summary->variable, b, &sets[SET_RIGHT]));
  for (PetscInt function = 0; function < summary->function_count; function++) {
    const char *name = summary->function_names[function];
    PetscReal   x[2], values[2];

    PetscCall(TGSolutionFindExtremes(solution, function, x, values));
    NamedValuesAdd(&sets[SET_LEAST], name, values[0]);
    NamedValuesAdd(&sets[SET_LEAST_AT], name, x[0]);
    NamedValuesAdd(&sets[SET_GREATEST], name, values[1]);
    NamedValuesAdd(&sets[SET_GREATEST_AT], name, x[1]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
