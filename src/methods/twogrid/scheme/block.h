/* A block of nodes, small enough to stay in cache, with the rows of the scheme on them. */
#ifndef TG_METHODS_TWOGRID_SCHEME_BLOCK_H
#define TG_METHODS_TWOGRID_SCHEME_BLOCK_H

#include "mesh/grid.h"
#include "model/model.h"
#include "tridiagonal/tile.h"

enum { TG_BLOCK_CAPACITY = TG_TILE_SIZE + 2 * TG_LANES + TG_VECTOR_PAD };

_Static_assert((int)TG_BLOCK_CAPACITY <= (int)TG_MAX_POINTS, "a block must fit one call of a callback");
_Static_assert((int)TG_LANES == (int)TG_LATTICE_LANES, "a tile's nodes must be a lattice");

/* The rows lie in order, or as a tile. Either way, the neighbours of the entry at p are at p - shift and p + shift.

   Arrays over nodes start with a halo, so row p is their entry p + shift. Face p joins nodes p and p + shift. Beyond
   an end of the mesh the end node is repeated, which gives a face of no width. A tile may be left without `index`. */
typedef struct {
  TG_ALIGNED PetscReal index[TG_BLOCK_CAPACITY], x[TG_BLOCK_CAPACITY], left[TG_BLOCK_CAPACITY],
      right[TG_BLOCK_CAPACITY];
  TG_ALIGNED PetscReal y[TG_BLOCK_CAPACITY];

  /* Over faces. `above` and `below` are the Jacobian's entries, as in a TGChain. */
  TG_ALIGNED PetscReal h[TG_BLOCK_CAPACITY], flux[TG_BLOCK_CAPACITY], above[TG_BLOCK_CAPACITY],
      below[TG_BLOCK_CAPACITY];

  /* Over rows. The sums of the Jacobian's columns and minus the residual take the place of the f_u and f that they are
     made of, so that the block stays in the first cache. */
  union {
    TG_ALIGNED PetscReal f_u[TG_BLOCK_CAPACITY];
    PetscReal            center[TG_BLOCK_CAPACITY];
  };
  union {
    TG_ALIGNED PetscReal f[TG_BLOCK_CAPACITY];
    PetscReal            rhs[TG_BLOCK_CAPACITY];
  };

  TGIndex     first; /* the node of row 0 */
  TGIndex     n;     /* the mesh's last node */
  PetscInt    count; /* entries over rows; in a tile, the lanes not in use repeat the first */
  PetscInt    shift;
  TGTileShape shape;        /* in order, there is one lane */
  bool        is_symmetric; /* `below` was not set, since it equals `above` */
} TGBlock;

static inline TGNodes TGBlockNodes(TGBlock *block)
{
  return (TGNodes){block->index, block->x, block->left, block->right};
}

static inline TGPoint TGBlockPoint(const TGBlock *block, PetscInt p)
{
  return (TGPoint){block->x[p], block->left[p], block->right[p]};
}

static inline PetscInt TGBlockNodeCount(const TGBlock *block) { return block->count + 2 * block->shift; }

static inline const PetscReal *TGBlockBelow(const TGBlock *block)
{
  return block->is_symmetric ? block->above : block->below;
}

/* Where a node's row is, or -1 if the block has none for it. */
static inline PetscInt TGBlockRow(const TGBlock *block, TGIndex node)
{
  const TGIndex offset = node - block->first;

  if (offset < 0 || offset >= (TGIndex)block->shape.lanes * block->shape.rows) return -1;
  return (PetscInt)(offset % block->shape.rows * block->shift + offset / block->shape.rows);
}

#endif
