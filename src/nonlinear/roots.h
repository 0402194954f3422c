/* The reduced problem f(x, u) = 0, at many points at once, by Newton's method with backtracking on |f|. */
#ifndef TG_NONLINEAR_ROOTS_H
#define TG_NONLINEAR_ROOTS_H

#include <stdbool.h>

#include "base/kernel.h"

enum { TG_MOST_ROOTS = 512 };

/* One point's search. Its root is stable if it is simple, with f_u > 0. */
typedef struct {
  PetscReal u, f_u;
  PetscBool stable;
} TGRootSearch;

/* Gives f and f_u at all the points. The arrays are padded. */
typedef void TGReactionFn(void *context, const PetscReal u[], PetscReal f[], PetscReal f_u[]);

typedef struct {
  void (*find)(TGReactionFn *reaction, void *context, PetscInt count, const PetscReal origins[], PetscReal tolerance,
               TGRootSearch searches[]);
} TGRootKernels;

TG_DECLARE_KERNELS(TGRootKernels, TGRootKernels);

/* A search ends with a step below `tolerance`, relative to u and its origin. */
static inline void TGFindRoots(TGKernel kernel, TGReactionFn *reaction, void *context, PetscInt count,
                               const PetscReal origins[], PetscReal tolerance, TGRootSearch searches[])
{
  TG_SELECT_KERNELS(TGRootKernels, kernel)->find(reaction, context, count, origins, tolerance, searches);
}

#endif
