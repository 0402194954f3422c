/* Near an end, x has too few digits for 1-x. This pass follows the terms that are polynomials of low degree, finds the
   sums among them that vanish at or near an end, and builds those from the distance to that end. A
   place inside the interval can serve as an origin in the same way. */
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
  TGOrigins   origins;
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

/* The ends come first. */
static double Origin(const Pass *pass, PetscInt index)
{
  if (index >= 2) return pass->origins.inside[index - 2];
  return index ? pass->origins.b : pass->origins.a;
}

/* x - origin, where that is 0 or one of the origins. */
static TGTerm Offset(TGGraph *graph, const Pass *pass, double origin)
{
  if (origin == 0) return TG_X;
  if (origin == pass->origins.a) return TG_FROM_LEFT;
  if (origin == pass->origins.b) return TGScale(graph, -1, TG_FROM_RIGHT);
  return TGAdd(graph, TGAdd(graph, TG_X, TGConstant(graph, -origin)), TG_RESIDUE);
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

static double NearestOrigin(const Pass *pass, double x)
{
  double nearest = pass->origins.a;

  for (PetscInt i = 1; i < 2 + pass->origins.count; i++)
    if (fabs(x - Origin(pass, i)) < fabs(x - nearest)) nearest = Origin(pass, i);
  return nearest;
}

/* Moves a line's origin to the one that its root is near, if there is one. */
static bool MoveOrigin(const Pass *pass, Polynomial *line, double residue)
{
  const double root    = line->origin - line->coefficients[0] / line->coefficients[1];
  const double end     = NearestOrigin(pass, root);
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

/* Takes out the factors that vanish at the origins, and gives their product. */
static TGTerm ExtractFactors(TGGraph *graph, const Pass *pass, Polynomial *p)
{
  TGTerm factors = TG_ONE;

  for (PetscInt i = 0; i < 2 + pass->origins.count; i++) {
    while (p->degree > 0 && CancelsAt(p, Origin(pass, i))) {
      Deflate(p, Origin(pass, i));
      factors = TGMultiply(graph, factors, Offset(graph, pass, Origin(pass, i)));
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

PetscErrorCode TGMeasureFromOrigins(TGGraph *graph, const TGOrigins *origins, int count, TGTerm terms[])
{
  Pass pass = {.origins = *origins};

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(graph->count, &pass.forms));
  TGMapEach(graph, count, terms, Rewrite, &pass, terms);
  PetscCall(PetscFree(pass.forms));
  PetscCall(graph->failure);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGMeasureFromEnds(TGGraph *graph, TGTerm term, double a, double b, TGTerm *result)
{
  *result = term;
  return TGMeasureFromOrigins(graph, &(TGOrigins){.a = a, .b = b}, 1, result);
}
