#include "methods/twogrid/step/stored.h"

#include "base/memory.h"
#include "tridiagonal/matrix.h"

PetscErrorCode TGStoredSystemAssemble(const TGRun *run, const TGField *field, PetscBool corrected,
                                      TGStoredSystem system, TGNaNSite *site)
{
  TGScheme     *scheme = field->scheme;
  const TGRange owned  = field->owned;
  TGBands      *bands;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(TGLog.assemble, 0, 0, 0, 0));
  PetscCall(TGMatGetBands(system.matrix, &bands));
  TGChain rows = bands->chain;
  rows.rhs     = system.rhs;
  for (TGIndex first = owned.first; first < owned.end; first += TG_TILE_SIZE) {
    TGSchemePlaceNext(scheme, &field->grid, first, owned.end);
    TGInterpolate(&field->base, scheme);
    for (PetscInt p = 0; corrected && p < TGBlockNodeCount(&scheme->block); p++)
      scheme->block.y[p] += *TGFieldCorrections(field, (TGIndex)scheme->block.index[p]);
    TGSchemeAssemble(scheme);
    TGSchemeCopyRows(scheme, rows, (PetscInt)(first - owned.first), site);
    if (!corrected && (first - owned.first) / TG_TILE_SIZE % 64 == 0)
      TGSchemeReportProgress(run, scheme, field->grid.n,
                             0.5 * (PetscReal)(first - owned.first) / (PetscReal)(owned.end - owned.first));
  }
  PetscCall(PetscLogFlops(TG_SCHEME_FLOPS * (double)rows.rows));
  PetscCall(PetscLogEventEnd(TGLog.assemble, 0, 0, 0, 0));
  PetscCall(TGMatAssemble(system.matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGStoredSystemCreate(TGField *field, TGStoredSystem *system)
{
  const PetscInt      rows     = (PetscInt)(field->owned.end - field->owned.first);
  const TGScalarForm *equation = field->scheme->equation;
  TGBands            *bands;

  PetscFunctionBegin;
  if (!field->corrections) PetscCall(TGFieldAllocate(field));
  PetscCall(TGMatCreate(field->comm, rows, field->grid.rule.kernel, &system->matrix));
  PetscCall(TGAllocateReals(rows, &system->rhs));
  /* Memory that is never touched costs nothing, and the first touch costs more than the solve. */
  PetscCall(TGMatGetBands(system->matrix, &bands));
  if (TGScalarFormHasFixedFaces(equation)) bands->chain.below = bands->chain.above;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGStoredSystemDestroy(TGStoredSystem *system)
{
  PetscFunctionBegin;
  PetscCall(MatDestroy(&system->matrix));
  PetscCall(PetscFree(system->rhs));
  PetscFunctionReturn(PETSC_SUCCESS);
}
