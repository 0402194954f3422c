/* Starts MPI, reads the options, starts PETSc with them, and does what they ask. */
#include <signal.h>
#include <stdlib.h>

#include "app/broadcast.h"
#include "app/help.h"
#include "app/job.h"
#include "app/lone_start.h"
#include "app/option_names.h"
#include "app/reader.h"
#include "io/atomic_file.h"
#include "io/encoding.h"

/* The process then dies of the signal, which is how a shell or a launcher learns to stop the rest. */
static void OnSignal(int number)
{
  AtomicFileAbandon();
  ClaimAbandon();
  raise(number);
}

static void CatchSignals(void)
{
  static const int fatal[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE, SIGXCPU};
  struct sigaction action  = {.sa_handler = OnSignal, .sa_flags = SA_RESETHAND}, inherited;

  sigemptyset(&action.sa_mask);
  for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++) {
    sigaction(fatal[i], NULL, &inherited);
    const bool under_nohup = fatal[i] == SIGHUP && inherited.sa_handler == SIG_IGN;
    if (!under_nohup) sigaction(fatal[i], &action, NULL);
  }
  /* A file over the size limit is then a failed write like any other. */
  signal(SIGXFSZ, SIG_IGN);
}

static bool LoadOptionsFile(const char *path, Text *text, Text *why, void *context)
{
  (void)context;
  return ReadTextFile(path, MAX_FILE_MIB, text, why);
}

static Status ReadOptions(Job *job, int argc, char *argv[])
{
  Reader reader = {.load = LoadOptionsFile};
  int    ok     = job->rank != 0 || ReadAllSources(&reader, argc, argv);

  MPI_Bcast(&ok, 1, MPI_INT, 0, job->comm);
  if (ok) {
    for (size_t i = 0; i < reader.empty_files.count; i++) {
      ConsoleSay(&job->console, "warning", "options file %s holds no options", reader.empty_files.items[i].name);
    }
    job->parameters.keeps_case = true;
    OptionListMerge(&job->given, &reader.options);
    OptionListMerge(&job->parameters, &reader.parameters);
    BroadcastOptions(job->comm, &job->given);
    BroadcastOptions(job->comm, &job->parameters);
  } else ConsoleSay(&job->console, "error", "%s", TextString(&reader.why));
  ReaderDestroy(&reader);
  return ok ? STATUS_OK : STATUS_BAD_INPUT;
}

/* The command line that PETSc starts with. It keeps the pointers until it ends. */
typedef struct {
  char **words;
  int    count;
} Arguments;

static void AddArgument(Arguments *arguments, const char *dash, const char *word)
{
  Text text = {0};

  TextPrint(&text, "%s%s", dash, word);
  if (!arguments->words) arguments->words = GrowArray(NULL, 0, sizeof *arguments->words);
  /* The list ends with NULL. */
  arguments->words = GrowArray(arguments->words, (size_t)arguments->count + 1, sizeof *arguments->words);
  arguments->words[arguments->count++] = TextRelease(&text);
}

/* PETSc would take a value that starts with a dash for an option. */
static bool SuitsArguments(const Option *option) { return !FindKnownOption(option->name) && *option->value != '-'; }

static PetscErrorCode StartPetsc(const Job *job, const char *program, Arguments *arguments)
{
  AddArgument(arguments, "", program);
  AddArgument(arguments, "-", "skip_petscrc");
  AddArgument(arguments, "-", "no_signal_handler");
  /* tg warns of unused options itself. From 3.20 on PETSc would list them among the results. */
  if (!OptionListGet(&job->given, "options_left")) {
    AddArgument(arguments, "-", "options_left");
    AddArgument(arguments, "", "0");
  }
  for (const Option *option = job->given.items; option < job->given.items + job->given.count; option++) {
    if (!SuitsArguments(option)) continue;
    AddArgument(arguments, "-", option->name);
    if (*option->value) AddArgument(arguments, "", option->value);
  }
  unsetenv("PETSC_OPTIONS");
  unsetenv("PETSC_OPTIONS_YAML");
  return PetscInitialize(&arguments->count, &arguments->words, NULL, NULL);
}

/* The solver's options are left out: they are loaded for each run. */
static PetscErrorCode FillDatabase(const OptionList *given)
{
  PetscFunctionBegin;
  for (size_t i = 0; i < given->count; i++) {
    const KnownOption *known = FindKnownOption(given->items[i].name);

    if (known ? known->role != ROLE_SOLVER : !SuitsArguments(&given->items[i])) {
      PetscCall(DatabaseSet(given->items[i].name, given->items[i].value));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Status Dispatch(Job *job)
{
  if (OptionListGet(&job->given, "version")) return JobAgree(job, PrintVersion(job->comm));
  if (OptionListGet(&job->given, "help")) return JobAgree(job, PrintHelp(job->comm, &job->given));

  const Status status = JobAgree(job, FillDatabase(&job->given));
  return status ? status : JobRun(job);
}

static Status RunWithPetsc(Job *job, const char *program)
{
  Arguments arguments = {0};

  FailureCatch(&job->failure, job->comm);
  Status status = JobAgree(job, StartPetsc(job, program, &arguments));
  if (!status) {
    status = Dispatch(job);

    const Status ending = JobAgree(job, PetscFinalize());
    if (!status) status = ending;
  }
  FailureRelease(&job->failure);
  for (int i = 0; i < arguments.count; i++) free(arguments.words[i]);
  free(arguments.words);
  return status;
}

int main(int argc, char *argv[])
{
  Job job = {.comm = MPI_COMM_WORLD};
  int threading;

  CatchSignals();
  PrepareLoneStart();
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &threading);
  MPI_Comm_rank(job.comm, &job.rank);
  job.console.speaks = job.rank == 0;

  Status status = ReadOptions(&job, argc, argv);
  if (!status) status = RunWithPetsc(&job, argv[0]);
  OptionListDestroy(&job.given);
  OptionListDestroy(&job.parameters);
  MPI_Finalize();
  return (int)status;
}
