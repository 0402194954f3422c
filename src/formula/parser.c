/* Recursive descent, from the loosest operator to the tightest. After a fault the parser sees only the end of the
   text, so it unwinds by itself. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "formula/algebra.h"
#include "formula/names.h"
#include "formula/vocabulary.h"

typedef struct {
  TGGraph       *graph;
  const char    *text;
  const TGScope *scope;
  TGToken        token;
  int            last_kind; /* of the token before */
  int            depth;
  bool           mentions_unknown; /* u or du */
  bool           failed;
  TGFault       *fault;
} Parser;

typedef TGTerm LevelFn(Parser *parser);
static LevelFn Expression, Signed;

/* Returns whether this is the first fault, which is the one to report. */
static bool Stop(Parser *parser, size_t at)
{
  const bool first = !parser->failed;

  if (first) parser->fault->at = at;
  parser->failed     = true;
  parser->token.kind = TG_TOKEN_END;
  return first;
}

static PETSC_ATTRIBUTE_FORMAT(3, 4) void Fail(Parser *parser, size_t at, const char format[], ...)
{
  va_list arguments;

  va_start(arguments, format);
  if (Stop(parser, at)) (void)vsnprintf(parser->fault->complaint, sizeof parser->fault->complaint, format, arguments);
  va_end(arguments);
}

static void Advance(Parser *parser)
{
  if (parser->failed) return;
  parser->last_kind = parser->token.kind;
  parser->token     = TGNextToken(parser->text, parser->token.end);
  if (parser->token.kind == TG_TOKEN_INVALID) Fail(parser, parser->token.start, "%s", parser->token.complaint);
}

static bool Accept(Parser *parser, int kind)
{
  if (parser->token.kind != kind) return false;
  Advance(parser);
  return true;
}

static bool IsDigit(char character) { return character >= '0' && character <= '9'; }

/* Whether the comma at `at` has a whole number before it and a digit after it. */
static bool MayBeDecimalComma(const char text[], size_t at)
{
  size_t start = at;

  while (start > 0 && IsDigit(text[start - 1])) start--;
  return start < at && (start == 0 || text[start - 1] != '.') && IsDigit(text[at + 1]);
}

/* Complains of the token that stands where an operator or the end of a group should. */
static void FailAfterValue(Parser *parser)
{
  const TGToken *token = &parser->token;
  const size_t   at    = token->start;

  if (token->kind == TG_TOKEN_NAME && parser->scope->sides &&
      (!strcmp(token->name, "and") || !strcmp(token->name, "at")))
    Fail(parser, at, "put a ';' between equations, and a point in brackets, as in u(0)=1; u(1)=0");
  else if (token->kind == TG_TOKEN_NAME)
    Fail(parser, at, "an operator is missing; for a product write *%s", token->name);
  else if (token->kind == TG_TOKEN_NUMBER || token->kind == '(')
    Fail(parser, at, "an operator is missing; for a product write *");
  else if (token->kind == ',' && MayBeDecimalComma(parser->text, at))
    Fail(parser, at, "this looks like a decimal comma; write a point, as in 0.01");
  else if (token->kind == ',' && parser->depth == 0)
    Fail(parser, at, "one %s is needed here, not a list", parser->scope->is_equation ? "equation" : "value");
  else if (token->kind == TG_TOKEN_PRIMES) Fail(parser, at, "a prime must follow a name or a bracket");
  else if (token->kind == ')') Fail(parser, at, "this bracket was never opened");
  else if (token->kind == '=' && parser->scope->is_equation)
    Fail(parser, at, "an equation has one '=', outside any brackets");
  else if (token->kind == '=') Fail(parser, at, "an expression is needed, not an equation; to compare, write ==");
  else Fail(parser, at, "unexpected '%.*s'", (int)(token->end - at), parser->text + at);
}

static void CloseBracket(Parser *parser, size_t opening)
{
  if (parser->token.kind == TG_TOKEN_END) Fail(parser, opening, "this bracket is never closed");
  else if (!Accept(parser, ')')) FailAfterValue(parser);
}

