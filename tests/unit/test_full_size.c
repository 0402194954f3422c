/* Algorithm 2 on 2^28 intervals, where forming the diagonal would leave two or three digits. */
/* ranks: 2 */
/* sanitize: no */
#include "solve.h"

int main(int argc, char **argv)
{
  const PetscReal x = 0.0123;
  PetscReal       u, du;
  PetscLogDouble  bytes;
  Run             run = {0};

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  Solve(&run, "-algorithm 2 -N 128 -mesh_type shishkin");
  CheckClose(run.summary->error, 5.95e-12, 0.01e-12);
  Solve(&run, "-algorithm 2 -N 128 -mesh_type vulanovic -mesh_a 1");
  CheckRun(&run, LastLevel(&run)->n == (TGIndex)1 << 28 && run.summary->error < 2e-15, run.summary->error);
  PetscCall(TGSolutionEvaluate(run.solution, 1, &x, &u, &du));
  CheckClose(u, 1 - exp(-100 * x), 2e-15);
  CheckClose(du, 100 * exp(-100 * x), 1e-9);
  Solve(&run, "-algorithm 2 -N 128 -problem example2 -eps 1e-12");
  CheckRun(&run, run.summary->error < 5e-15, run.summary->error);
  Solve(&run, "-algorithm 2 -N 128 -problem convection -eps 1e-8 -mesh_type vulanovic");
  CheckRun(&run, run.summary->error < 5e-15, run.summary->error);
  PetscCall(PetscMemoryGetCurrentUsage(&bytes));
  CheckRun(&run, bytes < 128e6, bytes);
  PetscCall(TGSolutionDestroy(&run.solution));
  PetscCall(PetscFinalize());
  return 0;
}
