/* Expressions, evaluated with their derivatives by code that shares nothing with tg's formulas.

   They are written as formulas are, in units in which the interval and the functions are of size 1, and with:
     z(c,w)   (x - c) / w          D(...)   the derivative of a bracket
     u v w y  the functions        u'@1     u' at point 1 of the conditions
     c        the unknown constant I        the integral */
#ifndef TG_TESTS_TRUST_EXPRESSION_H
#define TG_TESTS_TRUST_EXPRESSION_H

#include <ctype.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_DEGREE = 6, MAX_FUNCTIONS = 4, MAX_PLACES = 3, MAX_NODES = 256 };
enum { CONSTANT = MAX_FUNCTIONS, INTEGRAL, NAME_COUNT };
static const char letters[] = "uvwycI";

/* A Taylor series. */
typedef struct {
  int    degree;
  double term[MAX_DEGREE + 1];
} Jet;

typedef enum { EXP, SIN, COS, SINH, COSH, TANH, ATAN, ERF, ABS, DERIVATIVE, MAX, IF, CALL_COUNT } Call;
static const char *const call_names[]           = {"exp(",  "sin(", "cos(", "sinh(", "cosh(", "tanh(",
                                                   "atan(", "erf(", "abs(", "D(",    "max(",  "if("};
static double (*const call_functions[])(double) = {exp, sin, cos, sinh, cosh, tanh, atan, erf, fabs};
enum { NUMBER = CALL_COUNT, STRETCH, NAME, POWER }; /* the other operations are their characters */

typedef struct {
  int name, primes, place;
} Variable;

typedef struct {
  int      operation;
  double   number, width;
  Variable variable;
} Node;

typedef struct {
  int  count;
  Node nodes[MAX_NODES]; /* in postfix order */
} Expression;

/* Where an expression is evaluated. The series runs along x if there are `functions`, and else along `seed`. */
typedef struct {
  int        degree;
  double     unit, a, b, x, from_left, from_right; /* as the solver sees them */
  const Jet *functions;
  Variable   seed;
  double     values[MAX_PLACES][NAME_COUNT][MAX_DEGREE + 1];
} Scene;

static inline Jet Line(int degree, double value, double slope) { return (Jet){degree, {value, slope}}; }

static inline Jet Sum(Jet a, double factor, Jet b)
{
  if (b.degree < a.degree) a.degree = b.degree;
  for (int k = 0; k <= a.degree; k++) a.term[k] += factor * b.term[k];
  return a;
}

static inline Jet Product(Jet a, Jet b)
{
  if (b.degree < a.degree) a.degree = b.degree;
  for (int k = a.degree; k >= 0; k--) {
    a.term[k] *= b.term[0];
    for (int j = 0; j < k; j++) a.term[k] += a.term[j] * b.term[k - j];
  }
  return a;
}

static inline Jet Derivative(Jet a)
{
  for (int k = 0; k < a.degree; k++) a.term[k] = (k + 1) * a.term[k + 1];
  a.degree--;
  return a;
}

static inline double Raise(double base, double power)
{
  if (2 * power != floor(2 * power)) return pow(base, power);
  if (power < 0) return 1 / Raise(base, -power);
  if (power < 1) return power == 0 ? 1 : sqrt(base);
  return base * Raise(base, power - 1);
}

static Jet Apply(int operation, double power, Jet a);

static inline Jet Slope(int operation, double power, Jet a)
{
  const Jet zero = Line(a.degree, 0, 0), one = Line(a.degree, 1, 0);

  switch (operation) {
  case EXP: return Apply(EXP, 0, a);
  case SIN: return Apply(COS, 0, a);
  case COS: return Sum(zero, -1, Apply(SIN, 0, a));
  case SINH: return Apply(COSH, 0, a);
  case COSH: return Apply(SINH, 0, a);
  case TANH: return Sum(one, -1, Apply(POWER, 2, Apply(TANH, 0, a)));
  case ATAN: return Apply(POWER, -1, Sum(one, 1, Product(a, a)));
  case ERF: return Sum(zero, 1 / sqrt(atan(1)), Apply(EXP, 0, Sum(zero, -1, Product(a, a))));
  case ABS: return Line(a.degree, a.term[0] < 0 ? -1 : 1, 0);
  default: return power == 0 ? zero : Sum(zero, power, Apply(POWER, power - 1, a));
  }
}

/* By the chain rule, which needs the slope to one degree less. */
static Jet Apply(int operation, double power, Jet a)
{
  Jet result = Line(a.degree, operation == POWER ? Raise(a.term[0], power) : call_functions[operation](a.term[0]), 0);

  if (a.degree == 0) return result;
  const Jet inner = Derivative(a);
  a.degree--;
  const Jet slope = Product(Slope(operation, power, a), inner);
  for (int k = 1; k <= result.degree; k++) result.term[k] = slope.term[k - 1] / k;
  return result;
}

