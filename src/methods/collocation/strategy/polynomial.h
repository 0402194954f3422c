/* The polynomials of lowest degree that meet the conditions: the start where there is no guess. */
#ifndef TG_METHODS_COLLOCATION_STRATEGY_POLYNOMIAL_H
#define TG_METHODS_COLLOCATION_STRATEGY_POLYNOMIAL_H

#include "methods/collocation/adapt/engine.h"

/* Sets all of the engine's spline but its nodes. With `by_values`, the conditions on derivatives are left out. */
PetscErrorCode TGStartAsPolynomial(TGEngine *engine, bool by_values, bool bent);

#endif
