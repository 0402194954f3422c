/* What a run's record keeps of its solution, in the user's names. */
#ifndef TG_APP_ANSWER_H
#define TG_APP_ANSWER_H

#include <tg.h>

#include "app/request.h"

/* Whether a run shows its ends, its middle and its extremes unasked, if the problem is the user's own. A branch, a
   comparison and a table of errors have columns of their own. */
bool ShowsOverview(const Study *study, bool has_tolerance);

/* The middle of an interval; on a half-line, its finite end. */
PetscReal MiddleOf(PetscReal a, PetscReal b);

/* Such as f''. Release it with free(). */
char *NameOfDerivative(const char *function, PetscInt order);

/* Collective. Gives the record the unknown constants, and the values at each of its points. */
PetscErrorCode AnswerTakeValues(TGSolution solution, RunRecord *record);
/* Collective. Gives it the values at the ends and the middle of [a, b], and each function's extremes. */
PetscErrorCode AnswerTakeOverview(TGSolution solution, PetscReal a, PetscReal b, RunRecord *record);

#endif
