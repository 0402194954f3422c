/* The three-point scheme on the coarse level, as a discrete system. */
#ifndef TG_METHODS_TWOGRID_COARSE_SYSTEM_H
#define TG_METHODS_TWOGRID_COARSE_SYSTEM_H

#include "methods/twogrid/coarse/start.h"
#include "methods/twogrid/scheme/failure.h"
#include "nonlinear/recovery.h"

/* What the last residual found besides, since the driver mostly asks for it next. */
typedef struct {
  Vec              y; /* referenced; NULL if there is nothing to tell */
  PetscObjectState state;
  PetscReal        beside[2];
  PetscReal       *center;       /* of the Jacobian at y, on a large level whose faces are fixed; or else NULL */
  PetscBool        crosses_pole; /* on the way from the iterate to y */
} TGLastResidual;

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
  Vec              scratch;
  TGLastResidual   last;
  Mat              exact_matrix; /* for exact corrections, which must not disturb the solver's own */
  PetscBool        scales_rows;
  PetscBool        assembled; /* since the start was set */
} TGCoarseSystem;

/* Collective on the run's ranks, each of which must have a node. Reset it even after an error. */
PetscErrorCode TGCoarseSystemSetUp(TGCoarseSystem *system, const TGNonlinearChoice *choice);
PetscErrorCode TGCoarseSystemReset(TGCoarseSystem *system);

#endif
