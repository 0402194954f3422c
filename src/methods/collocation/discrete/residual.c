#include <math.h>

#include "methods/collocation/discrete/collocation.h"

/* Points lean where a cell's Peclet number is above this. Below it, Gauss points damp a layer by themselves. */
static const PetscReal leaning_peclet = 2 * TG_K;

static TGValues ArraysFrom(TGCollocation *system, PetscInt cell, unsigned wanted, PetscReal residual[])
{
  const TGEquations *equations = system->equations;
  const TGSpline    *mesh      = system->mesh;
  const PetscInt     n         = equations->model->function_count;
  PetscReal        **rows = system->arrays, **jacobian = rows + equations->row_count;
  PetscReal        **magnitudes = jacobian + equations->most_entries;

  for (PetscInt i = 0; i < equations->row_count; i++)
    rows[i] = i < n ? residual + TGTopAt(mesh, i, cell) : system->integrands + TGTopAt(mesh, i - n, cell);
  for (PetscInt e = 0; e < equations->entry_count; e++) jacobian[e] = system->jacobian + TGTopAt(mesh, e, cell);
  for (PetscInt i = 0; i < n; i++) magnitudes[i] = system->magnitudes + TGTopAt(mesh, i, cell);
  return (TGValues){rows, wanted & TG_WITH_JACOBIAN ? jacobian : NULL,
                    (wanted & TG_WITH_MAGNITUDES) == TG_WITH_MAGNITUDES ? magnitudes : NULL};
}

/* Evaluates again for the equations that have this set where the first equation has another. */
static void EvaluateDissenters(TGCollocation *system, const PetscReal vector[], TGCellRange range, TGValues values)
{
  TGEquations   *equations = system->equations;
  const PetscInt n = equations->model->function_count, cells = system->mesh->cells;
  const size_t   bytes     = TG_K * sizeof(PetscReal);
  const TGValues other     = {equations->probed.rows, values.jacobian ? equations->probed.jacobian : NULL,
                          values.magnitudes ? equations->probed.magnitudes : NULL};
  bool           evaluated = false;

  for (PetscInt i = 1; values.rows && i < n; i++) {
    for (PetscInt cell = range.first, p = 0; p < range.count * TG_K; cell++, p += TG_K) {
      if (system->sets[i * cells + cell] != range.set || system->sets[cell] == range.set) continue;
      if (!evaluated) TGEquationsEvaluate(equations, system->mesh, vector, range, other);
      evaluated = true;
      memcpy(values.rows[i] + p, other.rows[i] + p, bytes);
      if (values.magnitudes) memcpy(values.magnitudes[i] + p, other.magnitudes[i] + p, bytes);
      for (PetscInt v = 0; values.jacobian && v < equations->variable_count; v++) {
        const PetscInt e = TGEntryAt(equations, i, v);

        if (e >= 0 && e < equations->entry_count) memcpy(values.jacobian[e] + p, other.jacobian[e] + p, bytes);
      }
    }
  }
}

static void EvaluateCells(TGCollocation *system, const PetscReal vector[], unsigned wanted, PetscReal residual[])
{
  for (PetscInt first = 0; first < system->mesh->cells; first += TG_BATCH_CELLS) {
    const PetscInt count  = PetscMin(TG_BATCH_CELLS, system->mesh->cells - first);
    const TGValues values = ArraysFrom(system, first, wanted, residual);

    TGEquationsEvaluate(system->equations, system->mesh, vector, (TGCellRange){first, count, .sets = system->sets},
                        values);
    for (TGPointSet set = TG_GAUSS; set <= TG_LEAN_LEFT; set++)
      EvaluateDissenters(system, vector, (TGCellRange){first, count, .set = set}, values);
  }
}

