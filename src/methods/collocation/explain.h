/* What the user is told of a search. */
#ifndef TG_METHODS_COLLOCATION_EXPLAIN_H
#define TG_METHODS_COLLOCATION_EXPLAIN_H

#include "methods/collocation/strategy/search.h"

/* Fails the record, or warns, and sets its estimate. `model` is the one as typed. */
void TGExplain(const TGModel *model, const TGFinding *finding, PetscReal tol, TGRecord *record);

#endif
