#include "methods/collocation/answer.h"

#include <math.h>

typedef struct {
  TGModel   *model;
  TGSpline   spline;
  PetscReal *far; /* by [end][column]: the Taylor coefficients with which it goes on beyond its nodes */
} Answer;

TGPlace TGPlaceOf(const TGModel *model, TGPoint point)
{
  if (fmin(point.left, point.right) > fabs(point.x) / 1024) return (TGPlace){point.x, 0};
  return point.left <= point.right ? TGPlaceShift((TGPlace){model->a, 0}, point.left)
                                   : TGPlaceShift((TGPlace){model->b, 0}, -point.right);
}

static PetscReal Beyond(const PetscReal taylor[], PetscInt count, PetscReal offset)
{
  PetscReal value = 0;

  for (PetscInt e = count - 1; e >= 0; e--) value = (value == 0 ? 0 : value * offset / (PetscReal)(e + 1)) + taylor[e];
  return value;
}

static void EvaluateAt(const TGFunction *function, TGPlace place, PetscReal *const values[], PetscInt index)
{
  const Answer   *answer = function->data;
  const TGSpline *spline = &answer->spline;
  const TGPlace   first = spline->nodes[0], last = spline->nodes[spline->cells];
  const bool     is_before = isinf(function->a) && place.x < first.x, is_after = isinf(function->b) && place.x > last.x;
  const PetscInt cell = TGSplineFind(spline, place), columns = function->first_column[function->count];
  const PetscReal t = TGPlaceGap(spline->nodes[cell], place) / spline->widths[cell];

  for (PetscInt j = 0, column = 0; j < function->count; j++) {
    const TGModelFunction *own = &answer->model->functions[j];

    for (PetscInt d = 0; column < function->first_column[j + 1]; d++, column++) {
      if (!values[column]) continue;
      if (is_before || is_after)
        values[column][index] = Beyond(answer->far + is_after * columns + column,
                                       function->first_column[j + 1] - column, place.x - (is_after ? last.x : first.x));
      else if (t >= 1 && d < own->order)
        values[column][index] = spline->values[TGStateAt(spline, cell + 1) + own->first + d];
      else values[column][index] = TGSplineAt(spline, j, d, cell, PetscClipInterval(t, 0, 1));
    }
  }
}

static PetscErrorCode Evaluate_Spline(const TGFunction *function, const TGPoints *points, PetscReal *const values[])
{
  const TGModel *model = ((const Answer *)function->data)->model;

  for (PetscInt p = 0; p < points->count; p++) {
    const TGPoint point = {points->x[p], points->from_left[p], points->from_right[p]};

    EvaluateAt(function, isinf(point.x) ? (TGPlace){point.x, 0} : TGPlaceOf(model, point), values, p);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode GetNodes_Spline(const TGFunction *function, PetscInt count, const TGIndex nodes[],
                                      TGPoint places[], PetscReal *const values[])
{
  const TGSpline *spline = &((const Answer *)function->data)->spline;

  for (PetscInt i = 0; i < count; i++) {
    const PetscInt cell = (PetscInt)(nodes[i] / TG_ANSWER_INTERVALS), part = (PetscInt)(nodes[i] % TG_ANSWER_INTERVALS);
    TGPlace        place = spline->nodes[cell];

    if (part > 0) place = TGPlaceShift(place, spline->widths[cell] * (PetscReal)part / TG_ANSWER_INTERVALS);
    /* Away from the ends a node is known to others by x alone, so its values must be those at x. */
    const TGPoint point = {place.x, (place.x - function->a) + place.residue, (function->b - place.x) - place.residue};
    if (places) places[i] = point;
    EvaluateAt(function, TGPlaceOf(spline->model, point), values, i);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Destroy_Spline(void *data)
{
  Answer *answer = data;

  PetscFunctionBegin;
  PetscCall(TGSplineReset(&answer->spline));
  PetscCall(TGModelRelease(&answer->model));
  PetscCall(PetscFree(answer->far));
  PetscCall(PetscFree(answer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const TGFunctionOps ops = {Evaluate_Spline, GetNodes_Spline, Destroy_Spline};

/* A derivative that is zero within the tolerance must not make the function grow without bound. */
static void SetFarTerms(const TGFunction *function, Answer *answer, const TGCandidate *candidate, PetscReal tol)
{
  const TGSpline *spline  = &answer->spline;
  const PetscInt  columns = function->first_column[function->count];

  for (TGEnd end = TG_END_LEFT; end <= TG_END_RIGHT; end++) {
    for (PetscInt j = 0; j < function->count; j++) {
      const PetscReal *state =
          spline->values + TGStateAt(spline, end * spline->cells) + answer->model->functions[j].first;
      PetscInt degree = candidate->far_degrees[end][j];

      while (degree > 0 && fabs(state[degree]) <=
                               tol * TGCellKernelsOf(spline->model)->peaks(spline, spline->values, j, degree, NULL))
        degree--;
      for (PetscInt d = 0; d <= degree; d++) answer->far[end * columns + function->first_column[j] + d] = state[d];
    }
  }
}

PetscErrorCode TGSplineAnswerCreate(MPI_Comm comm, TGModel *model, TGCandidate *candidate, PetscReal tol,
                                    TGFunction **answer)
{
  Answer     *data;
  PetscMPIInt rank, size;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscCall(PetscNew(&data));
  data->model = TGModelRetain(model);
  TGSplineSwap(&data->spline, &candidate->spline);
  PetscCall(TGFunctionCreate(&ops, data, answer));

  TGFunction *function = *answer;
  function->a          = model->a;
  function->b          = model->b;
  function->count      = model->user_function_count;
  for (PetscInt j = 0; j < function->count; j++)
    function->first_column[j + 1] = function->first_column[j] + TGModelColumns(model, j);
  function->unknown_count = model->user_constant_count;
  PetscCall(
      PetscArraycpy(function->unknowns, data->spline.values + TGConstantsAt(&data->spline), function->unknown_count));
  function->node_count = (TGIndex)data->spline.cells * TG_ANSWER_INTERVALS + 1;
  function->owned      = TGShare(function->node_count, size, rank);
  if (isfinite(model->b - model->a)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscCalloc1(2 * function->first_column[function->count], &data->far));
  SetFarTerms(function, data, candidate, tol);
  PetscFunctionReturn(PETSC_SUCCESS);
}
