#include <math.h>

#include "base/arrays.h"
#include "base/simd.h"

static void Add(PetscInt count, const double a[], double factor, const double b[], double sum[])
{
  for (PetscInt i = 0; i < count; i += WIDTH) Store(sum + i, Fma(Broadcast(factor), Load(b + i), Load(a + i)));
}

/* Of a + b, or of a alone. */
TG_INLINE void MaximumOf(PetscInt count, const double a[], const double b[], TGMaximum *maximum)
{
  enum { CHAINS = 4, STEP = CHAINS * WIDTH };
  const PetscInt whole        = count - count % STEP;
  Vector         size[CHAINS] = {{0}}, total[CHAINS] = {{0}}; /* a total is not finite if some value is not */

  for (PetscInt i = 0; i < whole; i += STEP) {
    for (PetscInt k = 0; k < CHAINS; k++) {
      const Vector value = b ? Load(a + i + k * WIDTH) + Load(b + i + k * WIDTH) : Load(a + i + k * WIDTH);

      size[k] = Max(Abs(value), size[k]);
      total[k] += value;
    }
  }
  const bool   finite  = All((Mask)(Abs(total[0] + total[1] + total[2] + total[3]) < INFINITY));
  const Vector all     = Max(Max(size[0], size[1]), Max(size[2], size[3]));
  double       largest = maximum->size;
  for (int k = 0; finite && k < WIDTH; k++) largest = PetscMax(largest, all[k]);
  for (PetscInt i = finite ? whole : 0; i < count; i++) {
    const double value = b ? a[i] + b[i] : a[i];

    if (isfinite(value)) largest = PetscMax(largest, fabs(value));
    else maximum->met_nan = PETSC_TRUE;
  }
  maximum->size = largest;
}

static void Maximum(PetscInt count, const double values[], TGMaximum *maximum)
{
  MaximumOf(count, values, NULL, maximum);
}

static void MaximumOfSum(PetscInt count, const double a[], const double b[], TGMaximum *maximum)
{
  MaximumOf(count, a, b, maximum);
}

const TGArrayKernels TG_KERNEL_TABLE(TGArrayKernels) = {Add, Maximum, MaximumOfSum};
