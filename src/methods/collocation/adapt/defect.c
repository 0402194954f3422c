/* The residual of the answer away from its collocation points, as an error.

   A residual r in a cell of width h is the work of an error e if r = e sum |F_v| size_v, where the size of a derivative
   may be that of a lower one times K^2 / h for each order between them, which is the most that a polynomial allows. */
#include <math.h>

#include "methods/collocation/adapt/check.h"

/* The probes lie no farther apart than the length over this. */
enum { PROBES = 512 };

static void WeighVariable(const TGEngine *engine, PetscInt v, TGCellRange range, PetscReal weights[])
{
  const TGSizes  *sizes = &engine->sizes;
  const TGSpline *mesh  = &engine->halved;

  for (PetscInt i = 0, cell = range.first; i < range.count; i++, cell++) {
    const PetscReal step    = mesh->widths[cell] * (1.0 / (TG_K * TG_K));
    PetscReal       largest = 0, power = 1;

    for (PetscInt g = v; g >= 0; g = sizes->gauges[g].below) {
      largest = PetscMax(largest, sizes->weights[g * mesh->cells + cell] * power);
      power *= step;
    }
    weights[i] = largest > 0 ? 1 / largest : engine->equations.sizes[v];
  }
}

static void NoteDefects(TGEngine *engine, TGCellRange range, PetscReal *const rows[], PetscReal *const scales[])
{
  const TGSpline *spline = &engine->spline, *halved = &engine->halved;
  const bool      is_even = halved->cells == 2 * spline->cells;
  PetscReal       ratios[TG_BATCH_CELLS];

  for (PetscInt row = 0; row < engine->model->function_count; row++) {
    engine->equations.kernels->ratios(range.count, rows[row], scales[row], ratios);
    for (PetscInt i = 0; i < range.count; i++) {
      const PetscInt half = range.pieces ? range.pieces[i].cell : range.first + i;
      const PetscInt cell = is_even ? half / 2 : TGSplineFind(spline, halved->nodes[half]);

      engine->defects[cell] = PetscMax(engine->defects[cell], ratios[i]);
    }
  }
}

/* `scales` are those of the cells from `first` on. */
static void ProbePieces(TGEngine *engine, TGCellRange range, PetscInt first, PetscReal *const scales[])
{
  const TGValues values = engine->equations.probed;

  TGEquationsEvaluate(&engine->equations, &engine->halved, engine->halved.values, range,
                      (TGValues){values.rows, NULL, NULL});
  for (PetscInt row = 0; row < engine->model->function_count; row++) {
    for (PetscInt i = 0; i < range.count; i++) {
      const PetscReal middle = scales[row][(range.pieces[i].cell - first) * TG_K + TG_K / 2];

      for (int k = 0; k < TG_K; k++) engine->equations.other_variables[row][i * TG_K + k] = middle;
    }
  }
  NoteDefects(engine, range, values.rows, engine->equations.other_variables);
}

static void ProbeWideCells(TGEngine *engine, TGCellRange cells, PetscReal *const scales[])
{
  const TGSpline *mesh = &engine->halved;
  TGPiece         pieces[TG_BATCH_CELLS];
  TGCellRange     range = {.pieces = pieces};

  for (PetscInt cell = cells.first; cell < cells.first + cells.count; cell++) {
    const PetscReal share = mesh->widths[cell] / TGReach(&engine->sizes, mesh, cell) * PROBES / TG_K;
    const PetscInt  count = share > 1 ? (PetscInt)(share + 0.99) : 0;
    const PetscReal step  = 1 / (PetscReal)(count * TG_K);

    for (PetscInt piece = 0; piece < count; piece++) {
      if (range.count == TG_BATCH_CELLS) ProbePieces(engine, range, cells.first, scales);
      range.count %= TG_BATCH_CELLS;
      pieces[range.count++] = (TGPiece){cell, ((PetscReal)(piece * TG_K) + 0.5) * step, step};
    }
  }
  if (range.count > 0) ProbePieces(engine, range, cells.first, scales);
}

PetscReal TGFindDefects(TGEngine *engine, bool densely)
{
  TGEquations    *equations = &engine->equations;
  const TGSpline *mesh      = &engine->halved;
  const TGValues  values    = equations->probed;
  const PetscInt  n         = engine->model->function_count;
  PetscReal       weights[TG_BATCH_CELLS], largest = 0;

  for (PetscInt first = 0; first < mesh->cells; first += TG_BATCH_CELLS) {
    const TGCellRange range = {first, PetscMin(TG_BATCH_CELLS, mesh->cells - first), .set = TG_LOBATTO};

    TGEquationsEvaluate(equations, mesh, mesh->values, range, (TGValues){values.rows, values.jacobian, NULL});
    for (PetscInt row = 0; row < n; row++)
      memset(values.magnitudes[row], 0, (size_t)range.count * TG_K * sizeof(PetscReal));
    for (PetscInt v = 0; v < equations->variable_count; v++) {
      WeighVariable(engine, v, range, weights);
      for (PetscInt row = 0; row < n; row++) {
        const PetscInt e = TGEntryAt(equations, row, v);

        if (e >= 0 && e < equations->entry_count)
          equations->kernels->weigh(range.count, values.jacobian[e], weights, NULL, values.magnitudes[row]);
      }
    }
    NoteDefects(engine, range, values.rows, values.magnitudes);
    if (densely && !(engine->model->is_linear && engine->model->is_autonomous))
      ProbeWideCells(engine, range, values.magnitudes);
  }
  for (PetscInt cell = 0; cell < engine->spline.cells; cell++) largest = PetscMax(largest, engine->defects[cell]);
  return largest;
}
