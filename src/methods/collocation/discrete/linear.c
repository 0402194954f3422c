/* Solves the linearised collocation equations.

   Each cell's coefficients are eliminated, which leaves its joins as dz(right) = T dz(left) + g. The constants are
   carried from node to node as more of the state. So is a running sum for each condition that holds several nodes, or
   an integral. Every row then holds one node or two neighbours, so the system is a staircase, whatever the conditions;
   a dense border in its place would let partial pivoting grow exponentially (Wright, SIAM J. Sci. Comput. 14, 1993). */
#include <math.h>

#include "methods/collocation/discrete/collocation.h"

#define INLINE static inline __attribute__((always_inline))

/* A kernel is made for one equation of second order as constants, and for any other shape. */
typedef struct {
  PetscInt functions, states, sides, width; /* sides are the states and the constants; the width adds running sums */
} Shape;

/* In a cell that is far narrower than any layer, a derivative must not be found from the difference of two values. So
   its unit is at most this many times its size. */
static const PetscReal most_unit = 1e4;

static const Shape simplest = {1, 2, 2, 2};

static Shape ShapeOf(const TGCollocation *system)
{
  const TGModel *model = system->mesh->model;

  return (Shape){model->function_count, model->state_count, TGConditionCount(model), system->stairs.width};
}

static bool IsSimplest(Shape shape) { return shape.functions == 1 && shape.states == 2 && shape.width == 2; }

static const PetscReal *ConditionRow(const TGCollocation *system, PetscInt condition)
{
  return system->condition_jacobian + condition * TGModelConditionInputs(system->mesh->model);
}

/* The node that alone a condition holds, or -1. */
static PetscInt FindHome(const TGCollocation *system, PetscInt condition)
{
  const TGModel   *model = system->mesh->model;
  const PetscReal *row   = ConditionRow(system, condition);
  const PetscInt   count = TGModelConditionInputs(model);
  PetscInt         home  = -1;

  for (PetscInt i = count - model->integral_count; i < count; i++) {
    if (row[i] != 0) return -1;
  }
  for (PetscInt i = 0; i < model->point_count * model->state_count; i++) {
    const PetscInt node = system->point_nodes[i / model->state_count];

    if (row[i] != 0 && home >= 0 && home != node) return -1;
    if (row[i] != 0) home = node;
  }
  return PetscMax(home, 0);
}

/* Gives each condition its place. The running sums start from zero in the first rows, and end in the last. */
static PetscErrorCode Arrange(TGCollocation *system)
{
  const PetscInt cells = system->mesh->cells, count = TGConditionCount(system->mesh->model);
  PetscInt       sums = 0;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < count; c++) {
    system->homes[c] = FindHome(system, c);
    if (system->homes[c] < 0) system->slots[c] = sums++;
  }
  PetscCall(TGStaircaseResize(&system->stairs, cells + 1, count + sums));
  PetscInt *above = system->stairs.above;
  PetscCall(PetscArrayzero(above, cells + 1));
  for (PetscInt c = 0; c < count; c++) {
    if (system->homes[c] >= 0) system->slots[c] = above[system->homes[c]]++;
  }
  above[0] += sums;
  for (PetscInt node = 1; node <= cells; node++) above[node] += above[node - 1];
  for (PetscInt c = 0; c < count; c++) {
    if (system->homes[c] >= 0) system->slots[c] += system->homes[c] ? above[system->homes[c] - 1] : sums;
  }
  above[cells] += sums;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The sizes of a node's unknowns, in which a derivative counts for what it does across the cells beside the node. */
INLINE void SetColumnUnits(const TGCollocation *system, Shape shape, PetscInt node, PetscReal units[])
{
  const TGSpline *mesh = system->mesh;
  const PetscReal rate = 1 / sqrt(mesh->widths[PetscMax(node - 1, 0)] * mesh->widths[PetscMin(node, mesh->cells - 1)]);

  for (PetscInt v = 0; v < shape.states; v++)
    units[v] = system->equations->derivatives[v]
                   ? PetscMin(units[v - 1] * rate, most_unit * system->equations->sizes[v])
                   : system->equations->sizes[v];
  for (PetscInt v = shape.states; v < shape.sides; v++) units[v] = system->units[shape.functions + v - shape.states];
}

