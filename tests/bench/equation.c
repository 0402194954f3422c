/* Solves what tg's options describe to each of -tolerances, and prints a line for each: the best times of -repeats
   solves, and each function and derivative at the points that standard input lists. */
#include <math.h>
#include <tg.h>

#include "base/compat.h"

enum { MAX_POINTS = 8192, MAX_TOLERANCES = 32, WARM_SOLVES = 4 };

typedef struct {
  double solve, whole;
} Times;

/* The first solve has the reading of the formulas and the making of PETSc's objects; the second is warm. */
static PetscErrorCode Solve(PetscReal tol, TGSolution *solution, Times *best)
{
  const double created = MPI_Wtime();
  TGSolver     solver;

  PetscFunctionBeginUser;
  PetscCall(TGSolverCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(TGSolverSetFromOptions(solver));
  PetscCall(TGSolverSetTolerance(solver, tol));
  for (int repeat = 0; repeat <= WARM_SOLVES; repeat++) {
    PetscCall(TGSolutionDestroy(solution));
    const double ready = MPI_Wtime();
    PetscCall(TGSolverSolve(solver, solution));
    if (repeat == 0) best->whole = fmin(best->whole, MPI_Wtime() - created);
    else best->solve = fmin(best->solve, MPI_Wtime() - ready);
  }
  PetscCall(TGSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Print(TGSolution solution, PetscReal tol, Times best, PetscInt count, const PetscReal x[])
{
  const TGSummary *summary;
  PetscReal        values[MAX_POINTS];

  PetscFunctionBeginUser;
  PetscCall(TGSolutionGetSummary(solution, &summary));
  if (summary->reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
  printf("{\"tol\": %g, \"seconds\": %.6e, \"whole\": %.6e, \"values\": {", tol, best.solve, best.whole);
  for (PetscInt j = 0; j < summary->function_count; j++) {
    for (PetscInt d = 0; d <= summary->derivative_counts[j]; d++) {
      PetscCall(TGSolutionEvaluateFunction(solution, j, d, count, x, values));
      printf("%s\"%s%.*s\": [", j + d ? ", " : "", summary->function_names[j], (int)d, "'''''");
      for (PetscInt i = 0; i < count; i++) printf("%s%.17g", i ? ", " : "", values[i]);
      printf("]");
    }
  }
  printf("}}\n");
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscInt   repeats = 1, tolerance_count = MAX_TOLERANCES, count = 0;
  PetscReal  tolerances[MAX_TOLERANCES], x[MAX_POINTS];
  TGSolution solution = NULL;
  char       line[64];

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-repeats", &repeats, NULL));
  PetscCall(PetscOptionsGetRealArray(NULL, NULL, "-tolerances", tolerances, &tolerance_count, NULL));
  while (count < MAX_POINTS && fgets(line, sizeof line, stdin)) x[count++] = strtod(line, NULL);
  for (PetscInt t = 0; t < tolerance_count; t++) {
    Times best = {INFINITY, INFINITY};

    for (PetscInt i = 0; i < repeats; i++) PetscCall(Solve(tolerances[t], &solution, &best));
    PetscCall(Print(solution, tolerances[t], best, count, x));
  }
  PetscCall(TGSolutionDestroy(&solution));
  PetscCall(PetscFinalize());
  return 0;
}
