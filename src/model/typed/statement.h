/* A problem as it was typed: its formulas as terms of one graph, with primes, points and integrals still in them. */
#ifndef TG_MODEL_TYPED_STATEMENT_H
#define TG_MODEL_TYPED_STATEMENT_H

#include "formula/vocabulary.h"
#include "model/settings.h"

enum { TG_NO_TERM = -1, TG_MAX_TYPED_POINTS = 1024 };

/* delta(g), where g is a line in x. In the equations a TG_SYMBOL_FORMAL with the source's index stands for it. */
typedef struct {
  double place, weight; /* the root of g, and 1/|g'| */
} TGPointSource;

typedef struct {
  PetscInt     references;
  TGGraph      graph;
  TGVocabulary vocabulary;

  /* These serve only while the statement is read. */
  TGProblem   problem;
  TGConstants constants;
  TGItems     definition_items, equation_items, condition_items;
  const char *end_texts[2];
  TGTerm      terms[TG_ROLE_COUNT]; /* of -f, -k, -left and -right, in TG_U and TG_DU */

  double starts[TG_MAX_UNKNOWNS];
  TGTerm guesses[TG_MAX_FUNCTIONS]; /* or TG_NO_TERM */

  /* Each is a term that must vanish. The graph owns the arrays. */
  int    equation_count, condition_count;
  TGTerm equations[TG_MAX_FUNCTIONS], *conditions;
  int   *item_of_condition;
  int    orders[TG_MAX_FUNCTIONS];

  double         a, b;
  int            point_count, source_count;
  double        *points; /* rising, from a to b */
  TGPointSource *sources;
} TGStatement;

/* Reads the problem's names: its parameters, variable, unknown constants, functions and definitions. Release the
   statement even if this fails. */
PetscErrorCode TGStatementCreate(TGProblem problem, TGStatement **created);
PetscErrorCode TGStatementRelease(TGStatement **statement);

/* Reads the problem's formulas but for -guess and -exact, and sets the interval. */
PetscErrorCode TGStatementRead(TGStatement *statement);

/* Reads -guess or -exact, into a term in x or TG_NO_TERM for each function. */
PetscErrorCode TGStatementReadProfiles(TGStatement *statement, TGFormulaRole role, TGTerm terms[]);
/* The function of those terms, or of the role's callback; NULL if the role is not given. */
PetscErrorCode TGStatementCreateFunction(TGStatement *statement, TGFormulaRole role, const TGTerm terms[],
                                         const TGModel *model, TGFunction **function);

/* For -f without -conditions: adds one at an end. `value` is that of u there, or NULL to take the end's formula. */
void TGStatementAddEnd(TGStatement *statement, TGEnd end, const double *value);

/* Checks the counts and orders, adds the data of -manufacture, and lists the points. */
PetscErrorCode TGStatementComplete(TGStatement *statement);

/* The index of the listed point that a place stands for. */
int TGStatementPoint(const TGStatement *statement, double place);

/* The steps of these, which have files of their own. */
PetscErrorCode TGStatementDeclareNames(TGStatement *statement);
PetscErrorCode TGStatementReadDefinitions(TGStatement *statement);
PetscErrorCode TGStatementFindInterval(TGStatement *statement);
PetscErrorCode TGStatementListPoints(TGStatement *statement);
PetscErrorCode TGStatementCheckCounts(TGStatement *statement);
PetscErrorCode TGStatementManufacture(TGStatement *statement);

/* Sets the orders, and gives the number of conditions that they and the unknown constants need. */
int TGStatementFindOrders(TGStatement *statement);

/* A scope with the statement's names, which allows these TG_USES_ flags. */
TGScope TGStatementScope(const TGStatement *statement, unsigned uses);

/* Refuses an equation or a condition, with the caret at `name` if that stands in it. `name` may be NULL. */
PetscErrorCode TGRefuseItem(const TGItems *items, int index, const char name[], const char format[], ...)
    PETSC_ATTRIBUTE_FORMAT(4, 5);

/* The first equation that has this part. */
int TGStatementEquationWith(TGStatement *statement, TGTerm part);

/* A function's name with its primes. */
typedef struct {
  char text[TG_MAX_NAME + 3 * TG_MAX_PRIMES];
} TGPrimedName;
TGPrimedName TGStatementName(const TGStatement *statement, int function, int order);

static inline const char *TGStatementText(const TGStatement *statement, TGFormulaRole role)
{
  return statement->problem->roles[role].formula;
}

#endif
