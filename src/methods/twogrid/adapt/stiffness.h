/* How far a local change in the data moves the solution. */
#ifndef TG_METHODS_TWOGRID_ADAPT_STIFFNESS_H
#define TG_METHODS_TWOGRID_ADAPT_STIFFNESS_H

#include <math.h>

#include "mesh/cells.h"
#include "model/scalar.h"

/* A source of unit strength, spread over `width` at a point, moves u by about the inverse of this. It is taken up by
   the reaction there, by a layer on either side, or by diffusion to an end where u is given. */
static inline PetscReal TGStiffness(const TGScalarForm *equation, TGPoint at, PetscReal width, PetscReal f_u,
                                    PetscReal k)
{
  const PetscReal eps = equation->eps, length = equation->b - equation->a;
  const PetscReal to_left  = equation->ends[TG_END_LEFT].evaluate ? length : at.left;
  const PetscReal to_right = equation->ends[TG_END_RIGHT].evaluate ? length : at.right;

  return fabs(f_u) * width + eps * sqrt(fabs(f_u * k)) + eps * eps * fabs(k) / (fmin(to_left, to_right) + width);
}

#endif
