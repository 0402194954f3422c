/* Cuts a formula, in UTF-8, into tokens. */
#ifndef TG_FORMULA_LEXER_H
#define TG_FORMULA_LEXER_H

#include <stddef.h>
#include <stdint.h>

enum { TG_MAX_NAME = 63 }; /* bytes */

/* A symbol of one character is its own kind, and '^' stands for ** too. */
enum {
  TG_TOKEN_END    = 0,
  TG_TOKEN_NUMBER = 256,
  TG_TOKEN_NAME,
  TG_TOKEN_SUPERSCRIPT, /* a raised digit from 2 up, in `number` */
  TG_TOKEN_PRIMES,      /* `number` of them in a row */
  TG_TOKEN_AT_MOST,
  TG_TOKEN_AT_LEAST,
  TG_TOKEN_EQUAL,
  TG_TOKEN_UNEQUAL,
  TG_TOKEN_AND,
  TG_TOKEN_OR,
  TG_TOKEN_INVALID
};

typedef struct {
  int         kind;
  size_t      start, end; /* in bytes */
  double      number;
  char        name[TG_MAX_NAME + 1]; /* the letters pi and epsilon and the sign for infinity are spelt out */
  const char *complaint;             /* why it is invalid */
} TGToken;

/* The first token at or after byte `start`. */
TGToken TGNextToken(const char text[], size_t start);

/* The n, if `token` begins ^(n) with a digit n from 1 up, and otherwise 0. `after` is the token that follows that. */
int TGRaisedOrder(const char text[], TGToken token, TGToken *after);

/* The character at the head of `text`, and its bytes. A byte that is not UTF-8 gives TG_BAD_CHARACTER. */
enum { TG_BAD_CHARACTER = 0xFFFD };
int32_t TGDecodeCharacter(const char text[], size_t *length);

#endif
