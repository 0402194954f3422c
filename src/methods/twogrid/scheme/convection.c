#include "methods/twogrid/scheme/convection.h"

#include <math.h>

#include "methods/twogrid/scheme/evaluate.h"

PetscErrorCode TGConvectionWorkCreate(TGConvectionWork **work)
{
  const size_t alignment = _Alignof(TGConvectionWork);
  char        *allocation;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(sizeof(TGConvectionWork) + alignment, &allocation));
  *work               = (TGConvectionWork *)(allocation + alignment - (uintptr_t)allocation % alignment);
  (*work)->allocation = allocation;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGConvectionWorkDestroy(TGConvectionWork **work)
{
  void *allocation = *work ? (*work)->allocation : NULL;

  *work = NULL;
  return PetscFree(allocation);
}

static const TGConvectionKernels *Kernels(const TGScheme *scheme)
{
  return TG_SELECT_KERNELS(TGConvectionKernels, scheme->model->kernel);
}

static void Evaluate(TGScheme *scheme, TGPoints points, const PetscReal u[], PetscInt count, const TGSlopeTerm terms[])
{
  const TGConvection convection = scheme->equation->convection;

  scheme->reaction_repeats = PETSC_FALSE; /* the two may share what they remember */
  if (!scheme->error) scheme->error = convection.evaluate(&points, u, count, terms, convection.context);
  for (PetscInt t = 0; scheme->error && t < count; t++)
    for (PetscInt i = 0; i < points.count; i++) terms[t].g[i] = terms[t].g_u[i] = terms[t].g_du[i] = NAN;
}

void TGSchemeConvection(TGScheme *scheme, const PetscReal u[], TGSlopeTerm term)
{
  Evaluate(scheme, TGSchemePoints(scheme), u, 1, &term);
}

static TGSlopeTerm TermOf(const PetscReal du[], TGTermArrays *arrays)
{
  return (TGSlopeTerm){du, arrays->g, arrays->g_u, arrays->g_du};
}

/* The cell at an end, as a block has it. */
typedef struct {
  PetscInt      row, next; /* of the end node and its neighbour; -1 if the block lacks one */
  PetscInt      face;      /* -1 if it lacks both */
  PetscInt      node;      /* the end's entry over nodes */
  TGTermArrays *term;      /* g there, with the cell's slope */
} EndCell;

static EndCell FindEndCell(const TGScheme *scheme, TGEnd end)
{
  const TGBlock *block = &scheme->block;
  const bool     left  = end == TG_END_LEFT;
  const PetscInt low = TGBlockRow(block, left ? 0 : block->n - 1), high = TGBlockRow(block, left ? 1 : block->n);
  const PetscInt face = low >= 0 ? low + block->shift : high;

  if (left) return (EndCell){low, high, face, face, &scheme->convection->after};
  return (EndCell){high, low, face, face + block->shift, &scheme->convection->before};
}

/* In a tile, a cell between two lanes is there twice: after its left node's row, and before its right node's. */
static PetscInt OtherCopy(EndCell cell, TGEnd end)
{
  const PetscInt high = end == TG_END_LEFT ? cell.next : cell.row;

  return high >= 0 ? high : cell.face;
}

/* Where g is undefined at an end, as 2 u' / x is at a centre, the middle of the cell stands in. */
static void MendEnd(TGScheme *scheme, TGEnd end)
{
  TGConvectionWork *work = scheme->convection;
  const EndCell     cell = FindEndCell(scheme, end);

  if (cell.face < 0) return;
  work->end_diagonal[end] = -(end == TG_END_LEFT ? scheme->block.below : scheme->block.above)[cell.face];

  const PetscInt faces[2] = {cell.face, OtherCopy(cell, end)};
  for (int copy = 0; copy < 2; copy++) {
    const PetscInt face = faces[copy], node = face + cell.node - cell.face;

    if (isfinite(cell.term->g[node] + cell.term->g_u[node] + cell.term->g_du[node])) continue;
    cell.term->g[node]    = work->middle.g[face];
    cell.term->g_u[node]  = work->middle.g_u[face];
    cell.term->g_du[node] = work->middle.g_du[face];
  }
}

