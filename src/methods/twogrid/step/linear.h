/* The KSP of a linear step, or of Newton's method. */
#ifndef TG_METHODS_TWOGRID_STEP_LINEAR_H
#define TG_METHODS_TWOGRID_STEP_LINEAR_H

#include <petscksp.h>

#include "methods/twogrid/scheme/failure.h"
#include "tridiagonal/matrix.h"

/* What the options database asks of a KSP. */
typedef struct {
  PetscBool chosen;        /* it names a KSP or a PC */
  PetscBool exact;         /* the PC is a direct solver */
  PetscBool needs_entries; /* the PC needs an AIJ matrix */
} TGLinearChoice;

/* Not collective. Refuses a KSP or PC that this PETSc does not have. */
PetscErrorCode TGLinearGetChoice(MPI_Comm comm, const char prefix[], TGLinearChoice *choice);

/* Refuses a value of the option that is not in the list, and gives the value; it is empty if there is none. */
PetscErrorCode TGGetTypeOption(MPI_Comm comm, const char prefix[], const char option[], PetscFunctionList types,
                               char type[TG_NAME_SIZE]);

/* Sets the prefix and tg's defaults. The caller then reads the options. */
PetscErrorCode TGLinearSetDefaults(KSP ksp, const char prefix[], TGKernel kernel, TGLinearChoice choice);

PetscErrorCode TGLinearIsDefault(KSP ksp, PetscBool *is_default);

/* Collective. Solves with the run's KSP, for arrays of the matrix's local size, and adds the outcome to the level.
   A solve that diverges fails the run. */
PetscErrorCode TGLinearSolve(const TGRun *run, Mat matrix, PetscReal rhs[], PetscReal x[], TGLevelRecord *level);

#endif
