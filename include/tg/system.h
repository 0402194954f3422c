/* Any equations, as callbacks:  F(x, v) = 0 on an interval, with conditions G = 0 on the values at listed points.

   All the callbacks number the variables v alike. First comes each function, followed by its derivatives up to its
   order; then the constants; then, in the conditions only, the integrals. For f''' + f f'' = c with a g of order 1:

     enum { F, DF, D2F, D3F, G, DG, C };

   The rules for callbacks in problem.h hold here too. A Jacobian may be NULL: tg then takes differences, for which it
   may try values far from the solution. The setters are logically collective, copy their arrays, and may come in any
   order after TGProblemSetSystem(). */
#ifndef TG_SYSTEM_H
#define TG_SYSTEM_H

#include <tg/problem.h>

#define TG_PROBLEM_CALLBACK_SYSTEM "callback_system" /* chosen by TGProblemSetSystem() */

/* Sets F[row][i] from v[variable][i], at each point i. */
typedef PetscErrorCode TGSystemFn(const TGPoints *points, const PetscReal *const v[], PetscReal *const F[],
                                  void *context);

/* Sets J[row][variable][i], the derivative of F[row][i] in v[variable][i]. J arrives full of zeros. */
typedef PetscErrorCode TGSystemJacobianFn(const TGPoints *points, const PetscReal *const v[],
                                          PetscReal *const *const J[], void *context);

/* Sets G[row] from v[p][variable], the values at the listed point x[p]. Constants and integrals are the same at every
   p. A function's highest derivative may not be used. Where a point is infinite, x[p] is the far point in its place. */
typedef PetscErrorCode TGSystemConditionsFn(const PetscReal x[], const PetscReal *const v[], PetscReal G[],
                                            void *context);

/* Sets J[row][p][variable], the derivative of G[row] in v[p][variable]. J arrives full of zeros. */
typedef PetscErrorCode TGSystemConditionsJacobianFn(const PetscReal x[], const PetscReal *const v[],
                                                    PetscReal *const *const J[], void *context);

/* Sets u[function][i], the value of every function at each point i. */
typedef PetscErrorCode TGSystemProfileFn(const TGPoints *points, PetscReal *const u[], void *context);

/* Starts a new system, and forgets all that the calls below gave an earlier one. There are 1 to 64 functions, each of
   order 1 to 6, and as many equations: row j holds the highest derivative of function j. NULL names are u, or u0,
   u1, ... */
TG_EXTERN PetscErrorCode TGProblemSetSystem(TGProblem problem, PetscInt count, const char *const names[],
                                            const PetscInt orders[], TGSystemFn *equations,
                                            TGSystemJacobianFn *jacobian, void *context);

/* Up to 64 constants to solve for, with their starts. NULL names are c, or c0, c1, ... */
TG_EXTERN PetscErrorCode TGProblemSetSystemUnknowns(TGProblem problem, PetscInt count, const char *const names[],
                                                    const PetscReal starts[]);

/* Up to 64 integrals over the interval, for the conditions to use. Row k is the integrand of integral k. */
TG_EXTERN PetscErrorCode TGProblemSetSystemIntegrals(TGProblem problem, PetscInt count, TGSystemFn *integrands,
                                                     TGSystemJacobianFn *jacobian, void *context);

/* `count` must be the sum of the orders, plus the number of constants. The points are distinct, in any order, and may
   be -INFINITY or INFINITY. Without TGProblemSetInterval(), the interval is their span. */
TG_EXTERN PetscErrorCode TGProblemSetSystemConditions(TGProblem problem, PetscInt count, PetscInt point_count,
                                                      const PetscReal x[], TGSystemConditionsFn *conditions,
                                                      TGSystemConditionsJacobianFn *jacobian, void *context);

TG_EXTERN PetscErrorCode TGProblemSetSystemGuess(TGProblem problem, TGSystemProfileFn *guess, void *context);
TG_EXTERN PetscErrorCode TGProblemSetSystemExact(TGProblem problem, TGSystemProfileFn *exact, void *context);

#endif
