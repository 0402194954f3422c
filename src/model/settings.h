/* A TGProblem: what the user has set, unchecked until an equation is made of it. */
#ifndef TG_MODEL_SETTINGS_H
#define TG_MODEL_SETTINGS_H

#include "formula/landmarks.h"
#include "formula/reader.h"
#include "model/callback_system.h"
#include "model/problem.h"
#include "options/options.h"

enum { TG_ROLE_COUNT = TG_FORMULA_VARIABLE + 1 };

typedef struct {
  const char *name;
  PetscErrorCode (*define)(TGScalarForm *equation); /* NULL for the user's own */
  TGProfileFn *(*exact)(TGKernel kernel);           /* likewise */
  PetscBool is_system_example;                      /* which is spelled out as formulas; see system_example.h */
} TGProblemType;

/* What fills one role: a formula, the callback that suits the role, an end's value, or nothing. */
typedef struct {
  PetscBool     is_given;
  char         *formula;
  TGCoefficient coefficient;
  TGProfile     profile;
  TGCondition   condition;
} TGRole;

/* A number, or a formula that has to wait for eps and the parameters. */
typedef struct {
  char     *formula;
  PetscReal value;
} TGNumber;

typedef struct {
  char     name[TG_MAX_NAME + 1];
  TGNumber number;
  bool     is_flattened; /* from -param_NAME, which keeps neither the case of names nor their order */
} TGParameter;

typedef struct {
  PetscInt  count;
  TGNumber *numbers;
} TGNumbers;

struct _p_TGProblem {
  PETSCHEADER(int);
  const TGProblemType *type;
  PetscReal            eps; /* 0 for the default */
  TGGeometry           geometry;
  PetscBool            geometry_is_given, manufacture;
  TGNumbers            interval; /* empty for the default */
  TGNumbers            landmarks;
  TGRole               roles[TG_ROLE_COUNT];
  PetscInt             parameter_count;
  TGParameter         *parameters;
  TGSystemSettings    *system; /* NULL unless the problem is a system of callbacks */
};

/* Indexed by TGFormulaRole, and by TGGeometry with NULL at the end. */
extern const TGOption    TGRoleOptions[TG_ROLE_COUNT];
extern const char *const TGGeometryNames[];

static inline MPI_Comm TGProblemComm(TGProblem problem) { return ((PetscObject)problem)->comm; }

/* Every change of a setting must call this: a solver keeps its model until the problem's state moves on. */
static inline void TGProblemTouch(TGProblem problem) { ((PetscObject)problem)->state++; }

static inline TGOptionName TGProblemOption(TGProblem problem, const char name[])
{
  return TGOptionsName((PetscObject)problem, name);
}

static inline TGOptionName TGRoleOption(TGProblem problem, TGFormulaRole role)
{
  return TGProblemOption(problem, TGRoleOptions[role].name);
}

static inline TGFormulaRole TGEndRole(TGEnd end) { return end == TG_END_LEFT ? TG_FORMULA_LEFT : TG_FORMULA_RIGHT; }

PetscReal TGProblemEps(TGProblem problem);

/* For a problem that is not a system of callbacks. */
PetscErrorCode TGProblemCheckConflicts(TGProblem problem);

/* Adds a parameter, or replaces the one of that name. It has `value` if `formula` is NULL. */
PetscErrorCode TGProblemStoreParameter(TGProblem problem, const char name[], const char formula[], PetscReal value,
                                       bool is_flattened);
PetscErrorCode TGProblemReadParameters(TGProblem problem);

/* The values of eps and the parameters, as a scope without variables. */
typedef struct {
  TGNamedValue *values;
  TGScope       scope;
} TGConstants;

/* Destroy them even if this fails. */
PetscErrorCode TGConstantsCreate(TGProblem problem, TGConstants *constants);
PetscErrorCode TGConstantsDestroy(TGConstants *constants);

PetscErrorCode TGProblemResolveNumber(TGProblem problem, const TGConstants *constants, const char option[],
                                      TGNumber number, PetscReal *value);
PetscErrorCode TGProblemCheckInterval(TGProblem problem, PetscReal a, PetscReal b);
PetscErrorCode TGProblemResolveInterval(TGProblem problem, const TGConstants *constants, PetscReal *a, PetscReal *b);
/* Adds those that the user gave. */
PetscErrorCode TGProblemResolveLandmarks(TGProblem problem, const TGConstants *constants, TGLandmarks *landmarks);

#endif
