/* A discrete system F(x) = 0, as the driver sees it. */
#ifndef TG_NONLINEAR_SYSTEM_H
#define TG_NONLINEAR_SYSTEM_H

#include <petscsnes.h>

#include "nonlinear/choice.h"

typedef struct {
  PetscInt  max_iterations; /* of Newton's method; other solvers get more, in proportion */
  PetscReal least_damping;
  PetscBool is_bold; /* the least damped step is taken even if it is no better; so a least damping of 1 is no damping */
} TGNewtonLimits;

/* One step, x <- x - damping * correction. Under a solver other than tg's own Newton's method, whose steps say little,
   `next` is an exact correction at x, and `correction` is the same vector. */
typedef struct {
  PetscInt iteration;   /* from 1 */
  Vec      x;           /* after the step */
  Vec correction, next; /* the next is J^-1 F(x) with this step's Jacobian; it is always made if there is a `norm` */
  PetscReal correction_norm, next_norm, damping;
} TGNewtonStep;

/* The starts of `set_start`, besides the fallbacks, which count from 0. */
enum { TG_START_USUAL = -1, TG_START_OF_CONTINUATION = -2 };

/* All are collective, and get the system's data. Only the first two, and one of the next two, are needed. */
typedef struct {
  /* Where F is undefined, store a NaN: the line search steps back from it. */
  PetscErrorCode (*residual)(void *data, Vec x, Vec residual);
  /* Makes the system's matrix the Jacobian at x. */
  PetscErrorCode (*jacobian)(void *data, Vec x);
  /* Solves exactly with the last Jacobian. It becomes the default PC. */
  PetscErrorCode (*solve)(void *data, Vec rhs, Vec solution, PetscBool *singular);
  /* Or else: gives the PC its type, before the options are read. A system that does so needs `correct` too. */
  PetscErrorCode (*set_pc)(void *data, PC pc, const TGLinearChoice *choice);

  /* J^-1 F at x, which leaves the solver's Jacobian alone. By default it is made by the first three. */
  PetscErrorCode (*correct)(void *data, Vec x, Vec correction, PetscBool *singular);
  /* Copies the last Jacobian to an AIJ matrix, for the solvers that need one; or a symmetric matrix near it, if the
     choice needs that. By default the entries are found by multiplying, a column at a time. */
  PetscErrorCode (*copy_entries)(void *data, const TGLinearChoice *choice, Mat entries);

  /* Before each solve: fixes the scales that hold through it. A start that is not `defined` ends the solve. */
  PetscErrorCode (*scale)(void *data, Vec x, PetscBool *defined);
  /* Whether the way from the iterate to a trial is open; it follows the residual at the trial. Each rank may answer for
     its own part. */
  PetscErrorCode (*admits)(void *data, Vec from, Vec to, PetscBool *admissible);
  /* The size of a correction, relative to the solution. By default it is the 2-norm, over that of x. */
  PetscErrorCode (*norm)(void *data, Vec correction, PetscReal *norm);
  /* Sets a reason to stop, of either sign, or leaves it at SNES_CONVERGED_ITERATING. A residual of exactly 0 is
     converged without it. By default the solve goes on until only round-off is left: see stopping.c. */
  PetscErrorCode (*stop)(void *data, const TGNewtonStep *step, SNESConvergedReason *reason);

  /* For recovery.h alone. The problem gets easier as the homotopy's parameter grows. */
  PetscErrorCode (*set_start)(void *data, PetscInt start, Vec x);
  PetscErrorCode (*set_homotopy)(void *data, PetscReal parameter);
} TGSystemOps;

typedef struct {
  const TGSystemOps *ops;
  void              *data;
  Vec                x;        /* the start, and then the last iterate */
  Mat                jacobian; /* it need only multiply */
  DM                 dm;       /* may be NULL */
  TGNewtonLimits     limits;   /* its usual ones; -snes_max_it replaces their count */
} TGDiscreteSystem;

#endif
