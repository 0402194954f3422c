/* Solves as a user would, from a line of options. */
#ifndef TG_TESTS_SOLVE_H
#define TG_TESTS_SOLVE_H

#include <stdarg.h>

#include "check.h"

typedef struct {
  TGSolution       solution;
  const TGSummary *summary;
  char             options[2048];
} Run;

/* Replaces the options under the prefix t_. Words are separated by spaces, and each name has a value. */
static inline PetscErrorCode SetOptions(const char options[], PetscBool clear)
{
  char words[2048], name[128];

  PetscFunctionBeginUser;
  PetscCall(PetscStrncpy(words, options, sizeof words));
  for (char *word = strtok(words, " "); word; word = strtok(NULL, " ")) {
    const char *value = strtok(NULL, " ");

    PetscCall(PetscSNPrintf(name, sizeof name, "-t_%s", word + 1));
    PetscCall(clear ? PetscOptionsClearValue(NULL, name) : PetscOptionsSetValue(NULL, name, value));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscErrorCode RunWith(Run *run, TGSolver solver)
{
  PetscFunctionBeginUser;
  PetscCall(TGSolutionDestroy(&run->solution));
  PetscCall(SetOptions(run->options, PETSC_FALSE));
  PetscCall(TGSolverSetOptionsPrefix(solver, "t_"));
  PetscErrorCode error = TGSolverSetFromOptions(solver);
  if (!error) error = TGSolverSolve(solver, &run->solution);
  PetscCall(SetOptions(run->options, PETSC_TRUE));
  PetscCall(error);
  PetscCall(TGSolutionGetSummary(run->solution, &run->summary));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Replaces the run's solution, converged or not. Start a run zeroed, and end it with TGSolutionDestroy(). */
__attribute__((format(printf, 3, 4))) static inline PetscErrorCode Attempt(MPI_Comm comm, Run *run, const char format[],
                                                                           ...)
{
  va_list  arguments;
  TGSolver solver;

  PetscFunctionBeginUser;
  va_start(arguments, format);
  (void)vsnprintf(run->options, sizeof run->options, format, arguments);
  va_end(arguments);
  PetscCall(TGSolverCreate(comm, &solver));
  const PetscErrorCode error = RunWith(run, solver);
  PetscCall(TGSolverDestroy(&solver));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define SolveOn(comm, run, ...) \
  do { \
    PetscCall(Attempt(comm, run, __VA_ARGS__)); \
    Check((run)->summary->reason > 0, "%s: %s", (run)->options, (run)->summary->message); \
  } while (0)

#define Solve(run, ...) SolveOn(PETSC_COMM_WORLD, run, __VA_ARGS__)

/* As Check(), and names the run. */
#define CheckRun(run, condition, value) \
  Check(condition, "%s: %s fails, with %s = %g", (run)->options, #condition, #value, (double)(value))

static inline const TGLevelSummary *LastLevel(const Run *run)
{
  return run->summary->levels[run->summary->level_count - 1];
}

static inline PetscBool HasWarning(const Run *run, const char words[])
{
  for (PetscInt i = 0; i < run->summary->warning_count; i++) {
    if (strstr(run->summary->warnings[i], words)) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

#endif
