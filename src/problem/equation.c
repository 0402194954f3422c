#include "problem/equation.h"

PetscErrorCode TGEquationCreate(TGEquation **equation)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(equation));
  (*equation)->references = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

TGEquation *TGEquationRetain(TGEquation *equation)
{
  equation->references++;
  return equation;
}

PetscErrorCode TGEquationRelease(TGEquation **equation)
{
  TGEquation *released = *equation;

  PetscFunctionBegin;
  *equation = NULL;
  if (!released || --released->references > 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (released->destroy_owned) PetscCall(released->destroy_owned(released->owned));
  PetscCall(PetscFree(released->landmarks));
  PetscCall(PetscFree(released));
  PetscFunctionReturn(PETSC_SUCCESS);
}
