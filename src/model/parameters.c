/* Named constants: how they are set, read and given their values. */
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "model/settings.h"

enum { MOST_PARAMETERS = 1000 };

/* A parameter hides du. With -equation the user names the functions and the variable, and e may be a charge. */
static bool IsFree(TGProblem problem, const char name[])
{
  if (!strcmp(name, "du")) return true;
  if (!strcmp(name, "u") || !strcmp(name, "e")) return problem->roles[TG_FORMULA_EQUATION].is_given;
  return !strcmp(name, "x") ? problem->roles[TG_FORMULA_VARIABLE].is_given : !TGIsReservedName(name);
}

static PetscErrorCode CheckName(TGProblem problem, const char text[], TGToken *name)
{
  const TGOptionName option = TGProblemOption(problem, "-param");

  PetscFunctionBegin;
  *name = TGNextToken(text, 0);
  TGCheckInput(name->kind == TG_TOKEN_NAME && TGNextToken(text, name->end).kind == TG_TOKEN_END, TGProblemComm(problem),
               "%s: '%s' is not a name; a name is a letter, then letters, digits or _, in at most %d bytes",
               option.text, TGQuote(text).text, TG_MAX_NAME);
  TGCheckInput(IsFree(problem, name->name), TGProblemComm(problem),
               "%s: '%s' already has a meaning in formulas; choose another name%s", option.text, name->name,
               strcmp(name->name, "eps") != 0 ? "" : ", or use -eps");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt FindParameter(TGProblem problem, const char name[], bool is_flattened)
{
  PetscInt index = 0;

  for (; index < problem->parameter_count; index++) {
    const TGParameter *other = &problem->parameters[index];
    if (!(is_flattened || other->is_flattened ? strcasecmp : strcmp)(name, other->name)) break;
  }
  return index;
}

PetscErrorCode TGProblemStoreParameter(TGProblem problem, const char name[], const char formula[], PetscReal value,
                                       bool is_flattened)
{
  TGToken token;

  PetscFunctionBegin;
  PetscCall(CheckName(problem, name, &token));
  TGProblemTouch(problem);

  const PetscInt index = FindParameter(problem, token.name, is_flattened);
  if (index == problem->parameter_count) {
    TGCheckInput(index < MOST_PARAMETERS, TGProblemComm(problem), "%s: there may be at most %d parameters",
                 TGProblemOption(problem, "-param").text, MOST_PARAMETERS);
    PetscCall(PetscRealloc((size_t)(index + 1) * sizeof *problem->parameters, &problem->parameters));
    problem->parameters[problem->parameter_count++] = (TGParameter){0};
  }

  TGParameter *parameter = &problem->parameters[index];
  memcpy(parameter->name, token.name, sizeof token.name);
  parameter->is_flattened = is_flattened;
  parameter->number.value = value;
  PetscCall(PetscFree(parameter->number.formula));
  PetscCall(PetscStrallocpy(formula, &parameter->number.formula));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemSetParameter(TGProblem problem, const char name[], PetscReal value)
{
  PetscFunctionBegin;
  TGCheckPointer(problem);
  TGCheckPointer(name);
  TGCheckInput(isfinite(value), TGProblemComm(problem), "%s %s=%.15g: the value is not a finite number",
               TGProblemOption(problem, "-param").text, TGQuote(name).text, value);
  PetscCall(TGProblemStoreParameter(problem, name, NULL, value, false));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Cuts each item down to its name. */
static PetscErrorCode StoreAssignments(TGProblem problem, const char text[], TGList *list)
{
  const TGOptionName option = TGProblemOption(problem, "-param");

  PetscFunctionBegin;
  for (PetscInt i = 0; i < list->count; i++) {
    char *name = list->items[i], *equals = strchr(name, '=');

    TGCheckInput(equals, TGProblemComm(problem), "%s %s: '%s' is not of the form name=value%s", option.text,
                 TGQuote(text).text, TGQuote(name).text,
                 i > 0 && isdigit((unsigned char)*name) ? "; write a point, not a decimal comma" : "");
    *equals = '\0';
    for (char *end = equals; end > name && isspace((unsigned char)end[-1]);) *--end = '\0';
    for (PetscInt earlier = 0; earlier < i; earlier++)
      TGCheckInput(strcmp(name, list->items[earlier]) != 0, TGProblemComm(problem), "%s %s: '%s' is given twice",
                   option.text, TGQuote(text).text, name);
    PetscCall(TGProblemStoreParameter(problem, name, equals + 1, 0, false));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc lists its options only as one string, in which a value may look like a name; so each is looked up. */
static PetscErrorCode StoreFlattened(TGProblem problem, char all[])
{
  PetscObject        object = (PetscObject)problem;
  const TGOptionName stem   = TGProblemOption(problem, "-param_");
  const size_t       length = strlen(stem.text);

  PetscFunctionBegin;
  for (char *word = all, *next; *word; word = next) {
    const char *formula;
    PetscBool   found;

    next = word + strcspn(word, " ");
    if (*next) *next++ = '\0';
    if (strncasecmp(word, stem.text, length) != 0) continue;
    PetscCall(PetscOptionsFindPair(object->options, NULL, word, &formula, &found));
    if (found) PetscCall(TGProblemStoreParameter(problem, word + length, formula ? formula : "", 0, true));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* -param comes last, so that a command line overrides the map of a YAML file. */
PetscErrorCode TGProblemReadParameters(TGProblem problem)
{
  const TGOption option = {"-param", "none", "Named constants for the formulas: name=value,..."};
  const char    *text;
  char          *all;
  TGList         list;

  PetscFunctionBegin;
  PetscCall(PetscOptionsGetAll(((PetscObject)problem)->options, &all));
  PetscErrorCode status = StoreFlattened(problem, all);
  PetscCall(PetscFree(all));
  PetscCall(status);

  PetscCall(TGOptionsText((PetscObject)problem, option, &text));
  if (!text) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGParseList(TGProblemComm(problem), TGProblemOption(problem, option.name).text, text, &list));
  status = StoreAssignments(problem, text, &list);
  PetscCall(TGListDestroy(&list));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemResolveNumber(TGProblem problem, const TGConstants *constants, const char option[],
                                      TGNumber number, PetscReal *value)
{
  PetscFunctionBegin;
  *value = number.value;
  if (number.formula)
    PetscCall(TGReadConstant(TGProblemComm(problem), TGProblemOption(problem, option).text, number.formula,
                             &constants->scope, value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Resolve(TGProblem problem, const TGParameter *parameter, TGConstants *constants)
{
  char      option[sizeof "-param " + TG_MAX_NAME];
  PetscReal value;

  PetscFunctionBegin;
  (void)snprintf(option, sizeof option, "-param %s", parameter->name);
  PetscCall(TGProblemResolveNumber(problem, constants, option, parameter->number, &value));
  constants->values[constants->scope.constant_count++] =
      (TGNamedValue){parameter->name, value, parameter->is_flattened};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Moves `token` on to the next parameter that a formula names, and gives its index, or else the count of parameters. */
static PetscInt NextMention(TGProblem problem, const char formula[], TGToken *token)
{
  while (formula) {
    *token = TGNextToken(formula, token->end);
    if (token->kind == TG_TOKEN_END || token->kind == TG_TOKEN_INVALID) break;
    if (token->kind != TG_TOKEN_NAME || !IsFree(problem, token->name)) continue;

    const PetscInt index = FindParameter(problem, token->name, false);
    if (index == problem->parameter_count) continue;
    if (!TGIsReservedName(token->name) || !strcmp(token->name, problem->parameters[index].name)) return index;
  }
  return problem->parameter_count;
}

/* The first parameter still without a value that a formula names, or the count of parameters. */
static PetscInt FirstAwaited(TGProblem problem, const char formula[], const bool resolved[])
{
  TGToken  token = {0};
  PetscInt index;

  do index = NextMention(problem, formula, &token);
  while (index < problem->parameter_count && resolved[index]);
  return index;
}

/* PETSc keeps only one of -param_d and -param_D, so formulas that have both d and D would get one value for the two. */
static PetscErrorCode CheckSpellings(TGProblem problem, TGToken first_mentions[])
{
  const PetscInt count = problem->parameter_count;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < count + TG_ROLE_COUNT; i++) {
    const char *formula = i < count ? problem->parameters[i].number.formula : problem->roles[i - count].formula;
    TGToken     token   = {0};

    for (PetscInt index; (index = NextMention(problem, formula, &token)) < count;) {
      if (first_mentions[index].kind != TG_TOKEN_NAME) first_mentions[index] = token;
      TGCheckInput(
          !strcmp(token.name, first_mentions[index].name), TGProblemComm(problem),
          "%s%s: the names of options ignore case, so '%s' and '%s' cannot be told apart; use %s name=value,...",
          TGProblemOption(problem, "-param_").text, problem->parameters[index].name, first_mentions[index].name,
          token.name, TGProblemOption(problem, "-param").text);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each parameter follows those that it names. `waiting` is the stack of those that are held up. */
static PetscErrorCode ResolveAll(TGProblem problem, bool resolved[], PetscInt waiting[], TGConstants *constants)
{
  const PetscInt count = problem->parameter_count;

  PetscFunctionBegin;
  for (PetscInt first = 0; first < count; first++) {
    waiting[0] = first;
    for (PetscInt depth = 0; !resolved[first];) {
      const TGParameter *parameter = &problem->parameters[waiting[depth]];
      const PetscInt     awaited   = FirstAwaited(problem, parameter->number.formula, resolved);

      if (awaited == count) {
        PetscCall(Resolve(problem, parameter, constants));
        resolved[waiting[depth--]] = true;
        continue;
      }
      for (PetscInt i = 0; i <= depth; i++)
        TGCheckInput(waiting[i] != awaited, TGProblemComm(problem), "%s: '%s' is defined in terms of itself",
                     TGProblemOption(problem, "-param").text, problem->parameters[awaited].name);
      waiting[++depth] = awaited;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGConstantsCreate(TGProblem problem, TGConstants *constants)
{
  bool     resolved[MOST_PARAMETERS] = {false};
  PetscInt waiting[MOST_PARAMETERS];
  TGToken *first_mentions;

  PetscFunctionBegin;
  *constants = (TGConstants){0};
  PetscCall(PetscMalloc1(problem->parameter_count + 1, &constants->values));
  constants->values[0] = (TGNamedValue){"eps", TGProblemEps(problem), false};
  constants->scope     = (TGScope){.constant_count = 1, .constants = constants->values};
  if (!problem->parameter_count) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(PetscCalloc1(problem->parameter_count, &first_mentions));
  const PetscErrorCode status = CheckSpellings(problem, first_mentions);
  PetscCall(PetscFree(first_mentions));
  PetscCall(status);
  PetscCall(ResolveAll(problem, resolved, waiting, constants));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGConstantsDestroy(TGConstants *constants)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(constants->values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
