#include "model/typed/matching.h"

#include <string.h>

PetscErrorCode TGMatchingCreate(TGGraph *graph, int rows, int columns, TGMatching *matching)
{
  PetscFunctionBegin;
  *matching = (TGMatching){.rows = rows, .columns = columns};
  PetscCall(TGGraphAllocate(graph, (size_t)rows * (size_t)columns, sizeof(bool), &matching->allows));
  PetscCall(TGGraphAllocate(graph, (size_t)columns, sizeof(int), &matching->row_of));
  PetscCall(TGGraphAllocate(graph, (size_t)columns, sizeof(bool), &matching->is_visited));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds a row a column: a free one if it can, and otherwise one whose row can move on. */
static bool Augment(TGMatching *matching, int row)
{
  const bool *allows = matching->allows + row * matching->columns;

  for (int moves = 0; moves <= 1; moves++) {
    for (int column = 0; column < matching->columns; column++) {
      if (!allows[column] || matching->is_visited[column] || (!moves && matching->row_of[column] >= 0)) continue;
      matching->is_visited[column] = true;
      if (moves && !Augment(matching, matching->row_of[column])) continue;
      matching->row_of[column] = row;
      return true;
    }
  }
  return false;
}

int TGMatch(TGMatching *matching)
{
  for (int column = 0; column < matching->columns; column++) matching->row_of[column] = -1;
  for (int row = 0; row < matching->rows; row++) {
    memset(matching->is_visited, 0, (size_t)matching->columns * sizeof *matching->is_visited);
    if (!Augment(matching, row)) return row;
  }
  return -1;
}
