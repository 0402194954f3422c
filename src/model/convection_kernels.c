/* The example with convection:  -eps u'' - (1 + x) u' + u^3 + u = s(x),  where s makes u = cos(2x) - exp(-x/eps).

   It is multiplied by eps, to have the form -eps^2 u'' + g = 0. */
#include "base/exponential.h"
#include "model/examples.h"
#include "model/function.h"

/* The Taylor series of sin(x)/x and cos(x) in x^2, highest term first. On [0, 1] they are exact to round-off. */
enum { TERMS = 9 };
static const double sine_series[TERMS]   = {1 / 355687428096000.0,
                                            -1 / 1307674368000.0,
                                            1 / 6227020800.0,
                                            -1 / 39916800.0,
                                            1 / 362880.0,
                                            -1 / 5040.0,
                                            1 / 120.0,
                                            -1 / 6.0,
                                            1};
static const double cosine_series[TERMS] = {1 / 20922789888000.0,
                                            -1 / 87178291200.0,
                                            1 / 479001600.0,
                                            -1 / 3628800.0,
                                            1 / 40320.0,
                                            -1 / 720.0,
                                            1 / 24.0,
                                            -1 / 2.0,
                                            1};

TG_INLINE Vector Series(const double series[TERMS], Vector square)
{
  Vector sum = Broadcast(series[0]);

#pragma GCC unroll 8
  for (int i = 1; i < TERMS; i++) sum = Fma(sum, square, Broadcast(series[i]));
  return sum;
}

TG_INLINE Vector CosineOfTwice(Vector sine) { return Fma(-2.0 * sine, sine, Broadcast(1)); }

TG_INLINE void TermsOf(const TGPoints *points, const double u[], PetscInt count, const TGSlopeTerm shared_terms[])
{
  const PetscInt    point_count = points->count;
  const double      eps = points->eps, rate = -1 / eps, *distances = points->from_left;
  const TGSlopeTerm terms[2] = {shared_terms[0], shared_terms[count - 1]};

  for (PetscInt i = 0; i < point_count; i += WIDTH) Store(terms[0].g + i, Exp(rate * Load(distances + i)));
  for (PetscInt i = 0; i < point_count; i += WIDTH) {
    const Vector x = Load(distances + i), y = Load(u + i), layer = Load(terms[0].g + i);
    const Vector sine = x * Series(sine_series, x * x), cosine = Series(cosine_series, x * x),
                 wave = CosineOfTwice(sine);
    const Vector v = wave - layer, g_du = Fma(x, Broadcast(-eps), Broadcast(-eps));
    const Vector reaction = Fma(y * y, y, y) - Fma(v * v, v, v);
    const Vector at_rest =
        Fma(Broadcast(eps), Fma(Broadcast(-4 * eps), wave, reaction), Fma(4.0 * g_du, sine * cosine, x * layer));
    const Vector g_u = Fma(Broadcast(3 * eps), y * y, Broadcast(eps));

    for (PetscInt t = 0; t < count; t++) {
      Store(terms[t].g + i, Fma(g_du, Load(terms[t].du + i), at_rest));
      Store(terms[t].g_u + i, g_u);
      Store(terms[t].g_du + i, g_du);
    }
  }
}

static PetscErrorCode Convection(const TGPoints *points, const double u[], PetscInt count, const TGSlopeTerm terms[],
                                 void *context)
{
  (void)context;
  if (count == 1) TermsOf(points, u, 1, terms);
  else TermsOf(points, u, 2, terms);
  return PETSC_SUCCESS;
}

static PetscErrorCode Reaction(const TGPoints *points, const double u[], double f[], double f_u[], void *context)
{
  static const double zeros[TG_MAX_POINTS] = {0};
  TG_ALIGNED double   unwanted[TG_MAX_POINTS];

  return Convection(points, u, 1, &(TGSlopeTerm){zeros, f, f_u, unwanted}, context);
}

static PetscErrorCode Exact(const TGPoints *points, double u[], void *context)
{
  const PetscInt count = points->count;
  const double   rate  = -1 / points->eps;

  (void)context;
  for (PetscInt i = 0; i < count; i += WIDTH) {
    const Vector x = Load(points->from_left + i);

    Store(u + i, CosineOfTwice(x * Series(sine_series, x * x)) - Exp(rate * x));
  }
  return PETSC_SUCCESS;
}

const TGExampleKernels TG_KERNEL_TABLE(TGConvectionExample) = {
    .reaction = Reaction, .exact = Exact, .convection = Convection};
