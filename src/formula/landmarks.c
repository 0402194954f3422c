#include "formula/landmarks.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/kernel.h"
#include "formula/algebra.h"
#include "formula/roots.h"

enum { SAMPLED_INTERVALS = 256, MOST_SAMPLED_TERMS = 256 };

/* An extremum counts if the term is this small there, beside its largest value. */
static const double near_zero = 1e-2;

static bool Coincide(double x, double y) { return fabs(x - y) <= 4 * DBL_EPSILON * fabs(y); }

void TGLandmarksAdd(TGLandmarks *landmarks, double x)
{
  PetscInt place = 0;

  if (landmarks->count == TG_MAX_LANDMARKS || !(x > landmarks->a && x < landmarks->b)) return;
  if (Coincide(x, landmarks->a) || Coincide(x, landmarks->b)) return;
  for (PetscInt i = 0; i < landmarks->count; i++) {
    if (Coincide(x, landmarks->x[i])) return;
    place += landmarks->x[i] < x;
  }
  memmove(&landmarks->x[place + 1], &landmarks->x[place], (size_t)(landmarks->count - place) * sizeof x);
  landmarks->x[place] = x == 0 ? 0 : x;
  landmarks->count++;
}

/* The context has a flag for each term: whether its zeros matter. */
static TGTerm MarkArguments(TGGraph *graph, TGTerm term, const TGNode *node, const TGTerm images[], void *context)
{
  bool        *matters = context;
  const TGTerm a = node->arguments[0], b = node->arguments[1];

  (void)graph;
  (void)images;
  if (node->operation == TG_OP_MULTIPLY || node->operation == TG_OP_CHAIN) matters[a] = matters[a] || a == b;
  else if (node->operation == TG_OP_DIVIDE) matters[b] = true;
  else if (node->operation == TG_OP_SELECT) matters[a] = true;
  else if (node->operation != TG_OP_ADD) matters[a] = matters[b] = true;
  return term;
}

/* A product vanishes where its factors do, and those are simpler. */
static void PassToFactors(const TGGraph *graph, TGTerm root, bool matters[])
{
  for (TGTerm term = root; term > TG_ONE; term--) {
    const TGNode *node = &graph->nodes[term];

    if (!matters[term]) continue;
    if (node->operation == TG_OP_MULTIPLY || node->operation == TG_OP_CHAIN || node->operation == TG_OP_DIVIDE) {
      matters[node->arguments[0]] = matters[node->arguments[1]] = true;
      matters[term]                                             = false;
    }
  }
}

/* Undoes the operations one by one, which gives c exactly for (x-c)/eps. Returns whether the term is such a line. */
static bool SolveLine(const TGGraph *graph, TGTerm term, double *zero)
{
  for (*zero = 0; term != TG_X; term = TGVaryingPart(graph, term)) {
    if (TGHasConstant(graph, term, TG_OP_ADD)) *zero -= TGConstantPart(graph, term);
    else if (TGHasConstant(graph, term, TG_OP_MULTIPLY)) *zero /= TGConstantPart(graph, term);
    else return false;
  }
  return true;
}

static bool Opposite(double p, double q) { return (p < 0 && q > 0) || (p > 0 && q < 0); }

/* A near zero, or two zeros, may hide between samples of one sign. */
static void AddExtremum(TGLandmarks *landmarks, const TGCurve *curve, double low, double high, double largest)
{
  const double at    = TGCurveBisect(curve, TG_CURVE_SLOPE, low, high);
  const double value = TGCurveAt(curve, TG_CURVE_VALUE, at);

  if (Opposite(value, TGCurveAt(curve, TG_CURVE_VALUE, low)))
    TGLandmarksAdd(landmarks, TGCurveBisect(curve, TG_CURVE_VALUE, low, at));
  if (Opposite(value, TGCurveAt(curve, TG_CURVE_VALUE, high)))
    TGLandmarksAdd(landmarks, TGCurveBisect(curve, TG_CURVE_VALUE, at, high));
  if (value == 0 || fabs(value) <= near_zero * largest) TGLandmarksAdd(landmarks, at);
}

