#include "base/vector.h"

#include <math.h>
#include <petsc/private/vecimpl.h>

#include "base/memory.h"
#include "base/parallel.h"

static PetscErrorCode VecDuplicate_Large(Vec model, Vec *vector)
{
  return TGVecCreateLarge(PetscObjectComm((PetscObject)model), model->map->n, model->map->N, vector);
}

static PetscErrorCode VecDuplicateVecs_Large(Vec model, PetscInt count, Vec *vectors[])
{
  PetscFunctionBegin;
  PetscCall(PetscMalloc1(count, vectors));
  for (PetscInt i = 0; i < count; i++) PetscCall(VecDuplicate(model, &(*vectors)[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The reference BLAS has one chain of additions, which is slower than the memory. */
static PetscReal SumOfSquares(PetscInt count, const PetscReal values[])
{
  enum { CHAINS = 8 };
  PetscReal sums[CHAINS] = {0};
  PetscInt  i            = 0;

  for (; i + CHAINS <= count; i += CHAINS) {
    for (int k = 0; k < CHAINS; k++) sums[k] += values[i + k] * values[i + k];
  }
  for (; i < count; i++) sums[0] += values[i] * values[i];
  for (int k = 1; k < CHAINS; k++) sums[0] += sums[k];
  return sums[0];
}

static PetscErrorCode VecNorm_Large(Vec vector, NormType type, PetscReal *norm)
{
  MPI_Comm         comm = PetscObjectComm((PetscObject)vector);
  const PetscReal *values;
  Vec              plain;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(vector, &values));
  if (type == NORM_2) {
    *norm = SumOfSquares(vector->map->n, values);
    PetscCall(TGSumAll(comm, 1, norm));
    *norm = sqrt(*norm);
    PetscCall(PetscLogFlops(2.0 * (double)vector->map->n));
  } else {
    PetscCall(VecCreateMPIWithArray(comm, 1, vector->map->n, vector->map->N, values, &plain));
    PetscCall(VecNorm(plain, type, norm));
    PetscCall(VecDestroy(&plain));
  }
  PetscCall(VecRestoreArrayRead(vector, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGVecCreateLarge(MPI_Comm comm, PetscInt owned, PetscInt size, Vec *vector)
{
  PetscReal *values;

  PetscFunctionBegin;
  PetscCall(TGAllocateReals(owned, &values));
  PetscCall(PetscArrayzero(values, owned));
  PetscCall(VecCreateMPIWithArray(comm, 1, owned, size, NULL, vector));
  PetscCall(VecReplaceArray(*vector, values)); /* which makes them the vector's to free */
  (*vector)->ops->duplicate     = VecDuplicate_Large;
  (*vector)->ops->duplicatevecs = VecDuplicateVecs_Large;
  (*vector)->ops->norm          = VecNorm_Large;
  PetscFunctionReturn(PETSC_SUCCESS);
}
