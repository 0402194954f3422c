/* Solves what tg's options describe, -repeats times. Prints the first and the best time, the error, and the peak
   memory of the largest rank, before and after. */
#include <math.h>
#include <sys/resource.h>
#include <tg.h>

#include "base/compat.h"

static double PeakBytes(void)
{
  struct rusage usage;
  double        bytes = getrusage(RUSAGE_SELF, &usage) == 0 ? 1024 * (double)usage.ru_maxrss : NAN;

  MPI_Allreduce(MPI_IN_PLACE, &bytes, 1, MPI_DOUBLE, MPI_MAX, PETSC_COMM_WORLD);
  return bytes;
}

int main(int argc, char **argv)
{
  PetscInt repeats = 1, iterations = 0;
  double   first = 0, best = INFINITY, error = 0;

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
    if (i == 0) first = summary->seconds;
    best       = fmin(best, summary->seconds);
    error      = summary->error;
    iterations = summary->levels[0]->iterations;
    PetscCall(TGSolutionDestroy(&solution));
    PetscCall(TGSolverDestroy(&solver));
  }
  const double peak_bytes = PeakBytes();
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "{\"seconds\": %.6e, \"first\": %.6e, \"error\": %.6e, \"iterations\": %" PetscInt_FMT
                        ", \"idle_bytes\": %.0f, \"peak_bytes\": %.0f}\n",
                        best, first, error, iterations, idle_bytes, peak_bytes));
  PetscCall(PetscFinalize());
  return 0;
}
