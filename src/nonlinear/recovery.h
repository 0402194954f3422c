/* The ways out when Newton's method fails: other starts, and continuation from an easier problem. */
#ifndef TG_NONLINEAR_RECOVERY_H
#define TG_NONLINEAR_RECOVERY_H

#include "base/run.h"
#include "nonlinear/nonlinear.h"

/* A start of the system's, besides its usual one. */
typedef struct {
  const char *name;           /* for the warning that it may lead to another branch; NULL for no warning */
  PetscBool   is_last_resort; /* it is tried only if continuation could not even begin */
} TGFallback;

typedef struct {
  PetscInt          fallback_count;
  const TGFallback *fallbacks;
  const char       *parameter; /* the homotopy's name */
  PetscReal         target;    /* its value, which is positive, in the problem that is to be solved */
} TGRecovery;

/* Collective. Solves from the usual start, and tries the ways out. It adds the outcome to the
   level, and fails the run if all diverge. A start that is not defined may fail the run in `scale`, with its own words.
   `result` is that of the last solve. */
PetscErrorCode TGNonlinearSolveOrRecover(TGNonlinear *nonlinear, const TGDiscreteSystem *system,
                                         const TGRecovery *recovery, const TGRun *run, TGLevelRecord *level,
                                         TGNonlinearResult *result);

#endif
