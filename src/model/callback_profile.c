/* A system's guess or exact solution, as a function with one column for each of the user's functions. */
#include "model/callback_system.h"

static PetscErrorCode Evaluate(const TGFunction *function, const TGPoints *points, PetscReal *const values[])
{
  const TGSystemProfile *profile = function->data;
  const PetscInt         padded  = TGPadded(points->count);
  PetscReal             *u[TG_MAX_FUNCTIONS], *all;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(function->count * padded, &all));
  for (PetscInt k = 0; k < function->count * padded; k++) all[k] = NAN;
  for (PetscInt j = 0; j < function->count; j++) u[j] = all + j * padded;

  const PetscErrorCode status = profile->evaluate(points, u, profile->context);
  for (PetscInt j = 0; j < function->count; j++)
    if (values[j]) PetscCall(PetscArraycpy(values[j], u[j], points->count));
  PetscCall(PetscFree(all));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(void *data) { return PetscFree(data); }

PetscErrorCode TGSystemCreateFunction(TGSystemProfile profile, const TGModel *model, TGFunction **function)
{
  static const TGFunctionOps ops = {.evaluate = Evaluate, .destroy = Destroy};
  TGSystemProfile           *copy;

  PetscFunctionBegin;
  *function = NULL;
  if (!profile.evaluate) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscNew(&copy));
  *copy = profile;
  PetscCall(TGFunctionCreate(&ops, copy, function));
  (*function)->a     = model->a;
  (*function)->b     = model->b;
  (*function)->count = model->user_function_count;
  for (PetscInt j = 0; j <= model->user_function_count; j++) (*function)->first_column[j] = j;
  PetscFunctionReturn(PETSC_SUCCESS);
}
