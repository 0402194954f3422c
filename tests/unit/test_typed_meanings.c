/* What typed equations and conditions mean, against values worked out from the text. */
#include "model/exact.h"
#include "typed.h"

/* The variables, and the inputs of the conditions, are 1, 2, 3, ... */
static const double counting[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16};

/* The first equation at x = 0.5, where the function and its derivatives are 1, 2, 3, ... */
static PetscErrorCode TestNotation(void)
{
  const char *const two = "u(0)=0; u(1)=1", *const four = "u(0)=u'(0)=u(1)=u'(1)=0";
  const struct {
    double value;
    Typed  typed;
  } cases[] = {
      {3.5, EQUATION("eps*u''(x) + u(x)*u'(x) = x*u", two, "-eps", "2/3")},
      {1, EQUATION("u″ − u′ = 0", two)},
      {1, EQUATION("u\" – u’ = 0", two)},
      {1, EQUATION("u” = du", two)},
      {1, EQUATION("u⁗ = u‴", four)},
      {1, EQUATION("u^(4) = u^(3)", "u(0)=u^(1)(0)=u^(2)(1)=u'''(1)=0")},
      {2, EQUATION("u^(4) = u''", four)},
      {-13, EQUATION("u'' = (u+1)^(4)*u^(4)", two)},
      {-1, EQUATION("θ'' = θ'²", "θ(0)=0; θ(∞)=1")},
      {-1, EQUATION("u''\n = ε₀*u\n + (x<=1)*u'\n", two, "-param", "ε₀=2")},
      {2, EQUATION("e'' = e", "e(0)=0; e(1)=1")},
      {1, EQUATION("E'' = E*gamma", "E(0)=0; E(1)=1", "-param", "gamma=2")},
      {2.5, EQUATION("x'' = t*x", "x(0)=0; x(1)=1", "-variable", "t")},
      {-8, EQUATION("c'' = u*c' + e", "c(0)=0; c(1)=1", "-param", "u=2*e-2,e=3")},
      {-2, EQUATION("u'' = y+du+inf+integral+delta", two, "-param", "y=1,du=1,inf=1,integral=1,delta=1")},
      {4, EQUATION("(u^2/2)' + (x*u)' = 0", "u(0)=1", "-interval", "0,1")},
      {6.5, EQUATION("(k(x)*u')' = 0", two, "-define", "k(x)=1+x")},
      {6.5, EQUATION("k*u''+k'(x)*u' = 0", two, "-define", "k=j(x-1); j(s)=s+2")},
      {14, EQUATION("(k(u)*u')' = 0", two, "-define", "k=1+u^2")},
      {14, EQUATION("k*u''+k'(u)*u'^2 = 0", two, "-define", "k(u)=1+u^2")},
      {6.5, EQUATION("-flux' = 0", two, "-define", "flux=-k*u', k=1+x")},
      {3.5, EQUATION("L(u,x) = 0", two, "-define", "L(w,a)=(a*w')'")},
      {7.5, EQUATION("(r*(r*u')')' = 0", "u(0)=u'(0)=u(1)=0", "-variable", "r")},
      {10.5, EQUATION("(x*u'')'' = 0", four)},
      {3.125, TYPED("-f", "u*u'+du+1", "-k", "x", "-eps", "0.5", "-geometry", "sphere", "-define", "unused=1")},
      {-1, TYPED("-f", "rate(u)", "-define", "rate(c)=c*4*r", "-variable", "r")},
  };
  TGModel *model;
  double   rows[MOST_ROWS] = {0};

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    PetscCall(Make(cases[i].typed, &model));
    PetscCall(Rows(model, 0.5, 0, counting, rows, NULL));
    Check(fabs(rows[0] - cases[i].value) < 1e-14, "%s is %.17g", cases[i].typed.words[1], rows[0]);
    PetscCall(TGModelRelease(&model));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckConditions(Typed typed, unsigned forms, PetscInt count, const double expected[])
{
  TGModel *model;
  double   residual[MOST_ROWS];

  PetscFunctionBegin;
  PetscCall(Make(typed, &model));
  if (forms) PetscCall(Reform(&model, forms));
  Check(model->state_count + model->constant_count == count, "%s has other conditions", typed.words[1]);
  PetscCall(model->ops->conditions(model, (double[]){0, 8, 16}, counting, counting, residual, NULL));
  for (PetscInt i = 0; i < count; i++)
    Check(fabs(residual[i] - expected[i]) < 1e-13, "Condition %d of %s is %.17g", (int)i, typed.words[3], residual[i]);
  PetscCall(TGModelRelease(&model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestConditions(void)
{
  const char *const layered = "((x<1?2:x>1?7:100)*u')'=0";

  PetscFunctionBegin;
  PetscCall(CheckConditions(EQUATION("u''=u", "u(0)=u'(L)=10", "-param", "L=2"), 0, 2, (double[]){-9, -6}));
  PetscCall(
      CheckConditions(EQUATION("u''=u", "u(0.1+0.2)=u'(0.3), u(1)=0", "-interval", "0,1"), 0, 2, (double[]){-1, 5}));
  PetscCall(CheckConditions(EQUATION("u''=c*u", "u(0)=c; u'(inf)=u(inf)/x; integral(u^2)=1", "-unknown", "c=1"), 0, 3,
                            (double[]){-4, 4 - 3.0 / 8, 5}));
  PetscCall(CheckConditions(EQUATION("u''=u", "j(0)=(u*u')(1); k*u'(1)=k(0)", "-define", "j=k*u'; k=3+x"), 0, 2,
                            (double[]){-6, 13}));
  PetscCall(CheckConditions(TYPED("-f", "du", "-left", "u^2=4", "-right", "du=x*u", "-guess", "u=-1"), 0, 2,
                            (double[]){3, 1}));
  PetscCall(CheckConditions(TYPED("-f", "u", "-conditions", "u(0)=u(2); du(0)=u'(2)"), 0, 2, (double[]){-2, -2}));

  /* The state is u and the flux. A slope is a constant, tied to the flux by the k that is inside the interval. */
  PetscCall(CheckConditions(EQUATION(layered, "u(0)=0; ((x<1?2:x>1?7:100)*u')(2)=0"), 0, 2, (double[]){1, 4}));
  PetscCall(
      CheckConditions(EQUATION(layered, "u(0)=0; u'(1)=1", "-interval", "0,2"), 0, 3, (double[]){1, 6, 4 - 7 * 7}));
  PetscCall(
      CheckConditions(TYPED("-f", "0", "-k", "1+floor(4*x)", "-right", "du=0"), 0, 3, (double[]){1, 5, 4 - 4 * 5}));
  PetscCall(CheckConditions(EQUATION("((1+x)*w'')''=1", "w(0)=w'(0)=w''(1)=w'''(1)=0"), TG_FORM_FLUX, 6,
                            (double[]){1, 2, 9, 10, 7 - 2 * 9, 8 - 9 - 2 * 10}));

  /* The jump of u' is the seventh input, and u(0.5) the third. */
  PetscCall(CheckConditions(EQUATION("(1+x)*u''=5*u*delta(2*x-1)", "u(0)=u(1)=0"), 0, 3,
                            (double[]){1, 5, 1.5 * 7 - 2.5 * 3}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestLayout(void)
{
  TGModel *model;
  double   rows[MOST_ROWS] = {0};

  PetscFunctionBegin;
  PetscCall(Make(EQUATION("v'+u''=0; u''=c+δ(x-0.25)", "u(-1)=u(0.5)=v(inf)=c=0", "-unknown", "c=2^-1"), &model));
  Check(!strcmp(model->functions[0].name, "v") && model->functions[1].first == 1, "The functions are out of order");
  Check(model->a == -1 && isinf(model->b) && model->point_count == 4 && model->points[1] == 0.25,
        "The points are wrong");
  Check(model->user_constant_count == 1 && model->constants[0].start == 0.5, "The start is wrong");
  Check(model->jump_count == 2 && model->jumps[0].variable + model->jumps[1].variable == 2, "Both v and u' must jump");
  Check(!model->scalar && !model->is_by_f, "It is no problem by f");
  PetscCall(TGModelRelease(&model));

  /* The first equation holds both tops, and must leave that of u to the second. */
  PetscCall(Make(EQUATION("u'+v'=1; u'=v", "u(0)=v(1)=0"), &model));
  PetscCall(Rows(model, 0.5, 0, counting, rows, NULL));
  Check(rows[0] == 1 && rows[1] == 6, "The equations are not matched");
  PetscCall(TGModelRelease(&model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestTraits(void)
{
  enum { LINEAR = 1, AUTONOMOUS = 2, FLUX = 4, SCALAR = 8, POLES = 16, SMOOTHS = 32 };
  const char *const two = "u(0)=0; u(1)=1";
  const struct {
    unsigned traits;
    Typed    typed;
  } cases[] = {
      {LINEAR | AUTONOMOUS | SCALAR, TYPED("-f", "u-1", "-right", "u^3=8")},
      {LINEAR | SCALAR, TYPED("-f", "u", "-geometry", "cylinder")},
      {LINEAR | AUTONOMOUS, TYPED("-f", "u", "-interval", "0,inf")},
      {AUTONOMOUS, TYPED("-f", "u*du")},
      {AUTONOMOUS | SCALAR, TYPED("-f", "u", "-right", "du=u^2")},
      {AUTONOMOUS | SCALAR | SMOOTHS, TYPED("-f", "u>0")},
      {AUTONOMOUS | SCALAR, TYPED("-f", "sign(u)*abs(u)^0.5+max(u,1)+(u>0?u^2:0)")},
      {AUTONOMOUS | SCALAR | SMOOTHS, TYPED("-f", "u/(1+u^2)+1/(1+exp(u))+u^0.3")},
      {AUTONOMOUS | SCALAR | POLES, TYPED("-f", "u/(1+u)")},
      {AUTONOMOUS, EQUATION("u''=c*u", "u(0)=u(1)=0; u'(0)=1", "-unknown", "c=1")},
      {AUTONOMOUS, EQUATION("u''=u", "u(0)=0; integral(x*u^2)=1", "-interval", "0,1")},
      {LINEAR, EQUATION("u''=delta(x-0.5)", two)},
      {LINEAR | FLUX, EQUATION("((x<0.5?1:2)*u')'=0", two)},
      {LINEAR | FLUX, EQUATION("(((x<0.5)+2*(x>0.5))*u')'=0", two)},
      {LINEAR | FLUX, EQUATION("(u'+heaviside(x-0.5))'=0", two)},
      {LINEAR | FLUX, EQUATION("((2+(x-0.5)/abs(x-0.5))*u')'=0", two)},
      {LINEAR, TYPED("-f", "u/x^2", "-geometry", "cylinder", "-left", "u=0")},
      {LINEAR, EQUATION("((x<2?1:2)*u')'=0", two)},
      {LINEAR, EQUATION("((x<0.5?1+x:2-x)*u')'=0", two)},
      {LINEAR, EQUATION("((max(x,sin(3*x))+abs(x-0.3))*u')'=0", two)},
      {AUTONOMOUS | FLUX | SMOOTHS, EQUATION("((u<0.5?1:2)*u')'=0", two)},
  };
  TGModel *model, *smooth;

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    PetscCall(Make(cases[i].typed, &model));
    PetscCall(model->ops->reform(model, TG_FORM_SMOOTH, &smooth));

    const unsigned traits = LINEAR * model->is_linear + AUTONOMOUS * model->is_autonomous +
                            FLUX * (model->function_count > 1) + SCALAR * !!model->scalar +
                            POLES * !!model->ops->find_pole + SMOOTHS * !!smooth;
    Check(traits == cases[i].traits, "%s has the traits %u", cases[i].typed.words[1], traits);
    PetscCall(TGModelRelease(&smooth));
    PetscCall(TGModelRelease(&model));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestSmoothing(void)
{
  const double share = (1 + tanh((2 * 0.55 - 1) / (2 * 0.1))) / 2;
  TGModel     *model;
  double       rows[MOST_ROWS] = {0};

  PetscFunctionBegin;
  PetscCall(Make(TYPED("-f", "(2*u<=1?3:5)+10*(x>0.4)+100*max(u,0.5)"), &model));
  PetscCall(Reform(&model, TG_FORM_SMOOTH));
  PetscCall(Rows(model, 0.5, 0, (double[]){0.55, 0, 0}, rows, NULL));
  CheckClose(rows[0], 3 + 2 * share + 10 + 55, 1e-13);
  PetscCall(TGModelRelease(&model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each f is taken at 0.3 + 1e-20 and at 0.3 - 1e-20. */
static PetscErrorCode TestDigits(void)
{
  const struct {
    const char *f;
    double      above, below;
  } cases[] = {
      {"tanh((x-0.3)/1e-20)", tanh(1), -tanh(1)},
      {"tanh((0.3-x)*1e20)", -tanh(1), tanh(1)},
      {"tanh(1e20*x-3e19)", tanh(1), -tanh(1)},
      {"tanh(1e20*(x^2-0.09))", tanh(0.6), -tanh(0.6)},
      {"x<0.3", 0, 1},
      {"x>=0.3", 1, 0},
      {"10*x>3", 1, 0},
      {"abs(x-0.2)<0.1", 0, 1},
      {"floor(10*x)", 3, 2},
      {"fmod(x,0.1)<0.05", 1, 0},
      {"sin(10*pi*x)>0", 0, 1},
  };
  TGModel *model;
  double   above[MOST_ROWS], below[MOST_ROWS];

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    PetscInt k = 0;

    PetscCall(Make(TYPED("-f", cases[i].f, "-interval", "0,0.7"), &model));
    while (k < model->landmark_count - 1 && model->landmarks[k] < 0.299) k++;
    CheckClose(model->landmarks[k], 0.3, 2e-16);
    PetscCall(Rows(model, model->landmarks[k], 1e-20, (double[3]){0}, above, NULL));
    PetscCall(Rows(model, model->landmarks[k], -1e-20, (double[3]){0}, below, NULL));
    Check(fabs(above[0] - cases[i].above) + fabs(below[0] - cases[i].below) < 1e-14, "%s is %.17g and %.17g",
          cases[i].f, above[0], below[0]);
    PetscCall(TGModelRelease(&model));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestLandmarks(void)
{
  const struct {
    const char *f, *interval;
    PetscInt    count;
    double      last;
  } cases[] = {
      {"exp(-(x-1e12)^2)", "0,inf", 1, 1e12},         {"tanh(x^2-1e-24)", "-inf,inf", 3, 1e-12},
      {"exp(-(x^2-1e20)^2)", "-inf,0", 1, -1e10},     {"1/(1e-6+(x*x-200*x+1e4))", "0,inf", 1, 100},
      {"exp(sin(x))+1/(2+cos(x))", "0,inf", 0, 0},    {"1/(sqrt(x^2+1)-x)+log(1+exp(-x))", "1,inf", 0, 0},
      {"floor(1000*x)", "0,1", 999, 0.999},           {"fmod(x,1/512)<1/1024", "0,1", 1023, 1023.0 / 1024},
      {"round(x*1e11)", "-1e-9,1e-9", 201, 99.5e-11}, {"sign(cos(512*pi*x))", "0,1", 512, 1023.0 / 1024},
  };
  TGModel *model;

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    PetscCall(Make(TYPED("-f", cases[i].f, "-interval", cases[i].interval), &model));
    Check(model->landmark_count == cases[i].count && !model->lacks_landmarks, "%s has %d", cases[i].f,
          (int)model->landmark_count);
    if (cases[i].count) CheckClose(model->landmarks[cases[i].count - 1] / cases[i].last, 1, 1e-15);
    PetscCall(TGModelRelease(&model));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestPoles(void)
{
  const struct {
    const char *f;
    double      from, to;
    bool        has_pole;
  } cases[] = {
      {"u/(1+u)", 1, -0.9, false},
      {"u/(1+u)", 1, -1.1, true},
      {"u/(1e-12+u)", 1, -1e6, true},
      {"1e9+1/(2-u)^2", 0, 3, true},
      {"(u-x)^-41", 0, 1, true},
      {"tan(u)", 1, 2, true},
      {"cot(u)", -1, 1, true},
      {"1/abs(u)", -1, 2, true},
      {"u/sinh(u)", -1, 2, false},
      {"u/(exp(u)-1)", -1, 2, false},
      {"u/(exp(u)-1)", 1e-9, -3e-9, false},
      {"coth(u)-1/u", -1e-3, 2, false},
      {"u>0?1/(1+u):1", 1, -2, false},
      {"1/(1+u)", 1e-300, -1e300, true},
  };
  TGModel *model;
  Point    point;
  Lanes    to;
  PetscInt found;

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    PetscCall(Make(TYPED("-f", cases[i].f, "-left", "du=0", "-right", "du=0"), &model));
    PetscCall(model->ops->find_pole(model, Place(model, 0.5, 0, (double[3]){cases[i].from}, &point),
                                    (const double *const *)Fill(&to, 3, (double[]){cases[i].to, 1, 1}), &found));
    Check((found == 0) == cases[i].has_pole, "%s from %g to %g gives %d", cases[i].f, cases[i].from, cases[i].to,
          (int)found);
    PetscCall(TGModelRelease(&model));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The parts in x alone are kept by each of two programs, and neither may keep those of other points. */
static PetscErrorCode TestBatches(void)
{
  TGModel *model;
  Point    point;
  Lanes    rows, entries;

  PetscFunctionBegin;
  PetscCall(Make(EQUATION("u''-3*u'=exp(x)*(u-4)", "u(0)=u(1)=0"), &model));
  for (int call = 0; call < 8; call++) {
    const double x = call < 4 ? 0.25 : 0.75;

    (void)Place(model, x, 0, counting, &point);
    point.batch.points.repeated = call % 4 ? PETSC_TRUE : PETSC_FALSE;
    PetscCall(
        model->ops->residual(model, &point.batch, Fill(&rows, 1, NULL), call % 2 ? Fill(&entries, 3, NULL) : NULL));
    CheckClose(rows.lanes[0][0], 3 * exp(x) - 3, 1e-14);
  }
  PetscCall(model->ops->magnitudes(model, &point.batch, rows.arrays));
  CheckClose(rows.lanes[0][0], 9 + 5 * exp(0.75), 1e-14);
  PetscCall(TGModelRelease(&model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* u = sin x, v = exp x and c = 2 must solve it. */
static PetscErrorCode TestManufacture(void)
{
  const double s = sin(0.5), c = cos(0.5), e = exp(0.5);
  const double inputs[] = {0, 1, 1, sin(1), cos(1), exp(1), 2, 7, 7};
  TGProblem    problem;
  TGModel     *model;
  TGFunction  *exact;
  Point        point;
  Lanes        columns;
  double       rows[MOST_ROWS] = {0};

  PetscFunctionBegin;
  PetscCall(
      CreateProblem(EQUATION("(v*u')'=c*u^2+x; v'=u*v", "u(0)=5; u'(1)=v(1)^2; v(0)=c; integral(u*v)=3", "-unknown",
                             "c=2", "-exact", "v=exp(c*x/2); u(x)=sin(x)", "-guess", "v=1+x", "-manufacture", "on"),
                    &problem));
  PetscCall(TGProblemCreateModel(problem, TGKernelBest(), &model));
  PetscCall(Rows(model, 0.5, 0, (double[]){s, c, e, 2, -s, e}, rows, NULL));
  CheckClose(fabs(rows[0]) + fabs(rows[1]) + fabs(rows[2] - s * e) + fabs(rows[3] - s * e), 0, 1e-15);
  PetscCall(model->ops->conditions(model, model->points, inputs, inputs, rows, NULL));
  for (int i = 0; i < 4; i++) CheckClose(rows[i], 0, 1e-15);

  const TGPoints *points = &Place(model, 0.5, 0, counting, &point)->points;
  PetscCall(TGProblemCreateExact(problem, model, &exact));
  PetscCall(exact->ops->evaluate(exact, points, Fill(&columns, 2, NULL)));
  CheckClose(fabs(columns.lanes[0][0] - s) + fabs(columns.lanes[1][0] - e), 0, 1e-15);
  Check(TGFunctionColumns(model->guess, 0) == 0 && TGFunctionColumns(model->guess, 1) == 1,
        "The guess must leave u open");
  PetscCall(model->guess->ops->evaluate(model->guess, points, columns.arrays));
  CheckClose(columns.lanes[0][0], 1.5, 0);
  PetscCall(TGFunctionRelease(&exact));
  PetscCall(TGModelRelease(&model));
  PetscCall(TGProblemDestroy(&problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each way of giving the equations replaces the other, and the interval follows the conditions. */
static PetscErrorCode TestSetters(void)
{
  TGProblem problem;
  TGModel  *model;
  PetscReal a, b;

  PetscFunctionBegin;
  PetscCall(CreateProblem(TYPED("-f", "u"), &problem));
  PetscCall(TGProblemSetFormula(problem, TG_FORMULA_EQUATION, "c''=c"));
  PetscCall(TGProblemSetFormula(problem, TG_FORMULA_CONDITIONS, "c(-L)=1; c(inf)=0"));
  PetscCall(TGProblemSetFormula(problem, TG_FORMULA_DEFINE, "L=2*R"));
  PetscCall(TGProblemSetFormula(problem, TG_FORMULA_VARIABLE, "z"));
  PetscCall(TGProblemSetParameter(problem, "R", 3));
  PetscCall(TGProblemGetInterval(problem, &a, &b));
  Check(a == -6 && b == INFINITY, "The interval is [%g, %g]", a, b);
  PetscCall(TGProblemCreateModel(problem, TGKernelBest(), &model));
  Check(!strcmp(model->name, TG_PROBLEM_EQUATION) && !strcmp(model->variable, "z") && model->eps == 1,
        "The model is misnamed");
  PetscCall(TGModelRelease(&model));
  PetscCall(TGProblemSetFormula(problem, TG_FORMULA_F, "u"));
  CheckSays(TGProblemCreateModel(problem, TGKernelBest(), &model), "unknown function 'c'");
  PetscCall(TGProblemDestroy(&problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TestNotation());
  PetscCall(TestConditions());
  PetscCall(TestLayout());
  PetscCall(TestTraits());
  PetscCall(TestSmoothing());
  PetscCall(TestDigits());
  PetscCall(TestLandmarks());
  PetscCall(TestPoles());
  PetscCall(TestBatches());
  PetscCall(TestManufacture());
  PetscCall(TestSetters());
  PetscCall(PetscFinalize());
  return 0;
}
