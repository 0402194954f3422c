#include "formula/lexer.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_DIGITS = 400, HUGE_EXPONENT = 100000 };
enum { LETTER_PI = 0x3C0, LETTER_EPSILON = 0x3B5, INFINITY_SIGN = 0x221E };
enum { SUPERSCRIPT_TWO = 0xB2, SUPERSCRIPT_THREE = 0xB3, SUPERSCRIPT_FOUR = 0x2074, SUPERSCRIPT_NINE = 0x2079 };
enum { SUBSCRIPT_ZERO = 0x2080, SUBSCRIPT_NINE = 0x2089, TRIPLE_PRIME = 0x2034, QUADRUPLE_PRIME = 0x2057 };

/* What typeset text has in place of the characters of a formula. */
static const struct {
  int32_t first, last, plain;
} lookalikes[] = {
    {'\t', '\r', ' '},     {0xA0, 0xA0, ' '},     {0x2000, 0x200B, ' '},  {0x202F, 0x202F, ' '},
    {0xFEFF, 0xFEFF, ' '}, {0x2010, 0x2015, '-'}, {0x2212, 0x2212, '-'},  {0xFF0D, 0xFF0D, '-'},
    {0xB7, 0xB7, '*'},     {0xD7, 0xD7, '*'},     {0x2217, 0x2219, '*'},  {0x22C5, 0x22C5, '*'},
    {0xF7, 0xF7, '/'},     {0x2215, 0x2215, '/'}, {0xFE63, 0xFE63, '-'},  {0xB4, 0xB4, '\''},
    {0x2B9, 0x2B9, '\''},  {0x2BC, 0x2BC, '\''},  {0x2018, 0x2019, '\''}, {0x2032, 0x2032, '\''},
    {0x2BA, 0x2BA, '"'},   {0x201C, 0x201D, '"'}, {0x2033, 0x2033, '"'},  {0x3F5, 0x3F5, LETTER_EPSILON},
};

static const struct {
  const char *spelling;
  int         kind;
} long_symbols[] = {
    {"**", '^'},
    {"<=", TG_TOKEN_AT_MOST},
    {">=", TG_TOKEN_AT_LEAST},
    {"==", TG_TOKEN_EQUAL},
    {"!=", TG_TOKEN_UNEQUAL},
    {"&&", TG_TOKEN_AND},
    {"||", TG_TOKEN_OR},
    {"\xE2\x89\xA4", TG_TOKEN_AT_MOST},
    {"\xE2\x89\xA5", TG_TOKEN_AT_LEAST},
    {"\xE2\x89\xA0", TG_TOKEN_UNEQUAL},
};

int32_t TGDecodeCharacter(const char text[], size_t *length)
{
  const unsigned char *bytes = (const unsigned char *)text;
  const size_t         count = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : 2;
  int32_t              code  = bytes[0] & (0x7F >> count);

  *length = 1;
  if (bytes[0] < 0x80) return bytes[0];
  if (bytes[0] < 0xC2 || bytes[0] > 0xF4) return TG_BAD_CHARACTER;
  for (size_t i = 1; i < count; i++) {
    if ((bytes[i] & 0xC0) != 0x80) return TG_BAD_CHARACTER;
    code = code << 6 | (bytes[i] & 0x3F);
  }
  if (count > 2 && code < (count == 3 ? 0x800 : 0x10000)) return TG_BAD_CHARACTER;
  *length = count;
  return code;
}

/* The plain form of the character at byte `at`. `next` is where the one after it starts. */
static int32_t Peek(const char text[], size_t at, size_t *next)
{
  size_t        length;
  const int32_t code = TGDecodeCharacter(text + at, &length);

  *next = at + length;
  if (code >= ' ' && code <= '~') return code;
  for (size_t i = 0; i < sizeof lookalikes / sizeof *lookalikes; i++)
    if (code >= lookalikes[i].first && code <= lookalikes[i].last) return lookalikes[i].plain;
  return code;
}

static bool IsDigit(int32_t code) { return code >= '0' && code <= '9'; }

static bool IsLetter(int32_t code)
{
  const bool is_greek = (code >= 0x391 && code <= 0x3C9) || (code >= 0x3D0 && code <= 0x3D6) || code == 0x3F0 ||
                        code == 0x3F1 || code == 0xB5;

  if (code == LETTER_PI || code == LETTER_EPSILON) return false;
  return (code >= 'a' && code <= 'z') || (code >= 'A' && code <= 'Z') || code == '_' || is_greek;
}

static bool IsIndex(int32_t code)
{
  return IsDigit(code) || code == '_' || (code >= SUBSCRIPT_ZERO && code <= SUBSCRIPT_NINE);
}

static void Invalidate(TGToken *token, const char complaint[])
{
  token->kind      = TG_TOKEN_INVALID;
  token->complaint = complaint;
}

/* Extends a number over its exponent, if it has one. */
static int ReadExponent(const char text[], TGToken *token)
{
  size_t at;
  int    exponent = 0;

  if (!text[token->end] || !strchr("eEdD", text[token->end])) return 0;

  const int32_t sign = Peek(text, token->end + 1, &at);
  if (sign != '+' && sign != '-') at = token->end + 1;
  for (; IsDigit(text[at]); token->end = ++at)
    if (exponent < HUGE_EXPONENT) exponent = 10 * exponent + (text[at] - '0');
  return sign == '-' ? -exponent : exponent;
}

/* Up to 15 digits and 10^22 are exact doubles, so one operation rounds rightly (Clinger, 1990). Otherwise strtod() gets
   the digits without their point, which it would read by the caller's locale. */
