/* An equation in the making, with its formulas as terms of one graph. */
#ifndef TG_MODEL_DRAFT_H
#define TG_MODEL_DRAFT_H

#include "formula/program.h"
#include "model/settings.h"

typedef struct {
  TGProblem     problem;
  TGModel      *model;
  TGScalarForm *equation; /* the model's */
  TGConstants   constants;
  TGGraph       graph;
  TGTerm        terms[TG_ROLE_COUNT]; /* of the roles that formulas fill */
  TGProgram   **programs;             /* by role; the equation owns them */
} TGDraft;

static inline bool TGDraftHasFormula(const TGDraft *draft, TGFormulaRole role)
{
  return draft->problem->roles[role].formula != NULL;
}

/* Whether the left end is the centre of a cylinder or a sphere. */
static inline bool TGDraftHasCentre(const TGDraft *draft)
{
  return draft->equation->geometry != TG_GEOMETRY_SLAB && draft->equation->a == 0;
}

/* Reads a role's formula into its term. The draft needs its constants and its graph. */
PetscErrorCode TGDraftReadFormula(TGDraft *draft, TGFormulaRole role);

/* The function that a role in x alone gives on [a, b], from its term or its callback; NULL if the role is not given. */
PetscErrorCode TGDraftCreateFunction(TGDraft *draft, TGFormulaRole role, TGKernel kernel, PetscReal a, PetscReal b,
                                     TGFunction **function);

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
