#include "app/console.h"

#include <math.h>
#include <stdarg.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { BAR_CELLS = 16, USUAL_WIDTH = 80 };

static const double quiet_seconds = 2, bar_seconds = 0.2, longest_silence = 600;

void ConsoleClearBar(Console *console)
{
  if (console->bar_width) fprintf(stderr, "\r%*s\r", console->bar_width, "");
  console->bar_width = 0;
}

void ConsoleSay(Console *console, const char *kind, const char *format, ...)
{
  va_list arguments;

  if (!console->speaks) return;
  ConsoleClearBar(console);
  fprintf(stderr, "tg: %s: ", kind);
  va_start(arguments, format);
  vfprintf(stderr, format, arguments);
  va_end(arguments);
  fputc('\n', stderr);
}

void ConsoleStartJob(Console *console, size_t run_count, double work)
{
  console->started     = MPI_Wtime();
  console->next_due    = console->started + quiet_seconds;
  console->run_count   = run_count;
  console->work_in_all = work;
}

void ConsoleStartRun(Console *console, size_t run, double work)
{
  console->run = run;
  console->work_done += console->work_in_hand;
  console->work_in_hand = work;
  ConsoleShowProgress(console, 0, -1);
}

static void AppendDuration(Text *text, double seconds)
{
  if (seconds < 100) TextPrint(text, "%.0f s", ceil(seconds));
  else if (seconds < 6000) TextPrint(text, "%.0f min", seconds / 60);
  else TextPrint(text, "%.1f h", seconds / 3600);
}

/* The stage's own pace gives what is left of it, and the job's pace so far gives the runs to come. NaN if unknown. */
static double SecondsLeft(const Console *console, double now)
{
  const double done     = console->stage_done;
  const double in_stage = done > 0 ? (now - console->stage_started) * (1 - done) / done : NAN;
  const double to_come  = console->work_in_all - console->work_done - console->work_in_hand;
  const double elapsed  = now - console->started;

  if (done > 0) return in_stage + (elapsed + in_stage) * to_come / (console->work_done + console->work_in_hand);
  return console->work_done > 0 ? elapsed * (console->work_in_all / console->work_done - 1) : NAN;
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

void ConsoleShowProgress(Console *console, TGIndex stage, double done)
{
  if (!console->speaks || console->style == PROGRESS_NONE) return;

  const double now = MPI_Wtime();
  if (stage != console->stage || done < console->stage_done) console->stage_started = now;
  console->stage      = stage;
  console->stage_done = done;
  if (now < console->next_due) return;

  const double elapsed = now - console->started, left = SecondsLeft(console, now);
  Text         line = {0};
  Describe(console, elapsed, left, &line);
  if (console->style == PROGRESS_BAR) DrawBar(console, elapsed / (elapsed + left), TextString(&line));
  else fprintf(stderr, "tg: %s\n", TextString(&line));
  /* Lines come ever more seldom, so that the log of a long job stays short. */
  console->next_due = now + (console->style == PROGRESS_BAR ? bar_seconds : fmin(elapsed, longest_silence));
  TextDestroy(&line);
}
