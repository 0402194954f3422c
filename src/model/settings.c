/* The names of a problem's settings, and their defaults. */
#include "model/settings.h"

#include <math.h>

const TGOption TGRoleOptions[TG_ROLE_COUNT] = {
    [TG_FORMULA_F]          = {"-f", "none", "Your own f, a formula in x, u, du, eps and the parameters"},
    [TG_FORMULA_K]          = {"-k", "1", "The diffusion coefficient, a formula in the same variables"},
    [TG_FORMULA_LEFT]       = {"-left", "u=0", "The condition at a, an equation in u and du; du=0 at a centre"},
    [TG_FORMULA_RIGHT]      = {"-right", "u=0", "The condition at b, such as u=1, du=0 or eps*du=-2*u"},
    [TG_FORMULA_EXACT]      = {"-exact", "none", "The exact solution, a formula in x, for errors and orders"},
    [TG_FORMULA_GUESS]      = {"-guess", "the reduced solution", "Newton's start, a formula in x; it picks the branch"},
    [TG_FORMULA_EQUATION]   = {"-equation", "none",
                               "Any equations, as on paper: \"eps*u''+u*u'=u\", with ; between them"},
    [TG_FORMULA_CONDITIONS] = {"-conditions", "none", "Their conditions, at any points: \"u(0)=1; u'(inf)=0\""},
    [TG_FORMULA_UNKNOWN]    = {"-unknown", "none", "Constants to solve for, with their starts: c=0.5,E=1"},
    [TG_FORMULA_DEFINE]   = {"-define", "none", "Named formulas, for use in the others: \"h=1-x^2; rate(c)=c/(1+c)\""},
    [TG_FORMULA_VARIABLE] = {"-variable", "x", "The name of the independent variable"},
};

const char *const TGGeometryNames[] = {"slab", "cylinder", "sphere", NULL};

PetscBool TGProblemIsUsers(TGProblem problem)
{
  return problem->type->define || problem->type->is_system_example ? PETSC_FALSE : PETSC_TRUE;
}

PetscReal TGProblemEps(TGProblem problem)
{
  if (problem->eps > 0) return problem->eps;
  return TGProblemIsUsers(problem) ? 1 : 1e-2;
}

PetscErrorCode TGProblemCheckInterval(TGProblem problem, PetscReal a, PetscReal b)
{
  PetscFunctionBegin;
  TGCheckInput(a < b && (isnormal(b - a) || isinf(a) || isinf(b)), TGProblemComm(problem),
               "%s %.15g,%.15g: the left end must lie below the right, a finite length away unless one is inf",
               TGProblemOption(problem, "-interval").text, a, b);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ResolveEnd(TGProblem problem, const TGConstants *constants, TGNumber number, PetscReal *end)
{
  PetscFunctionBegin;
  if (number.formula && TGReadInfinity(number.formula, &constants->scope, end)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGProblemResolveNumber(problem, constants, "-interval", number, end));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemResolveInterval(TGProblem problem, const TGConstants *constants, PetscReal *a, PetscReal *b)
{
  PetscReal ends[2] = {0, 1};

  PetscFunctionBegin;
  if (problem->system) TGSystemSpan(problem->system, ends);
  for (int end = 0; end < 2 && problem->interval.count; end++)
    PetscCall(ResolveEnd(problem, constants, problem->interval.numbers[end], &ends[end]));
  PetscCall(TGProblemCheckInterval(problem, ends[0], ends[1]));
  if (a) *a = ends[0];
  if (b) *b = ends[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}
