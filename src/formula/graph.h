/* Formulas as one graph of operations. Equal subexpressions are one node, and a node comes after its arguments, so
   every pass is a loop: none recurses, and none does shared work twice. */
#ifndef TG_FORMULA_GRAPH_H
#define TG_FORMULA_GRAPH_H

#include <stdbool.h>
#include <stdint.h>

#include "base/compat.h"

/* A node's place in its graph. The common variables and two constants have fixed places; symbols.h makes any number of
   other variables. A point lies at x + TG_RESIDUE, and TG_X_IN_PIECE is that point kept clear of the landmarks. */
typedef int32_t TGTerm;
enum { TG_X, TG_FROM_LEFT, TG_FROM_RIGHT, TG_U, TG_DU, TG_RESIDUE, TG_X_IN_PIECE, TG_VARIABLE_COUNT };
enum { TG_ZERO = TG_VARIABLE_COUNT, TG_ONE };

/* What a term depends on. */
enum {
  TG_USES_X        = 1 << TG_X,
  TG_USES_U        = 1 << TG_U,
  TG_USES_DU       = 1 << TG_DU,
  TG_USES_FUNCTION = 1 << TG_VARIABLE_COUNT, /* a function's symbol, or a derivative's, but not at a given point */
  TG_USES_UNKNOWN  = TG_USES_FUNCTION << 1,  /* a symbol for a number that is solved for */
  TG_USES_SETTING  = TG_USES_FUNCTION << 2,  /* any other symbol */
  TG_USES_PRIME    = TG_USES_FUNCTION << 3,
  TG_USES_DELTA    = TG_USES_FUNCTION << 4,
  TG_USES_SAMPLE   = TG_USES_FUNCTION << 5, /* a value at a point, or an integral */

  TG_USES_PLACE    = TG_USES_X | 1 << TG_FROM_LEFT | 1 << TG_FROM_RIGHT | 1 << TG_RESIDUE | 1 << TG_X_IN_PIECE,
  TG_USES_STATE    = TG_USES_U | TG_USES_DU | TG_USES_FUNCTION,
  TG_USES_SOLUTION = TG_USES_STATE | TG_USES_UNKNOWN
};

/* In order of their number of arguments. Those marked as notation must be resolved before a term is evaluated. */
typedef enum {
  TG_OP_CONSTANT,
  TG_OP_VARIABLE,

  TG_OP_COPY,
  TG_OP_EXP,
  TG_OP_EXPM1,
  TG_OP_LOG,
  TG_OP_LOG1P,
  TG_OP_LOG2,
  TG_OP_LOG10,
  TG_OP_SQRT,
  TG_OP_CBRT,
  TG_OP_SIN,
  TG_OP_COS,
  TG_OP_TAN,
  TG_OP_ASIN,
  TG_OP_ACOS,
  TG_OP_ATAN,
  TG_OP_SINH,
  TG_OP_COSH,
  TG_OP_TANH,
  TG_OP_SECH,
  TG_OP_ASINH,
  TG_OP_ACOSH,
  TG_OP_ATANH,
  TG_OP_ERF,
  TG_OP_ERFC,
  TG_OP_ABS,
  TG_OP_FLOOR,
  TG_OP_SIGN,
  TG_OP_IS_POSITIVE, /* a test gives 1 or 0, and passes a NaN on */
  TG_OP_IS_ZERO,
  TG_OP_PRIME,    /* notation: the derivative along the solution */
  TG_OP_DELTA,    /* notation */
  TG_OP_INTEGRAL, /* notation: over the whole interval */

  TG_OP_ADD,
  TG_OP_MULTIPLY,
  TG_OP_CHAIN, /* the product in the rules of differentiation: 0 if a negligible factor meets one that is not finite */
  TG_OP_DIVIDE,
  TG_OP_POWER,
  TG_OP_ATAN2,
  TG_OP_HYPOT,
  TG_OP_AT, /* notation: the first argument where x is the second */

  TG_OP_SELECT /* the second argument if the first is not zero, else the third; a NaN if the first is one */
} TGOperation;

