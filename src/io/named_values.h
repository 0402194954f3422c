/* Numbers under the user's own names, such as f'' or E, in the order first given. */
#ifndef TG_IO_NAMED_VALUES_H
#define TG_IO_NAMED_VALUES_H

#include "io/text.h"

typedef struct {
  char  *name;
  double value;
} NamedValue;

/* A zeroed list is empty. */
typedef struct {
  NamedValue *items;
  size_t      count;
} NamedValues;

void NamedValuesAdd(NamedValues *values, const char *name, double value);
/* NaN if there is none of that name. It is looked for first at `likely`, since most lists have the same order. */
double NamedValuesGet(const NamedValues *values, const char *name, size_t likely);
/* Adds to `names` those of `more` that it lacks. */
void NamedValuesMergeNames(NamedValues *names, const NamedValues *more);
void NamedValuesDestroy(NamedValues *values);

#endif
