/* The generating functions that come with tg. Each is a layer's curve, then a straight line through (extent, extent).
 */
#ifndef TG_MESH_CURVE_H
#define TG_MESH_CURVE_H

#include <tg/mesh.h>

#include "base/kernel.h"

/* Where the line takes over. `turn` is in whatever variable the curve finds most accurate. */
typedef struct {
  PetscReal turn, height, slope;
} TGTangent;

typedef struct {
  /* False if the mesh is uniform. */
  PetscBool (*find_tangent)(const TGMeshShape *shape, TGTangent *tangent);
  /* L may be t. */
  void (*generate)(const TGMeshShape *shape, TGTangent tangent, PetscInt count, const PetscReal t[], PetscReal L[]);
} TGCurve;

TG_DECLARE_KERNELS(TGCurve, TGCurve_Shishkin);
TG_DECLARE_KERNELS(TGCurve, TGCurve_Bakhvalov);
TG_DECLARE_KERNELS(TGCurve, TGCurve_Vulanovic);

#endif
