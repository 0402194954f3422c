/* The setters of tg/system.h. Each checks all its arguments before it changes anything. */
#include <ctype.h>
#include <string.h>

#include "api/problem.h"
#include "model/callback_system.h"

typedef char Name[TG_MODEL_NAME_SIZE];

static bool IsName(const char name[])
{
  if (!name || !*name || isdigit((unsigned char)*name) || strlen(name) >= sizeof(Name)) return false;
  for (const unsigned char *letter = (const unsigned char *)name; *letter; letter++)
    if (!isalnum(*letter) && *letter != '_' && *letter < 0x80) return false;
  return true;
}

/* The given names, or else `stem`, numbered if there are several. */
static PetscErrorCode ChooseNames(TGProblem problem, const char caller[], PetscInt count, const char *const given[],
                                  const char stem[], Name names[])
{
  PetscFunctionBegin;
  for (PetscInt j = 0; j < count; j++) {
    TGCheckInput(!given || IsName(given[j]), TGProblemComm(problem),
                 "%s(): names[%" PetscInt_FMT "] must be 1 to %d letters, digits or underscores, and not start with a "
                 "digit",
                 caller, j, TG_MODEL_NAME_SIZE - 1);
    if (given || count == 1) PetscCall(PetscStrncpy(names[j], given ? given[j] : stem, sizeof(Name)));
    else PetscCall(PetscSNPrintf(names[j], sizeof(Name), "%s%" PetscInt_FMT, stem, j));
    for (PetscInt other = 0; other < j; other++)
      TGCheckInput(strcmp(names[other], names[j]) != 0, TGProblemComm(problem),
                   "%s(): the name %s is given twice; change one", caller, names[j]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckRange(TGProblem problem, const char caller[], const char what[], PetscInt value,
                                 PetscInt least, PetscInt most)
{
  PetscFunctionBegin;
  TGCheckInput(value >= least && value <= most, TGProblemComm(problem),
               "%s(): %s is %" PetscInt_FMT ", and must be from %" PetscInt_FMT " to %" PetscInt_FMT, caller, what,
               value, least, most);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BeginChange(TGProblem problem, const char caller[])
{
  PetscFunctionBegin;
  TGCheckPointer(problem);
  TGCheckInput(problem->system, TGProblemComm(problem), "%s(): there is no system; call TGProblemSetSystem() first",
               caller);
  TGProblemTouch(problem);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemSetSystem(TGProblem problem, PetscInt count, const char *const names[], const PetscInt orders[],
                                  TGSystemFn *equations, TGSystemJacobianFn *jacobian, void *context)
{
  Name chosen[TG_MAX_FUNCTIONS];

  PetscFunctionBegin;
  TGCheckPointer(problem);
  TGCheckPointer(orders);
  TGCheckPointer(equations);
  PetscCall(CheckRange(problem, __func__, "the count of functions", count, 1, TG_MAX_FUNCTIONS));
  PetscCall(ChooseNames(problem, __func__, count, names, "u", chosen));
  for (PetscInt j = 0; j < count; j++)
    TGCheckInput(orders[j] >= 1 && orders[j] <= TG_MAX_ORDER, TGProblemComm(problem),
                 "%s(): the order of %s is %" PetscInt_FMT ", and must be from 1 to %d; %s", __func__, chosen[j],
                 orders[j], TG_MAX_ORDER,
                 orders[j] < 1 ? "eliminate a function that has no derivative" : "make a derivative a new function");
  PetscCall(TGProblemStartSystem(problem));
  problem->system->callbacks.equations = (TGSystemRows){count, equations, jacobian, context};
  for (PetscInt j = 0; j < count; j++) {
    problem->system->functions[j] = (TGModelFunction){.order = orders[j], .typed_order = orders[j], .flux_of = -1};
    PetscCall(PetscStrncpy(problem->system->functions[j].name, chosen[j], sizeof(Name)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemSetSystemUnknowns(TGProblem problem, PetscInt count, const char *const names[],
                                          const PetscReal starts[])
{
  Name chosen[TG_MAX_UNKNOWNS];

  PetscFunctionBegin;
  PetscCall(BeginChange(problem, __func__));
  PetscCall(CheckRange(problem, __func__, "the count of constants", count, 0, TG_MAX_UNKNOWNS));
  if (count) TGCheckPointer(starts);
  PetscCall(ChooseNames(problem, __func__, count, names, "c", chosen));
  for (PetscInt c = 0; c < count; c++) {
    TGCheckInput(isfinite(starts[c]), TGProblemComm(problem), "%s(): the start of %s is %g; give a finite one",
                 __func__, chosen[c], starts[c]);
    for (PetscInt j = 0; j < problem->system->callbacks.equations.count; j++)
      TGCheckInput(strcmp(problem->system->functions[j].name, chosen[c]) != 0, TGProblemComm(problem),
                   "%s(): %s is the name of a function; give the constant another", __func__, chosen[c]);
  }
  problem->system->constant_count = count;
  for (PetscInt c = 0; c < count; c++) {
    problem->system->constants[c] = (TGModelConstant){.start = starts[c], .like = -1};
    PetscCall(PetscStrncpy(problem->system->constants[c].name, chosen[c], sizeof(Name)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemSetSystemIntegrals(TGProblem problem, PetscInt count, TGSystemFn *integrands,
                                           TGSystemJacobianFn *jacobian, void *context)
{
  PetscFunctionBegin;
  PetscCall(BeginChange(problem, __func__));
  PetscCall(CheckRange(problem, __func__, "the count of integrals", count, 0, TG_MAX_INTEGRALS));
  if (count) TGCheckPointer(integrands);
  problem->system->callbacks.integrands = (TGSystemRows){count, integrands, jacobian, context};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemSetSystemConditions(TGProblem problem, PetscInt count, PetscInt point_count,
                                            const PetscReal x[], TGSystemConditionsFn *conditions,
                                            TGSystemConditionsJacobianFn *jacobian, void *context)
{
  TGSystemConditions given = {count, point_count, {0}, conditions, jacobian, context};

  PetscFunctionBegin;
  PetscCall(BeginChange(problem, __func__));
  TGCheckPointer(x);
  TGCheckPointer(conditions);
  PetscCall(CheckRange(problem, __func__, "the count of points", point_count, 1, TG_MAX_CONDITION_POINTS));
  for (PetscInt p = 0; p < point_count; p++) {
    TGCheckInput(!isnan(x[p]), TGProblemComm(problem), "%s(): x[%" PetscInt_FMT "] is not a number", __func__, p);
    for (PetscInt other = 0; other < p; other++)
      TGCheckInput(x[other] != x[p], TGProblemComm(problem),
                   "%s(): the point %.15g is listed twice; list it once, however many conditions use it", __func__,
                   x[p]);
    given.x[p] = x[p];
  }
  problem->system->callbacks.conditions = given;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemSetSystemGuess(TGProblem problem, TGSystemProfileFn *guess, void *context)
{
  PetscFunctionBegin;
  PetscCall(BeginChange(problem, __func__));
  TGCheckPointer(guess);
  problem->system->guess = (TGSystemProfile){guess, context};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemSetSystemExact(TGProblem problem, TGSystemProfileFn *exact, void *context)
{
  PetscFunctionBegin;
  PetscCall(BeginChange(problem, __func__));
  TGCheckPointer(exact);
  problem->system->exact = (TGSystemProfile){exact, context};
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TGSystemSpan(const TGSystemSettings *system, PetscReal ends[2])
{
  const TGSystemConditions *conditions = &system->callbacks.conditions;

  if (conditions->point_count < 2) return;
  ends[0] = ends[1] = conditions->x[0];
  for (PetscInt p = 1; p < conditions->point_count; p++) {
    ends[0] = PetscMin(ends[0], conditions->x[p]);
    ends[1] = PetscMax(ends[1], conditions->x[p]);
  }
}
