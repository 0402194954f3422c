#include "app/journal.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "app/answer.h"
#include "app/orders.h"
#include "app/tabulate.h"
#include "io/atomic_file.h"
#include "io/encoding.h"
#include "io/solution_data.h"

enum { SMALL_REPORT_BYTES = 1 << 18, WORK_PER_SAVE = 10, MAX_REPORT_MIB = 1024 };

void JournalCreate(const Study *study, const Request *request, Journal *journal)
{
  *journal = (Journal){.study = study, .request = request};
  StudyRecordedOptions(study, &journal->report.options);
}

bool JournalOpen(Journal *journal, Text *why)
{
  const char *path = journal->request->report_path;

  return AtomicFileCheck(path, 0, why) && ClaimTake(&journal->claim, path, why);
}

static bool HasErrors(const SolutionData *data)
{
  const char *columns = OptionListGet(&data->attributes, "columns");

  return columns ? strstr(columns, "=error(") != NULL : SolutionDataFind(data, "error") != NULL;
}

/* Names say little: another study may have written the file, or this one while its runs had other numbers. */
static bool WasWrittenWith(const char *path, const char *options, bool needs_errors)
{
  SolutionData data = {0};
  Text         why  = {0};

  const char *found =
      SolutionDataRead(&data, path, NULL, NULL, &why) ? OptionListGet(&data.attributes, "options") : NULL;
  const bool same = found && strcmp(found, options) == 0 && (!needs_errors || HasErrors(&data));
  SolutionDataDestroy(&data);
  TextDestroy(&why);
  return same;
}

static bool HoldsSolution(const Journal *journal, size_t run, const char *path)
{
  OptionList options = {0};
  Text       wanted  = {0};

  StudyRunOptions(journal->study, run, &options);
  OptionListPrint(&options, &wanted);

  const bool holds = WasWrittenWith(path, TextString(&wanted), journal->request->output.with_error);
  OptionListDestroy(&options);
  TextDestroy(&wanted);
  return holds;
}

/* Gives an old run's file the run's new number. False if the run has no file. */
static bool AdoptSolution(Journal *journal, size_t run)
{
  RunRecord *record = &journal->resumed.runs[run];
  Text       was = {0}, is = {0};

  RequestOutputPath(journal->request, (size_t)record->number - 1, journal->resumed.old_run_count, &was);
  RequestOutputPath(journal->request, run, journal->study->run_count, &is);

  const bool found =
      HoldsSolution(journal, run, is.data) || (HoldsSolution(journal, run, was.data) && rename(was.data, is.data) == 0);
  if (found && (!record->output || strcmp(record->output, is.data) != 0)) {
    ReplaceString(&record->output, is.data);
    journal->resumed.has_changed = true;
  }
  TextDestroy(&was);
  TextDestroy(&is);
  return found;
}

/* A run that merely missed its tolerance has a solution too. */
static bool HasSolution(const RunRecord *run)
{
  return run->converged || run->output || (HasTolerance(run) && isfinite(run->error_estimate));
}

/* From the last run back, since a file moves to a higher number as lists grow. */
static void SetTasks(Journal *journal, Task tasks[])
{
  const Study *study = journal->study;

  for (size_t run = study->run_count; run--;) {
    RunRecord *record = &journal->resumed.runs[run];
    const bool leads  = StudyPosition(study, run + 1, AXIS_PARAM) > 0 && tasks[run + 1] != TASK_NONE;

    if (!record->number) continue;
    if (journal->request->output_path && HasSolution(record) && !AdoptSolution(journal, run)) tasks[run] = TASK_WRITE;
    else tasks[run] = leads ? TASK_RETRACE : TASK_NONE;
  }
}

