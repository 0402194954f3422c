#include "app/failure.h"

#include <ctype.h>
#include <string.h>
#include <time.h>

#include "app/broadcast.h"
#include "app/option_names.h"
#include "io/atomic_file.h"
#include "io/claim.h"

enum { PATIENCE_SECONDS = 10 };

static PetscErrorCode Remember(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode error,
                               PetscErrorType type, const char *message, void *context)
{
  Failure *failure = context;

  (void)comm;
  if (type != PETSC_ERROR_INITIAL) return error;
  if (!message || !*message) (void)PetscErrorMessage(error, &message, NULL);
  TextTruncate(&failure->message, 0);
  TextTruncate(&failure->place, 0);
  TextAppend(&failure->message, message ? message : "unknown error");
  TextTruncate(&failure->message, (size_t)(strchr(Trim(failure->message.data), '\0') - failure->message.data));
  TextPrint(&failure->place, "%s() at %s:%d", function, strrchr(file, '/') ? strrchr(file, '/') + 1 : file, line);
  return error;
}

void FailureCatch(Failure *failure, MPI_Comm comm)
{
  MPI_Comm_dup(comm, &failure->comm);
  (void)PetscPushErrorHandler(Remember, failure);
}

void FailureRelease(Failure *failure)
{
  (void)PetscPopErrorHandler();
  MPI_Comm_free(&failure->comm);
  TextDestroy(&failure->message);
  TextDestroy(&failure->place);
}

static bool Mentions(const char *message, const char *word)
{
  const size_t length = strlen(word);

  for (const char *at = strstr(message, word); length && at; at = strstr(at + 1, word)) {
    if ((at == message || !isalnum((unsigned char)at[-1])) && !isalnum((unsigned char)at[length])) return true;
  }
  return false;
}

/* PETSc's messages seldom name the option. Suspect those whose name or value it quotes, or else all of its solvers'. */
static void FindSuspects(const char *message, const OptionList *options, OptionList *suspects)
{
  for (int quoted_only = 1; quoted_only >= 0 && !suspects->count; quoted_only--) {
    for (size_t i = 0; i < options->count; i++) {
      const Option *option = &options->items[i];
      const bool    quoted = Mentions(message, option->value) || Mentions(message, option->name);

      if (!FindKnownOption(option->name) && (quoted_only ? quoted : IsPetscSolverOption(option->name))) {
        OptionListSet(suspects, option->name, option->value);
      }
    }
  }
}

static bool IsRefusal(PetscErrorCode error)
{
  return error == PETSC_ERR_ARG_WRONG || error == PETSC_ERR_ARG_OUTOFRANGE || error == PETSC_ERR_ARG_UNKNOWN_TYPE ||
         error == PETSC_ERR_ARG_INCOMP || error == PETSC_ERR_ARG_WRONGSTATE || error == PETSC_ERR_ARG_SIZ ||
         error == PETSC_ERR_SUP || error == PETSC_ERR_SUP_SYS || error == PETSC_ERR_USER ||
         error == PETSC_ERR_MISSING_FACTOR;
}

/* PETSc gives a few refusals the code of its own faults, such as that of fieldsplit for a lone field. */
static bool IsMiscodedRefusal(const Failure *failure, PetscErrorCode error)
{
  return error == PETSC_ERR_PLIB && StartsWith(TextString(&failure->place), "PC");
}

/* Completes the message, and says whose fault it was. */
static Status Explain(Failure *failure, PetscErrorCode error, const OptionList *options)
{
  OptionList suspects = {0};
  Text       names    = {0};

  if (error == PETSC_ERR_USER_INPUT) return STATUS_BAD_INPUT;
  if (error == PETSC_ERR_MEM || error == PETSC_ERR_FILE_OPEN || error == PETSC_ERR_FILE_WRITE) return STATUS_NO_ROOM;
  if (IsRefusal(error) || IsMiscodedRefusal(failure, error))
    FindSuspects(TextString(&failure->message), options, &suspects);
  OptionListPrint(&suspects, &names);

  const Status status = suspects.count ? STATUS_BAD_INPUT : STATUS_NOT_CONVERGED;
  if (suspects.count) {
    TextTruncate(&failure->message, strcspn(TextString(&failure->message), "\n"));
    FailWithin(&failure->message, "PETSc refuses %s", TextString(&names));
  } else FailWithin(&failure->message, "failure in %s", TextString(&failure->place));
  OptionListDestroy(&suspects);
  TextDestroy(&names);
  return status;
}

static void WaitOrAbort(Failure *failure, MPI_Request *request, int rank, Status status)
{
  const double deadline = MPI_Wtime() + PATIENCE_SECONDS;
  int          arrived  = 0;

  while (MPI_Test(request, &arrived, MPI_STATUS_IGNORE) == MPI_SUCCESS && !arrived && MPI_Wtime() < deadline) {
    nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
  }
  if (arrived) return;
  fprintf(stderr, "tg: error: on rank %d: %s\n", rank, TextString(&failure->message));
  AtomicFileAbandon();
  ClaimAbandon();
  MPI_Abort(failure->comm, (int)status);
}

Status FailureAgree(Failure *failure, PetscErrorCode error, const OptionList *options)
{
  int         status = error ? (int)Explain(failure, error, options) : STATUS_OK;
  int         rank, size, first_failed;
  MPI_Request request;

  MPI_Comm_rank(failure->comm, &rank);
  MPI_Comm_size(failure->comm, &size);
  const int mine = error ? rank : size;
  MPI_Iallreduce(&mine, &first_failed, 1, MPI_INT, MPI_MIN, failure->comm, &request);
  if (error) WaitOrAbort(failure, &request, rank, (Status)status);
  else MPI_Wait(&request, MPI_STATUS_IGNORE);
  if (first_failed == size) return STATUS_OK;

  MPI_Bcast(&status, 1, MPI_INT, first_failed, failure->comm);
  BroadcastText(failure->comm, first_failed, &failure->message);
  return (Status)status;
}
