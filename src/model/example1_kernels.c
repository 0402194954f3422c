/* Example 1:  -eps^2 u'' + (u - 1) / (2 - u) + g(x) = 0,  u(0) = u(1) = 0.

   With E = (exp(-x/eps) + exp(-(1-x)/eps)) / (1 + exp(-1/eps)), the source is g = -E^2 / (1 + E), and u = 1 - E. */
#include <math.h>

#include "base/exponential.h"
#include "model/examples.h"

/* The farther layer is at most exp(-1 / (2 eps)), and only ever added to numbers near 1; below this eps it is 1e-20. */
static const double lone_layer_eps = 1 / 92.2;

/* The two exponentials have a constant product, so the nearer layer's gives the farther one's. */
static void Layers(const TGPoints *points, double E[])
{
  const PetscInt count = points->count;
  const double   rate = -1 / points->eps, *left = points->from_left, *right = points->from_right;

  for (PetscInt i = 0; i < count; i += WIDTH) Store(E + i, rate * Min(Load(left + i), Load(right + i)));
  ExpOfArray((size_t)count, E, E);
  if (points->eps < lone_layer_eps) return;
  const double product = exp(rate), norm = 1 / (1 + product);
  for (PetscInt i = 0; i < count; i += WIDTH) Store(E + i, norm * (Load(E + i) + product / Load(E + i)));
}

static PetscErrorCode Reaction(const TGPoints *points, const double u[], double f[], double f_u[], void *context)
{
  const PetscInt count = points->count;
  TGKeptValues  *kept  = context;

  if (!points->repeated || count != kept->count) Layers(points, kept->values);
  kept->count = count;
  for (PetscInt i = 0; i < count; i += WIDTH) {
    const Vector E = Load(kept->values + i), gap = 2.0 - Load(u + i), common = 1.0 / (gap * (1.0 + E));
    const Vector inverse = common * (1.0 + E);

    Store(f + i, Fma(Load(u + i) - 1.0, inverse, -E * E * (common * gap)));
    Store(f_u + i, inverse * inverse);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Exact(const TGPoints *points, double u[], void *context)
{
  const PetscInt count = points->count;

  (void)context;
  Layers(points, u);
  for (PetscInt i = 0; i < count; i += WIDTH) Store(u + i, 1.0 - Load(u + i));
  return PETSC_SUCCESS;
}

const TGExampleKernels TG_KERNEL_TABLE(TGExample1) = {.reaction = Reaction, .exact = Exact};
