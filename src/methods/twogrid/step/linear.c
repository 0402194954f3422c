#include "methods/twogrid/step/linear.h"

#include <math.h>
#include <tg/tridiagonal.h>

#include "options/options.h"

enum { MAX_TYPES = 256 };

static bool IsAmong(const char name[], const char *const names[])
{
  while (*names && strcmp(*names, name) != 0) names++;
  return *names != NULL;
}

static PetscErrorCode ListTypes(PetscFunctionList types, const char *names[MAX_TYPES])
{
  const char **listed;
  int          count;

  PetscFunctionBegin;
  PetscCall(PetscFunctionListGet(types, &listed, &count));
  for (int i = 0; i < MAX_TYPES; i++) names[i] = i < PetscMin(count, MAX_TYPES - 1) ? listed[i] : NULL;
  PetscCall(PetscFree(listed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGGetTypeOption(MPI_Comm comm, const char prefix[], const char option[], PetscFunctionList types,
                               char type[TG_NAME_SIZE])
{
  const char *names[MAX_TYPES], *text = NULL;
  char        full_name[PETSC_MAX_PATH_LEN];
  PetscBool   given;
  int         choice;

  PetscFunctionBegin;
  type[0] = '\0';
  PetscCall(PetscOptionsFindPair(NULL, prefix, option, &text, &given));
  if (!given) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSNPrintf(full_name, sizeof full_name, "-%s%s", prefix ? prefix : "", option + 1));
  PetscCall(ListTypes(types, names));
  PetscCall(TGParseChoice(comm, full_name, text ? text : "", names, &choice));
  PetscCall(PetscStrncpy(type, names[choice], TG_NAME_SIZE));
  /* PETSc, which reads the option next, minds the case. */
  if (text && strcmp(text, type) != 0) PetscCall(PetscOptionsSetValue(NULL, full_name, type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGLinearGetChoice(MPI_Comm comm, const char prefix[], TGLinearChoice *choice)
{
  const char *const exact[]       = {"", TG_PC_TRIDIAGONAL, PCLU, PCCHOLESKY, PCREDUNDANT, NULL};
  const char *const matrix_free[] = {"", TG_PC_TRIDIAGONAL, PCNONE, PCJACOBI, NULL};
  char              ksp_type[TG_NAME_SIZE], pc_type[TG_NAME_SIZE];

  PetscFunctionBegin;
  PetscCall(TGGetTypeOption(comm, prefix, "-ksp_type", KSPList, ksp_type));
  PetscCall(TGGetTypeOption(comm, prefix, "-pc_type", PCList, pc_type));
  choice->chosen        = ksp_type[0] || pc_type[0] ? PETSC_TRUE : PETSC_FALSE;
  choice->exact         = IsAmong(pc_type, exact) ? PETSC_TRUE : PETSC_FALSE;
  choice->needs_entries = IsAmong(pc_type, matrix_free) ? PETSC_FALSE : PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGLinearSetDefaults(KSP ksp, const char prefix[], TGKernel kernel, TGLinearChoice choice)
{
  PC pc;

  PetscFunctionBegin;
  PetscCall(KSPSetOptionsPrefix(ksp, prefix));
  PetscCall(KSPSetType(ksp, choice.exact ? KSPPREONLY : KSPGMRES));
  /* The rows of a thin layer are tiny, so no absolute tolerance is safe. */
  PetscCall(KSPSetTolerances(ksp, 1e-12, 0, PETSC_CURRENT, PETSC_CURRENT));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, TG_PC_TRIDIAGONAL));
  PetscCall(TGTridiagonalSetKernel(pc, kernel));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGLinearIsDefault(KSP ksp, PetscBool *is_default)
{
  PC pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPPREONLY, is_default));
  if (*is_default) PetscCall(PetscObjectTypeCompare((PetscObject)pc, TG_PC_TRIDIAGONAL, is_default));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The size of one exact correction. */
static PetscErrorCode MeasureUnsolved(Mat matrix, Vec rhs, Vec x, PetscReal *unsolved)
{
  Vec       correction;
  PetscBool singular;

  PetscFunctionBegin;
  PetscCall(VecDuplicate(x, &correction));
  PetscCall(MatMult(matrix, x, correction));
  PetscCall(VecAYPX(correction, -1, rhs));
  PetscCall(TGMatSolve(matrix, correction, correction, &singular));
  *unsolved = INFINITY;
  if (!singular) PetscCall(VecNorm(correction, NORM_INFINITY, unsolved));
  PetscCall(VecDestroy(&correction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RecordOutcome(const TGRun *run, KSP ksp, Mat matrix, Vec rhs, Vec x, TGLevelRecord *level)
{
  KSPConvergedReason reason;
  PetscInt           iterations;
  PetscBool          is_default;

  PetscFunctionBegin;
  PetscCall(KSPGetConvergedReason(ksp, &reason));
  PetscCall(KSPGetIterationNumber(ksp, &iterations));
  PetscCall(TGLinearIsDefault(ksp, &is_default));
  level->summary.iterations++;
  level->summary.linear_iterations += iterations;
  TGLevelSetReason(level, KSPConvergedReasons[reason]);
  if (reason < 0)
    TGFail(run->record, TG_DIVERGED_LINEAR, "the linear step on n = %" PetscInt64_FMT " ended with %s; %s",
           level->summary.n, KSPConvergedReasons[reason],
           is_default ? "its matrix is singular, so the problem may have no solution, or many"
                      : "try a stronger -pc_type, such as the default, tridiagonal");
  else if (!is_default) PetscCall(MeasureUnsolved(matrix, rhs, x, &level->summary.solver_error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  KSP ksp;
  Mat entries;
  Vec rhs, x;
} Objects;

static PetscErrorCode Solve(const TGRun *run, Mat matrix, PetscReal rhs[], PetscReal x[], TGLevelRecord *level,
                            Objects *made)
{
  TGLinearChoice choice;
  PetscInt       rows, total;
  TGBands       *bands;

  PetscFunctionBegin;
  PetscCall(TGLinearGetChoice(run->comm, run->prefix, &choice));
  PetscCall(MatGetLocalSize(matrix, &rows, NULL));
  PetscCall(MatGetSize(matrix, &total, NULL));
  PetscCall(VecCreateMPIWithArray(run->comm, 1, rows, total, rhs, &made->rhs));
  PetscCall(VecCreateMPIWithArray(run->comm, 1, rows, total, x, &made->x));
  if (choice.needs_entries) {
    PetscCall(TGMatCreateAIJ(matrix, &made->entries));
    PetscCall(TGMatCopyEntries(matrix, made->entries));
  }
  PetscCall(TGMatGetBands(matrix, &bands));
  PetscCall(KSPCreate(run->comm, &made->ksp));
  PetscCall(TGLinearSetDefaults(made->ksp, run->prefix, bands->kernel, choice));
  PetscCall(KSPSetOperators(made->ksp, matrix, made->entries ? made->entries : matrix));
  PetscCall(KSPSetFromOptions(made->ksp));
  PetscBool starts_from_x;
  PetscCall(KSPGetInitialGuessNonzero(made->ksp, &starts_from_x));
  if (starts_from_x) PetscCall(VecZeroEntries(made->x));
  PetscCall(KSPSolve(made->ksp, made->rhs, made->x));
  PetscCall(RecordOutcome(run, made->ksp, matrix, made->rhs, made->x, level));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGLinearSolve(const TGRun *run, Mat matrix, PetscReal rhs[], PetscReal x[], TGLevelRecord *level)
{
  Objects made = {NULL, NULL, NULL, NULL};

  PetscFunctionBegin;
  const PetscErrorCode error = Solve(run, matrix, rhs, x, level, &made);
  PetscCall(KSPDestroy(&made.ksp));
  PetscCall(MatDestroy(&made.entries));
  PetscCall(VecDestroy(&made.rhs));
  PetscCall(VecDestroy(&made.x));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
