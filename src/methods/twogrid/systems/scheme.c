#include "methods/twogrid/systems/scheme.h"

#include <math.h>

#include "base/memory.h"
#include "methods/twogrid/systems/ends.h"

/* Hands out arrays. Without storage it only counts them. */
typedef struct {
  PetscReal **tables, *storage;
  PetscInt    taken;
} Supply;

static PetscReal **Take(Supply *supply, PetscInt count)
{
  supply->taken += count;
  if (!supply->storage) return NULL;
  for (PetscInt i = supply->taken - count; i < supply->taken; i++)
    supply->tables[i] = supply->storage + i * TG_BLOCK_CAPACITY;
  return supply->tables + supply->taken - count;
}

static TGSystemTerms TakeTerms(Supply *supply, PetscInt count)
{
  PetscReal **g = Take(supply, count), **g_u = Take(supply, count * count);

  return (TGSystemTerms){g, g_u, Take(supply, count * count)};
}

static void LayOut(TGSystemScheme *system, Supply *supply)
{
  const PetscInt count  = system->count;
  PetscReal    **single = Take(supply, 5);

  if (single) {
    system->inverse_h    = single[0];
    system->middle_x     = single[1];
    system->middle_left  = single[2];
    system->middle_right = single[3];
    system->volume       = single[4];
  }
  system->y        = Take(supply, count);
  system->slope    = Take(supply, count);
  system->middle_y = Take(supply, count);
  system->flux     = Take(supply, count);
  system->d        = Take(supply, count);
  system->d_u      = Take(supply, count * count);
  system->after    = TakeTerms(supply, count);
  system->end_d    = Take(supply, count);
  system->end_d_u  = Take(supply, count * count);
  if (!system->form->has_convection) return;
  system->kept     = Take(supply, count);
  system->before   = TakeTerms(supply, count);
  system->middle   = TakeTerms(supply, count);
  system->velocity = Take(supply, count * count);
  for (int side = 0; side < 2; side++) {
    system->source[side] = Take(supply, count);
    system->column[side] = Take(supply, count * count);
  }
}

static PetscErrorCode Diffusion(const TGSystemScheme *system, PetscInt faces, PetscReal eps)
{
  const TGPoints middles = {faces, system->middle_x, system->middle_left, system->middle_right, eps, PETSC_FALSE};

  return system->form->ops->diffusion(system->form, &middles, (const PetscReal *const *)system->middle_y, system->d,
                                      system->d_u);
}

