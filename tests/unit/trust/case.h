/* A generated problem, as the texts of expression.h. Each equation and condition is a left side, and its right side is
   whatever the exact solution makes it. */
#ifndef TG_TESTS_TRUST_CASE_H
#define TG_TESTS_TRUST_CASE_H

#include <stdarg.h>

#include "../check.h"
#include "expression.h"

enum { MAX_CONDITIONS = 9, MAX_FEATURES = 16 };

/* How the solver is given the problem. The first two use f and k. */
typedef enum { BY_F, BY_SCALAR_CALLBACKS, BY_EQUATION, BY_CALLBACKS, BY_DIFFERENCES } Form;
static const char *const form_names[] = {"-f", "callbacks for f and k", "-equation", "callbacks with Jacobians",
                                         "callbacks without Jacobians"};

typedef struct {
  double x, rows, of[NAME_COUNT];
} Units;

typedef struct {
  Random random;
  Form   form;
  Units  units;
  double tol;

  int         count, orders[MAX_FUNCTIONS], condition_count, place_count;
  const char *equations[MAX_FUNCTIONS], *exact[MAX_FUNCTIONS], *guess, *integrand, *conditions[MAX_CONDITIONS];
  const char *source; /* for -equation, the first left side in a form that differentiates no jump; may be NULL */
  double      places[MAX_PLACES]; /* a, b, and perhaps one between */
  double      constant, start;    /* 0 if there is none */

  const char *f, *k; /* with these, condition i is at end i, and is NULL at a centre */
  double      eps;
  TGGeometry  geometry;

  /* The thinnest layer that the equation allows each function, and the derivative in which it first shows. */
  double thinnest[MAX_FUNCTIONS];
  int    layer_order;
  bool   hides_landmarks;
  int    feature_count;
  struct {
    double center, width;
  } features[MAX_FEATURES];

  size_t used;
  char   texts[1 << 16];
} Case;

__attribute__((format(printf, 2, 3))) static inline const char *Text(Case *problem, const char format[], ...)
{
  char   *text = problem->texts + problem->used;
  va_list arguments;

  va_start(arguments, format);
  problem->used += 1 + (size_t)vsnprintf(text, sizeof problem->texts - problem->used, format, arguments);
  va_end(arguments);
  if (problem->used >= sizeof problem->texts) abort();
  return text;
}

/* To three digits, which keeps command lines short. */
static inline double Rounded(double value)
{
  char text[32];

  (void)snprintf(text, sizeof text, "%.3g", value);
  return strtod(text, NULL);
}

static inline double Between(Case *problem, double low, double high)
{
  return Rounded(RandomBetween(&problem->random, low, high));
}

static inline double Decades(Case *problem, double low, double high)
{
  return Rounded(pow(10, RandomBetween(&problem->random, low, high)));
}

static inline bool OneIn(Case *problem, int n) { return RandomBelow(&problem->random, n) == 0; }

/* Settles each {this|that} and each range [low:high] of a text, from the left. */
static inline const char *Draw(Case *problem, const char text[])
{
  const char *open = strpbrk(text, "{[");

  if (!open) return text;
  const char *rest = strchr(open, *open == '{' ? '}' : ']') + 1, *choice = open + 1;
  if (*open == '[') {
    const double low = TakeNumber(&choice), value = Between(problem, low, strtod(choice + 1, NULL));

    return Draw(problem, Text(problem, value < 0 ? "%.*s(%g)%s" : "%.*s%g%s", (int)(open - text), text, value, rest));
  }
  int count = 1;
  for (const char *letter = open; letter < rest; letter++) count += *letter == '|';
  for (int skip = RandomBelow(&problem->random, count); skip > 0; skip--) choice = strchr(choice, '|') + 1;
  return Draw(problem, Text(problem, "%.*s%.*s%s", (int)(open - text), text, (int)strcspn(choice, "|}"), choice, rest));
}

static inline const char *Replace(Case *problem, const char text[], const char old[], const char with[])
{
  const char *found = strstr(text, old);

  if (!found) return text;
  return Text(problem, "%.*s%s%s", (int)(found - text), text, with, Replace(problem, found + strlen(old), old, with));
}

/* The solver's value of a variable over the expressions'. */
static inline double UnitOf(const Case *problem, int name, int primes)
{
  if (name == INTEGRAL) return problem->units.x;
  return problem->units.of[name] * Raise(problem->units.x, -primes);
}

static inline double PlaceOf(const Case *problem, int place) { return problem->places[place] * problem->units.x; }

#endif
