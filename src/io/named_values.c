#include "io/named_values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void NamedValuesAdd(NamedValues *values, const char *name, double value)
{
  values->items                  = GrowArray(values->items, values->count, sizeof *values->items);
  values->items[values->count++] = (NamedValue){CopyString(name), value};
}

static const NamedValue *Find(const NamedValues *values, const char *name, size_t likely)
{
  for (size_t i = 0; i < values->count; i++) {
    const NamedValue *item = &values->items[(likely + i) % values->count];

    if (strcmp(item->name, name) == 0) return item;
  }
  return NULL;
}

double NamedValuesGet(const NamedValues *values, const char *name, size_t likely)
{
  const NamedValue *item = Find(values, name, likely);

  return item ? item->value : NAN;
}

void NamedValuesMergeNames(NamedValues *names, const NamedValues *more)
{
  for (size_t i = 0; i < more->count; i++) {
    if (!Find(names, more->items[i].name, i)) NamedValuesAdd(names, more->items[i].name, NAN);
  }
}

void NamedValuesDestroy(NamedValues *values)
{
  for (size_t i = 0; i < values->count; i++) free(values->items[i].name);
  free(values->items);
  *values = (NamedValues){0};
}
