/* The linear system of a stored level. */
#ifndef TG_METHODS_TWOGRID_STEP_STORED_H
#define TG_METHODS_TWOGRID_STEP_STORED_H

#include <petscmat.h>

#include "methods/twogrid/field.h"
#include "methods/twogrid/scheme/failure.h"

typedef struct {
  Mat        matrix;
  PetscReal *rhs;
} TGStoredSystem;

/* Collective. It also makes room for the field's corrections. */
PetscErrorCode TGStoredSystemCreate(TGField *field, TGStoredSystem *system);
PetscErrorCode TGStoredSystemDestroy(TGStoredSystem *system);

/* Collective. Makes the owned rows, at the field's base, or at the base and its corrections. */
PetscErrorCode TGStoredSystemAssemble(const TGRun *run, const TGField *field, PetscBool corrected,
                                      TGStoredSystem system, TGNaNSite *site);

#endif
