#include "app/stretch.h"

#include <math.h>
#include <stdlib.h>

#include "app/answer.h"
#include "base/compat.h"

/* Nodes that are evenly spaced by index keep the layers, and Newton's start needs no more. */
enum { MOST_INTERVALS = 1024 };

/* The columns of the start: each function and derivative, then each unknown constant. */
typedef struct {
  PetscInt    count, column_count;
  PetscReal   x[MOST_INTERVALS + 1];
  char      **names;
  PetscReal **columns;
} Shape;

static PetscErrorCode GatherNodes(TGSolution solution, TGIndex intervals, Shape *shape)
{
  TGIndex first, end;

  PetscFunctionBegin;
  shape->count = (PetscInt)PetscMin(intervals, MOST_INTERVALS) + 1;
  PetscCall(TGSolutionGetOwnershipRange(solution, &first, &end));
  for (PetscInt i = 0; i < shape->count; i++) {
    const TGIndex node = intervals * i / (shape->count - 1);

    if (node >= first && node < end) PetscCall(TGSolutionGetNodes(solution, 1, &node, &shape->x[i], NULL, NULL));
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, shape->x, (int)shape->count, MPIU_REAL, MPI_SUM,
                             PetscObjectComm((PetscObject)solution)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal *AddColumn(Shape *shape, const char *name, PetscInt primes)
{
  const size_t count = (size_t)shape->column_count++;

  shape->names          = GrowArray(shape->names, count, sizeof *shape->names);
  shape->columns        = GrowArray(shape->columns, count, sizeof *shape->columns);
  shape->names[count]   = NameOfDerivative(name, primes);
  shape->columns[count] = GrowArray(NULL, 0, sizeof shape->x);
  return shape->columns[count];
}

static PetscErrorCode Sample(TGSolution solution, PetscReal scale, Shape *shape)
{
  const TGSummary *summary;

  PetscFunctionBegin;
  PetscCall(TGSolutionGetSummary(solution, &summary));
  PetscCall(GatherNodes(solution, summary->node_count - 1, shape));
  for (PetscInt function = 0; function < summary->function_count; function++) {
    for (PetscInt order = 0; order <= summary->derivative_counts[function]; order++) {
      PetscReal *values = AddColumn(shape, summary->function_names[function], order);

      PetscCall(TGSolutionEvaluateFunction(solution, function, order, shape->count, shape->x, values));
      for (PetscInt i = 0; i < shape->count; i++) values[i] /= pow(scale, (double)order);
    }
  }
  for (PetscInt i = 0; i < summary->unknown_count; i++)
    *AddColumn(shape, summary->unknown_names[i], 0) = summary->unknowns[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SetStretchedStart(TGSolver solver, TGSolution solution, PetscReal a, PetscReal b)
{
  Shape     shape = {0};
  TGProblem problem;
  PetscReal new_a, new_b;

  PetscFunctionBegin;
  PetscCall(TGSolverGetProblem(solver, &problem));
  PetscCall(TGProblemGetInterval(problem, &new_a, &new_b));

  const PetscReal scale = isfinite(b - a) ? (new_b - new_a) / (b - a) : 1;
  const PetscReal from = isfinite(a) ? a : b, to = isfinite(a) ? new_a : new_b;
  PetscErrorCode  error = Sample(solution, scale, &shape);
  for (PetscInt i = 0; i < shape.count; i++)
    shape.x[i] = fmax(to + scale * (shape.x[i] - from), i ? shape.x[i - 1] : new_a);
  if (!error) {
    error = TGSolverSetStartValues(solver, shape.count, shape.x, shape.column_count, (const char *const *)shape.names,
                                   (const PetscReal *const *)shape.columns);
  }
  for (PetscInt j = 0; j < shape.column_count; j++) {
    free(shape.names[j]);
    free(shape.columns[j]);
  }
  free(shape.names);
  free(shape.columns);
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