/* The mean over a cell of the ratio of two entries, or 0 if there is no such pair. */
static PetscReal MeanRatio(const TGCollocation *system, PetscInt above, PetscInt below, PetscInt cell)
{
  const PetscReal *weights = TGBasisGet()->sets[TG_GAUSS].weights;
  PetscReal        terms[TG_K], mean = 0;

  if (above < 0 || below < 0 || above >= system->equations->entry_count) return 0;
  const PetscReal *numerators = TGCollocationEntry(system, above), *denominators = TGCollocationEntry(system, below);
  for (int k = 0; k < TG_K; k++) terms[k] = weights[k] * numerators[cell * TG_K + k] / denominators[cell * TG_K + k];
  for (int k = 0; k < TG_K; k++) mean += terms[k];
  return mean;
}

/* The rate at which an equation makes the derivative below its top grow. A flux is carried by its function's top. */
static PetscReal Growth(const TGCollocation *system, PetscInt row, PetscInt cell)
{
  const TGEquations     *equations = system->equations;
  const TGModel         *model     = equations->model;
  const TGModelFunction *function  = &model->functions[row];
  const PetscInt         top = TGEntryAt(equations, row, TGModelTop(model, row)), owner = function->flux_of;
  PetscReal growth = -MeanRatio(system, TGEntryAt(equations, row, function->first + function->order - 1), top, cell);

  if (owner >= 0 && function->order == 1)
    growth += MeanRatio(system, TGEntryAt(equations, row, TGModelTop(model, owner)), top, cell) *
              MeanRatio(system, TGEntryAt(equations, owner, function->first),
                        TGEntryAt(equations, owner, TGModelTop(model, owner)), cell);
  return growth;
}

/* Two equations of first order, u' = a v and v' = b u, have a mode that decays each way, and Gauss points damp neither.
   If they lean in opposite ways, the discrete modes decay too. */
static TGPointSet PairedSet(const TGCollocation *system, PetscInt row, PetscInt cell)
{
  const TGEquations     *equations = system->equations;
  const TGModel         *model     = equations->model;
  const TGModelFunction *functions = model->functions;
  PetscReal              fastest   = PetscSqr(leaning_peclet / system->mesh->widths[cell]);
  TGPointSet             set       = TG_GAUSS;

  for (PetscInt other = 0; other < model->function_count; other++) {
    const PetscInt forth = TGEntryAt(equations, row, functions[other].first),
                   back  = TGEntryAt(equations, other, functions[row].first);

    if (other == row || functions[other].order > 1 || forth < 0 || back < 0) continue;
    const PetscReal square = MeanRatio(system, forth, TGEntryAt(equations, row, TGModelTop(model, row)), cell) *
                             MeanRatio(system, back, TGEntryAt(equations, other, TGModelTop(model, other)), cell);
    if (!(square > fastest)) continue;
    fastest = square;
    set     = row < other ? TG_LEAN_RIGHT : TG_LEAN_LEFT;
  }
  return set;
}

/* Leans each equation's points downstream where it convects strongly. Returns whether any has moved. */
static bool ChooseSets(TGCollocation *system)
{
  const TGModel *model = system->equations->model;
  const PetscInt cells = system->mesh->cells;
  bool           moved = false;

  for (PetscInt row = 0; row < model->function_count; row++) {
    const PetscInt owner   = model->functions[row].flux_of,
                   partner = owner >= 0 ? owner : system->equations->balances[row];

    for (PetscInt cell = 0; cell < cells; cell++) {
      const PetscReal growth = Growth(system, row, cell) + (partner != row ? Growth(system, partner, cell) : 0);
      const PetscReal peclet = growth * system->mesh->widths[cell];
      TGPointSet      set    = TG_GAUSS;

      if (fabs(peclet) > leaning_peclet) set = peclet < 0 ? TG_LEAN_RIGHT : TG_LEAN_LEFT;
      else if (model->functions[row].order == 1) set = PairedSet(system, row, cell);
      moved |= system->sets[row * cells + cell] != set;
      system->sets[row * cells + cell] = (uint8_t)set;
    }
  }
  return moved;
}

/* What each variable of the state gains across each cell, less its rise from node to node; or with `absolute`, the sum
   of the magnitudes of those terms. */
