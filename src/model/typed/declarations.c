/* Finds what each of the user's names stands for, and reads the definitions. */
#include <string.h>

#include "formula/names.h"
#include "model/typed/statement.h"

static bool IsParameter(const TGStatement *statement, const char name[])
{
  if (!strcmp(name, "eps")) return statement->problem->eps > 0;

  const TGNamedValue *constant = TGFindConstant(&statement->constants.scope, name);
  return constant && !strcmp(name, constant->name);
}

/* What a name already stands for, or NULL. A name of the user's own hides e, pi, and an eps that is not given. */
static const char *Meaning(const TGStatement *statement, const char name[])
{
  const TGVocabulary *vocabulary = &statement->vocabulary;
  const TGBuiltin    *builtin    = TGFindBuiltin(name);

  if (!strcmp(name, vocabulary->variable.text)) return "the variable, which -variable can rename";
  if (TGVocabularyFunction(vocabulary, name) >= 0) return "a function that is solved for";
  if (TGVocabularyUnknown(vocabulary, name) >= 0) return "a constant of -unknown";
  if (TGVocabularyDefinition(vocabulary, name) >= 0) return "a formula of -define";
  if (vocabulary->is_by_f && !strcmp(name, "eps")) return "the small parameter of -f";
  if (IsParameter(statement, name)) return "a parameter";
  return builtin && !strcmp(name, builtin->name) ? "a function of tg's own" : NULL;
}

