/* From the statement of a reaction-diffusion problem to its scalar form. */
#include "model/scalar/draft.h"

#include "formula/algebra.h"
#include "model/callback_scalar.h"

/* What the equation owns. */
typedef struct {
  TGProgram *programs[TG_FORMULA_RIGHT + 1];
} Owned;

static PetscErrorCode DestroyOwned(void *context)
{
  Owned *owned = context;

  PetscFunctionBegin;
  for (int role = TG_FORMULA_F; role <= TG_FORMULA_RIGHT; role++) PetscCall(TGProgramDestroy(&owned->programs[role]));
  PetscCall(PetscFree(owned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeOwnership(TGDraft *draft)
{
  Owned *owned;

  PetscFunctionBegin;
  PetscCall(PetscNew(&owned));
  draft->equation->owned         = owned;
  draft->equation->destroy_owned = DestroyOwned;
  draft->programs                = owned->programs;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EvaluateCoefficient(const TGPoints *points, const PetscReal u[], PetscReal value[],
                                          PetscReal derivative[], void *context)
{
  const double *const inputs[TG_VARIABLE_COUNT] = {points->x, points->from_left, points->from_right, u};

  PetscCheck(points->count <= TG_MAX_POINTS, PETSC_COMM_SELF, PETSC_ERR_PLIB, "Too many points for one call");
  TGProgramRun(context, points->count, inputs, points->repeated, (double *[]){value, derivative});
  return PETSC_SUCCESS;
}

static PetscErrorCode MeasureFromEnds(TGDraft *draft, TGTerm term, TGTerm *result)
{
  return TGMeasureFromEnds(draft->graph, term, draft->equation->a, draft->equation->b, result);
}

PetscErrorCode TGDraftValueAtEnd(TGDraft *draft, TGTerm term, TGEnd end, PetscReal *value)
{
  const PetscReal a = draft->equation->a, b = draft->equation->b, x = end == TG_END_LEFT ? a : b;

  PetscFunctionBegin;
  PetscCall(MeasureFromEnds(draft, term, &term));
  PetscCall(TGEvaluate(draft->graph, term, (double[TG_VARIABLE_COUNT]){x, x - a, b - x}, value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DefineCoefficient(TGDraft *draft, TGFormulaRole role, TGCoefficient *coefficient)
{
  TGTerm outputs[2];

  PetscFunctionBegin;
  *coefficient = draft->problem->roles[role].coefficient;
  if (!TGDraftHasFormula(draft, role)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MeasureFromEnds(draft, draft->terms[role], &outputs[0]));
  PetscCall(TGDifferentiate(draft->graph, outputs[0], TG_U, 1, &outputs[1]));
  PetscCall(TGProgramCreate(draft->graph, draft->equation->kernel, 2, outputs, TG_MAX_POINTS, &draft->programs[role]));
  *coefficient = (TGCoefficient){EvaluateCoefficient, draft->programs[role]};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DefineDiffusion(TGDraft *draft)
{
  const TGRole *role = &draft->problem->roles[TG_FORMULA_K];
  const TGTerm  k    = draft->terms[TG_FORMULA_K];

  PetscFunctionBegin;
  if (!role->coefficient.evaluate) {
    draft->equation->diffusion_ignores_u = TGUses(draft->graph, k, TG_USES_U) ? PETSC_FALSE : PETSC_TRUE;
    if (k == TG_ONE) PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(DefineCoefficient(draft, TG_FORMULA_K, &draft->equation->diffusion));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DefineOwnEquation(TGDraft *draft, TGStatement *statement)
{
  PetscFunctionBegin;
  if (draft->problem->manufacture)
    PetscCall(TGStatementReadProfiles(statement, TG_FORMULA_EXACT, &draft->terms[TG_FORMULA_EXACT]));
  PetscCall(TakeOwnership(draft));
  PetscCall(DefineDiffusion(draft));
  PetscCall(TGDraftDefineCondition(draft, TG_END_LEFT));
  PetscCall(TGDraftDefineCondition(draft, TG_END_RIGHT));
  if (draft->problem->manufacture) PetscCall(TGDraftManufactureSource(draft));
  PetscCall(TGDraftFencePoles(draft));
  PetscCall(DefineCoefficient(draft, TG_FORMULA_F, &draft->equation->reaction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static TGDraft Start(TGModel *model, TGStatement *statement, TGScalarForm *equation)
{
  TGDraft draft = {.problem = statement->problem, .model = model, .equation = equation, .graph = &statement->graph};

  for (int role = TG_FORMULA_F; role <= TG_FORMULA_RIGHT; role++) draft.terms[role] = statement->terms[role];
  draft.terms[TG_FORMULA_GUESS] = statement->guesses[0];
  equation->kernel              = model->kernel;
  equation->eps                 = model->eps;
  equation->a                   = model->a;
  equation->b                   = model->b;
  equation->geometry            = statement->problem->geometry;
  equation->layers              = TG_LAYERS_BOTH;
  return draft;
}

PetscErrorCode TGModelDefineScalarForm(TGModel *model, TGStatement *statement)
{
  const TGProblemType *type = statement->problem->type;

  PetscFunctionBegin;
  PetscCall(TGScalarFormCreate(&model->scalar));

  TGDraft draft = Start(model, statement, model->scalar);
  PetscCall(type->define ? type->define(model->scalar) : DefineOwnEquation(&draft, statement));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGModelFindEndValue(TGModel *model, TGStatement *statement, TGEnd end, bool is_centre, PetscReal *value)
{
  TGScalarForm equation = {0};
  TGDraft      draft    = Start(model, statement, &equation);

  PetscFunctionBegin;
  if (!is_centre) equation.geometry = TG_GEOMETRY_SLAB;
  PetscCall(TGDraftDefineCondition(&draft, end));
  *value = equation.ends[end].value;
  PetscFunctionReturn(PETSC_SUCCESS);
}
