/* A problem's exact solution. It is kept apart from the model, and only src/verify may include this. */
#ifndef TG_MODEL_EXACT_H
#define TG_MODEL_EXACT_H

#include "model/model.h"

/* For the model that was made of this problem. Gives NULL if there is no exact solution. */
PetscErrorCode TGProblemCreateExact(TGProblem problem, const TGModel *model, TGFunction **exact);

#endif
