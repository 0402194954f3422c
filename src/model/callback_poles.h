/* Poles in u, such as that of u / (K + u), of a function that can only be called. */
#ifndef TG_MODEL_CALLBACK_POLES_H
#define TG_MODEL_CALLBACK_POLES_H

#include "model/scalar.h"

/* A change of u below this fraction of it may be round-off. */
#define TG_LEAST_RUN 1e-8

/* Gives the first point at which f changes sign across a pole between two values of u, or -1, and the pole's u.
   `from` and `to` need no padding. */
PetscErrorCode TGCoefficientFindPole(TGCoefficient f, TGPoints points, const PetscReal from[], const PetscReal to[],
                                     PetscInt *point, PetscReal *pole);

#endif
