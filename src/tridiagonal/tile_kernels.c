/* Gaussian elimination of the inner rows of a block, which leaves two rows: its first, and the next block's first.

   Let rows 1 to j - 1 be gone, so that row j has row 0 before it and row j + 1 after it:

       row 0      d0 x0 + A  xj                     = r0
       row j      B  x0 + d  xj + a  x(j+1)         = r
       row j + 1          b  xj + d' x(j+1) + ...   = r'

   Row j gives  xj = p x0 + q x(j+1) - v,  with  p = -B/d,  q = -a/d,  v = -r/d:  `by_first`, `by_next` and `value`.
   Putting that into the other two rows gives the same form again, with

       A <- q A,   B <- p b,   d0 += p A,   d' += q b,   r0 += v A,   r' += v b.

   In a diffusion problem the off-diagonals are negative, and the sum of a column, s = A + d + b, is a tiny part of d.
   The updates of d0 and d' then cancel, and s is lost. So the excess form keeps s in place of d. Column 0 loses B = -p
   d and gains p A and p b, and column j + 1 likewise, so

       d = s - A - b,   s0 += p s,   s' += q s.

   With off-diagonals <= 0 and sums >= 0, p and q are >= 0 and every one of these adds terms of one sign. The device is
   that of Grassmann, Taksar and Heyman (Operations Research 33, 1985), and the blocks are those of a partition method.

   Each vector lane works on a block of its own: see TGTile for the layout. */
#include "tridiagonal/tile.h"

#include <math.h>

#include "base/simd.h"

enum { PAIR = 2 * WIDTH };

/* Copies a WIDTH by WIDTH square, transposed. */
TG_INLINE void Transpose(const double *from, size_t from_pitch, double *to, size_t to_pitch)
{
  Vector v[WIDTH];

  for (size_t i = 0; i < WIDTH; i++) v[i] = Load(from + i * from_pitch);
#if WIDTH == 8
  Vector pairs[8], quads[8];
  for (size_t i = 0; i < 8; i += 2) {
    pairs[i]     = _mm512_unpacklo_pd(v[i], v[i + 1]);
    pairs[i + 1] = _mm512_unpackhi_pd(v[i], v[i + 1]);
  }
  for (size_t half = 0; half < 8; half += 4) {
    for (size_t i = half; i < half + 2; i++) {
      quads[i]     = _mm512_shuffle_f64x2(pairs[i], pairs[i + 2], 0x88);
      quads[i + 2] = _mm512_shuffle_f64x2(pairs[i], pairs[i + 2], 0xDD);
    }
  }
  for (size_t i = 0; i < 4; i++) {
    Store(to + i * to_pitch, _mm512_shuffle_f64x2(quads[i], quads[i + 4], 0x88));
    Store(to + (i + 4) * to_pitch, _mm512_shuffle_f64x2(quads[i], quads[i + 4], 0xDD));
  }
#elif WIDTH == 4
  const Vector pairs[4] = {_mm256_unpacklo_pd(v[0], v[1]), _mm256_unpackhi_pd(v[0], v[1]),
                           _mm256_unpacklo_pd(v[2], v[3]), _mm256_unpackhi_pd(v[2], v[3])};
  for (size_t i = 0; i < 2; i++) {
    Store(to + i * to_pitch, _mm256_permute2f128_pd(pairs[i], pairs[i + 2], 0x20));
    Store(to + (i + 2) * to_pitch, _mm256_permute2f128_pd(pairs[i], pairs[i + 2], 0x31));
  }
#else
  Store(to, (Vector){v[0][0], v[1][0]});
  Store(to + to_pitch, (Vector){v[0][1], v[1][1]});
#endif
}

/* The lanes' order of access hides the stream of rows from the processor, so the tile after next is fetched by hand.
   That must be spread over all the work: the odd cache lines go with the transposes, the even with the elimination. */
enum { DISTANCE = 2 * TG_TILE_SIZE, LINE = 8 };

TG_INLINE void PrefetchOddLines(const double *square)
{
  for (size_t k = 0; k < (size_t)WIDTH * WIDTH; k += (size_t)2 * LINE) __builtin_prefetch(square + k + LINE, 0, 0);
}

/* Lane l takes the `length` values from l * length on. The lanes not in use get `filler`. */
TG_INLINE void GatherLanes(const double *from, size_t lanes, size_t length, double filler, double *to, size_t pitch)
{
  const size_t whole = length % WIDTH == 0 ? lanes / WIDTH * WIDTH : 0;

  for (size_t lane = 0; lane < whole; lane += WIDTH) {
    for (size_t j = 0; j < length; j += WIDTH) {

      PrefetchOddLines(from + (2 * TG_LANES + lane) * length + j * WIDTH);
      Transpose(from + lane * length + j, length, to + j * pitch + lane, pitch);
    }
  }
  for (size_t j = 0; j < length; j++) {
    for (size_t lane = whole; lane < TG_LANES; lane += WIDTH) Store(to + j * pitch + lane, Broadcast(filler));
  }
  for (size_t lane = whole; lane < lanes; lane++) {
    for (size_t j = 0; j < length; j++) to[j * pitch + lane] = from[lane * length + j];
  }
}

