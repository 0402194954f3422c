#include "methods/twogrid/systems/poles.h"

PetscErrorCode TGSystemFindPole(TGScheme *scheme, const TGGrid *grid, TGRange nodes, const PetscReal from[],
                                const PetscReal to[], TGNaNSite *site)
{
  static const PetscReal zeros[TG_BLOCK_CAPACITY] = {0};
  const TGModel         *model                    = scheme->model;
  const TGSystemScheme  *system                   = scheme->system;
  const TGBlock         *block                    = &scheme->block;
  const PetscInt         count = system->count, variables = TGModelVariableCount(model);
  const PetscReal      **starts, **ends;
  PetscReal             *sizes;

  PetscFunctionBegin;
  if (!model->ops->find_pole) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc3(variables, &starts, variables, &ends, variables, &sizes));
  for (PetscInt v = 0; v < variables; v++) {
    starts[v] = ends[v] = zeros; /* only the values move */
    sizes[v]            = 1;
  }
  for (PetscInt j = 0; j < count; j++) {
    starts[model->functions[j].first] = system->y[j];
    ends[model->functions[j].first]   = system->middle_y[j];
  }
  for (TGIndex first = nodes.first; first < nodes.end && !site->found && !scheme->error; first += TG_TILE_SIZE) {
    PetscInt point = -1;

    TGSchemePlaceNext(scheme, grid, first, nodes.end);
    for (PetscInt i = 0; i < block->count * count; i++) {
      system->y[i % count][i / count]        = from[(first - nodes.first) * count + i];
      system->middle_y[i % count][i / count] = to[(first - nodes.first) * count + i];
    }
    const TGModelBatch batch = {TGSchemePoints(scheme), zeros, starts, sizes, sizes};
    scheme->error            = model->ops->find_pole(model, &batch, ends, &point);
    if (point >= 0) *site = (TGNaNSite){PETSC_TRUE, block->x[point + 1], system->y[0][point]};
  }
  PetscCall(PetscFree3(starts, ends, sizes));
  PetscFunctionReturn(PETSC_SUCCESS);
}
