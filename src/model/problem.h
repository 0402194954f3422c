/* What the methods need of a TGProblem. */
#ifndef TG_MODEL_PROBLEM_H
#define TG_MODEL_PROBLEM_H

#include "model/model.h"

/* Whether it is the user's own, and not one of the examples. */
PetscBool TGProblemIsUsers(TGProblem problem);

/* Checks the settings and fixes them in a new model, for a kernel other than TG_KERNEL_AUTO. */
PetscErrorCode TGProblemCreateModel(TGProblem problem, TGKernel kernel, TGModel **model);

#endif
