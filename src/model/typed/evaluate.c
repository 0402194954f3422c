/* Runs a model's formulas. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "formula/algebra.h"
#include "model/typed/compiled.h"

/* A step's argument turns within this fraction of a landmark's size from that landmark. */
static const double clearance = 64 * DBL_EPSILON;

/* The stretch between two neighbouring landmarks or ends, and the part of it that is clear of them. */
typedef struct {
  double left, right, low, high;
} Piece;

static Piece FindPiece(const TGModel *model, double x, double residue)
{
  PetscInt passed = 0;

  for (PetscInt ahead = model->landmark_count; passed < ahead;) {
    const PetscInt middle = (passed + ahead) / 2;

    if ((x - model->landmarks[middle]) + residue >= 0) passed = middle + 1;
    else ahead = middle;
  }

  const double left   = passed ? model->landmarks[passed - 1] : model->a;
  const double right  = passed < model->landmark_count ? model->landmarks[passed] : model->b;
  const double size   = fmax(isfinite(left) ? fabs(left) : 0, isfinite(right) ? fabs(right) : 0);
  const double margin = fmin(clearance * size, (right - left) / 2);
  return (Piece){left, right, left + margin, right - margin};
}

static void KeepClearOfLandmarks(const TGModel *model, const TGModelBatch *batch, double x_in_piece[])
{
  Piece piece = {0};

  for (PetscInt i = 0; i < batch->points.count; i++) {
    const double x = batch->points.x[i], residue = batch->residue[i];

    if (!((x - piece.left) + residue >= 0 && (x - piece.right) + residue < 0)) piece = FindPiece(model, x, residue);
    x_in_piece[i] = PetscClipInterval(x, piece.low, piece.high);
  }
}

const double *const *TGCompiledBind(const TGModel *model, const TGModelBatch *batch, const PetscReal *const variables[])
{
  TGCompiled    *data   = model->data;
  const PetscInt count  = TGModelVariableCount(model);
  const double **inputs = data->inputs;

  inputs[TG_X]          = batch->points.x;
  inputs[TG_FROM_LEFT]  = batch->points.from_left;
  inputs[TG_FROM_RIGHT] = batch->points.from_right;
  inputs[TG_RESIDUE]    = batch->residue;
  inputs[TG_X_IN_PIECE] = data->x_in_piece;
  if (data->x_in_piece) KeepClearOfLandmarks(model, batch, data->x_in_piece);
  memcpy(inputs + TG_VARIABLE_COUNT, variables, (size_t)count * sizeof *inputs);
  for (PetscInt f = 0; f < data->symbols.count - count; f++) {
    double *width = data->widths + f * TG_MAX_POINTS;

    for (PetscInt i = 0; i < TGPadded(batch->points.count); i++) width[i] = batch->widths[f];
    inputs[TG_VARIABLE_COUNT + count + f] = width;
  }
  return inputs;
}

