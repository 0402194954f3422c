#include "model/system_example.h"

#include <math.h>
#include <strings.h>

/* The sources are those that make U and V the solution. */
static const char *const formulas[TG_ROLE_COUNT] = {
    [TG_FORMULA_EQUATION]   = "-eps^2*u''+2*u+u^3-v=g1; -mu^2*v''+2*v+exp(v)/2-u=g2",
    [TG_FORMULA_CONDITIONS] = "u(0)=2.5; v(0)=1; u(1)=exp(-1/eps)+exp(-1/mu)/2+cos(1); v(1)=exp(-1/mu)+1",
    [TG_FORMULA_DEFINE]     = ("E=exp(-x/eps); M=exp(-x/mu); U=E+M/2+cos(x); V=M+x^2; "
                               "g1=eps^2*cos(x)-E-(eps/mu)^2*M/2+2*U+U^3-V; g2=2*V+exp(V)/2-U-M-2*mu^2"),
    [TG_FORMULA_EXACT]      = "u=U; v=V"};

PetscErrorCode TGSystemExampleSpellOut(TGProblem problem, struct _p_TGProblem *typed)
{
  static const TGProblemType type       = {.name = TG_PROBLEM_SYSTEM};
  static const TGParameter   default_mu = {"mu", {(char *)"sqrt(eps)", 0}, false};

  PetscFunctionBegin;
  for (PetscInt i = 0; i < problem->parameter_count; i++) {
    const TGParameter *parameter = &problem->parameters[i];

    TGCheckInput((parameter->is_flattened ? strcasecmp : strcmp)(parameter->name, "mu") == 0, TGProblemComm(problem),
                 "%s %s conflicts with %s %s, whose only parameter is mu", TGProblemOption(problem, "-param").text,
                 parameter->name, TGProblemOption(problem, "-problem").text, type.name);
  }
  *typed      = *problem;
  typed->type = &type;
  typed->eps  = TGProblemEps(problem);
  if (!problem->parameter_count) typed->parameters = (TGParameter *)&default_mu;
  typed->parameter_count = 1;
  for (int role = 0; role < TG_ROLE_COUNT; role++) {
    if (formulas[role]) typed->roles[role] = (TGRole){.is_given = PETSC_TRUE, .formula = (char *)formulas[role]};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSystemExampleSetWidths(TGProblem typed, TGModel *model)
{
  TGConstants constants;
  PetscReal   mu = 0;

  PetscFunctionBegin;
  PetscErrorCode error = TGConstantsCreate(typed, &constants);
  if (!error) error = TGProblemResolveNumber(typed, &constants, "-param", (TGNumber){(char *)"mu", 0}, &mu);
  PetscCall(TGConstantsDestroy(&constants));
  PetscCall(error);
  TGCheckInput(mu > 0, TGProblemComm(typed), "%s mu=%.15g: the width of a layer must be positive",
               TGProblemOption(typed, "-param").text, mu);
  model->known_width_count = mu == typed->eps ? 1 : 2;
  model->known_widths[0]   = fmin(mu, typed->eps);
  model->known_widths[1]   = fmax(mu, typed->eps);
  PetscFunctionReturn(PETSC_SUCCESS);
}
