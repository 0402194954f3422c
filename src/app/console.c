#include "app/console.h"

#include <math.h>
#include <stdarg.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

enum { BAR_CELLS = 16, USUAL_WIDTH = 80 };

static const double quiet_seconds = 2, tick_seconds = 0.2, stale_seconds = 1, longest_silence = 600;

/* By the clock that a timed wait uses. */
static double Now(void)
{
  struct timespec time;

  clock_gettime(CLOCK_REALTIME, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void ClearBar(Console *console)
{
  if (console->bar_width) fprintf(stderr, "\r%*s\r", console->bar_width, "");
  console->bar_width = 0;
}

void ConsoleSay(Console *console, const char *kind, const char *format, ...)
{
  const bool shared = console->ticking;
  va_list    arguments;

  if (!console->speaks) return;
  if (shared) pthread_mutex_lock(&console->lock);
  ClearBar(console);
  fprintf(stderr, "tg: %s: ", kind);
  va_start(arguments, format);
  vfprintf(stderr, format, arguments);
  va_end(arguments);
  fputc('\n', stderr);
  if (shared) pthread_mutex_unlock(&console->lock);
}

static void AppendDuration(Text *text, double seconds)
{
  if (seconds < 100) TextPrint(text, "%.0f s", ceil(seconds));
  else if (seconds < 6000) TextPrint(text, "%.0f min", seconds / 60);
  else TextPrint(text, "%.1f h", seconds / 3600);
}

/* What is left of the run comes from the pace of its stage, or else from that of the runs before, until it has
   outlasted them. The job's pace gives the runs to come. NaN if unknown. */
static double SecondsLeft(const Console *console, double now)
{
  const double done = console->stage_done, elapsed = now - console->started;
  const double begun = console->work_done + console->work_in_hand, to_come = console->work_in_all - begun;
  double       in_run;

  const bool is_fresh = now - console->stage_heard < stale_seconds;
  if (is_fresh && done > 0 && done < 1) in_run = (now - console->stage_started) * (1 - done) / done;
  else if (console->work_done > 0) {
    const double pace = (console->run_started - console->started) / console->work_done;

    in_run = fmax(0, pace * console->work_in_hand - (now - console->run_started));
  } else return NAN;

  const double left = in_run + (elapsed + in_run) * to_come / begun;
  return left > 0 ? left : NAN;
}

static void Describe(const Console *console, double elapsed, double left, Text *line)
{
  if (console->run_count > 1) TextPrint(line, "run %zu of %zu, ", console->run + 1, console->run_count);
  if (console->stage == STAGE_WRITING) TextAppend(line, "writing, ");
  else if (console->stage) TextPrint(line, "n = %lld, ", (long long)console->stage);
  if (isfinite(left)) TextPrint(line, "%.0f%%, about ", floor(100 * elapsed / (elapsed + left)));
  AppendDuration(line, isfinite(left) ? left : elapsed);
  TextAppend(line, isfinite(left) ? " left" : " so far");
}

static void DrawBar(Console *console, double fraction, const char *description)
{
  struct winsize window;
  const int      width  = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col ? window.ws_col : USUAL_WIDTH;
  const int      filled = isfinite(fraction) ? (int)(fraction * BAR_CELLS) : 0;
  Text           bar    = {0};

  TextAppendChar(&bar, '[');
  for (int i = 0; i < BAR_CELLS; i++) TextAppendChar(&bar, i < filled ? '#' : '.');
  TextPrint(&bar, "] %s", description);
  /* A line that wrapped could not be drawn over. */
  TextTruncate(&bar, (size_t)width - 1);
  fprintf(stderr, "\r%-*s", console->bar_width, TextString(&bar));
  console->bar_width = (int)bar.length;
  TextDestroy(&bar);
}

static void ShowProgress(Console *console, double now)
{
  const double elapsed = now - console->started, left = SecondsLeft(console, now);
  Text         line = {0};

  Describe(console, elapsed, left, &line);
  if (console->style == PROGRESS_BAR) DrawBar(console, elapsed / (elapsed + left), TextString(&line));
  else fprintf(stderr, "tg: %s\n", TextString(&line));
  /* Lines come ever more seldom, so that the log of a long job stays short. */
  console->next_due = now + (console->style == PROGRESS_BAR ? tick_seconds : fmin(elapsed, longest_silence));
  TextDestroy(&line);
}

static void *Tick(void *context)
{
  Console *console = context;

  pthread_mutex_lock(&console->lock);
  while (console->ticking) {
    const double          seconds = floor(console->next_due);
    const struct timespec due     = {(time_t)seconds, (long)(1e9 * (console->next_due - seconds))};

    if (pthread_cond_timedwait(&console->stopped, &console->lock, &due) != 0) ShowProgress(console, Now());
  }
  pthread_mutex_unlock(&console->lock);
  return NULL;
}

void ConsoleStartJob(Console *console, size_t run_count, double work)
{
  if (!console->speaks || console->style == PROGRESS_NONE) return;
  console->started     = Now();
  console->next_due    = console->started + quiet_seconds;
  console->run_count   = run_count;
  console->work_in_all = work;
  console->ticking     = true;
  pthread_mutex_init(&console->lock, NULL);
  pthread_cond_init(&console->stopped, NULL);
  if (pthread_create(&console->thread, NULL, Tick, console) != 0) console->ticking = false;
}

void ConsoleEndJob(Console *console)
{
  if (!console->ticking) return;
  pthread_mutex_lock(&console->lock);
  console->ticking = false;
  pthread_cond_signal(&console->stopped);
  pthread_mutex_unlock(&console->lock);
  pthread_join(console->thread, NULL);
  pthread_cond_destroy(&console->stopped);
  pthread_mutex_destroy(&console->lock);
  ClearBar(console);
}

void ConsoleStartRun(Console *console, size_t run, double work)
{
  if (!console->ticking) return;
  pthread_mutex_lock(&console->lock);
  console->run = run;
  console->work_done += console->work_in_hand;
  console->work_in_hand = work;
  console->run_started  = Now();
  console->stage        = 0;
  console->stage_done   = -1;
  pthread_mutex_unlock(&console->lock);
}

void ConsoleSetProgress(Console *console, TGIndex stage, double done)
{
  if (!console->ticking) return;
  pthread_mutex_lock(&console->lock);
  console->stage_heard = Now();
  if (stage != console->stage || done < console->stage_done) console->stage_started = console->stage_heard;
  console->stage      = stage;
  console->stage_done = done;
  pthread_mutex_unlock(&console->lock);
}
