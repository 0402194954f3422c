/* An exact, parallel preconditioner for tridiagonal and block tridiagonal matrices: tg's own, AIJ and BAIJ. */
#ifndef TG_TRIDIAGONAL_H
#define TG_TRIDIAGONAL_H

#include <petscpc.h>
#include <tg/types.h>

#define TG_PC_TRIDIAGONAL "tridiagonal"

/* Not collective. Makes "tridiagonal" a choice of -pc_type. TGSolverCreate() does this too. */
TG_EXTERN PetscErrorCode TGTridiagonalRegister(void);

/* Logically collective. -pc_tridiagonal_kernel. A PC of another type ignores it. */
TG_EXTERN PetscErrorCode TGTridiagonalSetKernel(PC pc, TGKernel kernel);

#endif
