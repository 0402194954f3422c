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
