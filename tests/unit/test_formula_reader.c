/* What formulas mean, and how bad ones are refused. */
#include "formula/algebra.h"
#include "formula/reader.h"
#include "refusal.h"

static const TGNamedValue constants[] = {{"eps", 0.25, false}, {"Da", 5, false}, {"λ", 7, false}};
static const TGScope      scope = {.variables = TG_USES_X | TG_USES_U, .constant_count = 3, .constants = constants};

/* The value and the derivative in u, at x = 2 and u = 3. */
static PetscErrorCode Evaluate(const char text[], double result[2])
{
  const double point[TG_VARIABLE_COUNT] = {[TG_X] = 2, [TG_U] = 3};
  TGGraph      graph;
  TGTerm       terms[2];

  PetscFunctionBegin;
  PetscCall(TGGraphCreate(&graph));
  PetscErrorCode status = TGReadFormula(PETSC_COMM_SELF, "-f", text, &scope, &graph, &terms[0]);
  if (!status) status = TGDifferentiate(&graph, terms[0], TG_U, 1, &terms[1]);
  for (int i = 0; i < 2 && !status; i++) status = TGEvaluate(&graph, terms[i], point, &result[i]);
  PetscCall(TGGraphDestroy(&graph));
  PetscFunctionReturn(status);
}

