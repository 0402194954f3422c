/* Near an end, x has too few digits for 1-x. This pass follows the terms that are polynomials of low degree, finds the
   sums among them that vanish at or near an end, and builds those from the distance to that end. */
#include <float.h>
#include <math.h>

#include "formula/algebra.h"

enum { LARGEST_DEGREE = 4, NO_POLYNOMIAL = -1 };

/* A root is near an end if subtracting the two cancels at least this fraction's worth of digits. */
static const double near_fraction = 1.0 / 64;

/* In powers of x - origin. */
typedef struct {
  int    degree;
  double origin;
  double coefficients[LARGEST_DEGREE + 1];
} Polynomial;

typedef struct {
  double      ends[2];
  Polynomial *forms; /* by term */
} Pass;

static Polynomial Combine(TGOperation operation, const Polynomial *p, const Polynomial *q)
{
  const Polynomial none   = {.degree = NO_POLYNOMIAL};
  Polynomial       result = {.origin = p->degree ? p->origin : q->origin};

  if (p->degree == NO_POLYNOMIAL || q->degree == NO_POLYNOMIAL) return none;
  if (p->degree && q->degree && p->origin != q->origin) return none;
  result.degree = operation == TG_OP_ADD ? PetscMax(p->degree, q->degree) : p->degree + q->degree;
  if (result.degree > LARGEST_DEGREE) return none;
  for (int k = 0; k <= result.degree; k++) {
    if (operation == TG_OP_ADD) result.coefficients[k] = p->coefficients[k] + q->coefficients[k];
    else
      for (int i = 0; i <= k; i++) result.coefficients[k] += p->coefficients[i] * q->coefficients[k - i];
    if (!isfinite(result.coefficients[k])) return none;
  }
  return result;
}

static Polynomial FormOf(const Pass *pass, TGTerm term, const TGNode *node)
{
  if (term == TG_X) return (Polynomial){.degree = 1, .coefficients = {0, 1}};
  if (node->operation == TG_OP_CONSTANT) return (Polynomial){.coefficients = {node->value}};
  if (node->operation != TG_OP_ADD && node->operation != TG_OP_MULTIPLY && node->operation != TG_OP_CHAIN)
    return (Polynomial){.degree = NO_POLYNOMIAL};
  return Combine(node->operation, &pass->forms[node->arguments[0]], &pass->forms[node->arguments[1]]);
}

/* Whether terms cancel at x, leaving no more than the rounding of their coefficients. */
static bool CancelsAt(const Polynomial *p, double x)
{
  const double offset = x - p->origin;
  double       value = 0, size = 0;

  for (int k = p->degree; k >= 0; k--) {
    value = fma(value, offset, p->coefficients[k]);
    size  = size * fabs(offset) + fabs(p->coefficients[k]);
  }
  return offset != 0 && isnormal(size) && fabs(value) <= p->degree * DBL_EPSILON * size;
}

/* x - origin, where the origin is 0 or an end. */
static TGTerm Offset(TGGraph *graph, const Pass *pass, double origin)
{
  if (origin == 0) return TG_X;
  return origin == pass->ends[0] ? TG_FROM_LEFT : TGScale(graph, -1, TG_FROM_RIGHT);
}

static TGTerm Horner(TGGraph *graph, const Pass *pass, const Polynomial *p)
{
  const TGTerm offset = Offset(graph, pass, p->origin);
  TGTerm       sum    = TG_ZERO;

  for (int k = p->degree; k >= 0; k--) {
    sum = TGMultiply(graph, sum, offset);
    sum = TGAdd(graph, sum, TGConstant(graph, p->coefficients[k]));
  }
  return sum;
}

/* Moves a line's origin to the end that its root is near, if there is one. */
static bool MoveOrigin(const Pass *pass, Polynomial *line, double residue)
{
  const double root    = line->origin - line->coefficients[0] / line->coefficients[1];
  const double end     = pass->ends[fabs(root - pass->ends[1]) < fabs(root - pass->ends[0])];
  const bool   cancels = CancelsAt(line, end);

  if (end == line->origin || !(cancels || fabs(root - end) < near_fraction * fabs(end))) return false;
  line->coefficients[0] = cancels ? 0 : fma(line->coefficients[1], end - line->origin, line->coefficients[0]) + residue;
  line->origin          = end;
  return true;
}

/* Divides by x - root, from the low powers up, which keeps the quotient accurate near the origin. */
static void Deflate(Polynomial *p, double root)
{
  double previous = 0;

  for (int k = 0; k < p->degree; k++)
    previous = p->coefficients[k] = (previous - p->coefficients[k]) / (root - p->origin);
  p->coefficients[p->degree--] = 0;
}

/* Takes out the factors that vanish at the ends, and gives their product. */
static TGTerm ExtractFactors(TGGraph *graph, const Pass *pass, Polynomial *p)
{
  TGTerm factors = TG_ONE;

  for (int side = 0; side < 2; side++) {
    while (p->degree > 0 && CancelsAt(p, pass->ends[side])) {
      Deflate(p, pass->ends[side]);
      factors = TGMultiply(graph, factors, Offset(graph, pass, pass->ends[side]));
    }
  }
  return factors;
}

static TGTerm Rewrite(TGGraph *graph, TGTerm term, const TGNode *node, const TGTerm images[], void *context)
{
  const Pass *pass = context;
  Polynomial *form = &pass->forms[term];

  *form = FormOf(pass, term, node);
  if (!TGOperationArity(node->operation)) return term;
  if (node->operation == TG_OP_ADD && form->degree == 1) {
    if (MoveOrigin(pass, form, graph->nodes[node->arguments[0]].residue)) return Horner(graph, pass, form);
  } else if (node->operation == TG_OP_ADD && form->degree > 1) {
    const TGTerm factors = ExtractFactors(graph, pass, form);

    if (factors != TG_ONE) {
      const TGTerm quotient = Horner(graph, pass, form);
      form->degree          = NO_POLYNOMIAL;
      return TGMultiply(graph, factors, quotient);
    }
  }
  return TGBuild(graph, node->operation, images);
}

PetscErrorCode TGMeasureFromEnds(TGGraph *graph, TGTerm term, double a, double b, TGTerm *result)
{
  Pass pass = {.ends = {a, b}};

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(term + 1, &pass.forms));
  const PetscErrorCode status = TGGraphMap(graph, term, Rewrite, &pass, result);
  PetscCall(PetscFree(pass.forms));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}
