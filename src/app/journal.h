/* The record of a study's finished runs, and the report file that follows it. Only rank 0 keeps one. */
#ifndef TG_APP_JOURNAL_H
#define TG_APP_JOURNAL_H

#include "app/request.h"
#include "app/study.h"

typedef struct {
  const Study   *study;
  const Request *request;
  Report         report;
  size_t         finished, saved; /* runs; the report may hold one more, which is being filled */
  double         next_save;
} Journal;

void JournalCreate(const Study *study, const Request *request, Journal *journal);
/* Takes over the runs of the report file, if there is one. False if it is damaged, or belongs to another study. */
bool JournalResume(Journal *journal, Text *why);
/* Counts the last run of the report as finished, and gives it its orders. */
void JournalFinishRun(Journal *journal);
/* Brings the report file up to date. Unless `now`, a large one waits until it is due, so that saving it takes a small
   part of the time however many runs there are. */
bool JournalSave(Journal *journal, bool now, Text *why);
void JournalDestroy(Journal *journal);

#endif
