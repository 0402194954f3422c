/* What the steps of a solve share, for one form of the model. It keeps its memory from one solve to the next. */
#ifndef TG_METHODS_COLLOCATION_ADAPT_ENGINE_H
#define TG_METHODS_COLLOCATION_ADAPT_ENGINE_H

#include "base/run.h"
#include "methods/collocation/adapt/sizes.h"
#include "methods/collocation/discrete/collocation.h"

/* Why an attempt stopped. None of these is an error. */
typedef enum {
  TG_SUCCESS,
  TG_NOT_APPLICABLE,
  /* Of Newton's method. */
  TG_UNDEFINED,
  TG_DIVERGED,
  TG_SINGULAR,
  TG_POLE,
  TG_SOLVER_EXHAUSTED, /* a SNES, or a limit, of the user's choice */
  /* Of the ways round it. */
  TG_STALLED,
  TG_WRONG_SIGN,
  TG_NO_LIMIT, /* at infinity */
  /* Of refinement. */
  TG_TOO_MUCH_WORK,
  TG_TOO_MANY_CELLS,
  TG_UNRESOLVED,
  TG_ROUND_OFF,
  TG_ILL_CONDITIONED,
  TG_ROUNDED /* the rounding of a corner or a jump shows */
} TGFailure;

extern const char *const TGFailureNames[];

/* Errors are relative to the sizes. */
typedef struct {
  PetscReal total;     /* as promised; infinite if nothing is known */
  PetscReal of_values; /* of the first function, over max(1, its size) */
  PetscReal conditioning;
  TGGauge   worst;
  PetscReal worst_x;
} TGEstimate;

/* For a function that does not go on as a polynomial, and so is not known beyond its nodes. */
enum { TG_NO_FAR_DEGREE = 255 };

typedef struct {
  TGSpline   spline; /* it has no cells until there is an answer */
  TGEstimate estimate;
  /* At each infinite end, the degree of the polynomial as which each function goes on. */
  uint8_t far_degrees[2][2 * TG_MAX_FUNCTIONS];
} TGCandidate;

/* The counts of one solve, over all forms. */
typedef struct {
  PetscInt    work, newton_steps, linear_iterations, rounds;
  PetscReal   solver_error;
  const char *reason; /* the SNES's last */
  bool        is_chosen_solver;
} TGTally;

typedef struct TGNewton TGNewton;

typedef struct {
  const TGModel *model;
  const TGRun   *run;
  TGTally       *tally;
  PetscReal      tol;
  PetscInt       mark_count;
  PetscReal     *marks; /* the landmarks and the conditions' points inside, which are always nodes */

  TGEquations   equations;
  TGCollocation system, check; /* on `spline`, and on `halved` */
  TGSizes       sizes;
  TGNewton     *newton;
  TGSpline      spline, halved, spare;
  TGSpline      before; /* where a time step starts, cut along with the spline */
  TGCuts        cuts;

  /* Work vectors, and numbers by cell. */
  PetscInt   capacity;
  PetscReal *residual, *correction, *next, *trial;
  PetscReal *tails, *defects;
  PetscInt  *culprits; /* the function with the largest tail */

  PetscReal a, b;                 /* the interval, with finite stand-ins for infinite ends */
  PetscReal target;               /* of the tails */
  PetscReal rounding;             /* the widths of mirrors and jumps, relative to the sizes */
  bool      is_pinned;            /* see TGNewtonPinned() */
  bool      is_checked;           /* the last check was a final one, whose system and sizes still stand */
  bool      has_slope_conditions; /* the last start met conditions on derivatives, or left them out */
  PetscInt  most_work, most_cells;

  TGFailure   failure;
  PetscInt    strayed;              /* the function with the wrong sign */
  PetscReal   failure_x, failure_u; /* of an undefined residual, or a pole */
  PetscReal   conditioning;         /* of the last check */
  PetscReal   end_layer;            /* the width of the widest layer that was seeded at an end, or 0 */
  TGCandidate best;                 /* of the attempt in hand */
} TGEngine;

/* It is destroyed even if this fails. */
PetscErrorCode TGEngineCreate(const TGModel *model, TGEngine *engine);
PetscErrorCode TGEngineDestroy(TGEngine *engine);

/* Binds a system to a spline, and makes room in the work arrays, whose contents are lost if they grow. */
PetscErrorCode TGEngineBind(TGEngine *engine, TGCollocation *system, const TGSpline *spline);

/* Applies the engine's cuts to its spline. */
PetscErrorCode TGEngineCut(TGEngine *engine);

/* Counts the work, and fails the attempt once that is too much. */
PetscErrorCode TGEngineFactor(TGEngine *engine, TGCollocation *system);

/* Each gauge's round-off, by a draw of noise; after draw 0, the larger of that and what it was. It uses the work
 * vectors. It needs an evaluation with magnitudes. */
void TGEngineRoundOff(TGEngine *engine, TGCollocation *system, const PetscReal vector[], unsigned draw,
                      PetscReal round_off[]);

static inline PetscErrorCode TGEngineMeasure(TGEngine *engine)
{
  return TGSizesMeasure(&engine->sizes, &engine->spline, &engine->equations);
}

/* How far a function goes beyond zero, from the side with that sign. It uses the work vector `trial`. */
PetscReal TGOvershoot(TGEngine *engine, const TGSpline *spline, PetscInt function, PetscReal sign);

/* From the rounding and the sizes. */
void TGEngineSetWidths(TGEngine *engine);

static inline bool TGEngineFailed(const TGEngine *engine) { return engine->failure != TG_SUCCESS; }

/* Whether a shorter step, or an easier start, would be of no use. */
static inline bool TGIsFinalFailure(const TGEngine *engine)
{
  return engine->failure == TG_TOO_MUCH_WORK || engine->failure == TG_SOLVER_EXHAUSTED ||
         engine->failure == TG_WRONG_SIGN || engine->equations.error;
}

/* sum = a + factor b, and may be either. */
static inline void TGAddMultiple(PetscInt count, const PetscReal a[], PetscReal factor, const PetscReal b[],
                                 PetscReal sum[])
{
  for (PetscInt i = 0; i < count; i++) sum[i] = a[i] + factor * b[i];
}

/* Of two outcomes, the one to hand to the user. */
bool           TGEstimateIsBetter(const TGEstimate *one, const TGEstimate *other, PetscReal tol);
PetscErrorCode TGCandidateCopy(const TGCandidate *candidate, TGCandidate *copy);

/* The most gauges that a model can have. */
enum { TG_MOST_GAUGES = 2 * TG_MAX_FUNCTIONS * (TG_MAX_ORDER + 2) + 16 * TG_MAX_UNKNOWNS };

#endif
