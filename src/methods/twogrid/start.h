/* Where Newton's method starts, and what the reduced problem f(x, u) = 0 says about the layers. */
#ifndef TG_METHODS_TWOGRID_START_H
#define TG_METHODS_TWOGRID_START_H

#include "methods/twogrid/scheme/scheme.h"

/* A function that is linear between nodes. Every rank that uses one holds all of it. */
typedef struct {
  TGCells    cells;
  PetscReal *values;
} TGPolyline;

PetscErrorCode TGPolylineCreate(PetscReal a, PetscReal b, PetscInt intervals, TGPolyline *line);
PetscErrorCode TGPolylineCopy(const TGPolyline *line, TGPolyline *copy);
PetscErrorCode TGPolylineDestroy(TGPolyline *line);
/* Collective. The first rank's replaces the others', which must be empty. */
PetscErrorCode TGPolylineBroadcast(MPI_Comm comm, TGPolyline *line);

/* The polyline if there is one, else the equation's guess if it has one, else the line between the end values. */
typedef struct {
  const TGPolyline *polyline;
  PetscBool         flat;    /* that line is replaced by zero */
  PetscReal         lift;    /* added to it */
  PetscBool         reduced; /* each node of that line moves to a stable root of f, where one is found */
  PetscBool         only;    /* a failure from this start is final */
} TGStart;

static inline TGStart TGUsualStart(const TGPolyline *polyline)
{
  return (TGStart){.polyline = polyline && polyline->values ? polyline : NULL, .reduced = PETSC_TRUE};
}

/* Gives the start at the rows of the scheme's block, without regard to the end conditions. `u` is padded. */
void TGStartOnBlock(TGStart start, TGScheme *scheme, PetscReal u[]);

/* Gives the start at nodes of a grid. */
void TGStartOnGrid(TGStart start, TGScheme *scheme, const TGGrid *grid, TGRange range, PetscReal y[]);

/* The rate sqrt(f_u / k) at a stable root of f at each end; 0 where there is none. */
void TGDecayRates(TGStart start, TGScheme *scheme, PetscReal rates[2]);

#endif
