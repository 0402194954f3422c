/* From a problem's settings to its model. One that is given by f also gets a scalar form, if it has one. */
#include <math.h>

#include "formula/algebra.h"
#include "formula/symbols.h"
#include "model/callback_scalar.h"
#include "model/scalar/draft.h"
#include "model/system_example.h"
#include "model/typed/form.h"

static bool IsAllFormulas(TGProblem problem)
{
  for (TGFormulaRole role = TG_FORMULA_F; role <= TG_FORMULA_RIGHT; role++)
    if (problem->roles[role].coefficient.evaluate || problem->roles[role].condition.evaluate) return false;
  return TGProblemIsUsers(problem);
}

/* x^2 f_u / k, for values of the solution that are nothing special. */
static double Stiffness(TGStatement *statement, double x)
{
  TGGraph      *graph = &statement->graph;
  const TGTerm  ratio = TGDivide(graph, TGPartial(graph, TGExpandPrimes(graph, statement->terms[TG_FORMULA_F]), TG_U),
                                 statement->terms[TG_FORMULA_K]);
  const TGTerms variables = TGCollectVariables(graph, 1, &ratio);
  TGTerm        value     = TGReplace(graph, ratio, TG_X, TGConstant(graph, x));

  for (int i = 0; i < variables.count; i++) value = TGReplace(graph, value, variables.terms[i], TGConstant(graph, 0.7));
  return x * x * TGValue(graph, value);
}

/* A term like u/x^2, as a vortex or any mode that varies round the centre has, fixes u there in place of du. */
static bool HasValueAtCentre(TGStatement *statement)
{
  const TGRole *left   = &statement->problem->roles[TG_FORMULA_LEFT];
  const double  length = isfinite(statement->b) ? statement->b : 1;

  if (statement->problem->geometry == TG_GEOMETRY_SLAB || statement->a != 0) return false;
  if (!left->is_given || TGUses(&statement->graph, statement->terms[TG_FORMULA_LEFT], TG_USES_DU)) return false;
  return Stiffness(statement, 1e-40 * length) > fabs(Stiffness(statement, 1e-30 * length)) / 2;
}

/* Whether du = 0 is the only condition that the left end can have. */
static bool HasCentre(TGStatement *statement)
{
  return statement->problem->geometry != TG_GEOMETRY_SLAB && statement->a == 0 && !HasValueAtCentre(statement);
}

/* What keeps a problem by f from being one reaction-diffusion equation with a condition at each end, or NULL. */
static const char *Obstacle(TGStatement *statement)
{
  if (isinf(statement->b - statement->a)) return "an infinite interval";
  if (TGStatementText(statement, TG_FORMULA_CONDITIONS)) return "-conditions";
  if (HasValueAtCentre(statement)) return "a value at a centre";
  if (statement->vocabulary.unknown_count) return "-unknown";
  for (TGFormulaRole role = TG_FORMULA_F; role <= TG_FORMULA_RIGHT; role++) {
    const unsigned allowed = TG_USES_X | TG_USES_U | (role >= TG_FORMULA_LEFT ? TG_USES_DU : 0);
    if (TGUses(&statement->graph, statement->terms[role], ~allowed))
      return "a derivative or a point source in a formula";
  }
  return NULL;
}