/* Scales a row to a largest entry of 1, in the units of its node and the next. */
INLINE void FinishRow(TGCollocation *system, Shape shape, PetscInt node, PetscInt index, const PetscReal units[])
{
  PetscReal *row = TGStaircaseRow(&system->stairs, node, index), largest = 0;

  for (PetscInt column = 0; column < 2 * shape.width; column++)
    largest = PetscMax(largest, fabs(row[column]) * units[column]);
  const PetscReal scale = largest > 0 ? 1 / largest : 1;
  for (PetscInt column = 0; column < 2 * shape.width; column++) row[column] *= scale;
  system->stairs.scales[node * shape.width + index] = scale;
}

INLINE PetscReal *StartRow(TGCollocation *system, Shape shape, PetscInt node, PetscInt index)
{
  PetscReal *row = TGStaircaseRow(&system->stairs, node, index);

  for (PetscInt column = 0; column < 2 * shape.width; column++) row[column] = 0;
  return row;
}

/* Adds a condition's entries for the state at a node, and for the constants if asked. */
static void AddCondition(const TGCollocation *system, PetscInt condition, PetscInt node, bool constants,
                         PetscReal row[])
{
  const TGModel   *model   = system->mesh->model;
  const PetscReal *entries = ConditionRow(system, condition);

  for (PetscInt p = 0; p < model->point_count; p++, entries += model->state_count) {
    for (PetscInt v = 0; system->point_nodes[p] == node && v < model->state_count; v++) row[v] += entries[v];
  }
  for (PetscInt c = 0; constants && c < model->constant_count; c++) row[model->state_count + c] += entries[c];
}

static PetscReal *IntegralRow(const TGCollocation *system, PetscInt integral, PetscInt cell)
{
  return system->integral_rows + (integral * system->mesh->cells + cell) * TGCellRows(system->mesh->model);
}

/* Adds a multiple of a cell's part of an integral to a row, in terms of the cell's left node. It also keeps what the
   part takes from each row of the cell's partial solution. */
static void AddIntegral(TGCollocation *system, PetscInt integral, PetscInt cell, PetscReal factor, PetscReal row[])
{
  const TGEquations  *equations = system->equations;
  const TGModel      *model     = equations->model;
  const TGPointTable *table     = &TGBasisGet()->sets[system->sets[cell]];
  const PetscInt      rows      = TGCellRows(model);
  const PetscReal     h         = system->mesh->widths[cell],
                  *sides        = system->factors.blocks + cell * TGCellBlockSize(model) + rows * rows;
  PetscReal *taken              = IntegralRow(system, integral, cell);

  memset(taken, 0, (size_t)rows * sizeof(PetscReal));
  for (PetscInt p = 0; p < equations->entry_count * TG_K; p++) {
    const TGModelEntry entry = equations->entries[p / TG_K];
    const PetscInt     k = p % TG_K, v = entry.variable, j = equations->functions[v];

    if (entry.row != model->function_count + integral) continue;
    const PetscInt fold   = j < 0 ? 1 : model->functions[j].order - equations->derivatives[v];
    PetscReal      weight = h * table->weights[k] * TGCollocationEntry(system, p / TG_K)[cell * TG_K + k];
    for (PetscInt e = 0; e < fold; e++) {
      row[v + e] += factor * weight * table->taylor[e][k];
      weight *= h;
    }
    for (PetscInt l = 0, at = cell * rows + j * TG_K; j >= 0 && l < TG_K; l++, at++)
      taken[system->pivots[at]] += weight * table->integrals[fold - TG_LEAST_FOLD][l][k] * system->factors.gains[at];
  }
  for (PetscInt i = 0; i < TGConditionCount(model) * rows; i++) row[i / rows] -= factor * taken[i % rows] * sides[i];
}

static PetscReal IntegralEntry(const TGCollocation *system, PetscInt condition, PetscInt integral)
{
  const TGModel *model = system->mesh->model;

  return ConditionRow(system, condition)[TGModelConditionInputs(model) - model->integral_count + integral];
}

/* The rows that hold a node alone. */
static void SetOwnRows(TGCollocation *system, Shape shape, PetscInt node, const PetscReal units[])
{
  for (PetscInt c = 0; c < shape.sides; c++) {
    const bool     is_sum = system->homes[c] < 0, ends_sum = is_sum && node == system->mesh->cells;
    const PetscInt index = system->slots[c] + (ends_sum ? shape.sides : 0);

    if (is_sum ? node > 0 && !ends_sum : system->homes[c] != node) continue;
    PetscReal *row = StartRow(system, shape, node, index);
    if (is_sum) row[shape.sides + system->slots[c]] = 1;
    if (!is_sum || ends_sum) AddCondition(system, c, node, true, row);
    FinishRow(system, shape, node, index, units);
  }
}

