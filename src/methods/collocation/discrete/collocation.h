/* The collocation equations on one mesh: each equation at K points of each cell, the joins between the cells, and the
   conditions. residual.c evaluates them, and linear.c solves their linearisation. */
#ifndef TG_METHODS_COLLOCATION_DISCRETE_COLLOCATION_H
#define TG_METHODS_COLLOCATION_DISCRETE_COLLOCATION_H

#include "methods/collocation/discrete/equations.h"
#include "methods/collocation/discrete/staircase.h"

/* Start it zeroed. Its arrays grow as they are needed. */
typedef struct {
  TGEquations    *equations;
  const TGSpline *mesh; /* borrowed; only its nodes count */
  PetscInt        capacity;
  bool            singular; /* the last factorisation met a pivot of zero */

  /* By cell. */
  uint8_t      *sets; /* by [equation][cell]; an integrand has the first equation's */
  PetscReal    *jacobian, *magnitudes, *integrands, *partial, *chain, *integral_rows;
  TGCellFactors factors;
  TGStaircase   stairs;
  PetscReal    *storage;
  int32_t      *pivots;

  /* For the conditions. */
  PetscInt   *point_nodes, *jump_nodes;
  PetscInt   *homes, *slots; /* of each: the node that alone it holds, or -1; and its row there, or its running sum */
  PetscReal  *places, *inputs, *input_sizes, *condition_jacobian;
  PetscReal  *units, *column_units;
  PetscReal **arrays;
} TGCollocation;

/* Every point starts as Gauss's. The mesh must have a node at each of the model's finite points. */
PetscErrorCode TGCollocationBind(TGCollocation *system, TGEquations *equations, const TGSpline *mesh);
PetscErrorCode TGCollocationReset(TGCollocation *system);

typedef enum {
  TG_WITH_JACOBIAN   = 1,
  TG_WITH_MAGNITUDES = 2 | TG_WITH_JACOBIAN,
  TG_WITH_LEANING    = 4 | TG_WITH_JACOBIAN /* chooses each equation's points afresh */
} TGEvaluation;

/* Returns whether the residual is finite. `wanted` has TGEvaluation flags. */
bool TGCollocationEvaluate(TGCollocation *system, const PetscReal vector[], unsigned wanted, PetscReal residual[]);

/* The conditions alone, without their integrals. The Jacobian is left in the system. */
void TGCollocationConditions(TGCollocation *system, bool with_jacobian, PetscReal residual[]);

/* The Jacobian of the last evaluation that had one, times a vector. */
void TGCollocationMultiply(TGCollocation *system, const PetscReal vector[], PetscReal product[]);

/* Factors that Jacobian, in units taken from the equations' sizes. */
PetscErrorCode TGCollocationFactor(TGCollocation *system);
void           TGCollocationSolve(TGCollocation *system, const PetscReal residual[], PetscReal correction[]);

/* A residual of the size of its own round-off, with random signs. It needs an evaluation with magnitudes. */
void TGCollocationNoise(const TGCollocation *system, const PetscReal vector[], unsigned draw, PetscReal residual[]);

static inline PetscInt TGConditionCount(const TGModel *model) { return model->state_count + model->constant_count; }

static inline PetscReal *TGCollocationEntry(const TGCollocation *system, PetscInt entry)
{
  return system->jacobian + entry * system->mesh->cells * TG_K;
}

/* The stored Jacobian, as an array for each entry. The list lasts until the next evaluation. */
PetscReal *const *TGCollocationEntries(TGCollocation *system);

#endif
