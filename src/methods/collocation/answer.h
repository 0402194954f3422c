/* A solved spline as a function. Every rank holds all of it. */
#ifndef TG_METHODS_COLLOCATION_ANSWER_H
#define TG_METHODS_COLLOCATION_ANSWER_H

#include "methods/collocation/adapt/engine.h"

/* Its nodes divide each cell evenly into this many intervals, so that lines between them draw it well. */
enum { TG_ANSWER_INTERVALS = 16 };

/* Takes over the candidate's spline, whose model it retains. */
PetscErrorCode TGSplineAnswerCreate(MPI_Comm comm, TGModel *model, TGCandidate *candidate, PetscReal tol,
                                    TGFunction **answer);

/* By the distance to an end, where that tells more than x does. */
TGPlace TGPlaceOf(const TGModel *model, TGPoint point);

#endif
