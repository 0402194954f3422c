/* The scheme's calls of the equation's functions. */
#ifndef TG_METHODS_TWOGRID_SCHEME_EVALUATE_H
#define TG_METHODS_TWOGRID_SCHEME_EVALUATE_H

#include "methods/twogrid/scheme/scheme.h"

/* Sets the inputs of the `faces` kernel. */
void TGSchemeWeighFaces(TGScheme *scheme);

/* k and its derivative at an end. */
void TGSchemeEndDiffusion(TGScheme *scheme, TGEnd end, PetscReal u, PetscReal *k, PetscReal *k_u);

/* Solves an end's condition for u', from the guess in `du`, and gives its derivative in u. NaNs if there is no root. */
void TGSchemeSolveCondition(TGScheme *scheme, TGEnd end, PetscReal u, PetscReal *du, PetscReal *du_u);

#endif