PetscErrorCode TGModelResidual_Typed(const TGModel *model, const TGModelBatch *batch, PetscReal *const rows[],
                                     PetscReal *const jacobian[])
{
  TGCompiled    *data = model->data;
  TGKeptProgram *kept = jacobian ? &data->linearization : &data->residual;

  PetscFunctionBeginHot;
  PetscCheck(batch->points.count <= TG_MAX_POINTS, PETSC_COMM_SELF, PETSC_ERR_PLIB, "Too many points for one call");
  if (!kept->program)
    PetscCall(TGProgramCreateWithSymbols(&data->statement->graph, model->kernel, data->symbols,
                                         jacobian ? data->outputs.count : data->row_count, data->outputs.terms,
                                         TG_MAX_POINTS, &kept->program));
  memcpy(data->results, rows, (size_t)data->row_count * sizeof *rows);
  if (jacobian) memcpy(data->results + data->row_count, jacobian, (size_t)model->entry_count * sizeof *jacobian);
  data->batch += !batch->points.repeated;
  TGProgramRun(kept->program, batch->points.count, TGCompiledBind(model, batch, batch->variables),
               kept->batch == data->batch, data->results);
  kept->batch = data->batch;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TGCompiledMagnitudes(const TGModel *model, TGTerm terms[])
{
  TGCompiled *data = model->data;

  memcpy(terms, data->outputs.terms, (size_t)model->function_count * sizeof *terms);
  TGMagnitudes(&data->statement->graph, (int)model->function_count, terms);
}

PetscErrorCode TGModelMagnitudes_Typed(const TGModel *model, const TGModelBatch *batch, PetscReal *const rows[])
{
  TGCompiled *data = model->data;
  TGTerm     *terms;

  PetscFunctionBeginHot;
  if (!data->magnitudes) {
    PetscCall(TGGraphAllocate(&data->statement->graph, (size_t)model->function_count, sizeof *terms, &terms));
    TGCompiledMagnitudes(model, terms);
    PetscCall(TGProgramCreateWithSymbols(&data->statement->graph, model->kernel, data->symbols,
                                         (int)model->function_count, terms, 0, &data->magnitudes));
  }
  TGProgramRun(data->magnitudes, batch->points.count, TGCompiledBind(model, batch, batch->variables), false, rows);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CompileConditions(const TGModel *model)
{
  TGCompiled           *data       = model->data;
  TGCompiledConditions *conditions = &data->conditions;
  TGGraph              *graph      = &data->statement->graph;
  const size_t          inputs = (size_t)conditions->symbols.count, outputs = (size_t)conditions->outputs.count;

  PetscFunctionBegin;
  PetscCall(TGGraphAllocate(graph, TG_VARIABLE_COUNT + inputs, sizeof *conditions->inputs, &conditions->inputs));
  PetscCall(TGGraphAllocate(graph, outputs, sizeof *conditions->results, &conditions->results));
  PetscCall(TGGraphAllocate(graph, (inputs + outputs) * TG_VECTOR_PAD, sizeof *conditions->lanes, &conditions->lanes));
  for (size_t i = 0; i < inputs; i++) conditions->inputs[TG_VARIABLE_COUNT + i] = conditions->lanes + i * TG_VECTOR_PAD;
  for (size_t i = 0; i < outputs; i++) conditions->results[i] = conditions->lanes + (inputs + i) * TG_VECTOR_PAD;
  PetscCall(TGProgramCreateWithSymbols(graph, model->kernel, conditions->symbols, conditions->outputs.count,
                                       conditions->outputs.terms, 0, &conditions->program));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGModelConditions_Typed(const TGModel *model, const PetscReal places[], const PetscReal inputs[],
                                       const PetscReal sizes[], PetscReal residual[], PetscReal jacobian[])
{
  TGCompiledConditions *conditions = &((TGCompiled *)model->data)->conditions;

  PetscFunctionBeginHot;
  (void)sizes;
  if (!conditions->program) PetscCall(CompileConditions(model));
  for (int i = 0; i < conditions->symbols.count; i++) {
    const PetscInt source = conditions->sources[i];
    const double   value  = source >= 0 ? inputs[source] : places[-1 - source];

    for (int lane = 0; lane < TG_VECTOR_PAD; lane++) conditions->lanes[i * TG_VECTOR_PAD + lane] = value;
  }
  TGProgramRun(conditions->program, 1, conditions->inputs, false, conditions->results);
  for (int i = 0; i < conditions->count; i++) residual[i] = conditions->results[i][0];
  if (!jacobian) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscArrayzero(jacobian, conditions->count * TGModelConditionInputs(model)));
  for (int i = conditions->count; i < conditions->outputs.count; i++)
    jacobian[conditions->targets[i - conditions->count]] = conditions->results[i][0];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGModelDestroy_Typed(void *context)
{
  TGCompiled *data       = context;
  TGProgram **programs[] = {&data->residual.program,   &data->linearization.program, &data->magnitudes,
                            &data->conditions.program, &data->poles.signs,           &data->poles.growth};

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(programs); i++) PetscCall(TGProgramDestroy(programs[i]));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(data->others); i++) PetscCall(TGModelRelease(&data->others[i]));
  PetscCall(PetscFree(data->poles.work));
  PetscCall(TGStatementRelease(&data->statement));
  PetscCall(PetscFree(data));
  PetscFunctionReturn(PETSC_SUCCESS);
}
