/* A mesh, and the piecewise polynomials on it: see basis.h.

   All the numbers are one vector: the tops' coefficients by [function][cell][K], the state by [node][variable], and the
   constants. A residual has the same shape: the equations by [equation][cell][point], the joins by [cell][variable],
   and the conditions. The polynomials need not join up; that is left to the equations. */
#ifndef TG_METHODS_COLLOCATION_DISCRETE_SPLINE_H
#define TG_METHODS_COLLOCATION_DISCRETE_SPLINE_H

#include "methods/collocation/discrete/basis.h"

/* The point x + residue, so that cells can be far narrower than the spacing of doubles at an end or a landmark. */
typedef struct {
  PetscReal x, residue;
} TGPlace;

static inline TGPlace TGPlaceShift(TGPlace place, PetscReal offset)
{
  const PetscReal rest = place.residue + offset, x = place.x + rest, moved = x - place.x;

  return (TGPlace){x, (place.x - (x - moved)) + (rest - moved)};
}

static inline PetscReal TGPlaceGap(TGPlace from, TGPlace to) { return (to.x - from.x) + (to.residue - from.residue); }

/* Start it zeroed. Its arrays grow as they are needed. */
typedef struct {
  const TGModel *model;
  PetscInt       cells, capacity;
  TGPlace       *nodes;
  PetscReal     *widths, *values;
} TGSpline;

/* Where the parts of a vector start, and its length. */
static inline PetscInt TGTopAt(const TGSpline *spline, PetscInt function, PetscInt cell)
{
  return (function * spline->cells + cell) * TG_K;
}

static inline PetscInt TGStateAt(const TGSpline *spline, PetscInt node)
{
  return TGTopAt(spline, spline->model->function_count, 0) + node * spline->model->state_count;
}

static inline PetscInt TGConstantsAt(const TGSpline *spline) { return TGStateAt(spline, spline->cells + 1); }

static inline PetscInt TGSplineLength(const TGSpline *spline)
{
  return TGConstantsAt(spline) + spline->model->constant_count;
}

static inline PetscReal TGSplineSpan(const TGSpline *spline)
{
  return TGPlaceGap(spline->nodes[0], spline->nodes[spline->cells]);
}

/* Leaves the nodes and values undefined. Set the nodes, then the widths. */
PetscErrorCode TGSplineResize(TGSpline *spline, const TGModel *model, PetscInt cells);
void           TGSplineSetWidths(TGSpline *spline);
PetscErrorCode TGSplineCopy(const TGSpline *spline, TGSpline *copy);
PetscErrorCode TGSplineReset(TGSpline *spline);
void           TGSplineSwap(TGSpline *one, TGSpline *other);

/* The cell that holds a place, or starts at it. */
PetscInt TGSplineFind(const TGSpline *spline, TGPlace place);

/* One derivative of a function, in a cell. */
PetscReal TGSplineAt(const TGSpline *spline, PetscInt function, PetscInt derivative, PetscInt cell, PetscReal t);

/* From a value and its derivatives. The offset may be infinite. */
static inline PetscReal TGTaylor(const PetscReal derivatives[], PetscInt count, PetscReal offset)
{
  PetscReal value = 0;

  for (PetscInt e = count - 1; e >= 0; e--)
    value = (value == 0 ? 0 : value * offset / (PetscReal)(e + 1)) + derivatives[e];
  return value;
}

/* Nodes to add to a mesh, in any order. Start it zeroed. */
typedef struct {
  PetscInt count, capacity;
  TGPlace *places;
} TGCuts;

PetscErrorCode TGCutsAdd(TGCuts *cuts, TGPlace place);
PetscErrorCode TGCutsDivide(TGCuts *cuts, const TGSpline *spline, PetscInt cell, PetscInt parts);
PetscErrorCode TGCutsReset(TGCuts *cuts);

/* The same polynomials, on the mesh with those of the cuts that are new and inside it. It empties the cuts. */
PetscErrorCode TGSplineCut(const TGSpline *spline, TGCuts *cuts, TGSpline *finer);

/* Sets one function in a cell to the polynomial with these values at the Gauss points, or to its best line if that
   polynomial's last coefficients are above `rough`. Returns the size of those. */
PetscReal TGSplineFit(TGSpline *spline, PetscInt function, PetscInt cell, const PetscReal values[TG_K],
                      PetscReal rough);

#endif
