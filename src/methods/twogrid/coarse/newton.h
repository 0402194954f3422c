/* The nonlinear system of a level, on a DMDA, and its SNES. */
#ifndef TG_METHODS_TWOGRID_COARSE_NEWTON_H
#define TG_METHODS_TWOGRID_COARSE_NEWTON_H

#include <petscsnes.h>

#include "methods/twogrid/coarse/start.h"
#include "methods/twogrid/scheme/failure.h"

/* Start it zeroed. */
typedef struct {
  const TGRun  *run;
  TGScheme     *scheme;
  const TGGrid *grid;
  TGRange       owned;
  DM            dm;
  SNES          snes;
  Vec           y, residual, ghosted, correction;
  Mat           matrix, entries; /* the Jacobian; and its AIJ copy, if the solver needs one */
  Mat           exact_matrix;    /* for exact corrections, which must not disturb the solver's own */
  PetscReal     start_norm, last_step_norm;
  PetscReal last_rival_step; /* the largest that rivalled its own node's value, in the last step if that was small */
  PetscBool assembled;       /* since the start was set */
  PetscBool is_default;      /* none of the solver's settings is the user's */
  PetscBool can_recover;     /* it is Newton's method, with room to converge */
} TGNewton;

/* Not collective. Refuses a SNES, line search, KSP or PC that this PETSc does not have. */
PetscErrorCode TGNewtonCheckOptions(MPI_Comm comm, const char prefix[], PetscBool *needs_entries);

/* The rest are collective on the run's ranks, each of which must have a node. */
PetscErrorCode TGNewtonSetUp(TGNewton *newton, const TGRun *run, TGScheme *scheme, const TGGrid *grid);
PetscErrorCode TGNewtonReset(TGNewton *newton);

PetscErrorCode TGNewtonSetStart(TGNewton *newton, TGStart start);

/* Gives minus the residual, unscaled, and the Jacobian if there is a matrix. `site` may be NULL. */
PetscErrorCode TGNewtonAssemble(TGNewton *newton, Vec y, Mat matrix, Vec rhs, TGNaNSite *site);

/* Solves from y, and adds the outcome to the level. A solve that diverges fails the run. */
PetscErrorCode TGNewtonAttempt(TGNewton *newton, TGLevelRecord *level);

/* A DMDA of the grid's nodes, split as TGShare() does. */
PetscErrorCode TGCreateDMDA(MPI_Comm comm, const TGGrid *grid, DM *dm);
PetscErrorCode TGSetCoordinates(DM dm, TGScheme *scheme, const TGGrid *grid);

#endif
