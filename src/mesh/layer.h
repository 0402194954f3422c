/* A layer: a part of the solution that decays like exp(-distance / width) away from a place. Graded meshes and the
   first cells of an adaptive solve are both made from layers. */
#ifndef TG_MESH_LAYER_H
#define TG_MESH_LAYER_H

#include <math.h>
#include <tg/types.h>

/* Where the layer lies, seen from its place. That of a left end lies to the right of it. */
typedef enum { TG_SIDE_LEFT = 1, TG_SIDE_RIGHT = 2, TG_SIDE_BOTH = TG_SIDE_LEFT | TG_SIDE_RIGHT } TGSide;

typedef struct {
  PetscReal place;
  TGSide    side;
  PetscReal width;      /* in the units of x; eps / sqrt(f_u / k) for one reaction-diffusion equation */
  PetscReal wavenumber; /* if it oscillates as it decays */
} TGLayer;

/* The reciprocal of the length over which it changes. */
static inline PetscReal TGLayerRate(TGLayer layer)
{
  return layer.wavenumber == 0 ? 1 / layer.width : hypot(1 / layer.width, layer.wavenumber);
}

#endif
