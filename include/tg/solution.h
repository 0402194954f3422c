/* What a solve gives back. */
#ifndef TG_SOLUTION_H
#define TG_SOLUTION_H

#include <petscvec.h>
#include <tg/types.h>

typedef enum {
  TG_CONVERGED          = 1,
  TG_DIVERGED_NEWTON    = -1, /* the coarse nonlinear solve failed */
  TG_DIVERGED_LINEAR    = -2, /* a linear step failed */
  TG_DIVERGED_NAN       = -3, /* the equation gave a NaN or an infinity */
  TG_DIVERGED_TOLERANCE = -4  /* the tolerance was not shown to be met */
} TGReason;

/* Only tg makes the next two structures, so later releases may add members. A real that does not apply is a NaN. */

typedef struct {
  TGIndex     n;                  /* intervals */
  PetscReal   error;              /* max |u - y| over the level's nodes, given an exact solution */
  PetscReal   error_coarse_nodes; /* the same for the level's linear interpolant at the coarse nodes */
  PetscReal   error_estimate;     /* of `error`, by the double-mesh principle */
  PetscReal   solver_error;       /* what a SNES, KSP or PC other than the default left unsolved */
  PetscInt    iterations;         /* Newton steps; 1 for a linear step */
  PetscInt    linear_iterations;  /* KSP iterations in all */
  const char *reason;             /* PETSc's name for the reason that the SNES or KSP stopped */
  PetscReal   seconds;
  PetscReal   layer_percent; /* nodes within eps of an end, as a percentage of n */
} TGLevelSummary;

typedef struct {
  TGReason    reason;  /* positive if converged */
  const char *message; /* why not, and what to try; else empty */

  const char *problem, *mesh_type, *kernel;
  const char *algorithm; /* "direct", "1", "2", or "tol" */
  const char *storage;   /* "full" or "stream" */
  PetscReal   eps, c0, tol;
  TGIndex     N;
  PetscInt    ranks;

  PetscReal error;          /* of the solution returned, extrapolated or not, over its nodes */
  PetscReal error_estimate; /* of the maximum error: as the tolerance measures it, or with none over max(1, max |u|) */
  PetscReal seconds;

  PetscInt                     level_count;
  const TGLevelSummary *const *levels; /* from coarse to fine; a failed level is the last */
  PetscInt                     warning_count;
  const char *const           *warnings;

  TGIndex node_count; /* nodes of the solution returned; 0 if the solve left no values */

  /* In the user's names. */
  const char        *variable;
  PetscInt           function_count;
  const char *const *function_names;
  const PetscInt    *derivative_counts; /* a function has its derivatives below the highest, and at least the first */
  PetscInt           unknown_count;
  const char *const *unknown_names;
  const PetscReal   *unknowns; /* the constants that were solved for; NaN if the solve left no values */
} TGSummary;

/* Not collective. The summary lives as long as the solution, and is the same on every rank but for its times. */
TG_EXTERN PetscErrorCode TGSolutionGetSummary(TGSolution solution, const TGSummary **summary);

/* The calls below need values: a converged solution has them, and so has one that merely missed its tolerance.
   u is the first function. Functions are numbered from 0, and derivative 0 is the function itself. */

/* Collective, with the same points on every rank. Gives u and u' on every rank; either array may be NULL.
   A point that rounding has moved past an end is that end, and an infinite end is a point like any other. */
TG_EXTERN PetscErrorCode TGSolutionEvaluate(TGSolution solution, PetscInt count, const PetscReal x[], PetscReal u[],
                                            PetscReal du[]);

/* Collective. The same for a derivative of any function. */
TG_EXTERN PetscErrorCode TGSolutionEvaluateFunction(TGSolution solution, PetscInt function, PetscInt derivative,
                                                    PetscInt count, const PetscReal x[], PetscReal values[]);

/* Collective. Gives the least value of a function, then its greatest, and their places. */
TG_EXTERN PetscErrorCode TGSolutionFindExtremes(TGSolution solution, PetscInt function, PetscReal x[2],
                                                PetscReal values[2]);

/* Not collective. This rank's nodes are first <= i < end. The ranges rise with the rank, and some may be empty. */
TG_EXTERN PetscErrorCode TGSolutionGetOwnershipRange(TGSolution solution, TGIndex *first, TGIndex *end);

/* Not collective. Gives x, u and u' at nodes of this rank; any of the three may be NULL. A streamed solution is
   remade a block at a time, so ask in rising order. */
TG_EXTERN PetscErrorCode TGSolutionGetNodes(TGSolution solution, PetscInt count, const TGIndex nodes[], PetscReal x[],
                                            PetscReal u[], PetscReal du[]);

/* Not collective. The same for a derivative of any function. */
TG_EXTERN PetscErrorCode TGSolutionGetFunctionNodes(TGSolution solution, PetscInt function, PetscInt derivative,
                                                    PetscInt count, const TGIndex nodes[], PetscReal values[]);

/* Not collective. Gives the solution less the exact one at nodes of this rank. The problem must have an exact one. */
TG_EXTERN PetscErrorCode TGSolutionGetNodeErrors(TGSolution solution, PetscInt count, const TGIndex nodes[],
                                                 PetscReal error[]);

/* Not collective. The same for any function; NaN for one that the exact solution leaves out. */
TG_EXTERN PetscErrorCode TGSolutionGetFunctionNodeErrors(TGSolution solution, PetscInt function, PetscInt count,
                                                         const TGIndex nodes[], PetscReal error[]);

/* Collective. Makes the vector of nodal values, which the caller destroys. VecGetDM() gives its DMDA, with the nodes
   as coordinates. A DMDA needs a node on each rank: with fewer nodes than ranks it lives on the first ranks, and the
   rest get NULL. */
TG_EXTERN PetscErrorCode TGSolutionCreateVec(TGSolution solution, Vec *u);

/* Collective. */
TG_EXTERN PetscErrorCode TGSolutionDestroy(TGSolution *solution);

#endif
