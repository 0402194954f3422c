#include "methods/twogrid/adapt/estimate.h"

#include <math.h>

#include "base/memory.h"
#include "methods/twogrid/adapt/stiffness.h"

enum { PER_CELL = TG_GROUND_INTERVALS << TG_ANSWER_FLOOR };

_Static_assert(PER_CELL == 2 * TG_DEGREE, "one polynomial spans a cell, through every other node of the answer");

/* A layer that hides between a cell's first two nodes shows at their midpoint with a fifth of its height. */
static const PetscReal interpolation_safety = 6;

/* A source like |x|^-0.9 hides this many times more between two nodes than they show. */
static const PetscReal rough_data_safety = 32;

/* Extrapolation has order 6, so its differences should fall 64-fold; and the floors' own, 4-fold. Where they fall by
   less than these, the difference is no bound, and is multiplied as for an order of 0.1. */
static const PetscReal least_extrapolated_fall = 8, least_plain_fall = 3, unproven_penalty = 16;

/* Removes the terms in h^2 and h^4. `node` is on the lowest of the three floors. */
static inline PetscReal Extrapolate(const TGTower *tower, int floor, PetscInt node)
{
  const PetscReal coarse = tower->values[floor][node], middle = tower->values[floor + 1][2 * node],
                  fine = tower->values[floor + 2][4 * node];

  return fine + (19 * (fine - middle) - (middle - coarse)) * (1.0 / 45);
}

/* Data with a period that divides the spacing look constant on every floor, so they are also sampled at these places,
   which count the answer's intervals and fall on no node. */
enum { STRAYS = 2 };
static const PetscReal stray_places[STRAYS] = {6.472135954999579, 9.313708498984761};

/* Of the polynomial through a cell's even nodes: at each odd node, and at each stray. */
typedef struct {
  PetscReal weights[TG_DEGREE + 1][TG_DEGREE], stray_weights[STRAYS][TG_DEGREE + 1];
} Midpoints;

static PetscReal LagrangeWeight(int node, PetscReal place)
{
  PetscReal numerator = 1, denominator = 1;

  for (int k = 0; k <= TG_DEGREE; k++) {
    numerator *= k == node ? 1 : place - k;
    denominator *= k == node ? 1 : node - k;
  }
  return numerator / denominator;
}

static void FindMidpointWeights(Midpoints *midpoints)
{
  for (int j = 0; j <= TG_DEGREE; j++) {
    for (int i = 0; i < TG_DEGREE; i++) midpoints->weights[j][i] = LagrangeWeight(j, i + 0.5);
    for (int i = 0; i < STRAYS; i++) midpoints->stray_weights[i][j] = LagrangeWeight(j, stray_places[i] / 2);
  }
}

static PetscReal AtStray(const Midpoints *midpoints, const PetscReal values[], int stray)
{
  PetscReal rise = 0;

  for (int j = 0; j <= TG_DEGREE; j++) rise += midpoints->stray_weights[stray][j] * (values[2 * j] - values[TG_DEGREE]);
  return values[TG_DEGREE] + rise;
}

/* How far the polynomial through a cell's even nodes misses its odd ones. */
static PetscReal InterpolationDefect(const Midpoints *midpoints, const PetscReal values[])
{
  const PetscReal center = values[TG_DEGREE];
  PetscReal       misses[TG_DEGREE], defect = 0;

  for (int i = 0; i < TG_DEGREE; i++) misses[i] = center - values[2 * i + 1];
  for (int j = 0; j <= TG_DEGREE; j++) {
    for (int i = 0; i < TG_DEGREE; i++) misses[i] += midpoints->weights[j][i] * (values[2 * j] - center);
  }
  for (int i = 0; i < TG_DEGREE; i++) defect = PetscMax(defect, fabs(misses[i]));
  return defect;
}

