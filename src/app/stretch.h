/* A start for a branch whose parameter moves an end: the last solution, stretched over the new interval. */
#ifndef TG_APP_STRETCH_H
#define TG_APP_STRETCH_H

#include <tg.h>

/* Collective. The solution lies on [a, b]. On a half-line it is only shifted. */
PetscErrorCode SetStretchedStart(TGSolver solver, TGSolution solution, PetscReal a, PetscReal b);

#endif
