/* Types that the rest of the interface shares. */
#ifndef TG_TYPES_H
#define TG_TYPES_H

#include <petscsys.h>
#include <petscviewer.h>

#define TG_VERSION_MAJOR 0
#define TG_VERSION_MINOR 1
#define TG_VERSION_PATCH 0

#ifdef __cplusplus
#define TG_EXTERN extern "C" __attribute__((visibility("default")))
#else
#define TG_EXTERN extern __attribute__((visibility("default")))
#endif

/* A node's number, or a count of intervals, on a whole level. It has 64 bits whatever the size of PetscInt. */
typedef PetscInt64 TGIndex;

#define TG_MAX_INTERVALS ((TGIndex)1 << 40)

/* The instruction set of the vector kernels. TG_KERNEL_AUTO is the best that every rank's processor has. */
typedef enum { TG_KERNEL_AUTO, TG_KERNEL_PORTABLE, TG_KERNEL_AVX2, TG_KERNEL_AVX512 } TGKernel;

/* All four are PetscObjects. */
typedef struct _p_TGProblem  *TGProblem;
typedef struct _p_TGMesh     *TGMesh;
typedef struct _p_TGSolver   *TGSolver;
typedef struct _p_TGSolution *TGSolution;

/* Not collective. The version of the linked library, such as "0.1.0". */
TG_EXTERN PetscErrorCode TGGetVersion(const char **version);

#endif
