#include <math.h>

#include "base/arrays.h"
#include "base/simd.h"

static void Add(PetscInt count, const double a[], double factor, const double b[], double sum[])
{
  for (PetscInt i = 0; i < count; i += WIDTH) Store(sum + i, Fma(Broadcast(factor), Load(b + i), Load(a + i)));
}

static void Maximum(PetscInt count, const double values[], TGMaximum *maximum)
{
  const PetscInt whole   = count - count % ((PetscInt)2 * WIDTH);
  Vector         size[2] = {{0}}, zero[2] = {{0}}; /* zero times each value is zero, unless the value is not finite */

  for (PetscInt i = 0; i < whole; i += (PetscInt)2 * WIDTH) {
    for (PetscInt k = 0; k < 2; k++) {
      const Vector value = Load(values + i + k * WIDTH);

      size[k] = Max(Abs(value), size[k]);
      zero[k] += 0.0 * value;
    }
  }
  const bool   finite  = !Any((Mask)(zero[0] + zero[1] != 0.0));
  const Vector both    = Max(size[0], size[1]);
  double       largest = maximum->size;
  for (int k = 0; finite && k < WIDTH; k++) largest = PetscMax(largest, both[k]);
  for (PetscInt i = finite ? whole : 0; i < count; i++) {
    if (isfinite(values[i])) largest = PetscMax(largest, fabs(values[i]));
    else maximum->met_nan = PETSC_TRUE;
  }
  maximum->size = largest;
}

const TGArrayKernels TG_KERNEL_TABLE(TGArrayKernels) = {Add, Maximum};
