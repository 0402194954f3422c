/* Vulanović's mesh: a w t / (q - t), then its tangent. As in Bakhvalov's, the work is done in the gap q - t. */
#include <math.h>

#include "base/simd.h"
#include "mesh/curve.h"

static PetscBool FindTangent(const TGMeshShape *shape, TGTangent *tangent)
{
  const double scale = shape->a * shape->width, q = shape->q, extent = shape->extent;

  if (scale >= q) return PETSC_FALSE;
  const double gap = (scale * q + sqrt(scale * q * (scale * q + (extent + scale) * (extent - q)))) / (extent + scale);
  const double height = scale * (q - gap) / gap;
  *tangent            = (TGTangent){gap, height, (extent - height) / (extent - q + gap)};
  return PETSC_TRUE;
}

static void Generate(const TGMeshShape *shape, TGTangent tangent, PetscInt count, const double t[], double L[])
{
  const double scale = shape->a * shape->width, q = shape->q;

  for (PetscInt i = 0; i < count; i += WIDTH) {
    const Vector gap = q - Load(t + i), line = tangent.height + tangent.slope * (tangent.turn - gap);

    Store(L + i, Select((Mask)(gap > tangent.turn), scale * Load(t + i) / gap, line));
  }
}

const TGCurve TG_KERNEL_TABLE(TGCurve_Vulanovic) = {FindTangent, Generate};
