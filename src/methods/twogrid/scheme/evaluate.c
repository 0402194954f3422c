#include "methods/twogrid/scheme/evaluate.h"

#include <math.h>

/* An end's condition is solved for u' by Newton's method, with halving. These suffice to come down an exponential, and
   to halve a step away; and a step this small beside the terms of the condition may be round-off. */
enum { CONDITION_ITERATIONS = 200, CONDITION_HALVINGS = 60 };
static const PetscReal small_step = 1e-9;

static void Fill(PetscInt count, PetscReal value, PetscReal values[])
{
  for (PetscInt i = 0; i < count; i++) values[i] = value;
}

static void Evaluate(TGScheme *scheme, TGCoefficient coefficient, const TGPoints *points, const PetscReal u[],
                     PetscReal value[], PetscReal derivative[])
{
  if (!scheme->error) scheme->error = coefficient.evaluate(points, u, value, derivative, coefficient.context);
  if (!scheme->error) return;
  Fill(points->count, NAN, value);
  Fill(points->count, NAN, derivative);
}

static TGPoints RowPoints(const TGScheme *scheme, PetscBool repeated)
{
  const TGBlock *block = &scheme->block;

  return (TGPoints){block->count,
                    block->x + block->shift,
                    block->left + block->shift,
                    block->right + block->shift,
                    scheme->model->eps,
                    repeated};
}

TGPoints TGSchemePoints(const TGScheme *scheme) { return RowPoints(scheme, PETSC_FALSE); }

void TGSchemeReaction(TGScheme *scheme, const PetscReal u[], PetscReal f[], PetscReal f_u[])
{
  const TGPoints points = RowPoints(scheme, scheme->reaction_repeats);

  Evaluate(scheme, scheme->equation->reaction, &points, u, f, f_u);
  scheme->reaction_repeats = PETSC_TRUE;
}

static void EvaluateDiffusion(TGScheme *scheme, const TGPoints *points, const PetscReal u[], PetscReal k[],
                              PetscReal k_u[])
{
  scheme->diffusion_repeats = PETSC_FALSE;
  if (scheme->equation->diffusion.evaluate) {
    Evaluate(scheme, scheme->equation->diffusion, points, u, k, k_u);
  } else {
    Fill(points->count, 1, k);
    Fill(points->count, 0, k_u);
  }
}

void TGSchemeDiffusion(TGScheme *scheme, const PetscReal u[], PetscReal k[], PetscReal k_u[])
{
  const TGPoints points = RowPoints(scheme, PETSC_FALSE);

  EvaluateDiffusion(scheme, &points, u, k, k_u);
}

void TGSchemeProfile(TGScheme *scheme, const TGFunction *profile, PetscReal values[])
{
  const TGPoints points = RowPoints(scheme, PETSC_FALSE);

  if (!scheme->error) scheme->error = TGFunctionValues(profile, &points, values);
  if (scheme->error) Fill(points.count, NAN, values);
}

/* A k that is not positive makes the equation of another kind, so Newton's method must step back from it. */
static inline PetscReal Admissible(PetscReal k) { return k > 0 ? k : NAN; }

/* The mean of k over u by two Gauss points, with its derivatives. The rows' arrays are free to serve as scratch. */
static void WeighByQuadrature(TGScheme *scheme, TGPoints *points)
{
  const PetscReal      near = 0.5 - 0.5 / sqrt(3), far = 1 - near;
  TGBlock             *block = &scheme->block;
  const PetscReal     *low = block->y, *high = block->y + block->shift;
  PetscReal           *k_near = block->flux, *k_u_near = block->below, *k_far = block->f, *k_u_far = block->f_u;
  const PetscInt       count = TGPadded(points->count);
  TG_ALIGNED PetscReal u[TG_BLOCK_CAPACITY];

  for (PetscInt p = 0; p < count; p++) u[p] = low[p] + near * (high[p] - low[p]);
  EvaluateDiffusion(scheme, points, u, k_near, k_u_near);
  points->repeated = PETSC_TRUE;
  for (PetscInt p = 0; p < count; p++) u[p] = low[p] + far * (high[p] - low[p]);
  EvaluateDiffusion(scheme, points, u, k_far, k_u_far);
  for (PetscInt p = 0; p < count; p++) {
    const PetscReal rise = high[p] - low[p], mean = Admissible(0.5 * (k_near[p] + k_far[p]));
    const PetscReal first = 0.5 * rise * k_u_near[p], second = 0.5 * rise * k_u_far[p];

    block->flux[p]  = mean * rise;
    block->above[p] = mean + near * first + far * second;
    block->below[p] = mean - far * first - near * second;
  }
}

