/* The elimination, on a tile: blocks of consecutive rows, one block in each vector lane. */
#ifndef TG_TRIDIAGONAL_TILE_H
#define TG_TRIDIAGONAL_TILE_H

#include <stdbool.h>

#include "base/kernel.h"

/* Two of the widest vectors, so that one's division hides the latency of the other's. */
enum { TG_LANES = 16, TG_BLOCK_ROWS = 32, TG_TILE_SIZE = TG_LANES * TG_BLOCK_ROWS };

/* How much an entry may grow in an elimination without pivoting. In a dominant or definite matrix none grows. */
#define TG_GROWTH_LIMIT 4.0

/* For each row that is eliminated. */
#define TG_ELIMINATION_FLOPS 20.0

typedef enum {
  TG_CENTER_DIAGONAL,
  /* The sum of the column. Where the diagonal all but cancels the rest of it, forming the diagonal would round this
     sum away; from the sum, the pivots of an M-matrix follow with no subtraction at all. */
  TG_CENTER_EXCESS
} TGCenterForm;

/* Consecutive rows of a tridiagonal system M x = rhs. Face i joins rows i and i + 1. */
typedef struct {
  TGCenterForm form;
  PetscInt     rows;
  PetscInt     stride; /* of the three bands: 1, or 3 where they are interleaved as in an AIJ matrix */
  PetscReal   *center;
  PetscReal   *above; /* M[i][i+1] */
  PetscReal   *below; /* M[i+1][i] */
  PetscReal   *rhs;
} TGChain;

/* Lane l holds `rows` rows from l * rows on, each with the face after it. The first row of each block is kept, and
   the others are eliminated. The lanes not in use may hold anything. */
typedef struct {
  int lanes, rows;
} TGTileShape;

/* The next tile, with `faces` still to cover. Only the last block of all is short. */
static inline TGTileShape TGNextTile(TGIndex faces)
{
  if (faces < TG_BLOCK_ROWS) return (TGTileShape){1, (int)faces};
  return (TGTileShape){(int)PetscMin(faces / TG_BLOCK_ROWS, TG_LANES), TG_BLOCK_ROWS};
}

static inline TGIndex TGBlockCount(TGIndex faces) { return (faces + TG_BLOCK_ROWS - 1) / TG_BLOCK_ROWS; }

enum { TG_AHEAD = 5 };

/* Row j of lane l is at [j * pitch + l] in the bands, and at [j * TG_LANES + l] in rhs. In diagonal form, `center`
   has one row more. */
typedef struct {
  TGCenterForm     form;
  TGTileShape      shape;
  size_t           pitch;
  const PetscReal *center, *above, *below, *rhs;
  const PetscReal *ahead[TG_AHEAD]; /* arrays of TG_TILE_SIZE to fetch into cache meanwhile: all of them, or none */
} TGTile;

/* x[j] = by_first[j] x[0] + by_next[j] x[j+1] - value[j] within each lane. */
typedef struct {
  PetscReal value[TG_TILE_SIZE], by_first[TG_TILE_SIZE], by_next[TG_TILE_SIZE];
} TGTileFactors;

typedef struct {
  PetscReal bands[3 * TG_TILE_SIZE + TG_LANES], rhs[TG_TILE_SIZE];
} TGTileBuffer;

typedef struct {
  /* Lays rows of a chain out as a tile in the buffer. */
  TGTile (*gather)(const TGChain *chain, PetscInt first, TGTileShape shape, TGTileBuffer *buffer);

  /* Condenses each block onto its ends, which are rows `block`, `block` + 1, ... of `reduced`. It adds to the first
     of those rows and sets the others. Either output may be NULL. False if the blocks need pivoting, or hold a NaN;
     which is not looked for when factors are kept, since an earlier pass has done so. */
  bool (*condense)(const TGTile *tile, const TGChain *reduced, PetscInt block, TGTileFactors *factors);

  /* From x at the blocks' lanes + 1 ends, gives x in the whole tile, and 0 in the lanes not in use. */
  void (*substitute)(const TGTileFactors *factors, TGTileShape shape, const PetscReal ends[], PetscReal x[]);

  /* Puts a tile of values back in the order of the rows. */
  void (*scatter)(const PetscReal tile[], TGTileShape shape, PetscReal rows[]);
} TGTileKernels;

TG_DECLARE_KERNELS(TGTileKernels, TGTileKernels);

#endif
