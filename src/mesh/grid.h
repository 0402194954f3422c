/* A mesh at one size. It stores no nodes: any of them is made on demand, and always with the same rounding. */
#ifndef TG_MESH_GRID_H
#define TG_MESH_GRID_H

#include <stdbool.h>
#include <tg/mesh.h>

#include "base/kernel.h"
#include "mesh/cells.h"

/* A built-in generating function is a layer's curve, then a straight line through (extent, extent). This is where the
   line takes over; `turn` is in whatever variable the curve finds most accurate. */
typedef struct {
  PetscReal turn, height, slope;
} TGTangent;

typedef struct TGCurve TGCurve;

enum { TG_MAX_WIDTHS = 8 };

/* The part of a generating function that serves one of several layers. It starts at L = floor, and is that layer's
   curve in t - origin. `turn` is where the next takes over, as in a TGTangent. */
typedef struct {
  PetscReal origin, floor, scale, turn;
} TGNestPiece;

/* Layers inside one another, thinnest first. */
typedef struct {
  PetscInt    count; /* 0 where there is only one layer */
  PetscReal   share; /* the q of each curve */
  TGNestPiece pieces[TG_MAX_WIDTHS];
} TGNest;

/* A mesh on an interval, for every size. It is uniform unless one of the last three is set. */
typedef struct {
  PetscReal      a, b;
  TGLayers       layers;
  TGKernel       kernel;
  TGMeshShape    shape;
  PetscInt       inner_count;                 /* of layers inside that of the shape */
  PetscReal      inner_widths[TG_MAX_WIDTHS]; /* rising, as fractions of the interval */
  const TGCurve *curve;
  TGMeshFn      *generate;
  const TGCells *cells; /* borrowed */
} TGMeshRule;

typedef struct {
  TGMeshRule rule;
  TGIndex    n;
  TGTangent  tangent;
  TGNest     nest;
} TGGrid;

/* Arrays padded to TG_VECTOR_PAD. Indices are reals, which are exact far beyond TG_MAX_INTERVALS, for the kernels. */
typedef struct {
  PetscReal *index, *x, *left, *right;
} TGNodes;

/* Nodes in rows of TG_LATTICE_LANES: lane l of row j is node first + l * lane_step + j * row_step. Neighbours are in
   the same lane if the row step is 1, and otherwise the nodes are in order. */
enum { TG_LATTICE_LANES = 16 };

typedef struct {
  TGIndex  first;
  PetscInt rows, lane_step, row_step;
} TGLattice;

struct TGCurve {
  /* False if the mesh is uniform. */
  PetscBool (*find_tangent)(const TGMeshShape *shape, TGTangent *tangent);
  void (*locate)(const TGGrid *grid, PetscInt count, TGNodes nodes);
  bool (*locate_lattice)(const TGGrid *grid, TGLattice lattice, TGNodes nodes, PetscReal h[]);
  /* For a rule with inner layers: sets the nest and the tangent. False if the mesh is uniform. */
  PetscBool (*nest)(TGGrid *grid);
};

TG_DECLARE_KERNELS(TGCurve, TGCurve_Shishkin);
TG_DECLARE_KERNELS(TGCurve, TGCurve_Bakhvalov);
TG_DECLARE_KERNELS(TGCurve, TGCurve_Vulanovic);

TGGrid TGGridMake(const TGMeshRule *rule, TGIndex n);

/* The same nodes with one more in each interval. A Shishkin mesh keeps its transition. */
TGGrid TGGridBisect(const TGGrid *grid);

/* Places the nodes whose indices are given, the padding included. Only a registered mesh can fail. */
PetscErrorCode TGGridLocate(const TGGrid *grid, PetscInt count, TGNodes nodes);

/* The same, for nodes whose neighbours are `shift` entries on, or are the node itself beyond an end. h[p] is the
   distance from node p to node p + shift. With a shift of 1, the nodes are in order from `first`. */
PetscErrorCode TGGridLocateNeighbours(const TGGrid *grid, TGIndex first, PetscInt count, PetscInt shift, TGNodes nodes,
                                      PetscReal h[]);

/* The same to the last bit, with far less to do and no need of indices. False, with nothing done, unless the nodes all
   lie on one piece of a built-in curve, and well within one half of the interval; as nearly all of a fine mesh do. */
static inline bool TGGridLocateLattice(const TGGrid *grid, TGLattice lattice, TGNodes nodes, PetscReal h[])
{
  return !grid->rule.cells && grid->rule.curve && grid->rule.curve->locate_lattice(grid, lattice, nodes, h);
}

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
  /* Both of those, to the last bit, for nodes in order from `first`, which may be -1. Each cell must have a power of
   * two of intervals. */
  void (*walk_cells)(const TGGrid *grid, TGIndex first, PetscInt count, TGNodes nodes, PetscReal h[]);
} TGGridKernels;

TG_DECLARE_KERNELS(TGGridKernels, TGGridKernels);

#endif
