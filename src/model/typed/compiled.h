/* The data of a model that is made of formulas. Each program is compiled when it is first needed. */
#ifndef TG_MODEL_TYPED_COMPILED_H
#define TG_MODEL_TYPED_COMPILED_H

#include "formula/program.h"
#include "model/typed/statement.h"

typedef struct {
  TGProgram *program;
  uint64_t   batch; /* whose parts in x alone it keeps */
} TGKeptProgram;

/* The conditions, at one "point" whose variables are those of their inputs that they use. */
typedef struct {
  TGTerms        symbols, outputs; /* the conditions, and then their entries */
  PetscInt      *sources;          /* by symbol: its place among the inputs, or -1 - i for the stand-in of point i */
  PetscInt      *targets;          /* by entry: its place in the Jacobian */
  int            count;
  TGProgram     *program;
  const double **inputs;
  double       **results;
  double        *lanes;
} TGCompiledConditions;

typedef struct {
  TGTerms    divisors;
  TGProgram *signs, *growth; /* of the divisors; of the equations and their magnitudes */
  double    *work;
  double   **outputs;
} TGPoleSearch;

/* The statement's graph owns the arrays. */
typedef struct {
  TGStatement *statement;
  unsigned     forms;
  TGModel     *others[(TG_FORM_FLUX | TG_FORM_SMOOTH) + 1]; /* by their forms */
  bool         has_tried[(TG_FORM_FLUX | TG_FORM_SMOOTH) + 1];

  TGTerms        symbols; /* the model's variables, and then the widths of a smooth form */
  TGTerms        outputs; /* the rows, and then the entries */
  int            row_count;
  double        *widths;
  double        *x_in_piece; /* NULL if no row has a step in x */
  const double **inputs;
  double       **results;

  uint64_t      batch; /* counts the sets of points */
  TGKeptProgram residual, linearization;
  TGProgram    *magnitudes;

  TGCompiledConditions conditions;
  TGPoleSearch         poles;
} TGCompiled;

/* The inputs of the programs, for a batch's points with these variables. */
const double *const *TGCompiledBind(const TGModel *model, const TGModelBatch *batch,
                                    const PetscReal *const variables[]);

/* The terms of the equations' magnitudes. */
void TGCompiledMagnitudes(const TGModel *model, TGTerm terms[]);

/* Lists the denominators that could change sign. */
PetscErrorCode TGCompiledFindDivisors(const TGModel *model);

/* The model's operations. */
PetscErrorCode TGModelResidual_Typed(const TGModel *model, const TGModelBatch *batch, PetscReal *const rows[],
                                     PetscReal *const jacobian[]);
PetscErrorCode TGModelMagnitudes_Typed(const TGModel *model, const TGModelBatch *batch, PetscReal *const rows[]);
PetscErrorCode TGModelConditions_Typed(const TGModel *model, const PetscReal places[], const PetscReal inputs[],
                                       const PetscReal sizes[], PetscReal residual[], PetscReal jacobian[]);
PetscErrorCode TGModelFindPole_Typed(const TGModel *model, const TGModelBatch *batch, const PetscReal *const to[],
                                     PetscInt *point);
PetscErrorCode TGModelSecondOrder_Typed(const TGModel *model, TGSecondOrder *form, const char **obstacle);
PetscErrorCode TGModelDestroy_Typed(void *context);

#endif
