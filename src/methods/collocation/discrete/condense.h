/* The cells' own linear systems, for cell_kernels.c.

   Each block is inverted in place by Gauss-Jordan elimination, with the largest unused entry of a column as its pivot.
   Rows are neither swapped nor divided by their pivots, so every step is the same operation on whole columns, and a
   later solve is one product with no chain of dependence. */
#ifndef TG_METHODS_COLLOCATION_DISCRETE_CONDENSE_H
#define TG_METHODS_COLLOCATION_DISCRETE_CONDENSE_H

#include "base/simd.h"
#include "methods/collocation/discrete/kernels.h"

/* Small cells are eliminated this many at a time, so that one's search for a pivot hides another's. */
enum { INTERLEAVED = 4, MOST_ROWS = 2 * TG_MAX_FUNCTIONS * TG_K };

/* |v|, and infinite for a NaN. */
TG_INLINE Vector Magnitude(Vector v) { return Min(Abs(v), Broadcast(INFINITY)); }

TG_INLINE double LargestLane(Vector v)
{
#if WIDTH == 8
  return _mm512_reduce_max_pd(v);
#elif WIDTH == 4
  v = Max(v, _mm256_permute2f128_pd(v, v, 1));
  return Max(v, _mm256_permute_pd(v, 1))[0];
#else
  return PetscMax(v[0], v[1]);
#endif
}

/* A kernel is made for the commonest shapes as constants, and for any other. */
typedef struct {
  PetscInt rows, sides; /* of A, and the columns of B */
} Shape;

TG_INLINE void AddColumn(double column[], Vector coefficient, const double basis[], PetscInt k)
{
  Store(column + k, Fma(coefficient, Load(basis + k), Load(column + k)));
}

/* In units where each column of A, and of B, changes its function by about its size. */
TG_INLINE void Assemble(const TGSpline *mesh, const TGBasis *basis, const TGCellFactors *factors, Shape shape,
                        PetscInt cell, const double rates[], double block[])
{
  const TGModel *model = mesh->model;

  for (PetscInt p = 0; p < shape.rows * (shape.rows + shape.sides); p += WIDTH) Store(block + p, Broadcast(0));
  for (PetscInt e = 0; e < factors->entry_count; e++) {
    const PetscInt row = factors->entries[e].row, v = factors->entries[e].variable, j = factors->functions[v];
    const double  *values = factors->jacobian + (e * mesh->cells + cell) * TG_K;

    if (row >= model->function_count) continue;
    const TGPointTable *table = &basis->sets[factors->sets[row * mesh->cells + cell]];
    const PetscInt      d = factors->derivatives[v], fold = j < 0 ? 1 : model->functions[j].order - d;
    const double        unit = factors->units[j < 0 ? model->function_count + v - model->state_count : j] * rates[d];
    double             *rows = block + row * TG_K;

    for (PetscInt k = 0; k < TG_K; k += WIDTH) {
      const Vector coefficient = Load(values + k) * unit;

      if (j >= 0) {
#pragma GCC unroll 8
        for (PetscInt l = 0; l < TG_K; l++)
          AddColumn(rows + (j * TG_K + l) * shape.rows, coefficient, table->integrals[fold - TG_LEAST_FOLD][l], k);
      }
      for (PetscInt i = 0; i < fold; i++)
        AddColumn(rows + (shape.rows + v + i) * shape.rows, coefficient, table->taylor[i], k);
    }
  }
}

/* Scales each row to a largest entry of 1, and then B to true units. */
TG_INLINE void Equilibrate(const TGModel *model, const TGCellFactors *factors, Shape shape, const double powers[],
                           const double inverse_units[], double block[], double row_scales[])
{
  for (PetscInt k = 0; k < shape.rows; k += WIDTH) {
    Vector largest = Broadcast(DBL_MIN);

    for (PetscInt column = 0; column < shape.rows + shape.sides; column++)
      largest = Max(largest, Abs(Load(block + column * shape.rows + k)));
    const Vector scale = 1 / largest;
    Store(row_scales + k, scale);
    for (PetscInt column = 0; column < shape.rows; column++)
      Store(block + column * shape.rows + k, Load(block + column * shape.rows + k) * scale);
    for (PetscInt v = 0; v < shape.sides; v++) {
      const PetscInt j       = factors->functions[v];
      double        *entries = block + (shape.rows + v) * shape.rows + k;

      Store(entries, Load(entries) * scale *
                         (powers[factors->derivatives[v]] *
                          inverse_units[j < 0 ? model->function_count + v - model->state_count : j]));
    }
  }
}

