/* Recursive descent, from the loosest operator to the tightest. After a fault the parser sees only the end of the
   text, so it unwinds by itself. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "formula/algebra.h"
#include "formula/names.h"

typedef struct {
  TGGraph       *graph;
  const char    *text;
  const TGScope *scope;
  TGToken        token;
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
  parser->token = TGNextToken(parser->text, parser->token.end);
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

  if (token->kind == TG_TOKEN_NAME) Fail(parser, at, "an operator is missing; for a product write *%s", token->name);
  else if (token->kind == TG_TOKEN_NUMBER || token->kind == '(')
    Fail(parser, at, "an operator is missing; for a product write *");
  else if (token->kind == ',' && MayBeDecimalComma(parser->text, at))
    Fail(parser, at, "this looks like a decimal comma; write a point, as in 0.01");
  else if (token->kind == ',' && parser->depth == 0)
    Fail(parser, at, "one %s is needed here, not a list", parser->scope->is_equation ? "equation" : "value");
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

static TGTerm Name(Parser *parser)
{
  const TGToken name = parser->token;
  TGTerm        term;

  Advance(parser);
  const bool       is_called = parser->token.kind == '(';
  const TGBuiltin *function  = is_called ? TGFindBuiltin(name.name) : NULL;

  if (function) return Call(parser, function, name.start);
  if (!is_called && TGFindValue(parser->graph, parser->scope, name.name, &term)) {
    if (term == TG_U || term == TG_DU) parser->mentions_unknown = true;
    return term;
  }
  if (Stop(parser, name.start)) TGExplainName(parser->graph, parser->scope, name.name, is_called, parser->fault);
  return TG_ZERO;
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

static TGTerm Power(Parser *parser)
{
  const TGTerm base   = Primary(parser);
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

static TGTerm Equation(Parser *parser)
{
  const TGTerm left = Expression(parser);

  if (Accept(parser, '=') || Accept(parser, TG_TOKEN_EQUAL)) return TGSubtract(parser->graph, left, Expression(parser));
  if (parser->mentions_unknown && parser->token.kind == TG_TOKEN_END)
    Fail(parser, parser->token.start, "an equation is needed, such as u=1, du=0 or du=2*u");
  return TGSubtract(parser->graph, TG_U, left);
}

bool TGTryFormula(TGGraph *graph, const char text[], const TGScope *scope, TGTerm *term, TGFault *fault)
{
  Parser parser = {.graph = graph, .text = text, .scope = scope, .fault = fault};

  if (strlen(text) > TG_MAX_FORMULA_BYTES)
    Fail(&parser, TG_MAX_FORMULA_BYTES, "the formula is longer than the limit of 64 KiB");
  Advance(&parser);
  if (parser.token.kind == TG_TOKEN_END) Fail(&parser, 0, "the formula is empty");
  *term = scope->is_equation ? Equation(&parser) : Expression(&parser);
  if (parser.token.kind != TG_TOKEN_END) FailAfterValue(&parser);
  return !parser.failed;
}
