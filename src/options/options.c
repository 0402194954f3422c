/* Readers of the options database. */
#include "options/options.h"

#include <stdio.h>

TGOptionName TGOptionsName(PetscObject object, const char name[])
{
  TGOptionName full;

  (void)snprintf(full.text, sizeof full.text, "-%s%s", object->prefix ? object->prefix : "", name + 1);
  return full;
}

PetscErrorCode TGOptionsHeading(PetscObject object, const char heading[])
{
  PetscBool wants_help;

  PetscFunctionBegin;
  PetscCall(PetscOptionsHasHelp(object->options, &wants_help));
  if (wants_help) PetscCall((*PetscHelpPrintf)(object->comm, "%s:\n", heading));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintHelp(PetscObject object, TGOption option, const char *const choices[])
{
  PetscBool wants_help;

  PetscFunctionBegin;
  PetscCall(PetscOptionsHasHelp(object->options, &wants_help));
  if (!wants_help || !option.help) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall((*PetscHelpPrintf)(object->comm, "  %s <%s>: %s", TGOptionsName(object, option.name).text,
                               option.fallback ? option.fallback : "none", option.help));
  for (int i = 0; choices && choices[i]; i++)
    PetscCall(
        (*PetscHelpPrintf)(object->comm, "%s%s%s", i ? ", " : " (one of ", choices[i], choices[i + 1] ? "" : ")"));
  PetscCall((*PetscHelpPrintf)(object->comm, "\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `text` is NULL if the option is not given, and empty if it has no value. */
static PetscErrorCode Find(PetscObject object, TGOption option, const char *const choices[], const char **text,
                           PetscBool *given)
{
  PetscBool found;

  PetscFunctionBegin;
  PetscCall(PrintHelp(object, option, choices));
  PetscCall(PetscOptionsFindPair(object->options, object->prefix, option.name, text, &found));
  if (!found) *text = NULL;
  else if (!*text) *text = "";
  if (given) *given = found;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindValue(PetscObject object, TGOption option, const char *const choices[], const char **text,
                                PetscBool *given)
{
  PetscFunctionBegin;
  PetscCall(Find(object, option, choices, text, given));
  TGCheckInput(!*text || **text, object->comm, "%s needs a value", TGOptionsName(object, option.name).text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGOptionsText(PetscObject object, TGOption option, const char **text)
{
  PetscFunctionBegin;
  PetscCall(FindValue(object, option, NULL, text, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGOptionsReal(PetscObject object, TGOption option, PetscReal *value, PetscBool *given)
{
  const char *text;

  PetscFunctionBegin;
  PetscCall(FindValue(object, option, NULL, &text, given));
  if (text) PetscCall(TGParseReal(object->comm, TGOptionsName(object, option.name).text, text, value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGOptionsIndex(PetscObject object, TGOption option, TGIndex *value, PetscBool *given)
{
  const char *text;

  PetscFunctionBegin;
  PetscCall(FindValue(object, option, NULL, &text, given));
  if (text) PetscCall(TGParseIndex(object->comm, TGOptionsName(object, option.name).text, text, value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGOptionsFlag(PetscObject object, TGOption option, PetscBool *value, PetscBool *given)
{
  static const char *const answers[] = {"true", "false", "yes", "no", "on", "off", "1", "0", NULL};
  const char              *text;
  int                      answer = 0;

  PetscFunctionBegin;
  PetscCall(Find(object, option, NULL, &text, given));
  if (!text) PetscFunctionReturn(PETSC_SUCCESS);
  if (*text) PetscCall(TGParseChoice(object->comm, TGOptionsName(object, option.name).text, text, answers, &answer));
  *value = answer % 2 ? PETSC_FALSE : PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGOptionsChoice(PetscObject object, TGOption option, const char *const choices[], int *choice,
                               PetscBool *given)
{
  const char *text;

  PetscFunctionBegin;
  PetscCall(FindValue(object, option, choices, &text, given));
  if (text) PetscCall(TGParseChoice(object->comm, TGOptionsName(object, option.name).text, text, choices, choice));
  PetscFunctionReturn(PETSC_SUCCESS);
}
