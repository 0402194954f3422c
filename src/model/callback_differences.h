/* The Jacobian of a callback, by differences. */
#ifndef TG_MODEL_CALLBACK_DIFFERENCES_H
#define TG_MODEL_CALLBACK_DIFFERENCES_H

#include "model/function.h"

/* Rows that depend on inputs, at each of `count` points separately. */
typedef struct {
  PetscErrorCode (*evaluate)(void *context, const PetscReal *const inputs[], PetscReal *const rows[]);
  void    *context;
  PetscInt count, input_count, row_count;
  PetscInt first_top; /* row r is known to use input first_top + r; input_count where nothing is known */
} TGBlackBox;

/* `rows` are the values at `inputs`, whose typical magnitudes are `sizes`. The Jacobian has an array for each row and
   input, by rows. It is exactly 0 where a row does not use an input. */
PetscErrorCode TGBlackBoxDifferentiate(const TGBlackBox *box, const PetscReal *const inputs[], const PetscReal sizes[],
                                       PetscReal *const rows[], PetscReal *const jacobian[]);

#endif
