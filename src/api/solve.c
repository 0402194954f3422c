/* The solver's calls that need a plan. */
#include "api/solution.h"
#include "methods/twogrid/adapt/tolerance.h"
#include "methods/twogrid/ladder.h"
#include "model/problem.h"

PetscErrorCode TGSolverGetFinestSize(TGSolver solver, TGIndex *n)
{
  TGPlan plan = {0};

  PetscFunctionBegin;
  TGCheckPointer(solver && n);
  const PetscErrorCode error = TGPlanMake(solver, &plan);
  PetscCall(TGPlanReset(&plan));
  PetscCall(error);
  *n = plan.tol > 0 ? 0 : plan.sizes[plan.level_count - 1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolverSetUp(TGSolver solver)
{
  TGIndex n;

  return TGSolverGetFinestSize(solver, &n);
}

static PetscErrorCode ViewPlan(TGSolver solver, const TGPlan *plan, PetscViewer viewer)
{
  TGMesh mesh = solver->mesh;

  PetscFunctionBegin;
  PetscCall(TGProblemView(solver->problem, viewer));
  PetscCall(PetscViewerASCIIPrintf(viewer, "mesh: %s, layers %s, c0 %.15g, a %.15g, q %.15g, sigma %.15g\n",
                                   plan->mesh_type, TGLayersNames[plan->rule.layers], plan->c0, mesh->a, mesh->q,
                                   mesh->sigma));
  PetscCall(PetscViewerASCIIPrintf(viewer, "kernel: %s\n", TGKernelNames[plan->rule.kernel]));
  if (plan->tol > 0) PetscCall(PetscViewerASCIIPrintf(viewer, "tolerance: %.15g\n", plan->tol));
  for (PetscInt level = 0; plan->tol == 0 && level < plan->level_count; level++)
    PetscCall(PetscViewerASCIIPrintf(viewer, "level %" PetscInt_FMT ": n = %" PetscInt64_FMT ", %s, %s\n", level + 1,
                                     plan->sizes[level], level ? "one linear step" : "Newton's method",
                                     plan->streamed && level == plan->level_count - 1 ? "streamed" : "stored"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolverView(TGSolver solver, PetscViewer viewer)
{
  TGPlan    plan = {0};
  PetscBool is_ascii;

  PetscFunctionBegin;
  TGCheckPointer(solver);
  if (!viewer) PetscCall(PetscViewerASCIIGetStdout(PetscObjectComm((PetscObject)solver), &viewer));
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &is_ascii));
  PetscErrorCode error = TGPlanMake(solver, &plan);
  if (!error && is_ascii) error = ViewPlan(solver, &plan, viewer);
  PetscCall(TGPlanReset(&plan));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveOnAdaptiveMesh(const TGRun *run, TGStart start, TGSolution solution)
{
  TGPolyline adapted = {0};

  PetscFunctionBegin;
  PetscErrorCode error      = TGAdaptMesh(run, &solution->plan, start, &solution->cells, &adapted);
  solution->plan.rule.cells = &solution->cells;
  run->record->summary.N    = solution->plan.sizes[0];
  if (!error && !TGFailed(run))
    error = TGLadderSolve(run, &solution->plan, TGUsualStart(&adapted), &solution->field, &solution->sketch);
  PetscCall(TGPolylineDestroy(&adapted));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(TGSolver solver, TGSolution solution)
{
  const double began = MPI_Wtime();
  TGPlan      *plan  = &solution->plan;

  PetscFunctionBegin;
  PetscCall(TGPlanMake(solver, plan));
  const TGRun run = {PetscObjectComm((PetscObject)solution), ((PetscObject)solver)->prefix, &solution->record,
                     solver->progress, solver->progress_context};
  TGPlanWarn(solver, plan, run.record);
  run.record->summary.N = plan->sizes[0];
  const TGStart start   = TGUsualStart(&solver->start);
  if (plan->tol > 0) PetscCall(TGSolveToTolerance(&run, plan, start, &solution->piecewise, &solution->sketch));
  else if (plan->adaptive) PetscCall(SolveOnAdaptiveMesh(&run, start, solution));
  else PetscCall(TGLadderSolve(&run, plan, start, &solution->field, &solution->sketch));
  PetscCall(TGSchemeCheck(run.comm, plan->scheme));
  run.record->summary.seconds = MPI_Wtime() - began;
  PetscCall(TGSolutionFinish(solution, plan->tol > 0 ? "tol" : TGAlgorithmNames[solver->algorithm]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolverSolve(TGSolver solver, TGSolution *solution)
{
  PetscFunctionBegin;
  TGCheckPointer(solver && solution);
  PetscCall(TGSolutionCreate(PetscObjectComm((PetscObject)solver), solution));
  const PetscErrorCode error = Solve(solver, *solution);
  if (error) PetscCall(TGSolutionDestroy(solution));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
