#include "methods/twogrid/step/check.h"

#include <math.h>

#include "methods/twogrid/step/stored.h"
#include "methods/twogrid/step/stream.h"
#include "methods/twogrid/systems/layers.h"
#include "methods/twogrid/systems/step.h"
#include "methods/twogrid/systems/stream.h"
#include "tridiagonal/matrix.h"

/* Relative to the solution. A step is looked into if it is large enough to leave a large remainder. */
static const PetscReal large_correction = 0.1, large_remainder = 0.005;

/* Relative to the solution. A correction below the first cannot be hiding a fold, and one above the second is a
   resonance. */
static const PetscReal harmless_correction = 1e-6, resonant_correction = 10;

/* Further steps converge if they reach round-off, relative to the solution; or if the second is this small beside the
   first, which puts them well within Kantorovich's bound; or a later one this small. */
static const PetscReal converged_step = 1e-10, quick_contraction = 1.0 / 16, slow_contraction = 1e-6;

/* A solver may leave this share of a level's own error, which is never below this round-off. */
static const PetscReal unsolved_share = 0.1, round_off = 20 * PETSC_MACHINE_EPSILON;

/* A range counts as at least this part of the size, since that of a constant solution is only noise. */
static const PetscReal least_range = 1e-6;

/* The look is taken on a mesh no finer than this, with so many steps at most. */
enum { PROBE_INTERVALS = 1 << 17, PROBE_STEPS = 16 };

