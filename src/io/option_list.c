#include "io/option_list.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static Option *Find(const OptionList *list, const char *name)
{
  for (size_t i = 0; i < list->count; i++) {
    if ((list->keeps_case ? strcmp : strcasecmp)(list->items[i].name, name) == 0) return &list->items[i];
  }
  return NULL;
}

const char *OptionListGet(const OptionList *list, const char *name)
{
  const Option *option = Find(list, name);

  return option ? option->value : NULL;
}

void OptionListSet(OptionList *list, const char *name, const char *value)
{
  Option *option = Find(list, name);

  if (!option) {
    list->items  = GrowArray(list->items, list->count, sizeof *list->items);
    option       = &list->items[list->count++];
    option->name = CopyString(name);
  }
  ReplaceString(&option->value, value);
}

void OptionListRemove(OptionList *list, const char *name)
{
  Option *option = Find(list, name);

  if (!option) return;
  free(option->name);
  free(option->value);
  list->count--;
  memmove(option, option + 1, (size_t)(list->items + list->count - option) * sizeof *option);
}

void OptionListMerge(OptionList *list, const OptionList *more)
{
  for (size_t i = 0; i < more->count; i++) OptionListSet(list, more->items[i].name, more->items[i].value);
}

static void AppendShellWord(Text *text, const char *word)
{
  bool plain = true;

  for (const char *c = word; *c; c++) plain = plain && (isalnum((unsigned char)*c) || strchr("+,-./:=_", *c));

  /* Primes are easier to read in double quotes, if nothing else has a meaning there. */
  const char quote = strchr(word, '\'') && !strpbrk(word, "\"$`\\!") ? '"' : '\'';
  if (!plain) TextAppendChar(text, quote);
  for (const char *c = word; *c; c++) {
    if (*c == quote) TextAppend(text, "'\\''");
    else TextAppendChar(text, iscntrl((unsigned char)*c) ? ' ' : *c);
  }
  if (!plain) TextAppendChar(text, quote);
}

void OptionListPrint(const OptionList *list, Text *text)
{
  for (size_t i = 0; i < list->count; i++) {
    TextPrint(text, "%s-%s%s", i ? " " : "", list->items[i].name, *list->items[i].value ? " " : "");
    AppendShellWord(text, list->items[i].value);
  }
}

void OptionListDestroy(OptionList *list)
{
  for (size_t i = 0; i < list->count; i++) {
    free(list->items[i].name);
    free(list->items[i].value);
  }
  free(list->items);
  *list = (OptionList){0};
}
