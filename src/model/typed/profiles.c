/* -guess and -exact: a formula in x for some of the functions. */
#include <string.h>

#include "formula/algebra.h"
#include "formula/program.h"
#include "formula/symbols.h"
#include "model/typed/statement.h"

/* The unknown constants have their starts. */
static PetscErrorCode Read(TGStatement *statement, const char option[], const char text[], size_t start, TGTerm *term)
{
  TGGraph *graph = &statement->graph;
  TGScope  scope = TGStatementScope(statement, TG_USES_X | TG_USES_UNKNOWN);

  PetscFunctionBegin;
  scope.start = start;
  PetscCall(TGReadFormula(TGProblemComm(statement->problem), option, text, &scope, graph, term));
  for (int i = 0; i < statement->vocabulary.unknown_count; i++)
    *term =
        TGReplace(graph, *term, TGIndexedSymbol(graph, TG_SYMBOL_CONSTANT, i), TGConstant(graph, statement->starts[i]));
  *term = TGExpandPrimes(graph, *term);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadAssignment(TGStatement *statement, const TGItems *items, int index, TGTerm terms[])
{
  const TGVocabulary *vocabulary = &statement->vocabulary;
  const char         *first      = vocabulary->functions[0].text;
  TGHead              head;

  PetscFunctionBegin;
  if (!TGReadHead(items->texts[index], &head) || head.formal_count > 1 ||
      (head.formal_count && strcmp(head.formals[0].text, vocabulary->variable.text) != 0))
    PetscCall(TGRefuseItem(items, index, NULL, "write a function's name before its formula, as in %s=1-%s", first,
                           vocabulary->variable.text));

  const char *name     = head.name.text;
  const int   function = TGVocabularyFunction(vocabulary, name);
  if (TGVocabularyUnknown(vocabulary, name) >= 0)
    PetscCall(TGRefuseItem(items, index, name, "'%s' is a constant; give its value with -unknown", name));
  if (function < 0)
    PetscCall(TGRefuseItem(items, index, name, "'%s' is not a function that is solved for, as '%s' is", name, first));
  if (terms[function] != TG_NO_TERM) PetscCall(TGRefuseItem(items, index, name, "'%s' is given twice", name));
  PetscCall(Read(statement, items->option, items->texts[index], head.body, &terms[function]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGStatementReadProfiles(TGStatement *statement, TGFormulaRole role, TGTerm terms[])
{
  const char *text = TGStatementText(statement, role);
  TGItems     items;
  TGHead      head;

  PetscFunctionBegin;
  for (int f = 0; f < statement->vocabulary.function_count; f++) terms[f] = TG_NO_TERM;
  if (!text) PetscFunctionReturn(PETSC_SUCCESS);

  const TGOptionName option = TGRoleOption(statement->problem, role);
  if (statement->vocabulary.function_count == 1 && !TGReadHead(text, &head))
    PetscFunctionReturn(Read(statement, option.text, text, 0, &terms[0]));
  PetscCall(TGItemsSplit(TGProblemComm(statement->problem), option.text, text, &statement->graph, &items));
  TGCheckInput(items.count, items.comm, "%s: the formula is empty", option.text);
  for (int i = 0; i < items.count; i++) PetscCall(ReadAssignment(statement, &items, i, terms));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  TGProgram *columns[TG_MAX_FUNCTIONS];
} Programs;

static PetscErrorCode Evaluate(const TGFunction *function, const TGPoints *points, PetscReal *const values[])
{
  const double *const inputs[TG_VARIABLE_COUNT] = {points->x, points->from_left, points->from_right};
  const Programs     *programs                  = function->data;

  for (PetscInt column = 0; column < function->first_column[function->count]; column++)
    if (values[column]) TGProgramRun(programs->columns[column], points->count, inputs, false, &values[column]);
  return PETSC_SUCCESS;
}

static PetscErrorCode Destroy(void *data)
{
  Programs *programs = data;

  PetscFunctionBegin;
  for (int column = 0; column < TG_MAX_FUNCTIONS && programs->columns[column]; column++)
    PetscCall(TGProgramDestroy(&programs->columns[column]));
  PetscCall(PetscFree(programs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compile(TGStatement *statement, const TGTerm terms[], TGKernel kernel, TGFunction *function)
{
  Programs *programs = function->data;
  TGTerm    output;

  PetscFunctionBegin;
  for (PetscInt f = 0; f < function->count; f++) {
    const PetscInt column = function->first_column[f];

    function->first_column[f + 1] = column + (terms[f] != TG_NO_TERM);
    if (terms[f] == TG_NO_TERM) continue;
    PetscCall(TGMeasureFromEnds(&statement->graph, terms[f], function->a, function->b, &output));
    PetscCall(TGProgramCreate(&statement->graph, kernel, 1, &output, 0, &programs->columns[column]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGStatementCreateFunction(TGStatement *statement, TGFormulaRole role, const TGTerm terms[],
                                         const TGModel *model, TGFunction **function)
{
  static const TGFunctionOps ops     = {.evaluate = Evaluate, .destroy = Destroy};
  const TGRole              *filling = &statement->problem->roles[role];
  Programs                  *programs;

  PetscFunctionBegin;
  *function = NULL;
  if (filling->profile.evaluate) {
    PetscCall(TGFunctionCreateProfile(filling->profile, NULL, model->a, model->b, function));
    while ((*function)->count < statement->vocabulary.function_count)
      (*function)->first_column[++(*function)->count] = 1;
  }
  if (!filling->formula) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscNew(&programs));
  PetscCall(TGFunctionCreate(&ops, programs, function));
  (*function)->a     = model->a;
  (*function)->b     = model->b;
  (*function)->count = statement->vocabulary.function_count;

  const PetscErrorCode status = Compile(statement, terms, model->kernel, *function);
  if (status) PetscCall(TGFunctionRelease(function));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}
