/* Gives each row of a pattern a column of its own, by Kuhn's augmenting paths. */
#ifndef TG_MODEL_TYPED_MATCHING_H
#define TG_MODEL_TYPED_MATCHING_H

#include "formula/graph.h"

typedef struct {
  int   rows, columns;
  bool *allows; /* by rows */
  int  *row_of; /* by column; -1 where it is free */
  bool *is_visited;
} TGMatching;

/* Allows nothing at first. The graph owns the memory, and the sizes may be lowered later. */
PetscErrorCode TGMatchingCreate(TGGraph *graph, int rows, int columns, TGMatching *matching);

/* Returns the first row that can have no column, or -1. */
int TGMatch(TGMatching *matching);

#endif
