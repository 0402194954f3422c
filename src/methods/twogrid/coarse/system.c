#include "methods/twogrid/coarse/system.h"

#include <math.h>
#include <petscdmda.h>

#include "base/memory.h"
#include "base/vector.h"
#include "methods/twogrid/preconditioner.h"
#include "methods/twogrid/scheme/poles.h"
#include "nonlinear/linesearch.h"
#include "tridiagonal/matrix.h"

/* Beyond this many intervals, time goes on memory. Setting up a DMDA's scatters then costs as much as all of Newton's
   steps, so there is none unless an option may use it. */
enum { LARGE_LEVEL = 1 << 14 };

/* Where tg chose the start itself: the line without the move to the roots of f, zero, and the line shifted, since f is
   often undefined just at 0. */
static const TGFallback fallbacks[] = {
    {NULL, PETSC_FALSE}, {"u = 0", PETSC_FALSE}, {"that plus 1", PETSC_TRUE}, {"that minus 1", PETSC_TRUE}};
static const TGStart fallback_starts[PETSC_STATIC_ARRAY_LENGTH(fallbacks)] = {
    {.reduced = PETSC_FALSE},
    {.flat = PETSC_TRUE, .reduced = PETSC_TRUE},
    {.lift = 1, .reduced = PETSC_TRUE},
    {.lift = -1, .reduced = PETSC_TRUE}};

