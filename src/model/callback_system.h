/* A system that is given by the callbacks of tg/system.h. */
#ifndef TG_MODEL_CALLBACK_SYSTEM_H
#define TG_MODEL_CALLBACK_SYSTEM_H

#include <tg/system.h>

#include "model/model.h"

enum { TG_MAX_INTEGRALS = 64, TG_MAX_CONDITION_POINTS = 64 };

typedef struct {
  PetscInt            count;
  TGSystemFn         *evaluate;
  TGSystemJacobianFn *differentiate; /* may be NULL */
  void               *context;
} TGSystemRows;

typedef struct {
  PetscInt                      count, point_count;
  PetscReal                     x[TG_MAX_CONDITION_POINTS]; /* as listed */
  TGSystemConditionsFn         *evaluate;
  TGSystemConditionsJacobianFn *differentiate; /* may be NULL */
  void                         *context;
} TGSystemConditions;

typedef struct {
  TGSystemProfileFn *evaluate;
  void              *context;
} TGSystemProfile;

typedef struct {
  TGSystemRows       equations, integrands;
  TGSystemConditions conditions;
} TGSystemCallbacks;

/* What the user has set. Each part was checked by itself. */
typedef struct TGSystemSettings {
  TGSystemCallbacks callbacks;
  TGSystemProfile   guess, exact;
  TGModelFunction   functions[TG_MAX_FUNCTIONS];
  PetscInt          constant_count;
  TGModelConstant   constants[TG_MAX_UNKNOWNS];
} TGSystemSettings;

/* The span of the conditions' points. It leaves the ends alone if there are not two points. */
void TGSystemSpan(const TGSystemSettings *system, PetscReal ends[2]);

/* Checks the parts against each other, and completes a model that has its interval. */
PetscErrorCode TGModelDefineFromSystem(MPI_Comm comm, const TGSystemSettings *system, TGModel *model);

/* The values of the model's functions that a profile gives; NULL if it has no callback. */
PetscErrorCode TGSystemCreateFunction(TGSystemProfile profile, const TGModel *model, TGFunction **function);

/* For a problem that has a system. */
PetscErrorCode TGProblemCreateSystemModel(TGProblem problem, TGKernel kernel, TGModel **model);
PetscErrorCode TGSystemView(const TGSystemSettings *system, PetscViewer viewer);

#endif