static PetscReal DiscretisationError(const TGTower *tower, const PetscReal answer[], PetscInt cell)
{
  const PetscInt count = TGPerCell(1);
  PetscReal      newer = 0, older = 0, plain_newer = 0, plain_older = 0, plain_oldest = 0;

  for (PetscInt node = cell * count; node <= (cell + 1) * count; node++) {
    const PetscReal lower = Extrapolate(tower, 1, node), middle = tower->values[3][4 * node];

    newer        = PetscMax(newer, fabs(answer[2 * node] - lower));
    plain_newer  = PetscMax(plain_newer, fabs(tower->values[4][8 * node] - middle));
    plain_older  = PetscMax(plain_older, fabs(middle - tower->values[2][2 * node]));
    plain_oldest = PetscMax(plain_oldest, fabs(tower->values[2][2 * node] - tower->values[1][node]));
    if (node % 2 == 0) older = PetscMax(older, fabs(lower - Extrapolate(tower, 0, node / 2)));
  }
  /* A difference that falls faster than the order allows does so by chance. */
  if (older >= least_extrapolated_fall * newer && plain_older >= least_plain_fall * plain_newer)
    return 2 * PetscMax(newer, older / 64);
  /* At a strong singularity the differences fall steadily but barely, and their series has far to go. */
  const PetscReal fall     = plain_older / plain_newer - 1;
  const bool      creeping = fall > 0 && fall < 0.5 && fabs(plain_oldest / plain_older - 1 - fall) < fall / 2;
  return fmax(unproven_penalty * PetscMax(newer, older / least_extrapolated_fall),
              creeping ? 3 * plain_newer / fall : 0);
}

/* The defect of data that a polynomial does not follow even roughly; else 0. */
static PetscReal RoughDefect(const Midpoints *midpoints, const PetscReal values[], const PetscReal strays[])
{
  PetscReal defect = InterpolationDefect(midpoints, values), low = values[0], high = values[0];

  for (int i = 0; i < STRAYS; i++) defect = fmax(defect, fabs(strays[i] - AtStray(midpoints, values, i)));
  for (int i = 1; i <= PER_CELL; i++) {
    low  = PetscMin(low, values[i]);
    high = PetscMax(high, values[i]);
  }
  return isfinite(high - low) && defect > fmax(1e-4 * (high - low), 100 * PETSC_MACHINE_EPSILON * fabs(high)) ? defect
                                                                                                              : 0;
}

/* The answer and the data at the nodes of a cell. */
typedef struct {
  const PetscReal *u, *f, *f_u, *k, *stray_f, *stray_k;
} CellData;

/* Rough data give erratic errors, which can make the floors agree by chance. A jump in k just beside a node even acts
   on every floor as if it were at the node. So their effect is bounded from the data themselves. */
static PetscReal RoughDataError(const TGScalarForm *equation, const TGCells *cells, PetscInt cell,
                                const Midpoints *midpoints, CellData data)
{
  const PetscReal f_defect = RoughDefect(midpoints, data.f, data.stray_f),
                  k_defect = equation->diffusion.evaluate ? RoughDefect(midpoints, data.k, data.stray_k) : 0;
  PetscReal rise = 0, least_k = INFINITY, least_f_u = INFINITY;

  if (f_defect == 0 && k_defect == 0) return 0;
  for (int i = 0; i <= PER_CELL; i++) {
    if (i > 0) rise = fmax(rise, fabs(data.u[i] - data.u[i - 1]));
    if (data.k[i] > 0) least_k = fmin(least_k, data.k[i]);
    least_f_u = fmin(least_f_u, fabs(data.f_u[i]));
  }
  const PetscReal width = TGCellWidth(cells, cell), h = width / PER_CELL;
  const PetscReal stiffness = TGStiffness(equation, TGCellsPoint(cells, cell, width, 0.5), h, least_f_u, least_k);
  return rough_data_safety * (f_defect * h / stiffness + rise * k_defect / least_k);
}

/* The cells whose nodes fit one block. */
enum { BATCH = TG_TILE_SIZE / PER_CELL - 1 };

/* f and k at the strays of some cells from `first` on.  */
static void SampleStrays(TGScheme *scheme, const TGCells *cells, PetscInt first, PetscInt count,
                         const Midpoints *midpoints, const PetscReal answer[], PetscReal f[], PetscReal k[])
{
  TG_ALIGNED PetscReal u[STRAYS * (BATCH + 1)] = {0}, unused[STRAYS * (BATCH + 1)];
  TGPoint              points[STRAYS * (BATCH + 1)];

  for (PetscInt p = 0; p < STRAYS * count; p++) {
    const PetscInt cell = first + p / STRAYS;

    points[p] = TGCellsPoint(cells, cell, TGCellWidth(cells, cell), stray_places[p % STRAYS] / PER_CELL);
    u[p]      = AtStray(midpoints, answer + cell * PER_CELL, (int)(p % STRAYS));
  }
  TGSchemePlacePoints(scheme, STRAYS * count, points);
  TGSchemeReaction(scheme, u, f, unused);
  TGSchemeDiffusion(scheme, u, k, unused);
}

