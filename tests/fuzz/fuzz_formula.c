/* Makes a problem of any text, and evaluates it. Each line is one formula, in the order of `roles`; the length of the
   text picks the other settings. */
#include <stdlib.h>
#include <string.h>

#include "model/exact.h"
#include "model/problem.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const char *const roles[] = {"-f", "-exact", "-right", "-k", "-left", "-param", "-interval", "-guess"};

static PetscErrorCode Evaluate(const TGModel *model, const TGFunction *exact)
{
  const TGScalarForm *equation = model->scalar;
  enum { COUNT = 3 * TG_VECTOR_PAD };
  PetscReal x[COUNT], from_left[COUNT], from_right[COUNT], value[COUNT], derivative[COUNT];
  TGPoints  points = {COUNT - 1, x, from_left, from_right, equation->eps, PETSC_FALSE};

  PetscFunctionBegin;
  for (int i = 0; i < COUNT; i++) {
    from_left[i]  = (equation->b - equation->a) * i / (COUNT - 1);
    from_right[i] = equation->b - equation->a - from_left[i];
    x[i]          = equation->a + from_left[i];
  }
  if (exact) PetscCall(TGFunctionValues(exact, &points, value));
  if (equation->diffusion.evaluate)
    PetscCall(equation->diffusion.evaluate(&points, x, value, derivative, equation->diffusion.context));
  PetscCall(equation->reaction.evaluate(&points, x, value, derivative, equation->reaction.context));
  points.repeated = PETSC_TRUE;
  PetscCall(equation->reaction.evaluate(&points, from_right, value, derivative, equation->reaction.context));
  for (const TGCondition *end = equation->ends; end < equation->ends + 2; end++)
    if (end->evaluate) PetscCall(end->evaluate(&points, 0.5, -1, &value[0], &value[1], &value[2], end->context));
  for (PetscInt i = 0; i < model->landmark_count; i++)
    PetscCheck(model->landmarks[i] > (i ? model->landmarks[i - 1] : equation->a) && model->landmarks[i] < equation->b,
               PETSC_COMM_SELF, PETSC_ERR_PLIB, "The landmarks are out of order");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetOptions(PetscOptions options, char *line, size_t choice)
{
  PetscFunctionBegin;
  for (size_t i = 0; line && i < PETSC_STATIC_ARRAY_LENGTH(roles); i++) {
    char *next = strchr(line, '\n');

    if (next) *next++ = '\0';
    if (*line || i == 0) PetscCall(PetscOptionsSetValue(options, roles[i], line));
    if (*line && i == 1 && choice % 2) PetscCall(PetscOptionsSetValue(options, "-manufacture", NULL));
    line = next;
  }
  if (choice % 5 == 0) PetscCall(PetscOptionsSetValue(options, "-geometry", "sphere"));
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