/* What a run owes to its place in the study. */
static PetscErrorCode Renumber(const Study *study, size_t run, RunRecord *record)
{
  PetscFunctionBegin;
  record->number = (TGIndex)run + 1;
  for (size_t i = 0; i < record->level_count; i++) record->levels[i].order = record->levels[i].order_log = NAN;
  if (!ShowsOverview(study, HasTolerance(record))) {
    for (Set set = SET_LEFT; set < SET_COUNT; set++) NamedValuesDestroy(&record->sets[set]);
  }
  if (study->settings.count) {
    record->setting_count = (double)study->settings.count;
    ReplaceString(&record->setting, StudySetting(study, run)->label);
    ReplaceString(&record->setting_options, StudySetting(study, run)->text);
  }
  if (study->branch && !record->param) {
    ReplaceString(&record->param, study->branch);
    PetscCall(TGParseReal(PETSC_COMM_SELF, "-param", StudyValue(study, run, AXIS_PARAM), &record->param_value));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadOldRuns(Journal *journal)
{
  const Request *request = journal->request;
  Report         old     = {0};
  Text           text = {0}, why = {0};
  PetscErrorCode error = PETSC_SUCCESS;
  char           reason[512];

  PetscFunctionBegin;
  if (ReadTextFile(request->report_path, MAX_REPORT_MIB, &text, &why) &&
      ReportParse(&old, request->report_format, TextString(&text), &why)) {
    error = ResumeMatch(journal->study, request, &old, &journal->resumed, &why);
  }
  snprintf(reason, sizeof reason, "%s", TextString(&why));
  ReportDestroy(&old);
  TextDestroy(&text);
  TextDestroy(&why);
  PetscCall(error);
  TGCheckInput(!*reason, PETSC_COMM_SELF, "cannot -resume from %s: %s", request->report_path, reason);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JournalResume(Journal *journal, Task tasks[])
{
  const Study *study = journal->study;

  PetscFunctionBegin;
  if (access(journal->request->report_path, F_OK) != 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscCalloc1(study->run_count, &journal->resumed.runs));
  PetscCall(ReadOldRuns(journal));
  SetTasks(journal, tasks);
  for (size_t run = 0; run < study->run_count; run++) {
    if (tasks[run] != TASK_SOLVE) PetscCall(Renumber(study, run, &journal->resumed.runs[run]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

size_t JournalRemoveStaleFiles(const Journal *journal, const Task tasks[])
{
  const Resumed *resumed = &journal->resumed;
  size_t         removed = 0;
  Text           was = {0}, is = {0};

  for (size_t run = 0; resumed->file_options && run < resumed->old_run_count; run++) {
    if (!resumed->file_options[run]) continue;
    TextTruncate(&was, 0);
    TextTruncate(&is, 0);
    RequestOutputPath(journal->request, run, resumed->old_run_count, &was);
    RequestOutputPath(journal->request, run, journal->study->run_count, &is);

    const bool is_kept = run < journal->study->run_count && tasks[run] != TASK_SOLVE && resumed->runs[run].output;
    if (is_kept && strcmp(was.data, is.data) == 0) continue;
    removed += WasWrittenWith(was.data, resumed->file_options[run], false) && unlink(was.data) == 0;
  }
  TextDestroy(&was);
  TextDestroy(&is);
  return removed;
}

static void CountRun(Journal *journal)
{
  const size_t run  = journal->finished++;
  RunRecord   *runs = journal->report.runs;

  if (StudyPosition(journal->study, run, AXIS_N) > 0) {
    RunSetOrders(&runs[run], &runs[run - StudyStride(journal->study, AXIS_N)]);
  }
}

void JournalKeepRun(Journal *journal)
{
  RunRecord *old = &journal->resumed.runs[journal->finished];

  *ReportAddRun(&journal->report) = *old;
  *old                            = (RunRecord){0};
  CountRun(journal);
  journal->is_unsaved = journal->is_unsaved || journal->resumed.has_changed;
}

void JournalFinishRun(Journal *journal)
{
  const size_t settings = journal->study->settings.count;
  RunRecord   *record   = &journal->report.runs[journal->finished];

  if (settings) record->setting_count = (double)settings;
  if (journal->request->guess.count) ReplaceString(&record->guess_digest, journal->request->guess.digest);
  CountRun(journal);
  journal->is_unsaved = true;
}

/* The finished runs, and the old ones beyond them. Only the array is the caller's. */
static Report GatherRuns(const Journal *journal)
{
  Report all = {.options = journal->report.options};

  for (size_t run = 0; run < journal->finished; run++) *ReportAddRun(&all) = journal->report.runs[run];
  for (size_t run = journal->finished; journal->resumed.runs && run < journal->study->run_count; run++) {
    if (journal->resumed.runs[run].number) *ReportAddRun(&all) = journal->resumed.runs[run];
  }
  return all;
}

bool JournalSave(Journal *journal, bool now, Text *why)
{
  const Request *request = journal->request;

  if (!request->report_path || !journal->is_unsaved) return true;
  const double started = MPI_Wtime();
  if (!now && started < journal->next_save) return true;

  Report   all = GatherRuns(journal), finished = journal->report;
  Document document  = {0};
  Text     text      = {0};
  finished.run_count = journal->finished;
  if (request->report_format >= REPORT_MARKDOWN) Tabulate(journal->study, &finished, &document);
  ReportPrint(&all, &document, request->report_format, &text);

  const bool ok = ClaimWrite(&journal->claim, &text, why);
  if (ok) journal->is_unsaved = false;
  if (text.length > SMALL_REPORT_BYTES) journal->next_save = MPI_Wtime() + WORK_PER_SAVE * (MPI_Wtime() - started);
  free(all.runs);
  DocumentDestroy(&document);
  TextDestroy(&text);
  return ok;
}

PetscErrorCode JournalDestroy(Journal *journal)
{
  PetscFunctionBegin;
  ClaimRelease(&journal->claim);
  for (size_t run = 0; journal->resumed.runs && run < journal->study->run_count; run++) {
    RunDestroy(&journal->resumed.runs[run]);
  }
  for (size_t run = 0; journal->resumed.file_options && run < journal->resumed.old_run_count; run++) {
    free(journal->resumed.file_options[run]);
  }
  PetscCall(PetscFree(journal->resumed.file_options));
  PetscCall(PetscFree(journal->resumed.runs));
  ReportDestroy(&journal->report);
  PetscFunctionReturn(PETSC_SUCCESS);
}
