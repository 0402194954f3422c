/* The names that a user brings: the variable, functions, unknown constants and definitions. With them comes the
   notation of equations on paper: primes, values at points, integrals and point sources. */
#ifndef TG_FORMULA_VOCABULARY_H
#define TG_FORMULA_VOCABULARY_H

#include "formula/items.h"

/* Symbols could count further, but no problem needs it. Primes go beyond the orders, as data may be differentiated too.
 */
enum { TG_MAX_NAMES = 64, TG_MAX_DEFINITIONS = 1000, TG_MAX_PRIMES = 12 };

typedef struct {
  TGHead head;
  TGTerm term;
  bool   is_scanned, is_open, is_read; /* it is open while those that it uses are read */
} TGDefinition;

struct TGVocabulary {
  TGGraph *graph;
  TGName   variable;
  int      function_count, unknown_count, definition_count;
  TGName   functions[TG_MAX_NAMES], unknowns[TG_MAX_NAMES];

  TGDefinition *definitions;
  const TGHead *head; /* of the definition that is being read */

  bool is_by_f;       /* the one function is u, and it is TG_U wherever a scope allows that */
  bool raises_orders; /* u^(4) is a derivative, and not a power */
  bool met_raised;    /* such a power has been read */
};

/* A name as it stands in a formula: u''(0) has two primes and one argument. */
typedef struct {
  TGToken name;
  int     primes, argument_count;
  TGTerm  arguments[TG_MAX_FORMALS];
} TGMention;

/* These give an index, or -1. */
int TGVocabularyFunction(const TGVocabulary *vocabulary, const char name[]);
int TGVocabularyUnknown(const TGVocabulary *vocabulary, const char name[]);
int TGVocabularyDefinition(const TGVocabulary *vocabulary, const char name[]);

/* For the parser. Those with a fault word it, and return false, if the notation is wrong. */
bool TGVocabularyClaims(const TGScope *scope, const char name[], bool is_called);
bool TGVocabularyRaisesOrder(TGVocabulary *vocabulary, const char name[], bool has_point);
bool TGVocabularyResolve(const TGScope *scope, const TGMention *mention, TGTerm *term, TGFault *fault);
/* Applies the primes and the point that follow a bracket. */
bool TGVocabularyApply(const TGScope *scope, const TGMention *suffix, TGTerm *term, TGFault *fault);
/* Words the complaint about a name that nothing claims. Returns false if it has nothing to add to TGExplainName(). */
bool TGVocabularyExplain(const TGScope *scope, const char name[], bool is_called, TGFault *fault);

bool TGIsInfinityName(const char name[]);
/* Whether it is delta or integral. */
bool TGIsNotationName(const char name[]);

#endif
