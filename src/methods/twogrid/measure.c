#include "methods/twogrid/measure.h"

#include <math.h>

#include "methods/observer.h"
#include "methods/twogrid/step/stream.h"
#include "methods/twogrid/systems/stream.h"

/* A larger level is compared with its double at this many nodes. It is a prime, so that they do not fall in step with
   the nodes of the level before. */
enum { DOUBLE_MESH_SAMPLES = 131071 };

static void ShowBlock(TGObserver *observer, const TGField *field, const PetscReal u[])
{
  const TGPoints   points                   = TGSchemePoints(field->scheme);
  const PetscReal *values[TG_MAX_FUNCTIONS] = {NULL};

  values[field->function] = u;
  if (field->scheme->system) observer->ops->see_each(observer, &points, field->function + 1, values);
  else observer->ops->see(observer, &points, u);
}

/* The two fine nodes around each coarse node, and the correction at them. */
typedef struct {
  PetscInt   count;
  TGIndex   *nodes;
  PetscReal *corrections;
} Brackets;

/* The corrections come a function at a time. */
static Brackets BracketsOf(const TGField *field, Brackets all)
{
  return (Brackets){all.count, all.nodes, all.count ? all.corrections + field->function * all.count : NULL};
}

static PetscErrorCode FindBrackets(const TGGrid *coarse, const TGField *field, Brackets *brackets)
{
  TGIndex found[TG_TILE_SIZE];

  PetscFunctionBegin;
  brackets->count = 2 * ((PetscInt)coarse->n + 1);
  PetscCall(PetscCalloc2(brackets->count, &brackets->nodes, brackets->count * field->scheme->model->user_function_count,
                         &brackets->corrections));
  for (TGIndex first = 0; first <= coarse->n; first += TG_TILE_SIZE) {
    TGSchemePlaceNext(field->scheme, coarse, first, coarse->n + 1);
    PetscCall(TGSchemeSearch(field->scheme, coarse, &field->grid, found));
    for (PetscInt p = 0; p < field->scheme->block.count; p++) {
      brackets->nodes[2 * (first + p) + 1] = PetscMax(found[p], 1);
      brackets->nodes[2 * (first + p)]     = PetscMax(found[p], 1) - 1;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void ShowCoarseNodes(TGObserver *observer, const TGGrid *coarse, const TGField *field, Brackets brackets)
{
  enum { BATCH = TG_TILE_SIZE / 2 };
  const TGBlock       *block    = &field->scheme->block;
  TG_ALIGNED PetscReal u[BATCH] = {0};
  TGPoint              around[2 * BATCH];

  for (PetscInt first = 0; first <= coarse->n; first += BATCH) {
    const PetscInt count  = (PetscInt)PetscMin(BATCH, coarse->n + 1 - first);
    PetscReal     *values = brackets.corrections + 2 * first;

    TGFieldAddBase(field, 2 * count, brackets.nodes + 2 * first, values, around);
    TGSchemePlace(field->scheme, coarse, first, count);
    for (PetscInt p = 0; p < count; p++) {
      const TGPoint   point = TGBlockPoint(block, p + 1);
      const PetscReal part  = TGPointFraction(around[2 * p], around[2 * p + 1], point);

      u[p] = (1 - part) * values[2 * p] + part * values[2 * p + 1];
    }
    ShowBlock(observer, field, u);
  }
}

static void ShowStored(TGObserver *observer, const TGField *field, Brackets brackets)
{
  TG_ALIGNED PetscReal u[TG_BLOCK_CAPACITY];

  for (TGIndex first = field->owned.first; first < field->owned.end; first += TG_TILE_SIZE) {
    TGFieldLoadBlock(field, first, u);
    ShowBlock(observer, field, u);
  }
  for (PetscInt i = 0; i < brackets.count; i++) {
    if (TGFieldOwns(field, brackets.nodes[i])) brackets.corrections[i] = *TGFieldCorrections(field, brackets.nodes[i]);
  }
}

static PetscErrorCode MeasureErrors(const TGRun *run, const TGGrid *coarse, const TGField *field, Brackets brackets,
                                    TGLevelSummary *summary)
{
  TGObserver *observer = run->observer;

  PetscFunctionBegin;
  if (field->stream) PetscCall(TGStreamShow(run, field->stream, brackets.count, brackets.nodes, brackets.corrections));
  else if (field->system_stream)
    PetscCall(TGSystemStreamShow(run, field, brackets.count, brackets.nodes, brackets.corrections));
  else {
    for (const TGField *own = field; own; own = own->next) ShowStored(observer, own, BracketsOf(own, brackets));
  }
  PetscCall(observer->ops->conclude(observer, run, &summary->error));
  summary->error_coarse_nodes = summary->error;
  if (brackets.count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGSumAll(run->comm, brackets.count * field->scheme->model->user_function_count, brackets.corrections));
  for (const TGField *own = field; own; own = own->next)
    ShowCoarseNodes(observer, coarse, own, BracketsOf(own, brackets));
  PetscCall(observer->ops->conclude(observer, run, &summary->error_coarse_nodes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGMeasureLevel(const TGRun *run, const TGGrid *coarse, const TGField *field, TGLevelRecord *level)
{
  Brackets brackets = {0};

  PetscFunctionBegin;
  PetscCall(TGGridLayerPercent(&field->grid, field->scheme->model->eps, &level->summary.layer_percent));
  if (!run->observer) PetscFunctionReturn(PETSC_SUCCESS);
  if (field->grid.n > coarse->n) PetscCall(FindBrackets(coarse, field, &brackets));
  PetscCall(PetscLogEventBegin(TGLog.measure, 0, 0, 0, 0));
  const PetscErrorCode error = MeasureErrors(run, coarse, field, brackets, &level->summary);
  PetscCall(PetscLogEventEnd(TGLog.measure, 0, 0, 0, 0));
  PetscCall(PetscFree2(brackets.nodes, brackets.corrections));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGMeasureDoubleMesh(const TGField *field, const TGField *bisected, PetscReal *difference,
                                   PetscReal *size)
{
  const PetscInt intervals = (PetscInt)PetscMin(field->grid.n, DOUBLE_MESH_SAMPLES);
  TGIndex       *nodes;
  PetscReal     *u, *finer;

  PetscFunctionBegin;
  PetscCall(PetscMalloc3(intervals + 1, &nodes, intervals + 1, &u, intervals + 1, &finer));
  for (PetscInt i = 0; i <= intervals; i++) nodes[i] = field->grid.n * i / intervals;
  PetscCall(TGFieldSample(field, intervals + 1, nodes, u));
  for (PetscInt i = 0; i <= intervals; i++) nodes[i] *= 2;
  PetscCall(TGFieldSample(bisected, intervals + 1, nodes, finer));
  *difference = *size = 0;
  for (PetscInt i = 0; i <= intervals; i++) {
    *difference = fmax(*difference, fabs(u[i] - finer[i]));
    *size       = fmax(*size, fabs(u[i]));
  }
  PetscCall(PetscFree3(nodes, u, finer));
  PetscFunctionReturn(PETSC_SUCCESS);
}
