#include "methods/twogrid/piecewise.h"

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

void TGPiecewiseGetNode(const TGPiecewise *piecewise, PetscInt node, PetscReal *x, PetscReal *u, PetscReal *du)
{
  const PetscInt  cell  = PetscMin(node / piecewise->per_cell, piecewise->cells.count - 1);
  const PetscReal place = (PetscReal)(node - cell * piecewise->per_cell);

  if (x)
    *x = TGCellsPoint(&piecewise->cells, cell, TGCellWidth(&piecewise->cells, cell),
                      place / (PetscReal)piecewise->per_cell)
             .x;
  EvaluateInCell(piecewise, cell, place, u, du);
}
