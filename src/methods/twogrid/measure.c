#include "methods/twogrid/measure.h"

#include <math.h>

#include "methods/twogrid/stream.h"

/* A larger level is compared with its double at this many nodes. It is a prime, so that they do not fall in step with
   the nodes of the level before. */
enum { DOUBLE_MESH_SAMPLES = 131071 };

void TGBlockErrors(TGScheme *scheme, const PetscReal u[], PetscReal errors[])
{
  TGSchemeProfile(scheme, scheme->exact, errors);
  scheme->kernels->add(scheme->block.count, u, -1, errors, errors);
}

static void MeasureBlock(TGScheme *scheme, const PetscReal u[], TGMaximum *error)
{
  TG_ALIGNED PetscReal errors[TG_BLOCK_CAPACITY];

  TGBlockErrors(scheme, u, errors);
  scheme->kernels->maximum(scheme->block.count, errors, error);
}

PetscErrorCode TGFinishMeasure(const TGRun *run, TGMaximum local, PetscReal *error)
{
  PetscReal all[2] = {local.size, local.met_nan};

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, all, 2, MPIU_REAL, MPI_MAX, run->comm));
  *error = all[1] != 0 && all[0] == 0 ? NAN : all[0];
  if (all[1] != 0)
    TGWarn(run->record, "the exact solution is not finite at some nodes, and the errors leave those out");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The two fine nodes around each coarse node, and the correction at them. */
typedef struct {
  PetscInt   count;
  TGIndex   *nodes;
  PetscReal *corrections;
} Brackets;

static PetscErrorCode FindBrackets(const TGGrid *coarse, const TGField *field, Brackets *brackets)
{
  TGIndex found[TG_TILE_SIZE];

  PetscFunctionBegin;
  brackets->count = 2 * ((PetscInt)coarse->n + 1);
  PetscCall(PetscCalloc2(brackets->count, &brackets->nodes, brackets->count, &brackets->corrections));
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

static void MeasureAtCoarseNodes(const TGGrid *coarse, const TGField *field, Brackets brackets, TGMaximum *error)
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
    MeasureBlock(field->scheme, u, error);
  }
}

static void MeasureStored(const TGField *field, Brackets brackets, TGMaximum *error)
{
  TG_ALIGNED PetscReal u[TG_BLOCK_CAPACITY];

  for (TGIndex first = field->owned.first; first < field->owned.end; first += TG_TILE_SIZE) {
    TGFieldLoadBlock(field, first, u);
    MeasureBlock(field->scheme, u, error);
  }
  for (PetscInt i = 0; i < brackets.count; i++) {
    if (TGFieldOwns(field, brackets.nodes[i])) brackets.corrections[i] = *TGFieldCorrections(field, brackets.nodes[i]);
  }
}

PetscErrorCode TGMeasureLevel(const TGRun *run, const TGGrid *coarse, const TGField *field, TGLevelRecord *level)
{
  Brackets  brackets = {0};
  TGMaximum error = {0}, coarse_error = {0};

  PetscFunctionBegin;
  PetscCall(TGGridLayerPercent(&field->grid, field->scheme->equation->eps, &level->summary.layer_percent));
  if (!field->scheme->exact) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscLogEventBegin(TGLog.measure, 0, 0, 0, 0));
  if (field->grid.n > coarse->n) PetscCall(FindBrackets(coarse, field, &brackets));
  if (field->stream)
    PetscCall(TGStreamMeasure(run, field->stream, brackets.count, brackets.nodes, brackets.corrections, &error));
  else MeasureStored(field, brackets, &error);
  if (brackets.count > 0) {
    PetscCall(TGSumAll(run->comm, brackets.count, brackets.corrections));
    MeasureAtCoarseNodes(coarse, field, brackets, &coarse_error);
    PetscCall(PetscFree2(brackets.nodes, brackets.corrections));
  } else coarse_error = error;
  PetscCall(TGFinishMeasure(run, error, &level->summary.error));
  PetscCall(TGFinishMeasure(run, coarse_error, &level->summary.error_coarse_nodes));
  PetscCall(PetscLogEventEnd(TGLog.measure, 0, 0, 0, 0));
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
