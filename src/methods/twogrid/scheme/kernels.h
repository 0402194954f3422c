/* The scheme's loops. */
#ifndef TG_METHODS_TWOGRID_SCHEME_KERNELS_H
#define TG_METHODS_TWOGRID_SCHEME_KERNELS_H

#include "methods/twogrid/scheme/block.h"

/* A line over part of the mesh: value + slope (distance - anchor), from node `start` on. */
typedef struct {
  PetscReal start, anchor, value, slope;
  PetscBool from_right; /* the distance is to the right end */
} TGSegment;

typedef struct {
  void (*number_nodes)(TGBlock *block);

  /* Sets y from the segments that hold the block's nodes. */
  void (*apply_segments)(TGBlock *block, const TGSegment *first, const TGSegment *last);

  /* Sets flux, above and below. With `weighted`, they hold on entry the integral of k across each face, and its
     derivatives in the y after the face and, negated, in the y before. Otherwise k = 1. */
  void (*faces)(TGBlock *block, PetscReal eps_squared, TGGeometry geometry, bool weighted);

  /* Sets rhs and center, from the fluxes, f and f_u. */
  void (*rows)(TGBlock *block, TGGeometry geometry);

  /* Both of those to the last bit, for a tile in a slab with k = 1. It stores no fluxes, and no `below`. */
  void (*plain_tile)(TGBlock *block, PetscReal eps_squared);

  /* Whether f moves against its slope in some row, from one u to the other, as it does across a pole. Without values of
     f, whether u moves enough for that to show. */
  bool (*may_turn_back)(PetscInt count, const PetscReal *const u[2], const PetscReal *const f[2],
                        const PetscReal f_u[]);
} TGSchemeKernels;

TG_DECLARE_KERNELS(TGSchemeKernels, TGSchemeKernels);

#endif
