/* The kinds of problem. Each has one solution, by a maximum principle or an energy estimate: the reaction rises with u,
   and each end lets out more as u rises. The exception is the eigenvalue, which a close guess picks. */
#ifndef TG_TESTS_TRUST_FAMILIES_H
#define TG_TESTS_TRUST_FAMILIES_H

#include "case.h"

static const char reactions[] = "{u|(1+x^2)*u|u+u^3|sinh(u)|exp(u)|atan(u)+u/4|100*u|u^3+u/10|u*(2+cos(3*x))+sin(u)/2}";
static const char mild_reactions[] = "{u|(1+x^2)*u|u+u^3|sinh(u)|atan(u)+u}";
static const char end_shapes[]     = "{exp(-Z)|exp(-Z)|1/(1+Z)|1/(1+Z)^0.5}";
static const char inner_shapes[]   = "{tanh(Z)|atan(Z)|erf(Z)|exp(-Z^2)|1/(1+Z^2)|W*(1+Z^2)^0.5}";
static const char smooth[]         = "[-1:1]+[0.1:1]*cos([0.5:12]*x)";

static inline void SetInterval(Case *problem, bool is_radial)
{
  static const double ends[2][4][2] = {{{0, 1}, {-1, 1}, {0.1, 0.9}, {-3.3, 2}}, {{0, 1}, {0, 2.5}, {0.3, 1}, {1, 4}}};

  memcpy(problem->places, ends[is_radial][RandomBelow(&problem->random, 4)], sizeof ends[0][0]);
}

static inline double Inside(Case *problem)
{
  const double margin = (problem->places[1] - problem->places[0]) / 20;

  return Between(problem, problem->places[0] + margin, problem->places[1] - margin);
}

static inline bool HasCentre(const Case *problem) { return problem->geometry && problem->places[0] == 0; }

/* Puts (x - center) / width for each Z of a text, and has the answer checked closely there. */
static inline const char *Near(Case *problem, const char text[], double center, double width)
{
  problem->features[problem->feature_count].center  = center;
  problem->features[problem->feature_count++].width = fabs(width);
  text                                              = Replace(problem, text, "W", Text(problem, "%g", fabs(width)));
  return Replace(problem, text, "Z", Text(problem, "z(%g,%g)", center, width));
}

/* The width is negative at the right end. About a centre the solution is made even. */
static inline void AddShape(Case *problem, int j, const char shapes[], double center, double width, double height)
{
  const char *layer =
      Near(problem, Draw(problem, Text(problem, "%g*{1|(-1)}*[0.2:1]*%s", height, shapes)), center, width);

  problem->exact[j] = Text(problem, "%s+%s", problem->exact[j], layer);
  if (!HasCentre(problem)) return;
  layer = Replace(problem, layer, Text(problem, "z(%g,%g)", center, width), Text(problem, "z(%g,%g)", -center, -width));
  problem->exact[j] = Text(problem, "%s+%s", problem->exact[j], layer);
}

/* Most layers are as wide as the equation makes them; some are the work of a source alone, and some are faint. */
static inline void AddLayer(Case *problem, int j, const char shapes[], double center, double side, double natural)
{
  const double widths[] = {natural, natural, natural, sqrt(natural), natural / 30};
  const double width    = widths[RandomBelow(&problem->random, 5)];
  const double height   = OneIn(problem, 5) ? Decades(problem, -8, 0) : 1;

  AddShape(problem, j, shapes, center, Rounded(side * width * Decades(problem, -0.5, 0.5)), height);
}

static inline void AddEndLayer(Case *problem, int j, TGEnd end, double natural)
{
  if (!OneIn(problem, 3)) AddLayer(problem, j, end_shapes, problem->places[end], end == TG_END_LEFT ? 1 : -1, natural);
}

static inline void AddInnerLayers(Case *problem, int j, int most, double natural)
{
  for (int count = RandomBelow(&problem->random, most + 1); count > 0; count--)
    AddLayer(problem, j, inner_shapes, Inside(problem), 1, natural);
}

/* Adds a function whose exact solution is smooth so far. The equation is written with U for it. */
static inline int AddFunction(Case *problem, int order, double thinnest, const char equation[])
{
  const int j = problem->count++;

  problem->orders[j]    = order;
  problem->thinnest[j]  = thinnest;
  problem->equations[j] = Replace(problem, Draw(problem, equation), "U", Text(problem, "%c", letters[j]));
  problem->exact[j]     = Draw(problem, smooth);
  return j;
}

