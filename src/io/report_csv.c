/* One row for each level of each run. The writer and the reader walk the same list of columns. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "io/csv.h"
#include "io/json.h"
#include "io/report.h"

typedef enum {
  VERSION,
  RUN_FIELD,
  LEVEL,
  LEVELS,
  LEVEL_FIELD,
  POINT_FIELD,
  POINT_VALUE,
  SET_VALUE,
  WARNINGS,
  OPTIONS,
  FINEST
} Role;

typedef struct {
  char         name[128]; /* a named value's is its list, a colon, and its name */
  Role         role;
  const Field *field;
  size_t       point; /* or the set */
  size_t       place; /* among the cells of a file that is read; SIZE_MAX if it is not there */
} Column;

typedef struct {
  Column *items;
  size_t  count;
} Columns;

/* A spreadsheet takes text that starts with one of these for a formula, or drops the apostrophe. */
static const char needs_guard[] = "=+-@\t\r'";

static void AddColumn(Columns *columns, Role role, const Field *field, size_t point, const char *name)
{
  columns->items = GrowArray(columns->items, columns->count, sizeof *columns->items);

  Column *column = &columns->items[columns->count++];
  *column        = (Column){.role = role, .field = field, .point = point, .place = SIZE_MAX};
  if (role == POINT_FIELD) snprintf(column->name, sizeof column->name, "%s_%zu", name, point + 1);
  else {
    const bool clashes = role == RUN_FIELD && FieldFind(level_fields, name);
    snprintf(column->name, sizeof column->name, "%s%s", clashes ? "run_" : "", name);
  }
}

static void AddNamedColumns(Columns *columns, Role role, size_t list, const NamedValues *names)
{
  for (size_t i = 0; i < names->count; i++) {
    AddColumn(columns, role, &value_field, list, "");

    Column *column = &columns->items[columns->count - 1];
    if (role == SET_VALUE) snprintf(column->name, sizeof column->name, "%s:%s", set_keys[list], names->items[i].name);
    else snprintf(column->name, sizeof column->name, "values_%zu:%s", list + 1, names->items[i].name);
  }
}

static const char *NameOfValue(const Column *column) { return strchr(column->name, ':') + 1; }

/* The names of the values at each point, and of those in each set. */
typedef struct {
  NamedValues at_points, sets[SET_COUNT];
} Names;

static Names NamesOfReport(const Report *report)
{
  Names             names = {.at_points = ReportPointNames(report)};
  const NamedValue *first = names.at_points.items;

  /* These would repeat the columns u and du. */
  if (names.at_points.count == 2 && strcmp(first->name, "u") == 0) NamedValuesDestroy(&names.at_points);
  for (Set set = 0; set < SET_COUNT; set++) names.sets[set] = ReportSetNames(report, set);
  return names;
}

static Names NamesOfHeader(const CsvReader *header)
{
  Names names = {0};

  for (size_t place = 0; place < header->count; place++) {
    const char  *cell = CsvCell(header, place);
    const size_t list = strcspn(cell, ":");

    if (StartsWith(cell, "values_1:")) NamedValuesAdd(&names.at_points, cell + list + 1, NAN);
    for (Set set = 0; cell[list] && set < SET_COUNT; set++) {
      if (list == strlen(set_keys[set]) && StartsWith(cell, set_keys[set]))
        NamedValuesAdd(&names.sets[set], cell + list + 1, NAN);
    }
  }
  return names;
}

/* Destroys the names. */
static Columns ListColumns(size_t point_count, Names names)
{
  Columns columns = {0};

  AddColumn(&columns, VERSION, NULL, 0, "format_version");
  for (const Field *field = run_fields; field->key; field++) AddColumn(&columns, RUN_FIELD, field, 0, field->key);
  AddColumn(&columns, LEVEL, NULL, 0, "level");
  AddColumn(&columns, LEVELS, NULL, 0, "levels");
  for (const Field *field = level_fields; field->key; field++) AddColumn(&columns, LEVEL_FIELD, field, 0, field->key);
  for (size_t i = 0; i < point_count; i++) {
    for (const Field *field = point_fields; field->key; field++) AddColumn(&columns, POINT_FIELD, field, i, field->key);
    AddNamedColumns(&columns, POINT_VALUE, i, &names.at_points);
  }
  NamedValuesDestroy(&names.at_points);
  for (Set set = 0; set < SET_COUNT; set++) {
    AddNamedColumns(&columns, SET_VALUE, set, &names.sets[set]);
    NamedValuesDestroy(&names.sets[set]);
  }
  AddColumn(&columns, WARNINGS, NULL, 0, "warnings");
  AddColumn(&columns, OPTIONS, NULL, 0, "options");
  AddColumn(&columns, FINEST, NULL, 0, "finest");
  return columns;
}

