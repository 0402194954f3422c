/* The data that make a chosen function y(x) the solution. */
#include <math.h>

#include "formula/algebra.h"
#include "model/scalar/draft.h"

/* A slope at the centre that changes y by less than this across the interval is taken for rounding, or a layer's tail.
 */
static const PetscReal flat = 1e-10;

PetscErrorCode TGDraftExactEndData(TGDraft *draft, TGEnd end, PetscReal *u, PetscReal *du)
{
  TGProblem problem = draft->problem;
  TGTerm    slope;

  PetscFunctionBegin;
  PetscCall(TGDraftValueAtEnd(draft, draft->terms[TG_FORMULA_EXACT], end, u));
  if (du) {
    PetscCall(TGDifferentiate(draft->graph, draft->terms[TG_FORMULA_EXACT], TG_X, 1, &slope));
    PetscCall(TGDraftValueAtEnd(draft, slope, end, du));
  }
  TGCheckInput(isfinite(*u) && (!du || isfinite(*du)), TGProblemComm(problem),
               "%s %s: its %s at the %s end is not a finite number, and %s needs it",
               TGRoleOption(problem, TG_FORMULA_EXACT).text, TGQuote(problem->roles[TG_FORMULA_EXACT].formula).text,
               isfinite(*u) ? "slope" : "value", end == TG_END_LEFT ? "left" : "right",
               TGProblemOption(problem, "-manufacture").text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckCentre(TGDraft *draft)
{
  TGProblem problem = draft->problem;
  PetscReal u, du;

  PetscFunctionBegin;
  PetscCall(TGDraftExactEndData(draft, TG_END_LEFT, &u, &du));
  TGCheckInput(fabs(du) * draft->equation->b <= flat * fmax(1, fabs(u)), TGProblemComm(problem),
               "%s %s: its slope at x = 0 is %.3g, but a solution has du=0 at the centre of a %s",
               TGRoleOption(problem, TG_FORMULA_EXACT).text, TGQuote(problem->roles[TG_FORMULA_EXACT].formula).text, du,
               TGGeometryNames[problem->geometry]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Drops the terms of a sum that ignore u. The source would only take them away again, and lose digits by it. */
static TGTerm KeepReaction(TGGraph *graph, TGTerm term, const TGNode *node, const TGTerm images[], void *context)
{
  (void)context;
  if (!(node->uses & TG_USES_U)) return TG_ZERO;
  if (node->operation == TG_OP_ADD) return TGAdd(graph, images[0], images[1]);
  return TGHasConstant(graph, term, TG_OP_MULTIPLY) ? TGMultiply(graph, node->arguments[0], images[1]) : term;
}

/* eps^2 x^-m (x^m k y')', with one eps inside each derivative. */
static PetscErrorCode Diffusion(TGDraft *draft, TGTerm *diffusion)
{
  TGGraph        *graph = draft->graph;
  const PetscReal eps = draft->equation->eps, m = draft->equation->geometry;
  const TGTerm    y = draft->terms[TG_FORMULA_EXACT];
  TGTerm          k, slope, divergence;

  PetscFunctionBegin;
  PetscCall(TGSubstitute(graph, draft->terms[TG_FORMULA_K], TG_U, y, &k));
  PetscCall(TGDifferentiate(graph, y, TG_X, eps, &slope));

  const TGTerm flux = TGMultiply(graph, k, slope);
  PetscCall(TGDifferentiate(graph, flux, TG_X, eps, &divergence));

  TGTerm spreading = TGScale(graph, eps, TGDivide(graph, flux, TG_X));
  if (TGDraftHasCentre(draft)) spreading = TGSelect(graph, TG_X, spreading, divergence); /* the limit at 0 */
  *diffusion = TGAdd(graph, divergence, TGScale(graph, m, spreading));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGDraftManufactureSource(TGDraft *draft)
{
  TGGraph *graph = draft->graph;
  TGTerm   reaction, exact_reaction, diffusion = TG_ZERO;

  PetscFunctionBegin;
  if (TGDraftHasCentre(draft)) PetscCall(CheckCentre(draft));
  PetscCall(TGGraphMap(graph, draft->terms[TG_FORMULA_F], KeepReaction, NULL, &reaction));
  PetscCall(TGSubstitute(graph, reaction, TG_U, draft->terms[TG_FORMULA_EXACT], &exact_reaction));
  PetscCall(Diffusion(draft, &diffusion));
  /* In this order the reactions cancel exactly at u = y, and a diffusion far smaller than they are survives. */
  draft->terms[TG_FORMULA_F] = TGAdd(graph, TGSubtract(graph, reaction, exact_reaction), diffusion);
  PetscFunctionReturn(PETSC_SUCCESS);
}