static PetscErrorCode SetCoordinates(DM dm, TGScheme *scheme, const TGGrid *grid)
{
  Vec        coordinates;
  PetscReal *x;
  PetscInt   first, end;

  PetscFunctionBegin;
  PetscCall(DMDASetUniformCoordinates(dm, grid->rule.a, grid->rule.b, 0, 0, 0, 0));
  PetscCall(DMGetCoordinates(dm, &coordinates));
  PetscCall(VecGetOwnershipRange(coordinates, &first, &end));
  PetscCall(VecGetArrayWrite(coordinates, &x));
  for (PetscInt node = first; node < end; node += scheme->block.count) {
    TGSchemePlaceNext(scheme, grid, node, end);
    PetscCall(PetscArraycpy(x + (node - first), scheme->block.x + 1, scheme->block.count));
  }
  PetscCall(VecRestoreArrayWrite(coordinates, &x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An iterate's values: this rank's, and the one to each side. */
typedef struct {
  const PetscReal *own;
  PetscReal        beside[2];
} Values;

static PetscErrorCode GetValues(const TGCoarseSystem *system, Vec y, Values *values)
{
  TGBands *bands;

  PetscFunctionBegin;
  *values = (Values){NULL, {0, 0}};
  PetscCall(TGMatGetBands(system->discrete.jacobian, &bands));
  PetscCall(VecGetArrayRead(y, &values->own));
  PetscCall(TGPassForward(bands->neighbours, 1, values->own + bands->chain.rows - 1, &values->beside[0]));
  PetscCall(TGPassBack(bands->neighbours, 1, values->own, &values->beside[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Beyond an end of the mesh, the end's value is repeated. */
static void SetValues(TGBlock *block, TGRange owned, const Values *values)
{
  const PetscReal *own   = values->own + (block->first - owned.first);
  const PetscInt   count = block->count;

  memcpy(block->y + 1, own, (size_t)count * sizeof(PetscReal));
  if (block->first > owned.first) block->y[0] = own[-1];
  else block->y[0] = owned.first > 0 ? values->beside[0] : own[0];
  if (block->first + count < owned.end) block->y[count + 1] = own[count];
  else block->y[count + 1] = owned.end <= block->n ? values->beside[1] : own[count - 1];
}

/* Makes the rows from `first` on in the scheme's block. That of a given end value asks for it. */
static void AssembleBlock(TGCoarseSystem *system, TGIndex first, const Values *values)
{
  TGScheme          *scheme = system->scheme;
  TGBlock           *block  = &scheme->block;
  const TGCondition *ends   = scheme->equation->ends;
  const TGRange      owned  = system->owned;

  /* A level of one block is spared the parts that depend on x alone. */
  if (!system->assembled || owned.end - owned.first > TG_TILE_SIZE)
    TGSchemePlaceNext(scheme, system->grid, first, owned.end);
  system->assembled = PETSC_TRUE;
  SetValues(block, owned, values);
  TGSchemeAssemble(scheme);
  if (first == 0 && !ends[TG_END_LEFT].evaluate) block->rhs[0] = ends[TG_END_LEFT].value - values->own[0];
  if (first + block->count > block->n && !ends[TG_END_RIGHT].evaluate)
    block->rhs[block->count - 1] = ends[TG_END_RIGHT].value - values->own[block->n - owned.first];
}

static PetscErrorCode EndAssembly(const TGCoarseSystem *system)
{
  PetscFunctionBegin;
  PetscCall(PetscLogFlops(TG_SCHEME_FLOPS * (double)(system->owned.end - system->owned.first)));
  PetscCall(PetscLogEventEnd(TGLog.assemble, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the Jacobian, and minus the residual, unscaled. `rhs` and `site` may be NULL. */
static PetscErrorCode Assemble(TGCoarseSystem *system, const Values *values, Mat matrix, PetscReal rhs[],
                               TGNaNSite *site)
{
  TGBands *bands;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(TGLog.assemble, 0, 0, 0, 0));
  PetscCall(TGMatGetBands(matrix, &bands));
  TGChain rows = bands->chain;
  rows.rhs     = rhs;
  for (TGIndex first = system->owned.first; first < system->owned.end; first += TG_TILE_SIZE) {
    AssembleBlock(system, first, values);
    TGSchemeCopyRows(system->scheme, rows, (PetscInt)(first - system->owned.first), site);
  }
  PetscCall(EndAssembly(system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AssembleAt(TGCoarseSystem *system, Vec y, Mat matrix, PetscReal rhs[], TGNaNSite *site)
{
  Values values;

  PetscFunctionBegin;
  PetscCall(GetValues(system, y, &values));
  PetscCall(Assemble(system, &values, matrix, rhs, site));
  PetscCall(VecRestoreArrayRead(y, &values.own));
  PetscCall(TGMatAssemble(matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One pass does all that a trial needs, while each block is in cache. `scale` and `iterate` may be NULL. */
static void SweepResidual(TGCoarseSystem *system, const Values *values, const PetscReal scale[],
                          const PetscReal iterate[], PetscReal residual[])
{
  const TGBlock *block = &system->scheme->block;
  TGNaNSite      pole  = {0};

  for (PetscInt row = 0; row < system->owned.end - system->owned.first; row += TG_TILE_SIZE) {
    AssembleBlock(system, system->owned.first + row, values);
    for (PetscInt p = 0; p < block->count; p++) residual[row + p] = -block->rhs[p] * (scale ? scale[row + p] : 1);
    TGSchemeCopyRows(system->scheme, (TGChain){.center = system->last.center}, row, NULL);
    if (iterate) TGSchemeFindPole(system->scheme, iterate + row, values->own + row, &pole);
  }
  system->last.crosses_pole = pole.found;
}

static PetscErrorCode RememberResidual(TGLastResidual *last, Vec y, const Values *values)
{
  PetscFunctionBegin;
  PetscCall(PetscObjectReference((PetscObject)y));
  PetscCall(VecDestroy(&last->y));
  last->y = y;
  PetscCall(PetscObjectStateGet((PetscObject)y, &last->state));
  PetscCall(PetscArraycpy(last->beside, values->beside, 2));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Residual_ThreePoint(void *data, Vec y, Vec residual)
{
  TGCoarseSystem  *system = data;
  const PetscReal *scale = NULL, *iterate = NULL;
  PetscReal       *out;
  TGBands         *bands;
  Values           values;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(TGLog.assemble, 0, 0, 0, 0));
  PetscCall(TGMatGetBands(system->discrete.jacobian, &bands));
  PetscCall(GetValues(system, y, &values));
  if (bands->scale) PetscCall(VecGetArrayRead(bands->scale, &scale));
  if (y != system->discrete.x) PetscCall(VecGetArrayRead(system->discrete.x, &iterate));
  PetscCall(VecGetArrayWrite(residual, &out));
  SweepResidual(system, &values, scale, iterate, out);
  PetscCall(VecRestoreArrayWrite(residual, &out));
  if (iterate) PetscCall(VecRestoreArrayRead(system->discrete.x, &iterate));
  if (scale) PetscCall(VecRestoreArrayRead(bands->scale, &scale));
  PetscCall(VecRestoreArrayRead(y, &values.own));
  if (system->last.center) PetscCall(RememberResidual(&system->last, y, &values));
  PetscCall(EndAssembly(system));
  TGSchemeReportProgress(system->run, system->scheme, system->grid->n, -1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the last residual was at these values, on this rank. A line search copies its trial to the iterate. */
static PetscErrorCode WasLastAt(const TGLastResidual *last, PetscInt count, const Values *values, PetscBool *same)
{
  PetscObjectState state;
  const PetscReal *own;

  PetscFunctionBegin;
  *same = PETSC_FALSE;
  if (!last->y) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectStateGet((PetscObject)last->y, &state));
  if (state != last->state || last->beside[0] != values->beside[0] || last->beside[1] != values->beside[1])
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetArrayRead(last->y, &own));
  PetscCall(PetscArraycmp(own, values->own, count, same));
  PetscCall(VecRestoreArrayRead(last->y, &own));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Jacobian_ThreePoint(void *data, Vec y)
{
  TGCoarseSystem *system = data;
  TGBands        *bands;
  Values          values;
  PetscBool       is_known;

  PetscFunctionBegin;
  PetscCall(TGMatGetBands(system->discrete.jacobian, &bands));
  PetscCall(GetValues(system, y, &values));
  PetscCall(WasLastAt(&system->last, bands->chain.rows, &values, &is_known));
  if (is_known) PetscCall(PetscArraycpy(bands->chain.center, system->last.center, bands->chain.rows));
  else PetscCall(Assemble(system, &values, system->discrete.jacobian, NULL, NULL));
  PetscCall(VecRestoreArrayRead(y, &values.own));
  PetscCall(TGMatAssemble(system->discrete.jacobian));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetPC_ThreePoint(void *data, PC pc, const TGLinearChoice *choice)
{
  const TGCoarseSystem *system = data;

  return TGSetPreconditioner(pc, choice, system->grid, 1, system->discrete.jacobian);
}

static PetscErrorCode Correct_ThreePoint(void *data, Vec y, Vec correction, PetscBool *singular)
{
  TGCoarseSystem *system = data;
  PetscReal      *rhs;

  PetscFunctionBegin;
  if (!system->exact_matrix)
    PetscCall(TGMatCreate(system->run->comm, (PetscInt)(system->owned.end - system->owned.first),
                          system->grid->rule.kernel, &system->exact_matrix));
  PetscCall(VecGetArrayWrite(correction, &rhs));
  PetscCall(AssembleAt(system, y, system->exact_matrix, rhs, NULL));
  PetscCall(VecRestoreArrayWrite(correction, &rhs));
  PetscCall(TGMatSolve(system->exact_matrix, correction, correction, singular));
  PetscCall(VecScale(correction, -1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CopyEntries_ThreePoint(void *data, const TGLinearChoice *choice, Mat entries)
{
  return TGMatCopyEntries(((TGCoarseSystem *)data)->discrete.jacobian, choice->needs_symmetry, entries);
}

/* Scales each row by its size at the start, so that a residual is in the units of u, in a layer as outside it. */
static PetscErrorCode Scale_ThreePoint(void *data, Vec y, PetscBool *defined)
{
  TGCoarseSystem *system = data;
  TGNaNSite       site   = {0};
  TGBands        *bands;
  PetscReal      *scale;

  PetscFunctionBegin;
  PetscCall(VecDestroy(&system->last.y)); /* eps may have changed */
  PetscCall(AssembleAt(system, y, system->discrete.jacobian, NULL, &site));
  PetscCall(TGFailOnNaN(system->run, site, system->level));
  *defined = TGFailed(system->run) ? PETSC_FALSE : PETSC_TRUE;
  if (!system->scales_rows) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGMatGetBands(system->discrete.jacobian, &bands));
  if (!bands->scale) PetscCall(VecDuplicate(y, &bands->scale));
  PetscCall(VecGetArrayWrite(bands->scale, &scale));
  for (PetscInt i = 0; i < bands->chain.rows; i++) {
    const PetscReal size = fabs(bands->chain.center[i]) + fabs(bands->chain.below[i]) +
                           fabs(i ? bands->chain.above[i - 1] : bands->incoming.above);

    scale[i] = isfinite(1 / size) ? 1 / size : 1;
  }
  PetscCall(VecRestoreArrayWrite(bands->scale, &scale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* No node may cross a pole of f. The residual has just looked. */
static PetscErrorCode Admits_ThreePoint(void *data, Vec iterate, Vec trial, PetscBool *admissible)
{
  (void)iterate;
  (void)trial;
  *admissible = ((TGCoarseSystem *)data)->last.crosses_pole ? PETSC_FALSE : PETSC_TRUE;
  return PETSC_SUCCESS;
}

static PetscErrorCode SetStart_ThreePoint(void *data, PetscInt which, Vec y)
{
  TGCoarseSystem *system = data;
  TGStart         start  = which >= 0 ? fallback_starts[which] : system->start;
  PetscReal      *values;

  PetscFunctionBegin;
  if (which == TG_START_OF_CONTINUATION) start.reduced = PETSC_FALSE; /* diffusion rules there */
  system->assembled = PETSC_FALSE;
  PetscCall(VecGetArrayWrite(y, &values));
  TGStartOnGrid(start, system->scheme, system->grid, system->owned, values);
  PetscCall(VecRestoreArrayWrite(y, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only the diffusion term's eps changes: the data keep the one that the mesh was made for. */
static PetscErrorCode SetHomotopy_ThreePoint(void *data, PetscReal eps)
{
  ((TGCoarseSystem *)data)->scheme->eps = eps;
  return PETSC_SUCCESS;
}

static PetscErrorCode CreateIterate(TGCoarseSystem *system, const TGNonlinearChoice *choice)
{
  TGDiscreteSystem *discrete = &system->discrete;
  const TGGrid     *grid     = system->grid;
  PetscInt          nodes = (PetscInt)grid->n + 1, owned = PETSC_DECIDE;

  PetscFunctionBegin;
  if (grid->n > LARGE_LEVEL && !choice->may_use_dm) {
    PetscCall(PetscSplitOwnership(system->run->comm, &owned, &nodes));
    PetscFunctionReturn(TGVecCreateLarge(system->run->comm, owned, nodes, &discrete->x));
  }
  PetscCall(DMDACreate1d(system->run->comm, DM_BOUNDARY_NONE, nodes, 1, 1, NULL, &discrete->dm));
  PetscCall(DMSetUp(discrete->dm));
  if (!grid->rule.cells) PetscCall(SetCoordinates(discrete->dm, system->scheme, grid));
  PetscCall(DMCreateGlobalVector(discrete->dm, &discrete->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGCoarseSystemSetUp(TGCoarseSystem *system, const TGNonlinearChoice *choice)
{
  static const TGSystemOps ops      = {.residual     = Residual_ThreePoint,
                                       .jacobian     = Jacobian_ThreePoint,
                                       .set_pc       = SetPC_ThreePoint,
                                       .correct      = Correct_ThreePoint,
                                       .copy_entries = CopyEntries_ThreePoint,
                                       .scale        = Scale_ThreePoint,
                                       .admits       = Admits_ThreePoint,
                                       .set_start    = SetStart_ThreePoint,
                                       .set_homotopy = SetHomotopy_ThreePoint};
  const TGGrid            *grid     = system->grid;
  TGDiscreteSystem        *discrete = &system->discrete;
  PetscInt                 first, end;
  TGBands                 *bands;

  PetscFunctionBegin;
  *discrete =
      (TGDiscreteSystem){.ops = &ops, .data = system, .limits = {TG_COARSE_ITERATIONS, TG_LEAST_DAMPING, PETSC_FALSE}};
  system->recovery = (TGRecovery){system->start.given ? 0 : PETSC_STATIC_ARRAY_LENGTH(fallbacks), fallbacks,
                                  system->scheme->equation->is_derived ? "the diffusion's eps" : "eps",
                                  TGScalarFormDiffusionEps(system->scheme->equation)};
  /* Scaled rows are not symmetric, and their Galerkin products are no coarse scheme. */
  system->scales_rows = choice->linear.needs_symmetry || choice->linear.is_multigrid ? PETSC_FALSE : PETSC_TRUE;
  PetscCall(CreateIterate(system, choice));
  PetscCall(VecGetOwnershipRange(discrete->x, &first, &end));
  system->owned = (TGRange){first, end};
  PetscCall(TGMatCreate(system->run->comm, end - first, grid->rule.kernel, &discrete->jacobian));
  if (!TGScalarFormHasFixedFaces(system->scheme->equation)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGMatGetBands(discrete->jacobian, &bands));
  bands->chain.below = bands->chain.above;
  if (!discrete->dm) PetscCall(TGAllocateReals(end - first, &system->last.center));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGCoarseSystemReset(TGCoarseSystem *system)
{
  PetscFunctionBegin;
  system->scheme->eps = TGScalarFormDiffusionEps(system->scheme->equation);
  PetscCall(MatDestroy(&system->discrete.jacobian));
  PetscCall(MatDestroy(&system->exact_matrix));
  PetscCall(VecDestroy(&system->discrete.x));
  PetscCall(VecDestroy(&system->scratch));
  PetscCall(VecDestroy(&system->last.y));
  PetscCall(PetscFree(system->last.center));
  PetscCall(DMDestroy(&system->discrete.dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
