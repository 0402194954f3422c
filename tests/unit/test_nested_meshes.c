/* Meshes with a layer inside a layer. */
#include "mesh/mesh.h"
#include "refusal.h"
#include "solve.h"

enum { MOST_NODES = 1032 };

static const char *const types[] = {TG_MESH_SHISHKIN, TG_MESH_BAKHVALOV, TG_MESH_VULANOVIC};

/* The distances from the left end of the first `count` nodes. */
static PetscErrorCode Locate(TGMesh mesh, const char type[], TGSide side, TGIndex n, PetscInt count, PetscReal left[])
{
  const TGLayer layer             = {0, side, 1, 0};
  TGMeshRule    rule              = {.a = 0, .b = 1, .kernel = TGKernelBest()};
  PetscReal     index[MOST_NODES] = {0}, x[MOST_NODES], right[MOST_NODES];

  PetscFunctionBeginUser;
  PetscCall(TGMeshCompleteRule(mesh, type, 1, &layer, &rule));
  const TGGrid grid = TGGridMake(&rule, n);
  for (PetscInt i = 0; i < count; i++) index[i] = (PetscReal)i;
  PetscCall(TGGridLocate(&grid, count, (TGNodes){index, x, left, right}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whatever the widths, the nodes rise, and no layer changes much across a cell. */
static PetscErrorCode TestRandomWidths(TGMesh mesh)
{
  Random random = {11};

  PetscFunctionBeginUser;
  for (int trial = 0; trial < 600; trial++) {
    const PetscInt count = 2 + RandomBelow(&random, 3), n = trial % 2 ? 1024 : 4 * (1 + RandomBelow(&random, 20));
    const TGSide   side = RandomBelow(&random, 2) ? TG_SIDE_BOTH : TG_SIDE_RIGHT;
    const PetscInt last = side == TG_SIDE_BOTH ? n / 2 : n;
    PetscReal      widths[4], x[MOST_NODES];

    for (PetscInt k = 0; k < count; k++) widths[k] = pow(10, RandomBetween(&random, trial % 5 ? -8 : -40, 0.5));
    PetscCall(TGMeshSetWidths(mesh, count, widths));
    PetscCall(Locate(mesh, types[trial % 3], side, n, last + 1, x));
    Check(x[0] == 0, "trial %d starts at %g", trial, x[0]);
    CheckClose(x[last], (PetscReal)last / n, 1e-14);
    for (PetscInt i = 0; i < last; i++) {
      Check(x[i + 1] > x[i], "trial %d: node %" PetscInt_FMT " does not rise", trial, i);
      for (PetscInt k = 0; k < count && n == 1024; k++)
        Check(exp(-x[i] / widths[k]) - exp(-x[i + 1] / widths[k]) < (trial % 3 ? 0.04 : 0.22),
              "trial %d: the layer of width %g is not resolved at %g", trial, widths[k], x[i]);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestLimits(TGMesh mesh)
{
  const PetscReal close[] = {1e-4, 1e-4 * (1 + 1e-9)}, apart[] = {1e-4, 1e-8};
  PetscReal       one[MOST_NODES], two[MOST_NODES];

  PetscFunctionBeginUser;
  for (int type = 1; type < 3; type++) {
    PetscCall(TGMeshSetWidths(mesh, 1, close));
    PetscCall(Locate(mesh, types[type], TG_SIDE_RIGHT, 64, 65, one));
    PetscCall(TGMeshSetWidths(mesh, 2, close));
    PetscCall(Locate(mesh, types[type], TG_SIDE_RIGHT, 64, 65, two));
    for (int i = 1; i <= 64; i++) CheckClose(two[i] / one[i], 1, 1e-6);
  }
  PetscCall(TGMeshSetWidths(mesh, 2, apart));
  PetscCall(Locate(mesh, TG_MESH_SHISHKIN, TG_SIDE_RIGHT, 64, 65, two));
  CheckClose(two[16] / (2e-8 * log(64)), 1, 1e-14);
  CheckClose(two[32] / (2e-4 * log(64)), 1, 1e-14);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestOption(void)
{
  Run by_rate = {0}, by_width = {0};

  PetscFunctionBeginUser;
  for (int type = 0; type < 3; type++) {
    Solve(&by_rate, "-eps 1e-4 -N 16 -c0 0.5 -mesh_type %s", types[type]);
    Solve(&by_width, "-eps 1e-4 -N 16 -mesh_widths 2e-4 -mesh_type %s", types[type]);
    CheckRun(&by_width, by_width.summary->error == by_rate.summary->error, by_width.summary->error);
  }
  CheckSays(Attempt(PETSC_COMM_WORLD, &by_width, "-mesh_widths 1e-3,0"), "must be positive");
  CheckSays(Attempt(PETSC_COMM_WORLD, &by_width, "-mesh_widths 0.1:0.1:0.9"), "up to 8");
  CheckSays(Attempt(PETSC_COMM_WORLD, &by_width, "-mesh_widths 1e-300,0.1"), "too thin");
  CheckSays(Attempt(PETSC_COMM_WORLD, &by_width, "-mesh_widths 0.1 -c0 2"), "give one of them");
  PetscCall(TGSolutionDestroy(&by_rate.solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  TGMesh mesh;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TGMeshCreate(PETSC_COMM_WORLD, &mesh));
  PetscCall(TestRandomWidths(mesh));
  PetscCall(TestLimits(mesh));
  PetscCall(TestOption());
  PetscCall(TGMeshDestroy(&mesh));
  PetscCall(PetscFinalize());
  return 0;
}
