/* PETSc's options database, which holds one run's options at a time, and what became of each option. */
#ifndef TG_APP_DATABASE_H
#define TG_APP_DATABASE_H

#include "base/compat.h"
#include "io/option_list.h"

typedef struct {
  OptionList loaded; /* for the run in hand */
  OptionList used;   /* in any run so far */
} Database;

/* None of these is collective. */

/* A NULL value takes the option out. */
PetscErrorCode DatabaseSet(const char *name, const char *value);
/* Takes the last run's options out, and puts these in, as not yet used. */
PetscErrorCode DatabaseLoad(Database *database, const OptionList *options);
/* Whether the option has been read since it was loaded. */
PetscErrorCode DatabaseIsUsed(const char *name, PetscBool *used);
/* Adds to `used` those of the options that have been read. */
PetscErrorCode DatabaseNoteUsed(Database *database, const OptionList *options);
void           DatabaseDestroy(Database *database);

/* Logically collective. Refuses an option that nothing has read, if it looks like a slip for one of tg's own or for a
   part of a formula. */
PetscErrorCode CheckSpelling(MPI_Comm comm, const OptionList *options, const OptionList *parameters);

/* Collective. Makes PETSc read the options of a SNES and a KSP, so that it refuses bad values, or prints their help. */
PetscErrorCode ProbePetscSolvers(MPI_Comm comm);

#endif
