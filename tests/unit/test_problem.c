/* From a problem's options to its equation. */
#include "api/problem.h"
#include "model/exact.h"
#include "refusal.h"

typedef struct {
  PetscReal x[TG_VECTOR_PAD], from_left[TG_VECTOR_PAD], from_right[TG_VECTOR_PAD];
  TGPoints  points;
} Place;

/* `settings` is names and values, each followed by one space. */
static PetscErrorCode Configure(TGProblem problem, const char settings[])
{
  PetscOptions options;
  char         name[64], value[256];
  int          length;

  PetscFunctionBegin;
  PetscCall(PetscOptionsCreate(&options));
  for (; sscanf(settings, "%63s %255s%n", name, value, &length) == 2; settings += length)
    PetscCall(PetscOptionsSetValue(options, name, value));
  PetscCall(PetscObjectSetOptions((PetscObject)problem, options));
  const PetscErrorCode status = TGProblemSetFromOptions(problem);
  PetscCall(PetscObjectSetOptions((PetscObject)problem, NULL));
  PetscCall(PetscOptionsDestroy(&options));
  PetscFunctionReturn(status);
}

/* Replaces `model`. */
static PetscErrorCode Make(const char settings[], TGModel **model)
{
  TGProblem   problem;
  TGFunction *exact = NULL;

  PetscFunctionBegin;
  PetscCall(TGModelRelease(model));
  PetscCall(TGProblemCreate(PETSC_COMM_SELF, &problem));
  PetscErrorCode status = Configure(problem, settings);
  if (!status) status = TGProblemCreateModel(problem, TGKernelBest(), model);
  if (!status) status = TGProblemCreateExact(problem, *model, &exact);
  PetscCall(TGFunctionRelease(&exact));
  PetscCall(TGProblemDestroy(&problem));
  PetscFunctionReturn(status);
}

static const TGPoints *Locate(const TGModel *model, TGEnd end, PetscReal distance, Place *place)
{
  const PetscReal rest = model->b - model->a - distance;

  *place               = (Place){.points = {1, place->x, place->from_left, place->from_right, model->eps, PETSC_FALSE}};
  place->x[0]          = end == TG_END_LEFT ? model->a + distance : model->b - distance;
  place->from_left[0]  = end == TG_END_LEFT ? distance : rest;
  place->from_right[0] = end == TG_END_LEFT ? rest : distance;
  return &place->points;
}

/* f at a distance from an end; a NaN if the callback fails. */
static PetscReal Reaction(const TGModel *model, TGEnd end, PetscReal distance, PetscReal u)
{
  PetscReal us[TG_VECTOR_PAD] = {u}, f[TG_VECTOR_PAD], f_u[TG_VECTOR_PAD];
  Place     place;

  if (model->scalar->reaction.evaluate(Locate(model, end, distance, &place), us, f, f_u,
                                       model->scalar->reaction.context))
    return NAN;
  return f[0];
}

