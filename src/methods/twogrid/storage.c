/* Whether the last level is stored or streamed, and whether the levels fit in memory. */
#include <math.h>

#include "base/memory.h"
#include "methods/twogrid/plan.h"
#include "methods/twogrid/step/stream.h"
#include "methods/twogrid/systems/stream.h"
#include "nonlinear/choice.h"
#include "tridiagonal/blocks/chain.h"

/* Peak bytes for each node. PETSc's own preconditioners differ, and are given the room of a sparse LU. */
static const double newton_bytes = 200, step_bytes = 42, krylov_bytes = 300, entries_bytes = 260;
static const double held_by_all_bytes = sizeof(TGSegment) + 5 * sizeof(PetscReal);

/* The solution itself stays while its double is made. */
static const double kept_share = 1.25;

/* A larger level is streamed by default, since it would not stay in cache. */
enum { LARGEST_STORED = 1 << 20 };

/* A smaller need is not worth the time that the system takes to answer. */
static const double negligible_bytes = 16e6;

typedef struct {
  MPI_Comm    comm;
  PetscMPIInt ranks;
  double      newton, step; /* bytes a node, with the solvers chosen */
} Costs;

/* A system's vectors grow with its functions, and its matrices with their square. */
static Costs CostsOfSystem(Costs costs, PetscInt count, bool newton_needs_entries, TGLinearChoice choice)
{
  const double functions = (double)count, square = functions * functions;
  const double chain = (double)TGBandCount(count) * sizeof(PetscReal);

  costs.newton = functions * newton_bytes + 2 * chain + (newton_needs_entries ? square * entries_bytes : 0);
  costs.step   = chain + functions * (3 * sizeof(PetscReal) + (choice.exact ? 0 : krylov_bytes)) +
               (choice.needs_entries ? square * entries_bytes : 0);
  return costs;
}

static double StreamBytes(const TGPlan *plan, TGIndex n, Costs costs)
{
  const PetscInt count = plan->request.model->user_function_count;
  const double   steps = TGPlanLevels(plan)->takes_two_steps ? 2 : 1;

  return steps * (count > 1 ? TGSystemStreamBytes(n, count, costs.ranks, costs.step)
                            : TGStreamBytes(n, costs.ranks, costs.step));
}

static double BytesOnRank(const TGPlan *plan, Costs costs)
{
  const double scale = plan->request.settings.double_mesh ? 2 : 1;
  double       most  = costs.newton * scale * (double)TGPlanLevels(plan)->sizes[0] / costs.ranks;

  for (PetscInt level = 1; level < TGPlanLevels(plan)->level_count; level++) {
    const double n   = scale * (double)TGPlanLevels(plan)->sizes[level];
    const double own = plan->streamed && level == TGPlanLevels(plan)->level_count - 1
                           ? StreamBytes(plan, (TGIndex)n, costs)
                           : costs.step * n / costs.ranks;

    most = fmax(most, own + held_by_all_bytes * (double)plan->request.model->user_function_count * scale *
                                (double)TGPlanLevels(plan)->sizes[level - 1]);
  }
  return plan->request.settings.double_mesh ? kept_share * most : most;
}

/* The largest level that PETSc has to index. */
static TGIndex LargestStored(const TGPlan *plan)
{
  return (plan->request.settings.double_mesh ? 2 : 1) *
         TGPlanLevels(plan)->sizes[TGPlanLevels(plan)->level_count - (plan->streamed ? 2 : 1)];
}

static bool CanIndex(const TGPlan *plan)
{
  return plan->request.model->user_function_count * LargestStored(plan) < (TGIndex)PETSC_MAX_INT - TG_BLOCK_CAPACITY;
}

static PetscErrorCode GetFit(TGPlan *plan, Costs costs, TGMemoryFit *fit)
{
  const double bytes = BytesOnRank(plan, costs);

  PetscFunctionBegin;
  *fit = (TGMemoryFit){bytes, INFINITY, 1};
  if (bytes * costs.ranks <= negligible_bytes) PetscFunctionReturn(PETSC_SUCCESS);
  plan->for_one_solve = PETSC_TRUE;
  PetscCall(TGMemoryCheck(costs.comm, bytes, fit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *WayOut(const TGPlan *plan)
{
  if (TGPlanLevels(plan)->level_count == 1) return "-algorithm 1 -fine_n with that size, which can stream";
  return plan->streamed ? "a smaller -N" : "-storage stream";
}

PetscErrorCode TGPlanStorage(TGPlan *plan)
{
  const char       *prefix = plan->request.prefix;
  const TGIndex     n      = TGPlanLevels(plan)->sizes[TGPlanLevels(plan)->level_count - 1];
  Costs             costs  = {.comm = plan->request.comm};
  TGLinearChoice    choice;
  TGNonlinearChoice newton;
  TGMemoryFit       fit;

  PetscFunctionBegin;
  PetscCall(TGNonlinearGetChoice(costs.comm, prefix, &newton));
  PetscCall(TGLinearGetChoice(costs.comm, prefix, &choice));
  PetscCallMPI(MPI_Comm_size(costs.comm, &costs.ranks));
  costs.newton = newton_bytes + (newton.needs_entries ? entries_bytes : 0);
  costs.step   = step_bytes + (choice.needs_entries ? entries_bytes : 0) + (choice.exact ? 0 : krylov_bytes);
  if (plan->request.model->user_function_count > 1)
    costs = CostsOfSystem(costs, plan->request.model->user_function_count, newton.needs_entries, choice);

  const bool may_stream = TGPlanLevels(plan)->level_count > 1 && plan->request.settings.storage != TG_STORAGE_FULL;
  if (may_stream && (plan->request.settings.storage == TG_STORAGE_STREAM || (n > LARGEST_STORED && !choice.chosen))) {
    PetscCall(PetscInfo(NULL, "The last level is streamed, as was asked or since it would not stay in cache\n"));
    plan->streamed = PETSC_TRUE;
  }
  PetscCall(GetFit(plan, costs, &fit));
  if (may_stream && !plan->streamed && (fit.needed > fit.available || !CanIndex(plan))) {
    PetscCall(PetscInfo(NULL, "The last level is streamed, since it would not fit in memory or in PETSc's indices\n"));
    plan->streamed = PETSC_TRUE;
    PetscCall(GetFit(plan, costs, &fit));
  }
  PetscCheck(CanIndex(plan), costs.comm, PETSC_ERR_MEM,
             "a level of n = %" PetscInt64_FMT
             " cannot be stored: this PETSc has 32-bit indices. Use %s, or a PETSc with 64-bit indices",
             LargestStored(plan), WayOut(plan));
  PetscCheck(
      fit.needed <= fit.available, costs.comm, PETSC_ERR_MEM,
      "n = %" PetscInt64_FMT " needs %.0f bytes (%.3g GB) of memory for the %d rank%s on one machine, where %.3g GB "
      "is available. Use %s, or more machines",
      n, fit.needed, fit.needed / 1e9, fit.sharers, fit.sharers == 1 ? "" : "s", fit.available / 1e9, WayOut(plan));
  PetscFunctionReturn(PETSC_SUCCESS);
}