static bool HoldsText(const Column *column)
{
  return column->field ? column->field->type == FIELD_STRING : column->role == WARNINGS;
}

static void AppendCell(Text *text, const char *cell, bool is_text)
{
  const bool quoted = strpbrk(cell, "\",;\n\r\t") != NULL;

  if (quoted) TextAppendChar(text, '"');
  if (is_text && *cell && strchr(needs_guard, *cell)) TextAppendChar(text, '\'');
  for (; *cell; cell++) {
    if (*cell == '"') TextAppendChar(text, '"');
    TextAppendChar(text, *cell);
  }
  if (quoted) TextAppendChar(text, '"');
}

static void PrintNamed(const NamedValues *values, const Column *column, Text *cell)
{
  const double value = NamedValuesGet(values, NameOfValue(column), 0);

  FieldPrint(&value_field, &value, cell);
}

/* `level` counts from 1, and is 0 in the row of a run without levels. */
static void PrintValue(const Report *report, const RunRecord *run, size_t level, const Column *column, Text *cell)
{
  switch (column->role) {
  case VERSION: TextPrint(cell, "%d", REPORT_VERSION); break;
  case RUN_FIELD: FieldPrint(column->field, run, cell); break;
  case LEVEL: TextPrint(cell, "%zu", level); break;
  case LEVELS: TextPrint(cell, "%zu", run->level_count); break;
  case LEVEL_FIELD:
    if (level) FieldPrint(column->field, &run->levels[level - 1], cell);
    break;
  case POINT_FIELD: FieldPrint(column->field, &run->points[column->point], cell); break;
  case POINT_VALUE: PrintNamed(&run->points[column->point].values, column, cell); break;
  case SET_VALUE: PrintNamed(&run->sets[column->point], column, cell); break;
  case WARNINGS:
    for (size_t i = 0; i < run->warning_count; i++) TextPrint(cell, "%s%s", i ? "\n" : "", run->warnings[i]);
    break;
  case OPTIONS:
    if (run == report->runs && level <= 1) JsonAppendOptions(cell, &report->options);
    break;
  case FINEST: TextAppend(cell, level == run->level_count ? "true" : "false"); break;
  }
}

void ReportPrintCsv(const Report *report, Text *text)
{
  Columns columns = ListColumns(report->run_count ? report->runs[0].point_count : 0, NamesOfReport(report));
  Text    cell    = {0};

  for (size_t j = 0; j < columns.count; j++) {
    TextPrint(text, "%s%c", columns.items[j].name, j + 1 < columns.count ? ',' : '\n');
  }
  for (size_t i = 0; i < report->run_count; i++) {
    const RunRecord *run = &report->runs[i];

    for (size_t level = run->level_count ? 1 : 0; level <= run->level_count; level++) {
      for (size_t j = 0; j < columns.count; j++) {
        TextTruncate(&cell, 0);
        PrintValue(report, run, level, &columns.items[j], &cell);
        AppendCell(text, TextString(&cell), HoldsText(&columns.items[j]));
        TextAppendChar(text, j + 1 < columns.count ? ',' : '\n');
      }
    }
  }
  TextDestroy(&cell);
  free(columns.items);
}

typedef struct {
  CsvReader csv;
  bool      run_ended; /* the last row was the finest of its run */
} Reader;

static bool IsCount(const char *cell, size_t count)
{
  char *end;

  return strtod(cell, &end) == (double)count && *cell && !*end;
}

