/* Vulanović's mesh: a w t / (q - t), then its tangent. As in Bakhvalov's, the work is done in the gap q - t. */
#include <math.h>

#include "mesh/locate.h"
#include "mesh/nest.h"

static PetscBool FindTangent(const TGMeshShape *shape, TGTangent *tangent)
{
  const double scale = shape->a * shape->width, q = shape->q, extent = shape->extent;

  if (scale >= q) return PETSC_FALSE;
  const double gap = (scale * q + sqrt(scale * q * (scale * q + (extent + scale) * (extent - q)))) / (extent + scale);
  const double height = scale * (q - gap) / gap;
  *tangent            = (TGTangent){gap, height, (extent - height) / (extent - q + gap)};
  return PETSC_TRUE;
}

TG_INLINE Vector Layer(Curve curve, Vector t) { return curve.scale * t / (curve.q - t); }

static const Pieces pieces = {IsBeforeGap, Layer, TangentAtGap};

static void Locate(const TGGrid *grid, PetscInt count, TGNodes nodes)
{
  if (grid->nest.count) LocateOnCurve(grid, count, nodes, pieces, GenerateNested);
  else LocateOnCurve(grid, count, nodes, pieces, Generate);
}

static bool LocateLattice(const TGGrid *grid, TGLattice lattice, TGNodes nodes, double h[])
{
  return LocateLatticeOnCurve(grid, lattice, nodes, h, pieces);
}

static double Crossing(double inner, double outer) { return sqrt(inner) * sqrt(outer); }

static double Remaining(double z) { return 1 / (1 + z); }

static PetscBool Nest(TGGrid *grid) { return TGNestCurves(grid, Crossing, Remaining); }

const TGCurve TG_KERNEL_TABLE(TGCurve_Vulanovic) = {FindTangent, Locate, LocateLattice, Nest};
