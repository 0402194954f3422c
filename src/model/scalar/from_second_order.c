/* Gives the scalar form to one equation of second order that was not made with one. */
#include "model/scalar/from_second_order.h"

#include <math.h>

#include "model/second_order.h"

/* A centre is looked for at this part of the interval from x = 0. */
static const PetscReal near_centre = 1e-30;

typedef struct Owned Owned;

typedef struct {
  const Owned *owned;
  TGEnd        end;
} End;

struct Owned {
  TGSecondOrder *form;
  End            ends[2];
  PetscReal      zeros[TG_MAX_POINTS], unwanted[TG_MAX_POINTS];
};

static PetscErrorCode DestroyOwned(void *context)
{
  Owned *owned = context;

  PetscFunctionBegin;
  PetscCall(TGSecondOrderDestroy(&owned->form));
  PetscCall(PetscFree(owned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Convection(const TGPoints *points, const PetscReal u[], PetscInt count, const TGSlopeTerm terms[],
                                 void *context)
{
  const TGSecondOrder *form = ((const Owned *)context)->form;
  TGPoints             same = *points;

  PetscFunctionBeginHot;
  for (PetscInt t = 0; t < count; t++, same.repeated = PETSC_TRUE)
    PetscCall(form->ops->source(form, &same, &u, &terms[t].du, &terms[t].g, &terms[t].g_u, &terms[t].g_du));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reaction(const TGPoints *points, const PetscReal u[], PetscReal f[], PetscReal f_u[],
                               void *context)
{
  Owned *owned = context;

  return Convection(points, u, 1, &(TGSlopeTerm){owned->zeros, f, f_u, owned->unwanted}, owned);
}

static PetscErrorCode Diffusion(const TGPoints *points, const PetscReal u[], PetscReal k[], PetscReal k_u[],
                                void *context)
{
  const TGSecondOrder *form = ((const Owned *)context)->form;

  return form->ops->diffusion(form, points, &u, &k, &k_u);
}

static PetscErrorCode Condition(const TGPoints *point, PetscReal u, PetscReal du, PetscReal *g, PetscReal *g_u,
                                PetscReal *g_du, void *context)
{
  const End           *end  = context;
  const TGSecondOrder *form = end->owned->form;

  (void)point;
  return form->ops->conditions(form, end->end, &u, &du, g, g_u, g_du);
}

/* Whether the equation has a term like -m d u' / x at x = 0, with m >= 1. Only one solution is bounded there. */
static PetscErrorCode HasCentre(const TGModel *model, Owned *owned, PetscBool *has)
{
  const PetscReal  x                = near_centre * model->b;
  const TGEndPlace place            = {{x}, {x}, {model->b}};
  const TGPoints   point            = {1, place.x, place.from_left, place.from_right, model->eps, PETSC_FALSE};
  const PetscReal  u[TG_VECTOR_PAD] = {0.75};
  PetscReal        g[TG_VECTOR_PAD], g_du[TG_VECTOR_PAD], d[TG_VECTOR_PAD];

  PetscFunctionBegin;
  *has = model->a == 0 && owned->form->geometry != TG_GEOMETRY_SLAB ? PETSC_TRUE : PETSC_FALSE;
  if (model->a != 0 || !owned->form->has_convection) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Convection(&point, u, 1, &(TGSlopeTerm){owned->zeros, g, owned->unwanted, g_du}, owned));
  PetscCall(Diffusion(&point, u, d, owned->unwanted, owned));

  const PetscReal m = -x * g_du[0] / d[0];
  /* A mere strong flow is no stronger there than at the end itself. */
  PetscCall(Convection(&(TGPoints){1, owned->zeros, owned->zeros, place.from_right, model->eps, PETSC_FALSE}, u, 1,
                       &(TGSlopeTerm){owned->zeros, g, owned->unwanted, g_du}, owned));
  *has = m > 1 - PETSC_SQRT_MACHINE_EPSILON && !isfinite(g_du[0]) ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The scheme gives a centre no flux, whatever its condition says. */
static PetscErrorCode CheckCentre(const TGSecondOrder *form, PetscReal length, const char **obstacle)
{
  const PetscReal u = 0.75, du = 0;
  PetscReal       g, g_u, g_du;

  PetscFunctionBegin;
  PetscCall(form->ops->conditions(form, TG_END_LEFT, &u, &du, &g, &g_u, &g_du));
  if (!(fabs(g) * length <= PETSC_MACHINE_EPSILON * fabs(g_du)) || g_u != 0)
    *obstacle = "a condition other than u'=0 at a centre";
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A uniform d goes into the eps of the diffusion term, which spares the scheme all work on k. */
static PetscErrorCode DefineDiffusion(TGScalarForm *equation, Owned *owned)
{
  TGEndPlace     place;
  const TGPoints point            = TGScalarFormEnd(equation, TG_END_RIGHT, &place);
  PetscReal      d[TG_VECTOR_PAD] = {1};

  PetscFunctionBegin;
  if (owned->form->diffusion_is_uniform) PetscCall(Diffusion(&point, owned->zeros, d, owned->unwanted, owned));
  else equation->diffusion = (TGCoefficient){Diffusion, owned};
  equation->diffusion_ignores_u = owned->form->diffusion_ignores_u;
  equation->diffusion_eps       = sqrt(d[0]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Define(const TGModel *model, TGScalarForm *equation, const char **obstacle)
{
  Owned    *owned;
  PetscBool has_centre = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(PetscNew(&owned));
  equation->owned         = owned;
  equation->destroy_owned = DestroyOwned;
  PetscCall(TGSecondOrderCreate(model, &owned->form, obstacle));

  const TGSecondOrder *form = owned->form;
  if (!form) PetscFunctionReturn(PETSC_SUCCESS);
  equation->is_derived = PETSC_TRUE;
  equation->kernel     = model->kernel;
  equation->eps        = model->eps;
  equation->a          = model->a;
  equation->b          = model->b;
  equation->geometry   = form->geometry;
  equation->reaction   = (TGCoefficient){Reaction, owned};
  if (form->has_convection) equation->convection = (TGConvection){Convection, owned, form->is_nonlinear_in_du};
  for (TGEnd end = TG_END_LEFT; end <= TG_END_RIGHT; end++) {
    owned->ends[end] = (End){owned, end};
    equation->ends[end] =
        (TGCondition){form->ends[end][0].is_value ? NULL : Condition, &owned->ends[end], form->ends[end][0].value};
  }
  PetscCall(DefineDiffusion(equation, owned));
  PetscCall(HasCentre(model, owned, &has_centre));
  if (has_centre) PetscCall(CheckCentre(form, model->b, obstacle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGModelDeriveScalarForm(TGModel *model, const char **obstacle)
{
  PetscFunctionBegin;
  *obstacle = NULL;
  if (model->scalar) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGScalarFormCreate(&model->scalar));

  const PetscErrorCode error = Define(model, model->scalar, obstacle);
  if (error || *obstacle) PetscCall(TGScalarFormRelease(&model->scalar));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
