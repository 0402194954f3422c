/* One row for each level of each run. The writer and the reader walk the same list of columns. */
#include <stdlib.h>
#include <string.h>

#include "io/json.h"
#include "io/report.h"

typedef enum { VERSION, RUN_FIELD, LEVEL, LEVELS, LEVEL_FIELD, POINT_FIELD, WARNINGS, OPTIONS, FINEST } Role;

typedef struct {
  char         name[48];
  Role         role;
  const Field *field;
  size_t       point;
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
  *column        = (Column){.role = role, .field = field, .point = point};
  if (role == POINT_FIELD) snprintf(column->name, sizeof column->name, "%s_%zu", name, point + 1);
  else {
    const bool clashes = role == RUN_FIELD && FieldFind(level_fields, name);
    snprintf(column->name, sizeof column->name, "%s%s", clashes ? "run_" : "", name);
  }
}

static Columns ListColumns(size_t point_count)
{
  Columns columns = {0};

  AddColumn(&columns, VERSION, NULL, 0, "format_version");
  for (const Field *field = run_fields; field->key; field++) AddColumn(&columns, RUN_FIELD, field, 0, field->key);
  AddColumn(&columns, LEVEL, NULL, 0, "level");
  AddColumn(&columns, LEVELS, NULL, 0, "levels");
  for (const Field *field = level_fields; field->key; field++) AddColumn(&columns, LEVEL_FIELD, field, 0, field->key);
  for (size_t i = 0; i < point_count; i++) {
    for (const Field *field = point_fields; field->key; field++) AddColumn(&columns, POINT_FIELD, field, i, field->key);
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
  Columns columns = ListColumns(report->run_count ? report->runs[0].point_count : 0);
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
  const char *cursor;
  Text        cell;
  bool        row_ended;
  bool        run_ended; /* the last row was the finest of its run */
} CsvReader;

static const char *ReadCell(CsvReader *reader)
{
  const char *c      = reader->cursor;
  bool        quoted = false;

  TextTruncate(&reader->cell, 0);
  for (; *c && (quoted || (*c != ',' && *c != '\n')); c++) {
    if (*c != '"') TextAppendChar(&reader->cell, *c);
    else if (quoted && c[1] == '"') TextAppendChar(&reader->cell, *c++);
    else quoted = !quoted;
  }
  reader->row_ended = *c != ',';
  reader->cursor    = *c ? c + 1 : c;
  return TextString(&reader->cell);
}

/* Moves past the blank lines and empty rows that editors and spreadsheets leave. */
static bool FindRow(CsvReader *reader)
{
  for (;;) {
    const char *end = reader->cursor + strspn(reader->cursor, ", \t");

    if (*end != '\n') return *end != '\0';
    reader->cursor = end + 1;
  }
}

static bool IsCount(const char *cell, size_t count)
{
  char *end;

  return strtoull(cell, &end, 10) == count && *cell && !*end;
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

static bool ParseValue(Report *report, CsvReader *reader, const Column *column, Text *why)
{
  static const char *const truths[] = {"true", NULL}, *const falsehoods[] = {"false", NULL};
  RunRecord  *run  = &report->runs[report->run_count - 1];
  const char *cell = ReadCell(reader);

  if (HoldsText(column) && *cell == '\'') cell++;
  switch (column->role) {
  case VERSION: return ReportCheckVersion(cell, why);
  case RUN_FIELD: return FieldParse(column->field, run, cell);
  case LEVEL:
    if (!IsCount(cell, 0)) RunAddLevel(run);
    return IsCount(cell, run->level_count);
  case LEVELS: reader->run_ended = IsCount(cell, run->level_count); return true;
  case LEVEL_FIELD: return !run->level_count || FieldParse(column->field, &run->levels[run->level_count - 1], cell);
  case POINT_FIELD:
    if (column->point == run->point_count) RunAddPoint(run);
    return FieldParse(column->field, &run->points[column->point], cell);
  case WARNINGS:
    if (reader->run_ended) ParseWarnings(run, cell);
    return true;
  case OPTIONS: return report->run_count > 1 || run->level_count > 1 || ParseOptions(&report->options, cell);
  case FINEST: return IsAmong(cell, reader->run_ended ? truths : falsehoods);
  }
  return false;
}

static bool ParseRows(Report *report, CsvReader *reader, const Columns *columns, Text *why)
{
  reader->run_ended = true;
  while (FindRow(reader)) {
    if (reader->run_ended) ReportAddRun(report);
    for (size_t j = 0; j < columns->count; j++) {
      if (ParseValue(report, reader, &columns->items[j], why) && reader->row_ended == (j + 1 == columns->count)) {
        continue;
      }
      if (!why->length) Fail(why, "it is damaged in run %zu, column %s", report->run_count, columns->items[j].name);
      return false;
    }
  }
  return (report->run_count && reader->run_ended) || Fail(why, "it is damaged: its last rows are missing");
}

bool ReportParseCsv(Report *report, const char *text, Text *why)
{
  CsvReader reader      = {.cursor = text};
  size_t    point_count = 0;
  bool      ok          = FindRow(&reader);

  const char *header = reader.cursor;
  while (!reader.row_ended) point_count += StartsWith(ReadCell(&reader), "du_");
  Columns columns = ListColumns(point_count);

  reader.cursor = header;
  for (size_t j = 0; ok && j < columns.count; j++) {
    ok = strcmp(ReadCell(&reader), columns.items[j].name) == 0 && reader.row_ended == (j + 1 == columns.count);
  }
  if (ok) ok = ParseRows(report, &reader, &columns, why);
  else Fail(why, "its header is not that of tg's format version %d, with commas between the columns", REPORT_VERSION);
  TextDestroy(&reader.cell);
  free(columns.items);
  return ok;
}
