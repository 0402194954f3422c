#include "app/unused.h"

#include <stdlib.h>
#include <string.h>

#include "app/option_names.h"

/* Every name in the formulas, as often as it occurs. */
typedef struct {
  char **items;
  size_t count;
} Names;

static void AddName(const char name[], void *context)
{
  Names *names = context;

  names->items                 = GrowArray(names->items, names->count, sizeof *names->items);
  names->items[names->count++] = CopyString(name);
}

static void AddNamesOf(const OptionList *options, Names *names)
{
  for (size_t i = 0; i < options->count; i++) {
    const KnownOption *known = FindKnownOption(options->items[i].name);

    if (IsFormulaOption(known) && strcmp(known->name, "param") != 0) {
      TGVisitNames(options->items[i].value, AddName, names);
    }
  }
}

static int CompareNames(const void *a, const void *b) { return strcmp(*(char *const *)a, *(char *const *)b); }

void WarnOfUnusedParameters(const Study *study, Console *console)
{
  const OptionList *parameters = study->parameters;
  Names             names      = {0};

  if (!parameters->count) return;
  AddNamesOf(study->given, &names);
  for (size_t i = 0; i < study->settings.count; i++) AddNamesOf(&study->settings.items[i].options, &names);
  for (size_t i = 0; i < parameters->count; i++) TGVisitNames(parameters->items[i].value, AddName, &names);
  if (names.count) qsort(names.items, names.count, sizeof *names.items, CompareNames);
  for (size_t i = 0; i < parameters->count; i++) {
    char *const *name = &parameters->items[i].name;

    if (names.count && bsearch(name, names.items, names.count, sizeof *names.items, CompareNames)) continue;
    ConsoleSay(console, "warning", "no formula uses the parameter %s", *name);
  }
  for (size_t i = 0; i < names.count; i++) free(names.items[i]);
  free(names.items);
}
