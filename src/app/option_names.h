/* What must be known of each option before PETSc starts. Names have no dash, and their case is ignored. */
#ifndef TG_APP_OPTION_NAMES_H
#define TG_APP_OPTION_NAMES_H

#include <stdbool.h>

typedef enum {
  VALUE_FLAG,
  VALUE_WORD,
  VALUE_PATH,
  VALUE_FORMULA,   /* numbers too, and comma lists; it may start with a minus */
  VALUE_EQUATIONS, /* the same, in a list joined by semicolons */
} ValueKind;

typedef enum {
  ROLE_SOLVER, /* read by the library, for each run */
  ROLE_STUDY,  /* read by the program, and shapes the report */
  ROLE_PROGRAM /* cannot change a result */
} OptionRole;

typedef struct {
  const char *name;
  ValueKind   kind;
  OptionRole  role;
} KnownOption;

/* Ends with a NULL name. */
extern const KnownOption known_options[];

/* NULL unless the option is tg's own. */
const KnownOption *FindKnownOption(const char *name);
/* NULL is none. */
bool IsFormulaOption(const KnownOption *option);

/* Whether it starts like the options of PETSc's solvers, matrices or vectors. */
bool IsPetscSolverOption(const char *name);
/* Whether it only asks PETSc to show or check what it does. */
bool IsDiagnosticOption(const char *name);
/* Whether PetscFinalize() reads it, which is too late for tg to see it used. */
bool IsReadAtExit(const char *name);

#endif
