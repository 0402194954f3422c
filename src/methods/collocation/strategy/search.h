/* Tries starts, paths and forms of the model in turn, until one gives a solution that there is no reason to doubt. */
#ifndef TG_METHODS_COLLOCATION_STRATEGY_SEARCH_H
#define TG_METHODS_COLLOCATION_STRATEGY_SEARCH_H

#include "methods/collocation/adapt/engine.h"

enum { TG_FORMS = (TG_FORM_FLUX | TG_FORM_SMOOTH) + 1 };

/* Each form of a model, made when it is first needed and then kept. Start it zeroed, with the first model set. */
typedef struct {
  TGModel *models[TG_FORMS]; /* by TGModelForm flags; NULL for one that would be no different */
  bool     asked[TG_FORMS];
  TGEngine engines[TG_FORMS];
} TGForms;

PetscErrorCode TGFormsGetModel(TGForms *forms, unsigned flags, TGModel **model);
PetscErrorCode TGFormsReset(TGForms *forms);

/* Start it zeroed. */
typedef struct {
  TGCandidate best;
  unsigned    form;    /* the best's */
  TGFailure   failure; /* the best's; or with none, that of the first attempt */
  PetscReal   failure_x, failure_u;
  bool        is_singular, is_unstable, has_left_side, changes_sign, has_collapsed;
  const char *detour; /* how it was reached, if that may have led to another branch than the start's */
  PetscReal   end_layer;
  PetscReal   least_width; /* in a cell narrower than this, derivatives were not held to the tolerance */
  TGTally     tally;
} TGFinding;

/* The first release promised max |u - u_h| <= tol max(1, max |u|) for a problem given by -f, and no more. */
static inline bool TGKeepsReleasedPromise(const TGFinding *finding, PetscReal tol)
{
  return finding->best.spline.cells > 0 && finding->best.spline.model->is_by_f &&
         finding->best.estimate.of_values <= tol;
}

/* Not collective. `given` overrides the model's guess, and may be NULL. The first mesh has at least `cells`. */
PetscErrorCode TGSearch(TGForms *forms, const TGRun *run, const TGFunction *given, PetscInt cells, PetscReal tol,
                        TGFinding *finding);

#endif
