#include "methods/twogrid/answer.h"

typedef struct {
  TGField *field;
  TGCells  cells;
} Answer;

static PetscErrorCode Evaluate_TwoGrid(const TGFunction *function, const TGPoints *points, PetscReal *const values[])
{
  const TGField *field  = ((const Answer *)function->data)->field;
  TGScheme      *scheme = field->scheme;
  MPI_Comm       comm   = field->comm;

  PetscFunctionBegin;
  for (const TGField *own = field; own; own = own->next)
    PetscCall(TGFieldEvaluate(own, points, values[2 * own->function], values[2 * own->function + 1]));
  PetscCall(TGSchemeCheck(comm, scheme));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A level whose owned nodes are not its TGShare() is streamed, and then any rank can give any node. */
static PetscErrorCode GetNodes_TwoGrid(const TGFunction *function, PetscInt count, const TGIndex nodes[],
                                       TGPoint places[], PetscReal *const values[])
{
  const TGField  *field  = ((const Answer *)function->data)->field;
  const TGScheme *scheme = field->scheme;

  PetscFunctionBegin;
  for (const TGField *own = field; own; own = own->next) {
    PetscReal *u = values[2 * own->function], *du = values[2 * own->function + 1];

    if (u || du || (places && own == field)) PetscCall(TGFieldGetNodes(own, count, nodes, places, u, du));
  }
  PetscCall(scheme->error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy_TwoGrid(void *data)
{
  Answer   *answer = data;
  TGScheme *scheme = answer->field->scheme;

  PetscFunctionBegin;
  PetscCall(TGFieldDestroy(&answer->field));
  PetscCall(TGSchemeDestroy(&scheme));
  PetscCall(TGCellsDestroy(&answer->cells));
  PetscCall(PetscFree(answer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGAnswerCreate(TGField **field, TGScheme **scheme, TGCells *cells, TGFunction **answer)
{
  static const TGFunctionOps ops = {
      .evaluate = Evaluate_TwoGrid, .get_nodes = GetNodes_TwoGrid, .destroy = Destroy_TwoGrid};
  TGGrid *grid = &(*field)->grid;
  Answer *data;

  PetscFunctionBegin;
  PetscCall(PetscNew(&data));
  PetscCall(TGFunctionCreate(&ops, data, answer));
  *data = (Answer){*field, *cells};
  if (grid->rule.cells) grid->rule.cells = &data->cells;
  if ((*field)->earlier) (*field)->earlier->grid.rule.cells = grid->rule.cells;
  (*answer)->a              = grid->rule.a;
  (*answer)->b              = grid->rule.b;
  (*answer)->count          = (*scheme)->model->user_function_count;
  (*answer)->node_count     = grid->n + 1;
  (*answer)->owned          = (*field)->owned;
  (*answer)->is_distributed = PETSC_TRUE;
  for (PetscInt j = 0; j <= (*answer)->count; j++) (*answer)->first_column[j] = 2 * j;

  *field  = NULL;
  *scheme = NULL;
  *cells  = (TGCells){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}
