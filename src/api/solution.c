#include "api/solution.h"

#include <petscdm.h>

#include "base/memory.h"
#include "methods/twogrid/newton.h"

/* Peak bytes a node of a vector with its DMDA and coordinates. */
static const double vector_bytes = 120;

static MPI_Comm Comm(TGSolution solution) { return PetscObjectComm((PetscObject)solution); }

PetscErrorCode TGSolutionCreate(MPI_Comm comm, TGSolution *solution)
{
  PetscFunctionBegin;
  PetscCall(PetscHeaderCreate(*solution, TGLog.solution, "TGSolution", "Two-grid solution", "TG", comm,
                              TGSolutionDestroy, NULL));
  TGRecordStart(&(*solution)->record);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolutionDestroy(TGSolution *solution)
{
  PetscFunctionBegin;
  TGCheckPointer(solution);
  if (*solution && --((PetscObject)*solution)->refct == 0) {
    PetscCall(TGFieldDestroy(&(*solution)->field));
    PetscCall(TGPiecewiseDestroy(&(*solution)->piecewise));
    PetscCall(TGPolylineDestroy(&(*solution)->sketch));
    PetscCall(TGCellsDestroy(&(*solution)->cells));
    PetscCall(TGPlanReset(&(*solution)->plan));
    PetscCall(PetscHeaderDestroy(solution));
  }
  *solution = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static TGGrid GridOf(TGSolution solution)
{
  return solution->field ? solution->field->grid : TGPiecewiseGrid(&solution->piecewise, solution->plan.rule.kernel);
}

PetscErrorCode TGSolutionFinish(TGSolution solution, const char algorithm[])
{
  const TGPlan *plan    = &solution->plan;
  TGRecord     *record  = &solution->record;
  TGSummary    *summary = &record->summary;
  PetscMPIInt   ranks;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(Comm(solution), &ranks));
  for (PetscInt i = 0; i < summary->level_count; i++) {
    record->levels[i].summary.reason = record->levels[i].reason;
    solution->levels[i]              = &record->levels[i].summary;
  }
  for (PetscInt i = 0; i < summary->warning_count; i++) solution->warnings[i] = record->warnings[i];
  summary->levels     = solution->levels;
  summary->warnings   = solution->warnings;
  summary->message    = record->message;
  summary->problem    = plan->scheme->model->name;
  summary->mesh_type  = plan->mesh_type;
  summary->kernel     = TGKernelNames[plan->rule.kernel];
  summary->algorithm  = algorithm;
  summary->storage    = TGStorageNames[plan->streamed ? TG_STORAGE_STREAM : TG_STORAGE_FULL];
  summary->eps        = plan->scheme->equation->eps;
  summary->c0         = plan->c0;
  summary->ranks      = ranks;
  summary->node_count = solution->field || solution->piecewise.values ? GridOf(solution).n + 1 : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolutionGetSummary(TGSolution solution, const TGSummary **summary)
{
  PetscFunctionBegin;
  TGCheckPointer(solution && summary);
  *summary = &solution->record.summary;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckValues(TGSolution solution)
{
  PetscFunctionBegin;
  TGCheckPointer(solution);
  PetscCheck(solution->record.summary.node_count > 0, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONGSTATE,
             "The solve left no values: %s", solution->record.message);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolutionEvaluate(TGSolution solution, PetscInt count, const PetscReal x[], PetscReal u[],
                                  PetscReal du[])
{
  PetscFunctionBegin;
  PetscCall(CheckValues(solution));
  TGCheckPointer(x || count == 0);
  const PetscReal a = solution->plan.rule.a, b = solution->plan.rule.b;
  for (PetscInt i = 0; i < count; i++)
    TGCheckInput(x[i] >= a && x[i] <= b, Comm(solution), "The point %.17g is outside the interval %.15g,%.15g", x[i], a,
                 b);
  if (solution->field) PetscCall(TGFieldEvaluate(solution->field, count, x, u, du));
  for (PetscInt i = 0; i < count && !solution->field; i++)
    TGPiecewiseEvaluate(&solution->piecewise, TGPointAt(a, b, x[i]), u ? u + i : NULL, du ? du + i : NULL);
  PetscCall(TGSchemeCheck(Comm(solution), solution->plan.scheme));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolutionGetOwnershipRange(TGSolution solution, TGIndex *first, TGIndex *end)
{
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCall(CheckValues(solution));
  PetscCallMPI(MPI_Comm_rank(Comm(solution), &rank));
  const TGSummary *summary = &solution->record.summary;
  const TGRange    owned =
      solution->field ? solution->field->owned : TGShare(summary->node_count, (PetscMPIInt)summary->ranks, rank);
  if (first) *first = owned.first;
  if (end) *end = owned.end;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Any rank can give a node of a piecewise polynomial or a stream, or of a level that is small enough to be whole. */
static PetscErrorCode GetNodes(TGSolution solution, PetscInt count, const TGIndex nodes[], PetscReal x[], PetscReal u[],
                               PetscReal du[])
{
  PetscFunctionBegin;
  if (solution->field) PetscCall(TGFieldGetNodes(solution->field, count, nodes, x, u, du));
  for (PetscInt i = 0; i < count && !solution->field; i++)
    TGPiecewiseGetNode(&solution->piecewise, (PetscInt)nodes[i], x ? x + i : NULL, u ? u + i : NULL,
                       du ? du + i : NULL);
  PetscCall(solution->plan.scheme->error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolutionGetNodes(TGSolution solution, PetscInt count, const TGIndex nodes[], PetscReal x[],
                                  PetscReal u[], PetscReal du[])
{
  TGIndex first, end;

  PetscFunctionBegin;
  PetscCall(TGSolutionGetOwnershipRange(solution, &first, &end));
  TGCheckPointer(nodes || count == 0);
  for (PetscInt i = 0; i < count; i++)
    PetscCheck(nodes[i] >= first && nodes[i] < end, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
               "Node %" PetscInt64_FMT " is not in this rank's range, [%" PetscInt64_FMT ", %" PetscInt64_FMT ")",
               nodes[i], first, end);
  PetscCall(GetNodes(solution, count, nodes, x, u, du));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolutionGetNodeErrors(TGSolution solution, PetscInt count, const TGIndex nodes[], PetscReal error[])
{
  TG_ALIGNED PetscReal exact[TG_TILE_SIZE];

  PetscFunctionBegin;
  TGCheckPointer(error || count == 0);
  PetscCall(TGSolutionGetNodes(solution, count, nodes, NULL, error, NULL));
  TGScheme    *scheme = solution->plan.scheme;
  const TGGrid grid   = GridOf(solution);
  TGCheckInput(scheme->exact, PETSC_COMM_SELF, "The problem has no exact solution; give one with -exact");
  for (PetscInt first = 0; first < count; first += TG_TILE_SIZE) {
    TGSchemePlaceNodes(scheme, &grid, PetscMin(TG_TILE_SIZE, count - first), nodes + first);
    TGSchemeProfile(scheme, scheme->exact, exact);
    for (PetscInt p = 0; p < scheme->block.count; p++) error[first + p] -= exact[p];
  }
  PetscCall(scheme->error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FillVec(TGSolution solution, Vec u)
{
  TGIndex    nodes[TG_TILE_SIZE];
  PetscInt   first, end;
  PetscReal *values;

  PetscFunctionBegin;
  PetscCall(VecGetOwnershipRange(u, &first, &end));
  PetscCall(VecGetArrayWrite(u, &values));
  for (PetscInt node = first, count; node < end; node += count) {
    count = PetscMin(TG_TILE_SIZE, end - node);
    for (PetscInt p = 0; p < count; p++) nodes[p] = node + p;
    PetscCall(GetNodes(solution, count, nodes, NULL, values + (node - first), NULL));
  }
  PetscCall(VecRestoreArrayWrite(u, &values));
  PetscCall(PetscObjectSetName((PetscObject)u, "u"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolutionCreateVec(TGSolution solution, Vec *u)
{
  PetscErrorCode error = PETSC_SUCCESS;
  MPI_Comm       part;
  TGMemoryFit    fit;
  DM             dm;

  PetscFunctionBegin;
  PetscCall(CheckValues(solution));
  TGCheckPointer(u);
  const TGGrid  grid  = GridOf(solution);
  const TGIndex ranks = solution->record.summary.ranks;
  PetscCall(TGMemoryCheck(Comm(solution), vector_bytes * (double)grid.n / (double)ranks, &fit));
  PetscCheck(grid.n < PETSC_MAX_INT && fit.needed <= fit.available, Comm(solution), PETSC_ERR_MEM,
             "A vector of n = %" PetscInt64_FMT
             " does not fit in memory, or in PETSc's indices; use TGSolutionGetNodes()",
             grid.n);
  *u = NULL;
  PetscCall(TGFirstRanks(Comm(solution), (PetscMPIInt)PetscMin(ranks, grid.n + 1), &part));
  if (part != MPI_COMM_NULL) {
    PetscCall(TGCreateDMDA(part, &grid, &dm));
    PetscCall(TGSetCoordinates(dm, solution->plan.scheme, &grid));
    PetscCall(DMCreateGlobalVector(dm, u));
    PetscCall(DMDestroy(&dm));
    error = FillVec(solution, *u);
  }
  PetscCall(TGFirstRanksFree(Comm(solution), &part));
  PetscCall(TGAgreeOnError(Comm(solution), error));
  PetscFunctionReturn(PETSC_SUCCESS);
}
