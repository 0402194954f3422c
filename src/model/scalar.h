/* One equation, -eps^2 x^-m (x^m k u')' + f = 0, in the parts that the three-point scheme needs. In a slab, f(x, u) may
   give way to g(x, u, u'). */
#ifndef TG_MODEL_SCALAR_H
#define TG_MODEL_SCALAR_H

#include <stdbool.h>
#include <tg/mesh.h>
#include <tg/problem.h>

#include "base/kernel.h"
#include "model/function.h"

typedef struct {
  TGCoefficientFn *evaluate;
  void            *context;
} TGCoefficient;

typedef struct {
  TGConditionFn *evaluate; /* NULL where u is given */
  void          *context;
  PetscReal      value; /* the given u */
} TGCondition;

/* The integral of k over u from `low` to `high`, and k at those two, where k is a function of u alone. */
typedef void TGKirchhoffFn(PetscInt count, const PetscReal low[], const PetscReal high[], PetscReal integral[],
                           PetscReal k_low[], PetscReal k_high[]);

/* Slopes at some points, and room for g and its derivatives there. */
typedef struct {
  const PetscReal *du;
  PetscReal       *g, *g_u, *g_du;
} TGSlopeTerm;

/* Gives one term or two, which share the points and u. */
typedef PetscErrorCode TGConvectionFn(const TGPoints *points, const PetscReal u[], PetscInt count,
                                      const TGSlopeTerm terms[], void *context);

typedef struct {
  TGConvectionFn *evaluate;
  void           *context;
  PetscBool       is_nonlinear_in_du;
} TGConvection;

typedef struct TGScalarForm {
  TGKernel   kernel;
  PetscReal  eps, a, b;
  TGGeometry geometry;

  PetscReal diffusion_eps; /* if it is not 0, it stands for eps before the diffusion, and nowhere else */

  TGCoefficient  reaction;            /* with convection, this is g where u' = 0 */
  TGConvection   convection;          /* may be none */
  TGCoefficient  diffusion;           /* none means k = 1 */
  PetscBool      diffusion_ignores_u; /* saves the quadrature */
  TGKirchhoffFn *kirchhoff;           /* replaces the quadrature, if there is a closed form */
  TGCondition    ends[2];             /* by TGEnd; the centre of a cylinder or sphere has u' = 0 */

  PetscBool is_derived; /* from another form of the problem, so nothing is known of where its layers are */
  TGLayers  layers;
  PetscReal c0; /* 0 if it is to be estimated */

  void *owned; /* whatever the contexts point into */
  PetscErrorCode (*destroy_owned)(void *owned);
  PetscInt references;
} TGScalarForm;

/* Whether the Jacobian is symmetric, with entries beside the diagonal that do not depend on u. */
static inline bool TGScalarFormHasFixedFaces(const TGScalarForm *equation)
{
  return !equation->convection.evaluate && (!equation->diffusion.evaluate || equation->diffusion_ignores_u);
}

static inline PetscReal TGScalarFormDiffusionEps(const TGScalarForm *equation)
{
  return equation->diffusion_eps > 0 ? equation->diffusion_eps : equation->eps;
}

/* An end as the single point of a callback. */
typedef struct {
  PetscReal x[TG_VECTOR_PAD], from_left[TG_VECTOR_PAD], from_right[TG_VECTOR_PAD];
} TGEndPlace;

/* The result points into `place`. */
TGPoints TGScalarFormEnd(const TGScalarForm *equation, TGEnd end, TGEndPlace *place);

/* Makes an empty equation with one reference. */
PetscErrorCode TGScalarFormCreate(TGScalarForm **equation);
TGScalarForm  *TGScalarFormRetain(TGScalarForm *equation);
PetscErrorCode TGScalarFormRelease(TGScalarForm **equation);

#endif
