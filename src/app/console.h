/* Standard error: messages, and the progress of a job. Only rank 0 speaks.
   A thread of its own shows the progress, since one call into PETSc may last for minutes. */
#ifndef TG_APP_CONSOLE_H
#define TG_APP_CONSOLE_H

#include <pthread.h>
#include <tg/types.h>

#include "io/text.h"

typedef enum { PROGRESS_BAR, PROGRESS_LINES, PROGRESS_NONE } ProgressStyle;

/* Times are in seconds. Work is in any unit that is about proportional to time. */
typedef struct {
  bool          speaks;
  ProgressStyle style;
  double        started, run_started, next_due;
  int           bar_width; /* of the bar on the screen, if any */

  size_t run, run_count;
  double work_done, work_in_hand, work_in_all;

  /* A stage is a level, or the writing of a file. */
  TGIndex stage;
  double  stage_started, stage_heard, stage_done;

  bool            ticking; /* the thread runs, and `lock` guards all of the above */
  pthread_t       thread;
  pthread_mutex_t lock;
  pthread_cond_t  stopped;
} Console;

/* The stage of writing the solution. Any other is known by its number of intervals. */
enum { STAGE_WRITING = -1 };

/* `kind` is "error", "warning" or "note". */
void ConsoleSay(Console *console, const char *kind, const char *format, ...) __attribute__((format(printf, 3, 4)));

/* Progress is shown between these two. */
void ConsoleStartJob(Console *console, size_t run_count, double work);
void ConsoleEndJob(Console *console);

void ConsoleStartRun(Console *console, size_t run, double work);
/* `done` is the finished fraction of the stage, or negative if that is unknown. */
void ConsoleSetProgress(Console *console, TGIndex stage, double done);

#endif