/* `marks` has the row's number in each unused row, and -1 in the others. That number replaces the last bits of a
   magnitude, so one maximum finds both. */
TG_INLINE PetscInt FindPivot(Shape shape, const double column[], const int64_t marks[])
{
  const int64_t low     = 2 * MOST_ROWS - 1;
  Vector        largest = {0};
  int64_t       bits;

  for (PetscInt k = 0; k < shape.rows; k += WIDTH) {
    Mask mark;

    memcpy(&mark, marks + k, sizeof mark);
    const Vector size = Max(Min(Abs(Load(column + k)), Broadcast(PETSC_MAX_REAL)), Broadcast(DBL_MIN));
    largest           = Max(largest, (Vector)((((Mask)size & ~low) | mark) & (Mask)(mark >= 0)));
  }
  const double found = LargestLane(largest);
  memcpy(&bits, &found, sizeof bits);
  return (PetscInt)(bits & low);
}

TG_INLINE void EliminateColumn(Shape shape, PetscInt step, double block[], int64_t marks[], int32_t pivots[],
                               double gains[], double *restrict multipliers, double *restrict replacement)
{
  double        *own   = block + step * shape.rows;
  const PetscInt pivot = FindPivot(shape, own, marks);
  const double   gain  = 1 / own[pivot];

  pivots[step] = (int32_t)pivot;
  gains[step] *= gain;
  for (PetscInt k = 0; k < shape.rows; k += WIDTH) {
    Mask mark;

    memcpy(&mark, marks + k, sizeof mark);
    const Mask is_pivot = (Mask)(mark == pivot);
    mark |= is_pivot;
    memcpy(marks + k, &mark, sizeof mark);
    Store(multipliers + k, (Vector)((Mask)(Load(own + k) * -gain) & ~is_pivot));
    Store(replacement + k, Select(is_pivot, Broadcast(1), Load(multipliers + k)));
  }
#pragma GCC unroll 10
  for (PetscInt column = 0; column < shape.rows + shape.sides; column++) {
    double      *entries = block + column * shape.rows;
    const double factor  = entries[pivot];

    if (shape.rows > 2 * TG_K && factor == 0) continue;
    for (PetscInt k = 0; k < shape.rows; k += WIDTH)
      Store(entries + k, Fma(Load(multipliers + k), Broadcast(factor), Load(entries + k)));
  }
  for (PetscInt k = 0; k < shape.rows; k += WIDTH) Store(own + k, Load(replacement + k));
}

TG_INLINE void FactorAs(const TGSpline *mesh, const TGCellFactors *shared, Shape shape, double columns[])
{
  const TGCellFactors own = *shared, *factors = &own; /* which no store can then change */
  const TGModel      *model = mesh->model;
  const TGBasis      *basis = TGBasisGet();
  const PetscInt      size = shape.rows * (shape.rows + shape.sides), group = shape.rows > 2 * TG_K ? 1 : INTERLEAVED;
  TG_ALIGNED int64_t  marks[MOST_ROWS];
  double              inverse_units[2 * TG_MAX_FUNCTIONS + MOST_ROWS];

  for (PetscInt j = 0; j < model->function_count + model->constant_count; j++) inverse_units[j] = 1 / factors->units[j];
  for (PetscInt first = 0; first < mesh->cells; first += group) {
    const PetscInt count = PetscMin(group, mesh->cells - first);

    for (PetscInt cell = first; cell < first + count; cell++) {
      const double h = mesh->widths[cell], rate = 1 / h;
      double       powers[TG_MAX_ORDER + 1] = {1}, rates[TG_MAX_ORDER + 1] = {1};

      for (PetscInt d = 1; d <= PetscMin(TG_MAX_ORDER, shape.sides); d++) {
        powers[d] = powers[d - 1] * h;
        rates[d]  = rates[d - 1] * rate;
      }
      Assemble(mesh, basis, factors, shape, cell, rates, factors->blocks + cell * size);
      Equilibrate(model, factors, shape, powers, inverse_units, factors->blocks + cell * size,
                  factors->row_scales + cell * shape.rows);
      for (PetscInt j = 0; j < shape.rows / TG_K; j++) {
        for (PetscInt k = j * TG_K; k < (j + 1) * TG_K; k++) {
          factors->gains[cell * shape.rows + k]  = factors->units[j] * rates[model->functions[j].order];
          marks[(cell - first) * shape.rows + k] = k;
        }
      }
    }
    for (PetscInt step = 0; step < shape.rows; step++) {
      for (PetscInt cell = first; cell < first + count; cell++)
        EliminateColumn(shape, step, factors->blocks + cell * size, marks + (cell - first) * shape.rows,
                        factors->pivots + cell * shape.rows, factors->gains + cell * shape.rows, columns,
                        columns + shape.rows);
    }
  }
}