/* What coefficient l of a function adds, for each unit of its row in the cell's block, to a variable at the right. */
INLINE PetscReal Reach(const TGBasis *basis, PetscInt fold, PetscInt l, const PetscReal gains[], PetscReal power)
{
  return basis->at_right[fold][l] * gains[l] * power;
}

INLINE void SetStateJoins(TGCollocation *system, const TGBasis *basis, Shape shape, PetscInt cell)
{
  const PetscInt   rows = shape.functions * TG_K, first_row = system->stairs.above[cell];
  const PetscReal *sides = system->factors.blocks + (cell * (rows + shape.sides) + rows) * rows;
  const PetscReal  h     = system->mesh->widths[cell];

  for (PetscInt j = 0, v = 0; j < shape.functions; j++) {
    const PetscInt at    = cell * rows + j * TG_K;
    const PetscInt order = shape.functions == 1 ? shape.states : system->mesh->model->functions[j].order;

    for (PetscInt fold = order; fold > 0; fold--, v++) {
      PetscReal *row = StartRow(system, shape, cell, first_row + v), power = 1;

      for (PetscInt e = 0; e < fold; e++) {
        row[v + e] = power * basis->inverse_factorials[e];
        power *= h;
      }
      for (PetscInt l = 0; l < fold; l++) {
        const PetscReal reach = Reach(basis, fold, l, system->factors.gains + at, power);

        for (PetscInt side = 0; side < shape.sides; side++)
          row[side] -= reach * sides[side * rows + system->pivots[at + l]];
      }
      row[shape.width + v] = -1;
    }
  }
}

static void SetCarriedJoins(TGCollocation *system, Shape shape, PetscInt cell)
{
  const TGModel *model     = system->mesh->model;
  const PetscInt first_row = system->stairs.above[cell];

  for (PetscInt v = shape.states; v < shape.width; v++) {
    PetscReal *row = StartRow(system, shape, cell, first_row + v);

    row[v]               = 1;
    row[shape.width + v] = -1;
  }
  for (PetscInt i = 0; i < model->jump_count; i++) {
    PetscReal *row = TGStaircaseRow(&system->stairs, cell, first_row + model->jumps[i].variable);

    if (system->jump_nodes[i] == cell + 1) row[shape.states + model->jumps[i].constant] += 1;
  }
  for (PetscInt c = 0; c < shape.sides; c++) {
    if (system->homes[c] >= 0) continue;
    PetscReal *row = TGStaircaseRow(&system->stairs, cell, first_row + shape.sides + system->slots[c]);
    AddCondition(system, c, cell, false, row);
    for (PetscInt i = 0; i < model->integral_count; i++) {
      if (IntegralEntry(system, c, i) != 0) AddIntegral(system, i, cell, IntegralEntry(system, c, i), row);
    }
  }
}

/* A running sum has the size of its condition's largest term. */
static void SetSumUnits(TGCollocation *system, Shape shape, PetscReal units[])
{
  const PetscInt inputs = TGModelConditionInputs(system->mesh->model);

  for (PetscInt c = 0; c < shape.sides; c++) {
    PetscReal size = DBL_MIN;

    if (system->homes[c] >= 0) continue;
    for (PetscInt i = 0; i < inputs; i++) size = fmax(size, fabs(ConditionRow(system, c)[i]) * system->input_sizes[i]);
    units[shape.sides + system->slots[c]] = units[shape.width + shape.sides + system->slots[c]] = size;
  }
}

INLINE void SetRows(TGCollocation *system, Shape shape)
{
  const TGBasis  *basis = TGBasisGet();
  const PetscInt *above = system->stairs.above, cells = system->mesh->cells;
  PetscReal      *units = system->column_units;

  SetSumUnits(system, shape, units);
  SetColumnUnits(system, shape, 0, units + shape.width);
  for (PetscInt node = 0; node <= cells; node++) {
    for (PetscInt v = 0; v < shape.sides; v++) units[v] = units[shape.width + v];
    if (above[node] > (node ? above[node - 1] : 0)) SetOwnRows(system, shape, node, units);
    if (node == cells) break;
    SetColumnUnits(system, shape, node + 1, units + shape.width);
    SetStateJoins(system, basis, shape, node);
    if (shape.width > shape.states) SetCarriedJoins(system, shape, node);
    for (PetscInt v = 0; v < shape.width; v++) FinishRow(system, shape, node, above[node] + v, units);
  }
}

