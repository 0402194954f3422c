/* The solution object. */
#ifndef TG_API_SOLUTION_H
#define TG_API_SOLUTION_H

#include "base/run.h"
#include "model/function.h"
#include "verify/verifier.h"

struct _p_TGSolution {
  PETSCHEADER(int);
  TGRecord    record;
  TGFunction *answer, *restart; /* NULL if the solve left no values */
  TGVerifier *verifier;

  /* What the summary points to. */
  const TGLevelSummary *levels[TG_MAX_LEVELS];
  const char           *warnings[TG_MAX_WARNINGS];
  char                  problem[TG_NAME_SIZE], mesh_type[TG_NAME_SIZE];
};

PetscErrorCode TGSolutionCreate(MPI_Comm comm, TGSolution *solution);

#endif
