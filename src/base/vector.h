/* Vectors for a large level, where the first touch of small pages costs more than a solve. */
#ifndef TG_BASE_VECTOR_H
#define TG_BASE_VECTOR_H

#include <petscvec.h>

#include "base/compat.h"

/* Collective. A vector of zeros, on huge pages if there are any; and so are its duplicates. */
PetscErrorCode TGVecCreateLarge(MPI_Comm comm, PetscInt owned, PetscInt size, Vec *vector);

#endif
