#include "io/solution_data.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "io/csv.h"
#include "io/encoding.h"
#include "io/hdf5_access.h"
#include "io/solution_file.h"

enum { HEADER_BYTES = 1 << 17, MAX_FILE_COLUMNS = 10000 };

SolutionColumn *SolutionDataAddColumn(SolutionData *data, const char *name)
{
  data->columns                          = GrowArray(data->columns, data->column_count, sizeof *data->columns);
  data->columns[data->column_count].name = CopyString(name);
  return &data->columns[data->column_count++];
}

const SolutionColumn *SolutionDataFind(const SolutionData *data, const char *name)
{
  for (size_t j = 0; j < data->column_count; j++) {
    if (strcmp(data->columns[j].name, name) == 0) return &data->columns[j];
  }
  return NULL;
}

bool SolutionDataCheckVersion(const SolutionData *data, Text *why)
{
  const char *version = OptionListGet(&data->attributes, "format_version");
  const long  number  = version ? strtol(version, NULL, 10) : SOLUTION_VERSION;

  return number <= SOLUTION_VERSION ||
         Fail(why, "it has format version %ld, and this tg reads up to version %d", number, SOLUTION_VERSION);
}

static void ReadComment(SolutionData *data, const char *comment)
{
  char *name = CopyString(comment + 1), *colon = strchr(name, ':');

  if (colon && data->attributes.count < MAX_FILE_COLUMNS) {
    *colon = '\0';
    OptionListSet(&data->attributes, Trim(name), Trim(colon + 1));
  }
  free(name);
}

static bool IsHeader(const CsvReader *csv)
{
  for (size_t j = 0; j < csv->count; j++) {
    if (strcmp(CsvCell(csv, j), "x") == 0) return true;
  }
  return false;
}

/* Passes over any title, and leaves the first row after the header in hand. */
static void ReadHeader(SolutionData *data, CsvReader *csv)
{
  while (CsvNextRow(csv) && !IsHeader(csv)) {
    if (CsvIsComment(csv)) ReadComment(data, CsvCell(csv, 0));
  }
  for (size_t j = 0; j < csv->count && j < MAX_FILE_COLUMNS; j++) SolutionDataAddColumn(data, CsvCell(csv, j));
  CsvNextRow(csv);
}

static bool ReadValue(SolutionData *data, CsvReader *csv, size_t j, Text *why)
{
  SolutionColumn *column = &data->columns[j];
  const char     *number = CsvNumber(csv, j);
  char           *end    = NULL;

  column->values = GrowArray(column->values, data->row_count, sizeof *column->values);
  if (number && *number) column->values[data->row_count] = strtod(number, &end);
  return (end && !*end) || CsvFail(csv, j, column->name, why);
}

/* A column that starts with one holds the user's notes. */
static bool IsWord(const char *cell)
{
  char *end;

  (void)strtod(cell, &end);
  return isalpha((unsigned char)*cell) && *end;
}

static bool ReadRows(SolutionData *data, CsvReader *csv, ColumnChoiceFn *wanted, void *context, Text *why)
{
  for (size_t j = 0; j < data->column_count; j++) {
    SolutionColumn *column = &data->columns[j];

    if (!wanted(data, column->name, context) || (strcmp(column->name, "x") != 0 && IsWord(CsvCell(csv, j)))) continue;
    if (SolutionDataFind(data, column->name) != column)
      return FailQuoting(why, "it has two columns ", column->name, "");
    column->values = GrowArray(NULL, 0, sizeof *column->values);
  }
  for (; csv->count; CsvNextRow(csv)) {
    if (CsvIsComment(csv)) continue;
    if (csv->count > data->column_count) {
      return Fail(why, "line %zu has more cells than the header; with decimal commas, separate them by semicolons",
                  csv->line);
    }
    for (size_t j = 0; j < data->column_count; j++) {
      if (data->columns[j].values && !ReadValue(data, csv, j, why)) return false;
    }
    data->row_count++;
  }
  return true;
}

static bool ReadCsv(SolutionData *data, const char *path, ColumnChoiceFn *wanted, void *context, Text *why)
{
  Text      text = {0};
  CsvReader csv;
  bool ok = wanted ? ReadTextFile(path, MAX_SOLUTION_MIB, &text, why) : ReadTextStart(path, HEADER_BYTES, &text, why);

  CsvOpen(&csv, TextString(&text));
  ReadHeader(data, &csv);
  ok = ok && SolutionDataCheckVersion(data, why) &&
       (data->column_count || Fail(why, "it has no header with a column x, such as x,u")) &&
       (!wanted || ReadRows(data, &csv, wanted, context, why));
  CsvClose(&csv);
  TextDestroy(&text);
  return ok;
}

bool SolutionDataRead(SolutionData *data, const char *path, ColumnChoiceFn *wanted, void *context, Text *why)
{
  SolutionFormat format;
  const char    *lack = SolutionFormatOf(path, &format);

  data->attributes.keeps_case = true;
  if (lack) return Fail(why, "%s", lack);
#if defined(TG_USES_HDF5)
  if (format == SOLUTION_HDF5) return SolutionDataReadHdf5(data, path, wanted, context, why);
#endif
  return ReadCsv(data, path, wanted, context, why);
}

void SolutionDataDestroy(SolutionData *data)
{
  for (size_t j = 0; j < data->column_count; j++) {
    free(data->columns[j].name);
    free(data->columns[j].values);
  }
  free(data->columns);
  OptionListDestroy(&data->attributes);
  *data = (SolutionData){0};
}
