/* Turns PETSc's errors into one short message and an exit status, with every rank in agreement. */
#ifndef TG_APP_FAILURE_H
#define TG_APP_FAILURE_H

#include "base/compat.h"
#include "io/option_list.h"

typedef enum { STATUS_OK, STATUS_NOT_CONVERGED, STATUS_BAD_INPUT, STATUS_NO_ROOM } Status;

typedef struct {
  MPI_Comm comm;           /* private, so that an agreement cannot be mistaken for the solver's messages */
  Text     message, place; /* of the last error on this rank */
} Failure;

/* Collective. From here on PETSc prints no trace. Call both while PETSc is not running. */
void FailureCatch(Failure *failure, MPI_Comm comm);
void FailureRelease(Failure *failure);

/* Collective: every step that can fail ends here, with what it returned. Gives all ranks the status and the message of
   the first that failed. `options` are those in force, to name the one that PETSc refused.
   A rank that fails while others go on to wait for it has no way back to them, and aborts the job. */
Status FailureAgree(Failure *failure, PetscErrorCode error, const OptionList *options);

#endif
