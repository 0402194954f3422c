/* What is wanted of each run: the program's own options. */
#ifndef TG_APP_REQUEST_H
#define TG_APP_REQUEST_H

#include "app/console.h"
#include "app/guess_file.h"
#include "app/study.h"
#include "io/report.h"
#include "io/solution_file.h"

typedef struct {
  char         *points;                    /* the text of -eval, or NULL; the values may differ from run to run */
  size_t        point_count;               /* of -eval, once the first run is checked */
  char         *report_path, *output_path; /* NULL if not asked for */
  GuessFile     guess;
  ReportFormat  report_format;
  SolutionFile  output; /* all but what depends on the run */
  PetscBool     resume, view;
  ProgressStyle progress;
} Request;

/* Collective. Prints the options' lines of -help. The caller destroys the request even after an error. */
PetscErrorCode RequestSetFromOptions(MPI_Comm comm, Request *request);
PetscErrorCode RequestDestroy(Request *request);

/* The points of -eval. Without any, a branch is shown by the middle of the interval. */
size_t RequestPointCount(const Request *request, const Study *study);
/* Appends the path of a run's solution: -output itself, with the run's number in it if there are several. */
void RequestOutputPath(const Request *request, size_t run, size_t run_count, Text *path);

#endif
