/* What the solver needs of a TGProblem beyond its public setters. */
#ifndef TG_MODEL_PROBLEM_H
#define TG_MODEL_PROBLEM_H

#include "model/model.h"

PetscErrorCode TGProblemCreate(MPI_Comm comm, TGProblem *problem);
PetscErrorCode TGProblemDestroy(TGProblem *problem);

/* Reads the options under the object's prefix. */
PetscErrorCode TGProblemSetFromOptions(TGProblem problem);

PetscErrorCode TGProblemView(TGProblem problem, PetscViewer viewer);

/* Whether it is the user's own, and not one of the examples. */
PetscBool TGProblemIsUsers(TGProblem problem);

/* Checks the settings and fixes them in a new model, for a kernel other than TG_KERNEL_AUTO. */
PetscErrorCode TGProblemCreateModel(TGProblem problem, TGKernel kernel, TGModel **model);

#endif
