#include "model/function.h"

PetscErrorCode TGFunctionCreate(const TGFunctionOps *ops, void *data, TGFunction **function)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(function));
  (*function)->ops        = ops;
  (*function)->data       = data;
  (*function)->references = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

TGFunction *TGFunctionRetain(TGFunction *function)
{
  if (function) function->references++;
  return function;
}

PetscErrorCode TGFunctionRelease(TGFunction **function)
{
  TGFunction *released = *function;

  PetscFunctionBegin;
  *function = NULL;
  if (!released || --released->references > 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (released->ops->destroy) PetscCall(released->ops->destroy(released->data));
  PetscCall(PetscFree(released));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  TGProfile profile;
  PetscErrorCode (*destroy)(void *context);
} OwnedProfile;

static PetscErrorCode Evaluate_Profile(const TGFunction *function, const TGPoints *points, PetscReal *const values[])
{
  const OwnedProfile *owned = function->data;

  return values[0] ? owned->profile.evaluate(points, values[0], owned->profile.context) : PETSC_SUCCESS;
}

static PetscErrorCode Destroy_Profile(void *data)
{
  OwnedProfile *owned = data;

  PetscFunctionBegin;
  if (owned->destroy) PetscCall(owned->destroy(owned->profile.context));
  PetscCall(PetscFree(owned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGFunctionCreateProfile(TGProfile profile, PetscErrorCode (*destroy)(void *context), PetscReal a,
                                       PetscReal b, TGFunction **function)
{
  static const TGFunctionOps ops = {.evaluate = Evaluate_Profile, .destroy = Destroy_Profile};
  OwnedProfile              *owned;

  PetscFunctionBegin;
  PetscCall(PetscNew(&owned));
  *owned = (OwnedProfile){profile, destroy};
  PetscCall(TGFunctionCreate(&ops, owned, function));
  (*function)->a               = a;
  (*function)->b               = b;
  (*function)->count           = 1;
  (*function)->first_column[1] = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}
