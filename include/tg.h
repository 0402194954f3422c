/* tg solves  -eps^2 x^-m (x^m k(x,u) u')' + f(x,u) = 0  on [a, b]  by the two-grid algorithms of Angelova and Vulkov.

   Every function returns a PETSc error code. Bad input gives PETSC_ERR_USER_INPUT, and a level that cannot fit gives
   PETSC_ERR_MEM, on every rank. Divergence is no error: it is the reason in a solution's summary.

   "Logically collective" means that every rank makes the call with the same values, and no message is sent. */
#ifndef TG_H
#define TG_H

#include <tg/mesh.h>
#include <tg/problem.h>
#include <tg/solution.h>
#include <tg/solver.h>
#include <tg/system.h>
#include <tg/tridiagonal.h>
#include <tg/types.h>

#endif
