/* Bakhvalov's mesh: a w ln(q / (q - t)), then its tangent. For a thin layer the tangent touches within round-off of
   t = q, so the work is done in the gap q - t. */
#include <math.h>

#include "base/exponential.h"
#include "mesh/curve.h"

static PetscBool FindTangent(const TGMeshShape *shape, TGTangent *tangent)
{
  const double scale = shape->a * shape->width, q = shape->q, extent = shape->extent;

  if (scale >= q) return PETSC_FALSE;
  /* At a smaller gap the tangent passes above (extent, extent), and at a larger one below. */
  double low = scale * (extent - q) / extent, high = q;
  for (int step = 0; step < 70; step++) {
    const double gap = sqrt(low) * sqrt(high);

    if (scale * (log(q / gap) + (extent - q + gap) / gap) > extent) low = gap;
    else high = gap;
  }
  const double height = scale * log(q / high);
  *tangent            = (TGTangent){high, height, (extent - height) / (extent - q + high)};
  return PETSC_TRUE;
}

static void Generate(const TGMeshShape *shape, TGTangent tangent, PetscInt count, const double t[], double L[])
{
  const double scale = shape->a * shape->width, q = shape->q;
  const Vector log_q = LogOfNormal(Broadcast(q));

  for (PetscInt i = 0; i < count; i += WIDTH) {
    const Vector gap      = q - Load(t + i);
    const Mask   on_curve = (Mask)(gap > tangent.turn);
    Vector       height   = tangent.height + tangent.slope * (tangent.turn - gap);

    if (Any(on_curve)) height = Select(on_curve, scale * (log_q - LogOfNormal(gap)), height);
    Store(L + i, height);
  }
}

const TGCurve TG_KERNEL_TABLE(TGCurve_Bakhvalov) = {FindTangent, Generate};
