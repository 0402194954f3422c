/* A solver keeps its model and its plan for just as long as they hold. */
/* ranks: 1 2 */
#include "api/solver.h"
#include "solve.h"

enum { CHANGE_COUNT = 22, POINT_COUNT = 3 };

static const PetscReal points[POINT_COUNT] = {0.003, 0.5, 0.99};

/* Each changes the answer or the summary, if it comes after those before it. */
static PetscErrorCode Change(TGSolver solver, int change)
{
  TGProblem problem;
  TGMesh    mesh;

  PetscFunctionBeginUser;
  PetscCall(TGSolverGetProblem(solver, &problem));
  PetscCall(TGSolverGetMesh(solver, &mesh));
  if (change == 0) PetscCall(TGSolverSetCoarseSize(solver, 12));
  if (change == 1) PetscCall(TGProblemSetType(problem, TG_PROBLEM_EXAMPLE2));
  if (change == 2) PetscCall(TGProblemSetEps(problem, 3e-3));
  if (change == 3) PetscCall(TGProblemSetParameter(problem, "c", 2));
  if (change == 3) PetscCall(TGProblemSetFormula(problem, TG_FORMULA_F, "u^3+u-c*(1+x)"));
  if (change == 4) PetscCall(TGProblemSetParameter(problem, "c", 3));
  if (change == 5) PetscCall(TGProblemSetInterval(problem, 1e-3, 1));
  if (change == 6) PetscCall(TGProblemSetGeometry(problem, TG_GEOMETRY_SPHERE));
  if (change == 7) PetscCall(TGSolverSetDoubleMesh(solver, PETSC_TRUE));
  if (change == 8) PetscCall(TGProblemSetFormula(problem, TG_FORMULA_EXACT, "cos(x)"));
  if (change == 9) PetscCall(TGProblemSetManufacture(problem, PETSC_TRUE));
  if (change == 10) PetscCall(TGMeshSetGrading(mesh, 3, 0.3));
  if (change == 11) PetscCall(TGMeshSetType(mesh, TG_MESH_SHISHKIN));
  if (change == 12) PetscCall(TGMeshSetSigma(mesh, 3));
  if (change == 13) PetscCall(TGMeshSetDecayRate(mesh, 0.5));
  if (change == 14) PetscCall(TGMeshSetLayers(mesh, TG_LAYERS_LEFT));
  if (change == 15) PetscCall(TGSolverSetExponent(solver, 2.5));
  if (change == 16) PetscCall(TGSolverSetFineSize(solver, 100));
  if (change == 17) PetscCall(TGSolverSetAlgorithm(solver, TG_ALGORITHM_2));
  if (change == 18) PetscCall(TGSolverSetLevels(solver, 1));
  if (change == 19) PetscCall(TGSolverSetStorage(solver, TG_STORAGE_STREAM));
  if (change == 20) PetscCall(TGSolverSetKernel(solver, TG_KERNEL_PORTABLE));
  if (change == 21) PetscCall(TGSolverSetTolerance(solver, 1e-6));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  char text[512];
} Description;

