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
  TGModel    *model;
  PetscBool   is_streamed;

  /* What the summary points to. */
  const TGLevelSummary *levels[TG_MAX_LEVELS];
  const char           *warnings[TG_MAX_WARNINGS];
  char                  problem[TG_NAME_SIZE], mesh_type[TG_NAME_SIZE];
  const char           *function_names[TG_MAX_FUNCTIONS], *unknown_names[TG_MAX_UNKNOWNS];
  PetscInt              derivative_counts[TG_MAX_FUNCTIONS];
  PetscReal             unknowns[TG_MAX_UNKNOWNS];
};

PetscErrorCode TGSolutionCreate(MPI_Comm comm, TGSolution *solution);

/* Keeps the model, and gives the summary its names and the answer's constants. */
void TGSolutionSetModel(TGSolution solution, TGModel *model);

/* Refuses a solution without values, or without this derivative of this function. */
PetscErrorCode TGSolutionCheckColumn(TGSolution solution, PetscInt function, PetscInt derivative);

/* Each gives a column of the answer in `u`, and the next one in `du`. Any array of results may be NULL. */
PetscErrorCode TGSolutionEvaluateColumns(TGSolution solution, PetscInt column, PetscInt count, const PetscReal x[],
                                         PetscReal u[], PetscReal du[]);
PetscErrorCode TGAnswerGetNodes(const TGFunction *answer, PetscInt column, PetscInt count, const TGIndex nodes[],
                                PetscReal x[], PetscReal u[], PetscReal du[]);

#endif
