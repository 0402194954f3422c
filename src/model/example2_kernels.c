/* Example 2:  -eps^2 (u' / (1 + u))' + u - g(x) = 0,  with the end values of u = E + X - 1.

   Here E = exp(-x/eps) and X = exp(x), and the source is g = u - (1 + eps)^2 E X / (E + X)^2. */
#include "base/exponential.h"
#include "model/examples.h"

static void Exponentials(const TGPoints *points, double E[], double X[])
{
  const PetscInt count = points->count;
  const double   rate = -1 / points->eps, *left = points->from_left;

  for (PetscInt i = 0; i < count; i += WIDTH) Store(E + i, rate * Load(left + i));
  ExpOfArray((size_t)count, E, E);
  ExpOfArray((size_t)count, points->x, X);
}

static PetscErrorCode Reaction(const TGPoints *points, const double u[], double f[], double f_u[], void *context)
{
  const PetscInt count = points->count;
  const double   gain  = (1 + points->eps) * (1 + points->eps);

  (void)context;
  Exponentials(points, f, f_u);
  for (PetscInt i = 0; i < count; i += WIDTH) {
    const Vector E = Load(f + i), X = Load(f_u + i);

    Store(f + i, Load(u + i) - (E + (X - 1.0)) + gain * E * X / ((E + X) * (E + X)));
    Store(f_u + i, Broadcast(1));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Diffusion(const TGPoints *points, const double u[], double k[], double k_u[], void *context)
{
  (void)context;
  for (PetscInt i = 0; i < points->count; i += WIDTH) {
    const Vector inverse = 1.0 / (1.0 + Load(u + i));

    Store(k + i, inverse);
    Store(k_u + i, -inverse * inverse);
  }
  return PETSC_SUCCESS;
}

/* ln(1 + high) - ln(1 + low) = log1p(z). On a fine mesh z is so small that four terms of the series are exact. */
static void Kirchhoff(PetscInt count, const double low[], const double high[], double integral[], double k_low[],
                      double k_high[])
{
  for (PetscInt i = 0; i < count; i += WIDTH) {
    const Vector k = 1.0 / (1.0 + Load(low + i)), z = (Load(high + i) - Load(low + i)) * k;
    const Mask   large = (Mask)(Abs(z) > 1e-4);
    Vector       value = Fma(z * z, Fma(z, Fma(z, Broadcast(-0.25), Broadcast(1.0 / 3)), Broadcast(-0.5)), z);

    if (Any(large)) value = Select(large, SLEEF(log1p, u10)(z), value);
    Store(integral + i, value);
    Store(k_low + i, k);
    Store(k_high + i, 1.0 / (1.0 + Load(high + i)));
  }
}

static PetscErrorCode Exact(const TGPoints *points, double u[], void *context)
{
  const PetscInt    count = points->count;
  TG_ALIGNED double X[TG_MAX_POINTS];

  (void)context;
  Exponentials(points, u, X);
  for (PetscInt i = 0; i < count; i += WIDTH) Store(u + i, Load(u + i) + (Load(X + i) - 1.0));
  return PETSC_SUCCESS;
}

const TGExampleKernels TG_KERNEL_TABLE(TGExample2) = {Reaction, Diffusion, Kirchhoff, Exact, NULL};
