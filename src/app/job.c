#include "app/job.h"

#include <errno.h>
#include <string.h>

#include "app/tabulate.h"
#include "app/unused.h"
#include "io/atomic_file.h"

/* A run's overhead, in the time of so many nodes. */
enum { RUN_OVERHEAD = 200000 };

static Status Agree(Job *job, PetscErrorCode error)
{
  OptionList in_force = {0};

  if (error) {
    OptionListMerge(&in_force, &job->given);
    OptionListMerge(&in_force, &job->database.loaded);
  }
  const Status status = FailureAgree(&job->failure, error, &in_force);
  OptionListDestroy(&in_force);
  return status;
}

Status JobAgree(Job *job, PetscErrorCode error)
{
  const Status status = Agree(job, error);

  if (status) ConsoleSay(&job->console, "error", "%s", TextString(&job->failure.message));
  return status;
}

static Text *EmptyScratch(Job *job)
{
  TextTruncate(&job->scratch, 0);
  return &job->scratch;
}

static PetscErrorCode ReadStudy(Job *job)
{
  Study *study = &job->study;

  PetscFunctionBegin;
  PetscCall(CheckSpelling(job->comm, &job->given, &job->parameters));
  PetscCall(DatabaseNoteUsed(&job->database, &job->given));
  PetscCall(RequestSetFromOptions(job->comm, &job->request));
  PetscCall(StudyCreate(job->comm, &job->given, &job->parameters, study));
  for (size_t i = 0; i < study->settings.count; i++) {
    PetscCall(CheckSpelling(job->comm, &study->settings.items[i].options, &job->parameters));
  }
  job->console.style = job->request.progress;
  JournalCreate(study, &job->request, &job->journal);

  PetscCall(PetscCalloc1(study->run_count, &job->tasks));
  PetscCall(PetscCalloc1(study->run_count, &job->finest_sizes));
  for (size_t run = 0; run < study->run_count; run++) PetscCall(RunCheck(job, run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckOutput(Job *job)
{
  const size_t run_count = job->study.run_count;
  double       bytes     = 0;
  Text         path      = {0};

  PetscFunctionBegin;
  for (size_t run = 0; run < run_count; run++) {
    if (job->tasks[run] <= TASK_WRITE) bytes += SolutionFileBytes(&job->request.output, job->finest_sizes[run] + 1);
  }
  RequestOutputPath(&job->request, run_count - 1, run_count, &path);
  const bool ok = AtomicFileCheck(TextString(&path), bytes, EmptyScratch(job));
  TextDestroy(&path);
  PetscCheck(ok, PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "-output %s: %s%s", job->request.output_path,
             TextString(&job->scratch), strstr(TextString(&job->scratch), "GB") ? "; thin it with -output_points" : "");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static size_t CountTasks(const Job *job, Task task)
{
  size_t count = 0;

  for (size_t run = 0; run < job->study.run_count; run++) count += job->tasks[run] == task;
  return count;
}

static void SayWhatIsLeft(Job *job)
{
  const size_t run_count = job->study.run_count, outdated = job->journal.resumed.outdated;
  const size_t unwritten = CountTasks(job, TASK_WRITE);

  ConsoleSay(&job->console, "note", "%s holds %zu of %zu runs", job->request.report_path,
             run_count - CountTasks(job, TASK_SOLVE), run_count);
  if (outdated) {
    ConsoleSay(&job->console, "note",
               "%zu more had another start, or lack what the study now shows, and are solved again", outdated);
  }
  if (unwritten) ConsoleSay(&job->console, "note", "%zu must be solved again to write their solutions", unwritten);
}

static PetscErrorCode CheckOutputAvoidsReport(Job *job)
{
  const Request *request = &job->request;

  PetscFunctionBegin;
  for (size_t run = 0; run < job->study.run_count; run++) {
    RequestOutputPath(request, run, job->study.run_count, EmptyScratch(job));
    TGCheckInput(!IsSamePlace(TextString(&job->scratch), request->report_path), PETSC_COMM_SELF,
                 "-output %s would write run %zu over the report, %s; give one of them another name",
                 request->output_path, run + 1, request->report_path);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void RemoveStaleFiles(Job *job)
{
  const size_t removed = JournalRemoveStaleFiles(&job->journal, job->tasks);

  if (removed) ConsoleSay(&job->console, "note", "old solution files removed, to be written anew: %zu", removed);
}

/* Rank 0 only. */
static PetscErrorCode OpenFiles(Job *job)
{
  const Request *request = &job->request;

  PetscFunctionBegin;
  if (request->report_path && request->output_path) PetscCall(CheckOutputAvoidsReport(job));
  if (request->report_path) {
    PetscCheck(JournalOpen(&job->journal, EmptyScratch(job)), PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "-report %s: %s",
               request->report_path, TextString(&job->scratch));
  }
  if (request->resume) PetscCall(JournalResume(&job->journal, job->tasks));
  if (request->output_path) PetscCall(CheckOutput(job));
  if (request->resume) SayWhatIsLeft(job);
  if (request->resume && request->output_path) RemoveStaleFiles(job);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SaveReport(Job *job, bool now)
{
  PetscFunctionBegin;
  PetscCheck(JournalSave(&job->journal, now, EmptyScratch(job)), PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE,
             "-report %s: %s", job->request.report_path, TextString(&job->scratch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void SayOutcome(Job *job, size_t run)
{
  const RunRecord *record = &job->journal.report.runs[run];

  StudyDescribeRun(&job->study, run, EmptyScratch(job));
  for (size_t i = 0; i < record->warning_count; i++) {
    ConsoleSay(&job->console, "warning", "%s%s", TextString(&job->scratch), record->warnings[i]);
  }
  if (!record->converged) ConsoleSay(&job->console, "error", "%s%s", TextString(&job->scratch), record->message);
}

/* The solution is written before the report, so that a run that -resume skips has its file. */
static PetscErrorCode FinishRun(Job *job, size_t run, const char *failure)
{
  PetscFunctionBegin;
  if (job->rank == 0) PetscCall(RunRecordResult(job, run, failure));
  if (!failure) PetscCall(RunWriteSolution(job, run));
  PetscCall(RunEnd(job, run));
  if (job->rank != 0) PetscFunctionReturn(PETSC_SUCCESS);
  JournalFinishRun(&job->journal);
  SayOutcome(job, run);
  PetscCall(SaveReport(job, false));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double WorkOf(const Job *job, size_t run) { return RUN_OVERHEAD + (double)job->finest_sizes[run]; }

/* Whether a run that ended in an error is marked as failed, so that the job goes on. */
static bool IsOnlyMarked(const Job *job, Status status)
{
  if (job->study.settings.count || status == STATUS_NOT_CONVERGED) return true;
  return status == STATUS_NO_ROOM && job->study.run_count > 1;
}

static Status SolveRun(Job *job, size_t run)
{
  ConsoleStartRun(&job->console, run, WorkOf(job, run));

  const Status status  = Agree(job, RunSolve(job, run));
  const char  *failure = status ? TextString(&job->failure.message) : NULL;
  job->has_solved      = job->has_solved || !status;
  if (!status || IsOnlyMarked(job, status)) return JobAgree(job, FinishRun(job, run, failure));
  ConsoleSay(&job->console, "error", "%s", failure);
  return status;
}

static PetscErrorCode WriteMissingSolution(Job *job, size_t run)
{
  const TGSummary *summary;

  PetscFunctionBegin;
  ConsoleStartRun(&job->console, run, WorkOf(job, run));
  PetscCall(RunSolve(job, run));
  PetscCall(TGSolutionGetSummary(job->solution, &summary));
  PetscCheck(summary->node_count, job->comm, PETSC_ERR_NOT_CONVERGED,
             "run %zu, solved again to write its solution, now fails: %s", run + 1, summary->message);
  PetscCall(RunWriteSolution(job, run));
  job->journal.is_unsaved = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* For a run that the old report has. */
static Status KeepRun(Job *job, size_t run)
{
  Status status = STATUS_OK;

  if (job->rank == 0) JournalKeepRun(&job->journal);
  if (job->tasks[run] == TASK_WRITE) status = JobAgree(job, WriteMissingSolution(job, run));
  /* What failed before fails again, and is passed over as it was then. */
  if (job->tasks[run] == TASK_RETRACE) Agree(job, RunRetrace(job, run));
  return status ? status : JobAgree(job, RunEnd(job, run));
}

static Status SolveRuns(Job *job)
{
  const size_t run_count = job->study.run_count;
  double       work      = 0;
  Status       status    = STATUS_OK;

  for (size_t run = 0; run < run_count; run++) work += job->tasks[run] <= TASK_WRITE ? WorkOf(job, run) : 0;
  ConsoleStartJob(&job->console, run_count, work);
  for (size_t run = 0; !status && run < run_count; run++) {
    status = job->tasks[run] == TASK_SOLVE ? SolveRun(job, run) : KeepRun(job, run);
  }
  ConsoleEndJob(&job->console);
  return status;
}

static void PrintTables(const Job *job)
{
  Document document = {0};
  Text     text     = {0};

  if (job->journal.report.run_count) Tabulate(&job->study, &job->journal.report, &document);
  DocumentPrintPlain(&document, &text);
  fputs(TextString(&text), stdout);
  DocumentDestroy(&document);
  TextDestroy(&text);
}

/* Rank 0 only. What was finished is saved and shown even if the job stopped early. */
static PetscErrorCode Conclude(Job *job, bool stopped_early)
{
  PetscFunctionBegin;
  const PetscErrorCode error = SaveReport(job, true);
  PrintTables(job);
  if (stopped_early) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(error);
  PetscCheck(fflush(stdout) == 0 && !ferror(stdout), PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE,
             "cannot write to standard output: %s", strerror(errno));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void WarnOfUnusedOptions(Job *job)
{
  WarnOfUnusedParameters(&job->study, &job->console);
  for (size_t i = 0; i < job->given.count; i++) {
    const char *name = job->given.items[i].name;

    if (!OptionListGet(&job->database.used, name)) ConsoleSay(&job->console, "warning", "-%s was not used", name);
  }
}

static Status RunStudy(Job *job)
{
  Status status = JobAgree(job, ReadStudy(job));

  if (!status) status = JobAgree(job, job->rank == 0 ? OpenFiles(job) : PETSC_SUCCESS);
  if (status) return status;

  int failed = 0;
  MPI_Bcast(job->tasks, (int)(job->study.run_count * sizeof *job->tasks), MPI_BYTE, 0, job->comm);
  const Status solving    = SolveRuns(job);
  const Status concluding = JobAgree(job, job->rank == 0 ? Conclude(job, solving != STATUS_OK) : PETSC_SUCCESS);
  if (solving || concluding) return solving ? solving : concluding;

  if (job->has_solved) WarnOfUnusedOptions(job);
  for (size_t run = 0; run < job->journal.finished; run++) {
    if (job->journal.report.runs[run].converged) continue;
    if (job->tasks[run] != TASK_SOLVE) SayOutcome(job, run);
    failed = 1;
  }
  MPI_Bcast(&failed, 1, MPI_INT, 0, job->comm);
  return failed ? STATUS_NOT_CONVERGED : STATUS_OK;
}

static PetscErrorCode JobDestroyParts(Job *job)
{
  PetscFunctionBegin;
  PetscCall(TGSolverDestroy(&job->solver));
  PetscCall(TGSolutionDestroy(&job->solution));
  PetscCall(TGSolutionDestroy(&job->start));
  PetscCall(PetscFree(job->tasks));
  PetscCall(JournalDestroy(&job->journal));
  PetscCall(PetscFree(job->finest_sizes));
  RunDestroy(&job->answer);
  PetscCall(StudyDestroy(&job->study));
  PetscCall(RequestDestroy(&job->request));
  DatabaseDestroy(&job->database);
  TextDestroy(&job->scratch);
  PetscFunctionReturn(PETSC_SUCCESS);
}

Status JobRun(Job *job)
{
  const Status status  = RunStudy(job);
  const Status cleanup = JobAgree(job, JobDestroyParts(job));

  return status ? status : cleanup;
}
