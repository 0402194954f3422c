/* Finds the places of an old report's runs in a study, whose lists may have grown or changed their order since. */
#ifndef TG_APP_RESUME_H
#define TG_APP_RESUME_H

#include "app/request.h"

typedef struct {
  RunRecord *runs;          /* one for each run of the study, with the number that it had, or 0 if there was none */
  size_t     old_run_count; /* of the study that wrote the report */
  char     **file_options;  /* by old run: the options in the solution file that it wrote, or NULL */
  size_t     outdated;      /* the old runs that would now come out otherwise, and are left out */
  bool       has_changed;   /* the study is not the one that wrote the report */
} Resumed;

/* Not collective. Moves the runs out of `old` into `resumed->runs`, which the caller has zeroed. Leaves a reason in
   `why` if the report belongs to another study, or has a run that this one lacks. */
PetscErrorCode ResumeMatch(const Study *study, const Request *request, Report *old, Resumed *resumed, Text *why);

#endif