static void ParseWarnings(RunRecord *run, const char *cell)
{
  char *lines = CopyString(cell), *rest;

  for (char *line = strtok_r(lines, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) RunAddWarning(run, line);
  free(lines);
}

static bool ParseOptions(OptionList *options, const char *cell)
{
  JsonReader json = {.cursor = cell};

  JsonReadOptions(&json, options);
  return JsonFinish(&json);
}

static bool ParseNamed(NamedValues *values, const Column *column, const char *cell)
{
  double value;

  if (!FieldParse(&value_field, &value, cell)) return false;
  if (*cell) NamedValuesAdd(values, NameOfValue(column), value);
  return true;
}

/* The cell as tg wrote it, or NULL. */
static const char *CellOf(CsvReader *csv, const Column *column)
{
  const char *cell = CsvCell(csv, column->place);

  if (HoldsText(column)) return cell + (*cell == '\'');
  if (column->role == OPTIONS) return cell;
  if (column->role == FINEST || (column->field && column->field->type == FIELD_TRUTH)) {
    return CsvTruth(csv, column->place);
  }
  return CsvNumber(csv, column->place);
}

static bool ParseValue(Report *report, Reader *reader, const Column *column, Text *why)
{
  RunRecord  *run  = &report->runs[report->run_count - 1];
  const char *cell = CellOf(&reader->csv, column);

  if (!cell) return false;
  switch (column->role) {
  case VERSION: return ReportCheckVersion(cell, why);
  case RUN_FIELD: {
    const TGIndex number = run->number; /* rows that were sorted would give a run the levels of another */

    return FieldParse(column->field, run, cell) && (!number || run->number == number);
  }
  case LEVEL:
    if (!IsCount(cell, 0)) RunAddLevel(run);
    return IsCount(cell, run->level_count);
  case LEVELS: reader->run_ended = IsCount(cell, run->level_count); return true;
  case LEVEL_FIELD: return !run->level_count || FieldParse(column->field, &run->levels[run->level_count - 1], cell);
  case POINT_FIELD:
    if (column->point == run->point_count) RunAddPoint(run);
    return FieldParse(column->field, &run->points[column->point], cell);
  case POINT_VALUE: return !reader->run_ended || ParseNamed(&run->points[column->point].values, column, cell);
  case SET_VALUE: return !reader->run_ended || ParseNamed(&run->sets[column->point], column, cell);
  case WARNINGS:
    if (reader->run_ended) ParseWarnings(run, cell);
    return true;
  case OPTIONS: return report->run_count > 1 || run->level_count > 1 || ParseOptions(&report->options, cell);
  case FINEST: return strcasecmp(cell, reader->run_ended ? "true" : "false") == 0;
  }
  return false;
}

static bool ParseRows(Report *report, Reader *reader, const Columns *columns, Text *why)
{
  reader->run_ended = true;
  while (CsvNextRow(&reader->csv)) {
    if (CsvIsComment(&reader->csv)) continue;
    if (reader->run_ended) ReportAddRun(report);
    for (const Column *column = columns->items; column < columns->items + columns->count; column++) {
      if (ParseValue(report, reader, column, why)) continue;
      if (!why->length) CsvFail(&reader->csv, column->place, column->name, why);
      return false;
    }
  }
  return (report->run_count && reader->run_ended) || Fail(why, "it is damaged: its last rows are missing");
}

static size_t CountCells(const CsvReader *csv, const char *prefix)
{
  size_t count = 0;

  for (size_t i = 0; i < csv->count; i++) count += StartsWith(CsvCell(csv, i), prefix);
  return count;
}

/* Looks first after `last`, since the columns are most likely still in tg's order. */
static Column *FindColumn(const Columns *columns, const Column *last, const char *name)
{
  const size_t start = last ? (size_t)(last - columns->items) + 1 : 0;

  for (size_t i = 0; i < columns->count; i++) {
    Column *column = &columns->items[(start + i) % columns->count];

    if (column->place == SIZE_MAX && strcmp(column->name, name) == 0) return column;
  }
  return NULL;
}

static bool PlaceColumns(const CsvReader *header, const Columns *columns, Text *why)
{
  Column *found = NULL;

  for (size_t place = 0; place < header->count; place++) {
    const char *name = CsvCell(header, place);

    if (!*name) continue;
    found = FindColumn(columns, found, name);
    if (!found) return FailQuoting(why, "its column \"", name, "\" is not one that this tg writes, and would be lost");
    found->place = place;
  }
  for (const Column *column = columns->items; column < columns->items + columns->count; column++) {
    if (column->place != SIZE_MAX || (column->field && column->field->optional)) continue;
    return Fail(why, "it is damaged: the column %s is missing", column->name);
  }
  return true;
}

/* Moves to the header, past any title. */
static bool FindHeader(CsvReader *csv)
{
  while (CsvNextRow(csv)) {
    if (CountCells(csv, "format_version")) return true;
  }
  return false;
}

bool ReportParseCsv(Report *report, const char *text, Text *why)
{
  Reader reader;

  CsvOpen(&reader.csv, text);
  const bool found   = FindHeader(&reader.csv) || Fail(why, "it is no report of tg's: it has no column format_version");
  Columns    columns = ListColumns(CountCells(&reader.csv, "du_"), NamesOfHeader(&reader.csv));
  const bool ok      = found && PlaceColumns(&reader.csv, &columns, why) && ParseRows(report, &reader, &columns, why);

  CsvClose(&reader.csv);
  free(columns.items);
  return ok;
}
