#include "methods/twogrid/coarse/system.h"

#include <math.h>
#include <petscdmda.h>

#include "methods/twogrid/preconditioner.h"
#include "methods/twogrid/scheme/poles.h"
#include "nonlinear/linesearch.h"
#include "tridiagonal/matrix.h"

/* A front that has to move does so by about a node an iteration. */
enum { MAX_ITERATIONS = 200 };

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

/* Gives minus the residual, unscaled, and the Jacobian if there is a matrix. `site` may be NULL. */
static PetscErrorCode Assemble(TGCoarseSystem *system, Vec y, Mat matrix, Vec rhs, TGNaNSite *site)
{
  const TGCondition *ends  = system->scheme->equation->ends;
  const TGRange      owned = system->owned;
  const TGIndex      first = PetscMax(owned.first - 1, 0), n = system->grid->n;
  TGChain            rows = {0};
  TGBands           *bands;
  const PetscReal   *values;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(TGLog.assemble, 0, 0, 0, 0));
  if (system->ghosted) PetscCall(DMGlobalToLocal(system->discrete.dm, y, INSERT_VALUES, system->ghosted));
  if (matrix) {
    PetscCall(TGMatGetBands(matrix, &bands));
    rows = bands->chain;
  }
  PetscCall(VecGetArrayRead(system->ghosted ? system->ghosted : y, &values));
  PetscCall(VecGetArrayWrite(rhs, &rows.rhs));
  TGSchemeAssembleRange(system->scheme, system->grid, owned, system->assembled, first, values, rows, site);
  system->assembled = PETSC_TRUE;
  if (owned.first == 0 && !ends[TG_END_LEFT].evaluate) rows.rhs[0] = ends[TG_END_LEFT].value - values[0];
  if (owned.end > n && !ends[TG_END_RIGHT].evaluate)
    rows.rhs[n - owned.first] = ends[TG_END_RIGHT].value - values[n - first];
  PetscCall(VecRestoreArrayWrite(rhs, &rows.rhs));
  PetscCall(VecRestoreArrayRead(system->ghosted ? system->ghosted : y, &values));
  if (matrix) PetscCall(TGMatAssemble(matrix));
  PetscCall(PetscLogFlops(TG_SCHEME_FLOPS * (double)(owned.end - owned.first)));
  PetscCall(PetscLogEventEnd(TGLog.assemble, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Residual_ThreePoint(void *data, Vec y, Vec residual)
{
  TGCoarseSystem *system = data;
  TGBands        *bands;

  PetscFunctionBegin;
  PetscCall(Assemble(system, y, NULL, residual, NULL));
  PetscCall(TGMatGetBands(system->discrete.jacobian, &bands));
  if (bands->scale) PetscCall(VecPointwiseMult(residual, residual, bands->scale));
  PetscCall(VecScale(residual, -1));
  TGSchemeReportProgress(system->run, system->scheme, system->grid->n, -1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Jacobian_ThreePoint(void *data, Vec y)
{
  TGCoarseSystem *system = data;

  return Assemble(system, y, system->discrete.jacobian, system->scratch, NULL);
}

static PetscErrorCode SetPC_ThreePoint(void *data, PC pc, const TGLinearChoice *choice)
{
  const TGCoarseSystem *system = data;

  return TGSetPreconditioner(pc, choice, system->grid, 1, system->discrete.jacobian);
}

static PetscErrorCode Correct_ThreePoint(void *data, Vec y, Vec correction, PetscBool *singular)
{
  TGCoarseSystem *system = data;

  PetscFunctionBegin;
  if (!system->exact_matrix)
    PetscCall(TGMatCreate(system->run->comm, (PetscInt)(system->owned.end - system->owned.first),
                          system->grid->rule.kernel, &system->exact_matrix));
  PetscCall(Assemble(system, y, system->exact_matrix, correction, NULL));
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
  PetscCall(Assemble(system, y, system->discrete.jacobian, system->scratch, &site));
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

/* No node may cross a pole of f. */
static PetscErrorCode Admits_ThreePoint(void *data, Vec iterate, Vec trial, PetscBool *admissible)
{
  const TGCoarseSystem *system = data;
  const TGRange         owned  = system->owned;
  const PetscReal      *from, *to;
  TGNaNSite             site = {0};

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(iterate, &from));
  PetscCall(VecGetArrayRead(trial, &to));
  for (TGIndex first = owned.first; first < owned.end; first += TG_TILE_SIZE) {
    if (owned.end - owned.first > TG_TILE_SIZE) TGSchemePlaceNext(system->scheme, system->grid, first, owned.end);
    TGSchemeFindPole(system->scheme, from + (first - owned.first), to + (first - owned.first), &site);
  }
  PetscCall(VecRestoreArrayRead(trial, &to));
  PetscCall(VecRestoreArrayRead(iterate, &from));
  *admissible = site.found ? PETSC_FALSE : PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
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

  PetscFunctionBegin;
  *discrete =
      (TGDiscreteSystem){.ops = &ops, .data = system, .limits = {MAX_ITERATIONS, TG_LEAST_DAMPING, PETSC_FALSE}};
  system->recovery = (TGRecovery){system->start.given ? 0 : PETSC_STATIC_ARRAY_LENGTH(fallbacks), fallbacks,
                                  system->scheme->equation->diffusion_eps > 0 ? "the diffusion's eps" : "eps",
                                  TGScalarFormDiffusionEps(system->scheme->equation)};
  /* Scaled rows are not symmetric, and their Galerkin products are no coarse scheme. */
  system->scales_rows = choice->linear.needs_symmetry || choice->linear.is_multigrid ? PETSC_FALSE : PETSC_TRUE;
  PetscCall(DMDACreate1d(system->run->comm, DM_BOUNDARY_NONE, (PetscInt)grid->n + 1, 1, 1, NULL, &discrete->dm));
  PetscCall(DMSetUp(discrete->dm));
  if (!grid->rule.cells) PetscCall(SetCoordinates(discrete->dm, system->scheme, grid));
  PetscCall(DMCreateGlobalVector(discrete->dm, &discrete->x));
  PetscCall(VecDuplicate(discrete->x, &system->scratch));
  PetscCall(VecGetOwnershipRange(discrete->x, &first, &end));
  system->owned = (TGRange){first, end};
  if (end - first <= grid->n) PetscCall(DMCreateLocalVector(discrete->dm, &system->ghosted));
  PetscCall(TGMatCreate(system->run->comm, end - first, grid->rule.kernel, &discrete->jacobian));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGCoarseSystemReset(TGCoarseSystem *system)
{
  PetscFunctionBegin;
  system->scheme->eps = TGScalarFormDiffusionEps(system->scheme->equation);
  PetscCall(MatDestroy(&system->discrete.jacobian));
  PetscCall(MatDestroy(&system->exact_matrix));
  PetscCall(VecDestroy(&system->discrete.x));
  PetscCall(VecDestroy(&system->ghosted));
  PetscCall(VecDestroy(&system->scratch));
  PetscCall(DMDestroy(&system->discrete.dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
