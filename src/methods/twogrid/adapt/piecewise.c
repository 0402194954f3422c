#include "methods/twogrid/adapt/piecewise.h"

#include <math.h>

PetscErrorCode TGPiecewiseDestroy(TGPiecewise *piecewise)
{
  PetscFunctionBegin;
  PetscCall(TGCellsDestroy(&piecewise->cells));
  PetscCall(PetscFree(piecewise->values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGPiecewiseBroadcast(MPI_Comm comm, TGPiecewise *piecewise)
{
  PetscFunctionBegin;
  PetscCall(TGCellsBroadcast(comm, &piecewise->cells));
  if (piecewise->cells.count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Bcast(&piecewise->per_cell, 1, MPIU_INT, 0, comm));
  const PetscInt count = piecewise->cells.count * piecewise->per_cell + 1;
  if (!piecewise->values) PetscCall(PetscMalloc1(count, &piecewise->values));
  PetscCallMPI(MPI_Bcast(piecewise->values, (PetscMPIInt)count, MPIU_REAL, 0, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TGGrid TGGridOnCells(const TGCells *cells, PetscInt per_cell, TGKernel kernel)
{
  const TGMeshRule rule = {.a = cells->a, .b = cells->b, .kernel = kernel, .cells = cells};

  return TGGridMake(&rule, (TGIndex)cells->count * per_cell);
}

/* `place` counts intervals from the start of the cell. The polynomial is as near to centred on it as the cell allows.
 */
static void EvaluateInCell(const TGPiecewise *piecewise, PetscInt cell, PetscReal place, PetscReal *u, PetscReal *du)
{
  const PetscInt   first  = PetscClipInterval((PetscInt)place - TG_DEGREE / 2, 0, piecewise->per_cell - TG_DEGREE);
  const PetscReal *values = piecewise->values + cell * piecewise->per_cell + first;
  const PetscReal  t      = place - (PetscReal)first;
  PetscReal        differences[TG_DEGREE + 1], slope = 0;

  memcpy(differences, values, sizeof differences);
  for (int order = 1; order <= TG_DEGREE; order++) {
    for (int j = TG_DEGREE; j >= order; j--) differences[j] = (differences[j] - differences[j - 1]) / order;
  }
  PetscReal value = differences[TG_DEGREE];
  for (int j = TG_DEGREE - 1; j >= 0; j--) {
    slope = value + (t - j) * slope;
    value = differences[j] + (t - j) * value;
  }
  if (u) *u = t == floor(t) ? values[(int)t] : value;
  if (du) *du = slope * (PetscReal)piecewise->per_cell / TGCellWidth(&piecewise->cells, cell);
}

void TGPiecewiseEvaluate(const TGPiecewise *piecewise, TGPoint point, PetscReal *u, PetscReal *du)
{
  const TGCells  *cells = &piecewise->cells;
  const PetscInt  cell  = TGCellsFind(cells, point);
  const PetscReal part  = TGCellsGap(cells, cells->nodes[cell], point) / TGCellWidth(cells, cell);

  EvaluateInCell(piecewise, cell, PetscClipInterval(part, 0, 1) * (PetscReal)piecewise->per_cell, u, du);
}

static PetscErrorCode Evaluate_Piecewise(const TGFunction *function, const TGPoints *points, PetscReal *const values[])
{
  for (PetscInt p = 0; p < points->count; p++)
    TGPiecewiseEvaluate(function->data, (TGPoint){points->x[p], points->from_left[p], points->from_right[p]},
                        values[0] ? values[0] + p : NULL, values[1] ? values[1] + p : NULL);
  return PETSC_SUCCESS;
}

static PetscErrorCode GetNodes_Piecewise(const TGFunction *function, PetscInt count, const TGIndex nodes[],
                                         TGPoint places[], PetscReal *const values[])
{
  const TGPiecewise *piecewise = function->data;

  for (PetscInt p = 0; p < count; p++) {
    const PetscInt cell  = PetscMin((PetscInt)nodes[p] / piecewise->per_cell, piecewise->cells.count - 1);
    const PetscInt place = (PetscInt)nodes[p] - cell * piecewise->per_cell;

    if (places)
      places[p] = TGCellsPoint(&piecewise->cells, cell, TGCellWidth(&piecewise->cells, cell),
                               (PetscReal)place / (PetscReal)piecewise->per_cell);
    if (values[0]) values[0][p] = piecewise->values[nodes[p]];
    if (values[1]) EvaluateInCell(piecewise, cell, (PetscReal)place, NULL, values[1] + p);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Destroy_Piecewise(void *data)
{
  PetscFunctionBegin;
  PetscCall(TGPiecewiseDestroy(data));
  PetscCall(PetscFree(data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGPiecewiseCreateFunction(MPI_Comm comm, TGPiecewise *piecewise, TGFunction **function)
{
  static const TGFunctionOps ops = {
      .evaluate = Evaluate_Piecewise, .get_nodes = GetNodes_Piecewise, .destroy = Destroy_Piecewise};
  TGPiecewise *kept;
  PetscMPIInt  rank, size;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscCall(PetscNew(&kept));
  *kept      = *piecewise;
  *piecewise = (TGPiecewise){0};
  PetscCall(TGFunctionCreate(&ops, kept, function));
  (*function)->a               = kept->cells.a;
  (*function)->b               = kept->cells.b;
  (*function)->count           = 1;
  (*function)->first_column[1] = 2;
  (*function)->node_count      = kept->cells.count * kept->per_cell + 1;
  (*function)->owned           = TGShare((*function)->node_count, size, rank);
  PetscFunctionReturn(PETSC_SUCCESS);
}
