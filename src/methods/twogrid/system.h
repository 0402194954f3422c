/* The linear system of a stored level. */
#ifndef TG_METHODS_TWOGRID_SYSTEM_H
#define TG_METHODS_TWOGRID_SYSTEM_H

#include <petscmat.h>

#include "methods/twogrid/field.h"
#include "methods/twogrid/scheme/failure.h"

typedef struct {
  Mat        matrix;
  PetscReal *rhs;
} TGSystem;

/* Collective. It also makes room for the field's corrections. */
PetscErrorCode TGSystemCreate(TGField *field, TGSystem *system);
PetscErrorCode TGSystemDestroy(TGSystem *system);

/* Collective. Makes the owned rows, at the field's base, or at the base and its corrections. */
PetscErrorCode TGSystemAssemble(const TGRun *run, const TGField *field, PetscBool corrected, TGSystem system,
                                TGNaNSite *site);

#endif
