/* A mesh at one size. It stores no nodes: any of them is made on demand, and always with the same rounding. */
#ifndef TG_MESH_GRID_H
#define TG_MESH_GRID_H

#include "mesh/cells.h"
#include "mesh/curve.h"

/* A mesh on an interval, for every size. It is uniform unless one of the last three is set. */
typedef struct {
  PetscReal      a, b;
  TGLayers       layers;
  TGKernel       kernel;
  TGMeshShape    shape;
  const TGCurve *curve;
  TGMeshFn      *generate;
  const TGCells *cells; /* borrowed */
} TGMeshRule;

typedef struct {
  TGMeshRule rule;
  TGIndex    n;
  TGTangent  tangent;
} TGGrid;

/* Arrays padded to TG_VECTOR_PAD. Indices are reals, which are exact far beyond TG_MAX_INTERVALS, for the kernels. */
typedef struct {
  PetscReal *index, *x, *left, *right;
} TGNodes;

TGGrid TGGridMake(const TGMeshRule *rule, TGIndex n);

/* The same nodes with one more in each interval. A Shishkin mesh keeps its transition. */
TGGrid TGGridBisect(const TGGrid *grid);

/* Places the nodes whose indices are given, the padding included. Only a registered mesh can fail. */
PetscErrorCode TGGridLocate(const TGGrid *grid, PetscInt count, TGNodes nodes);

/* h[p] is the distance from node p to node p + shift, which is its neighbour or else the same node. */
void TGGridWidths(const TGGrid *grid, PetscInt count, PetscInt shift, TGNodes nodes, PetscReal h[]);

/* Gives the first node at or beyond each point, or n. On entry, `found` holds guesses, which save time if good. */
PetscErrorCode TGGridSearch(const TGGrid *grid, PetscInt count, const PetscReal left[], const PetscReal right[],
                            TGIndex found[]);

/* The nodes within `reach` of an end, the ends included, as a percentage of n. */
PetscErrorCode TGGridLayerPercent(const TGGrid *grid, PetscReal reach, PetscReal *percent);

typedef struct {
  void (*fold)(const TGGrid *grid, PetscInt count, const PetscReal index[], PetscReal t[]);
  void (*unfold)(const TGGrid *grid, PetscInt count, const PetscReal L[], TGNodes nodes);
  void (*widths)(PetscInt count, PetscInt shift, TGNodes nodes, PetscReal h[]);
  void (*locate_in_cells)(const TGGrid *grid, PetscInt count, TGNodes nodes);
  /* Shares of the cells' widths, which hold even where the nodes are too close for doubles to tell apart. No interval
   * may be longer than a cell. */
  void (*widths_in_cells)(const TGGrid *grid, PetscInt count, PetscInt shift, const PetscReal index[], PetscReal h[]);
} TGGridKernels;

TG_DECLARE_KERNELS(TGGridKernels, TGGridKernels);

#endif