static inline Jet Leaf(const Node *node, const Scene *scene)
{
  const Variable variable = node->variable;

  if (node->operation == NUMBER) return Line(scene->degree, node->number, 0);
  if (node->operation == STRETCH) {
    const double center = node->number * scene->unit, width = node->width * scene->unit;
    double       offset = scene->x - center;

    if (center == scene->a) offset = scene->from_left;
    if (center == scene->b) offset = -scene->from_right;
    return Line(scene->degree, offset / width, scene->functions ? scene->unit / width : 0);
  }
  if (scene->functions && variable.name < CONSTANT) {
    Jet jet = scene->functions[variable.name];

    for (int d = 0; d < variable.primes; d++) jet = Derivative(jet);
    return jet;
  }
  return Line(scene->degree, scene->values[variable.place][variable.name][variable.primes],
              !scene->functions && memcmp(&variable, &scene->seed, sizeof variable) == 0);
}

static inline Jet Combine(int operation, Jet a, Jet b)
{
  switch (operation) {
  case '+': return Sum(a, 1, b);
  case '-': return Sum(a, -1, b);
  case '*': return Product(a, b);
  case '/': return Product(a, Apply(POWER, -1, b));
  case '>': return Line(a.degree, a.term[0] > b.term[0], 0);
  default: return a.term[0] > b.term[0] ? a : b;
  }
}

/* The value of the part that ends at `*node`, which is left before that part. */
static Jet EvaluatePart(const Node **cursor, const Scene *scene)
{
  const Node *node = --*cursor;

  if (node->operation >= NUMBER && node->operation <= NAME) return Leaf(node, scene);
  const Jet last = EvaluatePart(cursor, scene);
  if (node->operation == DERIVATIVE) return Derivative(last);
  if (node->operation < DERIVATIVE || node->operation == POWER) return Apply(node->operation, node->number, last);
  const Jet before = EvaluatePart(cursor, scene);
  if (node->operation == IF) return EvaluatePart(cursor, scene).term[0] != 0 ? before : last;
  return Combine(node->operation, before, last);
}

static inline Jet Evaluate(const Expression *expression, const Scene *scene)
{
  const Node *end = expression->nodes + expression->count;

  return EvaluatePart(&end, scene);
}

static inline bool Take(const char **text, const char word[])
{
  const bool found = strncmp(*text, word, strlen(word)) == 0;

  if (found) *text += strlen(word);
  return found;
}

static inline double TakeNumber(const char **text)
{
  char        *end;
  const double number = strtod(*text, &end);

  *text = end;
  return number;
}

/* Takes x, z(c,w) or a variable, if one comes next. */
static inline bool TakeLeaf(const char **text, Node *node)
{
  const char *letter = **text && !isalpha((*text)[1]) ? strchr(letters, **text) : NULL;

  *node = (Node){.operation = letter ? NAME : STRETCH, .width = 1};
  if (letter) {
    node->variable.name = (int)(letter - letters);
    for (++*text; Take(text, "'");) node->variable.primes++;
    if (Take(text, "@")) node->variable.place = *(*text)++ - '0';
    return true;
  }
  if (!Take(text, "z(")) return Take(text, "x");
  node->number = TakeNumber(text);
  ++*text;
  node->width = TakeNumber(text);
  return Take(text, ")");
}

static inline void Push(Expression *expression, Node node)
{
  if (expression->count == MAX_NODES) abort();
  expression->nodes[expression->count++] = node;
}

static void ParseLevel(const char **text, int level, Expression *expression);

static inline void ParseFactor(const char **text, Expression *expression)
{
  Node node;
  int  call = 0;

  while (call < CALL_COUNT && !Take(text, call_names[call])) call++;
  if (call < CALL_COUNT || Take(text, "(")) {
    do ParseLevel(text, 0, expression);
    while (Take(text, ","));
    if (!Take(text, ")")) abort();
    if (call < CALL_COUNT) Push(expression, (Node){.operation = call});
  } else if (Take(text, "-")) {
    Push(expression, (Node){.operation = NUMBER});
    ParseFactor(text, expression);
    Push(expression, (Node){.operation = '-'});
  } else Push(expression, TakeLeaf(text, &node) ? node : (Node){.operation = NUMBER, .number = TakeNumber(text)});
  if (Take(text, "^")) Push(expression, (Node){.operation = POWER, .number = TakeNumber(text)});
}

static void ParseLevel(const char **text, int level, Expression *expression)
{
  static const char *const operators[] = {">", "+-", "*/"};

  if (level == 3) {
    ParseFactor(text, expression);
    return;
  }
  ParseLevel(text, level + 1, expression);
  while (**text && strchr(operators[level], **text)) {
    const Node node = {.operation = (unsigned char)*(*text)++};

    ParseLevel(text, level + 1, expression);
    Push(expression, node);
  }
}

/* The texts are the tests' own, so a bad one aborts. NULL gives an empty expression. */
static inline void Parse(const char *text, Expression *expression)
{
  expression->count = 0;
  if (!text) return;
  ParseLevel(&text, 0, expression);
  if (*text) abort();
}

#endif
