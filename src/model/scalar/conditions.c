/* End conditions: from an equation in u and du to a value of u, or to a callback. */
#include <math.h>

#include "formula/algebra.h"
#include "formula/roots.h"
#include "model/scalar/draft.h"

static PetscErrorCode ZeroSlope(const TGPoints *end, PetscReal u, PetscReal du, PetscReal *g, PetscReal *g_u,
                                PetscReal *g_du, void *context)
{
  (void)end;
  (void)u;
  (void)context;
  *g    = du;
  *g_u  = 0;
  *g_du = 1;
  return PETSC_SUCCESS;
}

static PetscErrorCode EvaluateCondition(const TGPoints *end, PetscReal u, PetscReal du, PetscReal *g, PetscReal *g_u,
                                        PetscReal *g_du, void *context)
{
  double outputs[3];

  TGProgramRunOnce(context, (double[TG_VARIABLE_COUNT]){[TG_U] = u, [TG_DU] = du}, outputs);
  (void)end;
  *g    = outputs[0];
  *g_u  = outputs[1];
  *g_du = outputs[2];
  return PETSC_SUCCESS;
}

static PetscErrorCode Refuse(const TGDraft *draft, TGEnd end, const char complaint[])
{
  const char *formula = draft->problem->roles[TGEndRole(end)].formula;

  SETERRQ(TGProblemComm(draft->problem), PETSC_ERR_USER_INPUT, "%s %s: %s",
          TGRoleOption(draft->problem, TGEndRole(end)).text, formula ? TGQuote(formula).text : "(set from C)",
          complaint);
}

static PetscReal Position(const TGDraft *draft, TGEnd end)
{
  return end == TG_END_LEFT ? draft->equation->a : draft->equation->b;
}

