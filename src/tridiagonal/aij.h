/* A user's AIJ matrix, read as a chain. */
#ifndef TG_TRIDIAGONAL_AIJ_H
#define TG_TRIDIAGONAL_AIJ_H

#include <petscmat.h>

#include "tridiagonal/condense.h"

/* Start it zeroed. */
typedef struct {
  Mat         local; /* the block of this rank's rows and columns; borrowed */
  PetscInt    rows;
  PetscReal  *copy; /* the bands, where the block's own values are not exactly the three bands in order */
  TGFace      outgoing;
  TGCondenser condenser;
} TGAIJSystem;

/* Collective. Refuses a matrix whose rows and columns are not shared out alike. */
PetscErrorCode TGMatCheckSquare(Mat matrix);

/* Collective. Refuses, on every rank, a matrix that is not AIJ or not tridiagonal. */
PetscErrorCode TGAIJSystemSetUp(TGAIJSystem *system, Mat matrix);
PetscErrorCode TGAIJSystemReset(TGAIJSystem *system);

/* Collective. */
PetscErrorCode TGAIJSystemSolve(TGAIJSystem *system, PetscBool transpose, Vec rhs, Vec x, PetscBool *singular);

#endif
