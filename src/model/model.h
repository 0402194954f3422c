/* What is solved, as the methods see it: equations F(x, variables) = 0 on [a, b], and conditions G = 0.

   The variables at a point are, in this order:
     the state      each function and its derivatives below the highest, function by function
     the constants  those that are solved for
     the tops       each function's highest derivative
   Equation j is the one for function j: it holds that function's top.

   A model may have functions and constants of its own making, after the user's. A bracket such as (k u')' can become a
   flux q, with the equation q - k u' = 0 for u, which so loses orders; a point source becomes a constant, by which part
   of the state jumps. A model is fixed once made, and holds no exact solution. */
#ifndef TG_MODEL_MODEL_H
#define TG_MODEL_MODEL_H

#include "model/function.h"
#include "model/scalar.h"

enum { TG_MODEL_NAME_SIZE = 64 };

typedef struct {
  char     name[TG_MODEL_NAME_SIZE];
  PetscInt order;       /* of its top, at least 1 */
  PetscInt typed_order; /* as the user gave it, which decides what an answer holds; 0 for a flux */
  PetscInt first;       /* the variable that is its value */
  PetscInt flux_of;     /* for a flux q, the function whose equation is q - bracket = 0; else -1 */
} TGModelFunction;

typedef struct {
  char      name[TG_MODEL_NAME_SIZE];
  PetscReal start;
  PetscInt  like; /* for one of the model's making, the variable whose units it has; else -1 */
} TGModelConstant;

/* At `place`, a variable of the state rises by a constant. A condition at that place sees the state to its right. */
typedef struct {
  PetscReal place;
  PetscInt  variable, constant;
} TGModelJump;

/* A derivative that may differ from zero. Rows are the equations, then the integrands. */
typedef struct {
  PetscInt row, variable;
} TGModelEntry;

/* Up to TG_MAX_POINTS points, with the variables there. Every array is padded. */
typedef struct {
  TGPoints                points;
  const PetscReal        *residue;   /* the point is x + residue, so (x - c) + residue keeps its digits near c */
  const PetscReal *const *variables; /* an array for each, constants too */
  const PetscReal        *sizes;     /* for each variable, a typical magnitude, as differences need */
  const PetscReal        *widths;    /* for each function, the change in it over which a smooth form spreads a jump */
} TGModelBatch;

/* Other ways to write the same problem, which may be combined. */
typedef enum {
  TG_FORM_FLUX   = 1, /* each primed bracket with a varying coefficient is a flux, and not only those that jump */
  TG_FORM_SMOOTH = 2 /* each jump at a value of the functions is a tanh of the batch's widths, and nothing is steeper */
} TGModelForm;

typedef struct TGModel       TGModel;
typedef struct TGSecondOrder TGSecondOrder;

/* None is collective. Where something is undefined they store a NaN; an error is a callback's. */
typedef struct {
  /* An array for each row, and for each entry unless `jacobian` is NULL. */
  PetscErrorCode (*residual)(const TGModel *model, const TGModelBatch *batch, PetscReal *const rows[],
                             PetscReal *const jacobian[]);
  /* Optional. For each equation, the sum of the magnitudes of its terms, which sets its round-off. */
  PetscErrorCode (*magnitudes)(const TGModel *model, const TGModelBatch *batch, PetscReal *const rows[]);
  /* The inputs are the state at each of the model's points, the constants, and the integrals; `sizes` are their typical
     magnitudes. `places` are the points, with finite stand-ins for infinite ends. The Jacobian may be NULL; it is
     dense, by rows, and exactly 0 for an input that a condition does not use. */
  PetscErrorCode (*conditions)(const TGModel *model, const PetscReal places[], const PetscReal inputs[],
                               const PetscReal sizes[], PetscReal residual[], PetscReal jacobian[]);
  /* Optional. The first point at which an equation has a pole on the straight way from the batch's variables to `to`,
     or -1. No solution passes through a pole, but a discrete one can. A removable singularity is none. */
  PetscErrorCode (*find_pole)(const TGModel *model, const TGModelBatch *batch, const PetscReal *const to[],
                              PetscInt *point);
  /* Optional. A new model with these TGModelForm flags added, or NULL if they would change nothing. */
  PetscErrorCode (*reform)(const TGModel *model, unsigned forms, TGModel **other);
  PetscErrorCode (*destroy)(void *data);
  /* Optional. Completes the form of second_order.h, or sets the obstacle. */
  PetscErrorCode (*second_order)(const TGModel *model, TGSecondOrder *form, const char **obstacle);
} TGModelOps;

struct TGModel {
  const TGModelOps *ops;
  void             *data;
  PetscInt          references;

  char      name[32], variable[TG_MODEL_NAME_SIZE];
  TGKernel  kernel;
  PetscReal eps, a, b; /* the ends may be infinite */

  /* The arrays are freed with the model. */
  PetscInt         function_count, user_function_count;
  TGModelFunction *functions;
  PetscInt         constant_count, user_constant_count;
  TGModelConstant *constants;
  PetscInt         state_count; /* there are as many conditions as this and the constants together */
  PetscInt         integral_count;
  PetscInt         entry_count;
  TGModelEntry    *entries; /* by rising row */
  PetscInt         point_count;
  PetscReal       *points; /* of the conditions, rising; the first is a and the last is b, used or not */
  PetscInt         jump_count;
  TGModelJump     *jumps; /* each at one of the points inside */
  PetscInt         landmark_count;
  PetscReal       *landmarks;       /* inside the interval, rising */
  PetscBool        lacks_landmarks; /* the formulas have more than were kept */

  PetscBool is_linear;     /* the equations, integrands and conditions are known to be affine in the variables */
  PetscBool is_autonomous; /* the equations are known not to use x */
  PetscBool is_opaque;     /* it has callbacks of the user's, whose sharp places tg cannot read */
  PetscBool is_by_f;       /* it was given by -f or its callbacks, or is one of the paper's examples */

  PetscBool has_smoothed_jumps; /* it is a smooth form, and more than steep functions have changed */

  /* A built-in system knows the widths of its layers, which rise, and are all at its left end. */
  PetscInt  known_width_count;
  PetscReal known_widths[2];

  TGFunction   *guess;  /* of the user's functions; may be NULL */
  TGScalarForm *scalar; /* the same problem as one equation of second order; may be NULL */
};

/* Makes an empty model with one reference. */
PetscErrorCode TGModelCreate(TGModel **model);
TGModel       *TGModelRetain(TGModel *model);
PetscErrorCode TGModelRelease(TGModel **model);

/* Copies them into a model that has none yet. */
PetscErrorCode TGModelSetLandmarks(TGModel *model, PetscInt count, const PetscReal x[]);

static inline PetscInt TGModelTop(const TGModel *model, PetscInt function)
{
  return model->state_count + model->constant_count + function;
}

static inline PetscInt TGModelVariableCount(const TGModel *model) { return TGModelTop(model, model->function_count); }

static inline PetscInt TGModelConditionInputs(const TGModel *model)
{
  return model->point_count * model->state_count + model->constant_count + model->integral_count;
}

/* The columns that an answer has for one of the user's functions: its value, and at least one derivative. */
static inline PetscInt TGModelColumns(const TGModel *model, PetscInt function)
{
  return PetscMax(model->functions[function].typed_order, 2);
}

#endif
