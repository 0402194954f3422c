/* Functions of x, with some of their derivatives. One type serves as an answer, a start, a guess and an exact solution.

   The values come in columns: those of the first function and its derivatives in rising order, then the second's. */
#ifndef TG_MODEL_FUNCTION_H
#define TG_MODEL_FUNCTION_H

#include <tg/problem.h>

#include "base/parallel.h"
#include "mesh/cells.h"

enum { TG_MAX_FUNCTIONS = 64, TG_MAX_UNKNOWNS = 64, TG_MAX_ORDER = 6 };

/* No callback is given more points than this at once. Every array that it is given is padded to TG_VECTOR_PAD. */
enum { TG_MAX_POINTS = 1152 };

typedef struct TGFunction TGFunction;

/* `values` has an array for each column, or NULL where that column is not wanted. */
typedef struct {
  /* At up to TG_MAX_POINTS points, with padded arrays. Collective, with the same points, if it is distributed. */
  PetscErrorCode (*evaluate)(const TGFunction *function, const TGPoints *points, PetscReal *const values[]);
  /* Not collective; only where there are nodes. At nodes that are owned, or in this rank's TGShare(), with arrays of
     `count`. `places` may be NULL. */
  PetscErrorCode (*get_nodes)(const TGFunction *function, PetscInt count, const TGIndex nodes[], TGPoint places[],
                              PetscReal *const values[]);
  PetscErrorCode (*destroy)(void *data);
} TGFunctionOps;

struct TGFunction {
  const TGFunctionOps *ops;
  void                *data;
  PetscInt             references;

  PetscReal a, b; /* an answer on an infinite interval has its nodes on a finite part, and goes on beyond them */
  PetscInt  count;
  PetscInt  first_column[TG_MAX_FUNCTIONS + 1]; /* a guess has no columns for a function that it leaves open */
  PetscInt  unknown_count;
  PetscReal unknowns[TG_MAX_UNKNOWNS]; /* the constants that were solved for */

  TGIndex   node_count; /* 0 for a formula or a callback */
  TGRange   owned;
  PetscBool is_distributed; /* otherwise every rank can give any node or point by itself, as a start must */
};

/* Makes a function with one reference, which owns `data`. The caller sets the rest. */
PetscErrorCode TGFunctionCreate(const TGFunctionOps *ops, void *data, TGFunction **function);
TGFunction    *TGFunctionRetain(TGFunction *function); /* passes NULL on */
PetscErrorCode TGFunctionRelease(TGFunction **function);

typedef struct {
  TGProfileFn *evaluate;
  void        *context;
} TGProfile;

/* One function on [a, b], without derivatives. It owns the profile's context if `destroy` is not NULL. */
PetscErrorCode TGFunctionCreateProfile(TGProfile profile, PetscErrorCode (*destroy)(void *context), PetscReal a,
                                       PetscReal b, TGFunction **function);

/* The first column alone. */
static inline PetscErrorCode TGFunctionValues(const TGFunction *function, const TGPoints *points, PetscReal values[])
{
  PetscReal *columns[TG_MAX_FUNCTIONS * TG_MAX_ORDER];

  columns[0] = values;
  for (PetscInt i = 1; i < function->first_column[function->count]; i++) columns[i] = NULL;
  return function->ops->evaluate(function, points, columns);
}

static inline PetscInt TGFunctionColumns(const TGFunction *function, PetscInt index)
{
  return function->first_column[index + 1] - function->first_column[index];
}

#endif