static PetscErrorCode CheckFree(const TGStatement *statement, const TGItems *items, int index, const char name[])
{
  const char *meaning = Meaning(statement, name);

  PetscFunctionBegin;
  if (meaning) PetscCall(TGRefuseItem(items, index, name, "'%s' is already %s; choose another name", name, meaning));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DeclareVariable(TGStatement *statement)
{
  TGProblem     problem = statement->problem;
  const char   *given = TGStatementText(statement, TG_FORMULA_VARIABLE), *text = given ? given : "x";
  const TGToken token = TGNextToken(text, 0);

  PetscFunctionBegin;
  TGCheckInput(token.kind == TG_TOKEN_NAME && TGNextToken(text, token.end).kind == TG_TOKEN_END, TGProblemComm(problem),
               "%s %s: one name is needed, such as r or t", TGRoleOption(problem, TG_FORMULA_VARIABLE).text,
               TGQuote(text).text);

  const char *meaning = Meaning(statement, token.name);
  TGCheckInput(!meaning, TGProblemComm(problem), "'%s' is both the variable and %s; rename one, the variable with %s",
               token.name, meaning, TGRoleOption(problem, TG_FORMULA_VARIABLE).text);
  memcpy(statement->vocabulary.variable.text, token.name, sizeof token.name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DeclareDefinitions(TGStatement *statement)
{
  TGVocabulary  *vocabulary = &statement->vocabulary;
  const TGItems *items      = &statement->definition_items;

  PetscFunctionBegin;
  if (!items->count) PetscFunctionReturn(PETSC_SUCCESS);
  TGCheckInput(items->count <= TG_MAX_DEFINITIONS, items->comm, "%s: there may be at most %d definitions",
               items->option, TG_MAX_DEFINITIONS);
  PetscCall(TGGraphAllocate(&statement->graph, (size_t)items->count, sizeof(TGDefinition), &vocabulary->definitions));
  for (int i = 0; i < items->count; i++) {
    TGHead *head = &vocabulary->definitions[i].head;

    if (!TGReadHead(items->texts[i], head))
      PetscCall(TGRefuseItem(items, i, NULL, "write name=formula, or name(a,b)=formula with up to %d arguments",
                             TG_MAX_FORMALS));
    PetscCall(CheckFree(statement, items, i, head->name.text));
    for (int later = 1; later < head->formal_count; later++)
      for (int earlier = 0; earlier < later; earlier++)
        if (!strcmp(head->formals[earlier].text, head->formals[later].text))
          PetscCall(TGRefuseItem(items, i, head->formals[later].text, "two arguments have this name; rename one"));
    if (head->formal_count == 1 && !strcmp(head->formals[0].text, vocabulary->variable.text)) head->formal_count = 0;
    vocabulary->definition_count++;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DeclareUnknowns(TGStatement *statement, TGItems *items)
{
  TGProblem     problem    = statement->problem;
  TGVocabulary *vocabulary = &statement->vocabulary;
  TGHead        head;

  PetscFunctionBegin;
  if (!TGStatementText(statement, TG_FORMULA_UNKNOWN)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGItemsSplit(TGProblemComm(problem), TGRoleOption(problem, TG_FORMULA_UNKNOWN).text,
                         TGStatementText(statement, TG_FORMULA_UNKNOWN), &statement->graph, items));
  for (int i = 0; i < items->count; i++) {
    if (i == TG_MAX_UNKNOWNS)
      PetscCall(TGRefuseItem(items, i, NULL, "there may be at most %d unknown constants", TG_MAX_UNKNOWNS));
    if (!TGReadHead(items->texts[i], &head) || head.formal_count)
      PetscCall(TGRefuseItem(items, i, NULL, "write each constant with its start, as in c=0.5,E=1"));
    PetscCall(CheckFree(statement, items, i, head.name.text));
    vocabulary->unknowns[vocabulary->unknown_count++] = head.name;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadStarts(TGStatement *statement, const TGItems *items)
{
  TGScope scope = TGStatementScope(statement, 0);
  TGHead  head;

  PetscFunctionBegin;
  for (int i = 0; i < items->count && TGReadHead(items->texts[i], &head); i++) {
    scope.start = head.body;
    PetscCall(TGReadConstant(items->comm, items->option, items->texts[i], &scope, &statement->starts[i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Steps to the next name of a text that is not one of the arguments of `head`, which may be NULL. */
static bool NextName(const char text[], const TGHead *head, TGToken *token)
{
  for (;;) {
    bool is_formal = false;

    *token = TGNextToken(text, token->end);
    if (token->kind == TG_TOKEN_END || token->kind == TG_TOKEN_INVALID) return false;
    for (int i = 0; head && i < head->formal_count; i++)
      is_formal = is_formal || !strcmp(token->name, head->formals[i].text);
    if (token->kind == TG_TOKEN_NAME && !is_formal) return true;
  }
}

static PetscErrorCode AddFunction(TGStatement *statement, const TGItems *items, int index, const TGToken *token)
{
  TGVocabulary *vocabulary = &statement->vocabulary;
  const char   *meaning    = Meaning(statement, token->name);

  PetscFunctionBegin;
  if (meaning)
    PetscCall(TGRefuseAt(items->comm, items->option, items->texts[index], token->start,
                         "a prime makes '%s' a function to solve for, but it is %s", token->name, meaning));
  if (vocabulary->function_count == TG_MAX_FUNCTIONS)
    PetscCall(TGRefuseAt(items->comm, items->option, items->texts[index], token->start,
                         "there may be at most %d functions", TG_MAX_FUNCTIONS));
  memcpy(vocabulary->functions[vocabulary->function_count++].text, token->name, sizeof token->name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds the names that carry a prime, in the order in which a reader meets them. */
static PetscErrorCode FindPrimed(TGStatement *statement, const TGItems *items, int index, const TGHead *head)
{
  TGVocabulary *vocabulary = &statement->vocabulary;
  TGToken       token      = {.end = head ? head->body : 0};

  PetscFunctionBegin;
  while (NextName(items->texts[index], head, &token)) {
    const int definition = TGVocabularyDefinition(vocabulary, token.name);

    if (definition >= 0) {
      if (vocabulary->definitions[definition].is_scanned) continue;
      vocabulary->definitions[definition].is_scanned = true;
      PetscCall(
          FindPrimed(statement, &statement->definition_items, definition, &vocabulary->definitions[definition].head));
    } else if (TGNextToken(items->texts[index], token.end).kind == TG_TOKEN_PRIMES &&
               TGVocabularyFunction(vocabulary, token.name) < 0)
      PetscCall(AddFunction(statement, items, index, &token));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool IsMentioned(const TGItems *items, const char name[])
{
  for (int i = 0; i < items->count; i++)
    if (TGFindMention(items->texts[i], name) != TG_NOWHERE) return true;
  return false;
}

/* The u of (x*u)' or of u^(4) has no prime of its own. It is known by being taken at a point. */
static PetscErrorCode FindSampled(TGStatement *statement, int index)
{
  const TGItems *items = &statement->condition_items;
  const char    *text  = items->texts[index];
  TGToken        token = {0};

  PetscFunctionBegin;
  while (NextName(text, NULL, &token)) {
    if (Meaning(statement, token.name) || TGFindBuiltin(token.name)) continue;

    TGToken next = TGNextToken(text, token.end);
    if (next.kind == TG_TOKEN_PRIMES) next = TGNextToken(text, next.end);
    else (void)TGRaisedOrder(text, next, &next);
    if (next.kind != '(' || TGIsNotationName(token.name)) continue;
    if (IsMentioned(&statement->equation_items, token.name) || IsMentioned(&statement->definition_items, token.name))
      PetscCall(AddFunction(statement, items, index, &token));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Reads a definition after those that it uses. */
static PetscErrorCode ReadDefinition(TGStatement *statement, int index)
{
  TGVocabulary  *vocabulary = &statement->vocabulary;
  TGDefinition  *definition = &vocabulary->definitions[index];
  const TGItems *items      = &statement->definition_items;
  TGToken        token      = {.end = definition->head.body};

  PetscFunctionBegin;
  if (definition->is_read) PetscFunctionReturn(PETSC_SUCCESS);
  definition->is_open = true;
  while (NextName(items->texts[index], &definition->head, &token)) {
    const int used = TGVocabularyDefinition(vocabulary, token.name);

    if (used < 0) continue;
    if (vocabulary->definitions[used].is_open)
      PetscCall(TGRefuseAt(
          items->comm, items->option, items->texts[index], token.start,
          "the definitions are circular: '%s' is defined in terms of itself; write it in terms of other names",
          token.name));
    PetscCall(ReadDefinition(statement, used));
  }

  TGScope scope    = TGStatementScope(statement, TG_USES_X | TG_USES_SOLUTION | TG_USES_DELTA | TG_USES_SAMPLE);
  scope.start      = definition->head.body;
  vocabulary->head = &definition->head;
  PetscCall(TGItemsRead(items, index, &scope, &statement->graph, &definition->term));
  vocabulary->head    = NULL;
  definition->is_open = false;
  definition->is_read = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGStatementReadDefinitions(TGStatement *statement)
{
  PetscFunctionBegin;
  for (int i = 0; i < statement->vocabulary.definition_count; i++) statement->vocabulary.definitions[i].is_read = false;
  for (int i = 0; i < statement->vocabulary.definition_count; i++) PetscCall(ReadDefinition(statement, i));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGStatementDeclareNames(TGStatement *statement)
{
  TGVocabulary *vocabulary = &statement->vocabulary;
  TGItems       unknowns   = {0};

  PetscFunctionBegin;
  vocabulary->graph                     = &statement->graph;
  vocabulary->is_by_f                   = !TGStatementText(statement, TG_FORMULA_EQUATION);
  statement->constants.scope.vocabulary = vocabulary;
  if (vocabulary->is_by_f) {
    TGCheckInput(!IsParameter(statement, "u"), TGProblemComm(statement->problem),
                 "%s: 'u' already has a meaning in formulas; choose another name",
                 TGProblemOption(statement->problem, "-param").text);
    vocabulary->functions[vocabulary->function_count++] = (TGName){"u"};
  }
  PetscCall(DeclareVariable(statement));
  PetscCall(DeclareDefinitions(statement));
  PetscCall(DeclareUnknowns(statement, &unknowns));
  for (int i = 0; i < statement->equation_items.count; i++)
    PetscCall(FindPrimed(statement, &statement->equation_items, i, NULL));
  for (int i = 0; !vocabulary->is_by_f && i < statement->condition_items.count; i++)
    PetscCall(FindSampled(statement, i));
  PetscCall(TGStatementReadDefinitions(statement));
  PetscCall(ReadStarts(statement, &unknowns));
  PetscFunctionReturn(PETSC_SUCCESS);
}