TG_INLINE void ForwardAs(const TGSpline *mesh, const TGCellFactors *factors, Shape shape, const double residual[],
                         double partial[])
{
  TG_ALIGNED double scaled[MOST_ROWS];

  for (PetscInt cell = 0; cell < mesh->cells; cell++) {
    const double  *block  = factors->blocks + cell * shape.rows * (shape.rows + shape.sides);
    const int32_t *pivots = factors->pivots + cell * shape.rows;

    for (PetscInt k = 0; k < shape.rows; k += WIDTH)
      Store(scaled + k, Load(residual + TGTopAt(mesh, k / TG_K, cell) + k % TG_K) *
                            Load(factors->row_scales + cell * shape.rows + k));
    for (PetscInt k = 0; k < shape.rows; k += WIDTH) {
      Vector even = {0}, odd = {0};

      for (PetscInt column = 0; column < shape.rows; column += 2) {
        even = Fma(Load(block + column * shape.rows + k), Broadcast(scaled[pivots[column]]), even);
        odd  = Fma(Load(block + (column + 1) * shape.rows + k), Broadcast(scaled[pivots[column + 1]]), odd);
      }
      Store(partial + cell * shape.rows + k, even + odd);
    }
  }
}

TG_INLINE void BackwardAs(const TGSpline *mesh, const TGCellFactors *factors, Shape shape, double partial[],
                          double correction[])
{
  const PetscInt state_count = mesh->model->state_count;
  const double  *states = correction + TGStateAt(mesh, 0), *constants = correction + TGConstantsAt(mesh) - state_count;

  for (PetscInt cell = 0; cell < mesh->cells; cell++) {
    const double *sides = factors->blocks + (cell * (shape.rows + shape.sides) + shape.rows) * shape.rows;
    double       *rows  = partial + cell * shape.rows;

    for (PetscInt k = 0; k < shape.rows; k += WIDTH) {
      Vector sum = Load(rows + k);

      for (PetscInt v = 0; v < shape.sides; v++)
        sum = Fma(Load(sides + v * shape.rows + k),
                  Broadcast(v < state_count ? -states[cell * state_count + v] : -constants[v]), sum);
      Store(rows + k, sum);
    }
    for (PetscInt j = 0; j < shape.rows / TG_K; j++) {
      const PetscInt first = cell * shape.rows + j * TG_K;
      double        *tops  = correction + TGTopAt(mesh, j, cell);

      for (PetscInt l = 0; l < TG_K; l++) tops[l] = factors->gains[first + l] * rows[factors->pivots[first + l]];
    }
  }
}

TG_INLINE Shape ShapeOf(const TGSpline *mesh)
{
  return (Shape){TGCellRows(mesh->model), mesh->model->state_count + mesh->model->constant_count};
}

static __attribute__((unused)) void Factor(const TGSpline *mesh, const TGCellFactors *factors)
{
  const Shape shape = ShapeOf(mesh);

  /* The short arrays can live in registers. */
  if (shape.rows == TG_K && shape.sides == 2) FactorAs(mesh, factors, (Shape){TG_K, 2}, (double[2 * TG_K]){0});
  else if (shape.rows == TG_K) FactorAs(mesh, factors, (Shape){TG_K, shape.sides}, (double[2 * TG_K]){0});
  else if (shape.rows == 2 * TG_K) FactorAs(mesh, factors, (Shape){2 * TG_K, shape.sides}, (double[4 * TG_K]){0});
  else FactorAs(mesh, factors, shape, (double[2 * MOST_ROWS]){0});
}

static __attribute__((unused)) void Forward(const TGSpline *mesh, const TGCellFactors *factors, const double residual[],
                                            double partial[])
{
  const Shape shape = ShapeOf(mesh);

  if (shape.rows == TG_K) ForwardAs(mesh, factors, (Shape){TG_K, shape.sides}, residual, partial);
  else ForwardAs(mesh, factors, shape, residual, partial);
}

static __attribute__((unused)) void Backward(const TGSpline *mesh, const TGCellFactors *factors, double partial[],
                                             double correction[])
{
  const Shape shape = ShapeOf(mesh);

  if (shape.rows == TG_K && shape.sides == 2) BackwardAs(mesh, factors, (Shape){TG_K, 2}, partial, correction);
  else BackwardAs(mesh, factors, shape, partial, correction);
}

#endif
