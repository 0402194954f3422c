#include "formula/landmarks.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/kernel.h"
#include "formula/algebra.h"
#include "formula/roots.h"
#include "formula/steps.h"

enum { SAMPLED_INTERVALS = 256, MOST_SAMPLED_TERMS = 256 };

/* An extremum counts if the term is this small there, beside its largest value. */
static const double near_zero = 1e-2;

/* Towards an infinite end the samples' distances grow evenly from 2^-50 to 2^50, which covers any units. A sample's
   neighbours within this reach stand in for the largest value. */
enum { OCTAVES = 100, REACH = 4 };

/* Why a term's zeros matter. The data may jump or have a corner at a break. */
typedef enum { IGNORED, SHARP, BREAK } Interest;

static bool Coincide(double x, double y) { return isfinite(y) && fabs(x - y) <= 4 * DBL_EPSILON * fabs(y); }

static PetscInt Capacity(const TGLandmarks *landmarks)
{
  return landmarks->keeps_breaks ? TG_MAX_BREAKS : TG_MAX_LANDMARKS;
}

void TGLandmarksStart(TGLandmarks *landmarks, double a, double b, bool keeps_breaks)
{
  landmarks->a            = a;
  landmarks->b            = b;
  landmarks->keeps_breaks = keeps_breaks;
  landmarks->is_cut_short = false;
  landmarks->count        = 0;
}

void TGLandmarksAdd(TGLandmarks *landmarks, double x)
{
  PetscInt place = 0;

  if (!(x > landmarks->a && x < landmarks->b)) return;
  if (Coincide(x, landmarks->a) || Coincide(x, landmarks->b)) return;
  for (PetscInt i = 0; i < landmarks->count; i++) {
    if (Coincide(x, landmarks->x[i])) return;
    place += landmarks->x[i] < x;
  }
  landmarks->is_cut_short |= landmarks->count == Capacity(landmarks);
  if (landmarks->count == Capacity(landmarks)) return;
  memmove(&landmarks->x[place + 1], &landmarks->x[place], (size_t)(landmarks->count - place) * sizeof x);
  landmarks->x[place] = x == 0 ? 0 : x;
  landmarks->count++;
}

static void Raise(Interest interests[], TGTerm term, Interest interest)
{
  interests[term] = PetscMax(interests[term], interest);
}

/* The context has an Interest for each term. */
static TGTerm MarkArguments(TGGraph *graph, TGTerm term, const TGNode *node, const TGTerm images[], void *context)
{
  const TGTerm a = node->arguments[0], b = node->arguments[1];

  (void)graph;
  (void)images;
  if (node->operation == TG_OP_MULTIPLY || node->operation == TG_OP_CHAIN) Raise(context, a, a == b ? SHARP : IGNORED);
  else if (node->operation == TG_OP_DIVIDE) Raise(context, b, SHARP);
  else if (node->operation == TG_OP_SELECT || node->operation == TG_OP_ABS || TGIsStep(node->operation))
    Raise(context, a, BREAK);
  else if (node->operation != TG_OP_ADD) {
    Raise(context, a, SHARP);
    Raise(context, b, SHARP);
  }
  return term;
}

/* A product vanishes where its factors do, and those are simpler. */
static void PassToFactors(const TGGraph *graph, TGTerm root, Interest interests[])
{
  for (TGTerm term = root; term > TG_ONE; term--) {
    const TGNode *node = &graph->nodes[term];

    if (node->operation == TG_OP_MULTIPLY || node->operation == TG_OP_CHAIN || node->operation == TG_OP_DIVIDE) {
      Raise(interests, node->arguments[0], interests[term]);
      Raise(interests, node->arguments[1], interests[term]);
      interests[term] = IGNORED;
    }
  }
}

/* Undoes the operations of a line one by one, which gives c exactly for (x-c)/eps. `value` goes from that of the term
   to that of what the line is made of, which is returned. */
static TGTerm Undo(const TGGraph *graph, TGTerm term, double *value)
{
  for (;; term = TGVaryingPart(graph, term)) {
    if (TGHasConstant(graph, term, TG_OP_ADD)) *value -= TGConstantPart(graph, term);
    else if (TGHasConstant(graph, term, TG_OP_MULTIPLY)) *value /= TGConstantPart(graph, term);
    else return term;
  }
}