static inline void AddCondition(Case *problem, const char condition[])
{
  problem->conditions[problem->condition_count++] = condition ? Draw(problem, condition) : NULL;
}

/* A value, a slope, or a mixture of the two on the scale of the layer. */
static inline void AddEndCondition(Case *problem, int j, TGEnd end, double width)
{
  const char *condition = Draw(problem, Text(problem, "{U|U|V|%g*V+[0.5:2]*U}", end == TG_END_LEFT ? -width : width));

  condition = Replace(problem, condition, "U", Text(problem, "%c@%d", letters[j], (int)end));
  AddCondition(problem, Replace(problem, condition, "V", Text(problem, "%c'@%d", letters[j], (int)end)));
}

static inline void ChooseForm(Case *problem)
{
  const Form forms[] = {BY_EQUATION, BY_EQUATION, BY_CALLBACKS, BY_DIFFERENCES};

  problem->form = forms[RandomBelow(&problem->random, 4)];
}

static inline void SetScalar(Case *problem, double eps, const char f[], const char k[])
{
  problem->eps = eps;
  problem->f   = Draw(problem, f);
  problem->k   = Draw(problem, k);

  const char *flux = Text(problem, "(%s)*u'", problem->k);
  const char *bend = problem->geometry ? Text(problem, "+%d/x*%s", (int)problem->geometry, flux) : "";
  AddFunction(problem, 2, eps, Text(problem, "-%g^2*(D(%s)%s)+%s", eps, flux, bend, problem->f));
}

static inline void SetGeometry(Case *problem)
{
  problem->geometry = OneIn(problem, 2) ? TG_GEOMETRY_SLAB : (TGGeometry)(1 + OneIn(problem, 2));
  SetInterval(problem, problem->geometry != TG_GEOMETRY_SLAB);
}

static inline void AddReactionLayers(Case *problem, double eps, int most_inside)
{
  if (!HasCentre(problem)) AddEndLayer(problem, 0, TG_END_LEFT, eps);
  AddEndLayer(problem, 0, TG_END_RIGHT, eps);
  AddInnerLayers(problem, 0, most_inside, eps);
}

/* The conditions are on the flux k u'. One on u' alone would allow a second solution. */
static void Reaction(Case *problem)
{
  problem->form = OneIn(problem, 3) ? BY_SCALAR_CALLBACKS : BY_F;
  SetGeometry(problem);
  SetScalar(problem, Decades(problem, -8, 0), reactions, "{1|1|1|1+x^2|1+u^2|exp(u/2)}");

  const char  *flux = Text(problem, "(%s)*u'", problem->k);
  const double eps  = problem->eps;
  AddCondition(problem,
               HasCentre(problem) ? NULL : Text(problem, "{u|u|%s|%g*%s-2*u|%g*%s-u-u^3}", flux, eps, flux, eps, flux));
  AddCondition(problem, Text(problem, "{u|u|%s|%s+u|%g*%s+sinh(u)}", flux, flux, eps, flux));
  AddReactionLayers(problem, eps, 2);
}

/* The same as on paper, with a primed bracket. */
static void Diffusion(Case *problem)
{
  problem->form = BY_EQUATION;
  SetGeometry(problem);
  SetScalar(problem, Decades(problem, -8, 0), reactions, "{1+x^2|2+sin(5*x)|1+u^2|exp(u/2)}");
  AddCondition(problem, HasCentre(problem) ? "u'@0" : "u@0");
  if (strchr(problem->k, 'u')) AddCondition(problem, "u@1");
  else AddEndCondition(problem, 0, TG_END_RIGHT, problem->eps);
  AddReactionLayers(problem, problem->eps, 1);
}

static void Layers(Case *problem)
{
  const double eps = Decades(problem, -8, 0);

  ChooseForm(problem);
  SetInterval(problem, false);
  AddFunction(problem, 2, eps, Text(problem, "-%g^2*u''+%s", eps, reactions));
  AddEndCondition(problem, 0, TG_END_LEFT, eps);
  AddEndCondition(problem, 0, TG_END_RIGHT, eps);
  AddReactionLayers(problem, eps, 2);
}

