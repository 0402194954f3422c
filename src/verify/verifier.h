/* Errors against an exact solution. Nothing else in the library can see one. */
#ifndef TG_VERIFY_VERIFIER_H
#define TG_VERIFY_VERIFIER_H

#include "methods/observer.h"
#include "model/model.h"

typedef struct TGVerifier TGVerifier;

/* For the model that was made of this problem. Gives NULL if there is no exact solution. */
PetscErrorCode TGVerifierCreate(TGProblem problem, const TGModel *model, TGVerifier **verifier);
TGVerifier    *TGVerifierRetain(TGVerifier *verifier); /* passes NULL on */
PetscErrorCode TGVerifierRelease(TGVerifier **verifier);

/* Not collective. Gives one function of an answer less its exact solution, at nodes as in `get_nodes`. */
PetscErrorCode TGVerifierGetNodeErrors(const TGVerifier *verifier, const TGFunction *answer, PetscInt function,
                                       PetscInt count, const TGIndex nodes[], PetscReal errors[]);

/* An observer serves one solve. A NULL verifier gives NULL. */
PetscErrorCode TGObserverCreate(const TGVerifier *verifier, TGObserver **observer);
PetscErrorCode TGObserverDestroy(TGObserver **observer);

#endif
