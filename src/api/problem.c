/* The TGProblem object and its setters. */
#include "api/problem.h"

#include <math.h>

#include "model/examples.h"

enum {
  TYPE_EXAMPLE1,
  TYPE_EXAMPLE2,
  TYPE_CONVECTION,
  TYPE_SYSTEM,
  TYPE_FORMULA,
  TYPE_CALLBACKS,
  TYPE_EQUATION,
  TYPE_COUNT
};

static const TGProblemType types[TYPE_COUNT] = {
    [TYPE_EXAMPLE1]   = {TG_PROBLEM_EXAMPLE1, TGScalarFormDefine_Example1, TGExact_Example1, PETSC_FALSE},
    [TYPE_EXAMPLE2]   = {TG_PROBLEM_EXAMPLE2, TGScalarFormDefine_Example2, TGExact_Example2, PETSC_FALSE},
    [TYPE_CONVECTION] = {TG_PROBLEM_CONVECTION, TGScalarFormDefine_Convection, TGExact_Convection, PETSC_FALSE},
    [TYPE_SYSTEM]     = {TG_PROBLEM_SYSTEM, NULL, NULL, PETSC_TRUE},
    [TYPE_FORMULA]    = {TG_PROBLEM_FORMULA, NULL, NULL, PETSC_FALSE},
    [TYPE_CALLBACKS]  = {TG_PROBLEM_CALLBACKS, NULL, NULL, PETSC_FALSE},
    [TYPE_EQUATION]   = {TG_PROBLEM_EQUATION, NULL, NULL, PETSC_FALSE},
};

static PetscClassId problem_class;

static PetscErrorCode ForgetClass(void)
{
  problem_class = 0;
  return PETSC_SUCCESS;
}

static PetscErrorCode DestroyObject(PetscObject *object)
{
  TGProblem problem = (TGProblem)*object;

  *object = NULL;
  return TGProblemDestroy(&problem);
}

static PetscErrorCode ViewObject(PetscObject object, PetscViewer viewer)
{
  return TGProblemView((TGProblem)object, viewer);
}