void TGSchemeWeighFaces(TGScheme *scheme)
{
  const TGScalarForm  *equation = scheme->equation;
  TGBlock             *block    = &scheme->block;
  const PetscInt       shift = block->shift, count = block->count + shift;
  TG_ALIGNED PetscReal x[TG_BLOCK_CAPACITY], left[TG_BLOCK_CAPACITY], right[TG_BLOCK_CAPACITY];
  TGPoints             points = {count, x, left, right, equation->eps, scheme->diffusion_repeats};

  if (equation->kirchhoff) {
    equation->kirchhoff(count, block->y, block->y + shift, block->flux, block->below, block->above);
    return;
  }
  scheme->arrays->add(TGPadded(count), block->x, 0.5, block->h, x);
  scheme->arrays->add(TGPadded(count), block->left, 0.5, block->h, left);
  scheme->arrays->add(TGPadded(count), block->right + shift, 0.5, block->h, right);
  if (equation->diffusion_ignores_u) {
    EvaluateDiffusion(scheme, &points, block->y, block->above, block->below);
    for (PetscInt p = 0; p < count; p++) {
      block->above[p] = block->below[p] = Admissible(block->above[p]);
      block->flux[p]                    = block->above[p] * (block->y[p + shift] - block->y[p]);
    }
  } else WeighByQuadrature(scheme, &points);
  scheme->diffusion_repeats = PETSC_TRUE;
}

void TGSchemeEndDiffusion(TGScheme *scheme, TGEnd end, PetscReal u, PetscReal *k, PetscReal *k_u)
{
  TGEndPlace      place;
  const TGPoints  points                = TGScalarFormEnd(scheme->equation, end, &place);
  const PetscReal values[TG_VECTOR_PAD] = {u};
  PetscReal       value[TG_VECTOR_PAD] = {0}, derivative[TG_VECTOR_PAD] = {0};

  EvaluateDiffusion(scheme, &points, values, value, derivative);
  *k   = value[0];
  *k_u = derivative[0];
}

typedef struct {
  PetscReal du, g, g_u, g_du;
} Trial;

static Trial TryCondition(TGScheme *scheme, TGEnd end, PetscReal u, PetscReal du)
{
  const TGCondition *condition = &scheme->equation->ends[end];
  TGEndPlace         place;
  const TGPoints     point = TGScalarFormEnd(scheme->equation, end, &place);
  Trial              trial = {du, NAN, NAN, NAN};

  if (!scheme->error)
    scheme->error = condition->evaluate(&point, u, du, &trial.g, &trial.g_u, &trial.g_du, condition->context);
  return trial;
}

void TGSchemeSolveCondition(TGScheme *scheme, TGEnd end, PetscReal u, PetscReal *du, PetscReal *du_u)
{
  Trial now = TryCondition(scheme, end, u, *du);

  if (!isfinite(now.g / now.g_du)) now = TryCondition(scheme, end, u, 1);
  *du = *du_u = NAN;
  for (int iteration = 0; iteration < CONDITION_ITERATIONS && isfinite(now.g / now.g_du); iteration++) {
    const PetscReal step = now.g / now.g_du;
    Trial           next = TryCondition(scheme, end, u, now.du - step);

    /* Round-off in g is reached when a full step no longer helps, though it is small beside the terms of g. */
    const bool small =
        fabs(step) <= small_step * (fabs(now.du) + fabs(u * now.g_u / now.g_du)) || next.g_du == now.g_du;
    if (next.g == 0 || (small && !(fabs(next.g) < 0.5 * fabs(now.g)))) {
      *du   = next.du;
      *du_u = -next.g_u / next.g_du;
      return;
    }
    for (int halvings = 1; halvings < CONDITION_HALVINGS && !(fabs(next.g) < fabs(now.g)); halvings++)
      next = TryCondition(scheme, end, u, now.du - ldexp(step, -halvings));
    now = next;
  }
}
