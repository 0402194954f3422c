#include "model/exact.h"

#include "model/draft.h"

static PetscErrorCode Compile(TGDraft *draft, const TGModel *model, TGFunction **exact)
{
  PetscFunctionBegin;
  if (TGDraftHasFormula(draft, TG_FORMULA_EXACT)) {
    PetscCall(TGConstantsCreate(draft->problem, &draft->constants));
    PetscCall(TGGraphCreate(&draft->graph));
    PetscCall(TGDraftReadFormula(draft, TG_FORMULA_EXACT));
  }
  PetscCall(TGDraftCreateFunction(draft, TG_FORMULA_EXACT, model->kernel, model->a, model->b, exact));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemCreateExact(TGProblem problem, const TGModel *model, TGFunction **exact)
{
  TGDraft draft = {.problem = problem};

  PetscFunctionBegin;
  *exact = NULL;
  if (problem->system) PetscFunctionReturn(TGSystemCreateFunction(problem->system->exact, model, exact));
  if (problem->type->exact) {
    PetscCall(TGFunctionCreateProfile((TGProfile){problem->type->exact(model->kernel), NULL}, NULL, model->a, model->b,
                                      exact));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  const PetscErrorCode status = Compile(&draft, model, exact);
  PetscCall(TGGraphDestroy(&draft.graph));
  PetscCall(TGConstantsDestroy(&draft.constants));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}
