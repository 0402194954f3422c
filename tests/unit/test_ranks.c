/* Any number of ranks, stored or streamed, gives what one rank gives when it stores. */
/* ranks: 1 2 3 8 */
#include <petscdm.h>

#include "solve.h"

enum { POINTS = 7 };

static PetscErrorCode CompareLevels(const Run *run, const Run *reference, double tolerance)
{
  PetscFunctionBeginUser;
  CheckRun(run, run->summary->level_count == reference->summary->level_count, run->summary->level_count);
  for (PetscInt i = 0; i < run->summary->level_count; i++) {
    const TGLevelSummary *level = run->summary->levels[i], *expected = reference->summary->levels[i];

    CheckRun(run, level->n == expected->n && level->layer_percent == expected->layer_percent, level->n);
    CheckRun(run, fabs(level->error - expected->error) <= tolerance, level->error - expected->error);
    CheckRun(run, fabs(level->error_coarse_nodes - expected->error_coarse_nodes) <= tolerance,
             level->error_coarse_nodes);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ComparePoints(const Run *run, const Run *reference, double tolerance)
{
  const PetscReal x[POINTS] = {1, 0.5, 0, 1e-3, 0.99, 1.0 / 3, 0.5};
  PetscReal       u[2][POINTS], du[2][POINTS];

  PetscFunctionBeginUser;
  PetscCall(TGSolutionEvaluate(run->solution, POINTS, x, u[0], du[0]));
  PetscCall(TGSolutionEvaluate(reference->solution, POINTS, x, u[1], du[1]));
  for (int i = 0; i < POINTS; i++) {
    CheckRun(run, fabs(u[0][i] - u[1][i]) <= tolerance, u[0][i] - u[1][i]);
    CheckRun(run, fabs(du[0][i] - du[1][i]) <= 1e5 * tolerance * fmax(1, fabs(du[1][i])), du[0][i] - du[1][i]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The vector and its coordinates are the reference's nodes, and so are the nodes at the ends of each rank's range. */
static PetscErrorCode CompareNodes(const Run *run, const Run *reference, double tolerance)
{
  const PetscReal *values, *places;
  TGIndex          range[2], covered;
  PetscInt         first, end;
  PetscReal        x[2], u[2], du[2];
  Vec              vector, coordinates;
  DM               dm;

  PetscFunctionBeginUser;
  PetscCall(TGSolutionGetOwnershipRange(run->solution, &range[0], &range[1]));
  covered = range[1]-- - range[0];
  for (int i = 0; i < 2 && covered > 0; i++) {
    PetscCall(TGSolutionGetNodes(run->solution, 1, range + i, &x[0], &u[0], &du[0]));
    PetscCall(TGSolutionGetNodes(reference->solution, 1, range + i, &x[1], &u[1], &du[1]));
    CheckRun(run,
             x[0] == x[1] && fabs(u[0] - u[1]) <= tolerance &&
                 fabs(du[0] - du[1]) <= 1e5 * tolerance * fmax(1, fabs(du[1])),
             range[i]);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &covered, 1, MPIU_INT64, MPI_SUM, PETSC_COMM_WORLD));
  CheckRun(run, covered == run->summary->node_count, covered);

  PetscCall(TGSolutionCreateVec(run->solution, &vector));
  if (!vector) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetDM(vector, &dm));
  PetscCall(DMGetCoordinates(dm, &coordinates));
  PetscCall(VecGetOwnershipRange(vector, &first, &end));
  PetscCall(VecGetArrayRead(vector, &values));
  PetscCall(VecGetArrayRead(coordinates, &places));
  for (TGIndex node = first; node < end; node += 1 + node / 50) {
    PetscCall(TGSolutionGetNodes(reference->solution, 1, &node, x, u, NULL));
    CheckRun(run, places[node - first] == x[0] && fabs(values[node - first] - u[0]) <= tolerance, node);
  }
  PetscCall(VecRestoreArrayRead(coordinates, &places));
  PetscCall(VecRestoreArrayRead(vector, &values));
  PetscCall(VecDestroy(&vector));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compare(const char options[], double tolerance)
{
  Run run = {0}, reference = {0};

  PetscFunctionBeginUser;
  SolveOn(PETSC_COMM_SELF, &reference, "%s -storage full", options);
  for (int streamed = 0; streamed < 2; streamed++) {
    Solve(&run, "%s -storage %s", options, streamed ? "stream" : "full");
    PetscCall(CompareLevels(&run, &reference, tolerance));
    PetscCall(ComparePoints(&run, &reference, tolerance));
    PetscCall(CompareNodes(&run, &reference, tolerance));
  }
  PetscCall(TGSolutionDestroy(&run.solution));
  PetscCall(TGSolutionDestroy(&reference.solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CompareEstimates(void)
{
  Run run = {0}, exact = {0};

  PetscFunctionBeginUser;
  Solve(&exact, "-f u -eps 1e-3 -left 1 -exact exp(-x/eps) -N 512");
  Solve(&run, "-f u -eps 1e-3 -left 1 -N 512 -double_mesh 1 -storage stream");
  for (int i = 0; i < 2; i++)
    CheckClose(run.summary->levels[i]->error_estimate / exact.summary->levels[i]->error, 0.75, 0.02);
  PetscCall(TGSolutionDestroy(&run.solution));
  PetscCall(TGSolutionDestroy(&exact.solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const char *const cases[] = {
      "-N 4 -mesh_type shishkin",
      "-N 2 -fine_n 3",
      "-N 4 -algorithm direct",
      "-N 1100 -algorithm direct",
      "-N 5000 -algorithm direct -problem example2",
      "-N 4 -algorithm 2 -levels 3 -mesh_type vulanovic",
      "-N 256 -mesh_type shishkin -eps 1e-12",
      "-N 64 -r auto -mesh_type shishkin -problem example2",
      "-N 4200 -fine_n 4303 -mesh_type uniform",
      "-N 33 -fine_n 1023 -mesh_layers right",
      "-N 33 -fine_n 1025 -mesh_type adaptive",
      "-N 50 -f u^3 -k exp(u) -geometry sphere -exact 1/(1+x^2) -right du=-u -manufacture 1",
      "-N 100 -problem convection -eps 1e-6",
      "-N 1100 -algorithm direct -problem convection",
      ("-N 50 -equation eps*u''-u'+eps*u'^2=u -conditions u'(0)=0;u(1)=0 -eps 1e-3 -exact x-exp((x-1)/eps) "
       "-manufacture "
       "1"),
      "-N 33 -fine_n 1025 -mesh_type adaptive -f eps*(u-du+eps*du^2) -eps 1e-3 -exact x-exp(-x/eps) -manufacture 1",
      "-tol 1e-10 -eps 1e-6",
  };

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) PetscCall(Compare(cases[i], 5e-15));
  /* Indefinite, and with stretches as long as half a wave, so that each path has to pivot. */
  PetscCall(Compare("-N 700 -fine_n 4096 -f -200^2*u -exact x*sin(9*x) -manufacture 1", 1e-12));
  PetscCall(Compare("-N 300 -f -20^2*u -exact x*sin(9*x) -left du=0 -manufacture 1", 1e-12));
  PetscCall(CompareEstimates());
  PetscCall(PetscFinalize());
  return 0;
}
