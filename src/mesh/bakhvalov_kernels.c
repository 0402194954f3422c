/* Bakhvalov's mesh: a w ln(q / (q - t)), then its tangent. For a thin layer the tangent touches within round-off of
   t = q, so the work is done in the gap q - t. */
#include <math.h>

#include "base/exponential.h"
#include "mesh/locate.h"
#include "mesh/nest.h"

/* Of the logarithm, so they reach the last bit from any bracket of doubles. */
enum { BISECTIONS = 70 };

static PetscBool FindTangent(const TGMeshShape *shape, TGTangent *tangent)
{
  const double scale = shape->a * shape->width, q = shape->q, extent = shape->extent;

  if (scale >= q) return PETSC_FALSE;
  /* At a smaller gap the tangent passes above (extent, extent), and at a larger one below. */
  double low = scale * (extent - q) / extent, high = q;
  for (int step = 0; step < BISECTIONS; step++) {
    const double gap = sqrt(low) * sqrt(high);

    if (scale * (log(q / gap) + (extent - q + gap) / gap) > extent) low = gap;
    else high = gap;
  }
  const double height = scale * log(q / high);
  *tangent            = (TGTangent){high, height, (extent - height) / (extent - q + high)};
  return PETSC_TRUE;
}

TG_INLINE Vector Layer(Curve curve, Vector t) { return curve.scale * LogOfNormal(curve.q / (curve.q - t)); }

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

static double Crossing(double inner, double outer)
{
  return log1p((outer - inner) / inner) * inner * (outer / (outer - inner));
}

static double Remaining(double z) { return exp(-z); }

static PetscBool Nest(TGGrid *grid) { return TGNestCurves(grid, Crossing, Remaining); }

const TGCurve TG_KERNEL_TABLE(TGCurve_Bakhvalov) = {FindTangent, Locate, LocateLattice, Nest};
