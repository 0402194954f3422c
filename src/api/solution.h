/* The solution object. */
#ifndef TG_API_SOLUTION_H
#define TG_API_SOLUTION_H

#include "api/solver.h"
#include "methods/twogrid/field.h"
#include "methods/twogrid/piecewise.h"

struct _p_TGSolution {
  PETSCHEADER(int);
  TGPlan   plan;
  TGRecord record;

  /* What the summary points to. */
  const TGLevelSummary *levels[TG_MAX_LEVELS];
  const char           *warnings[TG_MAX_WARNINGS];

  TGCells     cells;     /* of an adaptive mesh */
  TGField    *field;     /* the last level, on fixed meshes */
  TGPiecewise piecewise; /* the answer to a tolerance */
  TGPolyline  sketch;    /* for a later solve to start from */
};

PetscErrorCode TGSolutionCreate(MPI_Comm comm, TGSolution *solution);

/* Completes the summary once the solve is over. */
PetscErrorCode TGSolutionFinish(TGSolution solution, const char algorithm[]);

#endif
