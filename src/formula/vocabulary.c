#include "formula/vocabulary.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/suggest.h"
#include "formula/algebra.h"
#include "formula/names.h"
#include "formula/symbols.h"

/* Definitions that call each other can double a formula at each level. */
enum { MOST_TERMS = 1 << 18, MOST_SUGGESTIONS = 512 };

static PETSC_ATTRIBUTE_FORMAT(2, 3) bool Complain(TGFault *fault, const char format[], ...)
{
  va_list arguments;

  va_start(arguments, format);
  (void)vsnprintf(fault->complaint, sizeof fault->complaint, format, arguments);
  va_end(arguments);
  return false;
}

static int Find(int count, const TGName names[], const char name[])
{
  while (count > 0 && strcmp(name, names[count - 1].text) != 0) count--;
  return count - 1;
}

int TGVocabularyFunction(const TGVocabulary *vocabulary, const char name[])
{
  return Find(vocabulary->function_count, vocabulary->functions, name);
}

int TGVocabularyUnknown(const TGVocabulary *vocabulary, const char name[])
{
  return Find(vocabulary->unknown_count, vocabulary->unknowns, name);
}

int TGVocabularyDefinition(const TGVocabulary *vocabulary, const char name[])
{
  int index = vocabulary->definition_count - 1;

  while (index >= 0 && strcmp(name, vocabulary->definitions[index].head.name.text) != 0) index--;
  return index;
}

static int FindFormal(const TGVocabulary *vocabulary, const char name[])
{
  return vocabulary->head ? Find(vocabulary->head->formal_count, vocabulary->head->formals, name) : -1;
}

bool TGIsInfinityName(const char name[])
{
  return !strcasecmp(name, "inf") || !strcasecmp(name, "infty") || !strcasecmp(name, "infinity");
}

static bool IsDelta(const char name[]) { return !strcmp(name, "delta") || !strcmp(name, "\xCE\xB4"); }

bool TGIsNotationName(const char name[]) { return IsDelta(name) || !strcmp(name, "integral"); }

bool TGVocabularyClaims(const TGScope *scope, const char name[], bool is_called)
{
  const TGVocabulary *vocabulary = scope->vocabulary;

  if (!vocabulary) return false;
  if (FindFormal(vocabulary, name) >= 0 || TGVocabularyDefinition(vocabulary, name) >= 0) return true;
  if (TGVocabularyUnknown(vocabulary, name) >= 0) return true;

  /* With -f, u and du are left to the scope, except where they can be taken at a point. */
  const bool has_points = scope->variables & TG_USES_SAMPLE, has_symbols = !vocabulary->is_by_f || has_points;
  if (TGVocabularyFunction(vocabulary, name) >= 0) return has_symbols;
  if (!strcmp(name, vocabulary->variable.text)) return strcmp(name, "x") != 0;
  if (TGFindConstant(scope, name)) return false;
  if (!strcmp(name, "du")) return has_symbols && TGVocabularyFunction(vocabulary, "u") >= 0;
  if (is_called) return TGIsNotationName(name);
  return !strcmp(name, "x") || (has_points && TGIsInfinityName(name));
}

bool TGVocabularyRaisesOrder(TGVocabulary *vocabulary, const char name[], bool has_point)
{
  if (vocabulary->is_by_f || TGVocabularyFunction(vocabulary, name) < 0) return false;
  if (!has_point) vocabulary->met_raised = true;
  return has_point || vocabulary->raises_orders;
}

static TGTerm Function(const TGVocabulary *vocabulary, int index)
{
  return vocabulary->is_by_f ? TG_U : TGFunctionSymbol(vocabulary->graph, index, 0);
}

/* Whether it is the variable, a function or a derivative, with nothing done to it. */
static bool IsBare(const TGGraph *graph, TGTerm term)
{
  return graph->nodes[term].operation == TG_OP_VARIABLE && TGUses(graph, term, TG_USES_X | TG_USES_STATE);
}

