/* The loops over cells. A cell's K points, or its K coefficients, lie side by side in the vectors. */
#ifndef TG_METHODS_COLLOCATION_DISCRETE_KERNELS_H
#define TG_METHODS_COLLOCATION_DISCRETE_KERNELS_H

#include "methods/collocation/discrete/spline.h"

/* K points of a cell, at t = start, start + step, ... */
typedef struct {
  PetscInt  cell;
  PetscReal start, step;
} TGPiece;

/* Groups of K points: the pieces if there are any; else the cells from `first` on, each at its own set or at `set`. */
typedef struct {
  PetscInt       first, count;
  TGPointSet     set;
  const uint8_t *sets; /* by cell */
  const TGPiece *pieces;
} TGCellRange;

typedef struct {
  PetscReal *x, *residue, *from_left, *from_right;
} TGPlaces;

/* The linearised equations of each cell, A dw + B dz = r, where z is the left node's state and the constants.

   A cell's block holds by columns, with its rows scaled and in no special order, C A^-1 and then C A^-1 B for a
   diagonal C: coefficient k is row pivots[k] of a product, times gains[k]. */
typedef struct {
  PetscInt            entry_count;
  const TGModelEntry *entries;
  const PetscInt     *functions, *derivatives; /* of each variable; -1 and 0 for a constant */
  const PetscReal    *units;                   /* of each function, then of each constant */
  const uint8_t      *sets;                    /* by [equation][cell] */
  const PetscReal    *jacobian;                /* by [entry][cell][point] */

  PetscReal *blocks, *row_scales, *gains;
  int32_t   *pivots;
} TGCellFactors;

typedef struct {
  void (*place)(const TGSpline *mesh, TGCellRange range, TGPlaces places);
  /* One derivative of a function, from a vector of the mesh's shape. */
  void (*expand)(const TGSpline *mesh, const PetscReal vector[], TGCellRange range, PetscInt function,
                 PetscInt derivative, PetscReal values[]);
  /* Its largest magnitude in each cell, and in all, which is infinite if it meets a NaN. */
  PetscReal (*peaks)(const TGSpline *mesh, const PetscReal vector[], PetscInt function, PetscInt derivative,
                     PetscReal peaks[]);
  /* Sets the cells' values of a spline whose nodes include the other's. */
  void (*restrict_to)(const TGSpline *spline, TGSpline *finer);
  /* sums += |values| times a weight for each cell, or times |factors| if there are no weights. */
  void (*weigh)(PetscInt cells, const PetscReal values[], const PetscReal weights[], const PetscReal factors[],
                PetscReal sums[]);
  /* The largest |values| / scales in each cell, where 0 / 0 is 0 and a NaN is infinite. */
  void (*ratios)(PetscInt cells, const PetscReal values[], const PetscReal scales[], PetscReal ratios[]);

  void (*factor)(const TGSpline *mesh, const TGCellFactors *factors);
  /* Gives C A^-1 r by [cell][row]. */
  void (*forward)(const TGSpline *mesh, const TGCellFactors *factors, const PetscReal residual[], PetscReal partial[]);
  /* From that, and the correction's state and constants, gives its coefficients. */
  void (*backward)(const TGSpline *mesh, const TGCellFactors *factors, PetscReal partial[], PetscReal correction[]);
} TGCellKernels;

TG_DECLARE_KERNELS(TGCellKernels, TGCellKernels);

static inline const TGCellKernels *TGCellKernelsOf(const TGModel *model)
{
  return TG_SELECT_KERNELS(TGCellKernels, model->kernel);
}

static inline PetscInt TGCellRows(const TGModel *model) { return model->function_count * TG_K; }

static inline PetscInt TGCellBlockSize(const TGModel *model)
{
  return TGCellRows(model) * (TGCellRows(model) + model->state_count + model->constant_count);
}

#endif
