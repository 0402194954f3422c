/* Functions that are linear between nodes, as a start. Every rank that uses one holds all of it. */
#ifndef TG_METHODS_TWOGRID_POLYLINE_H
#define TG_METHODS_TWOGRID_POLYLINE_H

#include "model/function.h"

typedef struct {
  TGCells    cells;
  PetscReal *values;
} TGPolyline;

/* The caller sets the values, and the nodes between the ends. */
PetscErrorCode TGPolylineCreate(PetscReal a, PetscReal b, PetscInt count, PetscInt intervals, TGFunction **function);

static inline TGPolyline *TGPolylineOf(const TGFunction *function) { return function->data; }

static inline PetscReal *TGPolylineValues(const TGPolyline *line, PetscInt function)
{
  return line->values + function * (line->cells.count + 1);
}

#endif
