#include "methods/twogrid/coarse/coarse.h"

#include <math.h>

#include "methods/twogrid/coarse/system.h"
#include "methods/twogrid/scheme/poles.h"
#include "methods/twogrid/systems/coarse.h"
#include "tridiagonal/matrix.h"

/* Newton's method solves a linear problem in one iteration, and sees that it has in the second, unless it is nearly
 * singular. */
enum { LINEAR_ITERATIONS = 2 };
/* Relative to the solution: how near one exact step comes to that of a linear problem, at the least. */
static const PetscReal linear_miss = 1e-6;

/* The scheme's own error is about max |u| / n^2, and may be this part of that on a mesh that suits the solution well;
   but it is never below round-off. A solver that leaves more has spoiled it. */
static const PetscReal best_error_constant = 1e-3, round_off = 200 * PETSC_MACHINE_EPSILON;

static PetscErrorCode IsOneStepFromStart(TGCoarseSystem *system, PetscBool *is_linear)
{
  const TGDiscreteSystem *discrete = &system->discrete;
  PetscReal               miss, size;
  PetscBool               singular;
  Vec                     y;

  PetscFunctionBegin;
  PetscCall(VecDuplicate(discrete->x, &y));
  PetscCall(discrete->ops->set_start(system, TG_START_USUAL, y));
  PetscCall(discrete->ops->correct(system, y, system->scratch, &singular));
  PetscCall(VecAXPBYPCZ(y, -1, -1, 1, system->scratch, discrete->x));
  PetscCall(VecNorm(y, NORM_2, &miss));
  PetscCall(VecNorm(discrete->x, NORM_2, &size));
  PetscCall(VecDestroy(&y));
  *is_linear = !singular && miss <= linear_miss * size ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A solution is stable just if its Jacobian's inverse is positive. A linear problem has no other solution to offer. */
static PetscErrorCode WarnIfUnstable(TGCoarseSystem *system, const TGNonlinear *nonlinear, TGNonlinearResult result)
{
  const bool is_plain  = TGNonlinearIsPlain(nonlinear);
  PetscBool  is_linear = is_plain && result.iterations <= LINEAR_ITERATIONS ? PETSC_TRUE : PETSC_FALSE, singular;
  Mat        jacobian  = system->discrete.jacobian;
  PetscReal  least     = 0;
  TGBands   *bands;

  PetscFunctionBegin;
  /* Another solver may not have made a Jacobian since the start. */
  if (!is_plain) PetscCall(system->discrete.ops->jacobian(system, system->discrete.x));
  PetscCall(TGMatGetBands(jacobian, &bands));
  for (PetscInt i = 0; i < bands->chain.rows; i++) least = PetscMin(least, bands->chain.center[i]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &least, 1, MPIU_REAL, MPI_MIN, system->run->comm));
  if (least < 0) PetscCall(VecDuplicate(system->discrete.x, &system->scratch));
  if (least < 0 && !is_linear) PetscCall(IsOneStepFromStart(system, &is_linear));
  if (least == 0 || is_linear) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecSet(system->scratch, 1));
  PetscCall(TGMatSolve(jacobian, system->scratch, system->scratch, &singular));
  if (!singular) PetscCall(VecMin(system->scratch, NULL, &least));
  if (least < 0)
    TGWarn(system->run->record,
           "the solution found is an unstable steady state, so there may be others; choose one with -guess");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGWarnIfUnsolved(const TGRun *run, TGIndex intervals, Vec solution, PetscReal solver_error)
{
  const PetscReal n = (PetscReal)intervals;
  PetscReal       size;

  PetscFunctionBegin;
  if (isnan(solver_error)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecNorm(solution, NORM_INFINITY, &size));
  if (solver_error > size * fmax(best_error_constant / (n * n), round_off))
    TGWarn(run->record,
           "the SNES left an error of %.2g (solver_error) on n = %" PetscInt64_FMT
           ", which spoils that level's accuracy; try the default -snes_ and -newton_ options",
           solver_error, intervals);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveSystem(TGCoarseSystem *system, TGNonlinear **nonlinear, TGField *field)
{
  const TGRun      *run = system->run;
  TGNonlinearResult result;
  const PetscReal  *y;

  PetscFunctionBegin;
  PetscCall(TGNonlinearCreate(run->comm, run->prefix, nonlinear));
  PetscCall(TGCoarseSystemSetUp(system, TGNonlinearChoiceOf(*nonlinear)));
  PetscCall(TGNonlinearSolveOrRecover(*nonlinear, &system->discrete, &system->recovery, run, system->level, &result));
  if (TGFailed(run)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!system->start.given) PetscCall(WarnIfUnstable(system, *nonlinear, result));
  PetscCall(TGWarnIfUnsolved(run, system->grid->n, system->discrete.x, result.solver_error));
  PetscCall(VecGetArrayRead(system->discrete.x, &y));
  PetscCall(PetscArraycpy(TGFieldCorrections(field, system->owned.first), y, system->owned.end - system->owned.first));
  PetscCall(VecRestoreArrayRead(system->discrete.x, &y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A DMDA cannot have more ranks than nodes, and a small level is solved sooner by few. */
PetscErrorCode TGCoarseSolve(const TGRun *run, TGScheme *scheme, const TGGrid *grid, TGStart start,
                             TGLevelRecord *level, TGField **field)
{
  TGRun          part      = *run;
  TGCoarseSystem system    = {.run = &part, .scheme = scheme, .grid = grid, .start = start, .level = level};
  TGNonlinear   *nonlinear = NULL;
  PetscErrorCode error     = PETSC_SUCCESS;

  PetscFunctionBegin;
  PetscCall(TGFieldCreate(run->comm, scheme, grid, field));
  PetscCall(TGFieldAllocate(*field));
  PetscCall(TGFirstRanks(
      run->comm, (PetscMPIInt)PetscClipInterval((grid->n + 1) / TG_LEAST_SHARE, 1, PETSC_MPI_INT_MAX), &part.comm));
  if (part.comm != MPI_COMM_NULL)
    error = scheme->system ? TGSystemSolveCoarse(&part, start, level, *field, &system.owned)
                           : SolveSystem(&system, &nonlinear, *field);
  PetscCall(TGNonlinearDestroy(&nonlinear));
  if (!scheme->system) PetscCall(TGCoarseSystemReset(&system));
  PetscCall(TGFirstRanksFree(run->comm, &part.comm));
  PetscCall(TGAgreeOnError(run->comm, error));
  PetscCallMPI(MPI_Bcast(run->record, sizeof(TGRecord), MPI_BYTE, 0, run->comm));
  if (TGFailed(run)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGFieldShare(*field, system.owned));
  if (scheme->system) PetscFunctionReturn(PETSC_SUCCESS); /* it has looked for poles */
  const TGRange faces = {(*field)->owned.first, PetscMin((*field)->owned.end, grid->n)};
  TGNaNSite     pole  = {0};
  TGSchemeFindPoleInSolution(scheme, grid, faces, TGFieldCorrections(*field, faces.first), &pole);
  PetscCall(TGFailOnPole(run, pole));
  PetscFunctionReturn(PETSC_SUCCESS);
}
