#include "methods/twogrid/field.h"

#include "base/memory.h"
#include "methods/twogrid/polyline.h"
#include "methods/twogrid/step/stream.h"
#include "methods/twogrid/systems/stream.h"

/* A start needs no more, and every rank holds all of it. */
enum { MOST_POLYLINE_INTERVALS = 1 << 14 };

PetscErrorCode TGFieldCreate(MPI_Comm comm, TGScheme *scheme, const TGGrid *grid, TGField **field)
{
  PetscMPIInt rank, size;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscCall(PetscNew(field));
  **field         = (TGField){.comm = comm, .scheme = scheme, .grid = *grid, .owned = TGShare(grid->n + 1, size, rank)};
  (*field)->whole = (grid->n + 1) / TG_LEAST_SHARE < size ? PETSC_TRUE : PETSC_FALSE;
  (*field)->first = *field;
  for (TGField *last = *field; last->function + 1 < scheme->model->user_function_count; last = last->next) {
    const TGField alike = *last;

    PetscCall(PetscNew(&last->next));
    *last->next = alike;
    last->next->function++;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyAlone(TGField **field)
{
  PetscFunctionBegin;
  PetscCall(TGStreamDestroy(&(*field)->stream));
  PetscCall(TGInterpolantDestroy(&(*field)->base));
  PetscCall(PetscFree((*field)->corrections));
  PetscCall(PetscFree(*field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGFieldDestroy(TGField **field)
{
  PetscFunctionBegin;
  if (!*field) PetscFunctionReturn(PETSC_SUCCESS);
  if ((*field)->earlier) {
    PetscCall(TGSchemeDestroy(&(*field)->earlier->scheme));
    PetscCall(DestroyAlone(&(*field)->earlier));
  }
  PetscCall(TGSystemStreamDestroy(&(*field)->system_stream));
  for (TGField *next; *field; *field = next) {
    next = (*field)->next;
    PetscCall(DestroyAlone(field));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AllocateAlone(TGField *field)
{
  const TGRange held = field->whole ? (TGRange){0, field->grid.n + 1} : field->owned;

  PetscFunctionBegin;
  field->offset = held.first - TG_VECTOR_PAD;
  PetscCall(TGAllocateReals(held.end - field->offset, &field->corrections));
  PetscCall(PetscArrayzero(field->corrections, TG_VECTOR_PAD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGFieldAllocate(TGField *field)
{
  PetscFunctionBegin;
  for (; field; field = field->next) PetscCall(AllocateAlone(field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ShareAlone(TGField *field, TGRange set)
{
  PetscReal  *first = TGFieldCorrections(field, set.first), *end = TGFieldCorrections(field, set.end);
  PetscMPIInt rank, size;

  PetscFunctionBegin;
  if (field->whole) {
    PetscCall(PetscArrayzero(TGFieldCorrections(field, 0), set.first));
    PetscCall(PetscArrayzero(end, field->grid.n + 1 - set.end));
    PetscCall(TGSumAll(field->comm, (PetscInt)field->grid.n + 1, TGFieldCorrections(field, 0)));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCallMPI(MPI_Comm_rank(field->comm, &rank));
  PetscCallMPI(MPI_Comm_size(field->comm, &size));
  const TGNeighbours neighbours = TGNeighboursAmong(field->comm, rank, size);
  PetscCall(TGPassForward(neighbours, 1, end - 1, first - 1));
  PetscCall(TGPassBack(neighbours, 1, first, end));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGFieldShare(TGField *field, TGRange set)
{
  PetscFunctionBegin;
  for (; field; field = field->next) PetscCall(ShareAlone(field, set));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TGFieldLoadBlock(const TGField *field, TGIndex first, PetscReal u[TG_BLOCK_CAPACITY])
{
  TGScheme *scheme = field->scheme;

  TGSchemePlaceNext(scheme, &field->grid, first, field->owned.end);
  TGInterpolate(&field->base, scheme);
  scheme->arrays->add(scheme->block.count, scheme->block.y + 1, 1, TGFieldCorrections(field, first), u);
}

PetscErrorCode TGFieldGather(const TGField *field, PetscReal **values)
{
  TG_ALIGNED PetscReal u[TG_BLOCK_CAPACITY];

  PetscFunctionBegin;
  PetscCall(TGAllocateReals(field->grid.n + 1, values));
  for (TGIndex first = field->owned.first; first < field->owned.end; first += TG_TILE_SIZE) {
    TGFieldLoadBlock(field, first, u);
    PetscCall(PetscArraycpy(*values + first, u, field->scheme->block.count));
  }
  PetscCall(TGShareAll(field->comm, field->grid.n + 1, *values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Beyond an end of the mesh it is that of the end, as in a block's halo. */
static PetscErrorCode GetCorrection(const TGField *field, TGIndex node, PetscReal *correction)
{
  node = PetscClipInterval(node, 0, field->grid.n);
  if (field->stream) return TGStreamGetCorrection(field->stream, node, correction);
  if (field->system_stream) return TGSystemStreamGetCorrection(field, node, correction);
  *correction = *TGFieldCorrections(field, node);
  return PETSC_SUCCESS;
}

void TGFieldAddBase(const TGField *field, PetscInt count, const TGIndex nodes[], PetscReal u[], TGPoint points[])
{
  const TGBlock *block = &field->scheme->block;

  for (PetscInt first = 0; first < count; first += TG_TILE_SIZE) {
    TGSchemePlaceNodes(field->scheme, &field->grid, PetscMin(TG_TILE_SIZE, count - first), nodes + first);
    TGInterpolate(&field->base, field->scheme);
    for (PetscInt p = 0; p < block->count; p++) {
      u[first + p] += block->y[p];
      if (points) points[first + p] = TGBlockPoint(block, p);
    }
  }
}

static PetscErrorCode SampleCorrections(const TGField *field, PetscInt count, const TGIndex nodes[],
                                        PetscReal corrections[])
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < count; i++) {
    corrections[i] = 0;
    if (TGFieldOwns(field, nodes[i])) PetscCall(GetCorrection(field, nodes[i], &corrections[i]));
  }
  PetscCall(TGSumAll(field->comm, count, corrections));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGFieldSample(const TGField *field, PetscInt count, const TGIndex nodes[], PetscReal u[])
{
  PetscFunctionBegin;
  PetscCall(SampleCorrections(field, count, nodes, u));
  TGFieldAddBase(field, count, nodes, u, NULL);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From the slopes of the two cells at an end, whose nodes are counted from it. */
static PetscReal ExtrapolatedSlope(TGEnd end, const TGPoint points[3], const PetscReal base[3],
                                   const PetscReal corrections[3])
{
  PetscReal h[2], slopes[2];

  for (int i = 0; i < 2; i++) {
    h[i]      = end == TG_END_LEFT ? points[i + 1].left - points[i].left : points[i].right - points[i + 1].right;
    slopes[i] = ((base[i + 1] - base[i]) + (corrections[i + 1] - corrections[i])) / h[i];
  }
  return slopes[0] + (slopes[0] - slopes[1]) * h[0] / (h[0] + h[1]);
}

static PetscErrorCode GetEndSlope(const TGField *field, TGEnd end, PetscReal *du)
{
  TGIndex   nodes[3];
  PetscReal base[3] = {0, 0, 0}, corrections[3];
  TGPoint   points[3];

  PetscFunctionBegin;
  for (int i = 0; i < 3; i++) {
    nodes[i] = end == TG_END_LEFT ? i : field->grid.n - i;
    PetscCall(GetCorrection(field, nodes[i], &corrections[i]));
  }
  TGFieldAddBase(field, 3, nodes, base, points);
  *du = field->scheme->system ? ExtrapolatedSlope(end, points, base, corrections)
                              : TGSchemeEndSlope(field->scheme, &field->grid, end, base, corrections);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* For consecutive nodes. Inside the mesh, u' is interpolated between the slopes of the faces. */
static PetscErrorCode GetRun(const TGField *field, TGIndex first, PetscInt count, TGPoint places[], PetscReal u[],
                             PetscReal du[])
{
  const TGBlock *block = &field->scheme->block;
  PetscReal      corrections[TG_TILE_SIZE + 2];

  PetscFunctionBegin;
  for (PetscInt p = 0; p < count + 2; p++) PetscCall(GetCorrection(field, first - 1 + p, &corrections[p]));
  TGSchemePlace(field->scheme, &field->grid, first, count);
  TGInterpolate(&field->base, field->scheme);
  for (PetscInt p = 0; p < count; p++) {
    const PetscReal *y = block->y + p, *h = block->h + p, *correction = corrections + p;
    const PetscReal  before = ((y[1] - y[0]) + (correction[1] - correction[0])) / h[0];
    const PetscReal  after  = ((y[2] - y[1]) + (correction[2] - correction[1])) / h[1];

    if (places) places[p] = TGBlockPoint(block, p + 1);
    if (u) u[p] = y[1] + correction[1];
    if (du) du[p] = (before * h[1] + after * h[0]) / (h[0] + h[1]);
  }
  if (du && first == 0) PetscCall(GetEndSlope(field, TG_END_LEFT, &du[0]));
  if (du && first + count > field->grid.n) PetscCall(GetEndSlope(field, TG_END_RIGHT, &du[count - 1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGFieldGetNodes(const TGField *field, PetscInt count, const TGIndex nodes[], TGPoint places[],
                               PetscReal u[], PetscReal du[])
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < count;) {
    PetscInt run = 1;

    while (run < TG_TILE_SIZE && i + run < count && nodes[i + run] == nodes[i] + run) run++;
    PetscCall(GetRun(field, nodes[i], run, places ? places + i : NULL, u ? u + i : NULL, du ? du + i : NULL));
    i += run;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* This rank's part of u and u' at a point: that of the nodes it owns, of the two around it. */
static PetscErrorCode EvaluateOwned(const TGField *field, TGPoint point, PetscReal values[2])
{
  TGIndex after = 0;

  PetscFunctionBegin;
  PetscCall(TGGridSearch(&field->grid, 1, &point.left, &point.right, &after));
  after                  = PetscMax(after, 1);
  const TGIndex nodes[2] = {after - 1, after};
  TGPoint       around[2];
  TGFieldAddBase(field, 2, nodes, values, around);
  const PetscReal part = TGPointFraction(around[0], around[1], point);
  values[0] = values[1] = 0;
  for (int i = 0; i < 2; i++) {
    const PetscReal weight = i ? part : 1 - part;
    PetscReal       u = 0, du = 0;

    if (!TGFieldOwns(field, nodes[i]) || weight == 0) continue;
    PetscCall(GetRun(field, nodes[i], 1, NULL, &u, &du));
    values[0] += weight * u;
    values[1] += weight * du;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGFieldEvaluate(const TGField *field, const TGPoints *points, PetscReal u[], PetscReal du[])
{
  PetscReal values[2 * TG_MAX_POINTS];

  PetscFunctionBegin;
  for (PetscInt i = 0; i < points->count; i++)
    PetscCall(
        EvaluateOwned(field, (TGPoint){points->x[i], points->from_left[i], points->from_right[i]}, values + 2 * i));
  PetscCall(TGSumAll(field->comm, 2 * points->count, values));
  for (PetscInt i = 0; i < points->count; i++) {
    if (u) u[i] = values[2 * i];
    if (du) du[i] = values[2 * i + 1];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGFieldCreatePolyline(const TGField *field, TGFunction **polyline)
{
  const PetscInt intervals = (PetscInt)PetscMin(field->grid.n, MOST_POLYLINE_INTERVALS);
  TGIndex       *nodes;

  PetscFunctionBegin;
  PetscCall(TGPolylineCreate(field->grid.rule.a, field->grid.rule.b, field->scheme->model->user_function_count,
                             intervals, polyline));
  TGPolyline *line = TGPolylineOf(*polyline);
  PetscCall(PetscMalloc1(intervals + 1, &nodes));
  for (PetscInt i = 0; i <= intervals; i++) nodes[i] = field->grid.n * i / intervals;
  for (; field; field = field->next) {
    PetscReal *values = TGPolylineValues(line, field->function);

    PetscCall(SampleCorrections(field, intervals + 1, nodes, values));
    TGFieldAddBase(field, intervals + 1, nodes, values, line->cells.nodes);
  }
  PetscCall(PetscFree(nodes));
  PetscFunctionReturn(PETSC_SUCCESS);
}
