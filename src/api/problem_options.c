/* A problem's options, and its description in their terms. */
#include <string.h>
#include <strings.h>

#include "api/problem.h"

static PetscErrorCode ReadType(TGProblem problem, const char **type)
{
  const TGOption option = {"-problem", TG_PROBLEM_EXAMPLE1,
                           "A built-in problem: example1, example2, convection or system"};

  PetscFunctionBegin;
  PetscCall(TGOptionsText((PetscObject)problem, option, type));
  if (*type) PetscCall(TGProblemSetType(problem, *type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadFormulas(TGProblem problem, const char type[])
{
  const char *text;
  bool        has_f = false;

  PetscFunctionBegin;
  for (TGFormulaRole role = TG_FORMULA_F; role <= TG_FORMULA_VARIABLE; role++) {
    PetscCall(TGOptionsText((PetscObject)problem, TGRoleOptions[role], &text));
    if (!text) continue;

    const char *implied = role == TG_FORMULA_F          ? TG_PROBLEM_FORMULA
                          : role == TG_FORMULA_EQUATION ? TG_PROBLEM_EQUATION
                                                        : NULL;
    TGCheckInput(!implied || !has_f, TGProblemComm(problem),
                 "%s conflicts with %s: give the equation in one way, not both", TGRoleOption(problem, role).text,
                 TGRoleOption(problem, TG_FORMULA_F).text);
    has_f = has_f || role == TG_FORMULA_F;
    TGCheckInput(!implied || !type || !strcasecmp(type, implied), TGProblemComm(problem),
                 "%s conflicts with %s %s: give your own equation or a built-in one, not both",
                 TGRoleOption(problem, role).text, TGProblemOption(problem, "-problem").text, type);
    PetscCall(TGProblemSetFormula(problem, role, text));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `wanted` is the length that the list must have, or 0 for any. */
static PetscErrorCode ReadNumbers(TGProblem problem, TGOption option, PetscInt wanted, TGNumbers *numbers)
{
  const TGOptionName name = TGProblemOption(problem, option.name);
  const char        *text;
  TGList             list;

  PetscFunctionBegin;
  PetscCall(TGOptionsText((PetscObject)problem, option, &text));
  if (!text) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGParseList(TGProblemComm(problem), name.text, text, &list));

  const PetscInt count = list.count;
  if (!wanted || count == wanted) {
    PetscCall(TGNumbersReset(numbers, count));
    for (PetscInt i = 0; i < count; i++) PetscCall(PetscStrallocpy(list.items[i], &numbers->numbers[i].formula));
  }
  PetscCall(TGListDestroy(&list));
  TGCheckInput(!wanted || count == wanted, TGProblemComm(problem),
               "%s %s: %" PetscInt_FMT " numbers are needed, as in %s%s", name.text, TGQuote(text).text, wanted,
               option.fallback, count > wanted ? "; write a point, not a decimal comma" : "");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemSetFromOptions(TGProblem problem)
{
  const TGOption eps_option  = {"-eps", "1e-2, or 1 with -f or -equation", "The small parameter"};
  const TGOption interval    = {"-interval", "0,1", "The ends a,b, which may be -inf and inf; -conditions imply them"};
  const TGOption shape       = {"-geometry", "slab", "Sets m to 0, 1 or 2"};
  const TGOption manufacture = {"-manufacture", "off", "Add the source and end data that make -exact the solution"};
  const TGOption landmarks = {"-landmarks", "those of the formulas", "Points x1,x2,... where the data change sharply"};
  PetscObject    object    = (PetscObject)problem;
  const char    *type;
  PetscReal      eps;
  int            geometry;
  PetscBool      given;

  PetscFunctionBegin;
  TGProblemTouch(problem);
  PetscCall(TGOptionsHeading(object, "Problem options"));
  PetscCall(ReadType(problem, &type));
  PetscCall(TGOptionsReal(object, eps_option, &eps, &given));
  if (given) PetscCall(TGProblemSetEps(problem, eps));
  PetscCall(ReadFormulas(problem, type));
  PetscCall(ReadNumbers(problem, interval, 2, &problem->interval));
  PetscCall(TGOptionsChoice(object, shape, TGGeometryNames, &geometry, &given));
  if (given) PetscCall(TGProblemSetGeometry(problem, (TGGeometry)geometry));
  PetscCall(TGProblemReadParameters(problem));
  PetscCall(TGOptionsFlag(object, manufacture, &problem->manufacture, NULL));
  PetscCall(ReadNumbers(problem, landmarks, 0, &problem->landmarks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewRole(TGProblem problem, TGFormulaRole role, PetscViewer viewer)
{
  const TGRole *filling = &problem->roles[role];
  const char   *name    = TGRoleOptions[role].name + 1;
  const bool    is_end  = role == TG_FORMULA_LEFT || role == TG_FORMULA_RIGHT;

  PetscFunctionBegin;
  if (!filling->is_given) PetscFunctionReturn(PETSC_SUCCESS);
  if (filling->formula)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  %s: %s\n", name,
                                     role < TG_FORMULA_EQUATION ? TGQuote(filling->formula).text : filling->formula));
  else if (is_end && !filling->condition.evaluate)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  %s: u=%.15g\n", name, filling->condition.value));
  else PetscCall(PetscViewerASCIIPrintf(viewer, "  %s: a callback\n", name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewParameter(const TGParameter *parameter, PetscViewer viewer)
{
  const TGNumber number = parameter->number;

  PetscFunctionBegin;
  if (number.formula)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  param: %s=%s\n", parameter->name, TGQuote(number.formula).text));
  else PetscCall(PetscViewerASCIIPrintf(viewer, "  param: %s=%.15g\n", parameter->name, number.value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemView(TGProblem problem, PetscViewer viewer)
{
  PetscBool is_ascii;
  PetscReal a, b;

  PetscFunctionBegin;
  if (!viewer) PetscCall(PetscViewerASCIIGetStdout(TGProblemComm(problem), &viewer));
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &is_ascii));
  if (!is_ascii) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGProblemGetInterval(problem, &a, &b));
  PetscCall(PetscViewerASCIIPrintf(viewer, "Problem: %s, eps = %.15g, %s on [%.15g, %.15g]%s\n", problem->type->name,
                                   TGProblemEps(problem), TGGeometryNames[problem->geometry], a, b,
                                   problem->manufacture ? ", manufactured" : ""));
  for (TGFormulaRole role = TG_FORMULA_F; role <= TG_FORMULA_VARIABLE; role++)
    PetscCall(ViewRole(problem, role, viewer));
  if (problem->system) PetscCall(TGSystemView(problem->system, viewer));
  for (PetscInt i = 0; i < problem->parameter_count; i++) PetscCall(ViewParameter(&problem->parameters[i], viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}
