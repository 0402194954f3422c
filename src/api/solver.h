/* The solver's settings, and what it has made of them. */
#ifndef TG_API_SOLVER_H
#define TG_API_SOLVER_H

#include "methods/method.h"
#include "model/samples.h"
#include "verify/verifier.h"

/* The states of the objects, and PETSc's options, when something was made of them. */
typedef struct {
  PetscObjectState problem, mesh, solver;
  TGKernel         kernel;
  char            *options;
} TGStamp;

/* Every setter that a plan could depend on moves the solver's state on. */
struct _p_TGSolver {
  PETSCHEADER(int);
  TGProblem        problem;
  TGMesh           mesh;
  TGMethodSettings settings;
  PetscBool        algorithm_chosen;
  TGKernel         kernel;
  TGFunction      *start;
  TGSamples       *samples; /* if there are any, the start is made of them for each plan */

  TGProgressFn *progress;
  void         *progress_context;

  TGStamp         stamp;
  TGModel        *model; /* NULL until it is made */
  TGVerifier     *verifier;
  const TGMethod *method; /* NULL until there is a plan */
  TGPlan          plan;
};

/* The option that asks for fixed meshes, if any. */
const char *TGFixedMeshOption(TGSolver solver);

/* Collective. TGSolverSetUp() then makes them anew. */
PetscErrorCode TGSolverForgetPlan(TGSolver solver);
PetscErrorCode TGSolverForgetModel(TGSolver solver);

#endif