static void Scan(TGLandmarks *landmarks, const TGCurve *curve)
{
  enum { LAST = SAMPLED_INTERVALS, PADDED = LAST + TG_VECTOR_PAD };
  double x[PADDED], value[PADDED], slope[PADDED], largest = 0;

  for (int i = 0; i < PADDED; i++)
    x[i] = i < LAST ? landmarks->a + (landmarks->b - landmarks->a) * i / LAST : landmarks->b;
  TGProgramRun(curve->program, LAST + 1, (const double *[TG_VARIABLE_COUNT]){[TG_X] = x}, false,
               (double *[]){value, slope});
  for (int i = 0; i <= LAST; i++)
    if (isfinite(value[i]) && fabs(value[i]) > largest) largest = fabs(value[i]);
  for (int i = 0; i < LAST && landmarks->count < TG_MAX_LANDMARKS; i++) {
    const bool nears_zero = Opposite(value[i], slope[i]);
    const bool turns =
        Opposite(slope[i], slope[i + 1]) || (slope[i + 1] == 0 && i + 2 <= LAST && Opposite(slope[i], slope[i + 2]));

    if (i > 0 && value[i] == 0 && value[i - 1] != 0 && value[i + 1] != 0) TGLandmarksAdd(landmarks, x[i]);
    if (Opposite(value[i], value[i + 1]))
      TGLandmarksAdd(landmarks, TGCurveBisect(curve, TG_CURVE_VALUE, x[i], x[i + 1]));
    else if (turns && (nears_zero || value[i] == 0)) AddExtremum(landmarks, curve, x[i], x[i + 1], largest);
  }
}

static PetscErrorCode Sample(TGLandmarks *landmarks, TGGraph *graph, TGKernel kernel, TGTerm term)
{
  TGCurve curve;

  PetscFunctionBegin;
  PetscCall(TGCurveCreate(graph, kernel, term, TG_X, &curve));
  Scan(landmarks, &curve);
  PetscCall(TGCurveDestroy(&curve));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The zeros of the other operations are none, or those of their arguments, which are looked at anyway. */
static bool HasOwnZeros(TGOperation operation)
{
  return operation == TG_OP_ADD || operation == TG_OP_SELECT || operation == TG_OP_SIN || operation == TG_OP_COS ||
         operation == TG_OP_TAN || operation == TG_OP_LOG || operation == TG_OP_LOG2 || operation == TG_OP_LOG10 ||
         operation == TG_OP_ACOS || operation == TG_OP_ACOSH;
}

/* Lines go first, since their zeros are exact, and the first of two close points is the one that stays. */
static PetscErrorCode AddZeros(TGLandmarks *landmarks, TGGraph *graph, TGKernel kernel, TGTerm root, bool matters[])
{
  double zero;
  TGTerm same;
  int    sampled = 0;

  PetscFunctionBegin;
  PetscCall(TGGraphMap(graph, root, MarkArguments, matters, &same));
  PassToFactors(graph, root, matters);
  for (TGTerm term = 0; term <= root; term++) {
    if (!matters[term] || !SolveLine(graph, term, &zero)) continue;
    TGLandmarksAdd(landmarks, zero);
    matters[term] = false;
  }
  for (TGTerm term = 0; term <= root && sampled < MOST_SAMPLED_TERMS; term++) {
    if (!matters[term] || graph->nodes[term].uses != TG_USES_X || !HasOwnZeros(graph->nodes[term].operation)) continue;
    PetscCall(Sample(landmarks, graph, kernel, term));
    sampled++;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* floor(y) jumps where sin(pi y) vanishes, and tan(y) has its poles where cos(y) does. The stand-ins show that. */
static TGTerm ExposeJumps(TGGraph *graph, TGTerm term, const TGNode *node, const TGTerm images[], void *context)
{
  TGTerm *jumps = context;

  (void)images;
  if (node->uses == TG_USES_X && (node->operation == TG_OP_FLOOR || node->operation == TG_OP_TAN)) {
    const TGTerm wave = node->operation == TG_OP_TAN
                            ? TGCall(graph, TG_OP_COS, node->arguments[0])
                            : TGCall(graph, TG_OP_SIN, TGScale(graph, PETSC_PI, node->arguments[0]));
    *jumps            = TGAdd(graph, *jumps, TGCall(graph, TG_OP_SIGN, wave));
  }
  return term;
}

PetscErrorCode TGLandmarksFind(TGLandmarks *landmarks, TGGraph *graph, TGKernel kernel, int count, const TGTerm terms[])
{
  TGTerm root = TG_ZERO, same;
  bool  *matters;

  PetscFunctionBegin;
  /* One sum, not simplified, so that the lines of every term get their places before the list fills up. */
  for (int i = 0; i < count; i++)
    root = TGGraphIntern(graph, (TGNode){.operation = TG_OP_ADD, .arguments = {terms[i], root, TG_ZERO}});
  if (!TGUses(graph, root, TG_USES_X)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGGraphMap(graph, root, ExposeJumps, &root, &same));
  PetscCall(PetscCalloc1(graph->count, &matters));
  const PetscErrorCode status = AddZeros(landmarks, graph, kernel, root, matters);
  PetscCall(PetscFree(matters));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}
