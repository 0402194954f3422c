/* Shishkin's mesh: a quarter of the intervals, evenly spaced, in a layer of width sigma w ln n. */
#include <math.h>

#include "mesh/locate.h"

static PetscBool FindTangent(const TGMeshShape *shape, TGTangent *tangent)
{
  const double transition = shape->sigma * shape->width * log((double)shape->n);

  *tangent = (TGTangent){0.25, transition, (shape->extent - transition) / (shape->extent - 0.25)};
  return transition < 0.25 ? PETSC_TRUE : PETSC_FALSE;
}

TG_INLINE Vector Generate(Curve curve, Vector t)
{
  const Vector past = t - curve.tangent.turn;

  /* i / n can miss 1/4 by a rounding, which the line's slope would make larger than a thin layer. */
  return Select((Mask)(past < 1e-15), 4 * curve.tangent.height * t, curve.tangent.height + curve.tangent.slope * past);
}

static void Locate(const TGGrid *grid, PetscInt count, TGNodes nodes) { LocateOnCurve(grid, count, nodes, Generate); }

const TGCurve TG_KERNEL_TABLE(TGCurve_Shishkin) = {FindTangent, Locate};
