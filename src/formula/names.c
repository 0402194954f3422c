#include "formula/names.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/suggest.h"
#include "formula/algebra.h"
#include "formula/vocabulary.h"

enum { MOST_SUGGESTIONS = 256 };

static const char *const variable_names[TG_VARIABLE_COUNT] = {[TG_X] = "x", [TG_U] = "u", [TG_DU] = "du"};

static TGTerm FindVariable(const char name[])
{
  TGTerm term = 0;

  while (term < TG_VARIABLE_COUNT && !(variable_names[term] && !strcmp(name, variable_names[term]))) term++;
  return term;
}

const TGBuiltin *TGFindBuiltin(const char name[])
{
  const int initial = name[0] >= 'A' && name[0] <= 'Z' ? name[0] - 'A' + 'a' : name[0];

  for (int i = 0; i < TGBuiltinCount; i++)
    if (initial == TGBuiltins[i].name[0] && !strcasecmp(name, TGBuiltins[i].name)) return &TGBuiltins[i];
  return NULL;
}

bool TGIsReservedName(const char name[])
{
  const TGBuiltin *function = TGFindBuiltin(name);

  if (function) return !strcmp(name, function->name);
  return FindVariable(name) < TG_VARIABLE_COUNT || !strcmp(name, "eps") || !strcmp(name, "pi") || !strcmp(name, "e");
}

const TGNamedValue *TGFindConstant(const TGScope *scope, const char name[])
{
  for (PetscInt i = 0; i < scope->constant_count; i++)
    if (!strcmp(name, scope->constants[i].name)) return &scope->constants[i];
  for (PetscInt i = 0; i < scope->constant_count; i++)
    if (scope->constants[i].ignores_case && !strcasecmp(name, scope->constants[i].name))
      return TGIsReservedName(name) ? NULL : &scope->constants[i];
  return NULL;
}

bool TGFindValue(TGGraph *graph, const TGScope *scope, const char name[], TGTerm *term)
{
  const TGNamedValue *constant = TGFindConstant(scope, name);

  if (constant) *term = TGConstant(graph, constant->value);
  else if (!strcmp(name, "pi")) *term = TGConstant(graph, PETSC_PI);
  else if (!strcmp(name, "e")) *term = TGConstant(graph, exp(1));
  else {
    *term = FindVariable(name);
    return *term < TG_VARIABLE_COUNT && (scope->variables & 1U << *term);
  }
  return true;
}

/* Of two names that are equally near, a function suits a call, and a value suits anything else. */
static const char *Suggest(const TGScope *scope, const char name[], bool is_called)
{
  const char *known[MOST_SUGGESTIONS + 1];
  int         count = 0;

  if (!strcasecmp(name, "epsilon") && TGFindConstant(scope, "eps")) return "eps";
  for (int i = 0; is_called && i < TGBuiltinCount; i++) known[count++] = TGBuiltins[i].name;
  for (TGTerm term = 0; term < TG_VARIABLE_COUNT; term++)
    if (scope->variables & 1U << term) known[count++] = variable_names[term];
  known[count++] = "pi";
  for (PetscInt i = 0; i < scope->constant_count && count < MOST_SUGGESTIONS; i++)
    known[count++] = scope->constants[i].name;
  /* Any name of a letter or two is one slip from if or ln. */
  for (int i = 0; !is_called && strlen(name) > 2 && i < TGBuiltinCount && count < MOST_SUGGESTIONS; i++)
    known[count++] = TGBuiltins[i].name;
  known[count] = NULL;
  return TGNearestName(name, known);
}

static const char *DescribeScope(const TGScope *scope)
{
  if ((scope->variables & TG_USES_DU) && !scope->is_equation)
    return "this formula may use x, u, eps and parameters, and du";
  if (scope->variables & TG_USES_DU) return "this formula may use u, du, x, eps and parameters";
  if (scope->variables & TG_USES_U) return "this formula may use x, u, eps and parameters";
  if (scope->variables & TG_USES_X) return "this formula may use x, eps and parameters";
  return scope->constant_count ? "this formula may use eps and parameters" : "a number is needed";
}

static bool IsOneOf(const char name[], const char *const names[])
{
  while (*names && strcasecmp(name, *names) != 0) names++;
  return *names != NULL;
}

/* For names that come from the way an equation is written on paper. */
static const char *Advise(const TGScope *scope, const char name[], bool is_called)
{
  static const char *const conditions[] = {"dirichlet", "neumann", "robin", "dx", "dudx", "u_x", NULL};

  if (TGIsInfinityName(name)) return "only finite numbers are allowed";
  if (!scope->is_equation) return NULL;
  if (is_called && (!strcmp(name, "u") || !strcmp(name, "du")))
    return "u and du take no point; write u=1, du=0 or du=u*(1-u)";
  return IsOneOf(name, conditions) ? "write an equation in u and du, such as u=1, du=0 or du=2*u" : NULL;
}

void TGExplainName(TGGraph *graph, const TGScope *scope, const char name[], bool is_called, TGFault *fault)
{
  char *const  out     = fault->complaint;
  const size_t size    = sizeof fault->complaint;
  const char  *nearest = Suggest(scope, name, is_called), *kind = is_called ? "function" : "name";
  const char  *advice = Advise(scope, name, is_called);
  const char  *or_define =
      scope->constant_count && !is_called ? " If it is a parameter, give its value with -param" : "";
  TGTerm term;

  if (advice) (void)snprintf(out, size, "'%s': %s", name, advice);
  else if (TGFindValue(graph, scope, name, &term))
    (void)snprintf(out, size, "'%s' is not a function; for a product write %s*(...)", name, name);
  else if (TGFindBuiltin(name)) (void)snprintf(out, size, "'%s' is a function; write %s(...)", name, name);
  else if (TGIsReservedName(name))
    (void)snprintf(out, size, "'%s' cannot be used here; %s", name, DescribeScope(scope));
  else if (nearest) (void)snprintf(out, size, "unknown %s '%s'; did you mean '%s'?%s", kind, name, nearest, or_define);
  else if (is_called) (void)snprintf(out, size, "unknown function '%s'", name);
  else
    (void)snprintf(out, size, "unknown name '%s'; %s%s%s", name, DescribeScope(scope), *or_define ? "." : "",
                   or_define);
}
