#include "io/csv.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "io/encoding.h"

static const char separators[] = ",;\t|";

static const char *NextLine(const char *line)
{
  line += strcspn(line, "\n");
  return line + (*line != '\0');
}

static bool StartsComment(const char *line) { return line[strspn(line, " \t\"")] == '#'; }

/* The commonest in the first line that has any, which is the header or a title that was padded to its width. */
static char FindSeparator(const char *text)
{
  for (const char *line = text; *line; line = NextLine(line)) {
    size_t counts[sizeof separators] = {0}, best = 0;
    bool   quoted = false;

    if (StartsComment(line)) continue;
    for (const char *c = line + strspn(line, " \t"); *c && *c != '\n'; c++) {
      const char *found = strchr(separators, *c);

      quoted ^= *c == '"';
      if (!found || quoted) continue;
      const size_t kind = (size_t)(found - separators);
      if (++counts[kind] > counts[best]) best = kind;
    }
    if (counts[best]) return separators[best];
  }
  return ',';
}

void CsvOpen(CsvReader *reader, const char *text)
{
  *reader = (CsvReader){.cursor = text, .separator = FindSeparator(text), .next_line = 1};
}

void CsvClose(CsvReader *reader)
{
  TextDestroy(&reader->row);
  TextDestroy(&reader->number);
  free(reader->starts);
}

static bool IsBlank(const CsvReader *reader, char c) { return (c == ' ' || c == '\t') && c != reader->separator; }

static void ReadQuoted(CsvReader *reader)
{
  const char *c = reader->cursor + 1;

  for (; *c && (*c != '"' || c[1] == '"'); c++) {
    reader->next_line += *c == '\n';
    TextAppendChar(&reader->row, *c);
    c += *c == '"';
  }
  reader->cursor = c + (*c == '"');
}

/* Blanks around a cell are padding, unless it is part of a comment. */
static void ReadCell(CsvReader *reader)
{
  const bool is_in_comment = reader->row.length && *reader->row.data == '#';

  while (!is_in_comment && IsBlank(reader, *reader->cursor)) reader->cursor++;
  if (*reader->cursor == '"') ReadQuoted(reader);

  const size_t length = strcspn(reader->cursor, (const char[]){reader->separator, '\n', '\0'});
  size_t       kept   = length;
  while (kept && !is_in_comment && *reader->cursor != '#' && IsBlank(reader, reader->cursor[kept - 1])) kept--;
  TextAppendBytes(&reader->row, reader->cursor, kept);
  reader->cursor += length;
}

/* A spreadsheet took the commas in a comment for the ends of cells. */
static void JoinCells(CsvReader *reader)
{
  for (size_t i = 1; i < reader->count; i++) reader->row.data[reader->starts[i] - 1] = ',';
  reader->count = 1;
}

static void ReadCells(CsvReader *reader)
{
  for (size_t cells = 0;; reader->cursor++) {
    const size_t start = reader->row.length;

    reader->starts          = GrowArray(reader->starts, cells, sizeof *reader->starts);
    reader->starts[cells++] = start;
    ReadCell(reader);
    if (reader->row.length > start) reader->count = cells;
    TextAppendChar(&reader->row, '\0');
    if (*reader->cursor != reader->separator) return;
  }
}

bool CsvNextRow(CsvReader *reader)
{
  reader->count = 0;
  while (!reader->count && *reader->cursor) {
    reader->line = reader->next_line++;
    TextTruncate(&reader->row, 0);
    ReadCells(reader);
    reader->cursor = NextLine(reader->cursor);
  }
  if (CsvIsComment(reader)) JoinCells(reader);
  return reader->count > 0;
}

/* A spreadsheet writes #DIV/0! or #### in place of a number. */
bool CsvIsComment(const CsvReader *reader)
{
  const unsigned char *cell = (const unsigned char *)CsvCell(reader, 0);

  return cell[0] == '#' && (!cell[1] || isspace(cell[1]) || islower(cell[1]));
}

const char *CsvCell(const CsvReader *reader, size_t column)
{
  return column < reader->count ? reader->row.data + reader->starts[column] : "";
}

const char *CsvNumber(CsvReader *reader, size_t column)
{
  TextTruncate(&reader->number, 0);
  TextAppendPlain(&reader->number, CsvCell(reader, column));

  char *number = Trim(reader->number.data);
  for (char *mark = strpbrk(number, ".,"); mark; mark = strpbrk(mark + 1, ".,")) {
    if (!reader->decimal_mark) reader->decimal_mark = *mark;
    if (*mark != reader->decimal_mark) return NULL;
    *mark = '.';
  }
  return number;
}

const char *CsvTruth(const CsvReader *reader, size_t column)
{
  static const char *const truths[]     = {"1", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar", NULL};
  static const char *const falsehoods[] = {"0", "falsch", "faux", "falso", "onwaar", NULL};
  const char              *cell         = CsvCell(reader, column);

  if (IsAmong(cell, truths)) return "true";
  return IsAmong(cell, falsehoods) ? "false" : cell;
}

bool CsvFail(const CsvReader *reader, size_t column, const char *name, Text *why)
{
  const char *cell = CsvCell(reader, column), *mark = strchr(cell, reader->decimal_mark == ',' ? '.' : ',');

  TextPrint(why, "it is damaged in line %zu: column ", reader->line);
  TextAppendExcerpt(why, name);
  if (!*cell) return Fail(why, " is empty");
  FailQuoting(why, " cannot hold \"", cell, "\"");
  if (mark && isdigit((unsigned char)mark[1])) Fail(why, "; use one decimal mark, and none between thousands");
  return false;
}
