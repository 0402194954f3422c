/* A level's solution, linear in x between its nodes, as a finer mesh sees it. Every rank holds all of it. */
#ifndef TG_METHODS_TWOGRID_SCHEME_INTERPOLANT_H
#define TG_METHODS_TWOGRID_SCHEME_INTERPOLANT_H

#include "methods/twogrid/scheme/scheme.h"

/* With no segments it is zero. */
typedef struct {
  PetscInt   count;
  TGSegment *segments;

  /* Optional. Adds to y what an earlier step on the fine mesh has made of it. */
  void (*add)(void *context, TGScheme *scheme);
  void *context;
} TGInterpolant;

PetscErrorCode TGInterpolantCreate(TGScheme *scheme, const TGGrid *coarse, const PetscReal values[], const TGGrid *fine,
                                   TGInterpolant *interpolant);
PetscErrorCode TGInterpolantDestroy(TGInterpolant *interpolant);

/* Sets y at the nodes of the scheme's block, which is on the fine mesh. A node always gets the very same value. */
void TGInterpolate(const TGInterpolant *interpolant, TGScheme *scheme);

/* For each node of the block, which is on `coarse`, the first node of `fine` at or beyond it. */
PetscErrorCode TGSchemeSearch(const TGScheme *scheme, const TGGrid *coarse, const TGGrid *fine, TGIndex found[]);

#endif
