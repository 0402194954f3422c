/* The first cells of an adaptive solve. Refinement can only follow what some node has seen, so these are graded
   towards the ends' layers, and towards whatever is sharp in the data at the ends and the landmarks. */
#ifndef TG_METHODS_TWOGRID_ADAPT_SEED_H
#define TG_METHODS_TWOGRID_ADAPT_SEED_H

#include "methods/twogrid/coarse/start.h"

typedef struct {
  PetscReal c0;
  PetscBool c0_estimated; /* then each end may have its own */
  PetscReal tol;
  PetscInt  fineness; /* the pieces that each cell is then cut into */
} TGSeedRule;

/* Refines the intervals of `first`. */
PetscErrorCode TGSeedCells(TGScheme *scheme, TGStart start, const TGGrid *first, TGSeedRule rule, TGCells *cells);

#endif