static void Convection(Case *problem)
{
  const double eps     = Decades(problem, -8, 0);
  const TGEnd  outflow = (TGEnd)OneIn(problem, 2);

  ChooseForm(problem);
  SetInterval(problem, false);
  AddFunction(problem, 2, eps / 3,
              Text(problem, "-%g*u''%c{1|(2+cos(3*x))|exp(x/3)|(2+cos(u))}*u'+{0|u|u|u+u^3|atan(u)}", eps,
                   outflow == TG_END_RIGHT ? '+' : '-'));
  AddCondition(problem, outflow == TG_END_RIGHT ? "u@0" : "u@1");
  AddEndCondition(problem, 0, outflow, eps);
  AddEndLayer(problem, 0, outflow, eps);
  AddInnerLayers(problem, 0, 1, sqrt(eps));
}

/* The flow runs towards a point inside and makes a layer there, or away from it and makes one at each end. */
static void Turning(Case *problem)
{
  const double eps      = Decades(problem, -8, -1);
  const bool   attracts = !OneIn(problem, 3);

  ChooseForm(problem);
  SetInterval(problem, false);

  const double center = Inside(problem);
  AddFunction(problem, 2, eps / 5,
              Text(problem, "-%g*u''%cz(%g,1)*{1|(2+sin(x))}*u'+%s", eps, attracts ? '-' : '+', center,
                   attracts ? "{0|u|u+u^3}" : mild_reactions));
  AddCondition(problem, "u@0");
  AddCondition(problem, "u@1");
  if (attracts) AddLayer(problem, 0, inner_shapes, center, 1, sqrt(eps));
  for (TGEnd end = TG_END_LEFT; !attracts && end <= TG_END_RIGHT; end++) AddEndLayer(problem, 0, end, eps);
}

/* One of the last three as u' = v. */
static void FirstOrder(Case *problem)
{
  void (*const sources[])(Case *) = {Layers, Convection, Turning};

  sources[RandomBelow(&problem->random, 3)](problem);
  problem->count     = 2;
  problem->orders[0] = problem->orders[1] = 1;
  problem->equations[1]                   = Replace(problem, problem->equations[0], "u'", "v");
  problem->equations[0]                   = "u'-v";
  problem->exact[1]                       = Text(problem, "D(%s)", problem->exact[0]);
  for (int i = 0; i < 2; i++) problem->conditions[i] = Replace(problem, problem->conditions[i], "u'", "v");
}

/* Functions of the first and second order, each with its own width. Each reaction outweighs its coupling. */
static void System(Case *problem)
{
  const int count = 2 + RandomBelow(&problem->random, 3);

  ChooseForm(problem);
  SetInterval(problem, false);
  for (int j = 0; j < count; j++) {
    const double eps       = Decades(problem, -6, 0);
    const int    kind      = RandomBelow(&problem->random, 4);
    const char  *rest      = Text(problem, "{2*U|2*U+U^3|U+sinh(U)}+[-1:1]*{%c|sin(%c)}", letters[(j + 1) % count],
                                  letters[(j + count - 1) % count]);
    const char  *formats[] = {Text(problem, "%g*U'+%s", eps, rest), Text(problem, "-%g*U''+U'+%s", eps, rest),
                              Text(problem, "-%g^2*U''+%s", eps, rest)};

    AddFunction(problem, kind ? 2 : 1, eps / 2, formats[PetscMin(kind, 2)]);
    if (kind < 2) AddCondition(problem, Text(problem, "%c@0", letters[j]));
    else AddEndCondition(problem, j, TG_END_LEFT, eps);
    if (kind > 0) AddEndCondition(problem, j, TG_END_RIGHT, eps);
    if (kind != 1) AddEndLayer(problem, j, TG_END_LEFT, eps);
    if (kind > 0) AddEndLayer(problem, j, TG_END_RIGHT, eps);
    if (kind > 1) AddInnerLayers(problem, j, 1, eps);
  }
}

/* A coercive operator of even order, perturbed by one or two further derivatives, and clamped. */
static void Orders(Case *problem)
{
  static const char primes[] = "''''''";
  const int         order = 1 + RandomBelow(&problem->random, 6), half = (order - 1) / 2;
  const double      eps     = Decades(problem, -6, 0);
  const bool        is_even = order % 2 == 0;
  const TGEnd       side    = (TGEnd)OneIn(problem, 2); /* of an odd order's layer */

  ChooseForm(problem);
  SetInterval(problem, false);
  AddFunction(problem, order, eps,
              Text(problem, "%c(u%.*s%c%g^%d*u%.*s)+%s", half % 2 ? '-' : '+', 2 * half, primes,
                   is_even || side == TG_END_RIGHT ? '-' : '+', eps, 1 + is_even, order, primes, mild_reactions) +
                  (half % 2 == 0));
  problem->layer_order = half;
  for (TGEnd end = TG_END_LEFT; end <= TG_END_RIGHT; end++) {
    const bool has_layer = is_even || end == side;

    for (int d = 0; d < half + has_layer; d++) AddCondition(problem, Text(problem, "u%.*s@%d", d, primes, (int)end));
    if (has_layer) AddShape(problem, 0, "exp(-Z)", problem->places[end], end ? -eps : eps, pow(eps, half));
  }
}