enum { TG_MAX_ARGUMENTS = 3 };

/* Small enough to be the reciprocal of something whose derivative has overflowed. */
#define TG_NEGLIGIBLE 1e-100

typedef struct {
  TGOperation operation;
  TGTerm      arguments[TG_MAX_ARGUMENTS]; /* the unused are TG_ZERO; a constant term or factor comes first */
  double      value;                       /* of a constant; it tells variables apart */
  double      residue;                     /* what rounding took from a constant: 1+eps-x needs it */
  unsigned    uses;                        /* the variables that it depends on */
} TGNode;

typedef struct {
  TGNode        *nodes; /* moves as the graph grows */
  TGTerm         count, capacity;
  TGTerm        *buckets;
  void          *scratch; /* a chain of blocks */
  size_t         spare;   /* the doubles that are free in the first */
  PetscErrorCode failure; /* of an allocation; kept so that terms can be built in nested calls */
} TGGraph;

static inline int TGOperationArity(TGOperation operation)
{
  return (operation >= TG_OP_COPY) + (operation >= TG_OP_ADD) + (operation >= TG_OP_SELECT);
}

double TGOperationApply(TGOperation operation, double a, double b, double c);

PetscErrorCode TGGraphCreate(TGGraph *graph);
PetscErrorCode TGGraphDestroy(TGGraph *graph);

/* Sets the pointer at `array` to zeroed memory that lasts as long as the graph. */
PetscErrorCode TGGraphAllocate(TGGraph *graph, size_t count, size_t size, void *array);

/* Finds or adds a node as it stands. algebra.h has the builders that simplify. */
TGTerm TGGraphIntern(TGGraph *graph, TGNode node);

/* Gives the image of `term`, whose node is `node`, from the images of its arguments. */
typedef TGTerm TGRuleFn(TGGraph *graph, TGTerm term, const TGNode *node, const TGTerm images[], void *context);

/* Applies a rule once to each term that `root` is made of, arguments first. */
PetscErrorCode TGGraphMap(TGGraph *graph, TGTerm root, TGRuleFn *rule, void *context, TGTerm *image);

/* The same for several roots, which `images` may overwrite. A failure is kept in the graph, as a builder's is. */
void   TGMapEach(TGGraph *graph, int count, const TGTerm roots[], TGRuleFn *rule, void *context, TGTerm images[]);
TGTerm TGMap(TGGraph *graph, TGTerm root, TGRuleFn *rule, void *context);

typedef struct {
  int     count;
  TGTerm *terms;
} TGTerms;

/* The terms that the roots are made of, arguments first, for whose operation `is_wanted` holds. The graph owns them. */
TGTerms TGCollect(TGGraph *graph, int count, const TGTerm roots[], bool (*is_wanted)(TGOperation operation));
/* The same for one operation. */
TGTerms TGCollectOperation(TGGraph *graph, int count, const TGTerm roots[], TGOperation operation);

static inline double TGValue(const TGGraph *graph, TGTerm constant) { return graph->nodes[constant].value; }

static inline bool TGIsConstant(const TGGraph *graph, TGTerm term)
{
  return graph->nodes[term].operation == TG_OP_CONSTANT;
}

static inline bool TGUses(const TGGraph *graph, TGTerm term, unsigned variables)
{
  return (graph->nodes[term].uses & variables) != 0;
}

/* Whether `term` is a sum or a product, as `operation` says, of a constant and something else. */
static inline bool TGHasConstant(const TGGraph *graph, TGTerm term, TGOperation operation)
{
  return graph->nodes[term].operation == operation && TGIsConstant(graph, graph->nodes[term].arguments[0]);
}

/* The constant of such a term, and its other argument. */
static inline double TGConstantPart(const TGGraph *graph, TGTerm term)
{
  return graph->nodes[graph->nodes[term].arguments[0]].value;
}

static inline TGTerm TGVaryingPart(const TGGraph *graph, TGTerm term) { return graph->nodes[term].arguments[1]; }

#endif
