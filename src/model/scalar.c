#include "model/scalar.h"

TGPoints TGScalarFormEnd(const TGScalarForm *equation, TGEnd end, TGEndPlace *place)
{
  const PetscReal x = end == TG_END_LEFT ? equation->a : equation->b;

  *place = (TGEndPlace){{x}, {x - equation->a}, {equation->b - x}};
  return (TGPoints){1, place->x, place->from_left, place->from_right, equation->eps, PETSC_FALSE};
}

PetscErrorCode TGScalarFormCreate(TGScalarForm **equation)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(equation));
  (*equation)->references = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

TGScalarForm *TGScalarFormRetain(TGScalarForm *equation)
{
  equation->references++;
  return equation;
}

PetscErrorCode TGScalarFormRelease(TGScalarForm **equation)
{
  TGScalarForm *released = *equation;

  PetscFunctionBegin;
  *equation = NULL;
  if (!released || --released->references > 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (released->destroy_owned) PetscCall(released->destroy_owned(released->owned));
  PetscCall(PetscFree(released));
  PetscFunctionReturn(PETSC_SUCCESS);
}
