#include "api/solution.h"

#include <petscdmda.h>

#include "base/interval.h"
#include "base/kernel.h"
#include "base/memory.h"

/* Peak bytes a node of a vector with its DMDA and coordinates. */
static const double vector_bytes = 120;

enum { BATCH = 512, MOST_COLUMNS = TG_MAX_FUNCTIONS * TG_MAX_ORDER + 1 };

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
    PetscCall(TGFunctionRelease(&(*solution)->answer));
    PetscCall(TGFunctionRelease(&(*solution)->restart));
    PetscCall(TGVerifierRelease(&(*solution)->verifier));
    PetscCall(TGModelRelease(&(*solution)->model));
    PetscCall(PetscHeaderDestroy(solution));
  }
  *solution = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TGSolutionSetModel(TGSolution solution, TGModel *model)
{
  TGSummary *summary = &solution->record.summary;

  solution->model = TGModelRetain(model);
  for (PetscInt i = 0; i < model->user_function_count; i++) {
    solution->function_names[i]    = model->functions[i].name;
    solution->derivative_counts[i] = TGModelColumns(model, i) - 1;
  }
  for (PetscInt i = 0; i < model->user_constant_count; i++) {
    solution->unknown_names[i] = model->constants[i].name;
    solution->unknowns[i]      = solution->answer ? solution->answer->unknowns[i] : NAN;
  }
  summary->variable          = model->variable;
  summary->function_count    = model->user_function_count;
  summary->function_names    = solution->function_names;
  summary->derivative_counts = solution->derivative_counts;
  summary->unknown_count     = model->user_constant_count;
  summary->unknown_names     = solution->unknown_names;
  summary->unknowns          = solution->unknowns;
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

PetscErrorCode TGSolutionCheckColumn(TGSolution solution, PetscInt function, PetscInt derivative)
{
  PetscFunctionBegin;
  PetscCall(CheckValues(solution));
  const PetscInt count = solution->record.summary.function_count;
  PetscCheck(function >= 0 && function < count, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
             "There is no function %" PetscInt_FMT ": the last is %" PetscInt_FMT, function, count - 1);
  PetscCheck(derivative >= 0 && derivative <= solution->derivative_counts[function], PETSC_COMM_SELF,
             PETSC_ERR_ARG_OUTOFRANGE,
             "The solution has derivatives 0 to %" PetscInt_FMT " of %s, and not %" PetscInt_FMT,
             solution->derivative_counts[function], solution->function_names[function], derivative);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* At the points x[order[0]], x[order[1]], ... */
static PetscErrorCode EvaluateBatch(TGSolution solution, PetscInt column, PetscInt count, const PetscInt order[],
                                    const PetscReal x[], PetscReal u[], PetscReal du[])
{
  const TGFunction    *answer = solution->answer;
  TG_ALIGNED PetscReal at[BATCH], left[BATCH], right[BATCH], values[BATCH] = {0}, slopes[BATCH] = {0};
  const TGPoints       points                = {count, at, left, right, solution->record.summary.eps, PETSC_FALSE};
  PetscReal           *columns[MOST_COLUMNS] = {NULL};

  PetscFunctionBegin;
  columns[column]     = u ? values : NULL;
  columns[column + 1] = du ? slopes : NULL;
  for (PetscInt p = 0; p < TGPadded(count); p++) {
    at[p]    = TGPullInside(solution->model->a, solution->model->b, x[order[PetscMin(p, count - 1)]]);
    left[p]  = at[p] == answer->a ? 0 : at[p] - answer->a;
    right[p] = at[p] == answer->b ? 0 : answer->b - at[p];
  }
  PetscCall(answer->ops->evaluate(answer, &points, columns));
  for (PetscInt p = 0; p < count; p++) {
    if (u) u[order[p]] = values[p];
    if (du) du[order[p]] = slopes[p];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolutionEvaluateColumns(TGSolution solution, PetscInt column, PetscInt count, const PetscReal x[],
                                         PetscReal u[], PetscReal du[])
{
  PetscErrorCode error = PETSC_SUCCESS;
  PetscInt      *order;

  PetscFunctionBegin;
  TGCheckPointer(x || count == 0);
  const PetscReal a = solution->model->a, b = solution->model->b;
  for (PetscInt i = 0; i < count; i++) {
    const PetscReal point = TGPullInside(a, b, x[i]);

    TGCheckInput(point >= a && point <= b, Comm(solution), "The point %.17g is outside the interval %.15g,%.15g", x[i],
                 a, b);
  }
  /* An answer that is not stored is remade piece by piece, and in rising order no piece is made twice. */
  PetscCall(PetscMalloc1(count, &order));
  for (PetscInt i = 0; i < count; i++) order[i] = i;
  if (count > 1 && solution->answer->is_distributed) PetscCall(PetscSortRealWithPermutation(count, x, order));
  for (PetscInt first = 0; first < count && !error; first += BATCH)
    error = EvaluateBatch(solution, column, PetscMin(BATCH, count - first), order + first, x, u, du);
  PetscCall(PetscFree(order));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolutionEvaluate(TGSolution solution, PetscInt count, const PetscReal x[], PetscReal u[],
                                  PetscReal du[])
{
  PetscFunctionBegin;
  PetscCall(CheckValues(solution));
  PetscCall(TGSolutionEvaluateColumns(solution, 0, count, x, u, du));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolutionEvaluateFunction(TGSolution solution, PetscInt function, PetscInt derivative, PetscInt count,
                                          const PetscReal x[], PetscReal values[])
{
  PetscFunctionBegin;
  PetscCall(TGSolutionCheckColumn(solution, function, derivative));
  TGCheckPointer(values || count == 0);
  PetscCall(TGSolutionEvaluateColumns(solution, solution->answer->first_column[function] + derivative, count, x, values,
                                      NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolutionGetOwnershipRange(TGSolution solution, TGIndex *first, TGIndex *end)
{
  PetscFunctionBegin;
  PetscCall(CheckValues(solution));
  if (first) *first = solution->answer->owned.first;
  if (end) *end = solution->answer->owned.end;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckNodes(TGSolution solution, PetscInt count, const TGIndex nodes[])
{
  TGIndex first, end;

  PetscFunctionBegin;
  PetscCall(TGSolutionGetOwnershipRange(solution, &first, &end));
  TGCheckPointer(nodes || count == 0);
  for (PetscInt i = 0; i < count; i++)
    PetscCheck(nodes[i] >= first && nodes[i] < end, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
               "Node %" PetscInt64_FMT " is not in this rank's range, [%" PetscInt64_FMT ", %" PetscInt64_FMT ")",
               nodes[i], first, end);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGAnswerGetNodes(const TGFunction *answer, PetscInt column, PetscInt count, const TGIndex nodes[],
                                PetscReal x[], PetscReal u[], PetscReal du[])
{
  PetscReal *columns[MOST_COLUMNS] = {NULL};
  TGPoint    places[BATCH];

  PetscFunctionBegin;
  for (PetscInt first = 0; first < count; first += BATCH) {
    const PetscInt size = PetscMin(BATCH, count - first);

    columns[column]     = u ? u + first : NULL;
    columns[column + 1] = du ? du + first : NULL;
    PetscCall(answer->ops->get_nodes(answer, size, nodes + first, x ? places : NULL, columns));
    for (PetscInt p = 0; x && p < size; p++) x[first + p] = places[p].x;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolutionGetNodes(TGSolution solution, PetscInt count, const TGIndex nodes[], PetscReal x[],
                                  PetscReal u[], PetscReal du[])
{
  PetscFunctionBegin;
  PetscCall(CheckNodes(solution, count, nodes));
  PetscCall(TGAnswerGetNodes(solution->answer, 0, count, nodes, x, u, du));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolutionGetFunctionNodes(TGSolution solution, PetscInt function, PetscInt derivative, PetscInt count,
                                          const TGIndex nodes[], PetscReal values[])
{
  PetscFunctionBegin;
  PetscCall(TGSolutionCheckColumn(solution, function, derivative));
  PetscCall(CheckNodes(solution, count, nodes));
  TGCheckPointer(values || count == 0);
  PetscCall(TGAnswerGetNodes(solution->answer, solution->answer->first_column[function] + derivative, count, nodes,
                             NULL, values, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolutionGetFunctionNodeErrors(TGSolution solution, PetscInt function, PetscInt count,
                                               const TGIndex nodes[], PetscReal error[])
{
  PetscFunctionBegin;
  TGCheckPointer(error || count == 0);
  PetscCall(TGSolutionCheckColumn(solution, function, 0));
  PetscCall(CheckNodes(solution, count, nodes));
  PetscCall(TGVerifierGetNodeErrors(solution->verifier, solution->answer, function, count, nodes, error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolutionGetNodeErrors(TGSolution solution, PetscInt count, const TGIndex nodes[], PetscReal error[])
{
  return TGSolutionGetFunctionNodeErrors(solution, 0, count, nodes, error);
}

static PetscErrorCode FillVec(const TGFunction *answer, Vec coordinates, Vec u)
{
  PetscErrorCode error = PETSC_SUCCESS;
  TGIndex        nodes[BATCH];
  PetscInt       first, end;
  PetscReal     *x, *values;

  PetscFunctionBegin;
  PetscCall(VecGetOwnershipRange(u, &first, &end));
  PetscCall(VecGetArrayWrite(coordinates, &x));
  PetscCall(VecGetArrayWrite(u, &values));
  for (PetscInt node = first, count; node < end && !error; node += count) {
    count = PetscMin(BATCH, end - node);
    for (PetscInt p = 0; p < count; p++) nodes[p] = node + p;
    error = TGAnswerGetNodes(answer, 0, count, nodes, x + (node - first), values + (node - first), NULL);
  }
  PetscCall(VecRestoreArrayWrite(u, &values));
  PetscCall(VecRestoreArrayWrite(coordinates, &x));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateVecOn(MPI_Comm comm, const TGFunction *answer, Vec *u)
{
  Vec coordinates;
  DM  dm;

  PetscFunctionBegin;
  PetscCall(DMDACreate1d(comm, DM_BOUNDARY_NONE, (PetscInt)answer->node_count, 1, 1, NULL, &dm));
  PetscCall(DMSetUp(dm));
  PetscCall(DMDASetUniformCoordinates(dm, 0, 1, 0, 0, 0, 0));
  PetscCall(DMGetCoordinates(dm, &coordinates));
  PetscCall(DMCreateGlobalVector(dm, u));
  PetscCall(DMDestroy(&dm));
  PetscCall(PetscObjectSetName((PetscObject)*u, "u"));
  PetscCall(FillVec(answer, coordinates, *u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolutionCreateVec(TGSolution solution, Vec *u)
{
  PetscErrorCode error = PETSC_SUCCESS;
  MPI_Comm       part;
  TGMemoryFit    fit;

  PetscFunctionBegin;
  PetscCall(CheckValues(solution));
  TGCheckPointer(u);
  const TGIndex n     = solution->answer->node_count - 1;
  const TGIndex ranks = solution->record.summary.ranks;
  PetscCall(TGMemoryCheck(Comm(solution), vector_bytes * (double)n / (double)ranks, &fit));
  PetscCheck(
      n < PETSC_MAX_INT && fit.needed <= fit.available, Comm(solution), PETSC_ERR_MEM,
      "A vector of n = %" PetscInt64_FMT " does not fit in memory, or in PETSc's indices; use TGSolutionGetNodes()", n);
  *u = NULL;
  PetscCall(TGFirstRanks(Comm(solution), (PetscMPIInt)PetscMin(ranks, n + 1), &part));
  if (part != MPI_COMM_NULL) error = CreateVecOn(part, solution->answer, u);
  PetscCall(TGFirstRanksFree(Comm(solution), &part));
  PetscCall(TGAgreeOnError(Comm(solution), error));
  PetscFunctionReturn(PETSC_SUCCESS);
}
