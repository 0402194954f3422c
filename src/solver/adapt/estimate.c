#include "solver/adapt/estimate.h"

#include <math.h>

#include "base/memory.h"

enum { PER_CELL = TG_GROUND_INTERVALS << TG_ANSWER_FLOOR };

_Static_assert(PER_CELL == 2 * TG_DEGREE, "one polynomial spans a cell, through every other node of the answer");

/* A layer that hides between a cell's first two nodes shows at their midpoint with a fifth of its height. */
static const PetscReal interpolation_safety = 6;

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

typedef struct {
  PetscReal weights[TG_DEGREE + 1][TG_DEGREE]; /* of each even node, at each odd one */
} Midpoints;

static void FindMidpointWeights(Midpoints *midpoints)
{
  for (int i = 0; i < TG_DEGREE; i++) {
    for (int j = 0; j <= TG_DEGREE; j++) {
      PetscReal numerator = 1, denominator = 1;

      for (int k = 0; k <= TG_DEGREE; k++) {
        numerator *= k == j ? 1 : i + 0.5 - k;
        denominator *= k == j ? 1 : j - k;
      }
      midpoints->weights[j][i] = numerator / denominator;
    }
  }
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
  PetscReal      newer = 0, older = 0, plain_newer = 0, plain_older = 0;

  for (PetscInt node = cell * count; node <= (cell + 1) * count; node++) {
    const PetscReal lower = Extrapolate(tower, 1, node), middle = tower->values[3][4 * node];

    newer       = PetscMax(newer, fabs(answer[2 * node] - lower));
    plain_newer = PetscMax(plain_newer, fabs(tower->values[4][8 * node] - middle));
    plain_older = PetscMax(plain_older, fabs(middle - tower->values[2][2 * node]));
    if (node % 2 == 0) older = PetscMax(older, fabs(lower - Extrapolate(tower, 0, node / 2)));
  }
  /* A difference that falls faster than the order allows does so by chance. */
  if (older >= least_extrapolated_fall * newer && plain_older >= least_plain_fall * plain_newer)
    return 2 * PetscMax(newer, older / 64);
  return unproven_penalty * PetscMax(newer, older / least_extrapolated_fall);
}

/* The scheme sees k only at faces. A jump in k just beside a node acts as if it were at the node on every floor, so
   they all agree; but it shows in k at the nodes. */
static void AddRoughDiffusion(TGScheme *scheme, const TGTower *tower, const Midpoints *midpoints, TGEstimate *estimate)
{
  enum { BATCH = TG_TILE_SIZE / PER_CELL - 1 };
  const TGGrid         grid = TGGridOnCells(&tower->cells, PER_CELL, scheme->equation->kernel);
  TG_ALIGNED PetscReal k[TG_TILE_SIZE], k_u[TG_TILE_SIZE];

  for (PetscInt first = 0; first < tower->cells.count; first += BATCH) {
    const PetscInt   cells = PetscMin(BATCH, tower->cells.count - first);
    const PetscReal *u     = estimate->answer + first * PER_CELL;

    TGSchemePlace(scheme, &grid, (TGIndex)first * PER_CELL, cells * PER_CELL + 1);
    TGSchemeDiffusion(scheme, u, k, k_u);
    for (PetscInt cell = 0, node = 0; cell < cells; cell++) {
      const PetscReal defect = InterpolationDefect(midpoints, k + node);
      PetscReal       rise = 0, least = INFINITY;

      for (const PetscInt end = node + PER_CELL; node < end; node++) {
        rise  = fmax(rise, fabs(u[node + 1] - u[node]));
        least = fmin(least, fmin(k[node], k[node + 1]));
      }
      if (defect > 0) estimate->by_cell[first + cell] += rise * (least > defect ? defect / least : 1);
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
  FindMidpointWeights(&midpoints);
  for (PetscInt cell = 0; cell < cells; cell++)
    estimate->by_cell[cell] =
        interpolation_safety * InterpolationDefect(&midpoints, estimate->answer + cell * PER_CELL) +
        DiscretisationError(tower, estimate->answer, cell);
  if (scheme->equation->diffusion.evaluate) AddRoughDiffusion(scheme, tower, &midpoints, estimate);
  estimate->worst = 0;
  for (PetscInt cell = 1; cell < cells; cell++) {
    if (estimate->by_cell[cell] > estimate->by_cell[estimate->worst]) estimate->worst = cell;
  }
  estimate->singular  = sensitivity[1] > 100 * tower->size &&
                               !(sensitivity[1] < 1.5 * sensitivity[0] && sensitivity[0] < 1.5 * sensitivity[1])
                            ? PETSC_TRUE
                            : PETSC_FALSE;
  estimate->round_off = 8 * PETSC_MACHINE_EPSILON * (tower->size + sensitivity[1]) + 2 * tower->unsolved;
  estimate->total = estimate->by_cell[estimate->worst] + estimate->round_off + (estimate->singular ? tower->size : 0);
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
