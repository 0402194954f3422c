#include "solver/step.h"

#include <math.h>

#include "base/memory.h"
#include "solver/linear.h"
#include "solver/stream.h"

/* Relative to the solution: a correction this large calls for a look at what a second step would add, and that much
   more calls for a warning. */
static const PetscReal large_correction = 0.1, large_remainder = 0.005;

/* That look is taken on a mesh no finer than this. */
enum { PROBE_INTERVALS = 1 << 18 };

/* Makes the owned rows, at the base or at the whole field. */
static PetscErrorCode AssembleOwned(const TGRun *run, const TGField *field, PetscBool corrected, Mat matrix,
                                    PetscReal rhs[], TGNaNSite *site)
{
  TGScheme     *scheme = field->scheme;
  const TGRange owned  = field->owned;
  TGBands      *bands;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(TGLog.assemble, 0, 0, 0, 0));
  PetscCall(TGMatGetBands(matrix, &bands));
  TGChain rows = bands->chain;
  rows.rhs     = rhs;
  for (TGIndex first = owned.first; first < owned.end; first += TG_TILE_SIZE) {
    TGSchemePlace(scheme, &field->grid, first, (PetscInt)PetscMin(TG_TILE_SIZE, owned.end - first));
    TGInterpolate(&field->base, scheme);
    for (PetscInt p = 0; corrected && p < TGBlockNodeCount(&scheme->block); p++)
      scheme->block.y[p] += *TGFieldCorrections(field, (TGIndex)scheme->block.index[p]);
    TGSchemeAssemble(scheme);
    TGSchemeCopyRows(scheme, rows, (PetscInt)(first - owned.first), site);
    if (!corrected && (first - owned.first) / TG_TILE_SIZE % 64 == 0)
      TGReportProgress(run, field->grid.n,
                       0.5 * (PetscReal)(first - owned.first) / (PetscReal)(owned.end - owned.first));
  }
  PetscCall(PetscLogFlops(TG_SCHEME_FLOPS * (double)rows.rows));
  PetscCall(PetscLogEventEnd(TGLog.assemble, 0, 0, 0, 0));
  PetscCall(TGMatAssemble(matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  Mat        matrix;
  PetscReal *rhs;
} System;

static PetscErrorCode SystemCreate(TGField *field, System *system)
{
  const PetscInt rows = (PetscInt)(field->owned.end - field->owned.first);

  PetscFunctionBegin;
  PetscCall(TGFieldAllocate(field));
  PetscCall(TGMatCreate(field->comm, rows, field->grid.rule.kernel, &system->matrix));
  PetscCall(TGAllocateReals(rows, &system->rhs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SystemDestroy(System *system)
{
  PetscFunctionBegin;
  PetscCall(MatDestroy(&system->matrix));
  PetscCall(PetscFree(system->rhs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveStored(const TGRun *run, TGField *field, TGLevelRecord *level)
{
  TGNaNSite      site  = {0};
  PetscErrorCode error = PETSC_SUCCESS;
  System         system;

  PetscFunctionBegin;
  PetscCall(SystemCreate(field, &system));
  PetscCall(AssembleOwned(run, field, PETSC_FALSE, system.matrix, system.rhs, &site));
  PetscCall(TGFailOnNaN(run, site, level));
  if (!TGFailed(run))
    error = TGLinearSolve(run, system.matrix, system.rhs, TGFieldCorrections(field, field->owned.first), level);
  PetscCall(SystemDestroy(&system));
  PetscCall(error);
  if (!TGFailed(run)) PetscCall(TGFieldShare(field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Collective. Infinite if any value is not finite. */
static PetscErrorCode GlobalSize(MPI_Comm comm, TGMaximum maximum, PetscReal *size)
{
  PetscFunctionBegin;
  *size = maximum.met_nan ? INFINITY : maximum.size;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, size, 1, MPIU_REAL, MPI_MAX, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the size of the exact correction to the base, or to the whole field, and leaves it in x. */
static PetscErrorCode CorrectExactly(const TGRun *run, TGField *field, PetscBool corrected, System system,
                                     PetscReal x[], PetscReal *size)
{
  TGNaNSite site    = {0};
  TGMaximum maximum = {0};
  TGBands  *bands;

  PetscFunctionBegin;
  PetscCall(AssembleOwned(run, field, corrected, system.matrix, system.rhs, &site));
  PetscCall(TGMatSolveArrays(system.matrix, system.rhs, x, &maximum.met_nan));
  PetscCall(TGMatGetBands(system.matrix, &bands));
  if (!maximum.met_nan) field->scheme->kernels->maximum(bands->chain.rows, x, &maximum);
  PetscCall(GlobalSize(field->comm, maximum, size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The sizes of two steps in a row, on a mesh like the level's. */
static PetscErrorCode ProbeTwoSteps(const TGRun *run, const TGField *coarse, const PetscReal values[],
                                    const TGGrid *fine, PetscReal sizes[2])
{
  const TGIndex n     = PetscMax(PROBE_INTERVALS, 4 * coarse->grid.n);
  const TGGrid  grid  = n < fine->n ? TGGridMake(&fine->rule, n) : *fine;
  TGRun         quiet = *run;
  TGField      *probe;
  System        system;

  PetscFunctionBegin;
  quiet.progress = NULL;
  PetscCall(TGFieldCreate(run->comm, run->scheme, &grid, &probe));
  PetscCall(TGInterpolantCreate(run->scheme, &coarse->grid, values, &grid, &probe->base));
  PetscCall(SystemCreate(probe, &system));
  PetscCall(
      CorrectExactly(&quiet, probe, PETSC_FALSE, system, TGFieldCorrections(probe, probe->owned.first), &sizes[0]));
  PetscCall(TGFieldShare(probe));
  sizes[1] = INFINITY;
  if (isfinite(sizes[0])) PetscCall(CorrectExactly(&quiet, probe, PETSC_TRUE, system, system.rhs, &sizes[1]));
  PetscCall(SystemDestroy(&system));
  PetscCall(TGFieldDestroy(&probe));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* About how far the interpolant strays between its nodes, which a streamed step's sparse ends can miss. */
static PetscReal InterpolationError(PetscInt intervals, const PetscReal values[])
{
  PetscReal largest = 0;

  for (PetscInt i = 1; i < intervals; i++) largest = fmax(largest, fabs(values[i - 1] - 2 * values[i] + values[i + 1]));
  return largest / 4;
}

/* Whether f_u < 0 anywhere on the coarse level. */
static PetscErrorCode MayResonate(const TGField *coarse, PetscBool *may)
{
  TG_ALIGNED PetscReal u[TG_BLOCK_CAPACITY], f[TG_BLOCK_CAPACITY], f_u[TG_BLOCK_CAPACITY];

  PetscFunctionBegin;
  *may = PETSC_FALSE;
  for (TGIndex first = coarse->owned.first; first < coarse->owned.end; first += TG_TILE_SIZE) {
    TGFieldLoadBlock(coarse, first, u);
    TGSchemeReaction(coarse->scheme, u, f, f_u);
    for (PetscInt p = 0; p < coarse->scheme->block.count; p++) *may = f_u[p] < 0 ? PETSC_TRUE : *may;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, may, 1, MPIU_BOOL, MPI_LOR, coarse->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode JudgeLargeStep(const TGRun *run, const TGField *coarse, const PetscReal values[],
                                     const TGField *fine, PetscReal correction, PetscReal scale)
{
  PetscReal sizes[2];
  PetscBool may_resonate;

  PetscFunctionBegin;
  PetscCall(ProbeTwoSteps(run, coarse, values, &fine->grid, sizes));
  PetscCall(MayResonate(coarse, &may_resonate));
  if (may_resonate && correction > 10 * scale)
    TGFail(run->record, TG_DIVERGED_LINEAR,
           "the levels disagree: the correction on n = %" PetscInt64_FMT
           " has size %.2g, and the solution before it %.2g. "
           "The problem may have no solution; if it has one, try a larger -N",
           fine->grid.n, correction, scale);
  else if (sizes[1] > large_remainder * scale || (may_resonate && correction > large_correction * scale) ||
           sizes[0] < correction / 2)
    TGWarn(run->record,
           "the correction on n = %" PetscInt64_FMT " has size %.2g beside a solution of size %.2g, so one linear step "
           "cannot have been enough; try a larger -N, or -tol",
           fine->grid.n, fmax(correction, sizes[0]), scale);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode JudgeStep(const TGRun *run, const TGField *coarse, const PetscReal values[], const TGField *fine,
                                TGLevelRecord *level)
{
  const TGSchemeKernels *kernels  = run->scheme->kernels;
  const PetscReal        ratio    = (PetscReal)coarse->grid.n / (PetscReal)fine->grid.n;
  TGMaximum              solution = {0}, local = {0};
  PetscReal              correction;

  PetscFunctionBegin;
  kernels->maximum((PetscInt)coarse->grid.n + 1, values, &solution);
  if (fine->stream) TGStreamCorrectionSize(fine->stream, &local);
  else
    kernels->maximum((PetscInt)(fine->owned.end - fine->owned.first), TGFieldCorrections(fine, fine->owned.first),
                     &local);
  PetscCall(GlobalSize(run->comm, local, &correction));
  if (!isfinite(correction)) {
    TGFail(run->record, TG_DIVERGED_NAN, "the linear step on n = %" PetscInt64_FMT " gave a NaN or an infinity",
           fine->grid.n);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  /* The correction is about the error of the level before, which gives that of this one. */
  const PetscReal accuracy = fmax(correction * ratio * ratio, 20 * PETSC_MACHINE_EPSILON * solution.size);
  if (level->summary.solver_error > 0.1 * accuracy)
    TGWarn(run->record,
           "the KSP and PC left an error of %.2g (solver_error) on n = %" PetscInt64_FMT ", which spoils that level's "
           "accuracy; tighten -ksp_rtol, or use -ksp_type gmres or the default -pc_type tridiagonal",
           level->summary.solver_error, fine->grid.n);
  const PetscReal unseen = fine->stream ? InterpolationError((PetscInt)coarse->grid.n, values) : 0;
  if (fmax(correction, unseen) > large_correction * solution.size)
    PetscCall(JudgeLargeStep(run, coarse, values, fine, correction, solution.size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Step(const TGRun *run, const TGField *coarse, const PetscReal values[], PetscBool streamed,
                           TGLevelRecord *level, TGField *fine)
{
  PetscFunctionBegin;
  PetscCall(TGInterpolantCreate(run->scheme, &coarse->grid, values, &fine->grid, &fine->base));
  PetscCall((streamed ? TGStreamSolve : SolveStored)(run, fine, level));
  if (!TGFailed(run)) PetscCall(JudgeStep(run, coarse, values, fine, level));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGLinearStep(const TGRun *run, const TGField *coarse, const TGGrid *grid, PetscBool streamed,
                            TGLevelRecord *level, TGField **fine)
{
  PetscReal *values;

  PetscFunctionBegin;
  PetscCall(TGFieldCreate(run->comm, run->scheme, grid, fine));
  PetscCall(TGFieldGather(coarse, &values));
  const PetscErrorCode error = Step(run, coarse, values, streamed, level, *fine);
  PetscCall(PetscFree(values));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
