/* One run of a job, from its options to its record. */
#include <string.h>

#include "app/answer.h"
#include "app/job.h"
#include "app/option_names.h"
#include "app/stretch.h"

static PetscErrorCode OnSolveProgress(TGIndex n, PetscReal done, void *context)
{
  Job *job = context;

  PetscFunctionBegin;
  if (job->rank != 0) PetscFunctionReturn(PETSC_SUCCESS);
  ConsoleSetProgress(&job->console, n, done);
  /* Runs whose saving was put off must not wait for a long one. A failure shows again at the next save. */
  Text why = {0};
  if (job->journal.next_save > 0) JournalSave(&job->journal, false, &why);
  TextDestroy(&why);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void OnWriteProgress(double done, void *console) { ConsoleSetProgress(console, STAGE_WRITING, done); }

typedef enum { TO_CHECK, TO_SOLVE, TO_RETRACE } Purpose;

static void AdaptOptions(const Job *job, size_t run, Purpose purpose, OptionList *options)
{
  static const char *const of_fine_levels[] = {"r", "fine_n", "levels", "storage", "double_mesh"};
  const Setting           *setting          = StudySetting(&job->study, run);

  /* A setting that this PETSc lacks is no reason to refuse the whole comparison, so it is met when its turn comes. */
  for (size_t i = 0; purpose == TO_CHECK && setting && i < setting->options.count; i++) {
    if (!FindKnownOption(setting->options.items[i].name)) OptionListRemove(options, setting->options.items[i].name);
  }
  if (purpose == TO_RETRACE && job->finest_sizes[run]) {
    for (size_t i = 0; i < sizeof of_fine_levels / sizeof *of_fine_levels; i++) {
      OptionListRemove(options, of_fine_levels[i]);
    }
    OptionListSet(options, "algorithm", "direct");
  }
}

static PetscErrorCode SetStart(Job *job)
{
  PetscFunctionBegin;
  if (job->a == job->start_a && job->b == job->start_b) PetscCall(TGSolverSetStart(job->solver, job->start));
  else PetscCall(SetStretchedStart(job->solver, job->start, job->start_a, job->start_b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSolver(Job *job, size_t run, Purpose purpose)
{
  const Study *study   = &job->study;
  OptionList   options = {0};
  TGProblem    problem;

  PetscFunctionBegin;
  RunDestroy(&job->answer);
  job->answer = (RunRecord){0};
  StudyRunOptions(study, run, &options);
  AdaptOptions(job, run, purpose, &options);
  const PetscErrorCode error = DatabaseLoad(&job->database, &options);
  OptionListDestroy(&options);
  PetscCall(error);

  PetscCall(TGSolverCreate(job->comm, &job->solver));
  if (StudyIsSwept(study) && purpose != TO_RETRACE) PetscCall(TGSolverSetDoubleMesh(job->solver, PETSC_TRUE));
  PetscCall(TGSolverSetFromOptions(job->solver));
  PetscCall(TGSolverSetProgress(job->solver, OnSolveProgress, job));
  PetscCall(TGSolverGetProblem(job->solver, &problem));
  PetscCall(TGProblemGetInterval(problem, &job->a, &job->b));
  if (job->start) PetscCall(SetStart(job));
  /* Later runs of a branch will have a start, maybe from another interval than the file's. */
  else if (job->request.guess.count && (purpose != TO_CHECK || StudyPosition(study, run, AXIS_PARAM) == 0)) {
    PetscCall(GuessFileApply(&job->request.guess, &job->database.loaded, job->solver));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A report has the same columns for every run, so the first run fixes the number of points. */
static PetscErrorCode PlacePoints(Job *job)
{
  Request   *request = &job->request;
  TGProblem  problem;
  PetscInt   count;
  PetscReal *x;

  PetscFunctionBegin;
  if (!request->points) {
    if (job->study.branch) RunAddPoint(&job->answer)->x = MiddleOf(job->a, job->b);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(TGSolverGetProblem(job->solver, &problem));
  PetscCall(TGProblemParsePoints(problem, "-eval", request->points, &count, &x));
  for (PetscInt i = 0; i < count; i++) RunAddPoint(&job->answer)->x = x[i];
  PetscCall(PetscFree(x));
  if (!request->point_count) request->point_count = (size_t)count;
  TGCheckInput(request->point_count == (size_t)count, job->comm,
               "-eval %.80s: this is %zu points in one run and %" PetscInt_FMT
               " in another; let the step vary with the ends, as in 0:L/10:L",
               request->points, request->point_count, count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunCheck(Job *job, size_t run)
{
  const OptionList *options = &job->database.loaded;

  PetscFunctionBegin;
  PetscCall(CreateSolver(job, run, TO_CHECK));
  PetscCall(TGSolverGetFinestSize(job->solver, &job->finest_sizes[run]));
  PetscCall(PlacePoints(job));
  const bool is_users = OptionListGet(options, "f") || OptionListGet(options, "equation");
  TGCheckInput(!job->request.output.with_error || !is_users || OptionListGet(options, "exact"), job->comm,
               "-output_error needs the exact solution; give it with -exact");
  if (run == 0) PetscCall(ProbePetscSolvers(job->comm));
  PetscCall(TGSolverDestroy(&job->solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunRetrace(Job *job, size_t run)
{
  PetscFunctionBegin;
  PetscCall(CreateSolver(job, run, TO_RETRACE));
  PetscCall(TGSolverSolve(job->solver, &job->solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunSolve(Job *job, size_t run)
{
  const TGSummary *summary;

  PetscFunctionBegin;
  PetscCall(CreateSolver(job, run, TO_SOLVE));
  PetscCall(PlacePoints(job));
  PetscCall(TGSolverSetUp(job->solver));
  if (job->request.view) PetscCall(TGSolverView(job->solver, NULL));
  PetscCall(TGSolverSolve(job->solver, &job->solution));
  PetscCall(DatabaseNoteUsed(&job->database, &job->given));
  PetscCall(TGSolutionGetSummary(job->solution, &summary));
  PetscCall(AnswerTakeValues(job->solution, &job->answer));
  if (ShowsOverview(&job->study, summary->tol > 0))
    PetscCall(AnswerTakeOverview(job->solution, job->a, job->b, &job->answer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A run that an error ended has no summary, so its options must say what it was. */
static PetscErrorCode RecordFailure(const Job *job, const char *failure, RunRecord *record)
{
  const OptionList *options = &job->database.loaded;
  const char       *eps = OptionListGet(options, "eps"), *size = OptionListGet(options, "N");
  PetscMPIInt       ranks;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(job->comm, &ranks));
  record->ranks = ranks;
  ReplaceString(&record->message, failure);
  ReplaceString(&record->problem, OptionListGet(options, "problem"));
  ReplaceString(&record->mesh_type, OptionListGet(options, "mesh_type"));
  ReplaceString(&record->algorithm, OptionListGet(options, "algorithm"));
  if (eps) PetscCall(TGParseReal(PETSC_COMM_SELF, "-eps", eps, &record->eps));
  if (size) PetscCall(TGParseIndex(PETSC_COMM_SELF, "-N", size, &record->N));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An option that went unread would make the setting's row a false one. */
static PetscErrorCode RecordSetting(Job *job, const Setting *setting, RunRecord *record)
{
  PetscFunctionBegin;
  ReplaceString(&record->setting, setting->label);
  ReplaceString(&record->setting_options, setting->text);
  for (size_t i = 0; record->converged && i < setting->options.count; i++) {
    PetscBool used;

    PetscCall(DatabaseIsUsed(setting->options.items[i].name, &used));
    if (used) continue;
    TextTruncate(&job->scratch, 0);
    TextPrint(&job->scratch, "-%s was not used", setting->options.items[i].name);
    RunAddWarning(record, TextString(&job->scratch));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The library reads these two to check them, so they would pass for used. */
static void WarnOfIdleTypes(Job *job, RunRecord *record)
{
  static const char *const types[] = {"ksp_type", "pc_type"};

  for (size_t i = 0; strcmp(record->algorithm, "direct") == 0 && i < sizeof types / sizeof *types; i++) {
    if (!OptionListGet(&job->database.loaded, types[i])) continue;
    TextTruncate(&job->scratch, 0);
    TextPrint(&job->scratch, "-%s has no effect with -algorithm direct, which has no fine step; use -newton_%s",
              types[i], types[i]);
    RunAddWarning(record, TextString(&job->scratch));
  }
}

PetscErrorCode RunRecordResult(Job *job, size_t run, const char *failure)
{
  const Study *study  = &job->study;
  RunRecord   *record = ReportAddRun(&job->journal.report);

  PetscFunctionBegin;
  record->number = (TGIndex)run + 1;
  if (failure) PetscCall(RecordFailure(job, failure, record));
  else {
    const TGSummary *summary;

    PetscCall(TGSolutionGetSummary(job->solution, &summary));
    RunSetSummary(record, summary);
    WarnOfIdleTypes(job, record);
  }
  if (study->settings.count) PetscCall(RecordSetting(job, StudySetting(study, run), record));
  if (study->branch) {
    ReplaceString(&record->param, study->branch);
    PetscCall(TGParseReal(PETSC_COMM_SELF, "-param", StudyValue(study, run, AXIS_PARAM), &record->param_value));
  }
  record->points      = job->answer.points;
  record->point_count = job->answer.point_count;
  memcpy(record->sets, job->answer.sets, sizeof record->sets);
  job->answer = (RunRecord){0};
  /* An error may have come before the points were placed. */
  while (record->point_count < RequestPointCount(&job->request, study)) RunAddPoint(record);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunWriteSolution(Job *job, size_t run)
{
  SolutionFile     file    = job->request.output;
  Text             options = {0};
  const TGSummary *summary;

  PetscFunctionBegin;
  PetscCall(TGSolutionGetSummary(job->solution, &summary));
  if (!job->request.output_path || !summary->node_count) PetscFunctionReturn(PETSC_SUCCESS);
  TextTruncate(&job->scratch, 0);
  RequestOutputPath(&job->request, run, job->study.run_count, &job->scratch);
  OptionListPrint(&job->database.loaded, &options);
  file.path     = TextString(&job->scratch);
  file.options  = TextString(&options);
  file.a        = job->a;
  file.b        = job->b;
  file.progress = OnWriteProgress;
  file.context  = &job->console;

  const PetscErrorCode error = SolutionFileWrite(job->comm, &file, job->solution);
  TextDestroy(&options);
  PetscCall(error);
  if (job->rank == 0) ReplaceString(&job->journal.report.runs[run].output, file.path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunEnd(Job *job, size_t run)
{
  const bool       goes_on = StudyPosition(&job->study, run + 1, AXIS_PARAM) > 0;
  const TGSummary *summary = NULL;

  PetscFunctionBegin;
  PetscCall(TGSolverDestroy(&job->solver));
  if (job->solution) PetscCall(TGSolutionGetSummary(job->solution, &summary));

  const bool is_next_start = goes_on && summary && summary->reason > 0;
  if (is_next_start || !goes_on) PetscCall(TGSolutionDestroy(&job->start));
  if (is_next_start) {
    job->start    = job->solution;
    job->start_a  = job->a;
    job->start_b  = job->b;
    job->solution = NULL;
  } else PetscCall(TGSolutionDestroy(&job->solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}