static double Convert(char digits[MOST_DIGITS + 16], int count, int exponent)
{
  double whole = 0, power = 1;

  if (count > 15 || abs(exponent) > 22) {
    (void)snprintf(digits + count, 16, "e%d", exponent);
    return strtod(digits, NULL);
  }
  for (int i = 0; i < count; i++) whole = 10 * whole + (digits[i] - '0');
  for (int i = 0; i < abs(exponent); i++) power *= 10;
  return exponent < 0 ? whole / power : whole * power;
}

static void ReadNumber(const char text[], TGToken *token)
{
  char digits[MOST_DIGITS + 16];
  int  count = 0, decimals = 0;
  bool has_point = false, is_zero = true;

  for (token->end = token->start; IsDigit(text[token->end]) || text[token->end] == '.'; token->end++) {
    const char character = text[token->end];

    if (count == MOST_DIGITS || (character == '.' && has_point)) {
      Invalidate(token, count == MOST_DIGITS ? "this number has too many digits" : "this number has two points");
      return;
    }
    if (character == '.') has_point = true;
    else {
      digits[count++] = character;
      decimals += has_point;
      is_zero = is_zero && character == '0';
    }
  }
  token->kind   = TG_TOKEN_NUMBER;
  token->number = Convert(digits, count, ReadExponent(text, token) - decimals);
  if (isinf(token->number)) Invalidate(token, "this number is too large for double precision");
  if (token->number == 0 && !is_zero) Invalidate(token, "this number is too small for double precision");
}

static void SetName(TGToken *token, const char name[], size_t length)
{
  token->kind = TG_TOKEN_NAME;
  if (length > TG_MAX_NAME) Invalidate(token, "this name is too long");
  else memcpy(token->name, name, length);
}

static void ReadName(const char text[], TGToken *token)
{
  size_t  next;
  int32_t code = Peek(text, token->end, &next);

  while (IsLetter(code) || IsIndex(code)) {
    token->end = next;
    code       = Peek(text, token->end, &next);
  }
  SetName(token, text + token->start, token->end - token->start);
}

static int CountPrimes(int32_t code)
{
  return (code == '\'') + 2 * (code == '"') + 3 * (code == TRIPLE_PRIME) + 4 * (code == QUADRUPLE_PRIME);
}

static void ReadPrimes(const char text[], TGToken *token)
{
  size_t next;

  token->kind = TG_TOKEN_PRIMES;
  token->end  = token->start;
  for (int count; (count = CountPrimes(Peek(text, token->end, &next))); token->end = next) token->number += count;
}

static int RaisedDigit(int32_t code)
{
  if (code == SUPERSCRIPT_TWO || code == SUPERSCRIPT_THREE) return 2 + code - SUPERSCRIPT_TWO;
  return code >= SUPERSCRIPT_FOUR && code <= SUPERSCRIPT_NINE ? 4 + code - SUPERSCRIPT_FOUR : 0;
}

static void ReadSymbol(const char text[], int32_t code, TGToken *token)
{
  for (size_t i = 0; i < sizeof long_symbols / sizeof *long_symbols; i++) {
    const char *spelling = long_symbols[i].spelling;

    if (text[token->start] == spelling[0] && !strncmp(text + token->start, spelling, strlen(spelling))) {
      token->kind = long_symbols[i].kind;
      token->end  = token->start + strlen(spelling);
      return;
    }
  }
  if (code <= '~' && strchr("+-*/^()<>=!?:,", code)) token->kind = code;
  else if (code <= '~' && strchr("[]{}", code)) Invalidate(token, "only round brackets are allowed");
  else if (code == '|') Invalidate(token, "write abs(...) for an absolute value, and || for 'or'");
  else if (code == ';') Invalidate(token, "separate the items of a list with commas");
  else if (code == '&') Invalidate(token, "write && for 'and'");
  else Invalidate(token, "this character has no meaning in a formula");
}

TGToken TGNextToken(const char text[], size_t start)
{
  TGToken token = {.kind = TG_TOKEN_END, .start = start};
  int32_t code;
  size_t  next;

  while ((code = Peek(text, token.start, &token.end)) == ' ') token.start = token.end;
  if (!code) token.end = token.start;
  else if (IsDigit(code) || (code == '.' && IsDigit(text[token.end]))) ReadNumber(text, &token);
  else if (IsLetter(code) || (code == LETTER_EPSILON && IsIndex(Peek(text, token.end, &next)))) ReadName(text, &token);
  else if (code == LETTER_PI) SetName(&token, "pi", strlen("pi"));
  else if (code == LETTER_EPSILON) SetName(&token, "eps", strlen("eps"));
  else if (code == INFINITY_SIGN) SetName(&token, "inf", strlen("inf"));
  else if (CountPrimes(code)) ReadPrimes(text, &token);
  else if (RaisedDigit(code)) {
    token.kind   = TG_TOKEN_SUPERSCRIPT;
    token.number = RaisedDigit(code);
  } else ReadSymbol(text, code, &token);
  return token;
}

int TGRaisedOrder(const char text[], TGToken token, TGToken *after)
{
  if (token.kind != '^') return 0;
  token = TGNextToken(text, token.end);
  if (token.kind != '(') return 0;

  const TGToken order = TGNextToken(text, token.end);
  if (order.kind != TG_TOKEN_NUMBER || order.end != order.start + 1) return 0;
  token = TGNextToken(text, order.end);
  if (token.kind != ')') return 0;
  *after = TGNextToken(text, token.end);
  return (int)order.number;
}