static PetscErrorCode Describe(TGSolution solution, Description *description)
{
  const TGSummary *summary;
  PetscReal        u[POINT_COUNT];

  PetscFunctionBeginUser;
  PetscCall(TGSolutionGetSummary(solution, &summary));
  PetscCall(TGSolutionEvaluate(solution, POINT_COUNT, points, u, NULL));
  (void)snprintf(description->text, sizeof description->text, "%s %s %s %s %d %a %a %a %a %a", summary->problem,
                 summary->mesh_type, summary->kernel, summary->storage, (int)summary->node_count, summary->error,
                 summary->error_estimate, u[0], u[1], u[2]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveAndDescribe(TGSolver solver, Description *description)
{
  TGSolution solution;

  PetscFunctionBeginUser;
  PetscCall(TGSolverSolve(solver, &solution));
  PetscCall(Describe(solution, description));
  PetscCall(TGSolutionDestroy(&solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A solver that has solved before gives what a new one does, and its earlier solutions stay as they were. */
static PetscErrorCode TestChanges(void)
{
  TGSolver    kept, fresh;
  TGSolution  solutions[CHANGE_COUNT];
  Description expected[CHANGE_COUNT], found;

  PetscFunctionBeginUser;
  PetscCall(TGSolverCreate(PETSC_COMM_WORLD, &kept));
  PetscCall(TGSolverSetUp(kept));
  for (int last = 0; last < CHANGE_COUNT; last++) {
    PetscCall(TGSolverCreate(PETSC_COMM_WORLD, &fresh));
    for (int change = 0; change <= last; change++) PetscCall(Change(fresh, change));
    PetscCall(SolveAndDescribe(fresh, &expected[last]));
    PetscCall(TGSolverDestroy(&fresh));
    PetscCall(Change(kept, last));
    PetscCall(TGSolverSolve(kept, &solutions[last]));
    PetscCall(SolveAndDescribe(kept, &found));
    Check(strcmp(found.text, expected[last].text) == 0, "change %d: %s, not %s", last, found.text, expected[last].text);
  }
  PetscCall(TGSolverDestroy(&kept));
  for (int last = 0; last < CHANGE_COUNT; last++) {
    PetscCall(Describe(solutions[last], &found));
    Check(strcmp(found.text, expected[last].text) == 0, "solution %d became %s", last, found.text);
    PetscCall(TGSolutionDestroy(&solutions[last]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Marks the plan, and sees whether the mark lasts through a solve. */
static PetscErrorCode IsPlanKept(TGSolver solver, PetscBool *is_kept)
{
  static const char mark[] = "marked";
  Description       unused;

  PetscFunctionBeginUser;
  solver->plan.algorithm = mark;
  PetscCall(SolveAndDescribe(solver, &unused));
  *is_kept = solver->plan.algorithm == mark ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestKeeping(void)
{
  TGSolver   solver;
  TGSolution start;
  PetscBool  is_kept;

  PetscFunctionBeginUser;
  PetscCall(TGSolverCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(TGSolverSetOptionsPrefix(solver, "t_"));
  for (int change = 0; change <= 3; change++) PetscCall(Change(solver, change));
  PetscCall(TGSolverSolve(solver, &start));
  TGModel *model = TGModelRetain(solver->model);
  PetscCall(IsPlanKept(solver, &is_kept));
  Check(is_kept, "nothing has changed");

  PetscCall(TGSolverSetStart(solver, start));
  PetscCall(TGSolutionDestroy(&start));
  PetscCall(IsPlanKept(solver, &is_kept));
  Check(!is_kept, "there is a new start");

  PetscCall(SetOptions("-pc_type bjacobi", PETSC_FALSE));
  PetscCall(IsPlanKept(solver, &is_kept));
  PetscCall(SetOptions("-pc_type bjacobi", PETSC_TRUE));
  Check(!is_kept, "an option has changed");

  PetscCall(TGSolverSetFineSize(solver, 1 << 19));
  PetscCall(TGSolverSetUp(solver));
  PetscCall(IsPlanKept(solver, &is_kept));
  Check(!is_kept, "the memory at hand may have changed");
  Check(solver->model == model, "the problem has not changed");
  PetscCall(TGModelRelease(&model));
  PetscCall(TGSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Decay(const TGPoints *at, const PetscReal u[], PetscReal f[], PetscReal f_u[], void *rate)
{
  for (PetscInt i = 0; i < at->count; i++) {
    f_u[i] = *(PetscReal *)rate * *(PetscReal *)rate;
    f[i]   = f_u[i] * (u[i] - 1);
  }
  return PETSC_SUCCESS;
}

/* No setter tells of a change in a callback's context. */
static PetscErrorCode TestContext(void)
{
  PetscReal        rate = 0;
  TGSolver         solver;
  TGSolution       solution;
  const TGSummary *summary;

  PetscFunctionBeginUser;
  PetscCall(TGSolverCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(TGProblemSetReaction(solver->problem, Decay, &rate));
  PetscCall(TGSolverSetCoarseSize(solver, 16));
  for (int power = 1; power <= 3; power++) {
    rate = pow(10, power);
    PetscCall(TGSolverSolve(solver, &solution));
    PetscCall(TGSolutionGetSummary(solution, &summary));
    CheckClose(summary->c0, rate, 1e-12 * rate);
    PetscCall(TGSolutionDestroy(&solution));
  }
  PetscCall(TGSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TestChanges());
  PetscCall(TestKeeping());
  PetscCall(TestContext());
  PetscCall(PetscFinalize());
  return 0;
}
