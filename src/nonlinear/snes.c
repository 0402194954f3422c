/* A discrete system as a SNES. */
#include <petscdm.h>
#include <tg/tridiagonal.h>

#include "nonlinear/driver.h"
#include "nonlinear/stopping.h"

/* It is never reached before the limit on iterations, unless the Jacobian is made of differences. */
enum { MOST_RESIDUALS = 1000000 };

/* A difference of residuals has half the digits, so GMRES can gain no more than this on it. Without a PC it gains
   nothing until it has about as many vectors as there are unknowns, so it must not restart early. */
static const PetscReal matrix_free_tolerance = 1e-6;
enum { MATRIX_FREE_RESTART = 1200 };

/* Room in each row of entries that are found by multiplying. A longer row only costs time. */
enum { PROBED_ROW_LENGTH = 64 };

static PetscErrorCode FormFunction(SNES snes, Vec x, Vec residual, void *context)
{
  const TGDiscreteSystem *system     = &((TGNonlinear *)context)->system;
  PetscBool               admissible = PETSC_TRUE;
  PetscInt                size, expected, owned;
  PetscReal              *values;

  PetscFunctionBegin;
  PetscCall(VecGetSize(x, &size));
  PetscCall(VecGetSize(system->x, &expected));
  TGCheckInput(size == expected, PetscObjectComm((PetscObject)snes),
               "-snes_type or -snes_grid_sequence: this solver asks for a mesh other than the level's, and tg chooses "
               "its meshes itself");
  PetscCall(system->ops->residual(system->data, x, residual));
  if (system->ops->admits && x != system->x) PetscCall(system->ops->admits(system->data, system->x, x, &admissible));
  if (admissible) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetLocalSize(residual, &owned));
  PetscCall(VecGetArray(residual, &values));
  if (owned > 0) values[0] = NAN;
  PetscCall(VecRestoreArray(residual, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Assemble(Mat matrix)
{
  PetscFunctionBegin;
  PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetColumn(Mat entries, PetscBool symmetric, PetscInt column, Vec product)
{
  const PetscReal *values;
  PetscInt         first, end;

  PetscFunctionBegin;
  PetscCall(VecGetOwnershipRange(product, &first, &end));
  PetscCall(VecGetArrayRead(product, &values));
  for (PetscInt row = first; row < end; row++) {
    const PetscReal value = symmetric ? values[row - first] / 2 : values[row - first];

    if (value == 0 && row != column) continue;
    PetscCall(MatSetValue(entries, row, column, value, ADD_VALUES));
    if (symmetric) PetscCall(MatSetValue(entries, column, row, value, ADD_VALUES));
  }
  PetscCall(VecRestoreArrayRead(product, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ProbeEntries(const TGDiscreteSystem *system, PetscBool symmetric, Mat entries)
{
  PetscInt   size, first, end;
  PetscReal *values;
  Vec        unit, product;

  PetscFunctionBegin;
  PetscCall(VecDuplicate(system->x, &unit));
  PetscCall(VecDuplicate(system->x, &product));
  PetscCall(VecGetSize(unit, &size));
  PetscCall(VecGetOwnershipRange(unit, &first, &end));
  PetscCall(MatZeroEntries(entries));
  for (PetscInt column = 0; column < size; column++) {
    PetscCall(VecGetArrayWrite(unit, &values));
    for (PetscInt row = first; row < end; row++) values[row - first] = row == column;
    PetscCall(VecRestoreArrayWrite(unit, &values));
    PetscCall(MatMult(system->jacobian, unit, product));
    PetscCall(SetColumn(entries, symmetric, column, product));
  }
  PetscCall(VecDestroy(&unit));
  PetscCall(VecDestroy(&product));
  PetscCall(Assemble(entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormJacobian(SNES snes, Vec x, Mat jacobian, Mat preconditioner, void *context)
{
  const TGNonlinear      *nonlinear = context;
  const TGDiscreteSystem *system    = &nonlinear->system;

  PetscFunctionBegin;
  (void)snes;
  PetscCall(system->ops->jacobian(system->data, x));
  PetscCall(PetscObjectStateIncrease((PetscObject)system->jacobian));
  if (preconditioner != system->jacobian) {
    if (system->ops->copy_entries)
      PetscCall(system->ops->copy_entries(system->data, &nonlinear->choice.linear, preconditioner));
    else PetscCall(ProbeEntries(system, nonlinear->choice.linear.needs_symmetry, preconditioner));
  }
  /* That moves the base of a matrix-free operator. */
  if (jacobian != preconditioner && jacobian != system->jacobian) PetscCall(Assemble(jacobian));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc keeps a PC's failure until the PC is set up again, and a shell PC must clear it. */
static PetscErrorCode SetUpExactSolve(PC pc) { return PCSetFailedReason(pc, PC_NOERROR); }

static PetscErrorCode ApplyExactSolve(PC pc, Vec rhs, Vec solution)
{
  TGNonlinear *nonlinear;
  PetscBool    singular = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(PCShellGetContext(pc, &nonlinear));
  PetscCall(nonlinear->system.ops->solve(nonlinear->system.data, rhs, solution, &singular));
  if (!singular) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PCSetFailedReason(pc, PC_FACTOR_NUMERIC_ZEROPIVOT));
  PetscCall(VecSet(solution, INFINITY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetOwnPC(TGNonlinear *nonlinear, PC pc)
{
  const TGDiscreteSystem *system = &nonlinear->system;

  PetscFunctionBegin;
  if (system->ops->set_pc) PetscFunctionReturn(system->ops->set_pc(system->data, pc, &nonlinear->choice.linear));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetName(pc, "the method's exact solve"));
  PetscCall(PCShellSetContext(pc, nonlinear));
  PetscCall(PCShellSetSetUp(pc, SetUpExactSolve));
  PetscCall(PCShellSetApply(pc, ApplyExactSolve));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateEntries(TGNonlinear *nonlinear)
{
  const TGDiscreteSystem *system = &nonlinear->system;
  PetscInt                owned, size;

  PetscFunctionBegin;
  if (system->dm) PetscFunctionReturn(DMCreateMatrix(system->dm, &nonlinear->entries));
  PetscCall(VecGetLocalSize(system->x, &owned));
  PetscCall(VecGetSize(system->x, &size));
  PetscCall(MatCreateAIJ(nonlinear->comm, owned, owned, size, size, PetscMin(PROBED_ROW_LENGTH, owned), NULL,
                         PetscMin(PROBED_ROW_LENGTH, size - owned), NULL, &nonlinear->entries));
  PetscCall(MatSetOption(nonlinear->entries, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
  /* The pattern grows as entries cease to be zero, and PETSc's SOR keeps the buffers of the first grouping of rows. */
  PetscCall(MatSetOption(nonlinear->entries, MAT_USE_INODES, PETSC_FALSE));
  /* Colouring needs the pattern beforehand. */
  PetscCall(FormJacobian(nonlinear->snes, system->x, nonlinear->entries, nonlinear->entries, nonlinear));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetCallbacks(TGNonlinear *nonlinear)
{
  const TGDiscreteSystem *system = &nonlinear->system;
  Vec                     residual;

  PetscFunctionBegin;
  if (system->dm) PetscCall(SNESSetDM(nonlinear->snes, system->dm));
  PetscCall(VecDuplicate(system->x, &residual));
  PetscCall(SNESSetFunction(nonlinear->snes, residual, FormFunction, nonlinear));
  PetscCall(VecDestroy(&residual));
  if (nonlinear->choice.needs_entries) PetscCall(CreateEntries(nonlinear));
  const bool keeps_operator = nonlinear->choice.linear.needs_symmetry && !nonlinear->choice.linear.reads_operator;
  Mat        preconditioner = nonlinear->entries ? nonlinear->entries : system->jacobian;
  PetscCall(SNESSetJacobian(nonlinear->snes, keeps_operator ? system->jacobian : preconditioner, preconditioner,
                            FormJacobian, nonlinear));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal StepTolerance(const TGNonlinear *nonlinear)
{
  return nonlinear->system.ops->stop ? 0 : TG_STEP_TOLERANCE;
}

static PetscErrorCode SetDefaults(TGNonlinear *nonlinear, KSP ksp, PC pc)
{
  SNES           snes = nonlinear->snes;
  SNESLineSearch search;
  PetscInt       size;

  PetscFunctionBegin;
  if (nonlinear->choice.has_line_search) {
    PetscCall(SNESGetLineSearch(snes, &search));
    PetscCall(SNESLineSearchSetType(search, TG_LINESEARCH_NATURAL));
  }
  PetscCall(
      SNESSetTolerances(snes, 0, 0, StepTolerance(nonlinear), nonlinear->system.limits.max_iterations, MOST_RESIDUALS));
  PetscCall(SNESSetDivergenceTolerance(snes, PETSC_MAX_REAL));
  PetscCall(VecGetSize(nonlinear->system.x, &size));
  PetscCall(TGLinearSetDefaults(ksp, TGNewtonPrefix(nonlinear->prefix.text).text, nonlinear->choice.linear, size));
  if (nonlinear->choice.is_matrix_free) {
    PetscCall(KSPSetTolerances(ksp, matrix_free_tolerance, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT));
    PetscCall(KSPGMRESSetRestart(ksp, PetscMin(size, MATRIX_FREE_RESTART)));
  }
  PetscCall(SetOwnPC(nonlinear, pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* It asks the objects, and not the options, so that an option that merely repeats a default changes nothing. */
static PetscErrorCode Classify(TGNonlinear *nonlinear, KSP ksp)
{
  SNES             snes = nonlinear->snes;
  SNESLineSearch   search;
  SNESNormSchedule schedule;
  PetscBool        is_natural = PETSC_FALSE, is_exact;
  PetscInt         lags[2];
  PetscReal        damping = 1, absolute, relative, step;

  PetscFunctionBegin;
  if (nonlinear->choice.has_line_search) {
    PetscCall(SNESGetLineSearch(snes, &search));
    PetscCall(SNESLineSearchGetDamping(search, &damping));
    PetscCall(TGLineSearchSetDamping(search, &nonlinear->damping, &is_natural));
  }
  PetscCall(TGLinearIsOnly(ksp, nonlinear->system.ops->set_pc ? TG_PC_TRIDIAGONAL : PCSHELL, &is_exact));
  PetscCall(SNESGetLagJacobian(snes, &lags[0]));
  PetscCall(SNESGetLagPreconditioner(snes, &lags[1]));
  PetscCall(SNESGetNormSchedule(snes, &schedule));
  PetscCall(SNESGetTolerances(snes, &absolute, &relative, &step, &nonlinear->chosen_max_iterations, NULL));
  const bool is_plain = is_natural && damping == 1 && is_exact && lags[0] == 1 && lags[1] == 1 &&
                        schedule == SNES_NORM_ALWAYS && !nonlinear->choice.is_altered;
  nonlinear->is_plain = is_plain ? PETSC_TRUE : PETSC_FALSE;
  nonlinear->is_default =
      is_plain && absolute == 0 && relative == 0 && step == StepTolerance(nonlinear) ? PETSC_TRUE : PETSC_FALSE;
  if (!nonlinear->is_default)
    PetscCall(PetscInfo(snes, "Options have changed the solver, so exact corrections will check it\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSNES(TGNonlinear *nonlinear)
{
  KSP       ksp;
  PC        pc;
  PetscBool names_own_pc, free_operator, free_of_matrices;

  PetscFunctionBegin;
  PetscCall(SNESCreate(nonlinear->comm, &nonlinear->snes));
  if (nonlinear->prefix.text[0]) PetscCall(SNESSetOptionsPrefix(nonlinear->snes, nonlinear->prefix.text));
  PetscCall(SetCallbacks(nonlinear));
  PetscCall(SNESGetKSP(nonlinear->snes, &ksp));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(SetDefaults(nonlinear, ksp, pc));
  PetscCall(SNESSetFromOptions(nonlinear->snes));
  /* That name stands for tg's exact solve, whatever the system's matrix is like. */
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, TG_PC_TRIDIAGONAL, &names_own_pc));
  if (names_own_pc && !nonlinear->system.ops->set_pc) PetscCall(SetOwnPC(nonlinear, pc));
  /* With -snes_mf no Jacobian is made. PETSc drops the PC then, unless it is a shell. */
  PetscCall(SNESGetUseMatrixFree(nonlinear->snes, &free_operator, &free_of_matrices));
  if (free_of_matrices && !free_operator) PetscCall(PCSetType(pc, PCNONE));
  /* Only now, since some types install a test of their own. */
  if (!nonlinear->choice.has_test)
    PetscCall(SNESSetConvergenceTest(nonlinear->snes, TGTestConvergence, nonlinear, NULL));
  PetscCall(TGLinearFinishDefaults(ksp));
  PetscCall(TGWatchKSP(ksp, &nonlinear->watchdog));
  PetscCall(Classify(nonlinear, ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGNonlinearBind(TGNonlinear *nonlinear, const TGDiscreteSystem *system)
{
  TGDiscreteSystem old = nonlinear->system;

  PetscFunctionBegin;
  nonlinear->system = *system;
  if (old.x == system->x && old.jacobian == system->jacobian && old.ops == system->ops)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectReference((PetscObject)system->x));
  PetscCall(PetscObjectReference((PetscObject)system->jacobian));
  PetscCall(VecDestroy(&old.x));
  PetscCall(MatDestroy(&old.jacobian));
  PetscCall(MatDestroy(&nonlinear->entries));
  PetscCall(VecDestroy(&nonlinear->exact));
  PetscCall(VecDestroy(&nonlinear->ahead));
  /* Not every solver of PETSc's survives a change of size. */
  if (nonlinear->snes && nonlinear->is_plain && old.ops == system->ops) {
    PetscCall(SNESReset(nonlinear->snes));
    PetscCall(SetCallbacks(nonlinear));
  } else {
    PetscCall(SNESDestroy(&nonlinear->snes));
    PetscCall(CreateSNES(nonlinear));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
