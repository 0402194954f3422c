#include "io/column_names.h"

#include <string.h>

static size_t CountPrimes(const char *meaning) { return strlen(meaning) - strcspn(meaning, "'"); }

static bool IsError(const char *meaning) { return StartsWith(meaning, "error("); }

/* The first function's error is `error`, as for one equation. */
static void PrintUsualName(char *const meanings[], size_t j, Text *name)
{
  const char  *meaning = meanings[j];
  const size_t order   = CountPrimes(meaning);

  if (j == 0) TextAppend(name, "x");
  else if (IsError(meaning)) {
    const char  *function = meaning + strlen("error(");
    const size_t length   = strlen(function) - 1;
    const bool   is_first = strlen(meanings[1]) == length && strncmp(meanings[1], function, length) == 0;

    TextPrint(name, "error%s%.*s", is_first ? "" : "_", is_first ? 0 : (int)length, function);
  } else {
    if (order) TextPrint(name, order > 1 ? "d%zu" : "d", order);
    TextAppendBytes(name, meaning, strlen(meaning) - order);
  }
}

/* Where names clash, x keeps its own, then the functions do, and the later ones get an underscore. */
void NameColumns(size_t count, char *const meanings[], OptionList *names)
{
  OptionList taken = {.keeps_case = true};

  names->keeps_case = true;
  for (size_t j = 1; j < count; j++) {
    if (!CountPrimes(meanings[j]) && !IsError(meanings[j])) OptionListSet(&taken, meanings[j], "");
  }
  for (size_t j = 0; j < count; j++) {
    Text name = {0};

    PrintUsualName(meanings, j, &name);
    while (j > 0 && (OptionListGet(names, name.data) ||
                     (OptionListGet(&taken, name.data) && strcmp(name.data, meanings[j]) != 0))) {
      TextAppendChar(&name, '_');
    }
    OptionListSet(names, name.data, meanings[j]);
    TextDestroy(&name);
  }
  OptionListDestroy(&taken);
}

void PrintColumnNames(const OptionList *names, Text *text)
{
  static const char plain[] = "x=x u=u du=u' error=error(u)";

  for (size_t j = 0; j < names->count; j++) {
    TextPrint(text, "%s%s=%s", j ? " " : "", names->items[j].name, names->items[j].value);
  }
  if (StartsWith(plain, TextString(text))) TextTruncate(text, 0);
}

static bool PrintStatedMeaning(const char *stated, const char *column, Text *meaning)
{
  const size_t length = strlen(column);

  for (const char *pair = stated; pair && *pair; pair += strcspn(pair, " "), pair += strspn(pair, " ")) {
    if (strncmp(pair, column, length) != 0 || pair[length] != '=') continue;
    TextAppendBytes(meaning, pair + length + 1, strcspn(pair + length + 1, " "));
    return true;
  }
  return false;
}

void PrintColumnMeaning(const SolutionData *data, const char *column, Text *meaning)
{
  if (PrintStatedMeaning(OptionListGet(&data->attributes, "columns"), column, meaning)) return;

  const bool  is_higher = column[0] == 'd' && column[1] >= '2' && column[1] <= '6';
  const char *function  = column[0] == 'd' ? column + 1 + is_higher : "";

  if (strcmp(column, "x_") == 0) TextAppend(meaning, "x");
  else if (*function && SolutionDataFind(data, strcmp(function, "x") == 0 ? "x_" : function)) {
    TextPrint(meaning, "%s%.*s", function, is_higher ? column[1] - '0' : 1, "''''''");
  } else TextAppend(meaning, column);
}
