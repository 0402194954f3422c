/* The three-point scheme on the coarse level, as a discrete system on a DMDA. */
#ifndef TG_METHODS_TWOGRID_COARSE_SYSTEM_H
#define TG_METHODS_TWOGRID_COARSE_SYSTEM_H

#include "methods/twogrid/coarse/start.h"
#include "methods/twogrid/scheme/failure.h"
#include "nonlinear/recovery.h"

/* The caller sets the first five, and zeroes the rest. */
typedef struct {
  const TGRun   *run;
  TGScheme      *scheme;
  const TGGrid  *grid;
  TGStart        start;
  TGLevelRecord *level;

  TGDiscreteSystem discrete;
  TGRecovery       recovery;
  TGRange          owned;
  Vec              ghosted, scratch;
  Mat              exact_matrix; /* for exact corrections, which must not disturb the solver's own */
  PetscBool        scales_rows;
  PetscBool        assembled; /* since the start was set */
} TGCoarseSystem;

/* Collective on the run's ranks, each of which must have a node. Reset it even after an error. */
PetscErrorCode TGCoarseSystemSetUp(TGCoarseSystem *system, const TGNonlinearChoice *choice);
PetscErrorCode TGCoarseSystemReset(TGCoarseSystem *system);

#endif
