#include "methods/twogrid/coarse/coarse.h"

#include <math.h>

#include "methods/twogrid/coarse/newton.h"
#include "methods/twogrid/scheme/poles.h"
#include "tridiagonal/matrix.h"

enum { MAX_CONTINUATION_STEPS = 200, CONTINUATION_ITERATIONS = 30 };

/* Steps of continuation, in ln eps. */
static const PetscReal longest_step = 1.5, shortest_step = 1e-3;

static PetscErrorCode AttemptFrom(TGNewton *newton, TGStart start, TGLevelRecord *level)
{
  PetscFunctionBegin;
  PetscCall(TGNewtonSetStart(newton, start));
  PetscCall(TGNewtonAttempt(newton, level));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Raises eps until diffusion rules and Newton's method converges. Only the diffusion term's eps changes: the data keep
   the one that the mesh was made for. */
static PetscErrorCode FindEasierEps(TGNewton *newton, TGStart start, TGLevelRecord *level)
{
  TGScheme *scheme = newton->scheme;
  PetscReal factor = 2;

  PetscFunctionBegin;
  start.reduced = PETSC_FALSE;
  for (int attempt = 0; attempt < 16 && TGFailed(newton->run); attempt++) {
    scheme->eps *= factor;
    factor = fmin(factor * 2, 16);
    PetscCall(AttemptFrom(newton, start, level));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From a solution at the scheme's eps, goes down to the equation's, or as far as it can. */
static PetscErrorCode LowerEps(TGNewton *newton, TGLevelRecord *level, PetscReal *reached)
{
  TGScheme       *scheme = newton->scheme;
  const PetscReal target = scheme->equation->eps;
  PetscReal       step   = longest_step / 2;
  Vec             last;

  PetscFunctionBegin;
  *reached = scheme->eps;
  PetscCall(VecDuplicate(newton->y, &last));
  PetscCall(VecCopy(newton->y, last));
  for (int attempt = 0; attempt < MAX_CONTINUATION_STEPS && target < *reached && shortest_step < step; attempt++) {
    scheme->eps = fmax(target, *reached * exp(-step));
    PetscCall(TGNewtonAttempt(newton, level));
    if (TGFailed(newton->run)) {
      step = log(*reached / scheme->eps) / 2;
      PetscCall(VecCopy(last, newton->y));
    } else {
      step     = fmin(step * 1.5, longest_step);
      *reached = scheme->eps;
      PetscCall(VecCopy(newton->y, last));
    }
  }
  PetscCall(VecDestroy(&last));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `reached` is the least eps that was solved, or infinite. */
static PetscErrorCode ContinueInEps(TGNewton *newton, TGStart start, TGLevelRecord *level, PetscReal *reached)
{
  TGScheme *scheme = newton->scheme;

  PetscFunctionBegin;
  *reached = INFINITY;
  PetscCall(SNESSetTolerances(newton->snes, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT, CONTINUATION_ITERATIONS,
                              PETSC_CURRENT));
  PetscCall(FindEasierEps(newton, start, level));
  const PetscReal easier = scheme->eps;
  if (!TGFailed(newton->run)) PetscCall(LowerEps(newton, level, reached));
  scheme->eps = scheme->equation->eps;
  if (*reached == scheme->eps)
    TGWarn(
        newton->run->record,
        "Newton's method failed from its start, so tg used continuation in eps, from %.3g; if the problem has several "
        "solutions, check that this is the one you want",
        easier);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A start that tg did not mean to use may lead to another branch, so the user is told. */
static PetscErrorCode TryOtherStart(TGNewton *newton, TGStart start, const char name[], TGLevelRecord *level)
{
  PetscFunctionBegin;
  if (!TGFailed(newton->run)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(AttemptFrom(newton, start, level));
  if (!TGFailed(newton->run))
    TGWarn(newton->run->record,
           "Newton's method failed from its usual start, so tg started from %s; if the problem has several solutions, "
           "choose one with -guess",
           name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A solution is stable just if its Jacobian's inverse is positive. A linear problem, which has no other solution,
   takes two iterations at most. */
static PetscErrorCode WarnIfUnstable(TGNewton *newton)
{
  TGBands  *bands;
  PetscInt  iterations;
  PetscReal least = 0;
  PetscBool singular;

  PetscFunctionBegin;
  PetscCall(SNESGetIterationNumber(newton->snes, &iterations));
  PetscCall(TGMatGetBands(newton->matrix, &bands));
  for (PetscInt i = 0; i < bands->chain.rows; i++) least = PetscMin(least, bands->chain.center[i]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &least, 1, MPIU_REAL, MPI_MIN, newton->run->comm));
  if (least == 0 || iterations <= 2) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecSet(newton->correction, 1));
  PetscCall(TGMatSolve(newton->matrix, newton->correction, newton->correction, &singular));
  if (!singular) PetscCall(VecMin(newton->correction, NULL, &least));
  if (least < 0)
    TGWarn(newton->run->record,
           "the solution found is an unstable steady state, so there may be others; choose one with -guess");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Recover(TGNewton *newton, TGStart start, TGLevelRecord *level)
{
  TGRecord           *record    = newton->run->record;
  const TGReason      reason    = record->summary.reason;
  const TGLevelRecord first     = *level;
  const bool          own_start = !start.given;
  const char advice[] = "The problem may have no solution; if it has one, try a -guess near it, or a larger -N";
  char       message[TG_MESSAGE_SIZE];
  PetscReal  reached = INFINITY;

  PetscFunctionBegin;
  PetscCall(PetscStrncpy(message, record->message, sizeof message));
  if (own_start) {
    PetscCall(AttemptFrom(newton, (TGStart){.reduced = PETSC_FALSE}, level));
    PetscCall(TryOtherStart(newton, (TGStart){.flat = PETSC_TRUE, .reduced = PETSC_TRUE}, "u = 0", level));
  }
  if (!TGFailed(newton->run)) PetscFunctionReturn(PETSC_SUCCESS);
  if (record->summary.reason != TG_DIVERGED_NAN) PetscCall(ContinueInEps(newton, start, level, &reached));
  if (reached == newton->scheme->eps) PetscFunctionReturn(PETSC_SUCCESS);
  TGFail(record, reason, "%s", message);
  /* f is often undefined just at 0. */
  if (own_start && !isfinite(reached)) {
    PetscCall(TryOtherStart(newton, (TGStart){.lift = 1, .reduced = PETSC_TRUE}, "that plus 1", level));
    PetscCall(TryOtherStart(newton, (TGStart){.lift = -1, .reduced = PETSC_TRUE}, "that minus 1", level));
  }
  if (!TGFailed(newton->run)) PetscFunctionReturn(PETSC_SUCCESS);

  TGLevelSetReason(level, first.reason);
  if (reason == TG_DIVERGED_NAN) TGFail(record, reason, "%s", message);
  else if (isfinite(reached))
    TGFail(record, reason, "%s, and continuation got no lower than eps = %.4g. %s", message, reached, advice);
  else TGFail(record, reason, "%s, and continuation in eps failed too. %s", message, advice);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(TGNewton *newton, const TGRun *run, TGStart start, TGLevelRecord *level, TGField *field)
{
  const PetscReal *y;
  PetscReal        size;

  PetscFunctionBegin;
  PetscCall(TGNewtonSetUp(newton, run, field->scheme, &field->grid));
  if (!field->grid.rule.cells) PetscCall(TGSetCoordinates(newton->dm, field->scheme, &field->grid));
  PetscCall(AttemptFrom(newton, start, level));
  if (TGFailed(run) && newton->can_recover && !start.only) PetscCall(Recover(newton, start, level));
  else if (run->record->summary.reason == TG_DIVERGED_NEWTON)
    TGFail(run->record, TG_DIVERGED_NEWTON, "%s; try %sa -guess", run->record->message,
           newton->is_default ? "" : "the default -snes_ and -newton_ options, or ");
  if (TGFailed(run)) PetscFunctionReturn(PETSC_SUCCESS);

  if (!start.given && newton->is_default) PetscCall(WarnIfUnstable(newton));
  PetscCall(VecGetArrayRead(newton->y, &y));
  PetscCall(PetscArraycpy(TGFieldCorrections(field, newton->owned.first), y, newton->owned.end - newton->owned.first));
  PetscCall(VecRestoreArrayRead(newton->y, &y));
  PetscCall(VecNorm(newton->y, NORM_INFINITY, &size));
  /* The scheme's own error is about size / n^2, and far less on a mesh that suits the solution well. */
  const PetscReal n = (PetscReal)field->grid.n;
  if (level->summary.solver_error > size * fmax(1e-3 / (n * n), 200 * PETSC_MACHINE_EPSILON))
    TGWarn(run->record,
           "the SNES left an error of %.2g (solver_error) on n = %" PetscInt64_FMT
           ", which spoils that level's accuracy; "
           "try the default -snes_ and -newton_ options",
           level->summary.solver_error, field->grid.n);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A DMDA cannot have more ranks than nodes, and a small level is solved sooner by few. */
PetscErrorCode TGCoarseSolve(const TGRun *run, TGScheme *scheme, const TGGrid *grid, TGStart start,
                             TGLevelRecord *level, TGField **field)
{
  TGRun          part   = *run;
  TGNewton       newton = {0};
  PetscErrorCode error  = PETSC_SUCCESS;

  PetscFunctionBegin;
  PetscCall(TGFieldCreate(run->comm, scheme, grid, field));
  PetscCall(TGFieldAllocate(*field));
  PetscCall(TGFirstRanks(
      run->comm, (PetscMPIInt)PetscClipInterval((grid->n + 1) / TG_LEAST_SHARE, 1, PETSC_MPI_INT_MAX), &part.comm));
  if (part.comm != MPI_COMM_NULL) error = Solve(&newton, &part, start, level, *field);
  scheme->eps = scheme->equation->eps;
  PetscCall(TGNewtonReset(&newton));
  PetscCall(TGFirstRanksFree(run->comm, &part.comm));
  PetscCall(TGAgreeOnError(run->comm, error));
  PetscCallMPI(MPI_Bcast(run->record, sizeof(TGRecord), MPI_BYTE, 0, run->comm));
  if (TGFailed(run)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGFieldShare(*field, newton.owned));
  const TGRange faces = {(*field)->owned.first, PetscMin((*field)->owned.end, grid->n)};
  TGNaNSite     pole  = {0};
  TGSchemeFindPoleInSolution(scheme, grid, faces, TGFieldCorrections(*field, faces.first), &pole);
  PetscCall(TGFailOnPole(run, pole));
  PetscFunctionReturn(PETSC_SUCCESS);
}
