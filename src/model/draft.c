/* From a problem's settings to its model. */
#include "model/draft.h"

#include <string.h>

#include "formula/algebra.h"
#include "formula/landmarks.h"
#include "model/callback_scalar.h"

/* What the equation owns. An example may own something too. */
typedef struct {
  TGProgram *programs[TG_ROLE_COUNT];
  void      *inner;
  PetscErrorCode (*destroy_inner)(void *inner);
} Owned;

static PetscErrorCode DestroyOwned(void *context)
{
  Owned *owned = context;

  PetscFunctionBegin;
  for (int role = 0; role < TG_ROLE_COUNT; role++) PetscCall(TGProgramDestroy(&owned->programs[role]));
  if (owned->destroy_inner) PetscCall(owned->destroy_inner(owned->inner));
  PetscCall(PetscFree(owned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeOwnership(TGDraft *draft)
{
  Owned *owned;

  PetscFunctionBegin;
  PetscCall(PetscNew(&owned));
  owned->inner                   = draft->equation->owned;
  owned->destroy_inner           = draft->equation->destroy_owned;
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

static PetscErrorCode EvaluateProfile(const TGPoints *points, PetscReal value[], void *context)
{
  const double *const inputs[TG_VARIABLE_COUNT] = {points->x, points->from_left, points->from_right};

  TGProgramRun(context, points->count, inputs, false, &value);
  return PETSC_SUCCESS;
}

static PetscErrorCode MeasureFromEnds(TGDraft *draft, TGTerm term, TGTerm *result)
{
  return TGMeasureFromEnds(&draft->graph, term, draft->equation->a, draft->equation->b, result);
}

PetscErrorCode TGDraftValueAtEnd(TGDraft *draft, TGTerm term, TGEnd end, PetscReal *value)
{
  const PetscReal a = draft->equation->a, b = draft->equation->b, x = end == TG_END_LEFT ? a : b;

  PetscFunctionBegin;
  PetscCall(MeasureFromEnds(draft, term, &term));
  PetscCall(TGEvaluate(&draft->graph, term, (double[TG_VARIABLE_COUNT]){x, x - a, b - x}, value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DefineCoefficient(TGDraft *draft, TGFormulaRole role, TGCoefficient *coefficient)
{
  TGTerm outputs[2];

  PetscFunctionBegin;
  *coefficient = draft->problem->roles[role].coefficient;
  if (!TGDraftHasFormula(draft, role)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MeasureFromEnds(draft, draft->terms[role], &outputs[0]));
  PetscCall(TGDifferentiate(&draft->graph, outputs[0], TG_U, 1, &outputs[1]));
  PetscCall(TGProgramCreate(&draft->graph, draft->equation->kernel, 2, outputs, TG_MAX_POINTS, &draft->programs[role]));
  *coefficient = (TGCoefficient){EvaluateCoefficient, draft->programs[role]};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyProgram(void *context)
{
  TGProgram *program = context;

  return TGProgramDestroy(&program);
}

PetscErrorCode TGDraftCreateFunction(TGDraft *draft, TGFormulaRole role, TGKernel kernel, PetscReal a, PetscReal b,
                                     TGFunction **function)
{
  const TGRole *filling = &draft->problem->roles[role];
  TGProgram    *program;
  TGTerm        output;

  PetscFunctionBegin;
  *function = NULL;
  if (filling->profile.evaluate) PetscCall(TGFunctionCreateProfile(filling->profile, NULL, a, b, function));
  if (!filling->formula) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGMeasureFromEnds(&draft->graph, draft->terms[role], a, b, &output));
  PetscCall(TGProgramCreate(&draft->graph, kernel, 1, &output, 0, &program));
  PetscCall(TGFunctionCreateProfile((TGProfile){EvaluateProfile, program}, DestroyProgram, a, b, function));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DefineDiffusion(TGDraft *draft)
{
  const TGRole *role = &draft->problem->roles[TG_FORMULA_K];
  const TGTerm  k    = draft->terms[TG_FORMULA_K];

  PetscFunctionBegin;
  if (!role->coefficient.evaluate) {
    TGCheckInput(!TGIsConstant(&draft->graph, k) || draft->graph.nodes[k].value > 0, TGProblemComm(draft->problem),
                 "%s %s: the diffusion coefficient must be positive", TGRoleOption(draft->problem, TG_FORMULA_K).text,
                 TGQuote(role->formula).text);
    draft->equation->diffusion_ignores_u = TGUses(&draft->graph, k, TG_USES_U) ? PETSC_FALSE : PETSC_TRUE;
    if (k == TG_ONE) PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(DefineCoefficient(draft, TG_FORMULA_K, &draft->equation->diffusion));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGDraftReadFormula(TGDraft *draft, TGFormulaRole role)
{
  static const unsigned variables[TG_ROLE_COUNT] = {[TG_FORMULA_F]     = TG_USES_X | TG_USES_U,
                                                    [TG_FORMULA_K]     = TG_USES_X | TG_USES_U,
                                                    [TG_FORMULA_LEFT]  = TG_USES_X | TG_USES_U | TG_USES_DU,
                                                    [TG_FORMULA_RIGHT] = TG_USES_X | TG_USES_U | TG_USES_DU,
                                                    [TG_FORMULA_EXACT] = TG_USES_X,
                                                    [TG_FORMULA_GUESS] = TG_USES_X};
  TGProblem             problem                  = draft->problem;
  TGScope               scope                    = draft->constants.scope;

  PetscFunctionBegin;
  scope.variables   = variables[role];
  scope.is_equation = role == TG_FORMULA_LEFT || role == TG_FORMULA_RIGHT;
  PetscCall(TGReadFormula(TGProblemComm(problem), TGRoleOption(problem, role).text, problem->roles[role].formula,
                          &scope, &draft->graph, &draft->terms[role]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The exact solution is read only where the problem is to be made from it. */
static PetscErrorCode ReadFormulas(TGDraft *draft)
{
  PetscFunctionBegin;
  for (TGFormulaRole role = TG_FORMULA_F; role <= TG_FORMULA_GUESS; role++) {
    draft->terms[role] = role == TG_FORMULA_K ? TG_ONE : TG_ZERO;
    if (role == TG_FORMULA_EXACT && !draft->problem->manufacture) continue;
    if (TGDraftHasFormula(draft, role)) PetscCall(TGDraftReadFormula(draft, role));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DefineLandmarks(TGDraft *draft)
{
  const TGTerm  sources[] = {draft->terms[TG_FORMULA_F], draft->terms[TG_FORMULA_K], draft->terms[TG_FORMULA_GUESS]};
  TGProblem     problem   = draft->problem;
  TGScalarForm *equation  = draft->equation;
  TGLandmarks   found     = {.a = equation->a, .b = equation->b};

  PetscFunctionBegin;
  PetscCall(TGProblemResolveLandmarks(problem, &draft->constants, &found));
  PetscCall(TGLandmarksFind(&found, &draft->graph, equation->kernel, PETSC_STATIC_ARRAY_LENGTH(sources), sources));
  if (!found.count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(found.count, &draft->model->landmarks));
  PetscCall(PetscArraycpy(draft->model->landmarks, found.x, found.count));
  draft->model->landmark_count = found.count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first option that is set although only a user's own problem has it, or NULL. */
static const char *FirstOwnSetting(TGProblem problem)
{
  for (int role = TG_FORMULA_F; role < TG_FORMULA_GUESS; role++)
    if (problem->roles[role].is_given) return TGRoleOptions[role].name;
  if (problem->interval.count) return "-interval";
  if (problem->geometry_is_given) return "-geometry";
  if (problem->parameter_count) return "-param";
  return problem->manufacture ? "-manufacture" : NULL;
}

static PetscErrorCode CheckConflicts(TGProblem problem)
{
  const char *setting = FirstOwnSetting(problem);

  PetscFunctionBegin;
  if (!TGProblemIsUsers(problem)) {
    TGCheckInput(!setting, TGProblemComm(problem),
                 "%s conflicts with %s %s, which is fixed; give your own equation with %s",
                 TGProblemOption(problem, setting).text, TGProblemOption(problem, "-problem").text, problem->type->name,
                 TGRoleOption(problem, TG_FORMULA_F).text);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  TGCheckInput(problem->roles[TG_FORMULA_F].is_given, TGProblemComm(problem),
               "%s %s: f is missing; give it with %s, or from C with TGProblemSetReaction()",
               TGProblemOption(problem, "-problem").text, problem->type->name,
               TGRoleOption(problem, TG_FORMULA_F).text);
  if (!problem->manufacture) PetscFunctionReturn(PETSC_SUCCESS);
  TGCheckInput(problem->roles[TG_FORMULA_EXACT].is_given, TGProblemComm(problem), "%s needs %s, the solution to make",
               TGProblemOption(problem, "-manufacture").text, TGRoleOption(problem, TG_FORMULA_EXACT).text);
  for (TGFormulaRole role = TG_FORMULA_F; role < TG_FORMULA_GUESS; role++) {
    const TGRole *filling = &problem->roles[role];

    TGCheckInput(!filling->coefficient.evaluate && !filling->profile.evaluate && !filling->condition.evaluate,
                 TGProblemComm(problem), "%s needs a formula for %s, not a callback",
                 TGProblemOption(problem, "-manufacture").text, TGRoleOption(problem, role).text);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DefineDomain(TGDraft *draft)
{
  TGProblem     problem  = draft->problem;
  TGScalarForm *equation = draft->equation;

  PetscFunctionBegin;
  PetscCall(TGProblemResolveInterval(problem, &draft->constants, &equation->a, &equation->b));
  TGCheckInput(problem->geometry == TG_GEOMETRY_SLAB || equation->a >= 0, TGProblemComm(problem),
               "%s %.15g,%.15g conflicts with %s %s: x is the radius, so it cannot be negative",
               TGProblemOption(problem, "-interval").text, equation->a, equation->b,
               TGProblemOption(problem, "-geometry").text, TGGeometryNames[problem->geometry]);
  equation->geometry = problem->geometry;
  equation->layers   = TG_LAYERS_BOTH;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DefineOwnEquation(TGDraft *draft)
{
  PetscFunctionBegin;
  PetscCall(DefineDiffusion(draft));
  PetscCall(TGDraftDefineCondition(draft, TG_END_LEFT));
  PetscCall(TGDraftDefineCondition(draft, TG_END_RIGHT));
  if (draft->problem->manufacture) PetscCall(TGDraftManufactureSource(draft));
  PetscCall(TGDraftFencePoles(draft));
  PetscCall(DefineCoefficient(draft, TG_FORMULA_F, &draft->equation->reaction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DescribeModel(TGDraft *draft)
{
  TGModel *model = draft->model;

  PetscFunctionBegin;
  PetscCall(PetscStrncpy(model->name, draft->problem->type->name, sizeof model->name));
  model->kernel  = draft->equation->kernel;
  model->eps     = draft->equation->eps;
  model->a       = draft->equation->a;
  model->b       = draft->equation->b;
  model->is_by_f = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Define(TGDraft *draft)
{
  const TGProblemType *type  = draft->problem->type;
  TGModel             *model = draft->model;

  PetscFunctionBegin;
  PetscCall(TGConstantsCreate(draft->problem, &draft->constants));
  PetscCall(TGGraphCreate(&draft->graph));
  PetscCall(type->define ? type->define(draft->equation) : DefineDomain(draft));
  PetscCall(DescribeModel(draft));
  PetscCall(TakeOwnership(draft));
  PetscCall(ReadFormulas(draft));
  PetscCall(TGDraftCreateFunction(draft, TG_FORMULA_GUESS, model->kernel, model->a, model->b, &model->guess));
  if (!type->define) PetscCall(DefineOwnEquation(draft));
  PetscCall(DefineLandmarks(draft));
  PetscCall(TGModelDefineFromScalarForm(model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemCreateModel(TGProblem problem, TGKernel kernel, TGModel **model)
{
  TGDraft draft = {.problem = problem};

  PetscFunctionBegin;
  *model = NULL;
  if (problem->system) PetscFunctionReturn(TGProblemCreateSystemModel(problem, kernel, model));
  PetscCall(CheckConflicts(problem));
  PetscCall(TGModelCreate(&draft.model));
  PetscCall(TGScalarFormCreate(&draft.model->scalar));
  draft.equation         = draft.model->scalar;
  draft.equation->kernel = kernel;
  draft.equation->eps    = TGProblemEps(problem);

  const PetscErrorCode status = Define(&draft);
  PetscCall(TGGraphDestroy(&draft.graph));
  PetscCall(TGConstantsDestroy(&draft.constants));
  if (status) PetscCall(TGModelRelease(&draft.model));
  PetscCall(status);
  *model = draft.model;
  PetscFunctionReturn(PETSC_SUCCESS);
}