static PetscErrorCode TestEndAccuracy(void)
{
  const PetscReal eps = 1e-12, distance = 1.2345e-12, t = distance / eps;
  const struct {
    const char *settings;
    TGEnd       end;
    PetscReal   value;
  } cases[] = {
      {"exp(-(1-x)/eps)", TG_END_RIGHT, exp(-t)},
      {"(x-1)/eps", TG_END_RIGHT, -t},
      {"x/eps-1/eps", TG_END_RIGHT, -t},
      {"(2-2*x)/eps", TG_END_RIGHT, 2 * t},
      {"(1+eps-x)/eps", TG_END_RIGHT, 1 + t},
      {"1+(1-x)/eps", TG_END_RIGHT, 1 + t},
      {"(x-x^2)/eps", TG_END_RIGHT, t * (1 - distance)},
      {"(x>1-1.23451e-12)-(x>1-1.23449e-12)", TG_END_RIGHT, 1},
      {"(1+x)/eps -interval -1,1", TG_END_LEFT, t},
      {"(1-x^2)/eps -interval -1,1", TG_END_LEFT, t * (2 - distance)},
      {"(1-x^2)/eps -interval -1,1", TG_END_RIGHT, t * (2 - distance)},
      {"(L-x)/eps -param L=0.7 -interval 0,L", TG_END_RIGHT, t},
      {"x/eps-L/eps -param L=0.7 -interval 0,L", TG_END_RIGHT, -t},
      {"(1-x/L)/eps -param L=49 -interval 0,L", TG_END_RIGHT, t / 49},
      {"(1-(x/L)^2)/eps -param L=0.3 -interval 0,L", TG_END_RIGHT, t * (0.6 - distance) / 0.09},
      {"(x-1000)/eps -interval 1000,1001", TG_END_LEFT, t},
  };
  TGModel *model = NULL;
  char     settings[256];

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    (void)snprintf(settings, sizeof settings, "-eps 1e-12 -f %s", cases[i].settings);
    PetscCall(Make(settings, &model));

    const PetscReal value = Reaction(model, cases[i].end, distance, 0);
    Check(fabs(value / cases[i].value - 1) < 2e-15, "%s is %.17g, not %.17g", settings, value, cases[i].value);
  }
  PetscCall(Make("-eps 1e-12 -f (x-0.37)/eps", &model));
  CheckClose(Reaction(model, TG_END_LEFT, 0.37 + 0x1p-40, 0), 0x1p-40 / eps, 1e-15);
  PetscCall(TGModelRelease(&model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestLandmarks(void)
{
  const struct {
    const char *settings;
    PetscInt    count;
    PetscReal   x[3], tolerance;
  } cases[] = {
      {"-f u-exp(-((x-0.37)/1e-7)^2)", 1, {0.37}, 0},
      {"-f u-tanh((x^2-0.2)/eps) -interval -1,1", 3, {-sqrt(0.2), 0, sqrt(0.2)}, 2e-16},
      {"-f u-(x<0.3?1:0) -k 1+abs(x-0.6) -landmarks 0.9,0.3,1", 3, {0.3, 0.6, 0.9}, 0},
      {"-f u-1/(1e-12+1-sin(3*x))", 1, {PETSC_PI / 6}, 2e-16},
      {"-f u-exp(-1e14*(x*x-x+0.25))", 1, {0.5}, 0},
      {"-f u-sign((x-0.37)^2-1e-10)", 3, {0.37 - 1e-5, 0.37, 0.37 + 1e-5}, 2e-16},
      {"-f u-floor(3*x)", 2, {1.0 / 3, 2.0 / 3}, 2e-16},
      {"-f tanh(u*(x-0.2)) -guess sign(x-0.4)", 2, {0.2, 0.4}, 0},
      {"-f u -exact tanh(1e6*(x-0.3)) -manufacture on", 1, {0.3}, 0},
      {"-f u-exp(-(1-x)/eps)-exp(2+sin(9*x)) -exact tanh(1e6*(x-0.3))", 0, {0}, 0},
  };
  TGModel *model = NULL;

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    PetscCall(Make(cases[i].settings, &model));
    Check(model->landmark_count == cases[i].count, "%s has %d", cases[i].settings, (int)model->landmark_count);
    for (PetscInt k = 0; k < cases[i].count; k++) CheckClose(model->landmarks[k], cases[i].x[k], cases[i].tolerance);
  }
  PetscCall(Make("-f u-sign(sin(400*x)) -k 1+(x>0.9)", &model));
  Check(model->landmark_count == 128 && !model->lacks_landmarks, "Each break is found");
  PetscCall(Make("-f u-exp(sin(400*x)) -k 1+(x>0.9)", &model));
  Check(model->landmark_count == 65 && model->landmarks[64] == 0.9, "The cap spares the lines");
  Check(model->lacks_landmarks, "The cap is noted");
  PetscCall(TGModelRelease(&model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestEndValues(void)
{
  const struct {
    const char *right;
    PetscReal   value;
  } cases[] = {
      {"3", 3},
      {"u==x+1", 2},
      {"2*u+1=u", -1},
      {"u=exp(-1e4)", 0},
      {"a*du+u=1 -param a=0", 1},
      {"u^4=16", 2},
      {"u^2=2 -guess -x", -sqrt(2)},
      {"log(u)=-30", exp(-30)},
      {"exp(u)=1e30", log(1e30)},
      {"u^3=0", 0},
      {"1/u=4", 0.25},
      {"a -param b=2*eps,a=max(b,1)+b", 4},
      {"Da -param_DA 2*z -param_z 3", 6},
      {"d-D -param_d 1 -param d=5,D=2", 3},
      {"mu -param_mu 1 -param mu=2", 2},
  };
  TGModel *model = NULL;
  char     settings[256];

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    (void)snprintf(settings, sizeof settings, "-f u -right %s", cases[i].right);
    PetscCall(Make(settings, &model));

    const TGCondition *end = &model->scalar->ends[TG_END_RIGHT];
    Check(!end->evaluate && fabs(end->value - cases[i].value) <= 1e-14 * fabs(cases[i].value), "%s gives u = %.17g",
          settings, end->value);
  }
  PetscCall(Make("-f u -right exp(u)-1=1e-10", &model));
  CheckClose(model->scalar->ends[TG_END_RIGHT].value, 1e-10, 3e-16);
  PetscCall(TGModelRelease(&model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Checks g, g_u and g_du. */
static PetscErrorCode CheckCondition(const TGCondition *end, PetscReal u, PetscReal du, const PetscReal expected[3])
{
  PetscReal g[3];

  PetscFunctionBegin;
  Check(end->evaluate, "The condition is a value of u");
  PetscCall(end->evaluate(&(TGPoints){.count = 1}, u, du, &g[0], &g[1], &g[2], end->context));
  for (int i = 0; i < 3; i++) CheckClose(g[i], expected[i], 1e-14);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestOwnEquation(void)
{
  TGModel *model = NULL;

  PetscFunctionBegin;
  PetscCall(Make("-f u -eps 0.5 -geometry Sphere -right eps*u'=-x*u^4 -k 2-1", &model));
  PetscCall(CheckCondition(&model->scalar->ends[TG_END_LEFT], 2, 3, (PetscReal[]){3, 0, 1}));
  PetscCall(CheckCondition(&model->scalar->ends[TG_END_RIGHT], 2, 3, (PetscReal[]){17.5, 32, 0.5}));
  Check(!model->scalar->diffusion.evaluate && model->scalar->layers == TG_LAYERS_BOTH && model->scalar->c0 == 0,
        "Wrong defaults");
  PetscCall(Make("-f u -k 1+x -geometry cylinder -left 2*du=0", &model));
  Check(model->eps == 1 && model->scalar->diffusion.evaluate && model->scalar->diffusion_ignores_u, "k ignores u");
  PetscCall(Make("-f u -k 1+u", &model));
  Check(!model->scalar->diffusion_ignores_u, "k depends on u");
  PetscCall(Make("-problem example2 -guess x", &model));
  Check(model->eps == 1e-2 && model->guess, "An example takes a guess");
  PetscCall(TGModelRelease(&model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestManufacture(void)
{
  TGModel *model = NULL;

  PetscFunctionBegin;
  /* y = 1+x^2 and k = u+x give x^-2 (x^2 k y')' = 6+8x+10x^2. */
  PetscCall(Make("-f u^3+1e20*x -k u+x -exact 1+x^2 -manufacture on -eps 0.5 -geometry sphere -right du=u^2", &model));
  CheckClose(Reaction(model, TG_END_LEFT, 0.5, 1.25), 12.5 / 4, 1e-14);
  CheckClose(Reaction(model, TG_END_LEFT, 0, 2), 7 + 6.0 / 4, 1e-14);
  PetscCall(CheckCondition(&model->scalar->ends[TG_END_RIGHT], 2, 2, (PetscReal[]){0, -4, 1}));

  PetscCall(Make("-f u -exact 2+exp((x-1)/eps) -manufacture on -eps 1e-150 -left u=9", &model));
  CheckClose(Reaction(model, TG_END_RIGHT, 1e-150, 2 + exp(-1)), exp(-1), 1e-15);
  CheckClose(model->scalar->ends[TG_END_LEFT].value, 2, 0);
  CheckClose(model->scalar->ends[TG_END_RIGHT].value, 3, 0);

  PetscCall(Make("-f u -exact 1/(1+exp(x/eps))+1/cosh(x/eps)^2+(1+exp(x/eps))^-0.5 -manufacture on -eps 1e-8", &model));
  for (int t = 200; t < 1000; t++) CheckClose(Reaction(model, TG_END_LEFT, t * 1e-8, 0), 0, 1e-40);
  PetscCall(TGModelRelease(&model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRefusals(void)
{
  const char *const cases[][2] = {
      {"-f u -problem example1", "-f conflicts with -problem example1"},
      {"-k 2", "-k conflicts with -problem example1"},
      {"-problem example2 -interval 0,2", "-interval conflicts with -problem example2"},
      {"-param a=1", "-param conflicts"},
      {"-problem exampel1", "did you mean example1"},
      {"-problem formula", "f is missing"},
      {"-eps 0", "positive"},
      {"-eps 1e-200", "square"},
      {"-f u -k -2", "-k -2"},
      {"-f u -exact u", "-exact: 'u' cannot be used here"},
      {"-f u -left 0=0", "says nothing"},
      {"-f u -left x*u=0", "says nothing"},
      {"-f u -left u+1", "equation is needed"},
      {"-f u -left u=1=2", "one '='"},
      {"-f u -left u^2=-1", "no value of u"},
      {"-f u -left exp(u)=0", "no value of u"},
      {"-f u -left 1/(u-1)=0", "no value of u"},
      {"-f u -left u+floor(u)=1.5", "no value of u"},
      {"-f u -left du=1/x", "not a finite"},
      {"-f u -left sign(du)=1", "smoothly"},
      {"-f u -geometry sphere -left u=1", "only du=0"},
      {"-f u -geometry sphere -left du=u", "only du=0"},
      {"-f u -geometry cylinder -interval -1,1", "radius"},
      {"-f u -interval 1,0", "-interval 1,0"},
      {"-f u -interval 0,1,5", "decimal comma"},
      {"-f u -param a=0,5", "decimal comma"},
      {"-f u -param a=1,a=2", "twice"},
      {"-f u -param pi=3", "already has a meaning"},
      {"-f u -param 2a=3", "not a name"},
      {"-f u -param a=x", "-param a:"},
      {"-f u -param a=b,b=a", "in terms of itself"},
      {"-f u -manufacture on", "-manufacture needs -exact"},
      {"-f u -exact log(x) -manufacture on", "left end"},
      {"-f u -exact x -manufacture on -geometry sphere", "centre"},
      {"-f d*u-D -param_d 1 -param_D 2", "cannot be told apart"},
      {"-f u -landmarks 2", "outside the interval"},
  };
  TGModel *model = NULL;

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) CheckSays(Make(cases[i][0], &model), cases[i][1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ScaledU(const TGPoints *points, const PetscReal u[], PetscReal value[], PetscReal derivative[],
                              void *context)
{
  for (PetscInt i = 0; i < points->count; i++) {
    derivative[i] = *(PetscReal *)context;
    value[i]      = derivative[i] * u[i];
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode TestCallbacks(void)
{
  TGProblem problem;
  TGModel  *model;
  PetscReal rate = 3;

  PetscFunctionBegin;
  PetscCall(TGProblemCreate(PETSC_COMM_SELF, &problem));
  PetscCall(PetscObjectSetOptionsPrefix((PetscObject)problem, "my_"));
  PetscCall(TGProblemSetFormula(problem, TG_FORMULA_F, "replaced"));
  PetscCall(TGProblemSetReaction(problem, ScaledU, &rate));
  PetscCall(TGProblemSetEndValue(problem, TG_END_LEFT, 4));
  PetscCall(TGProblemSetParameter(problem, "L", 2));
  PetscCall(Configure(problem, "-my_interval 0,L -my_right h*x -my_param_h 5 -my_exact x -eps 7"));
  PetscCall(TGProblemCreateModel(problem, TG_KERNEL_PORTABLE, &model));
  CheckClose(Reaction(model, TG_END_LEFT, 0, 2), 6, 0);
  Check(model->b == 2 && model->eps == 1 && model->scalar->ends[0].value == 4 && model->scalar->ends[1].value == 10,
        "Callbacks and formulas do not mix");
  PetscCall(TGModelRelease(&model));
  PetscCall(TGProblemSetManufacture(problem, PETSC_TRUE));
  CheckSays(TGProblemCreateModel(problem, TG_KERNEL_PORTABLE, &model), "needs a formula for -my_f");
  PetscCall(TGProblemDestroy(&problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TestEndAccuracy());
  PetscCall(TestLandmarks());
  PetscCall(TestEndValues());
  PetscCall(TestOwnEquation());
  PetscCall(TestManufacture());
  PetscCall(TestRefusals());
  PetscCall(TestCallbacks());
  PetscCall(PetscFinalize());
  return 0;
}