/* The guess at an end, or 0 if there is none. */
static PetscErrorCode StartAt(const TGDraft *draft, TGEnd end, PetscReal *start)
{
  const TGScalarForm *equation             = draft->equation;
  PetscReal           guess[TG_VECTOR_PAD] = {0};
  TGEndPlace          place;
  const TGPoints      points = TGScalarFormEnd(equation, end, &place);

  PetscFunctionBegin;
  if (draft->model->guess) PetscCall(TGFunctionValues(draft->model->guess, &points, guess));
  *start = isfinite(guess[0]) ? guess[0] : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ValueAt(TGDraft *draft, TGTerm g, PetscReal u, PetscReal du, PetscReal *value)
{
  return TGEvaluate(draft->graph, g, (double[TG_VARIABLE_COUNT]){[TG_U] = u, [TG_DU] = du}, value);
}

/* Solves g(u) = 0. */
static PetscErrorCode SolveForValue(TGDraft *draft, TGEnd end, TGTerm g, PetscReal *u)
{
  TGTerm    slope;
  TGCurve   curve;
  PetscReal start = 0;

  PetscFunctionBegin;
  PetscCall(TGDifferentiate(draft->graph, g, TG_U, 1, &slope));
  if (TGIsConstant(draft->graph, slope)) {
    PetscReal intercept, remainder;

    PetscCall(ValueAt(draft, g, 0, 0, &intercept));
    *u = (0 - intercept) / draft->graph->nodes[slope].value + 0.0; /* never -0 */
    if (!isfinite(*u)) PetscCall(Refuse(draft, end, "this gives no finite value of u"));
    /* A constant slope does not rule out a jump, as in u+floor(u)=1.5. */
    PetscCall(ValueAt(draft, g, *u, 0, &remainder));
    if (fabs(remainder) <= 64 * PETSC_MACHINE_EPSILON * fabs(intercept)) PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(StartAt(draft, end, &start));
  PetscCall(TGCurveCreate(draft->graph, draft->equation->kernel, g, TG_U, &curve));
  const bool found = TGCurveFindZero(&curve, start, u);
  PetscCall(TGCurveDestroy(&curve));
  if (!found)
    PetscCall(Refuse(draft, end, "no value of u was found that meets this; if there is one, give a -guess near it"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CompileCondition(TGDraft *draft, TGEnd end, TGTerm g)
{
  TGProgram **program    = &draft->programs[TGEndRole(end)];
  TGTerm      outputs[3] = {g};

  PetscFunctionBegin;
  if (draft->problem->manufacture) {
    PetscReal u, du, mismatch;

    PetscCall(TGDraftExactEndData(draft, end, &u, &du));
    PetscCall(ValueAt(draft, g, u, du, &mismatch));
    if (!isfinite(mismatch)) PetscCall(Refuse(draft, end, "this is not finite for the exact solution"));
    outputs[0] = TGSubtract(draft->graph, g, TGConstant(draft->graph, mismatch));
  }
  PetscCall(TGDifferentiate(draft->graph, g, TG_U, 1, &outputs[1]));
  PetscCall(TGDifferentiate(draft->graph, g, TG_DU, 1, &outputs[2]));
  if (outputs[2] == TG_ZERO)
    PetscCall(Refuse(draft, end, "this does not vary smoothly with du, so it cannot be solved"));
  PetscCall(TGProgramCreate(draft->graph, draft->equation->kernel, 3, outputs, 0, program));
  draft->equation->ends[end] = (TGCondition){.evaluate = EvaluateCondition, .context = *program};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A callback cannot be read, so it is tried: it must hold with du = 0 whatever u is. */
static PetscErrorCode MeansZeroSlope(const TGScalarForm *equation, const TGCondition *condition, bool *means)
{
  TGEndPlace      place;
  const TGPoints  centre   = TGScalarFormEnd(equation, TG_END_LEFT, &place);
  const PetscReal trials[] = {0.25, 1.5};
  PetscReal       g, g_u, g_du;

  PetscFunctionBegin;
  *means = condition->evaluate != NULL;
  for (size_t i = 0; *means && i < PETSC_STATIC_ARRAY_LENGTH(trials); i++) {
    PetscCall(condition->evaluate(&centre, trials[i], 0, &g, &g_u, &g_du, condition->context));
    *means = g == 0 && g_u == 0 && g_du != 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DefineCentre(TGDraft *draft, TGTerm g)
{
  const TGRole *role    = &draft->problem->roles[TG_FORMULA_LEFT];
  bool          allowed = !role->is_given;

  PetscFunctionBegin;
  if (role->formula) {
    PetscCall(TGSubstitute(draft->graph, g, TG_DU, TG_ZERO, &g));
    allowed = g == TG_ZERO;
  } else if (role->is_given) PetscCall(MeansZeroSlope(draft->equation, &role->condition, &allowed));
  if (!allowed)
    PetscCall(Refuse(draft, TG_END_LEFT,
                     "x = 0 is the centre of the cylinder or sphere of -geometry, where only du=0 is possible; for a "
                     "hollow one, start -interval above 0"));
  draft->equation->ends[TG_END_LEFT] = (TGCondition){.evaluate = ZeroSlope};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The context is a flag, which is raised by a constant that is not finite. */
static TGTerm SpotNonFinite(TGGraph *graph, TGTerm term, const TGNode *node, const TGTerm images[], void *context)
{
  (void)graph;
  (void)images;
  if (!isfinite(node->value)) *(bool *)context = true;
  return term;
}

/* The formula with x at its end. */
static PetscErrorCode PlaceFormula(TGDraft *draft, TGEnd end, TGTerm *g)
{
  TGGraph *graph   = draft->graph;
  bool     spotted = false;

  PetscFunctionBegin;
  PetscCall(TGSubstitute(graph, draft->terms[TGEndRole(end)], TG_X, TGConstant(graph, Position(draft, end)), g));
  PetscCall(TGGraphMap(graph, *g, SpotNonFinite, &spotted, g));
  if (spotted) PetscCall(Refuse(draft, end, "part of this is not a finite number"));
  if (TGIsConstant(graph, *g)) PetscCall(Refuse(draft, end, "this says nothing about u or du"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGDraftDefineCondition(TGDraft *draft, TGEnd end)
{
  const TGRole *role      = &draft->problem->roles[TGEndRole(end)];
  TGCondition  *condition = &draft->equation->ends[end];
  TGTerm        g         = TG_ZERO;

  PetscFunctionBegin;
  *condition = role->condition;
  if (role->formula) PetscCall(PlaceFormula(draft, end, &g));
  if (end == TG_END_LEFT && TGDraftHasCentre(draft)) PetscCall(DefineCentre(draft, g));
  else if (TGUses(draft->graph, g, TG_USES_DU)) PetscCall(CompileCondition(draft, end, g));
  else if (draft->problem->manufacture) PetscCall(TGDraftExactEndData(draft, end, &condition->value, NULL));
  else if (role->formula) PetscCall(SolveForValue(draft, end, g, &condition->value));
  PetscFunctionReturn(PETSC_SUCCESS);
}
