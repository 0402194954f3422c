#include "model/model.h"

PetscErrorCode TGModelCreate(TGModel **model)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(model));
  (*model)->references  = 1;
  (*model)->variable[0] = 'x';
  PetscFunctionReturn(PETSC_SUCCESS);
}

TGModel *TGModelRetain(TGModel *model)
{
  model->references++;
  return model;
}

PetscErrorCode TGModelRelease(TGModel **model)
{
  TGModel *released = *model;

  PetscFunctionBegin;
  *model = NULL;
  if (!released || --released->references > 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (released->ops) PetscCall(released->ops->destroy(released->data));
  PetscCall(TGFunctionRelease(&released->guess));
  PetscCall(TGScalarFormRelease(&released->scalar));
  PetscCall(PetscFree(released->functions));
  PetscCall(PetscFree(released->constants));
  PetscCall(PetscFree(released->entries));
  PetscCall(PetscFree(released->points));
  PetscCall(PetscFree(released->jumps));
  PetscCall(PetscFree(released->landmarks));
  PetscCall(PetscFree(released));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGModelSetLandmarks(TGModel *model, PetscInt count, const PetscReal x[])
{
  PetscFunctionBegin;
  if (!count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(count, &model->landmarks));
  PetscCall(PetscArraycpy(model->landmarks, x, count));
  model->landmark_count = count;
  PetscFunctionReturn(PETSC_SUCCESS);
}
