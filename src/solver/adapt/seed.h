/* The first cells of an adaptive solve. Refinement can only follow what some node has seen, so these are graded
   towards the ends' layers, and towards whatever is sharp in the data at the ends and the landmarks. */
#ifndef TG_SOLVER_ADAPT_SEED_H
#define TG_SOLVER_ADAPT_SEED_H

#include "solver/start.h"

/* Refines the nodes of `first`, which stay. `layer_width` is used at an end that has a layer but no stable root. */
PetscErrorCode TGSeedCells(TGScheme *scheme, TGStart start, const TGGrid *first, PetscReal layer_width, PetscReal tol,
                           TGCells *cells);

#endif
