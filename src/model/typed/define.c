/* Makes a model of a form: numbers its variables, and differentiates its rows and conditions. */
#include <string.h>

#include "formula/algebra.h"
#include "formula/steps.h"
#include "formula/symbols.h"
#include "model/typed/compiled.h"
#include "model/typed/form.h"

static PetscErrorCode DefineFunctions(const TGForm *form, TGModel *model)
{
  const TGStatement *statement = form->statement;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(form->function_count, &model->functions));
  model->function_count      = form->function_count;
  model->user_function_count = statement->equation_count;
  for (int f = 0; f < form->function_count; f++) {
    TGModelFunction *function = &model->functions[f];
    const bool       is_users = f < statement->equation_count;

    if (is_users)
      PetscCall(PetscStrncpy(function->name, statement->vocabulary.functions[f].text, sizeof function->name));
    else (void)snprintf(function->name, sizeof function->name, "flux %d", f + 1 - statement->equation_count);
    function->order       = form->orders[f];
    function->typed_order = is_users ? statement->orders[f] : 0;
    function->first       = model->state_count;
    function->flux_of     = form->flux_of[f];
    model->state_count += function->order;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DefineConstants(const TGForm *form, TGModel *model)
{
  const TGStatement *statement = form->statement;
  const int          users     = statement->vocabulary.unknown_count;

  PetscFunctionBegin;
  model->user_constant_count = users;
  model->constant_count      = users + form->hidden_count;
  if (model->constant_count) PetscCall(PetscCalloc1(model->constant_count, &model->constants));
  if (statement->source_count) PetscCall(PetscMalloc1(form->hidden_count, &model->jumps));
  for (int i = 0; i < users; i++) {
    model->constants[i] = (TGModelConstant){.start = statement->starts[i], .like = -1};
    PetscCall(PetscStrncpy(model->constants[i].name, statement->vocabulary.unknowns[i].text, TG_MODEL_NAME_SIZE));
  }
  for (int point = 0; point < statement->point_count; point++) {
    for (int i = 0; i < form->hidden_count; i++) {
      const TGHiddenConstant *hidden   = &form->hidden[i];
      const TGModelFunction  *function = &model->functions[hidden->function];
      TGModelConstant        *constant = &model->constants[users + i];

      if (hidden->point != point) continue;
      constant->like = hidden->is_jump ? function->first + hidden->order : TGModelTop(model, hidden->function);
      PetscCall(PetscSNPrintf(constant->name, sizeof constant->name, "%s%.24s%.*s(%g)",
                              hidden->is_jump ? "jump of " : "", function->name, hidden->order, "''''''''''''",
                              statement->points[point]));
      if (hidden->is_jump)
        model->jumps[model->jump_count++] = (TGModelJump){statement->points[point], constant->like, users + i};
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListSymbols(const TGForm *form, const TGModel *model)
{
  TGCompiled    *data      = model->data;
  TGGraph       *graph     = &form->statement->graph;
  const PetscInt variables = TGModelVariableCount(model), widths = form->is_smoothed ? model->function_count : 0;

  PetscFunctionBegin;
  data->symbols.count = (int)(variables + widths);
  PetscCall(TGGraphAllocate(graph, (size_t)data->symbols.count, sizeof(TGTerm), &data->symbols.terms));
  PetscCall(
      TGGraphAllocate(graph, TG_VARIABLE_COUNT + (size_t)data->symbols.count, sizeof *data->inputs, &data->inputs));
  if (widths) PetscCall(TGGraphAllocate(graph, (size_t)widths * TG_MAX_POINTS, sizeof *data->widths, &data->widths));

  TGTerm *symbols = data->symbols.terms;
  for (int f = 0; f < form->function_count; f++) {
    for (int order = 0; order < form->orders[f]; order++)
      symbols[model->functions[f].first + order] = TGFunctionSymbol(graph, f, order);
    symbols[TGModelTop(model, f)] = TGFunctionSymbol(graph, f, form->orders[f]);
    if (widths) symbols[variables + f] = TGIndexedSymbol(graph, TG_SYMBOL_WIDTH, f);
  }
  for (int i = 0; i < model->constant_count; i++)
    symbols[model->state_count + i] = TGIndexedSymbol(graph, TG_SYMBOL_CONSTANT, i);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Appends to the rows their derivatives by the first `columns` symbols, row by row, and gives where each belongs. */
static PetscErrorCode Differentiate(TGGraph *graph, TGTerms *rows, PetscInt columns, const TGTerm symbols[],
                                    TGModelEntry **entries)
{
  const int count = rows->count;
  TGTerm   *table, *outputs;
  size_t    entry_count = 0;

  PetscFunctionBegin;
  PetscCall(TGGraphAllocate(graph, (size_t)count * (size_t)columns, sizeof *table, &table));
  for (PetscInt column = 0; column < columns; column++) {
    TGPartialEach(graph, count, rows->terms, symbols[column], table + column * count);
    for (int row = 0; row < count; row++) entry_count += table[column * count + row] != TG_ZERO;
  }
  PetscCall(TGGraphAllocate(graph, (size_t)count + entry_count, sizeof *outputs, &outputs));
  PetscCall(TGGraphAllocate(graph, entry_count, sizeof **entries, entries));
  PetscCall(PetscArraycpy(outputs, rows->terms, count));
  rows->terms = outputs;
  for (int row = 0; row < count; row++) {
    for (PetscInt column = 0; column < columns; column++) {
      if (table[column * count + row] == TG_ZERO) continue;
      (*entries)[rows->count - count] = (TGModelEntry){row, column};
      outputs[rows->count++]          = table[column * count + row];
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* For `count` rows followed by their derivatives. A step has the derivative 0, and yet is not linear. */
static bool IsLinear(TGGraph *graph, TGTerms outputs, int count)
{
  const TGTerms steps = TGCollect(graph, count, outputs.terms, TGIsStep);

  for (int i = count; i < outputs.count; i++)
    if (TGUses(graph, outputs.terms[i], TG_USES_SOLUTION)) return false;
  for (int i = 0; i < steps.count; i++)
    if (TGUses(graph, steps.terms[i], TG_USES_SOLUTION)) return false;
  return true;
}

static PetscErrorCode GatherRows(const TGForm *form, TGModel *model)
{
  TGCompiled *data = model->data;

  PetscFunctionBegin;
  model->integral_count = form->integrands.count;
  data->row_count = data->outputs.count = form->function_count + form->integrands.count;
  PetscCall(TGGraphAllocate(&form->statement->graph, (size_t)data->row_count, sizeof(TGTerm), &data->outputs.terms));
  PetscCall(PetscArraycpy(data->outputs.terms, form->equations, form->function_count));
  if (form->integrands.count)
    PetscCall(
        PetscArraycpy(data->outputs.terms + form->function_count, form->integrands.terms, form->integrands.count));
  model->is_autonomous = form->statement->source_count ? PETSC_FALSE : PETSC_TRUE;
  for (int f = 0; f < form->function_count; f++)
    if (TGUses(&form->statement->graph, form->equations[f], TG_USES_X)) model->is_autonomous = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DefineRows(TGModel *model)
{
  TGCompiled     *data    = model->data;
  TGGraph        *graph   = &data->statement->graph;
  const TGOrigins origins = {model->a, model->b, model->landmark_count, model->landmarks};
  TGModelEntry   *entries;

  PetscFunctionBegin;
  TGDecideStepsByPiece(graph, data->row_count, data->outputs.terms);
  for (int row = 0; row < data->row_count && !data->x_in_piece; row++)
    if (TGUses(graph, data->outputs.terms[row], 1U << TG_X_IN_PIECE))
      PetscCall(TGGraphAllocate(graph, TG_MAX_POINTS, sizeof *data->x_in_piece, &data->x_in_piece));
  PetscCall(TGMeasureFromOrigins(graph, &origins, data->row_count, data->outputs.terms));
  PetscCall(Differentiate(graph, &data->outputs, TGModelVariableCount(model), data->symbols.terms, &entries));
  PetscCall(TGGraphAllocate(graph, (size_t)data->outputs.count, sizeof *data->results, &data->results));
  model->entry_count = data->outputs.count - data->row_count;
  PetscCall(PetscMalloc1(model->entry_count, &model->entries));
  PetscCall(PetscArraycpy(model->entries, entries, model->entry_count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A symbol's place among the inputs of the conditions. */
static PetscInt Source(const TGModel *model, const TGGraph *graph, TGTerm term)
{
  const PetscInt samples = model->point_count * model->state_count;
  TGSymbol       symbol;

  if (TGIsSymbol(graph, term, TG_SYMBOL_SAMPLE, &symbol))
    return symbol.point * model->state_count + model->functions[symbol.index].first + symbol.order;
  if (TGIsSymbol(graph, term, TG_SYMBOL_CONSTANT, &symbol)) return samples + symbol.index;
  if (TGIsSymbol(graph, term, TG_SYMBOL_INTEGRAL, &symbol)) return samples + model->constant_count + symbol.index;
  return -1 - symbol.index;
}

static PetscErrorCode DefineConditions(const TGForm *form, const TGModel *model)
{
  TGCompiledConditions *conditions = &((TGCompiled *)model->data)->conditions;
  TGGraph              *graph      = &form->statement->graph;
  const TGTerms         symbols    = TGCollectVariables(graph, form->conditions.count, form->conditions.terms);
  int                   columns    = 0;
  TGModelEntry         *entries;

  PetscFunctionBegin;
  /* The stand-ins for infinity go last, since they are not solved for. */
  for (int i = 0; i < symbols.count; i++) {
    const TGTerm symbol = symbols.terms[i];

    if (!TGUses(graph, symbol, TG_USES_UNKNOWN)) continue;
    symbols.terms[i]         = symbols.terms[columns];
    symbols.terms[columns++] = symbol;
  }
  *conditions =
      (TGCompiledConditions){.symbols = symbols, .outputs = form->conditions, .count = form->conditions.count};
  PetscCall(Differentiate(graph, &conditions->outputs, columns, symbols.terms, &entries));

  const int entry_count = conditions->outputs.count - conditions->count;
  PetscCall(TGGraphAllocate(graph, (size_t)(symbols.count + entry_count), sizeof(PetscInt), &conditions->sources));
  conditions->targets = conditions->sources + symbols.count;
  for (int i = 0; i < symbols.count; i++) conditions->sources[i] = Source(model, graph, symbols.terms[i]);
  for (int i = 0; i < entry_count; i++)
    conditions->targets[i] = entries[i].row * TGModelConditionInputs(model) + conditions->sources[entries[i].variable];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The points come first, so that a landmark within rounding of one is that point. */
static PetscErrorCode FindLandmarks(TGModel *model)
{
  TGCompiled  *data      = model->data;
  TGStatement *statement = data->statement;
  int          count     = data->row_count;
  TGTerm      *terms;
  TGLandmarks  found;

  PetscFunctionBegin;
  TGLandmarksStart(&found, model->a, model->b, true);
  for (int i = 0; i < statement->point_count; i++) TGLandmarksAdd(&found, statement->points[i]);
  PetscCall(TGProblemResolveLandmarks(statement->problem, &statement->constants, &found));
  PetscCall(TGGraphAllocate(&statement->graph, (size_t)(count + statement->equation_count), sizeof *terms, &terms));
  PetscCall(PetscArraycpy(terms, data->outputs.terms, count));
  for (int f = 0; f < statement->equation_count; f++)
    if (statement->guesses[f] != TG_NO_TERM) terms[count++] = statement->guesses[f];
  PetscCall(TGLandmarksFind(&found, &statement->graph, model->kernel, count, terms));
  PetscCall(TGModelSetLandmarks(model, found.count, found.x));
  model->lacks_landmarks = found.is_cut_short ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reform(const TGModel *model, unsigned forms, TGModel **other);

/* The first model of a statement finds the landmarks, and the others are given them. */
static PetscErrorCode Define(const TGForm *form, unsigned forms, TGModel *model)
{
  static const TGModelOps smooth = {
      TGModelResidual_Typed, TGModelMagnitudes_Typed, TGModelConditions_Typed, NULL, Reform,
      TGModelDestroy_Typed,  TGModelSecondOrder_Typed};
  static const TGModelOps with_poles = {
      TGModelResidual_Typed, TGModelMagnitudes_Typed, TGModelConditions_Typed, TGModelFindPole_Typed, Reform,
      TGModelDestroy_Typed,  TGModelSecondOrder_Typed};
  TGStatement *statement = form->statement;
  TGGraph     *graph     = &statement->graph;
  TGCompiled  *data;

  PetscFunctionBegin;
  PetscCall(PetscNew(&data));
  *data                     = (TGCompiled){.statement = statement, .forms = forms, .batch = 1};
  model->data               = data;
  model->ops                = &smooth;
  model->has_smoothed_jumps = form->has_smoothed_jumps ? PETSC_TRUE : PETSC_FALSE;
  statement->references++;
  model->point_count = statement->point_count;
  PetscCall(PetscMalloc1(statement->point_count, &model->points));
  PetscCall(PetscArraycpy(model->points, statement->points, statement->point_count));
  PetscCall(DefineFunctions(form, model));
  PetscCall(DefineConstants(form, model));
  PetscCall(ListSymbols(form, model));
  PetscCall(GatherRows(form, model));
  if (!forms) PetscCall(FindLandmarks(model));
  PetscCall(DefineRows(model));
  PetscCall(DefineConditions(form, model));
  PetscCall(TGCompiledFindDivisors(model));
  if (data->poles.divisors.count) model->ops = &with_poles;
  if (IsLinear(graph, data->outputs, data->row_count) &&
      IsLinear(graph, data->conditions.outputs, data->conditions.count))
    model->is_linear = PETSC_TRUE;
  PetscCall(graph->failure);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGModelDefineFromStatement(TGModel *model, TGStatement *statement)
{
  TGForm form;

  PetscFunctionBegin;
  PetscCall(TGFormCreate(statement, 0, &form));
  PetscCall(TGFormCheckIndependence(&form));
  PetscCall(Define(&form, 0, model));
  statement->problem             = NULL;
  statement->equation_items.comm = statement->condition_items.comm = PETSC_COMM_SELF;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateOther(const TGModel *model, unsigned forms, TGModel **created)
{
  const TGCompiled *data = model->data;
  TGForm            form;

  PetscFunctionBegin;
  PetscCall(TGFormCreate(data->statement, forms, &form));
  if (form.function_count == model->function_count && form.is_smoothed == (data->widths != NULL))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGModelCreate(created));

  TGModel *other = *created;
  memcpy(other->name, model->name, sizeof model->name);
  memcpy(other->variable, model->variable, sizeof model->variable);
  other->kernel          = model->kernel;
  other->eps             = model->eps;
  other->a               = model->a;
  other->b               = model->b;
  other->is_by_f         = model->is_by_f;
  other->lacks_landmarks = model->lacks_landmarks;
  other->guess           = TGFunctionRetain(model->guess);
  other->scalar          = model->scalar ? TGScalarFormRetain(model->scalar) : NULL;
  PetscCall(TGModelSetLandmarks(other, model->landmark_count, model->landmarks));
  PetscCall(Define(&form, forms, other));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The other forms are kept, since each one adds to the statement's graph. */
static PetscErrorCode Reform(const TGModel *model, unsigned forms, TGModel **other)
{
  TGCompiled *data = model->data;

  PetscFunctionBegin;
  *other = NULL;
  forms |= data->forms;
  if (forms == data->forms) PetscFunctionReturn(PETSC_SUCCESS);
  if (!data->has_tried[forms]) {
    const PetscErrorCode status = CreateOther(model, forms, &data->others[forms]);
    if (status) PetscCall(TGModelRelease(&data->others[forms]));
    PetscCall(status);
    data->has_tried[forms] = true;
  }
  if (data->others[forms]) *other = TGModelRetain(data->others[forms]);
  PetscFunctionReturn(PETSC_SUCCESS);
}
