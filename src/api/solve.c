/* The solver's calls that need a plan. */
#include <math.h>

#include "api/problem.h"
#include "api/solution.h"
#include "api/solver.h"

PetscErrorCode TGSolverGetFinestSize(TGSolver solver, TGIndex *n)
{
  PetscFunctionBegin;
  TGCheckPointer(n);
  PetscCall(TGSolverSetUp(solver));
  *n = solver->plan.finest_size;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolverView(TGSolver solver, PetscViewer viewer)
{
  PetscBool is_ascii;

  PetscFunctionBegin;
  PetscCall(TGSolverSetUp(solver));
  if (!viewer) PetscCall(PetscViewerASCIIGetStdout(PetscObjectComm((PetscObject)solver), &viewer));
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &is_ascii));
  if (!is_ascii) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGProblemView(solver->problem, viewer));
  PetscCall(solver->method->view(&solver->plan, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Completes the summary with what the plan knows, and points it at the solution's own text. */
static PetscErrorCode Summarise(const TGPlan *plan, TGSolution solution)
{
  const TGModel *model   = plan->request.model;
  TGRecord      *record  = &solution->record;
  TGSummary     *summary = &record->summary;
  PetscMPIInt    ranks;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(plan->request.comm, &ranks));
  for (PetscInt i = 0; i < summary->level_count; i++) {
    record->levels[i].summary.reason = record->levels[i].reason;
    solution->levels[i]              = &record->levels[i].summary;
  }
  for (PetscInt i = 0; i < summary->warning_count; i++) solution->warnings[i] = record->warnings[i];
  PetscCall(PetscStrncpy(solution->problem, model->name, sizeof solution->problem));
  PetscCall(PetscStrncpy(solution->mesh_type, plan->request.mesh_type, sizeof solution->mesh_type));
  summary->levels       = solution->levels;
  summary->warnings     = solution->warnings;
  summary->message      = record->message;
  summary->problem      = solution->problem;
  summary->mesh_type    = solution->mesh_type;
  summary->kernel       = TGKernelNames[model->kernel];
  summary->algorithm    = plan->algorithm;
  summary->storage      = TGStorageNames[plan->streamed ? TG_STORAGE_STREAM : TG_STORAGE_FULL];
  summary->eps          = model->eps;
  summary->ranks        = ranks;
  summary->node_count   = solution->answer ? solution->answer->node_count : 0;
  solution->is_streamed = plan->streamed;
  TGSolutionSetModel(solution, plan->request.model);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RunMethod(TGSolver solver, TGObserver *observer, TGSolution solution)
{
  const TGRun run     = {.comm             = PetscObjectComm((PetscObject)solution),
                         .prefix           = solver->plan.request.prefix,
                         .record           = &solution->record,
                         .observer         = observer,
                         .progress         = solver->progress,
                         .progress_context = solver->progress_context};
  TGSummary  *summary = &solution->record.summary;
  TGOutcome   outcome = {NULL, NULL};

  PetscFunctionBegin;
  const PetscErrorCode error = solver->method->solve(&solver->plan, &run, &outcome);
  solution->answer           = outcome.answer;
  solution->restart          = outcome.restart ? outcome.restart : TGFunctionRetain(outcome.answer);
  solution->verifier         = TGVerifierRetain(solver->verifier);
  PetscCall(error);
  if (observer && outcome.answer && isnan(summary->error))
    PetscCall(observer->ops->measure(observer, &run, outcome.answer, &summary->error));
  PetscCall(Summarise(&solver->plan, solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolverSolve(TGSolver solver, TGSolution *solution)
{
  const double began = MPI_Wtime();
  TGObserver  *observer;

  PetscFunctionBegin;
  TGCheckPointer(solver && solution);
  *solution = NULL;
  PetscCall(TGSolverSetUp(solver));
  PetscCall(TGSolutionCreate(PetscObjectComm((PetscObject)solver), solution));
  PetscCall(TGObserverCreate(solver->verifier, &observer));
  const PetscErrorCode error          = RunMethod(solver, observer, *solution);
  (*solution)->record.summary.seconds = MPI_Wtime() - began;
  PetscCall(TGObserverDestroy(&observer));
  if (error || solver->plan.for_one_solve) PetscCall(TGSolverForgetPlan(solver));
  if (error) PetscCall(TGSolutionDestroy(solution));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
