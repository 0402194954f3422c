#include "methods/twogrid/systems/coarse.h"

#include <math.h>
#include <petscdmda.h>

#include "methods/twogrid/coarse/coarse.h"
#include "methods/twogrid/preconditioner.h"
#include "methods/twogrid/systems/poles.h"
#include "nonlinear/linesearch.h"
#include "nonlinear/recovery.h"
#include "tridiagonal/blocks/matrix.h"

static const TGFallback fallbacks[] = {
    {"0 for every function", PETSC_FALSE}, {"that plus 1", PETSC_TRUE}, {"that minus 1", PETSC_TRUE}};
static const TGStart fallback_starts[PETSC_STATIC_ARRAY_LENGTH(fallbacks)] = {
    {.flat = PETSC_TRUE}, {.lift = 1}, {.lift = -1}};

typedef struct {
  const TGRun   *run;
  TGScheme      *scheme;
  const TGGrid  *grid;
  TGStart        start;
  TGLevelRecord *level;

  TGDiscreteSystem discrete;
  TGNonlinear     *nonlinear;
  TGRange          owned;
  Vec              ghosted, scratch;
  Mat              exact_matrix; /* for exact corrections, which must not disturb the solver's own */
} Coarse;

/* Gives minus the residual, unscaled, and the Jacobian if there is a matrix. `site` may be NULL. */
static PetscErrorCode Assemble(Coarse *coarse, Vec y, Mat matrix, Vec rhs, TGNaNSite *site)
{
  TGScheme        *scheme = coarse->scheme;
  const PetscInt   count  = scheme->system->count;
  const TGRange    owned  = coarse->owned;
  const TGIndex    held   = PetscMax(owned.first - 1, 0);
  TGBlockBands    *bands  = NULL;
  const PetscReal *values;
  PetscReal       *residuals;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(TGLog.assemble, 0, 0, 0, 0));
  PetscCall(DMGlobalToLocal(coarse->discrete.dm, y, INSERT_VALUES, coarse->ghosted));
  if (matrix) PetscCall(TGBlockMatGetBands(matrix, &bands));
  PetscCall(VecGetArrayRead(coarse->ghosted, &values));
  PetscCall(VecGetArrayWrite(rhs, &residuals));
  for (TGIndex first = owned.first; first < owned.end; first += TG_PIECE_ROWS) {
    const TGRange piece = TGNextPiece(first, owned.end);

    TGSystemPlace(scheme, coarse->grid, piece);
    for (PetscInt j = 0; j < count; j++) {
      for (PetscInt p = 0; p < scheme->block.count + 2; p++)
        scheme->system->y[j][p] = values[(TGSystemNode(&scheme->block, p) - held) * count + j];
    }
    const TGBlockChain rows = TGSystemAssemble(scheme, piece, site);
    TGBlockChainGetRHS(&rows, residuals + (first - owned.first) * count);
    if (bands) TGBlockChainCopy(&rows, &bands->chain, (PetscInt)(first - owned.first));
  }
  PetscCall(VecRestoreArrayWrite(rhs, &residuals));
  PetscCall(VecRestoreArrayRead(coarse->ghosted, &values));
  if (matrix) PetscCall(TGBlockMatAssemble(matrix));
  PetscCall(PetscLogEventEnd(TGLog.assemble, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateMatrix(const Coarse *coarse, Mat *matrix)
{
  return TGBlockMatCreate(coarse->run->comm, TG_CENTER_EXCESS, coarse->scheme->system->count,
                          (PetscInt)(coarse->owned.end - coarse->owned.first), coarse->grid->rule.kernel, matrix);
}

static PetscErrorCode Residual_System(void *data, Vec y, Vec residual)
{
  Coarse       *coarse = data;
  TGBlockBands *bands;

  PetscFunctionBegin;
  PetscCall(Assemble(coarse, y, NULL, residual, NULL));
  PetscCall(TGBlockMatGetBands(coarse->discrete.jacobian, &bands));
  if (bands->scale) PetscCall(VecPointwiseMult(residual, residual, bands->scale));
  PetscCall(VecScale(residual, -1));
  TGSchemeReportProgress(coarse->run, coarse->scheme, coarse->grid->n, -1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Jacobian_System(void *data, Vec y)
{
  Coarse *coarse = data;

  return Assemble(coarse, y, coarse->discrete.jacobian, coarse->scratch, NULL);
}

static PetscErrorCode SetPC_System(void *data, PC pc, const TGLinearChoice *choice)
{
  const Coarse *coarse = data;

  return TGSetPreconditioner(pc, choice, coarse->grid, 1, coarse->discrete.jacobian);
}

static PetscErrorCode Correct_System(void *data, Vec y, Vec correction, PetscBool *singular)
{
  Coarse *coarse = data;

  PetscFunctionBegin;
  if (!coarse->exact_matrix) PetscCall(CreateMatrix(coarse, &coarse->exact_matrix));
  PetscCall(Assemble(coarse, y, coarse->exact_matrix, correction, NULL));
  PetscCall(VecScale(correction, -1));
  PetscCall(TGBlockMatSolve(coarse->exact_matrix, correction, correction, singular));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CopyEntries_System(void *data, const TGLinearChoice *choice, Mat entries)
{
  return TGBlockMatCopyEntries(((Coarse *)data)->discrete.jacobian, choice->needs_symmetry, entries);
}

/* As for one equation, each row is divided by its size at the start, unless that would spoil the PC. */
static PetscErrorCode Scale_System(void *data, Vec y, PetscBool *defined)
{
  Coarse               *coarse = data;
  const TGLinearChoice *choice = &TGNonlinearChoiceOf(coarse->nonlinear)->linear;
  const PetscInt        count  = coarse->scheme->system->count;
  TGNaNSite             site   = {0};
  TGBlockBands         *bands;
  PetscReal            *scale;

  PetscFunctionBegin;
  PetscCall(Assemble(coarse, y, coarse->discrete.jacobian, coarse->scratch, &site));
  PetscCall(TGFailOnNaN(coarse->run, site, coarse->level));
  *defined = TGFailed(coarse->run) ? PETSC_FALSE : PETSC_TRUE;
  if (choice->needs_symmetry || choice->is_multigrid) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGBlockMatGetBands(coarse->discrete.jacobian, &bands));
  if (!bands->scale) PetscCall(VecDuplicate(y, &bands->scale));
  PetscCall(VecGetArrayWrite(bands->scale, &scale));
  for (PetscInt row = 0; row < bands->chain.rows * count; row++) {
    PetscReal size = 0;

    for (PetscInt k = 0; k < count; k++) size += fabs(TGBlockDiagonal(bands, row % count * count + k, row / count));
    scale[row] = isfinite(1 / size) ? 1 / size : 1;
  }
  PetscCall(VecRestoreArrayWrite(bands->scale, &scale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Admits_System(void *data, Vec iterate, Vec trial, PetscBool *admissible)
{
  const Coarse    *coarse = data;
  const PetscReal *from, *to;
  TGNaNSite        site = {0};

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(iterate, &from));
  PetscCall(VecGetArrayRead(trial, &to));
  PetscCall(TGSystemFindPole(coarse->scheme, coarse->grid, coarse->owned, from, to, &site));
  PetscCall(VecRestoreArrayRead(trial, &to));
  PetscCall(VecRestoreArrayRead(iterate, &from));
  *admissible = site.found ? PETSC_FALSE : PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An end without a given value takes the other's, or else 0. */
static PetscReal EndValue(const TGSecondOrder *form, TGEnd end, PetscInt j)
{
  const TGSecondOrderEnd own = form->ends[end][j], other = form->ends[end == TG_END_LEFT][j];

  if (own.is_value) return own.value;
  return other.is_value ? other.value : 0;
}

/* Sets y at the block's nodes. A function that is not given is the line between its end values. */
static void StartOnBlock(TGStart start, TGScheme *scheme)
{
  const TGSystemScheme *system = scheme->system;
  const TGBlock        *block  = &scheme->block;
  const TGModel        *model  = scheme->model;
  const TGPoints        points = {block->count + 2, block->x, block->left, block->right, model->eps, PETSC_FALSE};
  PetscReal            *columns[TG_MAX_FUNCTIONS * TG_MAX_ORDER] = {NULL};

  for (PetscInt j = 0; j < system->count; j++) {
    const PetscReal first = EndValue(system->form, TG_END_LEFT, j), last = EndValue(system->form, TG_END_RIGHT, j);

    for (PetscInt p = 0; p < points.count; p++)
      system->y[j][p] =
          start.lift + (start.flat ? 0 : first + (last - first) * (block->left[p] / (model->b - model->a)));
    if (start.given && j < start.given->count && TGFunctionColumns(start.given, j))
      columns[start.given->first_column[j]] = system->y[j];
  }
  if (start.given && !scheme->error) scheme->error = start.given->ops->evaluate(start.given, &points, columns);
}

static PetscErrorCode SetStart_System(void *data, PetscInt which, Vec y)
{
  const Coarse         *coarse = data;
  const TGSystemScheme *system = coarse->scheme->system;
  const TGRange         owned  = coarse->owned;
  PetscReal            *values;

  PetscFunctionBegin;
  PetscCall(VecGetArrayWrite(y, &values));
  for (TGIndex first = owned.first; first < owned.end; first += TG_TILE_SIZE) {
    TGSchemePlaceNext(coarse->scheme, coarse->grid, first, owned.end);
    StartOnBlock(which >= 0 ? fallback_starts[which] : coarse->start, coarse->scheme);
    for (PetscInt p = 0; p < coarse->scheme->block.count; p++) {
      const TGSecondOrderEnd *ends   = system->form->ends[first + p == 0 ? TG_END_LEFT : TG_END_RIGHT];
      const bool              is_end = first + p == 0 || first + p == coarse->grid->n;

      for (PetscInt j = 0; j < system->count; j++)
        values[(first + p - owned.first) * system->count + j] =
            is_end && ends[j].is_value ? ends[j].value : system->y[j][p + 1];
    }
  }
  PetscCall(VecRestoreArrayWrite(y, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The parameter is the factor by which reaction layers widen. */
static PetscErrorCode SetHomotopy_System(void *data, PetscReal widening)
{
  ((Coarse *)data)->scheme->system->viscosity = widening * widening;
  return PETSC_SUCCESS;
}

/* No solution passes through a pole between two nodes. */
static PetscErrorCode CheckPoles(const Coarse *coarse)
{
  const PetscInt   count = coarse->scheme->system->count;
  const TGRange    faces = {coarse->owned.first, PetscMin(coarse->owned.end, coarse->grid->n)};
  const PetscReal *values;
  TGNaNSite        site = {0};

  PetscFunctionBegin;
  PetscCall(DMGlobalToLocal(coarse->discrete.dm, coarse->discrete.x, INSERT_VALUES, coarse->ghosted));
  PetscCall(VecGetArrayRead(coarse->ghosted, &values));
  const PetscReal *own = values + (faces.first > 0 ? count : 0);
  PetscCall(TGSystemFindPole(coarse->scheme, coarse->grid, faces, own, own + count, &site));
  PetscCall(VecRestoreArrayRead(coarse->ghosted, &values));
  PetscCall(TGFailOnPole(coarse->run, site));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(Coarse *coarse, TGField *fields)
{
  static const TGSystemOps ops      = {.residual     = Residual_System,
                                       .jacobian     = Jacobian_System,
                                       .set_pc       = SetPC_System,
                                       .correct      = Correct_System,
                                       .copy_entries = CopyEntries_System,
                                       .scale        = Scale_System,
                                       .admits       = Admits_System,
                                       .set_start    = SetStart_System,
                                       .set_homotopy = SetHomotopy_System};
  const TGRun             *run      = coarse->run;
  const PetscInt           count    = coarse->scheme->system->count;
  const TGRecovery         recovery = {coarse->start.given ? 0 : PETSC_STATIC_ARRAY_LENGTH(fallbacks), fallbacks,
                               "the layers' relative width", 1};
  TGDiscreteSystem        *discrete = &coarse->discrete;
  TGNonlinearResult        result;
  PetscInt                 first, end;
  const PetscReal         *y;

  PetscFunctionBegin;
  *discrete =
      (TGDiscreteSystem){.ops = &ops, .data = coarse, .limits = {TG_COARSE_ITERATIONS, TG_LEAST_DAMPING, PETSC_FALSE}};
  PetscCall(TGNonlinearCreate(run->comm, run->prefix, &coarse->nonlinear));
  PetscCall(DMDACreate1d(run->comm, DM_BOUNDARY_NONE, (PetscInt)coarse->grid->n + 1, count, 1, NULL, &discrete->dm));
  PetscCall(DMSetUp(discrete->dm));
  PetscCall(DMCreateGlobalVector(discrete->dm, &discrete->x));
  PetscCall(DMCreateLocalVector(discrete->dm, &coarse->ghosted));
  PetscCall(VecDuplicate(discrete->x, &coarse->scratch));
  PetscCall(VecGetOwnershipRange(discrete->x, &first, &end));
  coarse->owned = (TGRange){first / count, end / count};
  PetscCall(CreateMatrix(coarse, &discrete->jacobian));
  PetscCall(TGNonlinearSolveOrRecover(coarse->nonlinear, discrete, &recovery, run, coarse->level, &result));
  if (!TGFailed(run)) PetscCall(CheckPoles(coarse));
  if (TGFailed(run)) PetscCall(SetStart_System(coarse, TG_START_USUAL, discrete->x));
  else PetscCall(TGWarnIfUnsolved(run, coarse->grid->n, discrete->x, result.solver_error));
  PetscCall(VecGetArrayRead(discrete->x, &y));
  for (TGField *field = fields; field; field = field->next) {
    for (TGIndex node = coarse->owned.first; node < coarse->owned.end; node++)
      *TGFieldCorrections(field, node) = y[(node - coarse->owned.first) * count + field->function];
  }
  PetscCall(VecRestoreArrayRead(discrete->x, &y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSystemSolveCoarse(const TGRun *run, TGStart start, TGLevelRecord *level, TGField *fields, TGRange *set)
{
  Coarse coarse = {.run = run, .scheme = fields->scheme, .grid = &fields->grid, .start = start, .level = level};

  PetscFunctionBegin;
  const PetscErrorCode error       = Solve(&coarse, fields);
  *set                             = coarse.owned;
  coarse.scheme->system->viscosity = 1;
  PetscCall(TGNonlinearDestroy(&coarse.nonlinear));
  PetscCall(MatDestroy(&coarse.discrete.jacobian));
  PetscCall(MatDestroy(&coarse.exact_matrix));
  PetscCall(VecDestroy(&coarse.discrete.x));
  PetscCall(VecDestroy(&coarse.ghosted));
  PetscCall(VecDestroy(&coarse.scratch));
  PetscCall(DMDestroy(&coarse.discrete.dm));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
