/* The points where a formula may change too sharply for a mesh to notice. */
#ifndef TG_FORMULA_LANDMARKS_H
#define TG_FORMULA_LANDMARKS_H

#include <tg/types.h>

#include "formula/graph.h"

/* Points where data may break are kept in greater numbers than those where they are smooth, if `keeps_breaks` is set.
 */
enum { TG_MAX_LANDMARKS = 64, TG_MAX_BREAKS = 2048 };

/* Distinct points strictly inside (a, b), in rising order. Once it is full, further points are dropped. The ends may be
   infinite. */
typedef struct {
  double   a, b;
  bool     keeps_breaks;
  bool     is_cut_short;
  PetscInt count;
  double   x[TG_MAX_BREAKS];
} TGLandmarks;

/* Empties the list, without the cost of clearing it. */
void TGLandmarksStart(TGLandmarks *landmarks, double a, double b, bool keeps_breaks);
void TGLandmarksAdd(TGLandmarks *landmarks, double x);

/* Adds the zeros and near zeros of the parts of `terms` that depend on x alone, and that go into a function, a power, a
   denominator or a test. The terms must be as they were read, without the distances to the ends. */
PetscErrorCode TGLandmarksFind(TGLandmarks *landmarks, TGGraph *graph, TGKernel kernel, int count,
                               const TGTerm terms[]);

#endif
