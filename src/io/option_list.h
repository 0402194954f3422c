/* Options and their values, in the order first given. */
#ifndef TG_IO_OPTION_LIST_H
#define TG_IO_OPTION_LIST_H

#include "io/text.h"

typedef struct {
  char *name;  /* without its dash */
  char *value; /* empty if there is none */
} Option;

/* A zeroed list is empty, and ignores the case of names, as PETSc does. */
typedef struct {
  Option *items;
  size_t  count;
  bool    keeps_case;
} OptionList;

/* NULL if the option is not there. */
const char *OptionListGet(const OptionList *list, const char *name);
/* Adds the option, or replaces its value. */
void OptionListSet(OptionList *list, const char *name, const char *value);
void OptionListRemove(OptionList *list, const char *name);
/* Sets each option of `more`. */
void OptionListMerge(OptionList *list, const OptionList *more);
/* Appends the options as a shell would need them. */
void OptionListPrint(const OptionList *list, Text *text);
void OptionListDestroy(OptionList *list);

#endif
