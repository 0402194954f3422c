/* The reduced problem f(x, u) = 0, at many points at once, by Newton's method with backtracking on |f|. */
#ifndef TG_NONLINEAR_ROOTS_H
#define TG_NONLINEAR_ROOTS_H

#include <stdbool.h>

#include "base/kernel.h"

enum { TG_MOST_ROOTS = 512 };

/* One point's search. Its root is stable if it is simple, with f_u > 0. */
typedef struct {
  PetscReal u, f, f_u, damping;
  PetscBool open, stable;
} TGRootSearch;

/* Gives f and f_u at all the points. The arrays are padded. */
typedef void TGReactionFn(void *context, const PetscReal u[], PetscReal f[], PetscReal f_u[]);

/* A search ends with a step below `tolerance`, relative to u and its origin. */
void TGFindRoots(TGReactionFn *reaction, void *context, PetscInt count, const PetscReal origins[], PetscReal tolerance,
                 TGRootSearch searches[]);

#endif
