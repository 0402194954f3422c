/* A case as tg's options, in its units. */
#ifndef TG_TESTS_TRUST_FORMULAS_H
#define TG_TESTS_TRUST_FORMULAS_H

#include "truth.h"

typedef struct {
  int         count;
  const char *names[16], *values[16];
} Options;

/* What a function's name stands for. */
typedef enum { AS_UNKNOWN, AS_EXACT, AS_VALUE_AT_PLACE } Meaning;

/* The shortest text that gives back the same double. */
static inline const char *Number(Case *problem, double value)
{
  char text[32];

  for (int digits = 15; digits <= 17; digits++) {
    (void)snprintf(text, sizeof text, "%.*g", digits, value);
    if (strtod(text, NULL) == value) break;
  }
  return Text(problem, "%s", text);
}

static inline const char *Over(Case *problem, const char text[], double unit)
{
  return unit == 1 ? text : Text(problem, "(%s/%s)", text, Number(problem, unit));
}

static inline const char *Times(Case *problem, double unit, const char text[])
{
  return unit == 1 ? text : Text(problem, "%s*(%s)", Number(problem, unit), text);
}

static const char *Formula(Case *problem, const char text[], Meaning meaning);

static inline const char *LeafFormula(Case *problem, Node leaf, Meaning meaning)
{
  const Variable variable = leaf.variable;
  const double   center   = leaf.number * problem->units.x;
  const char    *text;

  if (leaf.operation == STRETCH) {
    text = center == 0 ? "x" : Text(problem, "(x%c%s)", center < 0 ? '+' : '-', Number(problem, fabs(center)));
    return Over(problem, text, leaf.width * problem->units.x);
  }
  if (variable.name == CONSTANT && meaning == AS_EXACT) return Number(problem, problem->constant);
  if (variable.name == INTEGRAL) text = Text(problem, "integral(%s)", Formula(problem, problem->integrand, AS_UNKNOWN));
  else
    text =
        Text(problem, meaning == AS_EXACT ? "(%c0)%.*s" : "%c%.*s", letters[variable.name], variable.primes, "''''''");
  if (meaning == AS_VALUE_AT_PLACE && variable.name < CONSTANT)
    text = Text(problem, "%s(%s)", text, Number(problem, PlaceOf(problem, variable.place)));
  return Over(problem, text, UnitOf(problem, variable.name, variable.primes));
}

static const char *Formula(Case *problem, const char text[], Meaning meaning)
{
  char     formula[4096];
  int      used = 0, depth = 0;
  unsigned primed = 0; /* a bit for each open bracket that is a derivative's */
  Node     leaf;

  while (*text) {
    const int   letters_ahead = (int)strspn(text, "abcdefghijklmnopqrstuvwxyz");
    const char *piece         = text;
    int         length        = -1;

    if (Take(&text, "D(")) {
      piece = "((";
      primed |= 1U << ++depth;
    } else if (letters_ahead <= 1 && TakeLeaf(&text, &leaf)) piece = LeafFormula(problem, leaf, meaning);
    else if (*text == ')' && primed & 1U << depth) {
      piece = problem->units.x == 1 ? ")')" : Text(problem, ")'*%s)", Number(problem, problem->units.x));
      primed &= ~(1U << depth--);
      text++;
    } else {
      depth += (*text == '(') - (*text == ')');
      length = PetscMax(letters_ahead, 1);
      text += length;
    }
    used += snprintf(formula + used, sizeof formula - (size_t)used, "%.*s", length, piece);
    if (used >= (int)sizeof formula) abort();
  }
  return Text(problem, "%s", formula);
}

/* A second value for the option that was last given joins its list. */
static inline void AddOption(Case *problem, Options *options, const char name[], const char value[])
{
  if (options->count && strcmp(options->names[options->count - 1], name) == 0)
    value = Text(problem, "%s; %s", options->values[--options->count], value);
  options->names[options->count]    = name;
  options->values[options->count++] = value;
}