static bool Prime(TGGraph *graph, int primes, TGTerm *term, TGFault *fault)
{
  TGSymbol symbol;

  if (primes && TGUses(graph, *term, TG_USES_SAMPLE))
    return Complain(fault, "a value at a point has no derivative; put the prime before the point, as in u'(0)");
  if (primes && TGUses(graph, *term, TG_USES_DELTA))
    return Complain(fault, "a point source cannot be differentiated; take it out of the primed bracket");
  for (int i = 0; i < primes; i++) {
    if (*term == TG_U) *term = TG_DU;
    else if (TGIsSymbol(graph, *term, TG_SYMBOL_FUNCTION, &symbol) && symbol.order < TG_MAX_PRIMES)
      *term = TGFunctionSymbol(graph, symbol.index, symbol.order + 1);
    else *term = TGCall(graph, TG_OP_PRIME, *term);
  }
  return true;
}

/* The image is a count: that of the primes that lie on top of each other. */
static TGTerm CountPrimes(TGGraph *graph, TGTerm term, const TGNode *node, const TGTerm counts[], void *context)
{
  TGTerm most = 0;

  (void)graph;
  (void)term;
  (void)context;
  for (int i = 0; i < TGOperationArity(node->operation); i++) most = PetscMax(most, counts[i]);
  return most + (node->operation == TG_OP_PRIME);
}

static bool CheckSize(TGGraph *graph, TGTerm term, TGFault *fault)
{
  if (graph->count > MOST_TERMS)
    return Complain(fault, "written out, the formulas have more than %d operations", MOST_TERMS);
  if (TGUses(graph, term, TG_USES_PRIME) && TGMap(graph, term, CountPrimes, NULL) > TG_MAX_PRIMES)
    return Complain(fault, "this derivative is of too high an order; write a system of lower order");
  return true;
}

/* Takes a term at a point, or at x, which changes nothing. `shown` names the term in a complaint. */
static bool At(const TGScope *scope, const TGMention *mention, const char shown[], TGTerm *term, TGFault *fault)
{
  TGGraph     *graph = scope->vocabulary->graph;
  const TGTerm place = mention->arguments[0];

  if (mention->argument_count > 1) return Complain(fault, "%s takes one point, not %d", shown, mention->argument_count);
  if (!mention->argument_count || place == TG_X) return true;
  if (TGUses(graph, *term, TG_USES_SAMPLE | TG_USES_DELTA))
    return Complain(fault, "%s cannot be taken at a point, since it holds a point of its own", shown);
  if (TGUses(graph, place, TG_USES_STATE | TG_USES_SAMPLE) || !TGUses(graph, *term, ~(unsigned)TG_USES_UNKNOWN))
    return TGIsConstant(graph, place) || Complain(fault, "this is no point; for a product write %s*(...)", shown);
  if (!TGUses(graph, *term, TG_USES_STATE | TG_USES_SETTING)) {
    if (!CheckSize(graph, *term, fault)) return false;
    *term = TGReplace(graph, TGExpandPrimes(graph, *term), TG_X, place);
    return true;
  }
  if (TGUses(graph, place, TG_USES_X))
    return Complain(fault, "%s can be taken only at %s or at a fixed point; for a product write %s*(...)", shown,
                    scope->vocabulary->variable.text, shown);
  if (TGUses(graph, place, TG_USES_UNKNOWN))
    return Complain(fault, "a point cannot be unknown; divide %s by the unknown length, so that the interval is fixed",
                    scope->vocabulary->variable.text);
  *term = TGBuild(graph, TG_OP_AT, (TGTerm[]){*term, place, TG_ZERO});
  return true;
}

