/* Shishkin's mesh: a quarter of the intervals, evenly spaced, in a layer of width sigma w ln n. */
#include <math.h>

#include "base/simd.h"
#include "mesh/curve.h"

static PetscBool FindTangent(const TGMeshShape *shape, TGTangent *tangent)
{
  const double transition = shape->sigma * shape->width * log((double)shape->n);

  *tangent = (TGTangent){0.25, transition, (shape->extent - transition) / (shape->extent - 0.25)};
  return transition < 0.25 ? PETSC_TRUE : PETSC_FALSE;
}

static void Generate(const TGMeshShape *shape, TGTangent tangent, PetscInt count, const double t[], double L[])
{
  (void)shape;
  for (PetscInt i = 0; i < count; i += WIDTH) {
    const Vector past = Load(t + i) - tangent.turn;

    /* i / n can miss 1/4 by a rounding, which the line's slope would make larger than a thin layer. */
    Store(L + i, Select((Mask)(past < 1e-15), 4 * tangent.height * Load(t + i), tangent.height + tangent.slope * past));
  }
}

const TGCurve TG_KERNEL_TABLE(TGCurve_Shishkin) = {FindTangent, Generate};
