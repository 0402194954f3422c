#include <string.h>

#include "io/json.h"
#include "io/report.h"

static void PrintFields(const Field fields[], const void *record, Text *text)
{
  Text value = {0};

  for (const Field *field = fields; field->key; field++) {
    const bool applies = FieldApplies(field, record);

    if (field->optional && !applies) continue;
    TextPrint(text, "%s\"%s\": ", field == fields ? "" : ", ", field->key);
    if (field->type == FIELD_STRING) {
      TextTruncate(&value, 0);
      FieldPrint(field, record, &value);
      JsonAppendString(text, TextString(&value));
    } else if (applies) FieldPrint(field, record, text);
    else TextAppend(text, "null");
  }
  TextDestroy(&value);
}

static void PrintNamed(const char *key, const NamedValues *values, Text *text)
{
  TextPrint(text, "\"%s\": {", key);
  for (size_t i = 0; i < values->count; i++) {
    if (i) TextAppend(text, ", ");
    JsonAppendString(text, values->items[i].name);
    TextAppend(text, FieldApplies(&value_field, &values->items[i].value) ? ": " : ": null");
    FieldPrint(&value_field, &values->items[i].value, text);
  }
  TextAppendChar(text, '}');
}

static void PrintLevels(const RunRecord *run, Text *text)
{
  TextAppend(text, ",\n   \"levels\": [");
  for (size_t i = 0; i < run->level_count; i++) {
    TextAppend(text, i ? ",\n    {" : "\n    {");
    PrintFields(level_fields, &run->levels[i], text);
    TextAppendChar(text, '}');
  }
  TextAppendChar(text, ']');
}

static void PrintAnswer(const RunRecord *run, Text *text)
{
  for (Set set = 0; set < SET_COUNT; set++) {
    if (set != SET_UNKNOWNS && !run->sets[set].count) continue;
    TextAppend(text, ",\n   ");
    PrintNamed(set_keys[set], &run->sets[set], text);
  }
  TextAppend(text, ",\n   \"eval\": [");
  for (size_t i = 0; i < run->point_count; i++) {
    TextAppend(text, i ? ",\n    {" : "\n    {");
    PrintFields(point_fields, &run->points[i], text);
    TextAppend(text, ", ");
    PrintNamed("values", &run->points[i].values, text);
    TextAppendChar(text, '}');
  }
  TextAppendChar(text, ']');
}

static void PrintRun(const RunRecord *run, Text *text)
{
  TextAppendChar(text, '{');
  PrintFields(run_fields, run, text);
  PrintLevels(run, text);
  TextAppend(text, ",\n   \"warnings\": [");
  for (size_t i = 0; i < run->warning_count; i++) {
    if (i) TextAppend(text, ", ");
    JsonAppendString(text, run->warnings[i]);
  }
  TextAppendChar(text, ']');
  PrintAnswer(run, text);
  TextAppendChar(text, '}');
}

static const char *FirstKernel(const Report *report)
{
  for (size_t i = 0; i < report->run_count; i++) {
    if (report->runs[i].kernel && *report->runs[i].kernel) return report->runs[i].kernel;
  }
  return "";
}

void ReportPrintJson(const Report *report, Text *text)
{
  TextPrint(text, "{\"format_version\": %d, \"tg_version\": \"%d.%d.%d\", ", REPORT_VERSION, TG_VERSION_MAJOR,
            TG_VERSION_MINOR, TG_VERSION_PATCH);
  TextPrint(text, "\"petsc_version\": \"%d.%d.%d\", \"kernel\": ", PETSC_VERSION_MAJOR, PETSC_VERSION_MINOR,
            PETSC_VERSION_SUBMINOR);
  JsonAppendString(text, FirstKernel(report));
  TextAppend(text, ",\n \"options\": ");
  JsonAppendOptions(text, &report->options);
  TextAppend(text, ",\n \"runs\": [");
  for (size_t i = 0; i < report->run_count; i++) {
    TextAppend(text, i ? ",\n  " : "\n  ");
    PrintRun(&report->runs[i], text);
  }
  TextAppend(text, "]}\n");
}