/* Refuses what the scope does not allow. */
static bool Admit(const TGScope *scope, const char shown[], TGTerm term, TGFault *fault)
{
  const unsigned allowed = scope->variables | TG_USES_PRIME | TG_USES_SETTING;
  const unsigned beyond  = scope->vocabulary->graph->nodes[term].uses & ~allowed;

  if (beyond & TG_USES_SAMPLE)
    return Complain(fault, "a value at a point, or an integral, can stand only in -conditions; here use an -unknown "
                           "constant, and add the condition that it equals this");
  if (beyond & TG_USES_DELTA) return Complain(fault, "a point source can stand only in an equation");
  if (beyond & TG_USES_UNKNOWN) return Complain(fault, "%s cannot be used here, since it depends on -unknown", shown);
  if (beyond & TG_USES_STATE) return Complain(fault, "%s cannot be used here, since it depends on the solution", shown);
  if (beyond) return Complain(fault, "%s cannot be used here, where a number is needed", shown);
  return CheckSize(scope->vocabulary->graph, term, fault);
}

/* k(u), for a k that is defined without arguments, only says what k depends on. */
static bool OnlyListsVariables(TGGraph *graph, const TGMention *mention, TGTerm body)
{
  for (int i = 0; i < mention->argument_count; i++) {
    const TGTerm argument = mention->arguments[i];

    if (!IsBare(graph, argument)) return false;
    if (argument != TG_X && TGReplace(graph, body, argument, TG_ZERO) == body) return false;
  }
  return true;
}

/* The arguments of a definition that is named without them: those names, as they are meant here. */
static bool SupplyArguments(const TGScope *scope, const TGHead *head, TGMention *call)
{
  const TGVocabulary *vocabulary = scope->vocabulary;

  for (call->argument_count = 0; call->argument_count < head->formal_count; call->argument_count++) {
    const char *name     = head->formals[call->argument_count].text;
    const int   function = TGVocabularyFunction(vocabulary, name), formal = FindFormal(vocabulary, name);
    TGTerm     *argument = &call->arguments[call->argument_count];

    if (formal >= 0) *argument = TGIndexedSymbol(vocabulary->graph, TG_SYMBOL_FORMAL, formal);
    else if (function >= 0) *argument = Function(vocabulary, function);
    else if (!strcmp(name, vocabulary->variable.text)) *argument = TG_X;
    else return false;
  }
  return true;
}

/* The primes of k'(u) are by the argument, and those of k' alone are along the solution. */
static bool Expand(const TGScope *scope, const TGDefinition *definition, TGMention call, TGTerm *term, TGFault *fault)
{
  TGGraph      *graph                   = scope->vocabulary->graph;
  const TGHead *head                    = &definition->head;
  const int     by_argument             = call.argument_count ? call.primes : 0;
  TGTerm        formals[TG_MAX_FORMALS] = {0};

  if (call.argument_count ? call.argument_count != head->formal_count : !SupplyArguments(scope, head, &call))
    return Complain(fault, "%s takes %d argument%s", head->name.text, head->formal_count,
                    head->formal_count > 1 ? "s" : "");
  for (int i = 0; i < head->formal_count; i++) {
    formals[i] = TGIndexedSymbol(graph, TG_SYMBOL_FORMAL, i);
    if (TGUses(graph, definition->term, TG_USES_PRIME) &&
        TGUses(graph, call.arguments[i], TG_USES_SAMPLE | TG_USES_DELTA))
      return Complain(fault, "%s holds a derivative, so take it at a point as a whole: (%s(...))(0)", head->name.text,
                      head->name.text);
  }
  *term = definition->term;
  if (by_argument && (head->formal_count > 1 || TGUses(graph, *term, TG_USES_PRIME | TG_USES_SAMPLE | TG_USES_DELTA)))
    return Complain(fault, "this prime is unclear; for the derivative in %s write %s(...)'",
                    scope->vocabulary->variable.text, head->name.text);
  for (int i = 0; i < by_argument && graph->count <= MOST_TERMS; i++) *term = TGPartial(graph, *term, formals[0]);
  *term = TGReplaceEach(graph, *term, head->formal_count, formals, call.arguments);
  return Prime(graph, call.primes - by_argument, term, fault);
}

