/* Turns the text of a formula into a term. docs/formulas.md describes the language. */
#ifndef TG_FORMULA_READER_H
#define TG_FORMULA_READER_H

#include "formula/graph.h"
#include "formula/lexer.h"

enum { TG_MAX_FORMULA_BYTES = 65536, TG_MAX_FORMULA_DEPTH = 200 };

typedef struct {
  const char *name;
  double      value;
  bool        ignores_case; /* as the name of an option does */
} TGNamedValue;

typedef struct TGVocabulary TGVocabulary;

/* The sides of an equation, or of a chain such as u(0)=u(1)=0. */
enum { TG_MAX_SIDES = 32 };
typedef struct {
  int    count;
  TGTerm terms[TG_MAX_SIDES];
} TGSides;

/* What a formula may mention besides pi, e and the functions. */
typedef struct {
  unsigned            variables;   /* the TG_USES_ flags that are allowed */
  bool                is_equation; /* it gives left minus right; with no '=', it is the value of u */
  PetscInt            constant_count;
  const TGNamedValue *constants;
  TGVocabulary *vocabulary; /* the user's own names, whose terms are in the graph that is read into; may be NULL */
  TGSides      *sides;      /* if not NULL, an equation must have an '=', and its sides are stored here */
  size_t        start;      /* the byte at which the formula begins */
} TGScope;

typedef struct {
  size_t at; /* in bytes */
  char   complaint[320];
} TGFault;

/* Returns whether the text is a formula, and raises no error if it is not. */
bool TGTryFormula(TGGraph *graph, const char text[], const TGScope *scope, TGTerm *term, TGFault *fault);

/* These refuse a bad formula under the name `option`, with a caret below the fault. */
PetscErrorCode TGReadFormula(MPI_Comm comm, const char option[], const char text[], const TGScope *scope,
                             TGGraph *graph, TGTerm *term);
/* Refuses text in the same way, with the caret at byte `at`. */
PetscErrorCode TGRefuseAt(MPI_Comm comm, const char option[], const char text[], size_t at, const char format[], ...)
    PETSC_ATTRIBUTE_FORMAT(5, 6);
/* For a scope without variables. The value must be finite. */
PetscErrorCode TGReadConstant(MPI_Comm comm, const char option[], const char text[], const TGScope *scope,
                              double *value);
/* Whether the text is inf or -inf, and no constant of the scope has that name. Only then is `value` set. */
bool TGReadInfinity(const char text[], const TGScope *scope, double *value);

/* Whether the language itself gives the name a meaning. */
bool TGIsReservedName(const char name[]);

/* The head of a user's text, short and clean enough to quote in a message. */
typedef struct {
  char text[320];
} TGExcerpt;
TGExcerpt TGQuote(const char text[]);

#endif
