#include "methods/twogrid/scheme/scheme.h"

#include <math.h>

#include "methods/twogrid/scheme/convection.h"
#include "methods/twogrid/scheme/evaluate.h"
#include "methods/twogrid/systems/scheme.h"

PetscErrorCode TGSchemeCreate(TGModel *model, TGScheme **scheme)
{
  const size_t alignment = _Alignof(TGScheme);
  char        *allocation;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(sizeof(TGScheme) + alignment, &allocation));
  *scheme               = (TGScheme *)(allocation + alignment - (uintptr_t)allocation % alignment);
  (*scheme)->allocation = allocation;
  (*scheme)->model      = TGModelRetain(model);
  (*scheme)->equation   = model->scalar;
  (*scheme)->kernels    = TG_SELECT_KERNELS(TGSchemeKernels, model->kernel);
  (*scheme)->arrays     = TG_SELECT_KERNELS(TGArrayKernels, model->kernel);
  if (!model->scalar) PetscFunctionReturn(TGSystemSchemeCreate(model, &(*scheme)->system));
  (*scheme)->eps = TGScalarFormDiffusionEps(model->scalar);
  if (model->scalar->convection.evaluate) PetscCall(TGConvectionWorkCreate(&(*scheme)->convection));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSchemeDestroy(TGScheme **scheme)
{
  PetscFunctionBegin;
  if (!*scheme) PetscFunctionReturn(PETSC_SUCCESS);
  void *allocation = (*scheme)->allocation;
  PetscCall(TGConvectionWorkDestroy(&(*scheme)->convection));
  PetscCall(TGSystemSchemeDestroy(&(*scheme)->system));
  PetscCall(TGModelRelease(&(*scheme)->model));
  PetscCall(PetscFree(allocation));
  *scheme = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSchemeCheck(MPI_Comm comm, TGScheme *scheme) { return TGAgreeOnError(comm, scheme->error); }

static void Arrange(TGScheme *scheme, TGIndex first, TGTileShape shape, PetscInt shift)
{
  TGBlock *block = &scheme->block;

  block->first             = first;
  block->shape             = shape;
  block->shift             = shift;
  block->is_symmetric      = false;
  block->count             = shape.rows * PetscMax(shift, 1);
  scheme->reaction_repeats = scheme->diffusion_repeats = PETSC_FALSE;
}

static void KeepError(TGScheme *scheme, PetscErrorCode error)
{
  if (error) scheme->error = error;
}

static void PlaceNeighbours(TGScheme *scheme, const TGGrid *grid, TGIndex first, TGTileShape shape, PetscInt shift)
{
  TGBlock *block = &scheme->block;

  Arrange(scheme, first, shape, shift);
  block->n                     = grid->n;
  const bool      is_full_tile = shape.lanes == TG_LANES;
  const TGLattice lattice      = is_full_tile ? (TGLattice){first - 1, shape.rows + 2, shape.rows, 1}
                                              : (TGLattice){first - 1, (shape.rows + 1) / TG_LANES + 1, 1, TG_LANES};
  const bool      is_placed =
      (is_full_tile || shift == 1) && TGGridLocateLattice(grid, lattice, TGBlockNodes(block), block->h);

  if (!is_placed || !is_full_tile) scheme->kernels->number_nodes(block);
  if (is_placed) return;
  KeepError(scheme,
            TGGridLocateNeighbours(grid, first - 1, TGBlockNodeCount(block), shift, TGBlockNodes(block), block->h));
}

void TGSchemePlace(TGScheme *scheme, const TGGrid *grid, TGIndex first, PetscInt count)
{
  PlaceNeighbours(scheme, grid, first, (TGTileShape){1, (int)count}, 1);
}

void TGSchemePlaceTile(TGScheme *scheme, const TGGrid *grid, TGIndex first, TGTileShape shape)
{
  PlaceNeighbours(scheme, grid, first, shape, TG_LANES);
}

void TGSchemePlaceNodes(TGScheme *scheme, const TGGrid *grid, PetscInt count, const TGIndex nodes[])
{
  Arrange(scheme, 0, (TGTileShape){1, (int)count}, 0);
  for (PetscInt p = 0; p < TGPadded(count); p++) scheme->block.index[p] = (PetscReal)nodes[PetscMin(p, count - 1)];
  KeepError(scheme, TGGridLocate(grid, count, TGBlockNodes(&scheme->block)));
}

void TGSchemePlacePoints(TGScheme *scheme, PetscInt count, const TGPoint points[])
{
  Arrange(scheme, 0, (TGTileShape){1, (int)count}, 0);
  for (PetscInt p = 0; p < count; p++) {
    scheme->block.x[p]     = points[p].x;
    scheme->block.left[p]  = points[p].left;
    scheme->block.right[p] = points[p].right;
  }
}

void TGSchemeSetValues(TGScheme *scheme, TGIndex first, const PetscReal values[])
{
  TGBlock         *block = &scheme->block;
  const PetscReal *own   = values + (block->first - first);
  const PetscInt   count = block->count;

  memcpy(block->y + 1, own, (size_t)count * sizeof(PetscReal));
  block->y[0]         = block->first > 0 ? own[-1] : own[0];
  block->y[count + 1] = block->first + count <= block->n ? own[count] : own[count - 1];
}

static TGIndex EndNode(const TGBlock *block, TGEnd end) { return end == TG_END_LEFT ? 0 : block->n; }

/* Whether the node at an end is among the block's, counting the halo. */
static bool Reaches(const TGBlock *block, TGEnd end)
{
  return end == TG_END_LEFT ? block->first <= 1
                            : block->first + (TGIndex)block->shape.lanes * block->shape.rows >= block->n;
}

static void ImposeValue(TGBlock *block, TGEnd end, PetscReal value)
{
  const TGIndex  node = EndNode(block, end);
  const PetscInt row = TGBlockRow(block, node), next = TGBlockRow(block, end == TG_END_LEFT ? 1 : node - 1);

  if (row >= 0) block->y[row + block->shift] = value;
  if (next >= 0) block->y[end == TG_END_LEFT ? next : next + 2 * block->shift] = value;
}

static PetscReal Area(const TGScalarForm *equation, TGEnd end)
{
  return PetscPowRealInt(end == TG_END_LEFT ? equation->a : equation->b, (PetscInt)equation->geometry);
}

/* Gives the face beyond an end the flux that the condition asks for. Returns what that adds to the end's diagonal. */
static PetscReal CloseHalfCell(TGScheme *scheme, TGEnd end)
{
  TGBlock        *block = &scheme->block;
  const PetscInt  row = TGBlockRow(block, EndNode(block, end)), shift = block->shift;
  const PetscReal area = Area(scheme->equation, end), weight = scheme->eps * scheme->eps * area;

  if (row < 0) return 0;
  const PetscInt outer = end == TG_END_LEFT ? row : row + shift, inner = end == TG_END_LEFT ? row + shift : row;
  block->flux[outer] = block->above[outer] = block->below[outer] = 0;
  if (!scheme->equation->ends[end].evaluate || area == 0) return 0;

  const PetscReal u  = block->y[row + shift];
  PetscReal       du = (block->y[inner + shift] - block->y[inner]) / block->h[inner], du_u, k, k_u;
  TGSchemeSolveCondition(scheme, end, u, &du, &du_u);
  TGSchemeEndDiffusion(scheme, end, u, &k, &k_u);
  block->flux[outer] = weight * k * du;
  return (end == TG_END_LEFT ? weight : -weight) * (k * du_u + k_u * du);
}

/* Cuts a given end value out of the system. The entry of its row that is dropped stays in its neighbour's diagonal. */
static void DetachEnd(TGBlock *block, TGEnd end)
{
  const TGIndex  node = EndNode(block, end);
  const PetscInt row = TGBlockRow(block, node), next = TGBlockRow(block, end == TG_END_LEFT ? 1 : node - 1);

  if (next >= 0) block->center[next] -= end == TG_END_LEFT ? block->above[next] : block->below[next + block->shift];
  if (row >= 0) {
    block->center[row] = 1;
    block->rhs[row]    = 0;
  }
  const PetscInt before = end == TG_END_LEFT ? row : next;
  if (before >= 0) block->above[before + block->shift] = block->below[before + block->shift] = 0;
}

static void AssembleWithConvection(TGScheme *scheme)
{
  const TGCondition *ends  = scheme->equation->ends;
  TGBlock           *block = &scheme->block;
  PetscReal          added[2];

  for (TGEnd end = TG_END_LEFT; end <= TG_END_RIGHT; end++)
    if (Reaches(block, end) && !ends[end].evaluate) ImposeValue(block, end, ends[end].value);
  TGConvectionFaces(scheme);
  for (TGEnd end = TG_END_LEFT; end <= TG_END_RIGHT; end++) added[end] = CloseHalfCell(scheme, end);
  TGConvectionRows(scheme, added);
  for (TGEnd end = TG_END_LEFT; end <= TG_END_RIGHT; end++)
    if (Reaches(block, end) && !ends[end].evaluate) DetachEnd(block, end);
}

void TGSchemeAssemble(TGScheme *scheme)
{
  const TGScalarForm *equation = scheme->equation;
  TGBlock            *block    = &scheme->block;
  const bool          weighted = equation->diffusion.evaluate != NULL;
  PetscReal           added[2] = {0, 0};

  if (scheme->convection) {
    AssembleWithConvection(scheme);
    return;
  }
  block->is_symmetric = block->shift == TG_LANES && !weighted && equation->geometry == TG_GEOMETRY_SLAB &&
                        !Reaches(block, TG_END_LEFT) && !Reaches(block, TG_END_RIGHT);
  if (block->is_symmetric) {
    TGSchemeReaction(scheme, block->y + TG_LANES, block->f, block->f_u);
    scheme->kernels->plain_tile(block, scheme->eps * scheme->eps);
    return;
  }
  for (TGEnd end = TG_END_LEFT; end <= TG_END_RIGHT; end++) {
    if (Reaches(block, end) && !equation->ends[end].evaluate) ImposeValue(block, end, equation->ends[end].value);
  }
  if (weighted) TGSchemeWeighFaces(scheme);
  scheme->kernels->faces(block, scheme->eps * scheme->eps, equation->geometry, weighted);
  for (TGEnd end = TG_END_LEFT; end <= TG_END_RIGHT; end++) {
    if (Reaches(block, end)) added[end] = CloseHalfCell(scheme, end);
  }
  TGSchemeReaction(scheme, block->y + block->shift, block->f, block->f_u);
  scheme->kernels->rows(block, equation->geometry);
  for (TGEnd end = TG_END_LEFT; end <= TG_END_RIGHT; end++) {
    if (!Reaches(block, end)) continue;
    const PetscInt row = TGBlockRow(block, EndNode(block, end));
    if (row >= 0 && added[end] != 0) block->center[row] += added[end];
    if (!equation->ends[end].evaluate) DetachEnd(block, end);
  }
}

TGTile TGSchemeTile(const TGScheme *scheme)
{
  const TGBlock *block = &scheme->block;

  return (TGTile){
      TG_CENTER_EXCESS, block->shape, TG_LANES, block->center, block->above + TG_LANES, TGBlockBelow(block) + TG_LANES,
      block->rhs,       {NULL}};
}

void TGSchemeNoteNaN(const TGScheme *scheme, TGNaNSite *site)
{
  const TGBlock *block = &scheme->block;

  for (TGIndex node = block->first; !site->found && TGBlockRow(block, node) >= 0; node++) {
    const PetscInt row = TGBlockRow(block, node), at = row + block->shift;

    if (!isfinite(block->center[row] + block->rhs[row] + block->above[at] + TGBlockBelow(block)[at]))
      *site = (TGNaNSite){PETSC_TRUE, block->x[at], block->y[at]};
  }
}

void TGSchemeCopyRows(const TGScheme *scheme, TGChain rows, PetscInt offset, TGNaNSite *site)
{
  const TGBlock *block   = &scheme->block;
  const size_t   bytes   = (size_t)block->count * sizeof(PetscReal);
  TGMaximum      maximum = {0};

  if (rows.rhs) memcpy(rows.rhs + offset, block->rhs, bytes);
  if (rows.center) memcpy(rows.center + offset, block->center, bytes);
  if (rows.above) memcpy(rows.above + offset, block->above + 1, bytes);
  if (rows.below != rows.above) memcpy(rows.below + offset, block->below + 1, bytes);
  if (!site) return;
  scheme->arrays->maximum(block->count, block->rhs, &maximum);
  scheme->arrays->maximum(block->count, block->center, &maximum);
  if (maximum.met_nan) TGSchemeNoteNaN(scheme, site);
}

/* The flux that balances the half cell at an end where u is given. A NaN where the cell is wider than a layer, since
   the balance then magnifies round-off in f. `slope` is that of the cell, known more accurately than from y. */
static PetscReal BalancedSlope(TGScheme *scheme, TGEnd end, PetscInt row, PetscInt face, PetscReal slope)
{
  const TGScalarForm *equation = scheme->equation;
  TGBlock            *block    = &scheme->block;
  const PetscReal     u = block->y[row + 1], rise = block->y[face + 1] - block->y[face];
  PetscReal           k, k_u;

  TGSchemeEndDiffusion(scheme, end, u, &k, &k_u);
  if (equation->diffusion.evaluate) TGSchemeWeighFaces(scheme);
  scheme->kernels->faces(block, scheme->eps * scheme->eps, equation->geometry, equation->diffusion.evaluate != NULL);
  const PetscReal conductance = rise != 0 ? block->flux[face] / rise : -block->above[face];
  block->flux[row] = block->flux[row + 1] = 0;
  TGSchemeReaction(scheme, block->y + 1, block->f, block->f_u);
  scheme->kernels->rows(block, equation->geometry);
  if (!(fabs(block->center[row]) <= conductance)) return NAN;
  const PetscReal flux =
      conductance * slope * block->h[face] + (end == TG_END_LEFT ? block->rhs[row] : -block->rhs[row]);
  return flux / (scheme->eps * scheme->eps * Area(equation, end) * k);
}

PetscReal TGSchemeEndSlope(TGScheme *scheme, const TGGrid *grid, TGEnd end, const PetscReal base[3],
                           const PetscReal correction[3])
{
  TGBlock       *block = &scheme->block;
  const bool     left  = end == TG_END_LEFT;
  const PetscInt inner = left ? 1 : 2, next = left ? 2 : 1;
  PetscReal      unused;

  if (Area(scheme->equation, end) == 0) return 0;
  TGSchemePlace(scheme, grid, left ? 0 : grid->n - 2, 3);
  for (int i = 0; i < 3; i++) block->y[left ? 1 + i : 3 - i] = base[i] + correction[i];
  block->y[0]          = block->y[1];
  block->y[4]          = block->y[3];
  const PetscReal sign = left ? 1 : -1, h = block->h[inner], h_next = block->h[next];
  const PetscReal slope      = sign * ((base[1] - base[0]) + (correction[1] - correction[0])) / h;
  const PetscReal slope_next = sign * ((base[2] - base[1]) + (correction[2] - correction[1])) / h_next;
  PetscReal       du         = slope;

  if (scheme->equation->ends[end].evaluate) TGSchemeSolveCondition(scheme, end, base[0] + correction[0], &du, &unused);
  else du = scheme->convection ? NAN : BalancedSlope(scheme, end, left ? 0 : 2, inner, slope);
  return isfinite(du) ? du : slope + (slope - slope_next) * h / (h + h_next);
}
