#include "methods/collocation/answer.h"

#include <math.h>

/* A point is near an end within x over the first of these, and a cell is wide above its place over the second. */
enum { NEAR_END = 2, WIDE_CELL = 64 };

typedef struct {
  TGModel   *model;
  TGSpline   spline;
  PetscReal *far; /* by [end][column]: the Taylor coefficients with which it goes on beyond its nodes */
} Answer;

/* The magnitude of the coordinate by which a point is known. */
static PetscReal Grain(TGPoint point)
{
  const PetscReal distance = PetscMin(point.left, point.right);

  return distance * NEAR_END > fabs(point.x) ? fabs(point.x) : distance;
}

TGPlace TGPlaceOf(const TGModel *model, TGPoint point)
{
  if (Grain(point) == fabs(point.x)) return (TGPlace){point.x, 0};
  return point.left <= point.right ? TGPlaceShift((TGPlace){model->a, 0}, point.left)
                                   : TGPlaceShift((TGPlace){model->b, 0}, -point.right);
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
        values[column][index] =
            TGTaylor(answer->far + is_after * columns + column, function->first_column[j + 1] - column,
                     place.x - (is_after ? last.x : first.x));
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

/* Gives K nodes in a row, from one that starts half a cell. */
static void GetPiece(const TGFunction *function, TGIndex node, PetscReal *const values[], PetscInt index)
{
  const TGSpline *spline = &((const Answer *)function->data)->spline;
  const TGPiece   piece  = {(PetscInt)(node / TG_ANSWER_INTERVALS),
                            (PetscReal)(node % TG_ANSWER_INTERVALS) / TG_ANSWER_INTERVALS, 1.0 / TG_ANSWER_INTERVALS};

  for (PetscInt j = 0, column = 0; j < function->count; j++) {
    for (PetscInt d = 0; column < function->first_column[j + 1]; d++, column++) {
      if (values[column])
        TGCellKernelsOf(spline->model)
            ->expand(spline, spline->values, (TGCellRange){.count = 1, .pieces = &piece}, j, d, values[column] + index);
    }
  }
}

static TGPoint NodePoint(const TGFunction *function, TGIndex node)
{
  const TGSpline *spline = &((const Answer *)function->data)->spline;
  const PetscInt  cell = (PetscInt)(node / TG_ANSWER_INTERVALS), part = (PetscInt)(node % TG_ANSWER_INTERVALS);
  TGPlace         place = spline->nodes[cell];

  if (part > 0) place = TGPlaceShift(place, spline->widths[cell] * (PetscReal)part * (1.0 / TG_ANSWER_INTERVALS));
  return (TGPoint){place.x, (place.x - function->a) + place.residue, (function->b - place.x) - place.residue};
}

/* Others know a node by its rounded place, so in a cell that is narrow beside that, the values must be those there. */
static PetscErrorCode GetNodes_Spline(const TGFunction *function, PetscInt count, const TGIndex nodes[],
                                      TGPoint places[], PetscReal *const values[])
{
  const TGSpline *spline = &((const Answer *)function->data)->spline;

  for (PetscInt i = 0; places && i < count; i++) places[i] = NodePoint(function, nodes[i]);
  for (PetscInt i = 0; i < count;) {
    const TGPoint point = NodePoint(function, nodes[i]);
    PetscInt      run   = nodes[i] % TG_K == 0 && i + TG_K <= count;

    while (run > 0 && run < TG_K && nodes[i + run] == nodes[i] + run) run++;
    const bool is_whole = run == TG_K && spline->widths[nodes[i] / TG_ANSWER_INTERVALS] * WIDE_CELL > Grain(point);
    if (is_whole) GetPiece(function, nodes[i], values, i);
    else EvaluateAt(function, TGPlaceOf(spline->model, point), values, i);
    i += is_whole ? TG_K : 1;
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
  const TGSpline *spline = &answer->spline;

  for (TGEnd end = TG_END_LEFT; end <= TG_END_RIGHT; end++) {
    for (PetscInt j = 0; j < function->count; j++) {
      const PetscInt degree = candidate->far_degrees[end][j];
      PetscReal     *terms  = answer->far + end * function->first_column[function->count] + function->first_column[j];
      bool           is_top = true;

      for (PetscInt d = PetscMin(degree, TGFunctionColumns(function, j) - 1); d >= 0; d--) {
        terms[d] = degree == TG_NO_FAR_DEGREE ? NAN : TGSplineAt(spline, j, d, end * (spline->cells - 1), end);
        is_top &=
            d > 0 && fabs(terms[d]) <= tol * TGCellKernelsOf(spline->model)->peaks(spline, spline->values, j, d, NULL);
        if (is_top) terms[d] = 0;
      }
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
