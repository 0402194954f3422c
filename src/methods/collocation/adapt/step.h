/* The inside of a TGNewton: step.c measures and judges steps, and snes.c lets the SNES take them. */
#ifndef TG_METHODS_COLLOCATION_ADAPT_STEP_H
#define TG_METHODS_COLLOCATION_ADAPT_STEP_H

#include "methods/collocation/adapt/newton.h"
#include "nonlinear/nonlinear.h"

/* A new size of vector costs a SNES more than a small solve does. So vectors are padded to one of a few lengths, each
   of which keeps its own SNES. */
enum { TG_SNES_LENGTHS = 40 };

typedef struct {
  TGNonlinear *driver;
  Vec          x;
  Mat          jacobian;
} TGPaddedSNES;

struct TGNewton {
  TGEngine           *engine;
  const TGNewtonTask *task;
  TGNewtonOutcome    *outcome;
  TGPaddedSNES        solvers[TG_SNES_LENGTHS], *solver;

  /* The engine's spline is the state at which the system was factored. */
  bool       needs_scales; /* the next correction to be measured is the first since then */
  bool       is_at_start, is_frozen, is_measured;
  PetscReal  first_norm; /* of that correction */
  PetscReal *largest;    /* by gauge, the largest size in this solve */
  bool       has_collapsed, has_ended;
};

/* Evaluates and factors at the engine's spline, leaving the residual in the engine's. False if that is not finite. */
PetscErrorCode TGStepLinearise(TGNewton *newton, unsigned wanted, bool *defined);

/* The root mean square over the cells, unless the task is thorough. */
PetscReal TGStepNorm(TGNewton *newton, const PetscReal correction[]);

/* Whether the way from the engine's spline to a trial is free of poles. */
bool TGStepAdmits(TGNewton *newton, const PetscReal trial[]);

/* Whether a step to `x` has made a function vastly larger, though the equations were far from linear on the way. Every
   later correction would look small beside such a size, whether or not there is a solution there. */
bool TGStepRunsAway(const TGNewton *newton, const PetscReal x[], PetscReal norm, PetscReal next_norm);

/* After a whole step to `x`, with the next correction made. Whether the solve is over; it then leaves the answer in the
   engine's spline. */
PetscErrorCode TGStepEnds(TGNewton *newton, const PetscReal x[], const PetscReal next[], PetscReal norm,
                          PetscReal next_norm, bool *ends);

PetscErrorCode TGSolveBySNES(TGNewton *newton);

#endif
