/* The solver's settings, and the plan that they lead to. */
#ifndef TG_API_SOLVER_H
#define TG_API_SOLVER_H

#include "mesh/mesh.h"
#include "methods/twogrid/scheme/failure.h"
#include "methods/twogrid/start.h"

/* A number that is 0 has not been chosen. */
struct _p_TGSolver {
  PETSCHEADER(int);
  TGProblem   problem;
  TGMesh      mesh;
  TGAlgorithm algorithm;
  PetscBool   algorithm_chosen, double_mesh;
  TGIndex     N, fine_n;
  PetscReal   r, tol;
  PetscInt    levels;
  TGStorage   storage;
  TGKernel    kernel;
  TGPolyline  start;

  TGProgressFn *progress;
  void         *progress_context;
};

/* Indexed by TGAlgorithm and TGStorage, and ended by NULL. */
extern const char *const TGAlgorithmNames[], *const TGStorageNames[];

/* The option that asks for fixed meshes, if any. */
const char *TGFixedMeshOption(TGSolver solver);

typedef struct {
  TGScheme  *scheme;
  char       mesh_type[TG_NAME_SIZE];
  PetscBool  adaptive;
  TGMeshRule rule;
  PetscReal  c0;
  PetscBool  c0_estimated;

  PetscReal tol; /* 0 on fixed meshes */
  PetscInt  level_count;
  TGIndex   sizes[TG_MAX_LEVELS]; /* with a tolerance, just the least count of cells, or 0 */
  PetscBool streamed;             /* the last level is */
  PetscBool double_mesh;
} TGPlan;

/* Collective. Checks the settings. The plan starts zeroed, and is reset even after an error. */
PetscErrorCode TGPlanMake(TGSolver solver, TGPlan *plan);
PetscErrorCode TGPlanReset(TGPlan *plan);

/* Collective. Chooses the last level's storage, and refuses a plan that does not fit. */
PetscErrorCode TGPlanStorage(TGSolver solver, TGPlan *plan);

/* Warns of settings that the plan has no use for. */
void TGPlanWarn(TGSolver solver, const TGPlan *plan, TGRecord *record);

#endif
