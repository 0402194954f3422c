/* Settings that cannot go together. */
#include <string.h>

#include "model/settings.h"

/* The first option that is set although only a user's own problem has it, or NULL. */
static const char *FirstOwnSetting(TGProblem problem)
{
  for (int role = 0; role < TG_ROLE_COUNT; role++)
    if (problem->roles[role].is_given && role != TG_FORMULA_GUESS) return TGRoleOptions[role].name;
  if (problem->interval.count) return "-interval";
  if (problem->geometry_is_given) return "-geometry";
  if (problem->parameter_count && !problem->type->is_system_example) return "-param";
  return problem->manufacture ? "-manufacture" : NULL;
}

static PetscErrorCode CheckApart(TGProblem problem, TGFormulaRole role, TGFormulaRole other, const char remedy[])
{
  PetscFunctionBegin;
  TGCheckInput(!problem->roles[role].is_given || !problem->roles[other].is_given, TGProblemComm(problem),
               "%s conflicts with %s; %s", TGRoleOption(problem, role).text, TGRoleOption(problem, other).text, remedy);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckEquation(TGProblem problem)
{
  PetscFunctionBegin;
  PetscCall(CheckApart(problem, TG_FORMULA_K, TG_FORMULA_EQUATION, "write it into the equation, as in (k*u')'"));
  for (TGFormulaRole role = TG_FORMULA_LEFT; role <= TG_FORMULA_RIGHT; role++) {
    const char *remedy = "give every condition in -conditions, with its point, as in \"u(0)=1; u'(1)=0\"";

    PetscCall(CheckApart(problem, role, TG_FORMULA_EQUATION, remedy));
    PetscCall(CheckApart(problem, role, TG_FORMULA_CONDITIONS, remedy));
  }
  TGCheckInput(!problem->roles[TG_FORMULA_EQUATION].is_given || problem->geometry == TG_GEOMETRY_SLAB,
               TGProblemComm(problem), "%s conflicts with %s; write its term into the equation, as in u''+%d/x*u'",
               TGProblemOption(problem, "-geometry").text, TGRoleOption(problem, TG_FORMULA_EQUATION).text,
               (int)problem->geometry);
  TGCheckInput(problem->roles[TG_FORMULA_EQUATION].is_given || strcmp(problem->type->name, TG_PROBLEM_EQUATION) != 0,
               TGProblemComm(problem), "%s %s: the equation is missing; give it with %s",
               TGProblemOption(problem, "-problem").text, problem->type->name,
               TGRoleOption(problem, TG_FORMULA_EQUATION).text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemCheckConflicts(TGProblem problem)
{
  const char *setting = FirstOwnSetting(problem);

  PetscFunctionBegin;
  if (!TGProblemIsUsers(problem)) {
    TGCheckInput(!setting, TGProblemComm(problem),
                 "%s conflicts with %s %s, which is fixed; give your own equation with %s or %s",
                 TGProblemOption(problem, setting).text, TGProblemOption(problem, "-problem").text, problem->type->name,
                 TGRoleOption(problem, TG_FORMULA_F).text, TGRoleOption(problem, TG_FORMULA_EQUATION).text);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(CheckEquation(problem));
  TGCheckInput(problem->roles[TG_FORMULA_F].is_given || problem->roles[TG_FORMULA_EQUATION].is_given,
               TGProblemComm(problem), "%s %s: f is missing; give it with %s, or from C with TGProblemSetReaction()",
               TGProblemOption(problem, "-problem").text, problem->type->name,
               TGRoleOption(problem, TG_FORMULA_F).text);
  if (!problem->manufacture) PetscFunctionReturn(PETSC_SUCCESS);
  TGCheckInput(problem->roles[TG_FORMULA_EXACT].is_given, TGProblemComm(problem), "%s needs %s, the solution to make",
               TGProblemOption(problem, "-manufacture").text, TGRoleOption(problem, TG_FORMULA_EXACT).text);
  for (TGFormulaRole role = TG_FORMULA_F; role < TG_FORMULA_GUESS; role++) {
    const TGRole *filling = &problem->roles[role];

    TGCheckInput(!filling->coefficient.evaluate && !filling->profile.evaluate && !filling->condition.evaluate,
                 TGProblemComm(problem), "%s needs a formula for %s, not a callback",
                 TGProblemOption(problem, "-manufacture").text, TGRoleOption(problem, role).text);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
