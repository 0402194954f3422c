/* Poles of a system's equations in its functions. No solution passes through one, but a discrete solution can. */
#ifndef TG_METHODS_TWOGRID_SYSTEMS_POLES_H
#define TG_METHODS_TWOGRID_SYSTEMS_POLES_H

#include "methods/twogrid/systems/scheme.h"

/* Not collective. Looks on the straight way between two sets of values at the nodes, each with a node's functions
   together. */
PetscErrorCode TGSystemFindPole(TGScheme *scheme, const TGGrid *grid, TGRange nodes, const PetscReal from[],
                                const PetscReal to[], TGNaNSite *site);

#endif
