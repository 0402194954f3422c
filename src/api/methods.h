/* The methods that tg has, and the choice among them. */
#ifndef TG_API_METHODS_H
#define TG_API_METHODS_H

#include "methods/method.h"

/* Refuses a request that none accepts. The choice is logged with -info, as the solver's. */
PetscErrorCode TGChooseMethod(TGSolver solver, const TGRequest *request, const TGMethod **method);

#endif