PetscErrorCode TGSystemSchemeCreate(const TGModel *model, TGSystemScheme **created)
{
  TGSystemScheme *system;
  const char     *obstacle;
  Supply          supply = {.taken = 0};

  PetscFunctionBegin;
  PetscCall(PetscNew(created));
  system = *created;
  PetscCall(TGSecondOrderCreate(model, &system->form, &obstacle));
  PetscCheck(system->form, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONGSTATE, "The system has come to have %s", obstacle);
  system->count     = system->form->count;
  system->viscosity = 1;
  LayOut(system, &supply);
  PetscCall(PetscMalloc1(supply.taken, &system->tables));
  PetscCall(PetscCalloc1(supply.taken * TG_BLOCK_CAPACITY + TG_VECTOR_PAD, &system->storage));
  supply = (Supply){system->tables, TGAlign(system->storage), 0};
  LayOut(system, &supply);
  PetscCall(TGBlockChainCreate(TG_CENTER_EXCESS, system->count, TG_BLOCK_CAPACITY, &system->rows));
  PetscCall(TGSystemSetUpEnds(system));
  if (system->form->is_nonlinear_in_du) system->needs_second_step = true;
  if (system->form->diffusion_is_uniform) PetscCall(Diffusion(system, TG_BLOCK_CAPACITY, model->eps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSystemSchemeDestroy(TGSystemScheme **system)
{
  PetscFunctionBegin;
  if (!*system) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGSecondOrderDestroy(&(*system)->form));
  PetscCall(PetscFree((*system)->tables));
  PetscCall(PetscFree((*system)->storage));
  PetscCall(PetscFree((*system)->rows.values));
  PetscCall(PetscFree((*system)->end_work));
  PetscCall(PetscFree(*system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A condition changes its neighbour's sums too. */
void TGSystemPlace(TGScheme *scheme, const TGGrid *grid, TGRange piece)
{
  const TGIndex first = piece.first == 1 ? 0 : piece.first, end = piece.end == grid->n ? grid->n + 1 : piece.end;

  TGSchemePlace(scheme, grid, first, (PetscInt)(end - first));
}

static PetscErrorCode Source(const TGSystemScheme *system, const TGPoints *points, PetscReal *const u[],
                             PetscInt slope_shift, TGSystemTerms terms)
{
  const PetscReal *du[TG_MAX_FUNCTIONS];

  for (PetscInt j = 0; j < system->count; j++) du[j] = system->slope[j] + slope_shift;
  return system->form->ops->source(system->form, points, (const PetscReal *const *)u, du, terms.g, terms.g_u,
                                   terms.g_du);
}

static void CopyTerm(PetscInt count, PetscInt j, TGSystemTerms from, PetscInt from_p, TGSystemTerms to, PetscInt to_p)
{
  to.g[j][to_p] = from.g[j][from_p];
  for (PetscInt e = j * count; e < (j + 1) * count; e++) {
    to.g_u[e][to_p]  = from.g_u[e][from_p];
    to.g_du[e][to_p] = from.g_du[e][from_p];
  }
}

/* Where g is undefined at an end, as 2 u' / x is at a centre, the middle of the cell stands in for it. The face of no
   width beyond gives nothing. */
static void MendEnd(const TGSystemScheme *system, PetscInt node, PetscInt inner_face, PetscInt outer_face)
{
  const TGSystemTerms own    = inner_face == node ? system->after : system->before,
                      beyond = inner_face == node ? system->before : system->after;
  const PetscInt count = system->count, halo = inner_face == node ? node - 1 : node + 1;

  for (PetscInt j = 0; j < count; j++) {
    PetscReal sum = own.g[j][node];

    for (PetscInt e = j * count; e < (j + 1) * count; e++) sum += own.g_u[e][node] + own.g_du[e][node];
    if (!isfinite(sum)) CopyTerm(count, j, system->middle, inner_face, own, node);
    system->middle.g[j][outer_face] = beyond.g[j][node] = own.g[j][halo] = 0;
    for (PetscInt e = j * count; e < (j + 1) * count; e++) {
      system->middle.g_u[e][outer_face] = beyond.g_u[e][node] = own.g_u[e][halo] = 0;
      system->middle.g_du[e][outer_face] = beyond.g_du[e][node] = own.g_du[e][halo] = 0;
    }
  }
}

/* A d that is not positive counts as undefined. A face of no width takes its neighbour's. */
static void CheckDiffusion(const TGBlock *block, const TGSystemScheme *system)
{
  for (PetscInt j = 0; j < system->count; j++) {
    PetscReal *d = system->d[j];

    for (PetscInt p = 0; p <= block->count; p++) d[p] = d[p] > 0 ? d[p] : NAN;
    for (PetscInt p = 0; p <= block->count; p += block->count) {
      if (block->h[p] > 0) continue;
      d[p] = d[p ? p - 1 : 1];
      for (PetscInt k = 0; k < system->count; k++) system->d_u[j * system->count + k][p] = 0;
    }
  }
}

static PetscErrorCode MakeRows(const TGScheme *scheme)
{
  const TGBlock         *block   = &scheme->block;
  const TGSystemScheme  *system  = scheme->system;
  const TGSecondOrder   *form    = system->form;
  const TGSystemKernels *kernels = TG_SELECT_KERNELS(TGSystemKernels, scheme->model->kernel);
  const PetscReal        eps     = scheme->model->eps;
  const TGPoints         middles = {block->count + 1, system->middle_x, system->middle_left, system->middle_right, eps,
                                    PETSC_FALSE};
  TGPoints               nodes   = {block->count + 2, block->x, block->left, block->right, eps, PETSC_FALSE};
  PetscReal              misses[2][TG_MAX_FUNCTIONS];

  PetscFunctionBeginHot;
  TGSystemImposeValues(block, system, misses);
  kernels->prepare(block, system, form->has_convection || !form->diffusion_is_uniform);
  if (!form->diffusion_is_uniform) {
    PetscCall(Diffusion(system, middles.count, eps));
    CheckDiffusion(block, system);
  }
  kernels->diffuse(block, system);
  PetscCall(Source(system, &nodes, system->y, 1, system->after));
  if (form->has_convection) {
    nodes.repeated = PETSC_TRUE;
    PetscCall(Source(system, &nodes, system->y, 0, system->before));
    PetscCall(Source(system, &middles, system->middle_y, 1, system->middle));
    if (TGBlockHasEnd(block, TG_END_LEFT)) MendEnd(system, 1, 1, 0);
    if (TGBlockHasEnd(block, TG_END_RIGHT)) MendEnd(system, block->count, block->count - 1, block->count);
  }
  (form->has_convection ? kernels->convect : kernels->react)(block, system);
  for (TGEnd end = TG_END_LEFT; end <= TG_END_RIGHT; end++) {
    if (TGBlockHasEnd(block, end)) PetscCall(TGSystemCloseEnd(scheme, end, misses[end]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void NoteNaN(const TGScheme *scheme, TGBlockChain rows, PetscInt offset, TGNaNSite *site)
{
  PetscInt first = rows.rows;

  for (PetscInt band = 0; band < TGBandCount(rows.size); band++) {
    const PetscReal *values  = TGBand(&rows, TG_CENTER, band);
    TGMaximum        maximum = {0};

    scheme->arrays->maximum(rows.rows, values, &maximum);
    for (PetscInt i = 0; maximum.met_nan && i < first; i++) first = isfinite(values[i]) ? first : i;
  }
  if (first < rows.rows)
    *site = (TGNaNSite){PETSC_TRUE, scheme->block.x[offset + first], scheme->system->y[0][offset + first]};
}

TGBlockChain TGSystemAssemble(TGScheme *scheme, TGRange piece, TGNaNSite *site)
{
  const PetscInt     offset = (PetscInt)(piece.first - scheme->block.first) + 1;
  const TGBlockChain rows   = TGBlockChainPart(&scheme->system->rows, offset, (PetscInt)(piece.end - piece.first));

  if (!scheme->error) scheme->error = MakeRows(scheme);
  for (PetscInt i = 0; scheme->error && i < rows.rows; i++) TGBand(&rows, TG_RHS, 0)[i] = NAN;
  if (site && !site->found) NoteNaN(scheme, rows, offset, site);
  return rows;
}
