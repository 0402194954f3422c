/* The points where a formula may change too sharply for a mesh to notice. */
#ifndef TG_FORMULA_LANDMARKS_H
#define TG_FORMULA_LANDMARKS_H

#include <tg/types.h>

#include "formula/graph.h"

enum { TG_MAX_LANDMARKS = 64 };

/* Distinct points strictly inside (a, b), in rising order. Once it is full, further points are dropped. */
typedef struct {
  double   a, b;
  PetscInt count;
  double   x[TG_MAX_LANDMARKS];
} TGLandmarks;

void TGLandmarksAdd(TGLandmarks *landmarks, double x);

/* Adds the zeros and near zeros of the parts of `terms` that depend on x alone, and that go into a function, a power, a
   denominator or a test. The terms must be as they were read, without the distances to the ends. */
PetscErrorCode TGLandmarksFind(TGLandmarks *landmarks, TGGraph *graph, TGKernel kernel, int count,
                               const TGTerm terms[]);

#endif