/* The strength of a source, found from the total or from a value inside; or an eigenvalue. */
static void Unknown(Case *problem)
{
  const double eps = Decades(problem, -6, 0);

  ChooseForm(problem);
  problem->conditions[0]   = "u@0";
  problem->conditions[1]   = "u@1";
  problem->condition_count = 2;
  if (OneIn(problem, 3)) {
    const int    mode = 1 + RandomBelow(&problem->random, 5);
    const double k    = mode * PETSC_PI;

    AddFunction(problem, 2, 1, "u''+c*u");
    problem->exact[0]  = Text(problem, "sin(%.17g*x)", k);
    problem->guess     = Draw(problem, Text(problem, "[0.8:1.2]*sin(%g*x)+[-0.2:0.2]*x*(1-x)", k));
    problem->constant  = k * k;
    problem->start     = Rounded(k * k * Between(problem, 0.95, 1.05));
    problem->integrand = OneIn(problem, 2) ? "u^2" : NULL;
    AddCondition(problem, problem->integrand ? "I" : "u'@0");
    return;
  }
  SetInterval(problem, false);
  AddFunction(problem, 2, eps, Text(problem, "-%g^2*u''+%s-c*{1|(2+sin(3*x))}", eps, mild_reactions));
  problem->constant = Between(problem, 0.5, 2);
  problem->start    = Between(problem, 0, 2);
  AddReactionLayers(problem, eps, 1);
  if (OneIn(problem, 2)) problem->integrand = "u";
  else problem->places[problem->place_count++] = Inside(problem);
  AddCondition(problem, problem->integrand ? "I" : "u@2");
}

static void Periodic(Case *problem)
{
  const double eps   = Decades(problem, -6, 0);
  const int    order = OneIn(problem, 3) ? 1 : 2;

  ChooseForm(problem);
  AddFunction(problem, order, eps, Text(problem, order == 1 ? "%g*u'+%s" : "-%g^2*u''+%s", eps, mild_reactions));
  problem->exact[0] = Draw(problem, Text(problem, "[-1:1]+[0.1:1]*sin(%.17g*{1|2|5}*x+[0:6])", 2 * PETSC_PI));
  AddCondition(problem, "u@0-u@1");
  if (order == 2) AddCondition(problem, "u'@0-u'@1");
  if (!OneIn(problem, 4)) AddLayer(problem, 0, "{exp(-Z^2)|1/(1+Z^2)}", Inside(problem), 1, eps);
}

/* An end is tied to a value inside or to the integral, with a weight that keeps the maximum principle. */
static void Nonlocal(Case *problem)
{
  const double eps = Decades(problem, -8, 0);

  ChooseForm(problem);
  SetInterval(problem, false);
  AddFunction(problem, 2, eps, Text(problem, "-%g^2*u''+%s", eps, mild_reactions));
  AddEndCondition(problem, 0, TG_END_LEFT, eps);
  if (OneIn(problem, 2)) problem->integrand = Draw(problem, "{u|sin(x)*u|atan(u)}");
  else problem->places[problem->place_count++] = Inside(problem);
  AddCondition(problem, problem->integrand ? "u@1-[-0.15:0.15]*I" : "u@1-[-0.8:0.8]*u@2");
  AddReactionLayers(problem, eps, 1);
}

static void Infinite(Case *problem)
{
  const double eps   = Decades(problem, -6, 0);
  const bool   flows = OneIn(problem, 2);

  ChooseForm(problem);
  problem->places[1] = INFINITY;
  AddFunction(problem, 2, eps, Text(problem, "-%g%s+{u|u+u^3|sinh(u)}", eps, flows ? "*u''-u'" : "^2*u''"));
  problem->exact[0] = Draw(problem, "[0.2:1]*exp(-[0.5:3]*x)*cos([0:4]*x)");
  AddShape(problem, 0, "exp(-Z)", 0, eps, 1);
  AddCondition(problem, "u@0");
  AddCondition(problem, "u@1");
}

