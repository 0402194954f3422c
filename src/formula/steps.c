#include "formula/steps.h"

#include <float.h>
#include <math.h>

#include "formula/algebra.h"
#include "formula/symbols.h"

/* Keeps g / w defined where g is flat. */
static const double least_width = 1e-290;

/* The work of showing that a term is continuous grows with the square of its steps. */
enum { MOST_STEPS = 64 };

bool TGIsStep(TGOperation operation)
{
  return operation == TG_OP_IS_POSITIVE || operation == TG_OP_IS_ZERO || operation == TG_OP_SIGN ||
         operation == TG_OP_FLOOR;
}

/* Whether it is a max or a min, which passes from one argument to the other where they are equal. */
static bool IsCorner(TGGraph *graph, const TGNode *node)
{
  const TGTerm yes = node->arguments[1], no = node->arguments[2];
  const TGNode test = graph->nodes[node->arguments[0]];

  if (node->operation != TG_OP_SELECT || test.operation != TG_OP_IS_POSITIVE) return false;
  return test.arguments[0] == TGSubtract(graph, yes, no) || test.arguments[0] == TGSubtract(graph, no, yes);
}

/* Spells each corner with abs, so that only the steps that may jump remain. */
static TGTerm HideCorner(TGGraph *graph, TGTerm term, const TGNode *node, const TGTerm images[], void *context)
{
  (void)context;
  if (!IsCorner(graph, node)) return TGRebuild(graph, term, node, images);

  const bool is_max =
      graph->nodes[node->arguments[0]].arguments[0] == TGSubtract(graph, node->arguments[1], node->arguments[2]);
  const TGTerm gap = TGCall(graph, TG_OP_ABS, TGSubtract(graph, images[1], images[2]));
  return TGScale(graph, 0.5, TGAdd(graph, TGAdd(graph, images[1], images[2]), TGScale(graph, is_max ? 1 : -1, gap)));
}

/* Whether g is a line in one variable, and if so, where it vanishes. */
static bool FindRoot(TGGraph *graph, TGTerm g, TGTerm *variable, double *root)
{
  const TGTerms variables = TGCollectVariables(graph, 1, &g);

  if (variables.count != 1 || TGCollect(graph, 1, &g, TGIsStep).count) return false;
  *variable = variables.terms[0];

  const TGTerm slope = TGPartial(graph, g, *variable), intercept = TGReplace(graph, g, *variable, TG_ZERO);
  if (!TGIsConstant(graph, slope)) return false;
  *root = -TGValue(graph, intercept) / TGValue(graph, slope);
  return isfinite(*root);
}

static bool AreAlike(const TGGraph *graph, TGTerm p, TGTerm q)
{
  if (TGIsConstant(graph, p) && TGIsConstant(graph, q))
    return fabs(TGValue(graph, p) - TGValue(graph, q)) <= 4 * DBL_EPSILON * fabs(TGValue(graph, p));
  return p == q;
}

