/* The model's equations at the points of cells, as they are or made easier. Nothing here fails: a callback's error is
   kept, and its values become NaNs. */
#ifndef TG_METHODS_COLLOCATION_DISCRETE_EQUATIONS_H
#define TG_METHODS_COLLOCATION_DISCRETE_EQUATIONS_H

#include <math.h>
#include <stdbool.h>

#include "methods/collocation/discrete/kernels.h"

/* A batch holds so many cells. Its arrays lie a little more than that apart, in different sets of the cache. */
enum { TG_BATCH_CELLS = 64, TG_BATCH_PITCH = (TG_BATCH_CELLS + 1) * TG_K };

/* An array for each row, entry and equation; the last two lists may be NULL. */
typedef struct {
  PetscReal **rows, **jacobian, **magnitudes;
} TGValues;

/* The ways to make the equations easier. Each array is by function. */
typedef struct {
  bool       scales_tops;
  PetscReal *top_factors; /* multiply the tops, as a larger eps would */

  bool       mirrors;
  PetscReal *signs;  /* where not 0, the function's equation is mirrored from that side: see mirror.c */
  PetscReal *widths; /* over which mirrors and jumps are rounded */

  PetscReal time_step; /* if positive, the equations are those of an implicit step */
  TGSpline  on_mesh;   /* where that step starts, on the mesh in hand */
} TGEasing;

typedef struct {
  const TGModel       *model;
  const TGCellKernels *kernels;
  PetscErrorCode       error;
  PetscInt             evaluations; /* of the model, at one point each, since the caller last counted them */
  TGEasing             easing;

  PetscInt  variable_count, row_count;
  PetscInt *functions, *derivatives; /* of each variable; -1 and 0 for a constant */
  PetscInt *balances;                /* for each function, the equation that has its sources: its flux's, or its own */
  /* The model's entries, then those that a time step adds, which count only during one. */
  PetscInt      entry_count, most_entries;
  TGModelEntry *entries;
  PetscInt     *entry_at; /* by [row][variable], or -1 */
  PetscReal    *sizes;    /* of the variables */
  PetscReal    *flows;    /* for an equation of first order, 1 / length with the sign of the way from its given end */

  /* The batch. */
  TGPlaces    places;
  PetscReal **variables, **other_variables;
  TGValues    own, spare[2];         /* scratch: for a time step, and for a mirror */
  TGValues    probed;                /* for callers to evaluate into */
  PetscReal **kept, *zeros, *beyond; /* scratch: three for each function, and two for a mirror */
  PetscReal  *storage, **lists;

  /* The points of the last call, and how many calls of each kind have had them. */
  PetscInt   last_count, repeats[2];
  PetscReal *last_x, *last_residue;
} TGEquations;

/* It is destroyed even if this fails. */
PetscErrorCode TGEquationsCreate(const TGModel *model, TGEquations *equations);
PetscErrorCode TGEquationsDestroy(TGEquations *equations);

/* Back to the equations as they are. */
void TGEquationsRestore(TGEquations *equations);

/* Up to TG_BATCH_CELLS groups of points. */
void TGEquationsPlace(TGEquations *equations, const TGSpline *mesh, TGCellRange range);
void TGEquationsLoad(TGEquations *equations, const TGSpline *mesh, const PetscReal vector[], TGCellRange range,
                     PetscReal *const variables[]);

/* Places, loads and evaluates. */
void TGEquationsEvaluate(TGEquations *equations, const TGSpline *mesh, const PetscReal vector[], TGCellRange range,
                         TGValues values);

/* At the batch's first `count` places and variables, which it may change. It takes no time step. */
void TGEquationsEvaluateBatch(TGEquations *equations, PetscInt count, TGValues values);

/* The model alone. */
void TGEquationsCallModel(TGEquations *equations, PetscInt count, TGValues values);

/* The first of the batch's points with a pole between its variables and `to`, or -1. */
PetscInt TGEquationsFindPole(TGEquations *equations, PetscInt count, PetscReal *const to[]);

static inline TGPoints TGEquationsPoints(const TGEquations *equations, PetscInt count)
{
  const TGPlaces places = equations->places;

  return (TGPoints){count, places.x, places.from_left, places.from_right, equations->model->eps, PETSC_FALSE};
}

static inline PetscInt TGEntryAt(const TGEquations *equations, PetscInt row, PetscInt variable)
{
  return equations->entry_at[row * equations->variable_count + variable];
}

/* Whether a row of the model depends on a variable. */
static inline bool TGHolds(const TGEquations *equations, PetscInt row, PetscInt variable)
{
  return TGEntryAt(equations, row, variable) >= 0 &&
         TGEntryAt(equations, row, variable) < equations->model->entry_count;
}

static inline PetscReal TGEntryValue(const TGEquations *equations, PetscReal *const jacobian[], PetscInt row,
                                     PetscInt variable, PetscInt point)
{
  const PetscInt entry = TGEntryAt(equations, row, variable);

  return entry < 0 || entry >= equations->entry_count ? 0 : jacobian[entry][point];
}

/* Adding the inertia times the rate of change of this variable makes an equation a diffusion, or a flow from its given
   end. It is -1 for an equation that only defines a flux. */
PetscInt  TGInertVariable(const TGEquations *equations, PetscInt row);
PetscReal TGInertia(const TGEquations *equations, PetscReal *const jacobian[], PetscInt row, PetscInt point);

static inline PetscReal TGMirrored(const TGEasing *easing, PetscInt function, PetscReal u)
{
  return easing->signs[function] * sqrt(u * u + PetscSqr(easing->widths[function]));
}

/* TGEquationsCallModel(), for mirrored equations. */
void TGEquationsMirror(TGEquations *equations, PetscInt count, TGValues values);

/* Puts `zeros` in place of a function's derivatives and flux, and of its value too if asked; and takes that back. */
void TGEquationsSilence(TGEquations *equations, PetscInt function, bool value_too);
void TGEquationsUnsilence(TGEquations *equations);

#endif
