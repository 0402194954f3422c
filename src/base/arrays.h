/* Vector loops over padded arrays. */
#ifndef TG_BASE_ARRAYS_H
#define TG_BASE_ARRAYS_H

#include "base/kernel.h"

/* A running maximum of magnitudes, over the finite values alone. */
typedef struct {
  PetscReal size;
  PetscBool met_nan;
} TGMaximum;

typedef struct {
  /* sum = a + factor b; it may be either of them. */
  void (*add)(PetscInt count, const PetscReal a[], PetscReal factor, const PetscReal b[], PetscReal sum[]);

  /* Reads exactly `count` values. */
  void (*maximum)(PetscInt count, const PetscReal values[], TGMaximum *maximum);
  void (*maximum_of_sum)(PetscInt count, const PetscReal a[], const PetscReal b[], TGMaximum *maximum);
} TGArrayKernels;

TG_DECLARE_KERNELS(TGArrayKernels, TGArrayKernels);

#endif
