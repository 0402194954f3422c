/* The choice, at run time, among the builds of a file of kernels.

   Each *_kernels.c is compiled once for each instruction set, and defines one table of functions under the name
   TG_KERNEL_TABLE(Name). Its users declare the builds with TG_DECLARE_KERNELS and pick one with TG_SELECT_KERNELS. */
#ifndef TG_BASE_KERNEL_H
#define TG_BASE_KERNEL_H

#include <tg/types.h>

#include "base/compat.h"

/* Doubles in the widest vector. Kernels may read and write an array up to the next multiple of this. */
enum { TG_VECTOR_PAD = 8 };

static inline PetscInt TGPadded(PetscInt count) { return (count + TG_VECTOR_PAD - 1) / TG_VECTOR_PAD * TG_VECTOR_PAD; }

#define TG_ALIGNED __attribute__((aligned(64)))

#if defined(__x86_64__)
#define TG_DECLARE_KERNELS(Type, Name) extern const Type Name##_portable, Name##_avx2, Name##_avx512
#define TG_SELECT_KERNELS(Name, kernel) \
  ((kernel) == TG_KERNEL_AVX512 ? &Name##_avx512 : (kernel) == TG_KERNEL_AVX2 ? &Name##_avx2 : &Name##_portable)
#else
#define TG_DECLARE_KERNELS(Type, Name) extern const Type Name##_portable
#define TG_SELECT_KERNELS(Name, kernel) ((kernel) == TG_KERNEL_AUTO ? NULL : &Name##_portable)
#endif

/* Indexed by TGKernel, and ended by NULL. */
extern const char *const TGKernelNames[];

/* The best kernel of this rank's processor. It runs all the lesser ones too. */
TGKernel TGKernelBest(void);

/* Collective. Settles TG_KERNEL_AUTO, and refuses a kernel that some rank cannot run. All ranks use the same one,
   since two that share a face must round its flux alike. */
PetscErrorCode TGKernelResolve(MPI_Comm comm, TGKernel wanted, TGKernel *kernel);

#endif