static inline void Join(const TGCollocation *system, const PetscReal vector[], bool absolute, PetscReal joins[])
{
  const TGSpline *mesh  = system->mesh;
  const TGModel  *model = mesh->model;
  const TGBasis  *basis = TGBasisGet();
  const PetscInt  pitch = model->state_count;

  for (PetscInt v = 0; v < pitch; v++) {
    const PetscInt   j     = system->equations->functions[v];
    const PetscInt   fold  = model->functions[j].order - system->equations->derivatives[v];
    const PetscReal *state = vector + TGStateAt(mesh, 0) + v, *tops = vector + TGTopAt(mesh, j, 0);

    for (PetscInt cell = 0; cell < mesh->cells; cell++, state += pitch, tops += TG_K) {
      PetscReal gain = 0;

      for (PetscInt l = 0; l < fold; l++)
        gain += absolute ? fabs(basis->at_right[fold][l] * tops[l]) : basis->at_right[fold][l] * tops[l];
      for (PetscInt e = fold - 1; e > 0; e--)
        gain = gain * mesh->widths[cell] + (absolute ? fabs(state[e]) : state[e]) * basis->inverse_factorials[e];
      joins[cell * pitch + v] = gain * mesh->widths[cell] + (absolute ? fabs(state[0]) : state[0] - state[pitch]);
    }
  }
  for (PetscInt i = 0; i < model->jump_count && !absolute; i++)
    joins[(system->jump_nodes[i] - 1) * pitch + model->jumps[i].variable] +=
        vector[TGConstantsAt(mesh) + model->jumps[i].constant];
}

static PetscReal Integrate(const TGCollocation *system, const PetscReal integrand[], PetscReal *size)
{
  const TGBasis *basis    = TGBasisGet();
  PetscReal      integral = 0;

  *size = 0;
  for (PetscInt p = 0; p < system->mesh->cells * TG_K; p++) {
    const PetscInt  cell = p / TG_K;
    const PetscReal term =
        system->mesh->widths[cell] * basis->sets[system->sets[cell]].weights[p % TG_K] * integrand[p];

    integral += term;
    *size += fabs(term);
  }
  return integral;
}

/* The conditions' inputs, from a vector and the integrands as they stand. */
static void GatherInputs(const TGCollocation *system, const PetscReal vector[], PetscReal inputs[], PetscReal sizes[])
{
  const TGSpline  *mesh  = system->mesh;
  const TGModel   *model = mesh->model;
  const PetscReal *known = system->equations->sizes;
  PetscInt         next  = 0;

  for (PetscInt p = 0; p < model->point_count; p++) {
    for (PetscInt v = 0; v < model->state_count; v++, next++) {
      inputs[next] = vector[TGStateAt(mesh, system->point_nodes[p]) + v];
      sizes[next]  = known[v];
    }
  }
  for (PetscInt c = 0; c < model->constant_count; c++, next++) {
    inputs[next] = vector[TGConstantsAt(mesh) + c];
    sizes[next]  = known[model->state_count + c];
  }
  for (PetscInt i = 0; i < model->integral_count; i++, next++) {
    inputs[next] = Integrate(system, system->integrands + TGTopAt(mesh, i, 0), &sizes[next]);
    if (sizes[next] == 0) sizes[next] = 1;
  }
}

void TGCollocationConditions(TGCollocation *system, bool with_jacobian, PetscReal residual[])
{
  TGEquations   *equations = system->equations;
  const TGModel *model     = equations->model;

  equations->last_count = 0; /* they may call the same callbacks */
  if (!equations->error)
    equations->error = model->ops->conditions(model, system->places, system->inputs, system->input_sizes, residual,
                                              with_jacobian ? system->condition_jacobian : NULL);
  if (equations->error) residual[0] = NAN;
}

