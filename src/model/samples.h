/* Values at points, by name, and the start that they give a model. */
#ifndef TG_MODEL_SAMPLES_H
#define TG_MODEL_SAMPLES_H

#include "model/model.h"

typedef struct {
  PetscInt    count, column_count;
  PetscReal  *x;
  char      **names;
  PetscReal **columns;
} TGSamples;

/* Checks and copies the arrays of TGSolverSetStartValues(). */
PetscErrorCode TGSamplesCreate(MPI_Comm comm, PetscInt count, const PetscReal x[], PetscInt column_count,
                               const char *const names[], const PetscReal *const columns[], TGSamples **samples);
PetscErrorCode TGSamplesDestroy(TGSamples **samples);

/* Makes a function with the columns and unknowns of the model's answers, each column linear between the points. */
PetscErrorCode TGSamplesCreateStart(MPI_Comm comm, const TGSamples *samples, const TGModel *model, TGFunction **start);

#endif