static PetscErrorCode CheckCoefficients(const TGStatement *statement)
{
  TGProblem    problem = statement->problem;
  const TGTerm k       = statement->terms[TG_FORMULA_K];

  PetscFunctionBegin;
  TGCheckInput(problem->geometry == TG_GEOMETRY_SLAB || statement->a >= 0, TGProblemComm(problem),
               "%s %.15g,%.15g conflicts with %s %s: x is the radius, so it cannot be negative",
               TGProblemOption(problem, "-interval").text, statement->a, statement->b,
               TGProblemOption(problem, "-geometry").text, TGGeometryNames[problem->geometry]);
  TGCheckInput(!TGIsConstant(&statement->graph, k) || TGValue(&statement->graph, k) > 0, TGProblemComm(problem),
               "%s %s: the diffusion coefficient must be positive", TGRoleOption(problem, TG_FORMULA_K).text,
               TGQuote(TGStatementText(statement, TG_FORMULA_K)).text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A condition without du is solved for u beforehand, so that the guess picks its root. */
static PetscErrorCode AddEnd(TGModel *model, TGStatement *statement, TGEnd end)
{
  TGTerm    *term      = &statement->terms[TGEndRole(end)];
  const bool is_centre = end == TG_END_LEFT && HasCentre(statement);
  const bool is_value  = !is_centre && !TGUses(&statement->graph, *term, ~(unsigned)(TG_USES_X | TG_USES_U));
  PetscReal  value     = 0; /* which -manufacture replaces */

  PetscFunctionBegin;
  if (model->scalar) value = model->scalar->ends[end].value;
  else if (is_centre || (is_value && !statement->problem->manufacture))
    PetscCall(TGModelFindEndValue(model, statement, end, is_centre, &value));
  if (is_centre) *term = TG_DU;
  TGStatementAddEnd(statement, end, is_value ? &value : NULL);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DefineByCallbacks(TGModel *model, TGStatement *statement)
{
  const TGTerm guess   = statement->guesses[0] == TG_NO_TERM ? TG_ZERO : statement->guesses[0];
  const TGTerm terms[] = {statement->terms[TG_FORMULA_F], statement->terms[TG_FORMULA_K], guess};
  TGLandmarks  found;

  PetscFunctionBegin;
  TGLandmarksStart(&found, model->a, model->b, false);
  PetscCall(TGProblemResolveLandmarks(statement->problem, &statement->constants, &found));
  PetscCall(TGLandmarksFind(&found, &statement->graph, model->kernel, PETSC_STATIC_ARRAY_LENGTH(terms), terms));
  PetscCall(TGModelSetLandmarks(model, found.count, found.x));
  model->lacks_landmarks = found.is_cut_short ? PETSC_TRUE : PETSC_FALSE;
  model->is_opaque       = TGProblemIsUsers(statement->problem);
  PetscCall(TGModelDefineFromScalarForm(model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DefineByF(TGModel *model, TGStatement *statement)
{
  TGProblem   problem  = statement->problem;
  const char *obstacle = Obstacle(statement);

  PetscFunctionBegin;
  PetscCall(CheckCoefficients(statement));
  TGCheckInput(!obstacle || IsAllFormulas(problem), TGProblemComm(problem),
               "The callbacks of tg/problem.h cannot go with %s; give the whole problem as formulas, or with "
               "TGProblemSetSystem()",
               obstacle);
  if (!obstacle) PetscCall(TGModelDefineScalarForm(model, statement));
  if (!IsAllFormulas(problem)) PetscFunctionReturn(DefineByCallbacks(model, statement));
  if (TGStatementText(statement, TG_FORMULA_CONDITIONS)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(AddEnd(model, statement, TG_END_LEFT));
  PetscCall(AddEnd(model, statement, TG_END_RIGHT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Define(TGModel *model, TGStatement *statement)
{
  TGProblem problem = statement->problem;

  PetscFunctionBegin;
  PetscCall(TGStatementRead(statement));
  PetscCall(PetscStrncpy(model->name, problem->type->name, sizeof model->name));
  PetscCall(PetscStrncpy(model->variable, statement->vocabulary.variable.text, sizeof model->variable));
  model->eps     = TGProblemEps(problem);
  model->a       = statement->a;
  model->b       = statement->b;
  model->is_by_f = statement->vocabulary.is_by_f ? PETSC_TRUE : PETSC_FALSE;
  PetscCall(TGStatementReadProfiles(statement, TG_FORMULA_GUESS, statement->guesses));
  PetscCall(TGStatementCreateFunction(statement, TG_FORMULA_GUESS, statement->guesses, model, &model->guess));
  if (model->is_by_f) PetscCall(DefineByF(model, statement));
  if (model->ops) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGStatementComplete(statement));
  PetscCall(TGModelDefineFromStatement(model, statement));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemCreateModel(TGProblem problem, TGKernel kernel, TGModel **model)
{
  TGStatement        *statement = NULL;
  struct _p_TGProblem typed;

  PetscFunctionBegin;
  *model = NULL;
  if (problem->system) PetscFunctionReturn(TGProblemCreateSystemModel(problem, kernel, model));
  PetscCall(TGProblemCheckConflicts(problem));
  if (problem->type->is_system_example) {
    PetscCall(TGSystemExampleSpellOut(problem, &typed));
    problem = &typed;
  }
  PetscCall(TGModelCreate(model));
  (*model)->kernel = kernel;

  PetscErrorCode status = problem == &typed ? TGSystemExampleSetWidths(problem, *model) : PETSC_SUCCESS;
  if (!status) status = TGStatementCreate(problem, &statement);
  if (!status) status = Define(*model, statement);
  PetscCall(TGStatementRelease(&statement));
  if (status) PetscCall(TGModelRelease(model));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindInterval(TGStatement *statement)
{
  TGProblem problem = statement->problem;

  PetscFunctionBegin;
  if (problem->interval.count || problem->system || !problem->roles[TG_FORMULA_CONDITIONS].is_given)
    PetscFunctionReturn(TGProblemResolveInterval(problem, &statement->constants, &statement->a, &statement->b));
  PetscCall(TGProblemCheckConflicts(problem));
  PetscCall(TGStatementRead(statement));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemGetInterval(TGProblem problem, PetscReal *a, PetscReal *b)
{
  TGStatement *statement = NULL;

  PetscFunctionBegin;
  TGCheckPointer(problem);
  PetscErrorCode status = TGStatementCreate(problem, &statement);
  if (!status) status = FindInterval(statement);
  if (!status && a) *a = statement->a;
  if (!status && b) *b = statement->b;
  PetscCall(TGStatementRelease(&statement));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}
