#include "base/kernel.h"

const char *const TGKernelNames[] = {"auto", "portable", "avx2", "avx512", NULL};

TGKernel TGKernelBest(void)
{
#if defined(__x86_64__)
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return TG_KERNEL_PORTABLE;
  return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") ? TG_KERNEL_AVX512 : TG_KERNEL_AVX2;
#else
  return TG_KERNEL_PORTABLE;
#endif
}

PetscErrorCode TGKernelResolve(MPI_Comm comm, TGKernel wanted, TGKernel *kernel)
{
  int best = (int)TGKernelBest();

  PetscFunctionBegin;
  TGCheckInput((unsigned)wanted <= TG_KERNEL_AVX512, comm, "-kernel %d: not a TGKernel", (int)wanted);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &best, 1, MPI_INT, MPI_MIN, comm));
  TGCheckInput((int)wanted <= best, comm, "-kernel %s: this processor cannot run it; its best is %s",
               TGKernelNames[wanted], TGKernelNames[best]);
  *kernel = wanted == TG_KERNEL_AUTO ? (TGKernel)best : wanted;
  PetscFunctionReturn(PETSC_SUCCESS);
}
