/* From a request to the size of each level, its storage, and the mesh. */
#ifndef TG_METHODS_TWOGRID_PLAN_H
#define TG_METHODS_TWOGRID_PLAN_H

#include "methods/method.h"
#include "methods/twogrid/scheme/scheme.h"

typedef struct {
  PetscInt  level_count;
  TGIndex   sizes[TG_MAX_LEVELS];
  PetscBool adaptive;
  PetscBool takes_two_steps; /* on each finer level */
} TGLevels;

static inline TGLevels *TGPlanLevels(const TGPlan *plan) { return plan->data; }

/* A plan's mesh. Each solve makes its own, since a callback that c0 is estimated from may have changed meanwhile. */
typedef struct {
  TGMeshRule rule;
  PetscReal  c0;
  PetscBool  c0_estimated;
} TGGrading;

/* Collective. The operations of a TGMethod. */
PetscErrorCode TGPlanCreateLevels(TGPlan *plan, bool takes_two_steps);
PetscErrorCode TGPlanViewMesh(const TGPlan *plan, PetscViewer viewer);
PetscErrorCode TGPlanDestroyLevels(void *data);

/* Collective. The scheme is used only if c0 has to be estimated. */
PetscErrorCode TGPlanGetGrading(const TGPlan *plan, TGScheme *scheme, TGGrading *grading);

/* Collective. Chooses the last level's storage, and refuses a plan that does not fit. */
PetscErrorCode TGPlanStorage(TGPlan *plan);

/* Warns of settings that the plan has no use for. */
void TGPlanWarn(const TGPlan *plan, TGRecord *record);

#endif
