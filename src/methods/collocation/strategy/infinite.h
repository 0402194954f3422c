/* An infinite interval is cut off, with the far conditions at the cut, and lengthened until the answer stops changing.
   Unlike a map on to a finite one, that copes with algebraic decay and with functions that grow. */
#ifndef TG_METHODS_COLLOCATION_STRATEGY_INFINITE_H
#define TG_METHODS_COLLOCATION_STRATEGY_INFINITE_H

#include "methods/collocation/strategy/start.h"

static inline bool TGIsInfinite(const TGModel *model) { return isinf(model->b - model->a); }

/* The first length: as far as the guess varies, or else one on which the terms balance; and past every mark. */
PetscErrorCode TGChooseLength(TGEngine *engine, TGStartRule start, PetscReal *length);

/* Sets the engine's interval, to that length on each infinite side. A finite interval is left whole. */
void TGTruncate(TGEngine *engine, PetscReal length);

/* From a solution on that length. It fails the attempt, or adds what is left to the best estimate. */
PetscErrorCode TGLengthen(TGEngine *engine, PetscReal length);

#endif
