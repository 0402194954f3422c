/* Makes models of options, and evaluates them at single points. */
#ifndef TG_TESTS_TYPED_H
#define TG_TESTS_TYPED_H

#include <stdbool.h>

#include "api/problem.h"
#include "refusal.h"

enum { MOST_WORDS = 16, MOST_VARIABLES = 520, MOST_ROWS = 80, MOST_ENTRIES = 1000 };

/* Pairs of an option and its value, up to the first NULL. */
typedef struct {
  const char *words[MOST_WORDS];
} Typed;

#define TYPED(...) ((Typed){{__VA_ARGS__}})
#define EQUATION(equation, ...) TYPED("-equation", equation, "-conditions", __VA_ARGS__)

/* Destroy the problem even if this fails. */
static inline PetscErrorCode CreateProblem(Typed typed, TGProblem *problem)
{
  PetscOptions options;

  PetscFunctionBegin;
  PetscCall(PetscOptionsCreate(&options));
  for (int i = 0; i < MOST_WORDS && typed.words[i]; i += 2)
    PetscCall(PetscOptionsSetValue(options, typed.words[i], typed.words[i + 1]));
  PetscCall(TGProblemCreate(PETSC_COMM_SELF, problem));
  PetscCall(PetscObjectSetOptions((PetscObject)*problem, options));

  const PetscErrorCode status = TGProblemSetFromOptions(*problem);
  PetscCall(PetscObjectSetOptions((PetscObject)*problem, NULL));
  PetscCall(PetscOptionsDestroy(&options));
  PetscFunctionReturn(status);
}

static inline PetscErrorCode Make(Typed typed, TGModel **model)
{
  TGProblem problem;

  PetscFunctionBegin;
  PetscErrorCode status = CreateProblem(typed, &problem);
  if (!status) status = TGProblemCreateModel(problem, TGKernelBest(), model);
  PetscCall(TGProblemDestroy(&problem));
  PetscFunctionReturn(status);
}

/* Replaces a model by another of its forms, which must exist. */
static inline PetscErrorCode Reform(TGModel **model, unsigned forms)
{
  TGModel *other;

  PetscFunctionBegin;
  PetscCall((*model)->ops->reform(*model, forms, &other));
  Check(other, "The model has no form %u", forms);
  PetscCall(TGModelRelease(model));
  *model = other;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Arrays of one padded point each. */
typedef struct {
  double  lanes[MOST_ENTRIES][TG_VECTOR_PAD];
  double *arrays[MOST_ENTRIES];
} Lanes;

static inline double *const *Fill(Lanes *lanes, PetscInt count, const double values[])
{
  for (PetscInt i = 0; i < count; i++) {
    for (int lane = 0; lane < TG_VECTOR_PAD; lane++) lanes->lanes[i][lane] = values ? values[i] : NAN;
    lanes->arrays[i] = lanes->lanes[i];
  }
  return lanes->arrays;
}

typedef struct {
  Lanes        place, variables;
  double       widths[MOST_ROWS];
  TGModelBatch batch;
} Point;

/* At x + residue, with every width 0.1. */
static inline const TGModelBatch *Place(const TGModel *model, double x, double residue, const double variables[],
                                        Point *point)
{
  double *const *place = Fill(&point->place, 4, (double[]){x, x - model->a + residue, model->b - x - residue, residue});

  for (int i = 0; i < MOST_ROWS; i++) point->widths[i] = 0.1;
  point->batch = (TGModelBatch){
      .points    = {1, place[0], place[1], place[2], model->eps, PETSC_FALSE},
      .residue   = place[3],
      .variables = (const double *const *)Fill(&point->variables, TGModelVariableCount(model), variables),
      .widths    = point->widths};
  return &point->batch;
}

/* `entries` may be NULL. */
static inline PetscErrorCode Rows(const TGModel *model, double x, double residue, const double variables[],
                                  double rows[], double entries[])
{
  const PetscInt count = model->function_count + model->integral_count;
  Point          point;
  Lanes          values, slopes;

  PetscFunctionBegin;
  PetscCall(model->ops->residual(model, Place(model, x, residue, variables, &point), Fill(&values, count, NULL),
                                 entries ? Fill(&slopes, model->entry_count, NULL) : NULL));
  for (PetscInt i = 0; i < count; i++) rows[i] = values.lanes[i][0];
  for (PetscInt i = 0; entries && i < model->entry_count; i++) entries[i] = slopes.lanes[i][0];
  PetscFunctionReturn(PETSC_SUCCESS);
}

#endif
