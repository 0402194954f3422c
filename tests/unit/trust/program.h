/* Expressions and their derivatives as one list of steps that run on arrays, for callbacks that are called at very many
   points. No step is listed twice. The answers are judged without it. */
#ifndef TG_TESTS_TRUST_PROGRAM_H
#define TG_TESTS_TRUST_PROGRAM_H

#include "expression.h"

enum { MAX_STEPS = 4096, LANES = 64, INPUT = POWER + 1, NO_STEP = -1 };

/* The first steps are these numbers. */
enum { ZERO, ONE };

/* The variables follow these inputs. */
enum { INPUT_X, INPUT_FROM_LEFT, INPUT_FROM_RIGHT, INPUT_VARIABLES };

/* An IF gives its second operand where its first is not 0, and else 0. */
typedef struct {
  int    operation, first, second;
  double number; /* a value, a power, or which input */
} Step;

typedef struct {
  double unit, a, b;                        /* as in a Scene */
  int    names[NAME_COUNT][MAX_DEGREE + 1]; /* the step that each variable stands for */
  int    count;
  Step   steps[MAX_STEPS];
  int    slopes[MAX_STEPS], slopes_along[MAX_STEPS]; /* each step's last derivative, and by which input */
  double values[MAX_STEPS][LANES];
} Program;

static inline int Emit(Program *program, Step step)
{
  for (int i = 0; i < program->count; i++) {
    const Step *old = &program->steps[i];

    if (old->first == step.first && old->second == step.second && old->operation == step.operation &&
        old->number == step.number)
      return i;
  }
  if (program->count == MAX_STEPS) abort();
  for (int lane = 0; lane < LANES; lane++) program->values[program->count][lane] = step.number;
  program->slopes_along[program->count] = NO_STEP;
  program->steps[program->count]        = step;
  return program->count++;
}

static inline int Literal(Program *program, double value) { return Emit(program, (Step){NUMBER, ZERO, ZERO, value}); }
static inline int Input(Program *program, int input) { return Emit(program, (Step){INPUT, ZERO, ZERO, input}); }
static inline int Unary(Program *program, int call, int a) { return Emit(program, (Step){call, a, ZERO, 0}); }

static inline int Binary(Program *program, int a, int operation, int b)
{
  const bool is_product = operation == '*' || operation == IF;

  if ((is_product && b == ZERO) || ((is_product || operation == '/') && a == ZERO)) return ZERO;
  if ((operation == '+' || operation == '-') && b == ZERO) return a;
  if ((operation == '*' || operation == '/') && b == ONE) return a;
  if ((operation == '+' && a == ZERO) || (operation == '*' && a == ONE)) return b;
  return Emit(program, (Step){operation, a, b, 0});
}

static inline int Scaled(Program *program, double factor, int a)
{
  return Binary(program, Literal(program, factor), '*', a);
}

/* Whole and half powers are products, as in Raise(). */
static int Power(Program *program, int a, double power)
{
  if (2 * power != floor(2 * power) || power == 0.5) return Emit(program, (Step){POWER, a, ZERO, power});
  if (power < 0) return Binary(program, ONE, '/', Power(program, a, -power));
  return power == 0 ? ONE : Binary(program, a, '*', Power(program, a, power - 1));
}

static inline int Choice(Program *program, int condition, int a, int b)
{
  const int otherwise = Binary(program, ONE, '-', condition);

  return Binary(program, Binary(program, condition, IF, a), '+', Binary(program, otherwise, IF, b));
}

static inline void StartProgram(Program *program, double unit, double a, double b)
{
  program->unit  = unit;
  program->a     = a;
  program->b     = b;
  program->count = 0;
  (void)Literal(program, 0);
  (void)Literal(program, 1);
}

/* The derivative of a step of one operand, by that operand. */
static inline int OuterSlope(Program *program, int at)
{
  const Step step = program->steps[at];
  const int  a    = step.first;

  switch (step.operation) {
  case EXP: return at;
  case SIN: return Unary(program, COS, a);
  case COS: return Scaled(program, -1, Unary(program, SIN, a));
  case SINH: return Unary(program, COSH, a);
  case COSH: return Unary(program, SINH, a);
  case TANH: return Binary(program, ONE, '-', Power(program, at, 2));
  case ATAN: return Power(program, Binary(program, ONE, '+', Power(program, a, 2)), -1);
  case ERF: return Scaled(program, 1 / sqrt(atan(1)), Unary(program, EXP, Scaled(program, -1, Power(program, a, 2))));
  case ABS: return Choice(program, Binary(program, ZERO, '>', a), Literal(program, -1), ONE);
  default: return Scaled(program, step.number, Power(program, a, step.number - 1));
  }
}

static int Differentiate(Program *program, int at, int input);