static bool KeyIs(const JsonReader *reader, const char *key) { return strcmp(TextString(&reader->token), key) == 0; }

/* Reads the value of the key in hand, and returns a bit that stands for its field. */
static uint32_t ReadField(JsonReader *reader, const Field fields[], void *record)
{
  const Field *field = FieldFind(fields, TextString(&reader->token));

  if (!field) {
    JsonSkip(reader);
    return 0;
  }
  if (!FieldParse(field, record, JsonScalar(reader))) reader->failed = true;
  return 1U << (field - fields);
}

static void RequireFields(JsonReader *reader, const Field fields[], uint32_t seen)
{
  for (const Field *field = fields; field->key; field++) {
    if (!field->optional && !(seen >> (field - fields) & 1)) reader->failed = true;
  }
}

static void ReadNamed(JsonReader *reader, NamedValues *values)
{
  JsonOpen(reader, '{');
  while (JsonNextKey(reader)) {
    NamedValuesAdd(values, TextString(&reader->token), 0);
    if (!FieldParse(&value_field, &values->items[values->count - 1].value, JsonScalar(reader))) reader->failed = true;
  }
}

/* SET_COUNT unless the key in hand is that of a set. */
static Set SetInHand(const JsonReader *reader)
{
  Set set = 0;

  while (set < SET_COUNT && !KeyIs(reader, set_keys[set])) set++;
  return set;
}

/* `values` is NULL for a record that has none. */
static void ReadRecord(JsonReader *reader, const Field fields[], void *record, NamedValues *values)
{
  uint32_t seen = 0;

  JsonOpen(reader, '{');
  while (JsonNextKey(reader)) {
    if (values && KeyIs(reader, "values")) ReadNamed(reader, values);
    else seen |= ReadField(reader, fields, record);
  }
  RequireFields(reader, fields, seen);
}

static void ReadRun(JsonReader *reader, RunRecord *run)
{
  uint32_t seen = 0;

  JsonOpen(reader, '{');
  while (JsonNextKey(reader)) {
    if (KeyIs(reader, "levels")) {
      JsonOpen(reader, '[');
      while (JsonNextItem(reader)) ReadRecord(reader, level_fields, RunAddLevel(run), NULL);
    } else if (KeyIs(reader, "eval")) {
      JsonOpen(reader, '[');
      while (JsonNextItem(reader)) {
        PointRecord *point = RunAddPoint(run);

        ReadRecord(reader, point_fields, point, &point->values);
      }
    } else if (KeyIs(reader, "warnings")) {
      JsonOpen(reader, '[');
      while (JsonNextItem(reader)) RunAddWarning(run, JsonScalar(reader));
    } else if (SetInHand(reader) < SET_COUNT) ReadNamed(reader, &run->sets[SetInHand(reader)]);
    else seen |= ReadField(reader, run_fields, run);
  }
  RequireFields(reader, run_fields, seen);
}

bool ReportParseJson(Report *report, const char *text, Text *why)
{
  JsonReader reader      = {.cursor = text};
  bool       has_version = false, has_options = false, has_runs = false, readable = true;

  JsonOpen(&reader, '{');
  while (readable && JsonNextKey(&reader)) {
    if (KeyIs(&reader, "format_version")) {
      has_version = true;
      readable    = ReportCheckVersion(JsonScalar(&reader), why);
    } else if (KeyIs(&reader, "options")) {
      has_options = true;
      JsonReadOptions(&reader, &report->options);
    } else if (KeyIs(&reader, "runs")) {
      has_runs = true;
      JsonOpen(&reader, '[');
      while (JsonNextItem(&reader)) ReadRun(&reader, ReportAddRun(report));
    } else JsonSkip(&reader);
  }
  const bool whole = JsonFinish(&reader);
  if (!readable) return false;
  if (!whole && report->run_count) return Fail(why, "it is damaged in or after run %zu", report->run_count);
  return (whole && has_version && has_options && has_runs) || Fail(why, "it is damaged, or no report of tg's");
}
