/* Shishkin's mesh: a quarter of the intervals, evenly spaced, in a layer of width sigma w ln n. */
#include <math.h>

#include "mesh/locate.h"

static PetscBool FindTangent(const TGMeshShape *shape, TGTangent *tangent)
{
  const double transition = shape->sigma * shape->width * log((double)shape->n);

  *tangent = (TGTangent){0.25, transition, (shape->extent - transition) / (shape->extent - 0.25)};
  return transition < 0.25 ? PETSC_TRUE : PETSC_FALSE;
}

/* i / n can miss 1/4 by a rounding, which the line's slope would make larger than a thin layer. */
TG_INLINE Mask IsInLayer(Curve curve, Vector t) { return (Mask)(t - curve.tangent.turn < 1e-15); }

TG_INLINE Vector Layer(Curve curve, Vector t) { return 4 * curve.tangent.height * t; }

TG_INLINE Vector Line(Curve curve, Vector t)
{
  return curve.tangent.height + curve.tangent.slope * (t - curve.tangent.turn);
}

static const Pieces pieces = {IsInLayer, Layer, Line};

static void Locate(const TGGrid *grid, PetscInt count, TGNodes nodes) { LocateOnCurve(grid, count, nodes, pieces); }

static bool LocateLattice(const TGGrid *grid, TGLattice lattice, TGNodes nodes, double h[])
{
  return LocateLatticeOnCurve(grid, lattice, nodes, h, pieces);
}

const TGCurve TG_KERNEL_TABLE(TGCurve_Shishkin) = {FindTangent, Locate, LocateLattice};
