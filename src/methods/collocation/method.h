/* Solving to a tolerance, by collocation on a mesh that follows the solution.

     discrete/   the equations on one mesh, and their linear solver
     adapt/      Newton's method, refinement and the estimate of the error
     strategy/   starts, and the ways round a start that fails

   The meshes are small, so the first rank does the work, and the answer does not depend on the number of ranks. */
#ifndef TG_METHODS_COLLOCATION_METHOD_H
#define TG_METHODS_COLLOCATION_METHOD_H

#include "methods/method.h"

extern const TGMethod TGMethod_Collocation;

#endif
