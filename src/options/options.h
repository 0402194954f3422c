/* Options as people type them. PETSc's own readers take "nan" for a real and give a trace for "1e6" as an integer, so
   tg reads text and converts it here. Every refusal is a PETSC_ERR_USER_INPUT that names the option and its value. */
#ifndef TG_OPTIONS_OPTIONS_H
#define TG_OPTIONS_OPTIONS_H

#include <stdbool.h>
#include <tg/types.h>

#include "base/compat.h"

/* Converters. `option` is the name for messages, with its dash. A number may be any finite constant formula. */
PetscErrorCode TGParseReal(MPI_Comm comm, const char option[], const char text[], PetscReal *value);
PetscErrorCode TGParseIndex(MPI_Comm comm, const char option[], const char text[], TGIndex *value);
/* `choices` ends with NULL. Case is ignored. */
PetscErrorCode TGParseChoice(MPI_Comm comm, const char option[], const char text[], const char *const choices[],
                             int *choice);

/* Splits at the commas outside brackets, trims each item, and refuses an empty one or a decimal comma.
   Free with TGListDestroy(). */
typedef struct {
  PetscInt count;
  char   **items;
} TGList;
PetscErrorCode TGParseList(MPI_Comm comm, const char option[], const char text[], TGList *list);
PetscErrorCode TGListDestroy(TGList *list);
/* The same, with each range a:step:b of constants written out. */
PetscErrorCode TGParseNumberList(MPI_Comm comm, const char option[], const char text[], TGList *list);
bool           TGIsRange(const char item[]);
/* Whether two items in a row read as one number with a decimal comma, such as 0,5. Either may be NULL. */
bool TGMayBeDecimalComma(const char whole[], const char fraction[]);

/* Calls `visit` with each name in a list of formulas. */
typedef void TGNameFn(const char name[], void *context);
void         TGVisitNames(const char text[], TGNameFn *visit, void *context);

/* Readers of the options database, under the prefix of `object`. Each prints its line of -help, where `fallback`
   describes the default. It changes `value` only if the option is given, and `given` may be NULL. An option given
   without a value is refused, unless it is a flag. */
typedef struct {
  const char *name; /* with its dash */
  const char *fallback;
  const char *help; /* NULL for no line */
} TGOption;

/* An option's name as the user types it, with the prefix of `object`. */
typedef struct {
  char text[256];
} TGOptionName;
TGOptionName TGOptionsName(PetscObject object, const char name[]);

/* Prints a heading under -help. */
PetscErrorCode TGOptionsHeading(PetscObject object, const char heading[]);
/* `text` belongs to the database, and is NULL if the option is not given. */
PetscErrorCode TGOptionsText(PetscObject object, TGOption option, const char **text);
PetscErrorCode TGOptionsReal(PetscObject object, TGOption option, PetscReal *value, PetscBool *given);
PetscErrorCode TGOptionsIndex(PetscObject object, TGOption option, TGIndex *value, PetscBool *given);
PetscErrorCode TGOptionsFlag(PetscObject object, TGOption option, PetscBool *value, PetscBool *given);
PetscErrorCode TGOptionsChoice(PetscObject object, TGOption option, const char *const choices[], int *choice,
                               PetscBool *given);

#endif
