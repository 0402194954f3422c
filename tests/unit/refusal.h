/* Checks what a refusal says. */
#ifndef TG_TESTS_REFUSAL_H
#define TG_TESTS_REFUSAL_H

#include <string.h>

#include "check.h"

typedef struct {
  char text[2048];
} Message;

static inline PetscErrorCode KeepMessage(MPI_Comm comm, int line, const char *function, const char *file,
                                         PetscErrorCode code, PetscErrorType type, const char *text, void *context)
{
  Message *message = context;

  (void)comm, (void)line, (void)function, (void)file;
  if (type == PETSC_ERROR_INITIAL) (void)snprintf(message->text, sizeof message->text, "%s", text);
  return code;
}

/* Checks that a call refuses its input with a message that contains `words`. */
#define CheckSays(call, words) \
  do { \
    Message said = {""}; \
    PetscCall(PetscPushErrorHandler(KeepMessage, &said)); \
    const PetscErrorCode returned = (call); \
    PetscCall(PetscPopErrorHandler()); \
    Check(returned == PETSC_ERR_USER_INPUT && strstr(said.text, words), "Expected \"%s\", but got code %d and \"%s\"", \
          words, (int)returned, said.text); \
  } while (0)

#endif
