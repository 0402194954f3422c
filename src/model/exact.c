#include "model/exact.h"

#include "model/system_example.h"
#include "model/typed/statement.h"

static PetscErrorCode Compile(TGStatement *statement, const TGModel *model, TGFunction **exact)
{
  TGTerm terms[TG_MAX_FUNCTIONS];

  PetscFunctionBegin;
  PetscCall(TGStatementReadProfiles(statement, TG_FORMULA_EXACT, terms));
  PetscCall(TGStatementCreateFunction(statement, TG_FORMULA_EXACT, terms, model, exact));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemCreateExact(TGProblem problem, const TGModel *model, TGFunction **exact)
{
  TGStatement        *statement = NULL;
  struct _p_TGProblem typed;

  PetscFunctionBegin;
  *exact = NULL;
  if (problem->system) PetscFunctionReturn(TGSystemCreateFunction(problem->system->exact, model, exact));
  if (problem->type->is_system_example) {
    PetscCall(TGSystemExampleSpellOut(problem, &typed));
    problem = &typed;
  }
  if (problem->type->exact) {
    PetscCall(TGFunctionCreateProfile((TGProfile){problem->type->exact(model->kernel), NULL}, NULL, model->a, model->b,
                                      exact));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (!problem->roles[TG_FORMULA_EXACT].is_given) PetscFunctionReturn(PETSC_SUCCESS);

  PetscErrorCode status = TGStatementCreate(problem, &statement);
  if (!status) status = Compile(statement, model, exact);
  PetscCall(TGStatementRelease(&statement));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}