PetscErrorCode TGProblemCreate(MPI_Comm comm, TGProblem *problem)
{
  PetscFunctionBegin;
  if (!problem_class) {
    PetscCall(PetscClassIdRegister("TG Problem", &problem_class));
    PetscCall(PetscRegisterFinalize(ForgetClass));
  }
  PetscCall(PetscHeaderCreate(*problem, problem_class, "TGProblem", "Reaction-diffusion problem", "TG", comm,
                              DestroyObject, ViewObject));
  (*problem)->type = &types[TYPE_EXAMPLE1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemDestroy(TGProblem *problem)
{
  TGProblem destroyed = *problem;

  PetscFunctionBegin;
  *problem = NULL;
  if (!destroyed || --((PetscObject)destroyed)->refct > 0) PetscFunctionReturn(PETSC_SUCCESS);
  for (int role = 0; role < TG_ROLE_COUNT; role++) PetscCall(PetscFree(destroyed->roles[role].formula));
  for (PetscInt i = 0; i < destroyed->parameter_count; i++)
    PetscCall(PetscFree(destroyed->parameters[i].number.formula));
  PetscCall(PetscFree(destroyed->parameters));
  PetscCall(PetscFree(destroyed->system));
  PetscCall(TGNumbersReset(&destroyed->interval, 0));
  PetscCall(TGNumbersReset(&destroyed->landmarks, 0));
  PetscCall(PetscHeaderDestroy(&destroyed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGNumbersReset(TGNumbers *numbers, PetscInt count)
{
  PetscFunctionBegin;
  while (numbers->count > 0) {
    numbers->count--;
    PetscCall(PetscFree(numbers->numbers[numbers->count].formula));
  }
  PetscCall(PetscFree(numbers->numbers));
  if (count) PetscCall(PetscCalloc1(count, &numbers->numbers));
  numbers->count = count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetNumbers(TGNumbers *numbers, PetscInt count, const PetscReal values[])
{
  PetscFunctionBegin;
  PetscCall(TGNumbersReset(numbers, count));
  for (PetscInt i = 0; i < count; i++) numbers->numbers[i].value = values[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes over the formula of `filling`. */
static PetscErrorCode Fill(TGProblem problem, TGFormulaRole role, TGRole filling)
{
  PetscFunctionBegin;
  TGCheckPointer(problem);
  PetscCall(PetscFree(problem->roles[role].formula));
  problem->roles[role] = filling;
  TGProblemTouch(problem);
  if (role != TG_FORMULA_F && role != TG_FORMULA_EQUATION) PetscFunctionReturn(PETSC_SUCCESS);

  /* There is one way at a time to give the equations. */
  TGRole *rival = &problem->roles[role == TG_FORMULA_F ? TG_FORMULA_EQUATION : TG_FORMULA_F];
  PetscCall(PetscFree(rival->formula));
  *rival = (TGRole){0};
  PetscCall(PetscFree(problem->system));
  if (role == TG_FORMULA_EQUATION) problem->type = &types[TYPE_EQUATION];
  else if (filling.is_given) problem->type = &types[filling.formula ? TYPE_FORMULA : TYPE_CALLBACKS];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemStartSystem(TGProblem problem)
{
  static const TGProblemType type = {.name = TG_PROBLEM_CALLBACK_SYSTEM};

  PetscFunctionBegin;
  PetscCall(Fill(problem, TG_FORMULA_F, (TGRole){0}));
  PetscCall(PetscNew(&problem->system));
  problem->type = &type;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemSetType(TGProblem problem, const char type[])
{
  const char *names[TYPE_COUNT + 1] = {NULL};
  int         choice;

  PetscFunctionBegin;
  TGCheckPointer(problem);
  TGCheckPointer(type);
  for (int i = 0; i < TYPE_COUNT; i++) names[i] = types[i].name;
  PetscCall(TGParseChoice(TGProblemComm(problem), TGProblemOption(problem, "-problem").text, type, names, &choice));
  if (problem->type != &types[choice]) PetscCall(Fill(problem, TG_FORMULA_F, (TGRole){0}));
  problem->type = &types[choice];
  TGProblemTouch(problem);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemSetEps(TGProblem problem, PetscReal eps)
{
  const PetscReal least = 1e-150, most = 1e150;

  PetscFunctionBegin;
  TGCheckPointer(problem);
  TGCheckInput(eps > 0, TGProblemComm(problem), "%s %.15g: it must be positive", TGProblemOption(problem, "-eps").text,
               eps);
  TGCheckInput(eps >= least && eps <= most, TGProblemComm(problem),
               "%s %.15g: it must lie between %.15g and %.15g, so that its square fits double precision",
               TGProblemOption(problem, "-eps").text, eps, least, most);
  problem->eps = eps;
  TGProblemTouch(problem);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemSetInterval(TGProblem problem, PetscReal a, PetscReal b)
{
  PetscFunctionBegin;
  TGCheckPointer(problem);
  PetscCall(TGProblemCheckInterval(problem, a, b));
  PetscCall(SetNumbers(&problem->interval, 2, (PetscReal[]){a, b}));
  TGProblemTouch(problem);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemSetGeometry(TGProblem problem, TGGeometry geometry)
{
  PetscFunctionBegin;
  TGCheckPointer(problem);
  TGCheckInput((unsigned)geometry <= TG_GEOMETRY_SPHERE, TGProblemComm(problem), "%d is not a TGGeometry",
               (int)geometry);
  problem->geometry          = geometry;
  problem->geometry_is_given = PETSC_TRUE;
  TGProblemTouch(problem);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemSetLandmarks(TGProblem problem, PetscInt count, const PetscReal x[])
{
  PetscFunctionBegin;
  TGCheckPointer(problem);
  TGCheckInput(count >= 0, TGProblemComm(problem), "The number of landmarks is negative");
  if (count) TGCheckPointer(x);
  PetscCall(SetNumbers(&problem->landmarks, count, x));
  TGProblemTouch(problem);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemSetFormula(TGProblem problem, TGFormulaRole role, const char text[])
{
  char *copy;

  PetscFunctionBegin;
  TGCheckPointer(problem);
  TGCheckPointer(text);
  TGCheckInput((unsigned)role < TG_ROLE_COUNT, TGProblemComm(problem), "%d is not a TGFormulaRole", (int)role);
  PetscCall(PetscStrallocpy(text, &copy));
  PetscCall(Fill(problem, role, (TGRole){PETSC_TRUE, .formula = copy}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemSetManufacture(TGProblem problem, PetscBool manufacture)
{
  PetscFunctionBegin;
  TGCheckPointer(problem);
  problem->manufacture = manufacture;
  TGProblemTouch(problem);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemSetReaction(TGProblem problem, TGCoefficientFn *f, void *context)
{
  TGCheckPointer(f);
  return Fill(problem, TG_FORMULA_F, (TGRole){PETSC_TRUE, .coefficient = {f, context}});
}

PetscErrorCode TGProblemSetDiffusion(TGProblem problem, TGCoefficientFn *k, void *context)
{
  TGCheckPointer(k);
  return Fill(problem, TG_FORMULA_K, (TGRole){PETSC_TRUE, .coefficient = {k, context}});
}

PetscErrorCode TGProblemSetExact(TGProblem problem, TGProfileFn *exact, void *context)
{
  TGCheckPointer(exact);
  return Fill(problem, TG_FORMULA_EXACT, (TGRole){PETSC_TRUE, .profile = {exact, context}});
}

PetscErrorCode TGProblemSetGuess(TGProblem problem, TGProfileFn *guess, void *context)
{
  TGCheckPointer(guess);
  return Fill(problem, TG_FORMULA_GUESS, (TGRole){PETSC_TRUE, .profile = {guess, context}});
}

static PetscErrorCode SetCondition(TGProblem problem, TGEnd end, TGCondition condition)
{
  PetscFunctionBegin;
  TGCheckPointer(problem);
  TGCheckInput((unsigned)end <= TG_END_RIGHT, TGProblemComm(problem), "%d is not a TGEnd", (int)end);
  TGCheckInput(isfinite(condition.value), TGProblemComm(problem), "The end value %.15g is not a finite number",
               condition.value);
  PetscCall(Fill(problem, TGEndRole(end), (TGRole){PETSC_TRUE, .condition = condition}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemSetEndValue(TGProblem problem, TGEnd end, PetscReal u)
{
  return SetCondition(problem, end, (TGCondition){.value = u});
}

PetscErrorCode TGProblemSetEndCondition(TGProblem problem, TGEnd end, TGConditionFn *g, void *context)
{
  TGCheckPointer(g);
  return SetCondition(problem, end, (TGCondition){.evaluate = g, .context = context});
}
