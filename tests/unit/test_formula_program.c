/* Seeded random formulas: derivatives against differences, and each kernel against scalar arithmetic. */
#include <string.h>

#include "base/kernel.h"
#include "check.h"
#include "formula/algebra.h"
#include "formula/functions.h"
#include "formula/program.h"
#include "formula/reader.h"

enum { FORMULAS = 600, POINTS = 301, PADDED = POINTS + 2 * TG_VECTOR_PAD, SCALAR_STRIDE = 20, TEXT_SIZE = 8192 };

typedef struct {
  const char *text;
  TGGraph     graph;
  TGTerm      terms[2]; /* the value, and its derivative in u */
} Formula;

typedef struct {
  double x[PADDED], u[PADDED];
} Points;

typedef struct {
  int compared, differenced;
} Tally;

static void Append(char text[], const char piece[]) { memcpy(text + strlen(text), piece, strlen(piece) + 1); }

static void AppendRandom(Random *random, int depth, char text[])
{
  const char *const leaves[]    = {"x", "u", "u", "0.3", "2", "(x-0.4)", "(1-u/3)", "u^2", "(-x)", "(40*x)"};
  const char *const operators[] = {"+", "-", "*", "/", "+", "*", "^", "<", "&&"};

  if (depth == 0 || RandomBelow(random, 6) == 0) {
    Append(text, leaves[RandomBelow(random, PETSC_STATIC_ARRAY_LENGTH(leaves))]);
    return;
  }

  const TGBuiltin *function = RandomBelow(random, 2) ? &TGBuiltins[RandomBelow(random, TGBuiltinCount)] : NULL;
  if (function) Append(text, function->name);
  Append(text, "((");
  for (int i = 0; i < (function ? function->arity : 2); i++) {
    if (i) {
      Append(text, ")");
      Append(text, function ? "," : operators[RandomBelow(random, PETSC_STATIC_ARRAY_LENGTH(operators))]);
      Append(text, "(");
    }
    AppendRandom(random, depth - 1, text);
  }
  Append(text, "))");
}

