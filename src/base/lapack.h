/* The routines of LAPACK that PETSc does not declare, under the names that its LAPACK has for them. */
#ifndef TG_BASE_LAPACK_H
#define TG_BASE_LAPACK_H

#include "base/compat.h"

#include <petscblaslapack.h>

#if !defined(LAPACKgtsv_)
#define LAPACKgtsv_ PETSCBLAS(gtsv, GTSV)
BLAS_EXTERN void LAPACKgtsv_(const PetscBLASInt *rows, const PetscBLASInt *columns, PetscScalar below[],
                             PetscScalar diagonal[], PetscScalar above[], PetscScalar rhs[], const PetscBLASInt *pitch,
                             PetscBLASInt *info);
#endif

#if !defined(LAPACKgbsv_)
#define LAPACKgbsv_ PETSCBLAS(gbsv, GBSV)
BLAS_EXTERN void LAPACKgbsv_(const PetscBLASInt *rows, const PetscBLASInt *below, const PetscBLASInt *above,
                             const PetscBLASInt *columns, PetscScalar bands[], const PetscBLASInt *band_pitch,
                             PetscBLASInt pivots[], PetscScalar rhs[], const PetscBLASInt *pitch, PetscBLASInt *info);
#endif

#endif
