/* A TGProblem that holds a system of callbacks: its model, and its description. */
#include "model/callback_system.h"
#include "model/settings.h"

/* The first option that is set although it belongs to another way of giving a problem, or NULL. */
static const char *FirstForeignSetting(TGProblem problem)
{
  for (int role = 0; role < TG_ROLE_COUNT; role++)
    if (problem->roles[role].is_given) return TGRoleOptions[role].name;
  if (problem->geometry != TG_GEOMETRY_SLAB) return "-geometry";
  return problem->manufacture ? "-manufacture" : NULL;
}

static PetscErrorCode Define(TGProblem problem, TGConstants *constants, TGModel *model)
{
  PetscFunctionBegin;
  PetscCall(PetscStrncpy(model->name, problem->type->name, sizeof model->name));
  model->eps = TGProblemEps(problem);
  PetscCall(TGConstantsCreate(problem, constants));
  PetscCall(TGProblemResolveInterval(problem, constants, &model->a, &model->b));
  PetscCall(TGModelDefineFromSystem(TGProblemComm(problem), problem->system, model));

  TGLandmarks landmarks = {.a = model->a, .b = model->b};
  PetscCall(TGProblemResolveLandmarks(problem, constants, &landmarks));
  PetscCall(TGModelSetLandmarks(model, landmarks.count, landmarks.x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemCreateSystemModel(TGProblem problem, TGKernel kernel, TGModel **model)
{
  const char *setting   = FirstForeignSetting(problem);
  TGConstants constants = {0};

  PetscFunctionBegin;
  TGCheckInput(!setting, TGProblemComm(problem),
               "%s, or its setter, conflicts with TGProblemSetSystem(); give every part of a system by the calls of "
               "tg/system.h",
               TGProblemOption(problem, setting).text);
  PetscCall(TGModelCreate(model));
  (*model)->is_opaque = PETSC_TRUE;
  (*model)->kernel    = kernel;

  const PetscErrorCode status = Define(problem, &constants, *model);
  PetscCall(TGConstantsDestroy(&constants));
  if (status) PetscCall(TGModelRelease(model));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSystemView(const TGSystemSettings *system, PetscViewer viewer)
{
  const TGSystemCallbacks *callbacks = &system->callbacks;

  PetscFunctionBegin;
  for (PetscInt j = 0; j < callbacks->equations.count; j++)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  function: %s, of order %" PetscInt_FMT "\n", system->functions[j].name,
                                     system->functions[j].order));
  for (PetscInt c = 0; c < system->constant_count; c++)
    PetscCall(
        PetscViewerASCIIPrintf(viewer, "  unknown: %s=%.15g\n", system->constants[c].name, system->constants[c].start));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  Jacobians: of the equations by %s, of the conditions by %s\n",
                                   callbacks->equations.differentiate ? "a callback" : "differences",
                                   callbacks->conditions.differentiate ? "a callback" : "differences"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