/* Every recursion passes through here, which bounds the stack. */
static TGTerm Nested(Parser *parser, LevelFn *level)
{
  if (parser->depth == TG_MAX_FORMULA_DEPTH) {
    Fail(parser, parser->token.start, "the formula is nested more than %d levels deep", TG_MAX_FORMULA_DEPTH);
    return TG_ZERO;
  }
  parser->depth++;
  const TGTerm term = level(parser);
  parser->depth--;
  return term;
}

static TGTerm Call(Parser *parser, const TGBuiltin *function, size_t at)
{
  const size_t opening                     = parser->token.start;
  TGTerm       arguments[TG_MAX_ARGUMENTS] = {TG_ZERO, TG_ZERO, TG_ZERO};
  int          count                       = 0;

  do {
    Advance(parser);
    const TGTerm argument = Nested(parser, Expression);
    if (function->repeats && count == function->arity) {
      arguments[0] = function->expand(parser->graph, function->operation, arguments);
      count--;
    }
    if (count < function->arity) arguments[count] = argument;
    count++;
  } while (parser->token.kind == ',');
  CloseBracket(parser, opening);
  if (count != function->arity)
    Fail(parser, at, "%s takes %s%d argument%s, not %d", function->name, function->repeats ? "at least " : "",
         function->arity, function->arity == 1 ? "" : "s", count);
  return function->expand(parser->graph, function->operation, arguments);
}

static int Primes(Parser *parser)
{
  int count = 0;

  for (; parser->token.kind == TG_TOKEN_PRIMES; Advance(parser)) count += (int)parser->token.number;
  return count;
}

static void Arguments(Parser *parser, TGMention *mention)
{
  const size_t opening = parser->token.start;

  do {
    Advance(parser);
    const TGTerm argument = Nested(parser, Expression);
    if (mention->argument_count == TG_MAX_FORMALS)
      Fail(parser, opening, "there may be at most %d arguments", TG_MAX_FORMALS);
    else mention->arguments[mention->argument_count++] = argument;
  } while (parser->token.kind == ',');
  CloseBracket(parser, opening);
}

/* The n of u^(n), where that stands for a derivative, and otherwise 0. */
static int RaisedOrder(Parser *parser, const char name[])
{
  TGToken   after;
  const int order = TGRaisedOrder(parser->text, parser->token, &after);

  if (!order || !TGVocabularyRaisesOrder(parser->scope->vocabulary, name, after.kind == '(')) return 0;
  while (!parser->failed && parser->token.start < after.start) Advance(parser);
  return order;
}

static TGTerm OwnName(Parser *parser, TGMention *mention)
{
  TGTerm term = TG_ZERO;

  if (!mention->primes) mention->primes = RaisedOrder(parser, mention->name.name);
  if (parser->token.kind == '(') Arguments(parser, mention);
  if (!parser->failed && !TGVocabularyResolve(parser->scope, mention, &term, parser->fault))
    (void)Stop(parser, mention->name.start);
  if (TGUses(parser->graph, term, TG_USES_STATE)) parser->mentions_unknown = true;
  return term;
}

static TGTerm Name(Parser *parser)
{
  const TGScope *scope   = parser->scope;
  TGMention      mention = {.name = parser->token};
  const char    *name    = mention.name.name;
  const size_t   at      = mention.name.start;
  TGTerm         term;

  Advance(parser);
  mention.primes = Primes(parser);

  const bool is_called = parser->token.kind == '(';
  if (TGVocabularyClaims(scope, name, is_called)) return OwnName(parser, &mention);

  const bool       is_slope = mention.primes == 1 && !strcmp(name, "u");
  const TGBuiltin *function = is_called ? TGFindBuiltin(name) : NULL;
  if (is_slope && !is_called && (scope->variables & TG_USES_DU)) term = TG_DU;
  else if (mention.primes && !is_slope) {
    if (!strcmp(name, "u"))
      Fail(parser, at, "only u' may be used here; tg adds the term in u'' to -f itself, and -equation takes any order");
    else Fail(parser, at, "'%s' cannot carry a prime here; a function of your own needs -equation or -define", name);
    return TG_ZERO;
  } else if (function) return Call(parser, function, at);
  else if (is_called || is_slope || !TGFindValue(parser->graph, scope, name, &term)) {
    if (Stop(parser, at) && !TGVocabularyExplain(scope, name, is_called, parser->fault))
      TGExplainName(parser->graph, scope, is_slope ? "du" : name, is_called, parser->fault);
    return TG_ZERO;
  }
  if (term == TG_U || term == TG_DU) parser->mentions_unknown = true;
  return term;
}