static bool UseDefinition(const TGScope *scope, const TGDefinition *definition, const TGMention *mention, TGTerm *term,
                          TGFault *fault)
{
  TGGraph    *graph = scope->vocabulary->graph;
  const char *name  = mention->name.name;

  if (definition->head.formal_count) return Expand(scope, definition, *mention, term, fault);
  *term = definition->term;
  if (!OnlyListsVariables(graph, mention, *term)) {
    if (TGUses(graph, mention->arguments[0], TG_USES_STATE))
      return Complain(fault, "%s has no arguments; define it as %s(s)=..., or for a product write %s*(...)", name, name,
                      name);
    return Prime(graph, mention->primes, term, fault) && At(scope, mention, name, term, fault);
  }
  if (mention->primes && mention->argument_count == 1 && mention->arguments[0] != TG_X)
    return Complain(fault, "this prime is unclear; for the derivative by the argument, define %s with one: %s(s)=...",
                    name, name);
  return Prime(graph, mention->primes, term, fault);
}

static bool Special(const TGScope *scope, const TGMention *mention, TGTerm *term, TGFault *fault)
{
  TGGraph     *graph = scope->vocabulary->graph;
  const char  *name = mention->name.name, *variable = scope->vocabulary->variable.text;
  const TGTerm argument = mention->arguments[0];

  if (mention->primes) return Complain(fault, "'%s' cannot carry a prime", name);
  if (!mention->argument_count) {
    *term = TGConstant(graph, INFINITY);
    return TGIsInfinityName(name) ||
           Complain(fault, "unknown name '%s'; -variable calls the variable %s", name, variable);
  }
  if (IsDelta(name)) {
    *term = TGCall(graph, TG_OP_DELTA, argument);
    return (mention->argument_count == 1 && graph->nodes[argument].uses == TG_USES_X) ||
           Complain(fault, "a point source is written delta(%s-c), with a fixed c", variable);
  }
  if (mention->argument_count > 1)
    return Complain(fault, "an integral is over the whole interval; for a part, write integral(u*(0<%s<0.5))",
                    variable);
  *term = TGCall(graph, TG_OP_INTEGRAL, argument);
  return !TGUses(graph, argument, TG_USES_SAMPLE | TG_USES_DELTA) ||
         Complain(fault, "an integrand cannot hold a value at a point, an integral or a point source");
}

static bool Resolve(const TGScope *scope, const TGMention *mention, TGTerm *term, TGFault *fault)
{
  const TGVocabulary *vocabulary = scope->vocabulary;
  TGGraph            *graph      = vocabulary->graph;
  const char         *name       = mention->name.name;
  const int           formal = FindFormal(vocabulary, name), definition = TGVocabularyDefinition(vocabulary, name);
  const int unknown = TGVocabularyUnknown(vocabulary, name), function = TGVocabularyFunction(vocabulary, name);
  int       primes = mention->primes;

  if (formal >= 0) *term = TGIndexedSymbol(graph, TG_SYMBOL_FORMAL, formal);
  else if (definition >= 0) return UseDefinition(scope, &vocabulary->definitions[definition], mention, term, fault);
  else if (function >= 0) *term = Function(vocabulary, function);
  else if (unknown >= 0 || !strcmp(name, vocabulary->variable.text)) {
    *term = unknown >= 0 ? TGIndexedSymbol(graph, TG_SYMBOL_CONSTANT, unknown) : TG_X;
    return (!primes && !mention->argument_count) ||
           Complain(fault, "'%s' is not a function; for a product write %s*(...)", name, name);
  } else if (!strcmp(name, "du")) {
    *term = Function(vocabulary, TGVocabularyFunction(vocabulary, "u"));
    primes++;
  } else return Special(scope, mention, term, fault);
  return Prime(graph, primes, term, fault) && At(scope, mention, name, term, fault);
}

static bool CheckPrimes(const TGMention *mention, TGFault *fault)
{
  return mention->primes <= TG_MAX_PRIMES ||
         Complain(fault, "this derivative is of too high an order; write a system of lower order");
}

