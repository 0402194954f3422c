/* All that one start of the program does: it checks every run of the study, then solves them in turn. */
#ifndef TG_APP_JOB_H
#define TG_APP_JOB_H

#include <tg.h>

#include "app/database.h"
#include "app/failure.h"
#include "app/journal.h"

typedef struct {
  MPI_Comm    comm;
  PetscMPIInt rank;
  OptionList  given, parameters;
  Failure     failure;
  Console     console;
  Request     request;
  Study       study;
  Database    database;
  Journal     journal;
  Task       *tasks;        /* of each run */
  TGIndex    *finest_sizes; /* of each run; 0 where a tolerance decides */
  bool        has_solved;   /* a run has ended without an error, so it is known which options are used */
  Text        scratch;      /* for a message or a path, in functions that an error may cut short */

  /* Of the run in hand. */
  TGSolver   solver;
  TGSolution solution;
  PetscReal  a, b;
  RunRecord  answer;           /* only its points and sets, which wait for the run's record */
  TGSolution start;            /* the last converged solution on the branch */
  PetscReal  start_a, start_b; /* its interval */
} Job;

/* Collective, once PETSc runs and `given` is in its database. Prints the results, and the reason for any failure. */
Status JobRun(Job *job);
/* Collective. Prints the message of a step that failed. */
Status JobAgree(Job *job, PetscErrorCode error);

/* The steps of a run, which is known by its number in the study. All are collective but RunRecordResult(). */

/* Refuses bad input, and a level that cannot fit. Solves nothing. */
PetscErrorCode RunCheck(Job *job, size_t run);
PetscErrorCode RunSolve(Job *job, size_t run);
/* Solves a run that the report already has, only as far as the next one on the branch needs it for a start. */
PetscErrorCode RunRetrace(Job *job, size_t run);
/* Rank 0 only. Adds the run to the journal. `failure` is the message of the error that ended it, or NULL. */
PetscErrorCode RunRecordResult(Job *job, size_t run, const char *failure);
PetscErrorCode RunWriteSolution(Job *job, size_t run);
/* Frees the run's solver, and keeps its solution if the branch goes on from it. */
PetscErrorCode RunEnd(Job *job, size_t run);

#endif