static PetscErrorCode Read(const char text[], Formula *formula)
{
  TGFault fault;

  PetscFunctionBegin;
  formula->text = text;
  PetscCall(TGGraphCreate(&formula->graph));
  Check(TGTryFormula(&formula->graph, formula->text, &(TGScope){.variables = TG_USES_X | TG_USES_U}, formula->terms,
                     &fault),
        "%s: %s", formula->text, fault.complaint);
  PetscCall(TGDifferentiate(&formula->graph, formula->terms[0], TG_U, 1, &formula->terms[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A NaN if the graph fails. */
static double Scalar(Formula *formula, int output, double x, double u)
{
  const double point[TG_VARIABLE_COUNT] = {[TG_X] = x, [TG_U] = u};
  double       value;

  return TGEvaluate(&formula->graph, formula->terms[output], point, &value) ? NAN : value;
}

static bool Identical(double a, double b) { return a == b || (isnan(a) && isnan(b)); }

/* Two steps must agree with each other before they can judge the derivative: a jump or a pole may lie between. */
static PetscErrorCode CheckDerivative(Formula *formula, double x, double u, Tally *tally)
{
  const double value = Scalar(formula, 0, x, u), derivative = Scalar(formula, 1, x, u), steps[] = {1e-5, 3e-6};
  double       differences[2];

  PetscFunctionBegin;
  for (int i = 0; i < 2; i++)
    differences[i] = (Scalar(formula, 0, x, u + steps[i]) - Scalar(formula, 0, x, u - steps[i])) / (2 * steps[i]);

  const double tolerance = 1e-7 * (1 + fabs(differences[1]) + fabs(value));
  if (!isfinite(tolerance) || !(fabs(differences[0] - differences[1]) < tolerance)) PetscFunctionReturn(PETSC_SUCCESS);
  Check(fabs(derivative - differences[1]) <= 10 * tolerance, "%s at x = %.17g, u = %.17g has slope %g, not %g",
        formula->text, x, u, differences[1], derivative);
  tally->differenced += derivative != 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The libraries round differently, so allow what a small change of the point does. */
static PetscErrorCode CheckValue(Formula *formula, int output, double x, double u, double vector, Tally *tally)
{
  const double scalar = Scalar(formula, output, x, u);
  double       spread = 0;

  PetscFunctionBegin;
  for (int k = -3; k <= 3; k++)
    spread += fabs(Scalar(formula, output, x * (1 + k * 1.1e-12), u * (1 + k * 0.7e-12)) - scalar);
  Check(Identical(vector, scalar) || fabs(vector - scalar) <= spread + 1e-12 * (1 + fabs(scalar)),
        "Output %d of %s at x = %.17g, u = %.17g is %.17g, not %.17g", output, formula->text, x, u, vector, scalar);
  tally->compared += isfinite(scalar) != 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Run(TGProgram *program, const double x[], const double u[], bool repeated, double out[2][PADDED])
{
  TGProgramRun(program, POINTS, (const double *[TG_VARIABLE_COUNT]){[TG_X] = x, [TG_U] = u}, repeated,
               (double *[]){out[0], out[1]});
}

static PetscErrorCode CheckKernel(Formula *formula, TGKernel kernel, const Points *points, Tally *tally)
{
  enum { SHIFT = 3 };
  double     plain[2][PADDED], shifted[2][PADDED], again[2][PADDED];
  TGProgram *program;

  PetscFunctionBegin;
  PetscCall(TGProgramCreate(&formula->graph, kernel, 2, formula->terms, POINTS, &program));
  Run(program, points->x, points->u, false, plain);
  Run(program, points->x + SHIFT, points->u + SHIFT, false, shifted);
  Run(program, points->x, points->u + SHIFT, false, again);
  Run(program, points->x, points->u, true, again);
  PetscCall(TGProgramDestroy(&program));
  for (int output = 0; output < 2; output++) {
    for (int i = SHIFT; i < POINTS; i++) {
      Check(Identical(plain[output][i], shifted[output][i - SHIFT]), "%s depends on its place", formula->text);
      Check(Identical(plain[output][i], again[output][i]), "%s differs on repeated points", formula->text);
    }
    for (int i = 0; i < POINTS; i += SCALAR_STRIDE)
      PetscCall(CheckValue(formula, output, points->x[i], points->u[i], plain[output][i], tally));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRandomFormulas(void)
{
  Random random = {2024};
  Tally  tally  = {0};
  Points points;

  PetscFunctionBegin;
  for (int i = 0; i < PADDED; i++) {
    points.x[i] = RandomBetween(&random, 0, 1);
    points.u[i] = RandomBetween(&random, -1, 2);
  }
  for (int trial = 0; trial < FORMULAS; trial++) {
    char    text[TEXT_SIZE] = "";
    Formula formula;

    /* Each function comes up alone first. */
    if (trial < TGBuiltinCount) {
      const char *const arguments[] = {"(u+x)", "(u+x,x*u)", "(u>x,u*x,exp(u))"};
      Append(text, TGBuiltins[trial].name);
      Append(text, arguments[TGBuiltins[trial].arity - 1]);
    } else AppendRandom(&random, 1 + trial % 4, text);
    PetscCall(Read(text, &formula));
    for (int i = 0; i < POINTS; i += SCALAR_STRIDE)
      PetscCall(CheckDerivative(&formula, points.x[i], points.u[i], &tally));
    for (TGKernel kernel = TG_KERNEL_PORTABLE; kernel <= TGKernelBest(); kernel++)
      PetscCall(CheckKernel(&formula, kernel, &points, &tally));
    PetscCall(TGGraphDestroy(&formula.graph));
  }
  Check(tally.differenced > 5 * FORMULAS && tally.compared > 16 * FORMULAS, "Only %d slopes and %d values were checked",
        tally.differenced, tally.compared);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestAwkwardSlopes(void)
{
  const struct {
    const char *text;
    double      u, slope;
  } cases[] = {
      {"u^2", 0, 0},
      {"u^4", -2, -32},
      {"u^40", -1, -40},
      {"u^1.5", 0, 0},
      {"u^1.3", 0, 0},
      {"abs(u)", 0, 0},
      {"u*sqrt(abs(u))", 0, 0},
      {"sqrt(max(u,0))", -1, 0},
      {"max(u,0)^0.3", -1, 0},
      {"u>0?sqrt(u):2*u", -1, 2},
      {"(u>0?log(u):u)^2", -1, -2},
      {"tanh(1e8*u)", 1, 0},
      {"sech(1e8*u)", -1, 0},
      {"1/cosh(1e8*u)", 1, 0},
      {"cosh(1e8*u)^-2", 1, 0},
      {"1/(1+exp(1e8*u))", 1, 0},
      {"1/(1+exp(1e8*u))", 7e-6, 0},
      {"exp(-1/u)", 0, 0},
      {"0^u", 1, 0},
      {"asinh(u)", 1e200, 0},
      {"atan(exp(u))", 1e3, 0},
      {"atan2(exp(u),u)", 1e3, 0},
  };
  double outputs[2];

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    Formula    formula;
    TGProgram *program;

    PetscCall(Read(cases[i].text, &formula));
    for (TGKernel kernel = TG_KERNEL_PORTABLE; kernel <= TGKernelBest(); kernel++) {
      PetscCall(TGProgramCreate(&formula.graph, kernel, 2, formula.terms, 0, &program));
      TGProgramRunOnce(program, (double[TG_VARIABLE_COUNT]){[TG_U] = cases[i].u}, outputs);
      PetscCall(TGProgramDestroy(&program));
      Check(isfinite(outputs[0]) && fabs(outputs[1] - cases[i].slope) < 1e-100, "%s at %g is %g, with slope %g",
            cases[i].text, cases[i].u, outputs[0], outputs[1]);
    }
    PetscCall(TGGraphDestroy(&formula.graph));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The largest error in units of the last place, over every scale and past both ends of the range. */
static double WorstError(TGProgram *program, long double (*exact)(long double))
{
  const double special[] = {0, 709.7, 709.9, 710.4, 710.6, 745, 746, 1e300, INFINITY, NAN};
  const int    count     = PETSC_STATIC_ARRAY_LENGTH(special);
  Random       random    = {7};
  double       worst     = 0, outputs[2];

  for (int i = 0; i < 40000; i++) {
    const double size = i < 2 * count ? special[i / 2] : exp(RandomBetween(&random, i % 8 < 2 ? -40 : -3, 6.7));
    const double u = i % 2 ? size : -size, rounded = (double)exact(u);

    TGProgramRunOnce(program, (double[TG_VARIABLE_COUNT]){[TG_U] = u}, outputs);
    if (Identical(outputs[0], rounded)) continue;

    const double error = (double)(fabsl(outputs[0] - exact(u)) / (nextafter(fabs(rounded), INFINITY) - fabs(rounded)));
    worst              = isnan(error) ? INFINITY : fmax(worst, error);
  }
  return worst;
}

static long double ExactSech(long double a) { return 1 / coshl(a); }

static PetscErrorCode TestExponentials(void)
{
  const struct {
    const char *text;
    long double (*exact)(long double);
    double bound;
  } cases[] = {{"exp(u)", expl, 1.1},
               {"sinh(u)", sinhl, 3},
               {"cosh(u)", coshl, 3},
               {"tanh(u)", tanhl, 3},
               {"sech(u)", ExactSech, 3}};

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    Formula    formula;
    TGProgram *program;

    PetscCall(Read(cases[i].text, &formula));
    for (TGKernel kernel = TG_KERNEL_PORTABLE; kernel <= TGKernelBest(); kernel++) {
      PetscCall(TGProgramCreate(&formula.graph, kernel, 1, formula.terms, 0, &program));
      const double error = WorstError(program, cases[i].exact);
      PetscCall(TGProgramDestroy(&program));
      Check(error <= cases[i].bound, "%s is %g ulp out with %s", cases[i].text, error, TGKernelNames[kernel]);
    }
    PetscCall(TGGraphDestroy(&formula.graph));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* So many terms that the blocks shrink, and nothing is kept between runs. */
static PetscErrorCode TestLargeFormula(void)
{
  char    text[TEXT_SIZE] = "0";
  Formula formula;
  Tally   tally = {0};
  Points  points;

  PetscFunctionBegin;
  for (int k = 1; k <= 300; k++) (void)sprintf(text + strlen(text), "+sin(u*cos(%d*x))", k);
  for (int i = 0; i < PADDED; i++) points.x[i] = points.u[i] = (i + 1.0) / PADDED;
  PetscCall(Read(text, &formula));
  PetscCall(CheckKernel(&formula, TGKernelBest(), &points, &tally));
  PetscCall(TGGraphDestroy(&formula.graph));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A fused instruction gives the very bits of its parts, which a program that also puts them out computes apart. */
static PetscErrorCode CheckFusion(const char text[], TGKernel kernel, const Points *points)
{
  double     fused[2][PADDED], apart[2][PADDED];
  Formula    formula;
  TGProgram *program;

  PetscFunctionBegin;
  PetscCall(Read(text, &formula));
  PetscCall(TGProgramCreate(&formula.graph, kernel, 1, formula.terms, 0, &program));
  Run(program, points->x, points->u, false, fused);
  PetscCall(TGProgramDestroy(&program));
  for (int i = 0; i < 2; i++) {
    formula.terms[1] = formula.graph.nodes[formula.terms[0]].arguments[i];
    PetscCall(TGProgramCreate(&formula.graph, kernel, 2, formula.terms, 0, &program));
    Run(program, points->x, points->u, false, apart);
    PetscCall(TGProgramDestroy(&program));
    for (int p = 0; p < POINTS; p++)
      Check(Identical(fused[0][p], apart[0][p]), "%s is %.17g, not %.17g", text, fused[0][p], apart[0][p]);
  }
  PetscCall(TGGraphDestroy(&formula.graph));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestFusions(void)
{
  const char *const texts[] = {"exp(x)+exp(u)", "exp(u)+exp(-x)", "exp(30*x)+exp(30*u)", "sin(x)+cos(u)+x*u"};
  Random            random  = {11};
  Points            points;

  PetscFunctionBegin;
  for (int gap = -48; gap <= 48; gap += 4) {
    for (int i = 0; i < PADDED; i++) {
      points.x[i] = RandomBetween(&random, 0, 1);
      points.u[i] = gap + RandomBetween(&random, 0, 1);
    }
    if (gap % 16 == 0) points.u[POINTS / 2] = gap > 0 ? 0 : NAN;
    for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(texts); k++) {
      for (TGKernel kernel = TG_KERNEL_PORTABLE; kernel <= TGKernelBest(); kernel++)
        PetscCall(CheckFusion(texts[k], kernel, &points));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TestRandomFormulas());
  PetscCall(TestAwkwardSlopes());
  PetscCall(TestExponentials());
  PetscCall(TestLargeFormula());
  PetscCall(TestFusions());
  PetscCall(PetscFinalize());
  return 0;
}
