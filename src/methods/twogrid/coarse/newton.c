#include "methods/twogrid/coarse/newton.h"

#include <math.h>
#include <petscdmda.h>

#include "methods/twogrid/coarse/stopping.h"
#include "methods/twogrid/scheme/poles.h"
#include "methods/twogrid/step/linear.h"
#include "nonlinear/linesearch.h"

enum { MAX_ITERATIONS = 200, PREFIX_SIZE = 256 };

PetscErrorCode TGCreateDMDA(MPI_Comm comm, const TGGrid *grid, DM *dm)
{
  PetscFunctionBegin;
  PetscCall(DMDACreate1d(comm, DM_BOUNDARY_NONE, (PetscInt)grid->n + 1, 1, 1, NULL, dm));
  PetscCall(DMSetUp(*dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSetCoordinates(DM dm, TGScheme *scheme, const TGGrid *grid)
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

PetscErrorCode TGNewtonAssemble(TGNewton *newton, Vec y, Mat matrix, Vec rhs, TGNaNSite *site)
{
  const TGCondition *ends  = newton->scheme->equation->ends;
  const TGRange      owned = newton->owned;
  const TGIndex      first = PetscMax(owned.first - 1, 0), n = newton->grid->n;
  TGChain            rows = {0};
  TGBands           *bands;
  const PetscReal   *values;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(TGLog.assemble, 0, 0, 0, 0));
  if (newton->ghosted) PetscCall(DMGlobalToLocal(newton->dm, y, INSERT_VALUES, newton->ghosted));
  if (matrix) {
    PetscCall(TGMatGetBands(matrix, &bands));
    rows = bands->chain;
  }
  PetscCall(VecGetArrayRead(newton->ghosted ? newton->ghosted : y, &values));
  PetscCall(VecGetArrayWrite(rhs, &rows.rhs));
  TGSchemeAssembleRange(newton->scheme, newton->grid, owned, newton->assembled, first, values, rows, site);
  newton->assembled = PETSC_TRUE;
  if (owned.first == 0 && !ends[TG_END_LEFT].evaluate) rows.rhs[0] = ends[TG_END_LEFT].value - values[0];
  if (owned.end > n && !ends[TG_END_RIGHT].evaluate)
    rows.rhs[n - owned.first] = ends[TG_END_RIGHT].value - values[n - first];
  PetscCall(VecRestoreArrayWrite(rhs, &rows.rhs));
  PetscCall(VecRestoreArrayRead(newton->ghosted ? newton->ghosted : y, &values));
  if (matrix) PetscCall(TGMatAssemble(matrix));
  PetscCall(PetscLogFlops(TG_SCHEME_FLOPS * (double)(owned.end - owned.first)));
  PetscCall(PetscLogEventEnd(TGLog.assemble, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes the residual undefined at a trial that lies across a pole from the iterate, so that the search steps back. */
static PetscErrorCode FenceOffPoles(TGNewton *newton, Vec trial, Vec residual)
{
  const TGRange    owned  = newton->owned;
  TGScheme        *scheme = newton->scheme;
  const PetscReal *from, *to;
  PetscReal       *values;
  TGNaNSite        site = {0};

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(newton->y, &from));
  PetscCall(VecGetArrayRead(trial, &to));
  for (TGIndex first = owned.first; first < owned.end; first += TG_TILE_SIZE) {
    if (owned.end - owned.first > TG_TILE_SIZE) TGSchemePlaceNext(scheme, newton->grid, first, owned.end);
    TGSchemeFindPole(scheme, from + (first - owned.first), to + (first - owned.first), &site);
  }
  PetscCall(VecRestoreArrayRead(trial, &to));
  PetscCall(VecRestoreArrayRead(newton->y, &from));
  PetscCall(VecGetArray(residual, &values));
  if (site.found) values[0] = NAN;
  PetscCall(VecRestoreArray(residual, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormFunction(SNES snes, Vec y, Vec residual, void *context)
{
  TGNewton *newton = context;
  TGBands  *bands;
  PetscInt  size;

  PetscFunctionBegin;
  PetscCall(VecGetSize(y, &size));
  TGCheckInput(size == newton->grid->n + 1, PetscObjectComm((PetscObject)snes),
               "-snes_type: this solver asks for a mesh other than the level's, and tg chooses its meshes itself");
  PetscCall(TGNewtonAssemble(newton, y, NULL, residual, NULL));
  PetscCall(TGMatGetBands(newton->matrix, &bands));
  PetscCall(VecPointwiseMult(residual, residual, bands->scale));
  PetscCall(VecScale(residual, -1));
  if (newton->is_default && y != newton->y) PetscCall(FenceOffPoles(newton, y, residual));
  TGSchemeReportProgress(newton->run, newton->scheme, newton->grid->n, -1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormJacobian(SNES snes, Vec y, Mat jacobian, Mat preconditioner, void *context)
{
  TGNewton *newton = context;

  PetscFunctionBegin;
  (void)snes;
  PetscCall(TGNewtonAssemble(newton, y, newton->matrix, newton->correction, NULL));
  if (preconditioner != newton->matrix) PetscCall(TGMatCopyEntries(newton->matrix, preconditioner));
  if (jacobian != preconditioner) {
    PetscCall(MatAssemblyBegin(jacobian, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(jacobian, MAT_FINAL_ASSEMBLY));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Scales each row by its size at the start, so that a residual is in the units of u, in a layer as outside it. */
static PetscErrorCode ScaleRows(TGNewton *newton, TGLevelRecord *level)
{
  TGNaNSite  site = {0};
  TGBands   *bands;
  PetscReal *scale;

  PetscFunctionBegin;
  PetscCall(TGNewtonAssemble(newton, newton->y, newton->matrix, newton->correction, &site));
  PetscCall(TGFailOnNaN(newton->run, site, level));
  PetscCall(TGMatGetBands(newton->matrix, &bands));
  if (!bands->scale) PetscCall(VecDuplicate(newton->y, &bands->scale));
  PetscCall(VecGetArrayWrite(bands->scale, &scale));
  for (PetscInt i = 0; i < bands->chain.rows; i++) {
    const PetscReal size = fabs(bands->chain.center[i]) + fabs(bands->chain.below[i]) +
                           fabs(i ? bands->chain.above[i - 1] : bands->incoming.above);

    scale[i] = isfinite(1 / size) ? 1 / size : 1;
  }
  PetscCall(VecRestoreArrayWrite(bands->scale, &scale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode InnerPrefix(const char prefix[], char inner[PREFIX_SIZE])
{
  return PetscSNPrintf(inner, PREFIX_SIZE, "%snewton_", prefix ? prefix : "");
}

typedef struct {
  TGLinearChoice linear;
  PetscBool      newton, line_search; /* it is Newton's method; and the kind with a line search */
  PetscBool      changed, needs_entries;
} Choice;

static PetscErrorCode GetChoice(MPI_Comm comm, const char prefix[], Choice *choice)
{
  /* These want a Jacobian that they can write to; and those after them change what is solved, or when to stop. */
  const char *const options[] = {"-snes_fd",
                                 "-snes_fd_color",
                                 "-snes_test_jacobian",
                                 "-snes_mf",
                                 "-snes_mf_operator",
                                 "-npc_snes_type",
                                 "-snes_lag_jacobian",
                                 "-snes_lag_preconditioner",
                                 "-snes_convergence_test",
                                 "-snes_norm_schedule",
                                 "-snes_rtol",
                                 "-snes_atol",
                                 "-snes_stol",
                                 "-snes_max_it",
                                 "-snes_max_funcs",
                                 "-snes_linesearch_damping"};
  enum { NEEDING_ENTRIES = 6 };
  char inner[PREFIX_SIZE], type[TG_NAME_SIZE], search[TG_NAME_SIZE];

  PetscFunctionBegin;
  PetscCall(InnerPrefix(prefix, inner));
  PetscCall(TGLinearGetChoice(comm, inner, &choice->linear));
  PetscCall(TGGetTypeOption(comm, prefix, "-snes_type", SNESList, type));
  PetscCall(TGGetTypeOption(comm, prefix, "-snes_linesearch_type", SNESLineSearchList, search));
  choice->line_search = !type[0] || strcmp(type, SNESNEWTONLS) == 0 ? PETSC_TRUE : PETSC_FALSE;
  choice->newton      = choice->line_search || strcmp(type, SNESNEWTONTR) == 0 ? PETSC_TRUE : PETSC_FALSE;
  choice->changed =
      !choice->line_search || (search[0] && strcmp(search, TG_LINESEARCH_NATURAL) != 0) ? PETSC_TRUE : PETSC_FALSE;
  choice->needs_entries =
      choice->linear.needs_entries || (!choice->newton && strcmp(type, SNESKSPONLY) != 0) ? PETSC_TRUE : PETSC_FALSE;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(options); i++) {
    PetscBool given;

    PetscCall(PetscOptionsHasName(NULL, prefix, options[i], &given));
    if (given) choice->changed = PETSC_TRUE;
    if (given && i < NEEDING_ENTRIES) choice->needs_entries = PETSC_TRUE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGNewtonCheckOptions(MPI_Comm comm, const char prefix[], PetscBool *needs_entries)
{
  Choice choice;

  PetscFunctionBegin;
  PetscCall(GetChoice(comm, prefix, &choice));
  *needs_entries = choice.needs_entries;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSNES(TGNewton *newton, Choice choice)
{
  const TGRun   *run = newton->run;
  char           inner[PREFIX_SIZE];
  SNESLineSearch search;
  KSP            ksp;
  PetscInt       max_iterations;
  PetscBool      test_chosen;

  PetscFunctionBegin;
  PetscCall(SNESCreate(run->comm, &newton->snes));
  SNES snes = newton->snes;
  PetscCall(SNESSetOptionsPrefix(snes, run->prefix));
  PetscCall(SNESSetDM(snes, newton->dm));
  PetscCall(SNESSetFunction(snes, newton->residual, FormFunction, newton));
  Mat jacobian = newton->entries ? newton->entries : newton->matrix;
  PetscCall(SNESSetJacobian(snes, jacobian, jacobian, FormJacobian, newton));
  if (choice.line_search) {
    PetscCall(SNESGetLineSearch(snes, &search));
    PetscCall(SNESLineSearchSetType(search, TG_LINESEARCH_NATURAL));
  }
  PetscCall(SNESSetTolerances(snes, 0, 0, TG_STEP_TOLERANCE, choice.newton ? MAX_ITERATIONS : 10000, 1000000));
  PetscCall(SNESSetDivergenceTolerance(snes, PETSC_MAX_REAL));

  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(InnerPrefix(run->prefix, inner));
  PetscCall(TGLinearSetDefaults(ksp, inner, newton->grid->rule.kernel, choice.linear));
  PetscCall(SNESSetFromOptions(snes));
  /* Only now, since some types install a test of their own. */
  PetscCall(PetscOptionsHasName(NULL, run->prefix, "-snes_convergence_test", &test_chosen));
  if (!test_chosen) PetscCall(SNESSetConvergenceTest(snes, TGTestConvergence, newton, NULL));

  PetscCall(TGLinearIsDefault(ksp, &newton->is_default));
  if (choice.changed) newton->is_default = PETSC_FALSE;
  PetscCall(SNESGetTolerances(snes, NULL, NULL, NULL, &max_iterations, NULL));
  newton->can_recover = choice.newton && choice.linear.exact && max_iterations >= 20 ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGNewtonSetUp(TGNewton *newton, const TGRun *run, TGScheme *scheme, const TGGrid *grid)
{
  PetscInt first, end;
  Choice   choice;

  PetscFunctionBegin;
  newton->run    = run;
  newton->scheme = scheme;
  newton->grid   = grid;
  PetscCall(GetChoice(run->comm, run->prefix, &choice));
  PetscCall(TGCreateDMDA(run->comm, grid, &newton->dm));
  PetscCall(DMCreateGlobalVector(newton->dm, &newton->y));
  PetscCall(VecDuplicate(newton->y, &newton->residual));
  PetscCall(VecDuplicate(newton->y, &newton->correction));
  PetscCall(VecGetOwnershipRange(newton->y, &first, &end));
  newton->owned = (TGRange){first, end};
  if (end - first <= grid->n) PetscCall(DMCreateLocalVector(newton->dm, &newton->ghosted));
  PetscCall(TGMatCreate(run->comm, end - first, grid->rule.kernel, &newton->matrix));
  if (choice.needs_entries) PetscCall(DMCreateMatrix(newton->dm, &newton->entries));
  PetscCall(CreateSNES(newton, choice));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGNewtonReset(TGNewton *newton)
{
  PetscFunctionBegin;
  PetscCall(SNESDestroy(&newton->snes));
  PetscCall(MatDestroy(&newton->matrix));
  PetscCall(MatDestroy(&newton->entries));
  PetscCall(MatDestroy(&newton->exact_matrix));
  PetscCall(VecDestroy(&newton->y));
  PetscCall(VecDestroy(&newton->residual));
  PetscCall(VecDestroy(&newton->ghosted));
  PetscCall(VecDestroy(&newton->correction));
  PetscCall(DMDestroy(&newton->dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGNewtonSetStart(TGNewton *newton, TGStart start)
{
  PetscReal *y;

  PetscFunctionBegin;
  PetscCall(VecGetArrayWrite(newton->y, &y));
  newton->assembled = PETSC_FALSE;
  TGStartOnGrid(start, newton->scheme, newton->grid, newton->owned, y);
  PetscCall(VecRestoreArrayWrite(newton->y, &y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGNewtonAttempt(TGNewton *newton, TGLevelRecord *level)
{
  SNESConvergedReason reason;
  PetscInt            iterations, linear_iterations;

  PetscFunctionBegin;
  TGForgetFailure(newton->run->record);
  PetscCall(ScaleRows(newton, level));
  if (TGFailed(newton->run)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecNorm(newton->y, NORM_2, &newton->start_norm));
  PetscCall(SNESSolve(newton->snes, NULL, newton->y));
  PetscCall(SNESGetConvergedReason(newton->snes, &reason));
  PetscCall(SNESGetIterationNumber(newton->snes, &iterations));
  PetscCall(SNESGetLinearSolveIterations(newton->snes, &linear_iterations));
  level->summary.iterations += iterations;
  level->summary.linear_iterations += linear_iterations;
  if (!newton->is_default) PetscCall(TGJudgeChosenSolver(newton, level, &reason));
  TGLevelSetReason(level, SNESConvergedReasons[reason]);
  if (reason <= 0)
    TGFail(newton->run->record, TG_DIVERGED_NEWTON,
           "the nonlinear solve on n = %" PetscInt64_FMT " ended with %s after %" PetscInt_FMT " iterations",
           newton->grid->n, SNESConvergedReasons[reason], iterations);
  PetscFunctionReturn(PETSC_SUCCESS);
}