bool TGVocabularyResolve(const TGScope *scope, const TGMention *mention, TGTerm *term, TGFault *fault)
{
  return CheckPrimes(mention, fault) && Resolve(scope, mention, term, fault) &&
         Admit(scope, mention->name.name, *term, fault);
}

bool TGVocabularyApply(const TGScope *scope, const TGMention *suffix, TGTerm *term, TGFault *fault)
{
  return CheckPrimes(suffix, fault) && Prime(scope->vocabulary->graph, suffix->primes, term, fault) &&
         At(scope, suffix, "(...)", term, fault) && Admit(scope, "this", *term, fault);
}

static const char *Suggest(const TGScope *scope, const char name[], bool is_called)
{
  const TGVocabulary *vocabulary = scope->vocabulary;
  const char         *known[MOST_SUGGESTIONS + 1];
  int                 count = 0;

  if (!strcasecmp(name, "epsilon")) return "eps";
  for (int i = 0; i < vocabulary->function_count; i++) known[count++] = vocabulary->functions[i].text;
  for (int i = 0; i < vocabulary->unknown_count; i++) known[count++] = vocabulary->unknowns[i].text;
  for (int i = 0; is_called && i < TGBuiltinCount; i++) known[count++] = TGBuiltins[i].name;
  known[count++] = is_called ? "integral" : "pi";
  for (int i = 0; i < vocabulary->definition_count && count < MOST_SUGGESTIONS; i++)
    known[count++] = vocabulary->definitions[i].head.name.text;
  for (PetscInt i = 0; i < scope->constant_count && count < MOST_SUGGESTIONS; i++)
    known[count++] = scope->constants[i].name;
  known[count] = NULL;

  /* Any name of one letter is one slip from any other. */
  const char *nearest = TGNearestName(name, known);
  return nearest && (strlen(name) > 2 || !strcasecmp(name, nearest)) ? nearest : NULL;
}

/* Whether it is written as u_xx, dx, d2u, dudx or diff are. */
static bool LooksLikeDerivative(const TGVocabulary *vocabulary, const char name[])
{
  const char *variable = vocabulary->variable.text, *subscript = strrchr(name, '_');

  if (subscript && subscript[1] && !subscript[1 + strspn(subscript + 1, variable)]) return true;
  if (name[0] != 'd') return false;
  name += 1 + strspn(name + 1, "23456");
  return !strcmp(name, "iff") || !strcmp(name, variable) || TGVocabularyFunction(vocabulary, name) >= 0;
}

bool TGVocabularyExplain(const TGScope *scope, const char name[], bool is_called, TGFault *fault)
{
  const TGVocabulary *vocabulary = scope->vocabulary;

  if (!vocabulary || TGFindConstant(scope, name) || TGFindBuiltin(name) || TGIsInfinityName(name)) return false;
  if (!strcmp(name, vocabulary->variable.text) || !strcmp(name, "pi") || !strcmp(name, "e")) return false;
  if (vocabulary->is_by_f && (TGIsReservedName(name) || !(vocabulary->definition_count + vocabulary->unknown_count)))
    return false;

  const char *nearest = Suggest(scope, name, is_called);
  if (LooksLikeDerivative(vocabulary, name))
    (void)Complain(fault, "unknown name '%s'; write derivatives with primes, as in u' and u''", name);
  else if (nearest)
    (void)Complain(fault, "unknown name '%s'; did you mean '%s'? If not, give it with -param, -unknown or -define",
                   name, nearest);
  else if (is_called)
    (void)Complain(
        fault,
        "unknown function '%s'; those that are solved for carry a prime in the equations, and others need -define",
        name);
  else
    (void)Complain(fault,
                   "unknown name '%s'; give it with -param, -unknown or -define. A function to solve for needs a "
                   "derivative in the equations, and the variable is %s unless -variable renames it",
                   name, vocabulary->variable.text);
  return true;
}
