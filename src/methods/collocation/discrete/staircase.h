/* Gaussian elimination with partial pivoting, on a system that steps along a chain of nodes.

   Each node has `width` unknowns. In order, the rows are those that hold node 0 alone, then `width` that join it to
   node 1, then those that hold node 1 alone, and so on. A step eliminates one node's unknowns from its block, which is
   the rows left from the step before, the node's own and those that join it to the next. So the fill and the growth are
   those of a band matrix (Varah, SIAM J. Numer. Anal. 13, 1976). */
#ifndef TG_METHODS_COLLOCATION_DISCRETE_STAIRCASE_H
#define TG_METHODS_COLLOCATION_DISCRETE_STAIRCASE_H

#include <stdbool.h>

#include "base/compat.h"

/* Start it zeroed. */
typedef struct {
  PetscInt   nodes, width;
  PetscInt  *above;  /* for each node, the rows that hold it or an earlier node alone */
  PetscReal *blocks; /* 2 width rows for each node, of 2 width entries: for that node and the next */
  PetscReal *scales; /* of the rows, in order */
  int32_t   *pivots;
  size_t     capacity;
} TGStaircase;

/* Leaves the entries undefined. Set `above`, and then the rows and their scales. */
PetscErrorCode TGStaircaseResize(TGStaircase *stairs, PetscInt nodes, PetscInt width);
PetscErrorCode TGStaircaseReset(TGStaircase *stairs);

/* A node's own rows are those from above[node - 1] up to above[node], and its joins are the `width` after them. In a
   right side, or the scales, a row is at node * width + row. */
static inline PetscReal *TGStaircaseRow(const TGStaircase *stairs, PetscInt node, PetscInt row)
{
  return stairs->blocks + (2 * node * stairs->width + row) * 2 * stairs->width;
}

/* The rows must have been multiplied by their scales. Returns whether a pivot was zero; a tiny one then stands for it,
   so a consistent system gets one of its solutions. */
bool TGStaircaseFactor(TGStaircase *stairs);

/* Replaces an unscaled right side by the unknowns, node by node. */
void TGStaircaseSolve(const TGStaircase *stairs, PetscReal values[]);

#endif
