/* The record of a study's finished runs, and the report file that follows it. Only rank 0 keeps one. */
#ifndef TG_APP_JOURNAL_H
#define TG_APP_JOURNAL_H

#include "app/resume.h"
#include "io/claim.h"

/* What is left to do for a run. */
typedef enum {
  TASK_SOLVE,
  TASK_WRITE,   /* the report has it, but its solution file is missing */
  TASK_RETRACE, /* the report has it, but a later run on its branch needs it for a start */
  TASK_NONE
} Task;

typedef struct {
  const Study   *study;
  const Request *request;
  Report         report;   /* the runs whose turn has come, from the first on */
  size_t         finished; /* the report may hold one more, which is being filled */
  Resumed        resumed;  /* the old runs that still wait for their turn */
  Claim          claim;
  bool           is_unsaved;
  double         next_save;
} Journal;

void JournalCreate(const Study *study, const Request *request, Journal *journal);
/* Keeps other jobs from the report file. False if it cannot be written, or another job has it. */
bool JournalOpen(Journal *journal, Text *why);
/* Takes over the runs of the report file, if there is one, and their solution files, and sets each run's task.
   Refuses a file that is damaged, or belongs to another study. */
PetscErrorCode JournalResume(Journal *journal, Task tasks[]);
/* After JournalResume(): removes the old runs' files that no run took over, since those runs are solved again under
   other names. Returns how many. */
size_t JournalRemoveStaleFiles(const Journal *journal, const Task tasks[]);
/* Each counts the next run as finished, and gives it its orders: the old report's, or the one that was just added. */
void JournalKeepRun(Journal *journal);
void JournalFinishRun(Journal *journal);
/* Brings the report file up to date. Unless `now`, a large one waits until it is due, so that saving it takes a small
   part of the time however many runs there are. */
bool           JournalSave(Journal *journal, bool now, Text *why);
PetscErrorCode JournalDestroy(Journal *journal);

#endif