static inline const char *Profile(Case *problem, int j, const char text[])
{
  return Times(problem, problem->units.of[j], Formula(problem, text, AS_UNKNOWN));
}

static inline void AddScalarOptions(const Truth *truth, Options *options)
{
  Case *problem = truth->problem;

  AddOption(problem, options, "f", Profile(problem, 0, problem->f));
  if (strcmp(problem->k, "1") != 0) AddOption(problem, options, "k", Formula(problem, problem->k, AS_UNKNOWN));
  for (int end = 0; end < 2; end++) {
    if (!problem->conditions[end]) continue;
    AddOption(problem, options, end ? "right" : "left",
              Text(problem, "%s=0", Formula(problem, problem->conditions[end], AS_UNKNOWN)));
  }
  AddOption(problem, options, "exact", Profile(problem, 0, problem->exact[0]));
  AddOption(problem, options, "manufacture", "1");
}

/* The exact solution u0 is named in -define, and appears only in the sources. */
static inline void AddEquationOptions(const Truth *truth, Options *options)
{
  Case *problem = truth->problem;

  for (int j = 0; j < problem->count; j++) {
    const char *left = Times(problem, problem->units.rows, Formula(problem, problem->equations[j], AS_UNKNOWN));
    const char *right =
        Times(problem, problem->units.rows,
              Formula(problem, j == 0 && problem->source ? problem->source : problem->equations[j], AS_EXACT));

    AddOption(problem, options, "equation", Text(problem, "%s = %s", left, right));
  }
  for (int i = 0; i < problem->condition_count; i++) {
    const char *left = Formula(problem, problem->conditions[i], AS_VALUE_AT_PLACE);

    AddOption(problem, options, "conditions", Text(problem, "%s=%s", left, Number(problem, truth->data[i])));
  }
  for (int j = 0; j < problem->count; j++)
    AddOption(problem, options, "define", Text(problem, "%c0=%s", letters[j], Profile(problem, j, problem->exact[j])));
  if (problem->constant != 0)
    AddOption(problem, options, "unknown",
              Text(problem, "c=%s", Number(problem, problem->start * problem->units.of[CONSTANT])));
  if (problem->guess) AddOption(problem, options, "guess", Profile(problem, 0, problem->guess));
}

/* For a case of callbacks, these are the same problem as formulas. */
static inline Options MakeOptions(const Truth *truth)
{
  static const char *const geometries[] = {"slab", "cylinder", "sphere"};
  Case                    *problem      = truth->problem;
  const char              *a            = Number(problem, PlaceOf(problem, 0));
  Options                  options      = {0};

  if (problem->form < BY_EQUATION) {
    AddScalarOptions(truth, &options);
    AddOption(problem, &options, "eps", Number(problem, problem->eps * problem->units.x));
    if (problem->geometry) AddOption(problem, &options, "geometry", geometries[problem->geometry]);
  } else AddEquationOptions(truth, &options);
  AddOption(problem, &options, "interval", Text(problem, "%s,%s", a, Number(problem, PlaceOf(problem, 1))));
  AddOption(problem, &options, "tol", Number(problem, problem->tol));
  return options;
}

/* Through the options database, which is left as it was. */
static inline PetscErrorCode SetFormulas(const Options *options, TGSolver solver)
{
  char name[32];

  PetscFunctionBeginUser;
  for (int i = 0; i < options->count; i++) {
    PetscCall(PetscSNPrintf(name, sizeof name, "-%s", options->names[i]));
    PetscCall(PetscOptionsSetValue(NULL, name, options->values[i]));
  }
  const PetscErrorCode status = TGSolverSetFromOptions(solver);
  for (int i = 0; i < options->count; i++) {
    PetscCall(PetscSNPrintf(name, sizeof name, "-%s", options->names[i]));
    PetscCall(PetscOptionsClearValue(NULL, name));
  }
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

#endif
