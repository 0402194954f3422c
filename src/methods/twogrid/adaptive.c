#include "methods/twogrid/adaptive.h"

#include <math.h>

#include "methods/collocation/method.h"

/* The shares of the nodes that follow the monitor sqrt|u''|, that are spread evenly, and that go to each interval of
   the answer alike. The last keep the tails of layers graded, where the monitor is small but finer levels still have
   work. */
static const PetscReal monitor_share = 0.5, even_share = 0.3, interval_share = 0.2;

/* A straight line has a monitor of mere round-off, which is below this times the root of its size. */
static const PetscReal least_monitor = 1e-4;

/* The answer resolves what the finest level can see, within these bounds. */
static const PetscReal tightest_tol = 1e-12, loosest_tol = 1e-4;

typedef struct {
  TGCells    cells;
  PetscReal *values, *masses;
} Sample;

/* The answer's nodes, less those too close to the one before to be told from it. */
static PetscErrorCode TakeSample(const TGFunction *answer, Sample *sample)
{
  TGCells *cells = &sample->cells;
  PetscInt count = 0;

  PetscFunctionBegin;
  PetscCall(TGCellsCreate(answer->a, answer->b, (PetscInt)answer->node_count - 1, cells));
  PetscCall(PetscMalloc2(cells->count + 1, &sample->values, cells->count, &sample->masses));
  for (TGIndex node = 0; node < answer->node_count; node++) {
    PetscCall(
        answer->ops->get_nodes(answer, 1, &node, cells->nodes + count, (PetscReal *[]){sample->values + count, NULL}));
    if (count == 0 || !TGCellsAtResolution(cells, cells->nodes[count - 1], cells->nodes[count])) count++;
  }
  cells->count               = count - 1;
  cells->nodes[cells->count] = TGPointAt(cells->a, cells->b, cells->b);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets the monitor's integral over each interval, from the changes of slope at its two nodes. Returns their sum. */
static PetscReal Monitor(Sample *sample)
{
  const TGCells   *cells = &sample->cells;
  const PetscReal *u     = sample->values;
  PetscReal        total = 0, size = 0, before = 0;

  for (PetscInt i = 0; i < cells->count; i++) {
    const PetscReal h = TGCellWidth(cells, i), next = i + 1 < cells->count ? TGCellWidth(cells, i + 1) : 0;
    const PetscReal after = next > 0 ? fabs((u[i + 2] - u[i + 1]) / next - (u[i + 1] - u[i]) / h) / (h + next) : before;

    sample->masses[i] = h * sqrt((i > 0 ? before : after) + after);
    total += sample->masses[i];
    size   = fmax(size, fabs(u[i]));
    before = after;
  }
  return total > least_monitor * sqrt(size) ? total : 0;
}

static PetscErrorCode Equidistribute(Sample *sample, TGCells *cells)
{
  const TGCells  *old  = &sample->cells;
  const PetscReal size = exp2(ceil(log2(2.0 * (PetscReal)old->count))), total = Monitor(sample);
  const PetscReal weight = total > 0 ? monitor_share / total : 0;
  const PetscReal scale  = size / (weight * total + even_share + interval_share);
  PetscReal       passed = 0;
  PetscInt        next   = 1;

  PetscFunctionBegin;
  PetscCall(TGCellsCreate(old->a, old->b, (PetscInt)size, cells));
  for (PetscInt i = 0; i < old->count; i++) {
    const PetscReal width = TGCellWidth(old, i);
    const PetscReal mass  = scale * (weight * sample->masses[i] + even_share * width / (old->b - old->a) +
                                    interval_share / (PetscReal)old->count);

    for (; next < cells->count && (PetscReal)next < passed + mass; next++)
      cells->nodes[next] = TGCellsPoint(old, i, width, ((PetscReal)next - passed) / mass);
    passed += mass;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The answer serves even if it falls short of its tolerance. */
static PetscErrorCode SolveToTolerance(const TGRun *run, const TGPlan *plan, TGFunction **answer)
{
  const PetscReal n       = (PetscReal)plan->finest_size;
  TGPlan          inner   = {.request = plan->request};
  TGRun           quiet   = *run;
  TGOutcome       outcome = {NULL, NULL};
  TGRecord        record;

  PetscFunctionBegin;
  TGRecordStart(&record);
  quiet.record           = &record;
  quiet.observer         = NULL;
  inner.request.settings = (TGMethodSettings){.tol = PetscClipInterval(1 / (n * n), tightest_tol, loosest_tol)};
  PetscErrorCode error   = TGMethod_Collocation.plan(&inner);
  if (!error) error = TGMethod_Collocation.solve(&inner, &quiet, &outcome);
  *answer = outcome.answer;
  PetscCall(TGMethod_Collocation.destroy(inner.data));
  PetscCall(error);
  if (!*answer) {
    TGFail(run->record, record.summary.reason, "%s", record.message);
    TGLevelSetReason(TGRecordAddLevel(run->record, TGPlanLevels(plan)->sizes[0]), record.levels[0].reason);
  }
  for (PetscInt i = 0; i < record.summary.warning_count; i++) {
    if (strstr(record.warnings[i], "guess")) TGWarn(run->record, "%s", record.warnings[i]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGAdaptMesh(const TGRun *run, const TGPlan *plan, TGCells *cells, TGFunction **start)
{
  Sample sample;

  PetscFunctionBegin;
  PetscCall(SolveToTolerance(run, plan, start));
  if (!*start) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TakeSample(*start, &sample));
  PetscCall(Equidistribute(&sample, cells));
  PetscCall(TGCellsDestroy(&sample.cells));
  PetscCall(PetscFree2(sample.values, sample.masses));
  PetscFunctionReturn(PETSC_SUCCESS);
}
