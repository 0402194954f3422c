/* A model as the schemes on fixed meshes need it: for each of the user's functions,

     -(d_j(x, u) u_j')' + g_j(x, u, u') = 0,   d_j > 0,

   on a finite interval, with one condition for each function at each end. An equation may have been multiplied by any
   factor to get there. At an end g may be undefined, as 2 u' / x is at a centre. */
#ifndef TG_MODEL_SECOND_ORDER_H
#define TG_MODEL_SECOND_ORDER_H

#include "model/model.h"

/* A function's condition at an end. */
typedef struct {
  PetscBool is_value; /* it just gives the function `value` */
  PetscReal value;
  PetscInt  condition; /* its place among those of that end */
} TGSecondOrderEnd;

/* None is collective. They take up to TG_MAX_POINTS points, and a padded array for each function. The derivative of
   row j in function k is array j * count + k. Points that are `repeated` are those of the last call of the same
   operation. Where something is undefined they store a NaN; an error is a callback's. */
typedef struct {
  PetscErrorCode (*diffusion)(const TGSecondOrder *form, const TGPoints *points, const PetscReal *const u[],
                              PetscReal *const d[], PetscReal *const d_u[]);
  PetscErrorCode (*source)(const TGSecondOrder *form, const TGPoints *points, const PetscReal *const u[],
                           const PetscReal *const du[], PetscReal *const g[], PetscReal *const g_u[],
                           PetscReal *const g_du[]);
  /* All conditions of an end, from one number for each function. Function j's is row ends[end][j].condition. */
  PetscErrorCode (*conditions)(const TGSecondOrder *form, TGEnd end, const PetscReal u[], const PetscReal du[],
                               PetscReal residual[], PetscReal by_u[], PetscReal by_du[]);
  PetscErrorCode (*destroy)(void *data);
} TGSecondOrderOps;

struct TGSecondOrder {
  const TGSecondOrderOps *ops;
  void                   *data;

  PetscInt         count;
  TGSecondOrderEnd ends[2][TG_MAX_FUNCTIONS]; /* by TGEnd */

  PetscBool has_convection;       /* some g may use a u' */
  PetscBool is_nonlinear_in_du;   /* some g_du may use a u' */
  PetscBool diffusion_ignores_u;  /* every d_u is 0 */
  PetscBool diffusion_is_uniform; /* every d is a constant */

  /* For one function without convection, the first term may be -x^-m (x^m d u')'. Otherwise this is a slab. */
  TGGeometry geometry;
};

/* Not collective. Gives the form; or NULL and an obstacle, which is a literal such as "an infinite interval". The model
   must outlive the form. */
PetscErrorCode TGSecondOrderCreate(const TGModel *model, TGSecondOrder **form, const char **obstacle);
PetscErrorCode TGSecondOrderDestroy(TGSecondOrder **form);

/* For the makers of forms. Sets the ends from a table that says, for each condition of an end, the function whose
   value is all that it uses, or else -1. */
PetscErrorCode TGSecondOrderAssignEnd(const TGModel *model, TGSecondOrder *form, TGEnd end, const PetscInt value_of[],
                                      const char **obstacle);

/* The `second_order` of a model that has no fluxes, and an entry for each variable of each row. */
PetscErrorCode TGSecondOrderFromResidual(const TGModel *model, TGSecondOrder *form, const char **obstacle);

#endif