static TGTerm Primary(Parser *parser)
{
  const size_t at     = parser->token.start;
  const double number = parser->token.number;

  if (parser->token.kind == TG_TOKEN_NAME) return Name(parser);
  if (Accept(parser, TG_TOKEN_NUMBER)) return TGConstant(parser->graph, number);
  if (Accept(parser, '(')) {
    const TGTerm inside = Nested(parser, Expression);
    CloseBracket(parser, at);
    return inside;
  }
  if (parser->token.kind == TG_TOKEN_END) Fail(parser, at, "the formula ends where a value is needed");
  else Fail(parser, at, "a number, a name or a bracket is needed here");
  return TG_ZERO;
}

/* A bracket may carry primes, and may then be taken at a point, as in (k*u')'(0). */
static TGTerm Suffixed(Parser *parser)
{
  const bool is_bracket = parser->token.kind == '(';
  TGMention  suffix     = {.name = {.start = parser->token.start}};
  TGTerm     term       = Primary(parser);

  if (parser->last_kind != ')' || !parser->scope->vocabulary) return term;
  suffix.primes = Primes(parser);

  const bool has_points = (parser->scope->variables & TG_USES_SAMPLE) && TGUses(parser->graph, term, TG_USES_STATE);
  if (is_bracket && parser->token.kind == '(' && (suffix.primes || has_points)) Arguments(parser, &suffix);
  if (!parser->failed && (suffix.primes || suffix.argument_count) &&
      !TGVocabularyApply(parser->scope, &suffix, &term, parser->fault))
    (void)Stop(parser, suffix.name.start);
  return term;
}

static TGTerm Power(Parser *parser)
{
  const TGTerm base   = Suffixed(parser);
  const double raised = parser->token.number;

  if (Accept(parser, TG_TOKEN_SUPERSCRIPT)) return TGPower(parser->graph, base, TGConstant(parser->graph, raised));
  return Accept(parser, '^') ? TGPower(parser->graph, base, Nested(parser, Signed)) : base;
}

static TGTerm Not(TGGraph *graph, TGTerm a) { return TGCall(graph, TG_OP_IS_ZERO, a); }

static TGTerm Signed(Parser *parser)
{
  if (Accept(parser, '-')) return TGScale(parser->graph, -1, Nested(parser, Signed));
  if (Accept(parser, '+')) return Nested(parser, Signed);
  if (Accept(parser, '!')) return Not(parser->graph, Nested(parser, Signed));
  return Power(parser);
}

static TGTerm Product(Parser *parser)
{
  TGTerm product = Signed(parser);

  for (;;) {
    if (Accept(parser, '*')) product = TGMultiply(parser->graph, product, Signed(parser));
    else if (Accept(parser, '/')) product = TGDivide(parser->graph, product, Signed(parser));
    else return product;
  }
}

static TGTerm Sum(Parser *parser)
{
  TGTerm sum = Product(parser);

  for (;;) {
    if (Accept(parser, '+')) sum = TGAdd(parser->graph, sum, Product(parser));
    else if (Accept(parser, '-')) sum = TGSubtract(parser->graph, sum, Product(parser));
    else return sum;
  }
}

static bool AtComparison(const Parser *parser)
{
  const int kind = parser->token.kind;

  if (kind == TG_TOKEN_EQUAL) return parser->depth > 0 || !parser->scope->is_equation; /* u==1 means u=1 */
  return kind == '<' || kind == '>' || kind == TG_TOKEN_AT_MOST || kind == TG_TOKEN_AT_LEAST ||
         kind == TG_TOKEN_UNEQUAL;
}

