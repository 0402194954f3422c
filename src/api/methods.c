#include "api/methods.h"

#include "methods/collocation/method.h"
#include "methods/twogrid/twogrid.h"

/* In the order in which they are asked. */
static const TGMethod *const methods[] = {&TGMethod_Collocation, &TGMethod_TwoGrid};

PetscErrorCode TGChooseMethod(TGSolver solver, const TGRequest *request, const TGMethod **method)
{
  char refusals[TG_MESSAGE_SIZE] = "";

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(methods); i++) {
    const char  *refusal = methods[i]->accepts(request);
    const size_t length  = strlen(refusals);

    if (!refusal) {
      PetscCall(PetscInfo(solver, "The method is %s\n", methods[i]->name));
      *method = methods[i];
      PetscFunctionReturn(PETSC_SUCCESS);
    }
    PetscCall(PetscInfo(solver, "The method is not %s: %s\n", methods[i]->name, refusal));
    if (refusal != TGNotAskedFor)
      (void)snprintf(refusals + length, sizeof refusals - length, "%s%s", length ? ". Also, " : "", refusal);
  }
  SETERRQ(request->comm, PETSC_ERR_USER_INPUT, "no method takes this problem: %s", refusals);
}