static void AddRoughData(TGScheme *scheme, const TGTower *tower, const Midpoints *midpoints, TGEstimate *estimate)
{
  TG_ALIGNED PetscReal stray_f[STRAYS * (BATCH + 1)], stray_k[STRAYS * (BATCH + 1)];
  const TGGrid         grid = TGGridOnCells(&tower->cells, PER_CELL, scheme->equation->kernel);
  TG_ALIGNED PetscReal f[TG_TILE_SIZE], f_u[TG_TILE_SIZE], k[TG_TILE_SIZE], k_u[TG_TILE_SIZE];

  for (PetscInt first = 0; first < tower->cells.count; first += BATCH) {
    const PetscInt   cells = PetscMin(BATCH, tower->cells.count - first);
    const PetscReal *u     = estimate->answer + first * PER_CELL;

    SampleStrays(scheme, &tower->cells, first, cells, midpoints, estimate->answer, stray_f, stray_k);
    TGSchemePlace(scheme, &grid, (TGIndex)first * PER_CELL, cells * PER_CELL + 1);
    TGSchemeReaction(scheme, u, f, f_u);
    TGSchemeDiffusion(scheme, u, k, k_u);
    for (PetscInt cell = first, node = 0; cell < first + cells; cell++, node += PER_CELL) {
      const CellData data = {u + node,
                             f + node,
                             f_u + node,
                             k + node,
                             stray_f + STRAYS * (cell - first),
                             stray_k + STRAYS * (cell - first)};

      estimate->by_cell[cell].rough = RoughDataError(scheme->equation, &tower->cells, cell, midpoints, data);
    }
  }
}

PetscErrorCode TGEstimateCreate(TGScheme *scheme, const TGTower *tower, TGEstimate *estimate)
{
  const PetscInt   cells       = tower->cells.count;
  const PetscReal *sensitivity = tower->sensitivity + TG_FLOORS - 2;
  Midpoints        midpoints;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(TGLog.extrapolate, 0, 0, 0, 0));
  PetscCall(TGAllocateReals(cells * PER_CELL + 1, &estimate->answer));
  PetscCall(PetscMalloc1(cells, &estimate->by_cell));
  for (PetscInt node = 0; node <= cells * PER_CELL; node++)
    estimate->answer[node] = Extrapolate(tower, TG_ANSWER_FLOOR, node);
  TGMaximum largest = {1, PETSC_FALSE};
  scheme->arrays->maximum(cells * PER_CELL + 1, estimate->answer, &largest);
  estimate->scale = largest.size;
  FindMidpointWeights(&midpoints);
  AddRoughData(scheme, tower, &midpoints, estimate);
  estimate->worst = 0;
  for (PetscInt cell = 0; cell < cells; cell++) {
    TGCellError *error = &estimate->by_cell[cell];

    error->local =
        error->rough + interpolation_safety * InterpolationDefect(&midpoints, estimate->answer + cell * PER_CELL);
    error->total = error->local + DiscretisationError(tower, estimate->answer, cell);
    if (!isfinite(error->total)) error->total = error->local = INFINITY;
    if (error->total > estimate->by_cell[estimate->worst].total) estimate->worst = cell;
  }
  estimate->singular  = sensitivity[1] > 100 * tower->size &&
                               !(sensitivity[1] < 1.5 * sensitivity[0] && sensitivity[0] < 1.5 * sensitivity[1])
                            ? PETSC_TRUE
                            : PETSC_FALSE;
  estimate->round_off = 8 * PETSC_MACHINE_EPSILON * (tower->size + sensitivity[1]) + 2 * tower->unsolved;
  estimate->total =
      estimate->by_cell[estimate->worst].total + estimate->round_off + (estimate->singular ? tower->size : 0);
  PetscCall(PetscLogEventEnd(TGLog.extrapolate, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGEstimateDestroy(TGEstimate *estimate)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(estimate->answer));
  PetscCall(PetscFree(estimate->by_cell));
  PetscFunctionReturn(PETSC_SUCCESS);
}