static TGTile Gather(const TGChain *chain, PetscInt first, TGTileShape shape, TGTileBuffer *buffer)
{
  const size_t lanes = shape.lanes, rows = shape.rows, pitch = (size_t)3 * TG_LANES;
  double      *center = buffer->bands, *above = center + TG_LANES, *below = above + TG_LANES;

  if (chain->stride == 3) {
    GatherLanes(chain->center + (size_t)3 * first, lanes, 3 * rows, 1, center, TG_LANES);
  } else {
    GatherLanes(chain->center + first, lanes, rows, 1, center, pitch);
    GatherLanes(chain->above + first, lanes, rows, 0, above, pitch);
    if (chain->below == chain->above) below = above;
    else GatherLanes(chain->below + first, lanes, rows, 0, below, pitch);
  }
  GatherLanes(chain->rhs + first, lanes, rows, 0, buffer->rhs, TG_LANES);
  for (size_t lane = 0; lane < TG_LANES; lane++)
    center[rows * pitch + lane] = lane < lanes ? chain->center[(first + (lane + 1) * rows) * chain->stride] : 1;
  TGTile tile = {chain->form, shape, pitch, center, above, below, buffer->rhs, {NULL}};
  if (first + DISTANCE + TG_TILE_SIZE > chain->rows) return tile;
  const size_t     next     = (size_t)first + DISTANCE;
  const PetscReal *bands[3] = {chain->center, chain->above, chain->below};
  for (size_t k = 0; k < 3; k++)
    tile.ahead[k] = chain->stride == 3 ? chain->center + 3 * next + k * TG_TILE_SIZE : bands[k] + next;
  tile.ahead[3] = tile.ahead[4] = chain->rhs + next;
  return tile;
}

/* A block with its inner rows eliminated so far: a single face, and what it adds to the rows at its two ends. */
typedef struct {
  Vector center_first, rhs_first, above, below, center_last, rhs_last;
  Vector pending; /* center_last - above in excess form, by a shorter route: the next pivot waits for it */
  Vector drawn;   /* the size of all that was taken from the first row's diagonal */
  Vector excess;  /* by how much the worst step broke the limit on growth */
} Link;

typedef struct {
  double center_first[TG_LANES], rhs_first[TG_LANES], above[TG_LANES], below[TG_LANES];
  double center_last[TG_LANES], rhs_last[TG_LANES], excess[TG_LANES];
} Links;

/* Eliminates row j, which stands between the link and the next face. */
TG_INLINE void Eliminate(const TGTile *tile, TGCenterForm form, size_t j, size_t lane, Link *link,
                         TGTileFactors *factors)
{
  const size_t band = j * tile->pitch + lane, at = j * TG_LANES + lane;
  const bool   sums = form == TG_CENTER_EXCESS;
  const Vector own = Load(tile->center + band), above = Load(tile->above + band), below = Load(tile->below + band);
  const Vector center = own + link->center_last, rhs = Load(tile->rhs + at) + link->rhs_last;
  const Vector inverse  = -1.0 / (sums ? (own - below) + link->pending : center);
  const Vector by_first = link->below * inverse, by_next = above * inverse, value = rhs * inverse;

  if (factors) {
    Store(factors->value + at, value);
    Store(factors->by_first + at, by_first);
    Store(factors->by_next + at, by_next);
  }
  if (!factors) link->drawn += Abs(by_first * link->above);
  link->center_first = Fma(by_first, sums ? center : link->above, link->center_first);
  link->rhs_first    = Fma(value, link->above, link->rhs_first);
  link->pending      = above * (own + link->pending) * inverse;
  link->center_last  = sums ? by_next * center : above * below * inverse;
  link->rhs_last     = value * below;
  link->above        = by_next * link->above;
  link->below        = by_first * below;

  if (factors) return;
  const Vector next_diagonal = sums ? above : Load(tile->center + band + tile->pitch);
  link->excess = Max(link->excess, Fma(Broadcast(-TG_GROWTH_LIMIT), Abs(next_diagonal), Abs(by_next * below)));
}

TG_INLINE void PrefetchEvenLines(const TGTile *tile, size_t j)
{
  for (size_t k = 0; k < TG_AHEAD; k++) __builtin_prefetch(tile->ahead[k] + j * TG_LANES, 0, 0);
}