/* Whether a step is known to leave the term continuous, as that of sign(u)*sqrt(abs(u)) does. */
static bool IsHarmless(TGGraph *graph, TGTerm term, TGTerm step, double a, double b)
{
  const TGNode node = graph->nodes[step];
  TGTerm       variable;
  double       root;

  if (!TGUses(graph, step, TG_USES_X | TG_USES_FUNCTION)) return true;
  if (node.operation == TG_OP_IS_ZERO) return true; /* it differs at one point, or turns another step over */
  if (node.operation == TG_OP_FLOOR || !FindRoot(graph, node.arguments[0], &variable, &root)) return false;
  if (variable == TG_X && !(root > a && root < b)) return true;

  /* The term's two limits at the root, for which every step that turns there is given its value on that side. */
  const TGTerms steps               = TGCollect(graph, 1, &term, TGIsStep);
  const TGTerm  place               = TGConstant(graph, root);
  TGTerm        old[MOST_STEPS + 1] = {variable}, sides[2][MOST_STEPS + 1] = {{place}, {place}};
  int           count = 1;

  if (steps.count > MOST_STEPS) return false;
  for (int i = 0; i < steps.count; i++) {
    const TGNode other = graph->nodes[steps.terms[i]];
    const TGTerm g     = other.arguments[0];

    if (other.operation == TG_OP_IS_ZERO || (steps.terms[i] != step && TGReplace(graph, g, variable, place) != TG_ZERO))
      continue;

    const TGTerm slope = TGPartial(graph, g, variable);
    if (other.operation == TG_OP_FLOOR || !TGIsConstant(graph, slope)) return false;
    for (int side = 0; side < 2; side++)
      sides[side][count] = TGCall(graph, other.operation, TGScale(graph, 2 * side - 1, slope));
    old[count++] = steps.terms[i];
  }

  const TGTerm below = TGReplaceEach(graph, term, count, old, sides[0]);
  return AreAlike(graph, below, TGReplaceEach(graph, term, count, old, sides[1]));
}

static bool IsAbsOrQuotient(TGOperation operation) { return operation == TG_OP_ABS || operation == TG_OP_DIVIDE; }

/* Whether a sign is written as g/abs(g) or abs(g)/g, with any other factors, and turns between a and b. */
static bool HasSignAsQuotient(TGGraph *graph, TGTerm term, double a, double b)
{
  const TGTerms parts = TGCollect(graph, 1, &term, IsAbsOrQuotient);
  TGTerm        variable;
  double        root;

  for (int i = 0; i < PetscMin(parts.count, MOST_STEPS); i++) {
    const TGNode node = graph->nodes[parts.terms[i]];

    if (node.operation != TG_OP_ABS || node.uses != TG_USES_X || !FindRoot(graph, node.arguments[0], &variable, &root))
      continue;
    for (int j = 0; j < parts.count && root > a && root < b; j++) {
      const TGNode quotient = graph->nodes[parts.terms[j]];

      if (quotient.operation == TG_OP_DIVIDE &&
          TGReplace(graph, quotient.arguments[1], node.arguments[0], TG_ZERO) == TG_ZERO)
        return true;
    }
  }
  return false;
}

bool TGCanJump(TGGraph *graph, TGTerm term, double a, double b)
{
  if (HasSignAsQuotient(graph, term, a, b)) return true;
  if (!TGCollect(graph, 1, &term, TGIsStep).count) return false;
  term = TGMap(graph, term, HideCorner, NULL);

  const TGTerms steps = TGCollect(graph, 1, &term, TGIsStep);
  for (int i = 0; i < steps.count; i++)
    if (!IsHarmless(graph, term, steps.terms[i], a, b)) return true;
  return false;
}

static TGTerm DecideByPiece(TGGraph *graph, TGTerm term, const TGNode *node, const TGTerm images[], void *context)
{
  (void)context;
  if (TGIsStep(node->operation) && node->uses == TG_USES_X) return TGReplace(graph, term, TG_X, TG_X_IN_PIECE);
  return TGRebuild(graph, term, node, images);
}

void TGDecideStepsByPiece(TGGraph *graph, int count, TGTerm terms[])
{
  TGMapEach(graph, count, terms, DecideByPiece, NULL, terms);
}

/* The change in g over the functions' widths. */
static TGTerm Spread(TGGraph *graph, TGTerm g)
{
  const TGTerms variables = TGCollectVariables(graph, 1, &g);
  TGTerm        sum       = TG_ZERO;
  TGSymbol      symbol;

  for (int i = 0; i < variables.count; i++) {
    if (!TGIsSymbol(graph, variables.terms[i], TG_SYMBOL_FUNCTION, &symbol) || symbol.order > 0) continue;

    const TGTerm slope = TGCall(graph, TG_OP_ABS, TGPartial(graph, g, variables.terms[i]));
    sum = TGAdd(graph, sum, TGMultiply(graph, slope, TGIndexedSymbol(graph, TG_SYMBOL_WIDTH, symbol.index)));
  }
  return sum;
}