static inline int FindSlope(Program *program, int at, int input)
{
  const Step step = program->steps[at];
  const int  a = step.first, b = step.second;

  if (step.operation == NUMBER || step.operation == '>') return ZERO;
  if (step.operation == INPUT && input == INPUT_X && step.number < INPUT_VARIABLES)
    return Literal(program, step.number == INPUT_FROM_RIGHT ? -1 : 1);
  if (step.operation == INPUT) return step.number == input ? ONE : ZERO;

  const int da = Differentiate(program, a, input), db = Differentiate(program, b, input);
  switch (step.operation) {
  case '+':
  case '-': return Binary(program, da, step.operation, db);
  case '*': return Binary(program, Binary(program, da, '*', b), '+', Binary(program, a, '*', db));
  case '/': return Binary(program, Binary(program, da, '-', Binary(program, at, '*', db)), '/', b);
  case IF: return Binary(program, a, IF, db);
  default: return da == ZERO ? ZERO : Binary(program, OuterSlope(program, at), '*', da);
  }
}

static int Differentiate(Program *program, int at, int input)
{
  if (program->slopes_along[at] != input) program->slopes[at] = FindSlope(program, at, input);
  program->slopes_along[at] = input;
  return program->slopes[at];
}

/* By x in the expressions' units. */
static inline int Prime(Program *program, int at)
{
  return Scaled(program, program->unit, Differentiate(program, at, INPUT_X));
}

static inline int Stretch(Program *program, const Node *node)
{
  const double center = node->number * program->unit, width = node->width * program->unit;
  int          offset = Binary(program, Input(program, INPUT_X), '-', Literal(program, center));

  if (center == program->a) offset = Input(program, INPUT_FROM_LEFT);
  if (center == program->b) offset = Scaled(program, -1, Input(program, INPUT_FROM_RIGHT));
  return Binary(program, offset, '/', Literal(program, width));
}

static int CompilePart(Program *program, const Node **cursor)
{
  const Node *node = --*cursor;

  if (node->operation == NUMBER) return Literal(program, node->number);
  if (node->operation == STRETCH) return Stretch(program, node);
  if (node->operation == NAME) return program->names[node->variable.name][node->variable.primes];
  const int last = CompilePart(program, cursor);
  if (node->operation == DERIVATIVE) return Prime(program, last);
  if (node->operation == POWER) return Power(program, last, node->number);
  if (node->operation < DERIVATIVE) return Unary(program, node->operation, last);
  const int before = CompilePart(program, cursor);
  if (node->operation == IF) return Choice(program, CompilePart(program, cursor), before, last);
  if (node->operation == MAX) return Choice(program, Binary(program, before, '>', last), before, last);
  return Binary(program, before, node->operation, last);
}

/* An empty expression is 0. */
static inline int Compile(Program *program, const Expression *expression)
{
  const Node *end = expression->nodes + expression->count;

  return expression->count ? CompilePart(program, &end) : ZERO;
}

static inline void TakeStep(Step step, int count, const double *restrict a, const double *restrict b,
                            double *restrict result)
{
  switch (step.operation) {
  case '+':
    for (int i = 0; i < LANES; i++) result[i] = a[i] + b[i];
    break;
  case '-':
    for (int i = 0; i < LANES; i++) result[i] = a[i] - b[i];
    break;
  case '*':
    for (int i = 0; i < LANES; i++) result[i] = a[i] * b[i];
    break;
  case '/':
    for (int i = 0; i < LANES; i++) result[i] = a[i] / b[i];
    break;
  case '>':
    for (int i = 0; i < LANES; i++) result[i] = a[i] > b[i];
    break;
  case IF:
    for (int i = 0; i < LANES; i++) result[i] = a[i] != 0 ? b[i] : 0;
    break;
  case POWER:
    for (int i = 0; i < count; i++) result[i] = Raise(a[i], step.number);
    break;
  default:
    for (int i = 0; i < count; i++) result[i] = call_functions[step.operation](a[i]);
  }
}

/* Lists in rising order the steps that some results need, but for numbers, and returns how many there are. */
static inline int Schedule(const Program *program, int result_count, const int results[], int schedule[])
{
  bool is_needed[MAX_STEPS] = {false};
  int  count                = 0;

  for (int r = 0; r < result_count; r++) is_needed[results[r]] = true;
  for (int at = program->count - 1; at >= 0; at--) {
    if (is_needed[at]) is_needed[program->steps[at].first] = is_needed[program->steps[at].second] = true;
  }
  for (int at = 0; at < program->count; at++) {
    if (is_needed[at] && program->steps[at].operation != NUMBER) schedule[count++] = at;
  }
  return count;
}

/* Stores the values of the steps `results` at each point. */
static inline void Execute(Program *program, int point_count, const double *const inputs[], int result_count,
                           const int results[], double *const outputs[])
{
  int       schedule[MAX_STEPS];
  const int length = Schedule(program, result_count, results, schedule);

  for (int first = 0; first < point_count; first += LANES) {
    const int    count = point_count - first < LANES ? point_count - first : LANES;
    const size_t bytes = (size_t)count * sizeof(double);

    for (int i = 0; i < length; i++) {
      const Step step   = program->steps[schedule[i]];
      double    *values = program->values[schedule[i]];

      if (step.operation == INPUT) memcpy(values, inputs[(int)step.number] + first, bytes);
      else TakeStep(step, count, program->values[step.first], program->values[step.second], values);
    }
    for (int r = 0; r < result_count; r++) memcpy(outputs[r] + first, program->values[results[r]], bytes);
  }
}

#endif