/* Collective. Infinite if any value is not finite. */
static PetscErrorCode GlobalSize(MPI_Comm comm, TGMaximum maximum, PetscReal *size)
{
  PetscFunctionBegin;
  *size = maximum.met_nan ? INFINITY : maximum.size;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, size, 1, MPIU_REAL, MPI_MAX, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Corrects the field exactly, and gives the size of that correction. */
static PetscErrorCode CorrectExactly(const TGRun *run, TGField *field, PetscBool again, TGStoredSystem system,
                                     PetscReal *size)
{
  const PetscInt rows        = (PetscInt)(field->owned.end - field->owned.first);
  PetscReal     *corrections = TGFieldCorrections(field, field->owned.first);
  TGMaximum      maximum     = {0};

  PetscFunctionBegin;
  PetscCall(TGStoredSystemAssemble(run, field, again, system, NULL));
  PetscCall(TGMatSolveArrays(system.matrix, system.rhs, system.rhs, &maximum.met_nan));
  field->scheme->arrays->maximum(rows, system.rhs, &maximum);
  PetscCall(GlobalSize(field->comm, maximum, size));
  for (PetscInt i = 0; i < rows; i++) corrections[i] = system.rhs[i] + (again ? corrections[i] : 0);
  PetscCall(TGFieldShare(field, field->owned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The same for a whole system, with the size for one of its functions. */
static PetscErrorCode CorrectSystem(const TGRun *run, TGField *fields, PetscInt function, bool again, PetscReal *size)
{
  TGMaximum sizes[TG_MAX_FUNCTIONS] = {{0}};

  PetscFunctionBegin;
  PetscCall(TGSystemCorrect(run, fields, again, NULL, sizes));
  PetscCall(GlobalSize(fields->comm, sizes[function], size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Newton's method carried on from the level before, on a mesh like this level's. */
typedef struct {
  PetscReal first, second; /* the sizes of the steps */
  bool      converges;
} Probe;

static PetscErrorCode TakeProbe(const TGRun *run, const TGField *coarse, const PetscReal values[], const TGGrid *fine,
                                PetscReal scale, Probe *probe)
{
  const TGIndex  n     = PetscMax(PROBE_INTERVALS, 4 * coarse->grid.n);
  const TGGrid   grid  = n < fine->n ? TGGridMake(&fine->rule, n) : *fine;
  TGRun          quiet = *run;
  TGField       *field;
  TGStoredSystem system = {.matrix = NULL};
  PetscReal      size   = 0;

  PetscFunctionBegin;
  quiet.progress = NULL;
  *probe         = (Probe){INFINITY, INFINITY, false};
  if (coarse->scheme->system) PetscCall(TGSystemInterpolate(coarse->first, &grid, &field));
  else {
    PetscCall(TGFieldCreate(run->comm, coarse->scheme, &grid, &field));
    PetscCall(TGInterpolantCreate(coarse->scheme, &coarse->grid, values, &grid, &field->base));
    PetscCall(TGStoredSystemCreate(field, &system));
  }
  for (int step = 0; step < PROBE_STEPS && isfinite(size) && !probe->converges; step++) {
    if (coarse->scheme->system) PetscCall(CorrectSystem(&quiet, field, coarse->function, step > 0, &size));
    else PetscCall(CorrectExactly(&quiet, field, step > 0 ? PETSC_TRUE : PETSC_FALSE, system, &size));
    if (step == 0) {
      probe->first = size;
      continue;
    }
    if (step == 1) probe->second = size;
    probe->converges =
        size <= converged_step * scale || size < (step == 1 ? quick_contraction : slow_contraction) * probe->first;
  }
  PetscCall(TGStoredSystemDestroy(&system));
  PetscCall(TGFieldDestroy(&field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* About how far the interpolant strays between its nodes, which a streamed step's sparse ends can miss. */
static PetscReal InterpolationError(PetscInt intervals, const PetscReal values[])
{
  PetscReal largest = 0;

  for (PetscInt i = 1; i < intervals; i++) largest = fmax(largest, fabs(values[i - 1] - 2 * values[i] + values[i + 1]));
  return largest / 4;
}

/* Whether f_u < 0 anywhere on the coarse level, or an end lets in more as u rises. */
static PetscErrorCode MayResonate(const TGField *coarse, const PetscReal values[], PetscBool *may)
{
  TGScheme *scheme = coarse->scheme;

  PetscFunctionBegin;
  if (scheme->system) {
    TGSystemSurvey survey;

    PetscCall(TGSystemTakeSurvey(coarse->first, &survey));
    *may = isfinite(survey.resonance) ? PETSC_TRUE : PETSC_FALSE;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  *may = PETSC_FALSE;
  for (TGIndex first = coarse->owned.first; first < coarse->owned.end; first += TG_TILE_SIZE) {
    TGSchemePlaceNext(scheme, &coarse->grid, first, coarse->owned.end);
    TGSchemeSetValues(scheme, 0, values);
    TGSchemeAssemble(scheme);
    for (PetscInt p = 0; p < scheme->block.count; p++) *may = scheme->block.center[p] < 0 ? PETSC_TRUE : *may;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, may, 1, TG_MPI_BOOL, MPI_LOR, coarse->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What a correction is judged against: the solution's range if that is less than its size, so that no offset hides it.
 */
static PetscReal Extent(PetscInt intervals, const PetscReal values[], PetscReal size)
{
  PetscReal least = values[0], most = values[0];

  for (PetscInt i = 1; i <= intervals; i++) {
    least = fmin(least, values[i]);
    most  = fmax(most, values[i]);
  }
  return fmin(size, fmax(most - least, least_range * size));
}

/* Where f_u < 0 there are folds and resonances, and a coarse mesh may have a solution though the equation has none. */
static PetscErrorCode CheckSize(const TGRun *run, const TGField *coarse, const PetscReal values[], const TGField *fine,
                                PetscReal correction, PetscReal scale)
{
  const PetscReal unseen =
      fine->stream || fine->system_stream ? InterpolationError((PetscInt)coarse->grid.n, values) : 0;
  const PetscReal extent       = Extent((PetscInt)coarse->grid.n, values, scale);
  const bool      large        = correction > large_correction * extent;
  PetscBool       may_resonate = PETSC_FALSE;
  Probe           probe;

  PetscFunctionBegin;
  if (correction >= harmless_correction * scale) PetscCall(MayResonate(coarse, values, &may_resonate));
  if (!may_resonate && fmax(correction, unseen) <= large_remainder * extent) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TakeProbe(run, coarse, values, &fine->grid, scale, &probe));
  if (may_resonate && (correction > resonant_correction * scale || !probe.converges))
    TGFail(run->record, TG_DIVERGED_LINEAR,
           "the levels disagree: the mesh of n = %" PetscInt64_FMT " has no solution near that of n = %" PetscInt64_FMT
           ". The problem may have no solution; if it has one, try a larger -N",
           fine->grid.n, coarse->grid.n);
  else if (probe.second > large_remainder * extent || (large && (may_resonate || probe.first < correction / 2)))
    TGWarn(run->record,
           "the correction on n = %" PetscInt64_FMT " has size %.2g beside a solution of %s %.2g, so one linear step "
           "cannot have been enough; try a larger -N, or -tol",
           fine->grid.n, fmax(correction, probe.first), extent < scale / 2 ? "range" : "size", extent);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGCheckStep(const TGRun *run, const TGField *coarse, const PetscReal values[], const TGField *fine,
                           const TGLevelRecord *level)
{
  const TGArrayKernels *arrays   = coarse->scheme->arrays;
  const PetscReal       ratio    = (PetscReal)coarse->grid.n / (PetscReal)fine->grid.n;
  TGMaximum             solution = {0}, local = {0};
  PetscReal             correction;

  PetscFunctionBegin;
  arrays->maximum((PetscInt)coarse->grid.n + 1, values, &solution);
  if (fine->stream) TGStreamCorrectionSize(fine->stream, &local);
  else if (fine->system_stream) TGSystemStreamCorrectionSize(fine, &local);
  else
    arrays->maximum((PetscInt)(fine->owned.end - fine->owned.first), TGFieldCorrections(fine, fine->owned.first),
                    &local);
  PetscCall(GlobalSize(run->comm, local, &correction));
  if (!isfinite(correction)) {
    TGFail(run->record, TG_DIVERGED_NAN, "the linear step on n = %" PetscInt64_FMT " gave a NaN or an infinity",
           fine->grid.n);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  /* The correction is about the error of the level before, which gives that of this one. */
  const PetscReal accuracy = fmax(correction * ratio * ratio, round_off * solution.size);
  if (level->summary.solver_error > unsolved_share * accuracy)
    TGWarn(run->record,
           "the KSP and PC left an error of %.2g (solver_error) on n = %" PetscInt64_FMT ", which spoils that level's "
           "accuracy; tighten -ksp_rtol, or use -ksp_type gmres or the default -pc_type tridiagonal",
           level->summary.solver_error, fine->grid.n);
  PetscCall(CheckSize(run, coarse, values, fine, correction, solution.size));
  PetscFunctionReturn(PETSC_SUCCESS);
}
