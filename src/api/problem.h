/* The TGProblem object, beyond its public setters. */
#ifndef TG_API_PROBLEM_H
#define TG_API_PROBLEM_H

#include "model/settings.h"

PetscErrorCode TGProblemCreate(MPI_Comm comm, TGProblem *problem);
PetscErrorCode TGProblemDestroy(TGProblem *problem);

/* Reads the options under the object's prefix. */
PetscErrorCode TGProblemSetFromOptions(TGProblem problem);

PetscErrorCode TGProblemView(TGProblem problem, PetscViewer viewer);

/* Makes the problem an empty system of callbacks. */
PetscErrorCode TGProblemStartSystem(TGProblem problem);

/* Gives `count` zeros in place of the old numbers. */
PetscErrorCode TGNumbersReset(TGNumbers *numbers, PetscInt count);

#endif
