#include "api/solver.h"

#include <math.h>
#include <strings.h>

#include "api/problem.h"
#include "api/register.h"
#include "api/solution.h"
#include "options/options.h"

#define STRING(token) #token
#define VERSION_STRING(major, minor, patch) STRING(major) "." STRING(minor) "." STRING(patch)

static MPI_Comm Comm(TGSolver solver) { return PetscObjectComm((PetscObject)solver); }

PetscErrorCode TGGetVersion(const char **version)
{
  PetscFunctionBegin;
  TGCheckPointer(version);
  *version = VERSION_STRING(TG_VERSION_MAJOR, TG_VERSION_MINOR, TG_VERSION_PATCH);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolverCreate(MPI_Comm comm, TGSolver *solver)
{
  PetscFunctionBegin;
  TGCheckPointer(solver);
  PetscCall(TGRegisterAll());
  PetscCall(PetscHeaderCreate(*solver, TGLog.solver, "TGSolver", "Two-grid solver", "TG", comm, TGSolverDestroy,
                              TGSolverView));
  (*solver)->settings.algorithm = TG_ALGORITHM_1;
  PetscCall(TGProblemCreate(comm, &(*solver)->problem));
  PetscCall(TGMeshCreate(comm, &(*solver)->mesh));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolverDestroy(TGSolver *solver)
{
  PetscFunctionBegin;
  TGCheckPointer(solver);
  if (*solver && --((PetscObject)*solver)->refct == 0) {
    PetscCall(TGSolverForgetModel(*solver));
    PetscCall(TGProblemDestroy(&(*solver)->problem));
    PetscCall(TGMeshDestroy(&(*solver)->mesh));
    PetscCall(TGFunctionRelease(&(*solver)->start));
    PetscCall(TGSamplesDestroy(&(*solver)->samples));
    PetscCall(PetscHeaderDestroy(solver));
  }
  *solver = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolverGetProblem(TGSolver solver, TGProblem *problem)
{
  PetscFunctionBegin;
  TGCheckPointer(solver && problem);
  *problem = solver->problem;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolverGetMesh(TGSolver solver, TGMesh *mesh)
{
  PetscFunctionBegin;
  TGCheckPointer(solver && mesh);
  *mesh = solver->mesh;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolverSetOptionsPrefix(TGSolver solver, const char prefix[])
{
  PetscFunctionBegin;
  TGCheckPointer(solver);
  PetscCall(PetscObjectSetOptionsPrefix((PetscObject)solver, prefix));
  PetscCall(PetscObjectSetOptionsPrefix((PetscObject)solver->problem, prefix));
  PetscCall(PetscObjectSetOptionsPrefix((PetscObject)solver->mesh, prefix));
  PetscCall(PetscObjectStateIncrease((PetscObject)solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckRange(TGSolver solver, const char option[], TGIndex value, TGIndex least, TGIndex most)
{
  PetscFunctionBegin;
  TGCheckPointer(solver);
  TGCheckInput(value >= least && value <= most, Comm(solver),
               "%s %" PetscInt64_FMT ": must be from %" PetscInt64_FMT " to %" PetscInt64_FMT "%s", option, value,
               least, most, most == TG_MAX_INTERVALS ? " (2^40)" : "");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolverSetAlgorithm(TGSolver solver, TGAlgorithm algorithm)
{
  PetscFunctionBegin;
  PetscCall(CheckRange(solver, "TGAlgorithm", algorithm, TG_ALGORITHM_DIRECT, TG_ALGORITHM_2));
  solver->settings.algorithm = algorithm;
  solver->algorithm_chosen   = PETSC_TRUE;
  solver->settings.tol       = 0;
  PetscCall(PetscObjectStateIncrease((PetscObject)solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolverSetCoarseSize(TGSolver solver, TGIndex N)
{
  PetscFunctionBegin;
  PetscCall(CheckRange(solver, "-N", N, 2, TG_MAX_INTERVALS));
  solver->settings.N = N;
  PetscCall(PetscObjectStateIncrease((PetscObject)solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolverSetExponent(TGSolver solver, PetscReal r)
{
  PetscFunctionBegin;
  TGCheckPointer(solver);
  TGCheckInput((r > 1 && isfinite(r)) || r == TG_EXPONENT_AUTO, Comm(solver), "-r %.15g: must be above 1, or auto", r);
  solver->settings.r      = r;
  solver->settings.fine_n = 0;
  solver->settings.tol    = 0;
  PetscCall(PetscObjectStateIncrease((PetscObject)solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolverSetFineSize(TGSolver solver, TGIndex n)
{
  PetscFunctionBegin;
  PetscCall(CheckRange(solver, "-fine_n", n, 3, TG_MAX_INTERVALS));
  solver->settings.fine_n = n;
  solver->settings.r = solver->settings.tol = 0;
  PetscCall(PetscObjectStateIncrease((PetscObject)solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Even from N = 2, a sixth step would pass the limit on n. */
static PetscErrorCode SetLevels(TGSolver solver, TGIndex levels)
{
  PetscFunctionBegin;
  PetscCall(CheckRange(solver, "-levels", levels, 1, 5));
  solver->settings.levels = (PetscInt)levels;
  solver->settings.tol    = 0;
  PetscCall(PetscObjectStateIncrease((PetscObject)solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolverSetLevels(TGSolver solver, PetscInt levels) { return SetLevels(solver, levels); }

PetscErrorCode TGSolverSetStorage(TGSolver solver, TGStorage storage)
{
  PetscFunctionBegin;
  PetscCall(CheckRange(solver, "TGStorage", storage, TG_STORAGE_AUTO, TG_STORAGE_STREAM));
  solver->settings.storage = storage;
  PetscCall(PetscObjectStateIncrease((PetscObject)solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolverSetTolerance(TGSolver solver, PetscReal tol)
{
  PetscFunctionBegin;
  TGCheckPointer(solver);
  TGCheckInput(tol > 0 && tol < 1, Comm(solver), "-tol %.15g: must lie strictly between 0 and 1", tol);
  solver->settings.tol       = tol;
  solver->settings.algorithm = TG_ALGORITHM_1;
  solver->algorithm_chosen   = PETSC_FALSE;
  solver->settings.r         = 0;
  solver->settings.fine_n = solver->settings.levels = 0;
  PetscCall(PetscObjectStateIncrease((PetscObject)solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolverSetKernel(TGSolver solver, TGKernel kernel)
{
  PetscFunctionBegin;
  PetscCall(CheckRange(solver, "TGKernel", kernel, TG_KERNEL_AUTO, TG_KERNEL_AVX512));
  solver->kernel = kernel;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolverSetDoubleMesh(TGSolver solver, PetscBool double_mesh)
{
  PetscFunctionBegin;
  TGCheckPointer(solver);
  solver->settings.double_mesh = double_mesh;
  PetscCall(PetscObjectStateIncrease((PetscObject)solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolverSetStart(TGSolver solver, TGSolution start)
{
  PetscFunctionBegin;
  TGCheckPointer(solver);
  TGCheckInput(!start || start->restart, Comm(solver), "A solution that has no values cannot be a start");
  PetscCall(TGFunctionRelease(&solver->start));
  PetscCall(TGSamplesDestroy(&solver->samples));
  if (start) solver->start = TGFunctionRetain(start->restart);
  PetscCall(PetscObjectStateIncrease((PetscObject)solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolverSetStartValues(TGSolver solver, PetscInt count, const PetscReal x[], PetscInt name_count,
                                      const char *const names[], const PetscReal *const values[])
{
  TGSamples *samples;

  PetscFunctionBegin;
  TGCheckPointer(solver);
  PetscCall(TGSamplesCreate(Comm(solver), count, x, name_count, names, values, &samples));
  PetscCall(TGSolverSetStart(solver, NULL));
  solver->samples = samples;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolverSetProgress(TGSolver solver, TGProgressFn *progress, void *context)
{
  PetscFunctionBegin;
  TGCheckPointer(solver);
  solver->progress         = progress;
  solver->progress_context = context;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadSizes(TGSolver solver)
{
  PetscObject object = (PetscObject)solver;
  const char *exponent;
  TGIndex     count;
  PetscReal   r = TG_EXPONENT_AUTO;
  PetscBool   given;

  PetscFunctionBegin;
  PetscCall(TGOptionsIndex(object, (TGOption){"-N", "64", "Intervals of the coarse mesh"}, &count, &given));
  if (given) PetscCall(TGSolverSetCoarseSize(solver, count));
  PetscCall(TGOptionsText(object, (TGOption){"-r", "2", "Algorithm 1: n = N^r; auto solves N^r / r = N^2 / ln N"},
                          &exponent));
  if (exponent && strcasecmp(exponent, "auto") != 0) {
    PetscCall(TGParseReal(Comm(solver), "-r", exponent, &r));
    TGCheckInput(r > 1, Comm(solver), "-r %s: must be above 1, or auto", exponent);
  }
  if (exponent) PetscCall(TGSolverSetExponent(solver, r));
  PetscCall(
      TGOptionsIndex(object, (TGOption){"-fine_n", "N^r", "Algorithm 1: intervals of the fine mesh"}, &count, &given));
  TGCheckInput(!given || !exponent, Comm(solver),
               "-r and -fine_n both set the size of the fine mesh; give one of them");
  if (given) PetscCall(TGSolverSetFineSize(solver, count));
  PetscCall(
      TGOptionsIndex(object, (TGOption){"-levels", "2", "Algorithm 2: the number of linear steps"}, &count, &given));
  if (given) PetscCall(SetLevels(solver, count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolverSetFromOptions(TGSolver solver)
{
  PetscObject object = (PetscObject)solver;
  PetscReal   tol;
  int         choice;
  PetscBool   given, tol_given;

  PetscFunctionBegin;
  TGCheckPointer(solver);
  PetscCall(PetscObjectStateIncrease(object));
  PetscCall(TGProblemSetFromOptions(solver->problem));
  PetscCall(TGMeshSetFromOptions(solver->mesh));
  PetscCall(TGOptionsHeading(object, "Method options"));
  PetscCall(TGOptionsReal(object,
                          (TGOption){"-tol", "1e-8 for your own problem with no -N",
                                     "The error allowed in each function and derivative, beside its size"},
                          &tol, &tol_given));
  if (tol_given) PetscCall(TGSolverSetTolerance(solver, tol));
  PetscCall(TGOptionsChoice(object,
                            (TGOption){"-algorithm", "1", "Newton alone, one linear step, or steps on N^2, N^4, ..."},
                            TGAlgorithmNames, &choice, &given));
  if (given) PetscCall(TGSolverSetAlgorithm(solver, (TGAlgorithm)choice));
  PetscCall(ReadSizes(solver));
  const char *fixed = TGFixedMeshOption(solver);
  TGCheckInput(!tol_given || !fixed, Comm(solver),
               "-tol and %s conflict: with a tolerance, tg chooses the levels itself", fixed);
  PetscCall(TGOptionsChoice(object, (TGOption){"-storage", "auto", "How the last level is held"}, TGStorageNames,
                            &choice, &given));
  if (given) PetscCall(TGSolverSetStorage(solver, (TGStorage)choice));
  PetscCall(TGOptionsFlag(object, (TGOption){"-double_mesh", "off", "Estimate errors from a solve on bisected meshes"},
                          &solver->settings.double_mesh, NULL));
  PetscCall(TGOptionsChoice(object, (TGOption){"-kernel", "auto", "Instruction set"}, TGKernelNames, &choice, &given));
  if (given) PetscCall(TGSolverSetKernel(solver, (TGKernel)choice));
  PetscFunctionReturn(PETSC_SUCCESS);
}
