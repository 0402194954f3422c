/* New cells from old, by equidistributing the monitor sqrt|u''|. Kopteva, Madden and Stynes found the usual
   arc-length monitor unsuitable for reaction-diffusion layers. */
#ifndef TG_METHODS_TWOGRID_ADAPT_REFINE_H
#define TG_METHODS_TWOGRID_ADAPT_REFINE_H

#include "methods/twogrid/adapt/piecewise.h"

/* A list of nodes that grows at its right end. Start it zeroed. */
typedef struct {
  TGCells  cells;
  PetscInt capacity;
} TGCellList;

/* Starts the list with the left end. */
PetscErrorCode TGCellListStart(TGCellList *list, PetscReal a, PetscReal b);
PetscErrorCode TGCellListAppend(TGCellList *list, TGPoint node);

/* The integral of the monitor over a cell. It has the units of sqrt(u), whatever the cell's width. */
PetscReal TGMonitorMass(const TGPiecewise *solution, PetscInt cell);

/* Cuts each cell into as many pieces as asked, if it is wide enough. The old nodes stay. */
PetscErrorCode TGRefineCells(const TGPiecewise *solution, const PetscInt pieces[], TGCells *refined);

/* Cells for the paper's algorithms to divide evenly, with the monitor equidistributed over the whole interval. */
PetscErrorCode TGEquidistribute(const TGPiecewise *solution, TGCells *cells);

#endif
