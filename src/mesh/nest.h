/* A layer inside a layer, on a mesh that is a curve and then its tangent.

   A layer of scale s = a w alone would put the nodes t < c (1 - R(x / s)) before x, for a falling function R. With
   several, the density dt/dx is the largest of theirs, as in Bakhvalov's mesh for systems (Linß and
   Madden). So each has its own curve, shifted in t, between the crossings of the densities. */
#ifndef TG_MESH_NEST_H
#define TG_MESH_NEST_H

#include "mesh/grid.h"

/* The x at which layers of these two scales have the same density. */
typedef double TGCrossingFn(double inner, double outer);
/* R */
typedef double TGRemainingFn(double z);

/* The `nest` of a TGCurve. It leaves out layers so wide that the tangent resolves them. */
PetscBool TGNestCurves(TGGrid *grid, TGCrossingFn *crossing, TGRemainingFn *remaining);

#endif
