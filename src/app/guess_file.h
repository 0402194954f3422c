/* The start that -guess_file names. It is read once, so a run may write over it. */
#ifndef TG_APP_GUESS_FILE_H
#define TG_APP_GUESS_FILE_H

#include <tg.h>

#include "io/option_list.h"

/* A zeroed one is no file. */
typedef struct {
  PetscInt   count;
  OptionList names; /* of the columns after x, and then of the unknown constants */
  PetscReal *table; /* x, and then an array for each name */
  char       digest[24];
} GuessFile;

/* Collective. The caller destroys it even after an error. */
PetscErrorCode GuessFileRead(MPI_Comm comm, const char *path, GuessFile *guess);
/* Makes it the solver's start. `options` are the run's. */
PetscErrorCode GuessFileApply(GuessFile *guess, const OptionList *options, TGSolver solver);
PetscErrorCode GuessFileDestroy(GuessFile *guess);

#endif
