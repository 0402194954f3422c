#include "app/journal.h"

#include <string.h>
#include <unistd.h>

#include "app/orders.h"
#include "app/tabulate.h"
#include "io/atomic_file.h"
#include "io/encoding.h"

enum { SMALL_REPORT_BYTES = 1 << 18, WORK_PER_SAVE = 10, MAX_REPORT_MIB = 1024 };

void JournalCreate(const Study *study, const Request *request, Journal *journal)
{
  *journal = (Journal){.study = study, .request = request};
  StudyRecordedOptions(study, &journal->report.options);
}

static void DescribeValue(Text *why, const char *name, const char *value)
{
  TextPrint(why, value ? "-%s%s" : "no -%s%s", name, value && *value ? " " : "");
  if (value) TextAppendExcerpt(why, value);
}

/* Compares the options that `names` has. */
static bool CheckSameOptions(const OptionList *names, const OptionList *old, const OptionList *current, Text *why)
{
  for (size_t i = 0; i < names->count; i++) {
    const char *name = names->items[i].name, *was = OptionListGet(old, name), *is = OptionListGet(current, name);

    if (was && is && strcmp(was, is) == 0) continue;
    TextAppend(why, "it was made with other options: it has ");
    DescribeValue(why, name, was);
    TextAppend(why, ", and now there is ");
    DescribeValue(why, name, is);
    return false;
  }
  return true;
}

static bool CheckSameRuns(const Journal *journal, const Report *old, Text *why)
{
  const Study *study = journal->study;

  if (old->run_count > study->run_count) {
    return Fail(why, "it has %zu runs, and this study only %zu", old->run_count, study->run_count);
  }
  for (size_t i = 0; i < old->run_count; i++) {
    const RunRecord *run     = &old->runs[i];
    const Setting   *setting = StudySetting(study, i);

    if (run->point_count != RequestPointCount(journal->request, study)) {
      return Fail(why, "it is damaged: run %zu has other points than -eval", i + 1);
    }
    if (setting && strcmp(run->setting_options ? run->setting_options : "", setting->text) != 0) {
      return FailQuoting(why, "it was made with other options in the setting \"", setting->label, "\"");
    }
  }
  return true;
}

bool JournalResume(Journal *journal, Text *why)
{
  const char       *path    = journal->request->report_path;
  const OptionList *current = &journal->report.options;
  Report            old     = {0};
  Text              text    = {0};

  if (access(path, F_OK) != 0) return true;
  const bool ok = ReadTextFile(path, MAX_REPORT_MIB, &text, why) &&
                  ReportParse(&old, journal->request->report_format, TextString(&text), why) &&
                  CheckSameOptions(current, &old.options, current, why) &&
                  CheckSameOptions(&old.options, &old.options, current, why) && CheckSameRuns(journal, &old, why);
  TextDestroy(&text);
  ReportDestroy(ok ? &journal->report : &old);
  if (!ok) return false;
  journal->report   = old;
  journal->finished = journal->saved = old.run_count;
  return true;
}

void JournalFinishRun(Journal *journal)
{
  const size_t run  = journal->finished++;
  RunRecord   *runs = journal->report.runs;

  if (StudyPosition(journal->study, run, AXIS_N) > 0) {
    RunSetOrders(&runs[run], &runs[run - StudyStride(journal->study, AXIS_N)]);
  }
}

bool JournalSave(Journal *journal, bool now, Text *why)
{
  const Request *request = journal->request;

  if (!request->report_path || journal->saved == journal->finished) return true;
  const double started = MPI_Wtime();
  if (!now && started < journal->next_save) return true;

  Report   finished  = journal->report;
  Document document  = {0};
  Text     text      = {0};
  finished.run_count = journal->finished;
  if (request->report_format >= REPORT_MARKDOWN) Tabulate(journal->study, &finished, &document);
  ReportPrint(&finished, &document, request->report_format, &text);

  const bool ok = AtomicFileWrite(request->report_path, &text, why);
  if (ok) journal->saved = journal->finished;
  if (text.length > SMALL_REPORT_BYTES) journal->next_save = MPI_Wtime() + WORK_PER_SAVE * (MPI_Wtime() - started);
  DocumentDestroy(&document);
  TextDestroy(&text);
  return ok;
}

void JournalDestroy(Journal *journal) { ReportDestroy(&journal->report); }