TG_INLINE void CondenseLanes(const TGTile *tile, TGCenterForm form, size_t first_lane, Links *links,
                             TGTileFactors *factors)
{
  Link pair[2];

  for (size_t k = 0, lane = first_lane; k < 2; k++, lane += WIDTH)
    pair[k] = (Link){.center_first = Load(tile->center + lane),
                     .rhs_first    = Load(tile->rhs + lane),
                     .above        = Load(tile->above + lane),
                     .below        = Load(tile->below + lane),
                     .pending      = -Load(tile->above + lane)};
  if (tile->ahead[0] && first_lane == 0) PrefetchEvenLines(tile, 0);
  for (size_t j = 1; j < (size_t)tile->shape.rows; j++) {
    if (tile->ahead[0] && first_lane == 0) PrefetchEvenLines(tile, j);
    Eliminate(tile, form, j, first_lane, &pair[0], factors);
    Eliminate(tile, form, j, first_lane + WIDTH, &pair[1], factors);
  }
  for (size_t k = 0, lane = first_lane; k < 2; k++, lane += WIDTH) {
    const Vector first_diagonal = Load((form == TG_CENTER_EXCESS ? tile->below : tile->center) + lane);

    Store(links->center_first + lane, pair[k].center_first);
    Store(links->rhs_first + lane, pair[k].rhs_first);
    Store(links->above + lane, pair[k].above);
    Store(links->below + lane, pair[k].below);
    Store(links->center_last + lane, pair[k].center_last);
    Store(links->rhs_last + lane, pair[k].rhs_last);
    /* A zero pivot leaves a NaN or an infinity in `drawn`, and Max() passes its second argument on. */
    Store(links->excess + lane, Max(pair[k].excess, pair[k].drawn - TG_GROWTH_LIMIT * Abs(first_diagonal)));
  }
}

static bool Condense(const TGTile *shared_tile, const TGChain *reduced, PetscInt block, TGTileFactors *factors)
{
  const TGTile tile  = *shared_tile; /* a copy, which the stores to `factors` cannot alias */
  const size_t lanes = tile.shape.lanes;
  Links        links;
  bool         safe = true;

  for (size_t lane = 0; lane < lanes; lane += PAIR) {
    if (tile.form == TG_CENTER_DIAGONAL && factors) CondenseLanes(&tile, TG_CENTER_DIAGONAL, lane, &links, factors);
    else if (tile.form == TG_CENTER_DIAGONAL) CondenseLanes(&tile, TG_CENTER_DIAGONAL, lane, &links, NULL);
    else if (factors) CondenseLanes(&tile, TG_CENTER_EXCESS, lane, &links, factors);
    else CondenseLanes(&tile, TG_CENTER_EXCESS, lane, &links, NULL);
  }
  for (size_t lane = 0; lane < lanes; lane++) safe &= links.excess[lane] <= 0;
  if (!reduced) return safe;

  double center = reduced->center[block], rhs = reduced->rhs[block];
  for (size_t lane = 0; lane < lanes; lane++) {
    reduced->center[block + lane] = center + links.center_first[lane];
    reduced->rhs[block + lane]    = rhs + links.rhs_first[lane];
    reduced->above[block + lane]  = links.above[lane];
    reduced->below[block + lane]  = links.below[lane];
    center                        = links.center_last[lane];
    rhs                           = links.rhs_last[lane];
  }
  reduced->center[block + lanes] = center;
  reduced->rhs[block + lanes]    = rhs;
  return safe;
}

static void Substitute(const TGTileFactors *factors, TGTileShape shape, const double ends[], double x[])
{
  double padded[TG_LANES + 1] = {0};

  if (shape.lanes < TG_LANES) {
    memcpy(padded, ends, (shape.lanes + 1) * sizeof(double));
    ends = padded;
  }
  for (size_t first_lane = 0; first_lane < (size_t)shape.lanes; first_lane += PAIR) {
    Vector first[2], next[2];

    for (size_t k = 0; k < 2; k++) {
      first[k] = Load(ends + first_lane + k * WIDTH);
      next[k]  = Load(ends + first_lane + k * WIDTH + 1);
      Store(x + first_lane + k * WIDTH, first[k]);
    }
    for (size_t j = shape.rows - 1; j > 0; j--) {
      for (size_t k = 0; k < 2; k++) {
        const size_t at    = j * TG_LANES + first_lane + k * WIDTH;
        const Vector known = Fma(Load(factors->by_first + at), first[k], -Load(factors->value + at));

        next[k] = Fma(Load(factors->by_next + at), next[k], known);
        Store(x + at, next[k]);
      }
    }
  }
  for (size_t lane = shape.lanes; lane < TG_LANES; lane++) {
    for (size_t j = 0; j < (size_t)shape.rows; j++) x[j * TG_LANES + lane] = 0;
  }
}

static void Scatter(const double tile[], TGTileShape shape, double rows[])
{
  const size_t length = shape.rows, whole = length % WIDTH == 0 ? shape.lanes / WIDTH * WIDTH : 0;

  for (size_t lane = 0; lane < whole; lane += WIDTH) {
    for (size_t j = 0; j < length; j += WIDTH) {

      PrefetchOddLines(rows + TG_TILE_SIZE + lane * length + j * WIDTH);
      Transpose(tile + j * TG_LANES + lane, TG_LANES, rows + lane * length + j, length);
    }
  }
  for (size_t lane = whole; lane < (size_t)shape.lanes; lane++) {
    for (size_t j = 0; j < length; j++) rows[lane * length + j] = tile[j * TG_LANES + lane];
  }
}

const TGTileKernels TG_KERNEL_TABLE(TGTileKernels) = {Gather, Condense, Substitute, Scatter};
