/* Where Newton's method starts, and what the reduced problem f(x, u) = 0 says about the layers. */
#ifndef TG_METHODS_TWOGRID_COARSE_START_H
#define TG_METHODS_TWOGRID_COARSE_START_H

#include "methods/twogrid/scheme/scheme.h"

/* A front that has to move does so by about a node an iteration. */
enum { TG_COARSE_ITERATIONS = 200 };

/* The function if one is given, and else the line between the end values. */
typedef struct {
  const TGFunction *given;
  PetscBool         flat;    /* that line is replaced by zero */
  PetscReal         lift;    /* added to it */
  PetscBool         reduced; /* each node of that line moves to a stable root of f, where one is found */
} TGStart;

/* From an earlier solution, which may be NULL; or else from the model's guess, if it has one. With convection, the
   roots of f say nothing of the solution. */
static inline TGStart TGUsualStart(const TGModel *model, const TGFunction *earlier)
{
  return (TGStart){.given   = earlier ? earlier : model->guess,
                   .reduced = model->scalar && !model->scalar->convection.evaluate ? PETSC_TRUE : PETSC_FALSE};
}

/* Gives the start at the rows of the scheme's block, without regard to the end conditions. `u` is padded. */
void TGStartOnBlock(TGStart start, TGScheme *scheme, PetscReal u[]);

/* Gives the start at nodes of a grid. */
void TGStartOnGrid(TGStart start, TGScheme *scheme, const TGGrid *grid, TGRange range, PetscReal y[]);

/* The rate sqrt(f_u / k) at a stable root of f at each end; 0 where there is none. */
void TGDecayRates(TGStart start, TGScheme *scheme, PetscReal rates[2]);

#endif
