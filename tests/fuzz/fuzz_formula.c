/* Makes a problem of any text, and evaluates each of its forms. Each line is one formula, in the order of `roles`: the
   second list if the first line has a prime. The length of the text picks the other settings. */
#include <stdlib.h>
#include <string.h>

#include "api/problem.h"
#include "model/exact.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

enum { ROLES = 9, COUNT = 3 * TG_VECTOR_PAD, MOST_ARRAYS = 4096 };
static const char *const roles[2][ROLES] = {
    {"-f", "-exact", "-right", "-k", "-left", "-param", "-interval", "-guess", "-define"},
    {"-equation", "-exact", "-conditions", "-define", "-unknown", "-param", "-interval", "-guess", "-variable"}};

#define Require(condition) PetscCheck(condition, PETSC_COMM_SELF, PETSC_ERR_PLIB, "%s", #condition)

static PetscErrorCode EvaluateScalarForm(const TGScalarForm *equation, TGPoints points)
{
  PetscReal value[COUNT], derivative[COUNT];

  PetscFunctionBegin;
  if (equation->diffusion.evaluate)
    PetscCall(equation->diffusion.evaluate(&points, points.x, value, derivative, equation->diffusion.context));
  PetscCall(equation->reaction.evaluate(&points, points.x, value, derivative, equation->reaction.context));
  points.repeated = PETSC_TRUE;
  PetscCall(equation->reaction.evaluate(&points, points.from_right, value, derivative, equation->reaction.context));
  for (const TGCondition *end = equation->ends; end < equation->ends + 2; end++)
    if (end->evaluate) PetscCall(end->evaluate(&points, 0.5, -1, &value[0], &value[1], &value[2], end->context));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckLayout(const TGModel *model)
{
  PetscInt tops = 0;

  PetscFunctionBegin;
  Require(model->points[0] == model->a && model->points[model->point_count - 1] == model->b);
  for (PetscInt i = 1; i < model->point_count; i++) Require(model->points[i] > model->points[i - 1]);
  for (PetscInt i = 0; i < model->landmark_count; i++)
    Require(model->landmarks[i] > (i ? model->landmarks[i - 1] : model->a) && model->landmarks[i] < model->b);
  for (PetscInt i = 0; i < model->jump_count; i++) Require(model->jumps[i].variable < model->state_count);
  for (PetscInt f = 0; f < model->function_count; f++)
    Require(model->functions[f].order >= 1 && model->functions[f].order <= TG_MAX_ORDER);
  for (const TGModelEntry *entry = model->entries; entry < model->entries + model->entry_count; entry++)
    tops += entry->variable == TGModelTop(model, entry->row);
  Require(tops == model->function_count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EvaluateConditions(const TGModel *model)
{
  const PetscInt count = model->state_count + model->constant_count, width = TGModelConditionInputs(model);
  PetscReal     *inputs, *residual, *jacobian;

  PetscFunctionBegin;
  PetscCall(PetscCalloc3(width, &inputs, count, &residual, count * width, &jacobian));
  for (PetscInt i = 0; i < count; i++) residual[i] = PETSC_MAX_REAL;
  PetscCall(model->ops->conditions(model, model->points, inputs, inputs, residual, jacobian));
  for (PetscInt i = 0; i < count; i++) Require(residual[i] != PETSC_MAX_REAL);
  PetscCall(PetscFree3(inputs, residual, jacobian));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EvaluateForm(const TGModel *model, TGPoints points)
{
  const PetscInt  rows = model->function_count + model->integral_count, outputs = rows + model->entry_count;
  const PetscReal residue[COUNT] = {0}, *from[MOST_ARRAYS], *to[MOST_ARRAYS];
  PetscReal       sizes[MOST_ARRAYS], *memory, **arrays;
  TGModelBatch    batch = {points, residue, from, sizes, sizes};
  PetscInt        pole;

  PetscFunctionBegin;
  PetscCall(CheckLayout(model));
  for (int i = 0; i < MOST_ARRAYS; i++) {
    from[i]  = points.x;
    to[i]    = points.from_right;
    sizes[i] = 0.1;
  }
  PetscCall(PetscMalloc2(outputs * COUNT, &memory, outputs, &arrays));
  for (PetscInt i = 0; i < outputs; i++) arrays[i] = memory + i * COUNT;
  PetscCall(model->ops->residual(model, &batch, arrays, arrays + rows));
  batch.points.repeated = PETSC_TRUE;
  PetscCall(model->ops->residual(model, &batch, arrays, NULL));
  PetscCall(model->ops->magnitudes(model, &batch, arrays));
  if (model->ops->find_pole) PetscCall(model->ops->find_pole(model, &batch, to, &pole));
  PetscCall(PetscFree2(memory, arrays));
  PetscCall(EvaluateConditions(model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Evaluate(const TGModel *model, const TGFunction *exact)
{
  const PetscReal a = isfinite(model->a) ? model->a : fmin(model->b, 0) - 1, b = isfinite(model->b) ? model->b : a + 2;
  PetscReal       x[COUNT], from_left[COUNT], from_right[COUNT], value[COUNT];
  const TGPoints  points = {COUNT - 1, x, from_left, from_right, model->eps, PETSC_FALSE};
  TGModel        *other;

  PetscFunctionBegin;
  for (int i = 0; i < COUNT; i++) {
    x[i]          = a + (b - a) * i / (COUNT - 1);
    from_left[i]  = x[i] - model->a;
    from_right[i] = model->b - x[i];
  }
  if (exact) PetscCall(TGFunctionValues(exact, &points, value));
  if (model->guess) PetscCall(TGFunctionValues(model->guess, &points, value));
  if (model->scalar) PetscCall(EvaluateScalarForm(model->scalar, points));
  PetscCall(EvaluateForm(model, points));
  for (unsigned forms = TG_FORM_FLUX; forms <= (TG_FORM_FLUX | TG_FORM_SMOOTH); forms++) {
    PetscCall(model->ops->reform(model, forms, &other));
    if (other) PetscCall(EvaluateForm(other, points));
    PetscCall(TGModelRelease(&other));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetOptions(PetscOptions options, char *line, size_t choice)
{
  const int is_general = line[strcspn(line, "'\n")] == '\'';

  PetscFunctionBegin;
  for (int i = 0; line && i < ROLES; i++) {
    char *next = strchr(line, '\n');

    if (next) *next++ = '\0';
    if (*line || i == 0) PetscCall(PetscOptionsSetValue(options, roles[is_general][i], line));
    if (*line && i == 1 && choice % 2) PetscCall(PetscOptionsSetValue(options, "-manufacture", NULL));
    line = next;
  }
  if (choice % 5 == 0 && !is_general) PetscCall(PetscOptionsSetValue(options, "-geometry", "sphere"));
  PetscCall(PetscOptionsSetValue(options, "-eps", "1e-3"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Try(char text[], size_t choice)
{
  const TGKernel kernel = (TGKernel)(TG_KERNEL_PORTABLE + choice % TGKernelBest());
  TGModel       *model  = NULL;
  TGFunction    *exact  = NULL;
  PetscOptions   options;
  TGProblem      problem;

  PetscFunctionBegin;
  PetscCall(PetscOptionsCreate(&options));
  PetscCall(SetOptions(options, text, choice));
  PetscCall(TGProblemCreate(PETSC_COMM_SELF, &problem));
  PetscCall(PetscObjectSetOptions((PetscObject)problem, options));
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  PetscErrorCode status = TGProblemSetFromOptions(problem);
  if (!status) status = TGProblemCreateModel(problem, kernel, &model);
  if (!status) status = TGProblemCreateExact(problem, model, &exact);
  PetscCall(PetscPopErrorHandler());
  PetscCall(TGProblemDestroy(&problem));
  PetscCall(PetscOptionsDestroy(&options));
  if (status != PETSC_ERR_USER_INPUT) PetscCall(status);
  if (!status) PetscCall(Evaluate(model, exact));
  PetscCall(TGModelRelease(&model));
  PetscCall(TGFunctionRelease(&exact));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  char *text = calloc(size + 1, 1);

  if (!text) abort();
  if (!PetscInitializeCalled && (PetscInitializeNoArguments() || PetscPopSignalHandler())) abort();
  memcpy(text, data, size);
  if (Try(text, size)) abort();
  free(text);
  return 0;
}