/* Adds where a line in x, or in the absolute value of one, has this value. Returns whether the term is such a line. */
static bool AddSolutions(TGLandmarks *landmarks, const TGGraph *graph, TGTerm term, double value)
{
  term = Undo(graph, term, &value);
  if (term == TG_X) TGLandmarksAdd(landmarks, value);
  if (graph->nodes[term].operation != TG_OP_ABS || !landmarks->keeps_breaks) return term == TG_X;
  for (int sign = -1; sign <= 1; sign += 2) {
    double x = sign * value;

    if (Undo(graph, graph->nodes[term].arguments[0], &x) != TG_X) return false;
    if (value >= 0) TGLandmarksAdd(landmarks, x);
  }
  return true;
}

/* Adds where such a line is (n + shift) * period for a whole n: there may be more of those than samples could find. */
static void AddMultiples(TGLandmarks *landmarks, TGGraph *graph, TGTerm line, double period, double shift)
{
  const double first  = TGValue(graph, TGReplace(graph, line, TG_X, TGConstant(graph, landmarks->a))) / period;
  const double last   = TGValue(graph, TGReplace(graph, line, TG_X, TGConstant(graph, landmarks->b))) / period;
  double       unused = 0;
  const bool   folds  = Undo(graph, line, &unused) != TG_X;
  const double low = floor(fmin(fmin(first, last), folds ? 0 : INFINITY)) - 1, count = fmax(first, last) - low;

  landmarks->is_cut_short |= count > TG_MAX_BREAKS;
  if (!(count <= TG_MAX_BREAKS)) return;
  for (int n = 0; n <= count; n++)
    if (!AddSolutions(landmarks, graph, line, (low + n + shift) * period)) return;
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

enum { LAST = SAMPLED_INTERVALS, PADDED = LAST + TG_VECTOR_PAD };

static double Largest(const double value[], int first, int last)
{
  double largest = 0;

  for (int i = PetscMax(first, 0); i <= PetscMin(last, LAST); i++)
    if (isfinite(value[i]) && fabs(value[i]) > largest) largest = fabs(value[i]);
  return largest;
}

/* Looks between rising samples, until there are `most` landmarks. */
static void Scan(TGLandmarks *landmarks, const TGCurve *curve, const double x[PADDED], int reach, PetscInt most)
{
  double value[PADDED], slope[PADDED];

  TGProgramRun(curve->program, LAST + 1, (const double *[TG_VARIABLE_COUNT]){[TG_X] = x}, false,
               (double *[]){value, slope});
  for (int i = 0; i < LAST && landmarks->count < most; i++) {
    const bool nears_zero = Opposite(value[i], slope[i]);
    const bool turns =
        Opposite(slope[i], slope[i + 1]) || (slope[i + 1] == 0 && i + 2 <= LAST && Opposite(slope[i], slope[i + 2]));

    if (i > 0 && value[i] == 0 && value[i - 1] != 0 && value[i + 1] != 0) TGLandmarksAdd(landmarks, x[i]);
    if (Opposite(value[i], value[i + 1]))
      TGLandmarksAdd(landmarks, TGCurveBisect(curve, TG_CURVE_VALUE, x[i], x[i + 1]));
    else if (turns && (nears_zero || value[i] == 0))
      AddExtremum(landmarks, curve, x[i], x[i + 1], Largest(value, i - reach, i + 1 + reach));
  }
  landmarks->is_cut_short |= landmarks->count >= most;
}

static void ScanInterval(TGLandmarks *landmarks, const TGCurve *curve, PetscInt most)
{
  const double a = landmarks->a, b = landmarks->b, origin = isfinite(a) ? a : isfinite(b) ? b : 0;
  double       x[PADDED];

  if (isfinite(b - a)) {
    for (int i = 0; i < PADDED; i++) x[i] = i < LAST ? a + (b - a) * i / LAST : b;
    Scan(landmarks, curve, x, LAST, most);
    return;
  }
  if (TGCurveAt(curve, TG_CURVE_VALUE, origin) == 0) TGLandmarksAdd(landmarks, origin);
  for (int side = -1; side <= 1; side += 2) {
    if (isfinite(side < 0 ? a : b)) continue;
    for (int i = 0; i < PADDED; i++) x[i] = origin + side * exp2(side * OCTAVES * ((double)i / LAST - 0.5));
    Scan(landmarks, curve, x, REACH, most);
  }
}

/* A term that jumps at the landmarks so far may change sign once between each two, as fmod(x,0.001)-0.0005 does. */
static void ScanPieces(TGLandmarks *landmarks, const TGCurve *curve)
{
  const double margin = 1e-9;

  for (PetscInt i = landmarks->count; i >= 0; i--) {
    const double left  = i ? landmarks->x[i - 1] : landmarks->a,
                 right = i < landmarks->count ? landmarks->x[i] : landmarks->b;
    const double low = left + margin * (right - left), high = right - margin * (right - left);

    if (Opposite(TGCurveAt(curve, TG_CURVE_VALUE, low), TGCurveAt(curve, TG_CURVE_VALUE, high)))
      TGLandmarksAdd(landmarks, TGCurveBisect(curve, TG_CURVE_VALUE, low, high));
  }
}

static bool IsPeriodic(TGOperation operation)
{
  return operation == TG_OP_SIN || operation == TG_OP_COS || operation == TG_OP_TAN || operation == TG_OP_FLOOR;
}

/* What repeats for ever has no last landmark, so on an infinite interval it is left out. */
static PetscErrorCode Sample(TGLandmarks *landmarks, TGGraph *graph, TGKernel kernel, TGTerm term, PetscInt most)
{
  TGCurve curve;

  PetscFunctionBegin;
  if (isinf(landmarks->b - landmarks->a) && TGCollect(graph, 1, &term, IsPeriodic).count)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGCurveCreate(graph, kernel, term, TG_X, &curve));
  if (most == TG_MAX_BREAKS && TGCollectOperation(graph, 1, &term, TG_OP_FLOOR).count) ScanPieces(landmarks, &curve);
  ScanInterval(landmarks, &curve, most);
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

static void AddPeriodicBreaks(TGLandmarks *landmarks, TGGraph *graph, TGTerm root, const Interest interests[])
{
  const TGTerms periodic = TGCollect(graph, 1, &root, IsPeriodic);

  for (int i = 0; i < periodic.count; i++) {
    const TGNode node = graph->nodes[periodic.terms[i]];

    if (node.uses != TG_USES_X) continue;
    if (node.operation == TG_OP_FLOOR) AddMultiples(landmarks, graph, node.arguments[0], 1, 0);
    else if (interests[periodic.terms[i]] == BREAK)
      AddMultiples(landmarks, graph, node.arguments[0], PETSC_PI, node.operation == TG_OP_COS ? 0.5 : 0);
  }
}

/* Lines go first, since their zeros are exact, and the first of two close points is the one that stays. */
static PetscErrorCode AddZeros(TGLandmarks *landmarks, TGGraph *graph, TGKernel kernel, TGTerm root,
                               Interest interests[])
{
  int sampled = 0;

  PetscFunctionBegin;
  (void)TGMap(graph, root, MarkArguments, interests);
  PassToFactors(graph, root, interests);
  for (TGTerm term = 0; term <= root; term++)
    if (interests[term] && AddSolutions(landmarks, graph, term, 0)) interests[term] = IGNORED;
  if (landmarks->keeps_breaks) AddPeriodicBreaks(landmarks, graph, root, interests);

  const PetscInt most_sharp = TG_MAX_LANDMARKS + (landmarks->keeps_breaks ? landmarks->count : 0);
  for (TGTerm term = 0; term <= root && sampled < MOST_SAMPLED_TERMS; term++) {
    if (!interests[term] || graph->nodes[term].uses != TG_USES_X || !HasOwnZeros(graph->nodes[term].operation))
      continue;
    PetscCall(Sample(landmarks, graph, kernel, term, interests[term] == BREAK ? Capacity(landmarks) : most_sharp));
    sampled++;
  }
  PetscCall(graph->failure);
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
  TGTerm    root = TG_ZERO, same;
  Interest *interests;

  PetscFunctionBegin;
  /* One sum, not simplified, so that the lines of every term get their places before the list fills up. */
  for (int i = 0; i < count; i++)
    root = TGGraphIntern(graph, (TGNode){.operation = TG_OP_ADD, .arguments = {terms[i], root, TG_ZERO}});
  if (!TGUses(graph, root, TG_USES_X)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGGraphMap(graph, root, ExposeJumps, &root, &same));
  PetscCall(PetscCalloc1(graph->count, &interests));
  const PetscErrorCode status = AddZeros(landmarks, graph, kernel, root, interests);
  PetscCall(PetscFree(interests));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}
