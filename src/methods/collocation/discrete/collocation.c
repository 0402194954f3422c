#include "methods/collocation/discrete/collocation.h"

#include <math.h>

#include "base/memory.h"

static PetscErrorCode AllocateConditions(TGCollocation *system)
{
  const TGEquations *equations = system->equations;
  const TGModel     *model     = equations->model;
  const PetscInt     count = TGConditionCount(model), inputs = TGModelConditionInputs(model);

  PetscFunctionBegin;
  PetscCall(PetscCalloc5(model->point_count, &system->point_nodes, model->jump_count, &system->jump_nodes, count,
                         &system->homes, count, &system->slots,
                         equations->row_count + equations->most_entries + model->function_count, &system->arrays));
  PetscCall(PetscCalloc6(model->point_count, &system->places, inputs, &system->inputs, inputs, &system->input_sizes,
                         count * inputs, &system->condition_jacobian, model->function_count + model->constant_count,
                         &system->units, 4 * count, &system->column_units));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FreeCells(TGCollocation *system)
{
  PetscFunctionBegin;
  PetscCall(PetscFree3(system->storage, system->pivots, system->sets));
  system->capacity = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AllocateCells(TGCollocation *system, PetscInt cells)
{
  const TGModel *model = system->equations->model;
  const PetscInt rows = TGCellRows(model), chain = TGPadded(4 * TGConditionCount(model));
  const struct {
    PetscReal **array;
    PetscInt    each;
  } parts[]    = {{&system->factors.blocks, TGCellBlockSize(model)},
                  {&system->factors.row_scales, rows},
                  {&system->factors.gains, rows},
                  {&system->jacobian, system->equations->most_entries * TG_K},
                  {&system->magnitudes, rows},
                  {&system->integrands, model->integral_count * TG_K},
                  {&system->partial, rows},
                  {&system->integral_rows, model->integral_count * rows},
                  {&system->chain, chain}};
  size_t total = TG_VECTOR_PAD;

  PetscFunctionBegin;
  PetscCall(FreeCells(system));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(parts); i++) total += (size_t)parts[i].each * (size_t)cells;
  PetscCall(PetscMalloc3(total, &system->storage, rows * cells, &system->pivots, model->function_count * cells,
                         &system->sets));
  PetscReal *unused = TGAlign(system->storage);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(parts); unused += (size_t)parts[i++].each * (size_t)cells)
    *parts[i].array = unused;
  system->capacity = cells;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt NodeAt(const TGSpline *mesh, PetscReal x)
{
  if (x >= mesh->model->b) return mesh->cells;
  return x <= mesh->model->a ? 0 : TGSplineFind(mesh, (TGPlace){x, 0});
}

PetscErrorCode TGCollocationBind(TGCollocation *system, TGEquations *equations, const TGSpline *mesh)
{
  const TGModel *model = equations->model;

  PetscFunctionBegin;
  system->equations = equations;
  system->mesh      = mesh;
  if (!system->inputs) PetscCall(AllocateConditions(system));
  if (mesh->cells > system->capacity) PetscCall(AllocateCells(system, mesh->capacity));
  memset(system->sets, TG_GAUSS, (size_t)(model->function_count * mesh->cells));
  for (PetscInt p = 0; p < model->point_count; p++) {
    system->point_nodes[p] = NodeAt(mesh, model->points[p]);
    system->places[p]      = mesh->nodes[system->point_nodes[p]].x;
  }
  for (PetscInt i = 0; i < model->jump_count; i++) system->jump_nodes[i] = NodeAt(mesh, model->jumps[i].place);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGCollocationReset(TGCollocation *system)
{
  PetscFunctionBegin;
  PetscCall(FreeCells(system));
  PetscCall(TGStaircaseReset(&system->stairs));
  PetscCall(PetscFree5(system->point_nodes, system->jump_nodes, system->homes, system->slots, system->arrays));
  PetscCall(PetscFree6(system->places, system->inputs, system->input_sizes, system->condition_jacobian, system->units,
                       system->column_units));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal *const *TGCollocationEntries(TGCollocation *system)
{
  for (PetscInt e = 0; e < system->equations->entry_count; e++) system->arrays[e] = TGCollocationEntry(system, e);
  return system->arrays;
}
