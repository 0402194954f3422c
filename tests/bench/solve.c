/* Solves what tg's options describe, -repeats times. Prints the best time, the error, the cells, and the peak
   memory of the largest rank, before and after. */
#include <math.h>
#include <string.h>
#include <tg.h>

#include "base/compat.h"

/* getrusage() would give the peak of the process that started this one, if that is higher. */
static double PeakBytes(void)
{
  FILE  *status = fopen("/proc/self/status", "r");
  double bytes  = NAN;
  char   line[256];

  while (status && fgets(line, sizeof line, status))
    if (strncmp(line, "VmHWM:", 6) == 0) bytes = 1024 * strtod(line + 6, NULL);
  if (status) (void)fclose(status);
  MPI_Allreduce(MPI_IN_PLACE, &bytes, 1, MPI_DOUBLE, MPI_MAX, PETSC_COMM_WORLD);
  return bytes;
}

int main(int argc, char **argv)
{
  PetscInt repeats = 1, iterations = 0;
  TGIndex  cells = 0;
  double   best = INFINITY, error = 0;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-repeats", &repeats, NULL));
  const double idle_bytes = PeakBytes();
  for (PetscInt i = 0; i < repeats; i++) {
    TGSolver         solver;
    TGSolution       solution;
    const TGSummary *summary;

    PetscCall(TGSolverCreate(PETSC_COMM_WORLD, &solver));
    PetscCall(TGSolverSetFromOptions(solver));
    PetscCall(TGSolverSolve(solver, &solution));
    PetscCall(TGSolutionGetSummary(solution, &summary));
    PetscCheck(summary->reason > 0, PETSC_COMM_WORLD, PETSC_ERR_NOT_CONVERGED, "%s", summary->message);
    cells      = summary->N;
    best       = fmin(best, summary->seconds);
    error      = summary->error;
    iterations = summary->levels[0]->iterations;
    PetscCall(TGSolutionDestroy(&solution));
    PetscCall(TGSolverDestroy(&solver));
  }
  const double peak_bytes = PeakBytes();
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "{\"seconds\": %.6e, \"cells\": %" PetscInt64_FMT
                        ", \"error\": %.6e, \"iterations\": %" PetscInt_FMT
                        ", \"idle_bytes\": %.0f, \"peak_bytes\": %.0f}\n",
                        best, cells, error, iterations, idle_bytes, peak_bytes));
  PetscCall(PetscFinalize());
  return 0;
}
