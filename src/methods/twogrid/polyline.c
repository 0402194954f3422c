#include "methods/twogrid/polyline.h"

static PetscErrorCode Evaluate_Polyline(const TGFunction *function, const TGPoints *points, PetscReal *const values[])
{
  const TGPolyline *line = TGPolylineOf(function);

  for (PetscInt p = 0; p < points->count; p++) {
    const TGPoint   point = {points->x[p], points->from_left[p], points->from_right[p]};
    const PetscInt  cell  = TGCellsFind(&line->cells, point);
    const PetscReal width = TGCellWidth(&line->cells, cell);
    const PetscReal part  = width > 0 ? TGCellsGap(&line->cells, line->cells.nodes[cell], point) / width : 0;

    for (PetscInt j = 0; j < function->count; j++) {
      const PetscReal *y = TGPolylineValues(line, j), rise = y[cell + 1] - y[cell];

      if (values[2 * j]) values[2 * j][p] = y[cell] + PetscClipInterval(part, 0, 1) * rise;
      if (values[2 * j + 1]) values[2 * j + 1][p] = width > 0 ? rise / width : 0;
    }
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode GetNodes_Polyline(const TGFunction *function, PetscInt count, const TGIndex nodes[],
                                        TGPoint places[], PetscReal *const values[])
{
  const TGPolyline *line = TGPolylineOf(function);

  for (PetscInt p = 0; p < count; p++) {
    const PetscInt  cell  = (PetscInt)PetscMin(nodes[p], line->cells.count - 1);
    const PetscReal width = TGCellWidth(&line->cells, cell);

    if (places) places[p] = line->cells.nodes[nodes[p]];
    for (PetscInt j = 0; j < function->count; j++) {
      const PetscReal *y = TGPolylineValues(line, j);

      if (values[2 * j]) values[2 * j][p] = y[nodes[p]];
      if (values[2 * j + 1]) values[2 * j + 1][p] = width > 0 ? (y[cell + 1] - y[cell]) / width : 0;
    }
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Destroy_Polyline(void *data)
{
  TGPolyline *line = data;

  PetscFunctionBegin;
  PetscCall(TGCellsDestroy(&line->cells));
  PetscCall(PetscFree(line->values));
  PetscCall(PetscFree(line));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGPolylineCreate(PetscReal a, PetscReal b, PetscInt count, PetscInt intervals, TGFunction **function)
{
  static const TGFunctionOps ops = {
      .evaluate = Evaluate_Polyline, .get_nodes = GetNodes_Polyline, .destroy = Destroy_Polyline};
  TGPolyline *line;

  PetscFunctionBegin;
  PetscCall(PetscNew(&line));
  PetscCall(TGCellsCreate(a, b, intervals, &line->cells));
  PetscCall(PetscMalloc1(count * (intervals + 1), &line->values));
  PetscCall(TGFunctionCreate(&ops, line, function));
  (*function)->a          = a;
  (*function)->b          = b;
  (*function)->count      = count;
  (*function)->node_count = intervals + 1;
  (*function)->owned      = (TGRange){0, intervals + 1};
  for (PetscInt j = 0; j <= count; j++) (*function)->first_column[j] = 2 * j;
  PetscFunctionReturn(PETSC_SUCCESS);
}
