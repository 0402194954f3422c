/* A range a:step:b in a list of numbers: a, a + step, and so on, as far as b. */
#ifndef TG_OPTIONS_RANGE_H
#define TG_OPTIONS_RANGE_H

#include "formula/reader.h"
#include "options/options.h"

/* The most numbers that a list may stand for. */
enum { TG_MAX_LIST_LENGTH = 1 << 20 };

typedef struct {
  PetscReal first, step, last; /* `last` is b if the steps reach it, to within rounding */
  PetscInt  count;
} TGSequence;

/* Reads one item of a list: a range, or a number, even an infinite one, as a sequence of one.
   `held` counts the numbers before it. */
PetscErrorCode TGParseSequence(MPI_Comm comm, const char option[], const char item[], const TGScope *scope,
                               PetscInt held, TGSequence *sequence);

/* As it would be typed: the fourth number of 0:0.1:1 is 0.3, not 3 * 0.1. */
PetscReal TGSequenceNumber(const TGSequence *sequence, PetscInt index);

#endif