PetscErrorCode TGCollocationFactor(TGCollocation *system)
{
  const TGEquations *equations = system->equations;
  const TGModel     *model     = equations->model;
  TGCellFactors     *factors   = &system->factors;

  PetscFunctionBegin;
  for (PetscInt j = 0; j < model->function_count; j++) system->units[j] = equations->sizes[model->functions[j].first];
  for (PetscInt c = 0; c < model->constant_count; c++)
    system->units[model->function_count + c] = equations->sizes[model->state_count + c];
  *factors = (TGCellFactors){equations->entry_count, equations->entries, equations->functions, equations->derivatives,
                             system->units,          system->sets,       system->jacobian,     factors->blocks,
                             factors->row_scales,    factors->gains,     system->pivots};
  equations->kernels->factor(system->mesh, factors);
  PetscCall(Arrange(system));
  if (IsSimplest(ShapeOf(system))) SetRows(system, simplest);
  else SetRows(system, ShapeOf(system));
  system->singular = TGStaircaseFactor(&system->stairs);
  PetscFunctionReturn(PETSC_SUCCESS);
}

INLINE void SetJoinSides(TGCollocation *system, Shape shape, const PetscReal joins[])
{
  const TGBasis *basis = TGBasisGet();
  const PetscInt rows  = shape.functions * TG_K;

  for (PetscInt cell = 0; cell < system->mesh->cells; cell++) {
    PetscReal       *sides   = system->chain + cell * shape.width + system->stairs.above[cell];
    const PetscReal *partial = system->partial + cell * rows;

    for (PetscInt j = 0, end = 0; j < shape.functions; j++) {
      const PetscInt at    = cell * rows + j * TG_K;
      const PetscInt order = shape.functions == 1 ? shape.states : system->mesh->model->functions[j].order;
      PetscReal      power = 1;

      end += order;
      for (PetscInt fold = 1; fold <= order; fold++) {
        PetscReal side = joins[cell * shape.states + end - fold];

        power *= system->mesh->widths[cell];
        for (PetscInt l = 0; l < fold; l++)
          side -= Reach(basis, fold, l, system->factors.gains + at, power) * partial[system->pivots[at + l]];
        sides[end - fold] = side;
      }
    }
    for (PetscInt v = shape.states; v < shape.width; v++) sides[v] = 0;
  }
}

static void SetConditionSides(TGCollocation *system, Shape shape, const PetscReal conditions[])
{
  const PetscInt cells = system->mesh->cells, rows = shape.functions * TG_K;

  for (PetscInt c = 0; c < shape.sides; c++) {
    const PetscInt slot = system->slots[c];

    if (system->homes[c] >= 0) {
      system->chain[system->homes[c] * shape.width + slot] = conditions[c];
      continue;
    }
    system->chain[slot]                                     = 0;
    system->chain[cells * shape.width + shape.sides + slot] = conditions[c];
    for (PetscInt i = 0; i < system->mesh->model->integral_count; i++) {
      const PetscReal factor = IntegralEntry(system, c, i), *taken = IntegralRow(system, i, 0);

      for (PetscInt p = 0; factor != 0 && p < cells * rows; p++)
        system->chain[p / rows * shape.width + system->stairs.above[p / rows] + shape.sides + slot] -=
            factor * taken[p] * system->partial[p];
    }
  }
}

void TGCollocationSolve(TGCollocation *system, const PetscReal residual[], PetscReal correction[])
{
  const TGSpline *mesh   = system->mesh;
  const Shape     shape  = ShapeOf(system);
  PetscReal      *states = correction + TGStateAt(mesh, 0);

  system->equations->kernels->forward(mesh, &system->factors, residual, system->partial);
  if (IsSimplest(shape)) SetJoinSides(system, simplest, residual + TGStateAt(mesh, 0));
  else SetJoinSides(system, shape, residual + TGStateAt(mesh, 0));
  SetConditionSides(system, shape, residual + TGStateAt(mesh, mesh->cells));
  TGStaircaseSolve(&system->stairs, system->chain);
  if (shape.width == shape.states)
    memcpy(states, system->chain, (size_t)((mesh->cells + 1) * shape.width) * sizeof *states);
  for (PetscInt node = 0; shape.width > shape.states && node <= mesh->cells; node++)
    memcpy(states + node * shape.states, system->chain + node * shape.width,
           (size_t)(node < mesh->cells ? shape.states : shape.sides) * sizeof *states);
  system->equations->kernels->backward(mesh, &system->factors, system->partial, correction);
}
