#include "app/shape.h"

#include <math.h>

#include "base/compat.h"

PetscErrorCode ShapeOfSolution(TGSolution solution, PetscReal a, PetscReal b, Shape *shape)
{
  PetscReal x[SHAPE_INTERVALS + 1], du[SHAPE_INTERVALS + 1];

  PetscFunctionBegin;
  for (int i = 0; i <= SHAPE_INTERVALS; i++) x[i] = fmin(b, a + (b - a) / SHAPE_INTERVALS * i);
  PetscCall(TGSolutionEvaluate(solution, SHAPE_INTERVALS + 1, x, shape->u, du));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ShapeProfile(const TGPoints *points, PetscReal value[], void *context)
{
  const Shape *shape = context;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < points->count; i++) {
    const PetscReal place = SHAPE_INTERVALS * (points->from_left[i] / (points->from_left[i] + points->from_right[i]));
    const int       cell  = (int)fmin(fmax(place, 0), SHAPE_INTERVALS - 1);

    value[i] = shape->u[cell] + (place - cell) * (shape->u[cell + 1] - shape->u[cell]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
