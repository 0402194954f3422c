/* The differences between PETSc releases, from 3.18 on. Every source file reaches PETSc through this header. */
#ifndef TG_BASE_COMPAT_H
#define TG_BASE_COMPAT_H

#include <petsc/private/petscimpl.h>
#include <petscsys.h>

#if PETSC_VERSION_LT(3, 18, 0)
#error "tg needs PETSc 3.18 or later"
#endif
#if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
#error "tg needs a PETSc with real, double-precision scalars"
#endif

#if PETSC_VERSION_LT(3, 19, 0)
#define PETSC_SUCCESS 0
#endif

#if PETSC_VERSION_LT(3, 22, 0)
#define PETSC_CURRENT PETSC_DEFAULT
#endif

/* The argument that the PetscOptions macros expect under the name PetscOptionsObject. */
#if PETSC_VERSION_LT(3, 23, 0)
typedef PetscOptionItems *TGOptionItems;
#else
typedef PetscOptionItems  TGOptionItems;
#endif

/* PetscBool became C's bool. */
#if PETSC_VERSION_LT(3, 24, 0)
#define TG_MPI_BOOL MPIU_BOOL
#else
#define TG_MPI_BOOL MPI_C_BOOL
#endif

/* MatShellSetOperation() takes every operation under one type. */
#if PETSC_VERSION_LT(3, 24, 0)
typedef void (*TGMatOperation)(void);
#else
typedef PetscErrorCodeFn *TGMatOperation;
#endif

#if PETSC_VERSION_LT(3, 25, 0)
#define SNES_DIVERGED_FUNCTION_NANORINF SNES_DIVERGED_FNORM_NAN
#endif

/* Refuses bad input. The message names the option, its value and what would be valid. */
#define TGCheckInput(condition, comm, ...) PetscCheck(condition, comm, PETSC_ERR_USER_INPUT, __VA_ARGS__)

/* Refuses a null pointer, in optimised builds of PETSc too. */
#define TGCheckPointer(pointer) PetscCheck(pointer, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "%s is NULL", #pointer)

#endif
