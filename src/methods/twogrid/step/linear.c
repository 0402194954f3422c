#include "methods/twogrid/step/linear.h"

#include <math.h>
#include <tg/tridiagonal.h>

#include "methods/twogrid/preconditioner.h"
#include "nonlinear/watchdog.h"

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
  PetscCall(TGLinearIsOnly(ksp, TG_PC_TRIDIAGONAL, &is_default));
  level->summary.iterations++;
  level->summary.linear_iterations += iterations;
  TGLevelSetReason(level, KSPConvergedReasons[reason]);
  if (reason < 0)
    TGFail(run->record, TG_DIVERGED_LINEAR, "the linear step on n = %" PetscInt64_FMT " ended with %s; %s",
           level->summary.n, KSPConvergedReasons[reason],
           is_default ? "its matrix is singular, so the problem may have no solution, or many"
           : reason == KSP_DIVERGED_PC_FAILED
               ? "the PC broke down, perhaps at a pivot that it took for zero; try the default -pc_type, tridiagonal"
               : "try a stronger -pc_type, such as the default, tridiagonal");
  else if (!is_default) PetscCall(MeasureUnsolved(matrix, rhs, x, &level->summary.solver_error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  KSP        ksp;
  Mat        entries;
  Vec        rhs, x;
  TGWatchdog watchdog;
} Objects;

static PetscErrorCode SolveByKSP(const TGRun *run, TGLinearSystem system, TGLevelRecord *level, Objects *made)
{
  TGLinearChoice choice;
  PetscInt       rows, total, size;
  PetscBool      symmetric, starts_from_x;
  PC             pc;

  PetscFunctionBegin;
  PetscCall(TGLinearGetChoice(run->comm, run->prefix, &choice));
  PetscCall(MatGetLocalSize(system.matrix, &rows, NULL));
  PetscCall(MatGetSize(system.matrix, &total, NULL));
  PetscCall(MatGetBlockSize(system.matrix, &size));
  PetscCall(VecCreateMPIWithArray(run->comm, size, rows, total, system.rhs, &made->rhs));
  PetscCall(VecCreateMPIWithArray(run->comm, size, rows, total, system.correction, &made->x));
  if (choice.needs_symmetry) {
    PetscCall(TGMatIsSymmetric(system.matrix, &symmetric));
    choice.needs_symmetry = symmetric ? PETSC_FALSE : PETSC_TRUE;
  }
  if (choice.needs_symmetry) {
    PetscCall(PetscInfo(system.matrix, "The matrix is not symmetric, so the PC gets one near it that is\n"));
    choice.exact = PETSC_FALSE;
  }
  if (choice.needs_entries) {
    PetscCall(TGMatCreateAIJ(system.matrix, &made->entries));
    PetscCall(TGMatCopyEntries(system.matrix, choice.needs_symmetry, made->entries));
  }
  PetscCall(KSPCreate(run->comm, &made->ksp));
  PetscCall(TGLinearSetDefaults(made->ksp, run->prefix, choice, total));
  PetscCall(KSPGetPC(made->ksp, &pc));
  PetscCall(TGSetPreconditioner(pc, &choice, system.grid, system.stride, system.matrix));
  PetscCall(KSPSetOperators(made->ksp, choice.reads_operator ? made->entries : system.matrix,
                            made->entries ? made->entries : system.matrix));
  PetscCall(KSPSetFromOptions(made->ksp));
  PetscCall(TGLinearFinishDefaults(made->ksp));
  PetscCall(TGWatchKSP(made->ksp, &made->watchdog));
  PetscCall(KSPGetInitialGuessNonzero(made->ksp, &starts_from_x));
  if (starts_from_x) PetscCall(VecZeroEntries(made->x));
  PetscCall(KSPSolve(made->ksp, made->rhs, made->x));
  PetscCall(RecordOutcome(run, made->ksp, system.matrix, made->rhs, made->x, level));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGLinearSolve(const TGRun *run, TGLinearSystem system, TGLevelRecord *level)
{
  Objects made = {.ksp = NULL};

  PetscFunctionBegin;
  PetscCall(TGLinearAllowSmallPivots(run->prefix, PETSC_TRUE));
  const PetscErrorCode error = SolveByKSP(run, system, level, &made);
  PetscCall(TGLinearAllowSmallPivots(run->prefix, PETSC_FALSE));
  PetscCall(KSPDestroy(&made.ksp));
  PetscCall(MatDestroy(&made.entries));
  PetscCall(VecDestroy(&made.rhs));
  PetscCall(VecDestroy(&made.x));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