void TGConvectionFaces(TGScheme *scheme)
{
  TGBlock          *block = &scheme->block;
  TGConvectionWork *work  = scheme->convection;
  const PetscInt    shift = block->shift, faces = block->count + shift;
  const PetscReal   eps = scheme->model->eps, eps_squared = scheme->eps * scheme->eps;
  const bool        weighted    = scheme->equation->diffusion.evaluate != NULL;
  const TGSlopeTerm at_nodes[2] = {TermOf(work->slope, &work->before), TermOf(work->slope + shift, &work->after)};
  const TGSlopeTerm at_middles  = TermOf(work->slope + shift, &work->middle);

  if (weighted) TGSchemeWeighFaces(scheme);
  Kernels(scheme)->prepare(block, work, eps_squared, weighted);
  /* The halo's nodes have no cell on their far side, so they get the slope of the near one. */
  memcpy(work->slope, work->slope + shift, (size_t)shift * sizeof(PetscReal));
  memcpy(work->slope + faces + shift, work->slope + faces, (size_t)shift * sizeof(PetscReal));
  Evaluate(scheme, (TGPoints){faces + shift, block->x, block->left, block->right, eps, PETSC_FALSE}, block->y, 2,
           at_nodes);
  Evaluate(scheme, (TGPoints){faces, work->x, work->left, work->right, eps, PETSC_FALSE}, work->y, 1, &at_middles);
  MendEnd(scheme, TG_END_LEFT);
  MendEnd(scheme, TG_END_RIGHT);
  Kernels(scheme)->cells(block, work, eps_squared, weighted);
}

/* The centroid of the weight that an inflow end's row gives its cell, in widths of the cell: from 1/3 down to 1/P. It
   is found from the share that was kept, so that the row is exact for a parabola. */
PetscReal TGInflowCentroid(PetscReal peclet, PetscReal kept)
{
  const PetscReal centroid = (kept * (1 + peclet / 2) - 1) / (kept * peclet);

  return fmax(0, fmin(centroid, fmin(1.0 / 3, 1 / peclet)));
}

/* Where the flow comes in at an end whose condition has u', the end's row keeps only 1 - |s| of its cell, and yet it
   sets the level of u. So it takes g at the centroid, not at the node; and it is divided by that share, or its diagonal
   would be lost in the sum of its column. */
static void CloseInflowEnd(TGScheme *scheme, TGEnd end, PetscReal added)
{
  TGBlock                *block  = &scheme->block;
  const TGConvectionWork *work   = scheme->convection;
  const TGTermArrays     *middle = &work->middle;
  const EndCell           cell   = FindEndCell(scheme, end);
  const PetscInt          face = cell.face, node = cell.node;
  const PetscReal         inward = end == TG_END_LEFT ? 1 : -1;

  if (face < 0 || !scheme->equation->ends[end].evaluate || !(inward * middle->g_du[face] > 0)) return;

  const PetscReal h = block->h[face], kept = work->kept[face],
                  peclet = fabs(middle->g_du[face] / work->end_diagonal[end]);
  /* The move fades out with the flow, which keeps the row continuous. */
  const PetscReal move =
      TGInflowCentroid(peclet, kept) * fmin(1, peclet * (scheme->equation->b - scheme->equation->a) / h);
  const PetscReal move_by_u     = move * h * middle->g_u[face] / 2;
  const PetscReal move_by_slope = move * inward * (middle->g_du[face] - cell.term->g_du[node]);
  PetscReal      *in_row        = end == TG_END_LEFT ? block->above : block->below;
  const PetscReal entry = in_row[face], raised = entry / kept + move_by_u + move_by_slope;

  in_row[face] = in_row[OtherCopy(cell, end)] = raised;
  if (cell.next >= 0) block->center[cell.next] += raised - entry;
  if (cell.row < 0) return;

  const PetscReal diagonal = (work->end_diagonal[end] + added) / kept - inward * cell.term->g_du[node] / 2 +
                             (0.5 - move) * h * cell.term->g_u[node] + move_by_u - move_by_slope;
  block->center[cell.row] = diagonal + (end == TG_END_LEFT ? block->below : block->above)[face];
  block->rhs[cell.row]    = block->rhs[cell.row] / kept - move * h * (middle->g[face] - cell.term->g[node]);
}

void TGConvectionRows(TGScheme *scheme, const PetscReal added[2])
{
  TGBlock          *block   = &scheme->block;
  TGConvectionWork *work    = scheme->convection;
  const PetscInt    rows[2] = {TGBlockRow(block, 0), TGBlockRow(block, block->n)};

  for (TGEnd end = TG_END_LEFT; end <= TG_END_RIGHT; end++) {
    const PetscInt outer = end == TG_END_LEFT ? rows[end] : rows[end] + block->shift, side = end == TG_END_LEFT;

    if (rows[end] >= 0) work->source[side][outer] = work->column[side][outer] = work->velocity[outer] = 0;
  }
  Kernels(scheme)->rows(block, work);
  for (TGEnd end = TG_END_LEFT; end <= TG_END_RIGHT; end++) {
    if (rows[end] >= 0) block->center[rows[end]] += added[end];
    CloseInflowEnd(scheme, end, added[end]);
  }
}
