/* A scalar form in the making, with its formulas as terms of one graph. */
#ifndef TG_MODEL_DRAFT_H
#define TG_MODEL_DRAFT_H

#include "formula/program.h"
#include "model/typed/statement.h"

typedef struct {
  TGProblem     problem;
  TGModel      *model;
  TGScalarForm *equation; /* the model's */
  TGGraph      *graph;
  TGTerm        terms[TG_FORMULA_GUESS + 1]; /* of the roles that formulas fill */
  TGProgram   **programs;                    /* by role; the equation owns them */
} TGDraft;

/* Gives a model its scalar form: an example's, or that of a statement by -f. The model needs its guess. */
PetscErrorCode TGModelDefineScalarForm(TGModel *model, TGStatement *statement);

/* For a statement by -f that has no scalar form: the u of an end whose condition has no du. At a centre it only checks.
 */
PetscErrorCode TGModelFindEndValue(TGModel *model, TGStatement *statement, TGEnd end, bool is_centre, PetscReal *value);

static inline bool TGDraftHasFormula(const TGDraft *draft, TGFormulaRole role)
{
  return draft->problem->roles[role].formula != NULL;
}

/* Whether the left end is the centre of a cylinder or a sphere. */
static inline bool TGDraftHasCentre(const TGDraft *draft)
{
  return draft->equation->geometry != TG_GEOMETRY_SLAB && draft->equation->a == 0;
}

/* The value at an end of a term in x. */
PetscErrorCode TGDraftValueAtEnd(TGDraft *draft, TGTerm term, TGEnd end, PetscReal *value);

/* Sets the equation's condition at one end. It needs the model's guess. */
PetscErrorCode TGDraftDefineCondition(TGDraft *draft, TGEnd end);

/* Makes f undefined beyond the poles in u that the solution cannot cross. It needs the equation's conditions. */
PetscErrorCode TGDraftFencePoles(TGDraft *draft);

/* Adds to f the source that makes the exact solution solve the equation. */
PetscErrorCode TGDraftManufactureSource(TGDraft *draft);
/* u and u' of the exact solution at an end. u' is left out if `du` is NULL. */
PetscErrorCode TGDraftExactEndData(TGDraft *draft, TGEnd end, PetscReal *u, PetscReal *du);

#endif