/* The conditions keep it clear of a resonance. */
static void Waves(Case *problem)
{
  const double k = Decades(problem, 0.5, 2.3);

  ChooseForm(problem);
  AddFunction(problem, 2, 1 / k, Text(problem, "u''+%g^2*u", k));
  problem->exact[0] = Draw(problem, Text(problem, "{0|x^2}+sin(%g*x+[0:6])", k));
  AddCondition(problem, "u@0");
  AddCondition(problem, fabs(sin(k)) > 0.7 ? "u@1" : "u'@1");
}

/* The flux is smooth, and u' jumps. */
static void JumpInK(Case *problem)
{
  const Form   forms[]  = {BY_F, BY_EQUATION, BY_SCALAR_CALLBACKS};
  const double contrast = Decades(problem, -3, 3), center = Inside(problem);

  problem->form            = forms[RandomBelow(&problem->random, 3)];
  problem->hides_landmarks = OneIn(problem, 2);
  SetScalar(problem, Decades(problem, -6, 0), "{u|u+u^3}",
            Near(problem, Text(problem, "if(Z>0,%g,1)", contrast), center, 1));
  problem->thinnest[0] = problem->eps * sqrt(fmin(contrast, 1));

  const char *potential = Draw(problem, Text(problem, "%g*sin([0.5:4]*z(%g,1))", fmin(contrast, 1), center));
  problem->exact[0]     = Text(problem, "%s/%s", potential, problem->k);
  problem->source       = Text(problem, "-%g^2*D(D(%s))+%s", problem->eps, potential, problem->f);
  AddCondition(problem, problem->form == BY_EQUATION ? "u@0" : "u");
  AddCondition(problem, problem->form == BY_EQUATION ? "u@1" : "u");
}

/* A jump in f, a cusp, a power at an end, a front, or a free boundary. Callbacks do not tell where it lies. */
static void Rough(Case *problem)
{
  const int    kind = RandomBelow(&problem->random, 5);
  const double eps = Decades(problem, kind == 4 ? -1 : -8, 0), power = Between(problem, 0.1, 1.9);
  const double height = OneIn(problem, 2) ? 1 : Decades(problem, -6, 0), center = kind == 2 ? 0 : Inside(problem);
  const char  *parts[] = {"Z*abs(Z)", Text(problem, "abs(Z)^%g", power + 1), Text(problem, "Z^%g", power), "tanh(Z)",
                          Text(problem, "if(Z>0,%g*sinh(Z/%g),Z)", eps, eps)};
  const char  *part    = Near(problem, parts[kind], center, kind == 3 ? eps : 1);

  problem->form            = OneIn(problem, 2) ? BY_F : BY_SCALAR_CALLBACKS;
  problem->hides_landmarks = true;
  SetScalar(problem, eps, kind == 4 ? "max(u,0)" : "u", "1");
  problem->exact[0] = kind == 4 ? part : Text(problem, "x+%g*%s", height, part);
  AddCondition(problem, "u");
  AddCondition(problem, "u");
}

static const struct {
  const char *name;
  void (*generate)(Case *problem);
} families[] = {{"reaction", Reaction}, {"diffusion", Diffusion}, {"layers", Layers},     {"convection", Convection},
                {"turning", Turning},   {"first", FirstOrder},    {"system", System},     {"orders", Orders},
                {"unknown", Unknown},   {"periodic", Periodic},   {"nonlocal", Nonlocal}, {"infinite", Infinite},
                {"waves", Waves},       {"jump", JumpInK},        {"rough", Rough}};
enum { FAMILY_COUNT = sizeof families / sizeof families[0] };

/* Problem `number` is of family number % FAMILY_COUNT. Half of them are in other units. */
static inline void Generate(PetscInt seed, PetscInt number, Case *problem)
{
  *problem     = (Case){.random = {(uint64_t)seed << 32 | (uint64_t)number}, .places = {0, 1}, .place_count = 2};
  problem->tol = Decades(problem, -11, -3);
  families[number % FAMILY_COUNT].generate(problem);

  const double reach  = OneIn(problem, 2) ? 12 : 0;
  problem->units.x    = Decades(problem, -reach, reach);
  problem->units.rows = Decades(problem, -reach, reach);
  for (int name = 0; name < INTEGRAL; name++) problem->units.of[name] = Decades(problem, -reach, reach);
}

#endif
