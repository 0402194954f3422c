/* Where to cut the engine's cells and where to join them, judged by the tails of their Legendre series. */
#ifndef TG_METHODS_COLLOCATION_ADAPT_REFINE_H
#define TG_METHODS_COLLOCATION_ADAPT_REFINE_H

#include "methods/collocation/adapt/engine.h"

/* Sets the engine's tails, which are what each cell's last coefficients add to a gauge, over its size. Returns the
   largest in a cell that can still be cut. */
PetscReal TGFindTails(TGEngine *engine);

/* Cuts the wide cells whose series do not decay, however small their tails: a faint step in the data may be steep. */
PetscErrorCode TGCutFaintFeatures(TGEngine *engine, bool *found);

/* Cuts cells so as to bring their tails to the target, or fails the attempt. */
PetscErrorCode TGRefine(TGEngine *engine, PetscReal target);

/* Joins neighbours whose joint tail is well below the target. It leaves the sizes those of the new mesh. */
PetscErrorCode TGCoarsen(TGEngine *engine, PetscReal target);

/* A mesh has at least this many cells, and none wider than their share. */
enum { TG_LEAST_CELLS = 4 };

#endif
