/* The half cell's balance R_j, with no flux through the end, gives the slope there: u_j' = -R_j / d_j at the left, and
   R_j / d_j at the right. The end's rows are the conditions G(u, u') at those slopes, so any conditions will do,
   however they are coupled. Their Jacobian is C J + E, where J is that of R. Each is scaled so that C has 1 on its
   diagonal if it can, and then the usual condition on one slope adds only E to the sums of the columns, with no
   cancellation. */
#include "methods/twogrid/systems/ends.h"

#include <math.h>

#include "methods/twogrid/scheme/convection.h"

/* Blocks, by rows. */
enum { BY_U, BY_DU, DIAGONAL, BESIDE, D_U, WORK_BLOCKS };

typedef struct {
  PetscInt    count, node, next, face; /* the last three are entries of the block */
  PetscReal   outward;
  PetscReal   u[TG_MAX_FUNCTIONS], du[TG_MAX_FUNCTIONS], d[TG_MAX_FUNCTIONS], residual[TG_MAX_FUNCTIONS];
  PetscReal  *blocks[WORK_BLOCKS];
  TGBlockPart toward, from;            /* the face's block in the end's row, and that in its column */
  PetscReal   raise[TG_MAX_FUNCTIONS]; /* the diagonal of C */
} End;

PetscErrorCode TGSystemSetUpEnds(TGSystemScheme *system)
{
  const TGSecondOrder *form   = system->form;
  const PetscInt       square = system->count * system->count;
  PetscReal            u[TG_MAX_FUNCTIONS], du[TG_MAX_FUNCTIONS], residual[TG_MAX_FUNCTIONS];

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(WORK_BLOCKS * square, &system->end_work));
  /* A slope from the interpolant is only of first order, so for one step to do, its factor in a condition must be
     constant. That includes the d by which the end's flux is divided. */
  for (TGEnd end = TG_END_LEFT; end <= TG_END_RIGHT; end++) {
    PetscReal *by_du = system->end_work + square;

    for (PetscInt trial = 0; trial < 2; trial++) {
      for (PetscInt j = 0; j < system->count; j++) {
        u[j]  = trial ? 0.6 : 0.4;
        du[j] = trial ? 0.7 + (PetscReal)j : -0.3;
        if (!form->diffusion_ignores_u && !form->ends[end][j].is_value) system->needs_second_step = true;
      }
      PetscCall(form->ops->conditions(form, end, u, du, residual, system->end_work, by_du + trial * square));
    }
    for (PetscInt e = 0; e < square; e++) {
      if (!(fabs(by_du[e] - by_du[square + e]) <= PETSC_SQRT_MACHINE_EPSILON * fabs(by_du[e])))
        system->needs_second_step = true;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TGSystemImposeValues(const TGBlock *block, const TGSystemScheme *system, PetscReal misses[2][TG_MAX_FUNCTIONS])
{
  for (TGEnd end = TG_END_LEFT; end <= TG_END_RIGHT; end++) {
    for (PetscInt j = 0; j < system->count && TGBlockHasEnd(block, end); j++) {
      const TGSecondOrderEnd condition = system->form->ends[end][j];
      PetscReal             *y         = system->y[j] + (end == TG_END_LEFT ? 1 : block->count);

      misses[end][j] = condition.value - *y;
      if (condition.is_value) *y = condition.value;
    }
  }
}

/* d at the end itself. Where it vanishes, as x^2 does at a centre, the cell's stands in. */
static PetscErrorCode FindDiffusion(const TGScheme *scheme, End *at)
{
  const TGSystemScheme *system = scheme->system;
  const TGBlock        *block  = &scheme->block;
  const PetscInt        count  = at->count;
  const TGPoints        point  = {
              1, block->x + at->node, block->left + at->node, block->right + at->node, scheme->model->eps, PETSC_FALSE};
  const PetscReal *u[TG_MAX_FUNCTIONS] = {NULL};
  PetscReal      **d = system->end_d, **d_u = system->end_d_u;

  PetscFunctionBeginHot;
  for (PetscInt j = 0; j < count; j++) u[j] = system->y[j] + at->node;
  if (system->form->diffusion_is_uniform) d = system->d;
  else PetscCall(system->form->ops->diffusion(system->form, &point, u, d, d_u));
  for (PetscInt j = 0; j < count; j++) {
    const bool is_usable = d[j][0] > 0 && isfinite(d[j][0]);

    at->d[j] = system->viscosity * (is_usable ? d[j][0] : system->d[j][at->face]);
    for (PetscInt e = j * count; e < (j + 1) * count; e++)
      at->blocks[D_U][e] = is_usable ? system->viscosity * d_u[e][0] : 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where equation j's flow comes in, its balance is treated as in scheme/convection.c: g moves to the centroid, and the
   row is raised by the share that it keeps. Its diagonal is made afresh, since the column's sum has lost it. */
static void TreatInflow(const TGScheme *scheme, End *at, PetscInt j)
{
  const TGSystemScheme *system = scheme->system;
  const TGBlockChain   *rows   = &system->rows;
  const TGSystemTerms   own = at->outward < 0 ? system->after : system->before, middle = system->middle;
  const PetscInt        count = at->count, node = at->node, face = at->face;
  const PetscReal       h = scheme->block.h[face], kept = system->kept[j][face];
  const PetscReal       peclet =
      -at->outward * middle.g_du[j * (count + 1)][face] * h / (system->viscosity * system->d[j][face]);

  if (!(peclet > 0)) return;
  const PetscReal move =
      kept * TGInflowCentroid(peclet, kept) * fmin(1, peclet * (scheme->model->b - scheme->model->a) / h);
  at->raise[j] = 1 / kept;
  TGBand(rows, TG_RHS, j)[node] -= move * h * (middle.g[j][face] - own.g[j][node]);
  for (PetscInt e = j * count; e < (j + 1) * count; e++) {
    const PetscReal by_slope = -at->outward * move * (middle.g_du[e][face] - own.g_du[e][node]);
    const PetscReal by_u = move * h * middle.g_u[e][face] / 2, diagonal = by_u - by_slope - move * h * own.g_u[e][node];

    at->blocks[DIAGONAL][e] = diagonal - at->blocks[BESIDE][e] + kept * h / 2 * own.g_u[e][node] +
                              at->outward * system->viscosity * system->d_u[e][face] * system->slope[j][face + 1];
    at->blocks[BESIDE][e] += by_u + by_slope;
    TGBand(rows, at->toward, e)[face] += by_u + by_slope;
    TGBand(rows, TG_CENTER, e)[at->next] += by_u + by_slope;
    TGBand(rows, TG_CENTER, e)[node] += diagonal;
  }
}

/* The size of the diffusion and convection in row i. */
static PetscReal RowSize(const End *at, PetscInt i)
{
  const PetscReal size =
      fabs(at->blocks[DIAGONAL][i * (at->count + 1)]) + fabs(at->blocks[BESIDE][i * (at->count + 1)]);

  return size > 0 ? size : 1;
}

static void SetConditionRow(const TGBlockChain *rows, const End *at, PetscInt i, PetscInt condition, PetscReal h)
{
  const PetscInt   count = at->count;
  const PetscReal *by_u = at->blocks[BY_U] + condition * count, *by_du = at->blocks[BY_DU] + condition * count;
  PetscReal        largest = 0;

  for (PetscInt k = 0; k < count; k++) largest = fmax(largest, fmax(fabs(by_u[k]), fabs(by_du[k]) / h));
  const PetscReal scale = by_du[i] != 0 ? at->outward * at->raise[i] * at->d[i] / by_du[i] : RowSize(at, i) / largest;

  TGBand(rows, TG_RHS, i)[at->node] = -scale * at->residual[condition];
  for (PetscInt k = 0, e = i * count; k < count; k++, e++) {
    PetscReal diagonal = 0, beside = 0, extra = scale * by_u[k]; /* the first two are of (C - 1) J */

    for (PetscInt j = 0; j < count; j++) {
      const PetscReal weight = scale * by_du[j] / at->d[j];
      const PetscReal change = j != i ? at->outward * weight : by_du[i] != 0 ? at->raise[i] - 1 : -1;

      diagonal += change * at->blocks[DIAGONAL][j * count + k];
      beside += change * at->blocks[BESIDE][j * count + k];
      extra -= weight * at->du[j] * at->blocks[D_U][j * count + k];
    }
    TGBand(rows, TG_CENTER, e)[at->node] += diagonal + extra;
    TGBand(rows, TG_CENTER, e)[at->next] += beside;
    TGBand(rows, at->toward, e)[at->face] += beside;
  }
}

/* Cuts a given value out of the system. The entries of its row that are dropped stay in its neighbour's diagonal. */
static void Detach(const TGBlockChain *rows, const End *at, PetscInt i, PetscReal miss)
{
  const PetscInt count = at->count;

  for (PetscInt k = 0, e = i * count; k < count; k++, e++) {
    TGBand(rows, TG_CENTER, e)[at->next] -= TGBand(rows, at->toward, e)[at->face];
    TGBand(rows, at->toward, e)[at->face] = 0;
    TGBand(rows, TG_CENTER, e)[at->node]  = TGBand(rows, at->from, e)[at->face];
  }
  for (PetscInt j = 0, e = i; j < count; j++, e += count) {
    TGBand(rows, at->from, e)[at->face]  = 0;
    TGBand(rows, TG_CENTER, e)[at->node] = j == i ? RowSize(at, i) : 0;
  }
  TGBand(rows, TG_RHS, i)[at->node] = RowSize(at, i) * miss;
}

PetscErrorCode TGSystemCloseEnd(const TGScheme *scheme, TGEnd end, const PetscReal misses[])
{
  const TGSystemScheme   *system = scheme->system;
  const TGSecondOrderEnd *ends   = system->form->ends[end];
  const TGBlockChain     *rows   = &system->rows;
  const PetscInt          count = system->count, last = scheme->block.count;
  End at = {.count = count, .node = 1, .next = 2, .face = 1, .outward = -1, .toward = TG_ABOVE, .from = TG_BELOW};

  PetscFunctionBeginHot;
  if (end == TG_END_RIGHT)
    at = (End){.count   = count,
               .node    = last,
               .next    = last - 1,
               .face    = last - 1,
               .outward = 1,
               .toward  = TG_BELOW,
               .from    = TG_ABOVE};
  for (PetscInt b = 0; b < WORK_BLOCKS; b++) at.blocks[b] = system->end_work + b * count * count;
  PetscCall(FindDiffusion(scheme, &at));
  for (PetscInt e = 0; e < count * count; e++) {
    at.blocks[DIAGONAL][e] = TGBand(rows, TG_CENTER, e)[at.node] - TGBand(rows, at.from, e)[at.face];
    at.blocks[BESIDE][e]   = TGBand(rows, at.toward, e)[at.face];
  }
  for (PetscInt j = 0; j < count; j++) {
    at.raise[j] = 1;
    if (system->form->has_convection) TreatInflow(scheme, &at, j);
    at.u[j]  = system->y[j][at.node];
    at.du[j] = -at.outward * TGBand(rows, TG_RHS, j)[at.node] / at.d[j];
  }
  PetscCall(
      system->form->ops->conditions(system->form, end, at.u, at.du, at.residual, at.blocks[BY_U], at.blocks[BY_DU]));
  for (PetscInt i = 0; i < count; i++) {
    if (!ends[i].is_value) SetConditionRow(rows, &at, i, ends[i].condition, scheme->block.h[at.face]);
  }
  for (PetscInt i = 0; i < count; i++) {
    if (ends[i].is_value) Detach(rows, &at, i, misses[i]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