static TGTerm Compare(TGGraph *graph, int kind, TGTerm a, TGTerm b)
{
  switch (kind) {
  case '>': return TGGreater(graph, a, b);
  case '<': return TGGreater(graph, b, a);
  case TG_TOKEN_AT_MOST: return Not(graph, TGGreater(graph, a, b));
  case TG_TOKEN_AT_LEAST: return Not(graph, TGGreater(graph, b, a));
  case TG_TOKEN_EQUAL: return Not(graph, TGSubtract(graph, a, b));
  default: return Not(graph, Not(graph, TGSubtract(graph, a, b)));
  }
}

/* a < x < b means what it does on paper. */
static TGTerm Comparison(Parser *parser)
{
  TGTerm left = Sum(parser), all = TG_ONE;

  if (!AtComparison(parser)) return left;
  while (AtComparison(parser)) {
    const int kind = parser->token.kind;

    Advance(parser);
    const TGTerm right = Sum(parser);
    all                = TGSelect(parser->graph, all, Compare(parser->graph, kind, left, right), TG_ZERO);
    left               = right;
  }
  return all;
}

static TGTerm Truth(TGGraph *graph, TGTerm a) { return Not(graph, Not(graph, a)); }

static TGTerm Conjunction(Parser *parser)
{
  TGTerm all = Comparison(parser);

  while (Accept(parser, TG_TOKEN_AND))
    all = TGSelect(parser->graph, all, Truth(parser->graph, Comparison(parser)), TG_ZERO);
  return all;
}

static TGTerm Disjunction(Parser *parser)
{
  TGTerm any = Conjunction(parser);

  while (Accept(parser, TG_TOKEN_OR))
    any = TGSelect(parser->graph, any, TG_ONE, Truth(parser->graph, Conjunction(parser)));
  return any;
}

static TGTerm Expression(Parser *parser)
{
  const TGTerm condition = Disjunction(parser);
  const size_t at        = parser->token.start;

  if (!Accept(parser, '?')) return condition;

  const TGTerm yes = Nested(parser, Expression);
  if (parser->token.kind == TG_TOKEN_END) Fail(parser, at, "this '?' has no ':'; write condition ? a : b");
  else if (!Accept(parser, ':')) FailAfterValue(parser);
  return TGSelect(parser->graph, condition, yes, Nested(parser, Expression));
}

static TGTerm Chain(Parser *parser, TGTerm left)
{
  TGSides *sides = parser->scope->sides;

  sides->terms[0] = left;
  sides->count    = 1;
  while (Accept(parser, '=') || Accept(parser, TG_TOKEN_EQUAL)) {
    if (sides->count == TG_MAX_SIDES)
      Fail(parser, parser->token.start, "a chain may have at most %d sides", TG_MAX_SIDES);
    else sides->terms[sides->count++] = Expression(parser);
  }
  if (sides->count == 1 && parser->token.kind == TG_TOKEN_END)
    Fail(parser, parser->token.start, "an equation is needed here, with an '='");
  return TG_ZERO;
}

static TGTerm Equation(Parser *parser)
{
  const TGTerm left = Expression(parser);

  if (parser->scope->sides) return Chain(parser, left);
  if (Accept(parser, '=') || Accept(parser, TG_TOKEN_EQUAL)) return TGSubtract(parser->graph, left, Expression(parser));
  if (parser->mentions_unknown && parser->token.kind == TG_TOKEN_END)
    Fail(parser, parser->token.start, "an equation is needed, such as u=1, du=0 or du=2*u");
  return TGSubtract(parser->graph, TG_U, left);
}

bool TGTryFormula(TGGraph *graph, const char text[], const TGScope *scope, TGTerm *term, TGFault *fault)
{
  Parser parser = {.graph = graph, .text = text, .scope = scope, .token = {.end = scope->start}, .fault = fault};

  if (strlen(text) > TG_MAX_FORMULA_BYTES)
    Fail(&parser, TG_MAX_FORMULA_BYTES, "the formula is longer than the limit of 64 KiB");
  Advance(&parser);
  if (parser.token.kind == TG_TOKEN_END) Fail(&parser, scope->start, "the formula is empty");
  *term = scope->is_equation ? Equation(&parser) : Expression(&parser);
  if (parser.token.kind != TG_TOKEN_END) FailAfterValue(&parser);
  return !parser.failed;
}