/* Whether it is made of tests, and so is 0 or 1. */
static bool IsTruth(const TGGraph *graph, TGTerm term)
{
  const TGNode *node = &graph->nodes[term];

  if (node->operation == TG_OP_SELECT) return IsTruth(graph, node->arguments[1]) && IsTruth(graph, node->arguments[2]);
  if (node->operation == TG_OP_MULTIPLY)
    return IsTruth(graph, node->arguments[0]) && IsTruth(graph, node->arguments[1]);
  return term == TG_ZERO || term == TG_ONE || node->operation == TG_OP_IS_POSITIVE || node->operation == TG_OP_IS_ZERO;
}

/* The context is the whole term. */
static TGTerm Smooth(TGGraph *graph, TGTerm term, const TGNode *node, const TGTerm images[], void *context)
{
  const TGTerm whole = *(const TGTerm *)context, a = node->arguments[0];
  const bool   blends = images[0] != a && IsTruth(graph, a);

  if (!(node->uses & TG_USES_FUNCTION)) return term;
  if (node->operation == TG_OP_SELECT) {
    if (!blends || IsCorner(graph, node)) return TGSelect(graph, a, images[1], images[2]);

    const TGTerm yes = TGChain(graph, images[0], images[1]);
    return TGAdd(graph, yes, TGChain(graph, TGSubtract(graph, TG_ONE, images[0]), images[2]));
  }
  if (node->operation == TG_OP_IS_ZERO) return blends ? TGSubtract(graph, TG_ONE, images[0]) : term;
  if (!TGIsStep(node->operation)) return TGRebuild(graph, term, node, images);

  const TGTerm spread = node->operation == TG_OP_FLOOR ? TG_ZERO : Spread(graph, a);
  if (spread == TG_ZERO || IsHarmless(graph, whole, term, -INFINITY, INFINITY)) return term;

  const TGTerm width = TGAdd(graph, spread, TGConstant(graph, least_width));
  const TGTerm sign  = TGCall(graph, TG_OP_TANH, TGDivide(graph, a, width));
  return node->operation == TG_OP_SIGN ? sign : TGScale(graph, 0.5, TGAdd(graph, TG_ONE, sign));
}

TGTerm TGSmoothJumps(TGGraph *graph, TGTerm term) { return TGMap(graph, term, Smooth, &term); }

static bool IsSteep(TGOperation operation)
{
  static const TGOperation steep[] = {TG_OP_EXP,  TG_OP_EXPM1, TG_OP_SINH, TG_OP_COSH, TG_OP_TANH,
                                      TG_OP_SECH, TG_OP_ERF,   TG_OP_ERFC, TG_OP_ATAN};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(steep); i++)
    if (operation == steep[i]) return true;
  return false;
}

static TGTerm Flatten(TGGraph *graph, TGTerm term, const TGNode *node, const TGTerm images[], void *context)
{
  const TGOperation operation = node->operation;

  (void)context;
  if (!IsSteep(operation) || !(node->uses & TG_USES_FUNCTION)) return TGRebuild(graph, term, node, images);

  const TGTerm whole = TGRebuild(graph, term, node, images), spread = Spread(graph, images[0]);
  if (spread == TG_ZERO || TGUses(graph, spread, TG_USES_FUNCTION)) return whole;

  const TGTerm stretch = TGCall(graph, TG_OP_SQRT, TGAdd(graph, TG_ONE, TGMultiply(graph, spread, spread)));
  return TGCall(graph, operation, TGDivide(graph, images[0], stretch));
}

TGTerm TGFlattenSteepFunctions(TGGraph *graph, TGTerm term) { return TGMap(graph, term, Flatten, NULL); }
