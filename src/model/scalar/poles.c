/* A smooth solution cannot pass through a pole of f in u, but a discrete one can, between two nodes. Beyond u = -K the
   rate u/(K+u) is positive again, and Newton's method finds false solutions there whose levels agree to any tolerance.
   So f is made undefined beyond the nearest poles, and Newton's method steps back from them. */
#include <math.h>

#include "formula/algebra.h"
#include "formula/roots.h"
#include "model/scalar/draft.h"

enum { MOST_DIVISORS = 16, SAMPLES = 9 };

typedef struct {
  double low, high;
} Span;

/* The u at which an end's condition gives no flux, such as the ambient value of a Robin condition, or else a NaN. */
static PetscErrorCode FindAmbient(TGDraft *draft, TGEnd end, double *ambient)
{
  TGGraph     *graph = draft->graph;
  const TGTerm x     = TGConstant(graph, end == TG_END_LEFT ? draft->equation->a : draft->equation->b);
  TGTerm       condition;
  TGCurve      curve;

  PetscFunctionBegin;
  *ambient = NAN;
  PetscCall(TGSubstitute(graph, draft->terms[TGEndRole(end)], TG_DU, TG_ZERO, &condition));
  PetscCall(TGSubstitute(graph, condition, TG_X, x, &condition));
  if (!TGUses(graph, condition, TG_USES_U)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGCurveCreate(graph, draft->equation->kernel, condition, TG_U, &curve));
  if (!TGCurveFindZero(&curve, 0, ambient)) *ambient = NAN;
  PetscCall(TGCurveDestroy(&curve));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Values of u on whose side of a pole the solution may lie. It is empty if nothing is known. */
static PetscErrorCode FindAnchors(TGDraft *draft, Span *anchors)
{
  const TGCondition *ends      = draft->equation->ends;
  const bool         has_value = !ends[TG_END_LEFT].evaluate || !ends[TG_END_RIGHT].evaluate;

  PetscFunctionBegin;
  *anchors = (Span){INFINITY, -INFINITY};
  for (TGEnd end = TG_END_LEFT; end <= TG_END_RIGHT; end++) {
    PetscReal u = NAN;

    if (has_value) u = ends[end].evaluate ? NAN : ends[end].value;
    else if (TGDraftHasFormula(draft, TG_FORMULA_GUESS))
      PetscCall(TGDraftValueAtEnd(draft, draft->terms[TG_FORMULA_GUESS], end, &u));
    else if (!draft->model->guess) {
      *anchors = (Span){fmin(anchors->low, 0), fmax(anchors->high, 0)}; /* the default start */
      PetscCall(FindAmbient(draft, end, &u));
    }
    *anchors = (Span){fmin(anchors->low, u), fmax(anchors->high, u)};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The factors of denominators in `f` that depend on u alone. */
static PetscErrorCode FindDivisors(const TGGraph *graph, TGTerm f, TGTerm divisors[], int *count)
{
  bool *in_f, *divides;

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(graph->count, &in_f, graph->count, &divides));
  in_f[f] = true;
  *count  = 0;
  for (TGTerm term = f; term >= 0 && *count < MOST_DIVISORS; term--) {
    const TGNode *node  = &graph->nodes[term];
    const TGTerm  first = node->arguments[0], second = node->arguments[1];

    if (!in_f[term]) continue;
    for (int i = 0; i < TGOperationArity(node->operation); i++) in_f[node->arguments[i]] = true;
    if (node->operation == TG_OP_DIVIDE) divides[second] = true;
    if (node->operation == TG_OP_POWER) divides[first] = true; /* the exponent may be negative */
    else if (divides[term] && node->operation == TG_OP_MULTIPLY) divides[first] = divides[second] = true;
    else if (divides[term] && node->uses == TG_USES_U) divisors[(*count)++] = term;
  }
  PetscCall(PetscFree2(in_f, divides));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether f grows at least like 1 / distance as u comes to `pole` from `anchor`, which u / sinh(u) does not. */
static bool BlowsUp(const TGCurve *f, double pole, double anchor)
{
  const double gap  = anchor - pole;
  double       step = copysign(1e-3 * (pole != 0 ? fmin(fabs(pole), fabs(gap)) : fabs(gap)), gap), last = 0;

  for (int i = 0; i < 3; i++) {
    const double rise    = TGCurveAt(f, TG_CURVE_VALUE, pole + step) - TGCurveAt(f, TG_CURVE_VALUE, pole + 2 * step);
    const double residue = fabs(rise * step);

    if (!isfinite(residue) || residue <= last / 2) return false;
    last = residue;
    step /= 100;
  }
  return true;
}

/* It must be one all along the interval, since the solution could cross it wherever it is not. */
static PetscErrorCode IsPole(TGDraft *draft, double pole, double anchor, bool *is_pole)
{
  const TGScalarForm *equation = draft->equation;

  PetscFunctionBegin;
  *is_pole = true;
  for (int i = 0; *is_pole && i < SAMPLES; i++) {
    const TGTerm x = TGConstant(draft->graph, equation->a + (equation->b - equation->a) * (i + 0.5) / SAMPLES);
    TGTerm       f;
    TGCurve      curve;

    PetscCall(TGSubstitute(draft->graph, draft->terms[TG_FORMULA_F], TG_X, x, &f));
    PetscCall(TGCurveCreate(draft->graph, equation->kernel, f, TG_U, &curve));
    *is_pole = BlowsUp(&curve, pole, anchor);
    PetscCall(TGCurveDestroy(&curve));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Narrows `allowed` if the divisor vanishes at a pole outside the anchors. */
static PetscErrorCode Narrow(TGDraft *draft, TGTerm divisor, Span anchors, Span *allowed)
{
  TGCurve curve;
  double  zero;
  bool    is_pole = false;

  PetscFunctionBegin;
  PetscCall(TGCurveCreate(draft->graph, draft->equation->kernel, divisor, TG_U, &curve));
  const bool vanishes = TGCurveFindZero(&curve, anchors.low, &zero);
  PetscCall(TGCurveDestroy(&curve));
  if (!vanishes) PetscFunctionReturn(PETSC_SUCCESS);

  const bool below = allowed->low < zero && zero < anchors.low, above = anchors.high < zero && zero < allowed->high;
  if (below || above) PetscCall(IsPole(draft, zero, below ? anchors.low : anchors.high, &is_pole));
  if (is_pole) *(below ? &allowed->low : &allowed->high) = zero;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGDraftFencePoles(TGDraft *draft)
{
  TGGraph *graph = draft->graph;
  TGTerm  *f     = &draft->terms[TG_FORMULA_F], divisors[MOST_DIVISORS];
  Span     anchors, allowed = {-INFINITY, INFINITY};
  int      count = 0;

  PetscFunctionBegin;
  PetscCall(FindDivisors(graph, *f, divisors, &count));
  if (!count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FindAnchors(draft, &anchors));
  for (int i = 0; anchors.low <= anchors.high && i < count; i++)
    PetscCall(Narrow(draft, divisors[i], anchors, &allowed));

  const TGTerm undefined = TGConstant(graph, NAN);
  if (isfinite(allowed.low))
    *f = TGSelect(graph, TGGreater(graph, TG_U, TGConstant(graph, allowed.low)), *f, undefined);
  if (isfinite(allowed.high))
    *f = TGSelect(graph, TGGreater(graph, TGConstant(graph, allowed.high), TG_U), *f, undefined);
  PetscCall(graph->failure);
  PetscFunctionReturn(PETSC_SUCCESS);
}