static PetscErrorCode TestMeanings(void)
{
  const struct {
    const char *text;
    double      value;
  } cases[] = {
      {"-u+x", -1},
      {"-x^2", -4},
      {"2^-8", 1.0 / 256},
      {"x^u^2", 512},
      {"x**u", 8},
      {"12/x/u", 2},
      {"1-x-u", -4},
      {"1d-4", 1e-4},
      {".5E+1", 5},
      {"5.", 5},
      {"2*-u", -6},
      {"e^x", exp(2)},
      {"u^-1.5", pow(3, -1.5)},
      {"1e−2 − u·x×2", 0.01 - 12},
      {"\xC2\xA0π*ε–x", PETSC_PI / 4 - 2},
      {"u²+x³", 17},
      {"Da*λ", 35},
      {"EXP(0)", 1},
      {"ln(e)+log10(100)+log2(8)+exp2(x)", 10},
      {"max(1,u,x)+min(u,x)", 5},
      {"hypot(u,4)", 5},
      {"atan2(u,-x)", atan2(3, -2)},
      {"sec(x)+csc(x)+cot(x)", 1 / cos(2) + 1 / sin(2) + 1 / tan(2)},
      {"sech(x)+csch(x)+coth(x)", 1 / cosh(2) + 1 / sinh(2) + 1 / tanh(2)},
      {"ceil(u/x)+10*floor(-u/x)", -18},
      {"trunc(-u/x)+10*round(-u/x)", -21},
      {"fmod(-7,u)", -1},
      {"heaviside(x)+heaviside(x-2)", 1.5},
      {"(x<u)+2*(x>u)+4*(x<=2)+8*(x>=u)+16*(x==2)+32*(x!=2)", 21},
      {"1<u<x", 0},
      {"1<x≤u", 1},
      {"!x||u&&x", 1},
      {"x>5?1:u>2?2:3", 2},
      {"if(x<0,log(-x),u)", 3},
      {"x<0&&log(-x)>0", 0},
      {"x>0||log(-x)>0", 1},
  };
  double result[2];

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    PetscCall(Evaluate(cases[i].text, result));
    Check(fabs(result[0] - cases[i].value) <= 1e-15 * fabs(cases[i].value), "%s is %.17g", cases[i].text, result[0]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRounding(void)
{
  Random random = {3};
  char   text[64];
  double result[2];

  PetscFunctionBegin;
  for (int trial = 0; trial < 2000; trial++) {
    const double number = pow(10, RandomBetween(&random, -30, 30));

    (void)snprintf(text, sizeof text, "%.*g", 1 + RandomBelow(&random, 18), number);
    PetscCall(Evaluate(text, result));
    Check(result[0] == strtod(text, NULL), "%s is read as %.17g", text, result[0]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Nothing may turn an undefined value into a number. */
static PetscErrorCode TestUndefined(void)
{
  const char *const cases[] = {"log(-x)>0?1:2", "max(sqrt(-u),0)", "min(0,sqrt(-u))", "sign(log(-u))",
                               "exp(-1000)*exp(500*x)"};
  double            result[2];

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    PetscCall(Evaluate(cases[i], result));
    Check(isnan(result[0]), "%s is %g", cases[i], result[0]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestMessages(void)
{
  const char *const cases[][2] = {
      {"u+*x", "-f: a number, a name or a bracket is needed here\n  u+*x\n    ^"},
      {"−π·ux", "  −π·ux\n     ^"},
      {"2u", "write *u"},
      {"(u)(x)", "operator is missing"},
      {"u(1-u)", "write u*(...)"},
      {"sin u", "write sin(...)"},
      {"exq(u)", "did you mean 'exp'"},
      {"tnah(u)", "did you mean 'tanh'"},
      {"da*u", "did you mean 'Da'"},
      {"epsilon", "did you mean 'eps'"},
      {"temperature", "may use x, u, eps"},
      {"du", "cannot be used here"},
      {"x*(u+1", "never closed\n  x*(u+1\n    ^"},
      {"u)", "never opened"},
      {"u+", "ends where"},
      {" ", "empty"},
      {"0,5*u", "decimal comma"},
      {"pow(u)", "takes 2 arguments, not 1"},
      {"exp(u,x)", "takes 1 argument, not 2"},
      {"x>0?1", "has no ':'"},
      {"u=1", "not an equation"},
      {"1e999", "too large"},
      {"1e-999", "too small"},
      {"1.2.3", "two points"},
      {"[u]", "round brackets"},
      {"|u|", "abs"},
      {"u\xFF", "u?"},
      {"1/0", "not a finite"},
  };
  double result[2];

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) CheckSays(Evaluate(cases[i][0], result), cases[i][1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `count` heads, the middle, and `count` tails. */
static const char *Repeat(int count, const char head[], const char middle[], const char tail[])
{
  static char text[2 * TG_MAX_FORMULA_BYTES];
  char       *end = text;

  for (int i = 0; i < count; i++) end += sprintf(end, "%s", head);
  end += sprintf(end, "%s", middle);
  for (int i = 0; i < count; i++) end += sprintf(end, "%s", tail);
  return text;
}

static PetscErrorCode TestLimits(void)
{
  const char *const nestings[][2] = {{"(", ")"}, {"sin(", ")"}, {"-", ""}, {"1^", ""}, {"x?1:", ""}};
  double            result[2];

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(nestings); i++) {
    PetscCall(Evaluate(Repeat(TG_MAX_FORMULA_DEPTH, nestings[i][0], "u", nestings[i][1]), result));
    CheckSays(Evaluate(Repeat(TG_MAX_FORMULA_DEPTH + 1, nestings[i][0], "u", nestings[i][1]), result), "200 levels");
  }
  PetscCall(Evaluate(Repeat(TG_MAX_FORMULA_BYTES / 4 - 1, "u*x+", "1234", ""), result));
  CheckClose(result[0], 6 * 16383 + 1234, 0);
  CheckClose(result[1], 2 * 16383, 0);
  CheckSays(Evaluate(Repeat(TG_MAX_FORMULA_BYTES / 4 - 1, "u*x+", "12345", ""), result), "64 KiB");
  PetscCall(Evaluate(Repeat(10000, "(u-2)*", "1", ""), result));
  CheckClose(result[1], 10000, 0);
  CheckSays(Evaluate(Repeat(1000, "u+", "$", "+u"), result),
            "\n  ...u+u+u+u+u+u+u+u+u+u+u+u+u+u+u+u+u+u+u+u+u+u+u+u+$+u+u+u+u+u+u+u+u+u+u+u+..."
            "\n                                                     ^");
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TestMeanings());
  PetscCall(TestRounding());
  PetscCall(TestUndefined());
  PetscCall(TestMessages());
  PetscCall(TestLimits());
  PetscCall(PetscFinalize());
  return 0;
}
