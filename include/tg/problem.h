/* What is solved: the equation, its interval and its end conditions. */
#ifndef TG_PROBLEM_H
#define TG_PROBLEM_H

#include <tg/types.h>

#define TG_PROBLEM_EXAMPLE1 "example1"
#define TG_PROBLEM_EXAMPLE2 "example2"
#define TG_PROBLEM_CONVECTION "convection"
#define TG_PROBLEM_SYSTEM "system"
#define TG_PROBLEM_FORMULA "formula"     /* chosen by giving TG_FORMULA_F */
#define TG_PROBLEM_EQUATION "equation"   /* chosen by giving TG_FORMULA_EQUATION */
#define TG_PROBLEM_CALLBACKS "callbacks" /* chosen by TGProblemSetReaction() */

typedef enum { TG_END_LEFT, TG_END_RIGHT } TGEnd;

/* The value is the power m in the equation. */
typedef enum { TG_GEOMETRY_SLAB, TG_GEOMETRY_CYLINDER, TG_GEOMETRY_SPHERE } TGGeometry;

typedef enum {
  TG_FORMULA_F,
  TG_FORMULA_K,
  TG_FORMULA_LEFT,
  TG_FORMULA_RIGHT,
  TG_FORMULA_EXACT,
  TG_FORMULA_GUESS,
  TG_FORMULA_EQUATION,   /* "EQ; EQ", in place of f, k and the geometry */
  TG_FORMULA_CONDITIONS, /* "EQ; EQ", in place of left and right */
  TG_FORMULA_UNKNOWN,    /* "c=0.5, E=1" */
  TG_FORMULA_DEFINE,     /* "name=formula; name(a,b)=formula" */
  TG_FORMULA_VARIABLE    /* a name */
} TGFormulaRole;

/* A block of points, in no particular order. Only tg makes one, so later releases may add members.
   Near an end, x is too coarse to tell the nodes of a thin layer apart: write exp(-from_right[i] / eps). */
typedef struct {
  PetscInt         count;
  const PetscReal *x;
  const PetscReal *from_left;  /* x - a, to full relative accuracy */
  const PetscReal *from_right; /* b - x, likewise */
  PetscReal        eps;
  PetscBool        repeated; /* the last call of this callback had the same points, so only u has changed */
} TGPoints;

/* Callbacks are not collective, and must give the same value whenever they are given the same point.
   Where a function is undefined, store a NaN and return no error: Newton's method steps back from it. */

/* f(x,u) or k(x,u), and its derivative in u. */
typedef PetscErrorCode TGCoefficientFn(const TGPoints *points, const PetscReal u[], PetscReal value[],
                                       PetscReal derivative[], void *context);

/* A function of x alone. */
typedef PetscErrorCode TGProfileFn(const TGPoints *points, PetscReal value[], void *context);

/* The left side of the end condition g(u, u') = 0, and its derivatives in u and in u'. `end` has one point. */
typedef PetscErrorCode TGConditionFn(const TGPoints *end, PetscReal u, PetscReal du, PetscReal *g, PetscReal *g_u,
                                     PetscReal *g_du, void *context);

/* A problem belongs to a solver: see TGSolverGetProblem(). It starts as Example 1. The setters are logically
   collective. A context must outlive every solution of the problem. */

/* -problem */
TG_EXTERN PetscErrorCode TGProblemSetType(TGProblem problem, const char type[]);
/* -eps. The default is 1e-2 for the examples, and 1 otherwise. */
TG_EXTERN PetscErrorCode TGProblemSetEps(TGProblem problem, PetscReal eps);
/* -interval. An end may be infinite. */
TG_EXTERN PetscErrorCode TGProblemSetInterval(TGProblem problem, PetscReal a, PetscReal b);
/* -geometry */
TG_EXTERN PetscErrorCode TGProblemSetGeometry(TGProblem problem, TGGeometry geometry);
/* -landmarks: points where the data change too sharply for a mesh to stumble on. Those of formulas are found by tg. */
TG_EXTERN PetscErrorCode TGProblemSetLandmarks(TGProblem problem, PetscInt count, const PetscReal x[]);

/* -f, -k, -left, -right, -exact, -guess, -equation, -conditions, -unknown, -define, -variable. The text is copied, and
   is checked by TGSolverSetUp(). Of f and the equation, the later replaces the earlier. */
TG_EXTERN PetscErrorCode TGProblemSetFormula(TGProblem problem, TGFormulaRole role, const char text[]);
/* -param */
TG_EXTERN PetscErrorCode TGProblemSetParameter(TGProblem problem, const char name[], PetscReal value);
/* -manufacture */
TG_EXTERN PetscErrorCode TGProblemSetManufacture(TGProblem problem, PetscBool manufacture);

/* Each of these replaces the formula of the same role, and is replaced by a later one. */
TG_EXTERN PetscErrorCode TGProblemSetReaction(TGProblem problem, TGCoefficientFn *f, void *context);
TG_EXTERN PetscErrorCode TGProblemSetDiffusion(TGProblem problem, TGCoefficientFn *k, void *context);
TG_EXTERN PetscErrorCode TGProblemSetEndValue(TGProblem problem, TGEnd end, PetscReal u);
/* For a condition that involves u'. */
TG_EXTERN PetscErrorCode TGProblemSetEndCondition(TGProblem problem, TGEnd end, TGConditionFn *g, void *context);
TG_EXTERN PetscErrorCode TGProblemSetExact(TGProblem problem, TGProfileFn *exact, void *context);
TG_EXTERN PetscErrorCode TGProblemSetGuess(TGProblem problem, TGProfileFn *guess, void *context);

/* Not collective. */
TG_EXTERN PetscErrorCode TGProblemGetInterval(TGProblem problem, PetscReal *a, PetscReal *b);
/* Logically collective. Reads points of the interval as -eval takes them: a comma list of formulas in eps and the
   parameters, and of ranges a:step:b. A refusal starts with `label`. Free `x` with PetscFree(). */
TG_EXTERN PetscErrorCode TGProblemParsePoints(TGProblem problem, const char label[], const char text[], PetscInt *count,
                                              PetscReal **x);

#endif