bool TGCollocationEvaluate(TGCollocation *system, const PetscReal vector[], unsigned wanted, PetscReal residual[])
{
  const TGSpline *mesh        = system->mesh;
  PetscReal       zeros[TG_K] = {0};
  const PetscInt  length = TGSplineLength(mesh), whole = length / TG_K * TG_K;

  EvaluateCells(system, vector, wanted, residual);
  if ((wanted & TG_WITH_LEANING) == TG_WITH_LEANING && ChooseSets(system))
    EvaluateCells(system, vector, wanted, residual);
  Join(system, vector, false, residual + TGStateAt(mesh, 0));
  GatherInputs(system, vector, system->inputs, system->input_sizes);
  TGCollocationConditions(system, wanted & TG_WITH_JACOBIAN, residual + TGStateAt(mesh, mesh->cells));

  /* Zero times a value is zero, unless the value is not finite. */
  for (PetscInt i = 0; i < whole; i += TG_K) {
    for (int k = 0; k < TG_K; k++) zeros[k] += 0 * residual[i + k];
  }
  for (PetscInt i = whole; i < length; i++) zeros[0] += 0 * residual[i];
  for (int k = 1; k < TG_K; k++) zeros[0] += zeros[k];
  return zeros[0] == 0;
}

void TGCollocationMultiply(TGCollocation *system, const PetscReal vector[], PetscReal product[])
{
  TGEquations    *equations = system->equations;
  const TGSpline *mesh      = system->mesh;
  const PetscInt  n = mesh->model->function_count, inputs = TGModelConditionInputs(mesh->model);
  PetscReal      *conditions = product + TGStateAt(mesh, mesh->cells);

  memset(product, 0, (size_t)TGSplineLength(mesh) * sizeof(PetscReal));
  memset(system->integrands, 0, (size_t)TGTopAt(mesh, mesh->model->integral_count, 0) * sizeof(PetscReal));
  for (PetscInt e = 0; e < equations->entry_count; e++) {
    const PetscInt   row = equations->entries[e].row, v = equations->entries[e].variable, j = equations->functions[v];
    const PetscReal *entry = TGCollocationEntry(system, e);
    PetscReal       *sums  = row < n ? product + TGTopAt(mesh, row, 0) : system->integrands + TGTopAt(mesh, row - n, 0);

    for (PetscInt cell = 0; cell < mesh->cells; cell++) {
      const TGCellRange range = {cell, 1, .sets = system->sets + (row < n ? row : 0) * mesh->cells};
      PetscReal         values[TG_K];

      if (j >= 0) equations->kernels->expand(mesh, vector, range, j, equations->derivatives[v], values);
      for (PetscInt k = 0, p = cell * TG_K; k < TG_K; k++, p++)
        sums[p] += entry[p] * (j < 0 ? vector[TGStateAt(mesh, mesh->cells) + v] : values[k]);
    }
  }
  Join(system, vector, false, product + TGStateAt(mesh, 0));
  GatherInputs(system, vector, system->inputs, system->input_sizes);
  for (PetscInt i = 0; i < TGConditionCount(mesh->model) * inputs; i++)
    conditions[i / inputs] += system->condition_jacobian[i] * system->inputs[i % inputs];
}

void TGCollocationNoise(const TGCollocation *system, const PetscReal vector[], unsigned draw, PetscReal residual[])
{
  const TGSpline  *mesh   = system->mesh;
  const PetscInt   inputs = TGModelConditionInputs(mesh->model), length = TGSplineLength(mesh);
  PetscReal       *conditions = residual + TGStateAt(mesh, mesh->cells);
  const PetscReal *randoms    = TGBasisGet()->randoms;

  memcpy(residual, system->magnitudes, (size_t)TGStateAt(mesh, 0) * sizeof(PetscReal));
  Join(system, vector, true, residual + TGStateAt(mesh, 0));
  for (PetscInt row = 0; row < TGConditionCount(mesh->model); row++) {
    conditions[row] = 0;
    for (PetscInt i = 0; i < inputs; i++)
      conditions[row] += fabs(system->condition_jacobian[row * inputs + i] * system->inputs[i]);
  }
  for (PetscInt first = 0; first < length; first += TG_RANDOMS / 2) {
    const PetscReal *from = randoms + (first / 7 + 61 * draw) % (TG_RANDOMS / 2);

    for (PetscInt i = 0; i < PetscMin(TG_RANDOMS / 2, length - first); i++)
      residual[first + i] *= from[i] * (PETSC_MACHINE_EPSILON / 2);
  }
}
