/* Example 1 as one would write it in plain PETSc: a DMDA, an AIJ Jacobian, Newton's method on the fine mesh from the
   reduced solution, and LU. It shares no numerics with tg. Prints its seconds, error and iterations.

   To be fair to it, the mesh and the source are computed once, and LU keeps the natural order, which has no fill. */
#include <petscdmda.h>
#include <petscsnes.h>

#include "base/compat.h"

typedef struct {
  PetscInt   n;
  PetscReal  eps;
  PetscReal *x, *source; /* x is the distance to the nearer end */
} Problem;

static PetscReal Layers(PetscReal eps, PetscReal x)
{
  return (exp(-x / eps) + exp(-(1 - x) / eps)) / (1 + exp(-1 / eps));
}

/* Vulanović's mesh with a = 2 and q = 0.4, and the source on it. */
static void Tabulate(Problem *problem)
{
  const PetscReal q = 0.4, scale = 2 * problem->eps;
  const PetscReal turn = (q - sqrt(scale * q * (1 - 2 * q + 2 * scale))) / (1 + 2 * scale);

  for (PetscInt i = 0; i <= problem->n; i++) {
    const PetscReal t = (PetscReal)PetscMin(i, problem->n - i) / (PetscReal)problem->n, s = PetscMin(t, turn);

    problem->x[i]      = scale * s / (q - s) + scale * q / ((q - s) * (q - s)) * (t - s);
    const PetscReal E  = Layers(problem->eps, problem->x[i]);
    problem->source[i] = -E * E / (1 + E);
  }
}

static PetscErrorCode FormFunction(SNES snes, Vec y, Vec residual, void *context)
{
  const Problem   *problem = context;
  const PetscReal *u, *x = problem->x, eps2 = problem->eps * problem->eps;
  PetscReal       *r;

  PetscFunctionBeginUser;
  (void)snes;
  PetscCall(VecGetArrayRead(y, &u));
  PetscCall(VecGetArrayWrite(residual, &r));
  r[0]          = u[0];
  r[problem->n] = u[problem->n];
  for (PetscInt i = 1; i < problem->n; i++) {
    const PetscReal before = fabs(x[i] - x[i - 1]), after = fabs(x[i + 1] - x[i]);

    r[i] = eps2 * ((u[i] - u[i - 1]) / before - (u[i + 1] - u[i]) / after) +
           (before + after) / 2 * ((u[i] - 1) / (2 - u[i]) + problem->source[i]);
  }
  PetscCall(VecRestoreArrayWrite(residual, &r));
  PetscCall(VecRestoreArrayRead(y, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormJacobian(SNES snes, Vec y, Mat jacobian, Mat same, void *context)
{
  const Problem   *problem = context;
  const PetscReal *u, *x = problem->x, eps2 = problem->eps * problem->eps;

  PetscFunctionBeginUser;
  (void)snes;
  (void)same;
  PetscCall(VecGetArrayRead(y, &u));
  PetscCall(MatSetValue(jacobian, 0, 0, 1, INSERT_VALUES));
  PetscCall(MatSetValue(jacobian, problem->n, problem->n, 1, INSERT_VALUES));
  for (PetscInt i = 1; i < problem->n; i++) {
    const PetscReal before = fabs(x[i] - x[i - 1]), after = fabs(x[i + 1] - x[i]);
    const PetscInt  columns[3] = {i - 1, i, i + 1};
    const PetscReal values[3]  = {
         -eps2 / before, eps2 / before + eps2 / after + (before + after) / (2 * (2 - u[i]) * (2 - u[i])), -eps2 / after};

    PetscCall(MatSetValues(jacobian, 1, &i, 3, columns, values, INSERT_VALUES));
  }
  PetscCall(VecRestoreArrayRead(y, &u));
  PetscCall(MatAssemblyBegin(jacobian, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(jacobian, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSolver(DM dm, Problem *problem, SNES *snes)
{
  SNESLineSearch search;
  KSP            ksp;
  PC             pc;

  PetscFunctionBeginUser;
  PetscCall(SNESCreate(PETSC_COMM_SELF, snes));
  PetscCall(SNESSetDM(*snes, dm));
  PetscCall(SNESSetFunction(*snes, NULL, FormFunction, problem));
  PetscCall(SNESSetJacobian(*snes, NULL, NULL, FormJacobian, problem));
  PetscCall(SNESSetTolerances(*snes, 0, 0, 1e-8, 50, 1000));
  PetscCall(SNESGetLineSearch(*snes, &search));
  PetscCall(SNESLineSearchSetType(search, SNESLINESEARCHBASIC));
  PetscCall(SNESGetKSP(*snes, &ksp));
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCLU));
  PetscCall(PCFactorSetMatOrderingType(pc, MATORDERINGNATURAL));
  PetscCall(SNESSetFromOptions(*snes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Problem    problem = {.n = 1 << 22, .eps = 1e-2};
  DM         dm;
  SNES       snes;
  Vec        y;
  PetscReal *u, error = 0;
  PetscInt   iterations;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  const double began = MPI_Wtime();
  PetscCall(PetscMalloc2(problem.n + 1, &problem.x, problem.n + 1, &problem.source));
  Tabulate(&problem);
  PetscCall(DMDACreate1d(PETSC_COMM_SELF, DM_BOUNDARY_NONE, problem.n + 1, 1, 1, NULL, &dm));
  PetscCall(DMSetUp(dm));
  PetscCall(DMCreateGlobalVector(dm, &y));
  PetscCall(VecGetArray(y, &u));
  for (PetscInt i = 1; i < problem.n; i++) u[i] = (1 - 2 * problem.source[i]) / (1 - problem.source[i]);
  PetscCall(VecRestoreArray(y, &u));
  PetscCall(CreateSolver(dm, &problem, &snes));
  PetscCall(SNESSolve(snes, NULL, y));
  PetscCall(SNESGetIterationNumber(snes, &iterations));
  PetscCall(VecGetArray(y, &u));
  for (PetscInt i = 0; i <= problem.n; i++) error = fmax(error, fabs(u[i] - (1 - Layers(problem.eps, problem.x[i]))));
  PetscCall(VecRestoreArray(y, &u));
  PetscCall(PetscPrintf(PETSC_COMM_SELF, "{\"seconds\": %.6e, \"error\": %.6e, \"iterations\": %" PetscInt_FMT "}\n",
                        MPI_Wtime() - began, error, iterations));
  PetscCall(SNESDestroy(&snes));
  PetscCall(VecDestroy(&y));
  PetscCall(DMDestroy(&dm));
  PetscCall(PetscFree2(problem.x, problem.source));
  PetscCall(PetscFinalize());
  return 0;
}
