/* Reads equations and conditions. */
#include "model/typed/statement.h"

#include <stdarg.h>
#include <string.h>

#include "formula/algebra.h"
#include "formula/symbols.h"

static PetscErrorCode Split(TGStatement *statement, TGFormulaRole role, TGItems *items)
{
  TGProblem   problem = statement->problem;
  const char *text    = TGStatementText(statement, role);

  return TGItemsSplit(TGProblemComm(problem), text ? TGRoleOption(problem, role).text : "", text, &statement->graph,
                      items);
}

PetscErrorCode TGStatementCreate(TGProblem problem, TGStatement **created)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(created));

  TGStatement *statement = *created;
  statement->references  = 1;
  statement->problem     = problem;
  PetscCall(TGGraphCreate(&statement->graph));
  PetscCall(TGConstantsCreate(problem, &statement->constants));
  PetscCall(Split(statement, TG_FORMULA_DEFINE, &statement->definition_items));
  PetscCall(Split(statement, TG_FORMULA_EQUATION, &statement->equation_items));
  PetscCall(Split(statement, TG_FORMULA_CONDITIONS, &statement->condition_items));
  PetscCall(TGStatementDeclareNames(statement));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGStatementRelease(TGStatement **statement)
{
  TGStatement *released = *statement;

  PetscFunctionBegin;
  *statement = NULL;
  if (!released || --released->references > 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGConstantsDestroy(&released->constants));
  PetscCall(TGGraphDestroy(&released->graph));
  PetscCall(PetscFree(released));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TGScope TGStatementScope(const TGStatement *statement, unsigned uses)
{
  TGScope scope = statement->constants.scope;

  scope.variables = uses & ~(unsigned)(statement->vocabulary.is_by_f ? TG_USES_FUNCTION : TG_USES_U | TG_USES_DU);
  return scope;
}

PetscErrorCode TGRefuseItem(const TGItems *items, int index, const char name[], const char format[], ...)
{
  const size_t at = name ? TGFindMention(items->texts[index], name) : 0;
  TGFault      fault;
  va_list      arguments;

  va_start(arguments, format);
  (void)vsnprintf(fault.complaint, sizeof fault.complaint, format, arguments);
  va_end(arguments);
  return TGRefuseAt(items->comm, items->option, items->texts[index], at == TG_NOWHERE ? 0 : at, "%s", fault.complaint);
}

int TGStatementEquationWith(TGStatement *statement, TGTerm part)
{
  int j = 0;

  while (j < statement->equation_count - 1 &&
         TGReplace(&statement->graph, statement->equations[j], part, TG_ZERO) == statement->equations[j])
    j++;
  return j;
}

TGPrimedName TGStatementName(const TGStatement *statement, int function, int order)
{
  TGPrimedName name   = {{0}};
  const size_t length = strlen(statement->vocabulary.functions[function].text);

  memcpy(name.text, statement->vocabulary.functions[function].text, length);
  memset(name.text + length, '\'', PetscMin((size_t)order, sizeof name.text - length - 1));
  return name;
}

/* Gives the u of -f the symbols that any function has. */
static TGTerm WithSymbols(TGStatement *statement, TGTerm term)
{
  TGGraph *graph = &statement->graph;

  if (!statement->vocabulary.is_by_f) return term;

  const TGTerm symbols[] = {TGFunctionSymbol(graph, 0, 0), TGFunctionSymbol(graph, 0, 1)};
  return TGReplaceEach(graph, term, 2, (TGTerm[]){TG_U, TG_DU}, symbols);
}

static PetscErrorCode ReadEquations(TGStatement *statement)
{
  const TGItems *items = &statement->equation_items;
  TGScope        scope = TGStatementScope(statement, TG_USES_X | TG_USES_SOLUTION | TG_USES_DELTA);
  TGSides        sides;
  TGTerm         unused;

  PetscFunctionBegin;
  TGCheckInput(items->count, items->comm, "%s: the formula is empty", items->option);
  if (items->count > TG_MAX_FUNCTIONS)
    PetscCall(TGRefuseItem(items, TG_MAX_FUNCTIONS, NULL, "there may be at most %d equations and functions",
                           TG_MAX_FUNCTIONS));
  scope.is_equation = true;
  scope.sides       = &sides;
  for (int i = 0; i < items->count; i++) {
    PetscCall(TGItemsRead(items, i, &scope, &statement->graph, &unused));
    if (sides.count > 2)
      PetscCall(TGRefuseItem(items, i, NULL, "an equation has one '='; put a ';' between equations"));
    statement->equations[i] = TGSubtract(&statement->graph, sides.terms[0], sides.terms[1]);
  }
  statement->equation_count = items->count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* -eps^2 ((k u')' + m/x k u') + f */
static TGTerm ReactionDiffusion(TGStatement *statement)
{
  TGGraph     *graph = &statement->graph;
  const double eps = TGProblemEps(statement->problem), m = statement->problem->geometry;
  const TGTerm k = WithSymbols(statement, statement->terms[TG_FORMULA_K]), slope = TGFunctionSymbol(graph, 0, 1);
  const TGTerm flux = TGMultiply(graph, k, slope), spreading = TGDivide(graph, TGConstant(graph, m), TG_X);
  const TGTerm change     = TGIsConstant(graph, k) ? TGTotalDerivative(graph, flux) : TGCall(graph, TG_OP_PRIME, flux);
  const TGTerm divergence = TGAdd(graph, change, TGMultiply(graph, spreading, flux));

  return TGAdd(graph, TGScale(graph, -eps * eps, divergence), WithSymbols(statement, statement->terms[TG_FORMULA_F]));
}

static PetscErrorCode ReadCoefficients(TGStatement *statement)
{
  TGProblem problem = statement->problem;

  PetscFunctionBegin;
  for (TGFormulaRole role = TG_FORMULA_F; role <= TG_FORMULA_RIGHT; role++) {
    TGScope scope =
        TGStatementScope(statement, TG_USES_X | TG_USES_SOLUTION | (role == TG_FORMULA_F ? TG_USES_DELTA : 0));

    scope.is_equation      = role >= TG_FORMULA_LEFT;
    statement->terms[role] = role == TG_FORMULA_K ? TG_ONE : TG_ZERO;
    if (!TGStatementText(statement, role)) continue;
    PetscCall(TGReadFormula(TGProblemComm(problem), TGRoleOption(problem, role).text, TGStatementText(statement, role),
                            &scope, &statement->graph, &statement->terms[role]));
  }
  if (!TGStatementText(statement, TG_FORMULA_F)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Split(statement, TG_FORMULA_F, &statement->equation_items)); /* into one item, which refusals quote */
  statement->equations[0]   = ReactionDiffusion(statement);
  statement->equation_count = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One for each '=', and the two of -left and -right. */
static size_t MostConditions(const TGStatement *statement)
{
  size_t most = 2;

  for (const char *text = TGStatementText(statement, TG_FORMULA_CONDITIONS); text && *text; text++)
    most += *text == '=';
  return most;
}

/* Each side of a chain equals the last. */
static PetscErrorCode ReadConditions(TGStatement *statement)
{
  const TGItems *items = &statement->condition_items;
  TGGraph       *graph = &statement->graph;
  TGScope        scope = TGStatementScope(statement, TG_USES_X | TG_USES_SOLUTION | TG_USES_SAMPLE);
  const size_t   most  = MostConditions(statement);
  TGSides        sides;
  TGTerm         unused;

  PetscFunctionBegin;
  PetscCall(TGGraphAllocate(graph, most, sizeof *statement->conditions, &statement->conditions));
  PetscCall(TGGraphAllocate(graph, most, sizeof *statement->item_of_condition, &statement->item_of_condition));
  statement->condition_count = 0;
  scope.is_equation          = true;
  scope.sides                = &sides;
  for (int i = 0; i < items->count; i++) {
    PetscCall(TGItemsRead(items, i, &scope, graph, &unused));
    for (int side = 0; side < sides.count - 1; side++) {
      const TGTerm condition = TGSubtract(graph, sides.terms[side], sides.terms[sides.count - 1]);

      statement->item_of_condition[statement->condition_count] = i;
      statement->conditions[statement->condition_count++]      = WithSymbols(statement, condition);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TGStatementAddEnd(TGStatement *statement, TGEnd end, const double *value)
{
  const char  *text  = TGStatementText(statement, TGEndRole(end));
  TGGraph     *graph = &statement->graph;
  const TGTerm place = TGConstant(graph, end == TG_END_LEFT ? statement->a : statement->b);
  const TGTerm g     = value ? TGSubtract(graph, TG_U, TGConstant(graph, *value)) : statement->terms[TGEndRole(end)];

  statement->end_texts[end]  = text ? text : "u=0";
  statement->condition_items = (TGItems){TGProblemComm(statement->problem), "-left or -right", 2, statement->end_texts};
  statement->item_of_condition[statement->condition_count] = (int)end;
  statement->conditions[statement->condition_count++] =
      TGBuild(graph, TG_OP_AT, (TGTerm[]){WithSymbols(statement, g), place, TG_ZERO});
}

static PetscErrorCode ReadAll(TGStatement *statement)
{
  PetscFunctionBegin;
  PetscCall(statement->vocabulary.is_by_f ? ReadCoefficients(statement) : ReadEquations(statement));
  PetscCall(ReadConditions(statement));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool CountsAgree(TGStatement *statement, bool *has_orders)
{
  const int needed = TGStatementFindOrders(statement);

  *has_orders = true;
  for (int i = 0; i < statement->vocabulary.function_count; i++) *has_orders = *has_orders && statement->orders[i] > 0;
  return *has_orders && needed == statement->condition_count;
}

static PetscErrorCode ReadAgain(TGStatement *statement, bool raises_orders)
{
  PetscFunctionBegin;
  statement->vocabulary.raises_orders = raises_orders;
  PetscCall(TGStatementReadDefinitions(statement));
  PetscCall(ReadAll(statement));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* u^(4) is a power, unless only a derivative suits the number of conditions, or gives u a derivative at all. */
PetscErrorCode TGStatementRead(TGStatement *statement)
{
  bool powers_leave_orders, unused;

  PetscFunctionBegin;
  PetscCall(ReadAll(statement));
  if (statement->vocabulary.met_raised && !CountsAgree(statement, &powers_leave_orders)) {
    PetscCall(ReadAgain(statement, true));
    if (!CountsAgree(statement, &unused) && powers_leave_orders) PetscCall(ReadAgain(statement, false));
  }
  if (!statement->vocabulary.is_by_f || TGStatementText(statement, TG_FORMULA_CONDITIONS))
    PetscCall(TGStatementCheckCounts(statement));
  PetscCall(TGStatementFindInterval(statement));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGStatementComplete(TGStatement *statement)
{
  PetscFunctionBegin;
  if (statement->vocabulary.is_by_f && !TGStatementText(statement, TG_FORMULA_CONDITIONS))
    PetscCall(TGStatementCheckCounts(statement));
  if (statement->problem->manufacture) PetscCall(TGStatementManufacture(statement));
  PetscCall(TGStatementListPoints(statement));
  PetscCall(statement->graph.failure);
  PetscFunctionReturn(PETSC_SUCCESS);
}
