#include "io/table.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "io/encoding.h"

Table *DocumentAddTable(Document *document)
{
  document->tables = GrowArray(document->tables, document->table_count, sizeof *document->tables);
  TableAddRow(&document->tables[document->table_count]);
  return &document->tables[document->table_count++];
}

static void TableDestroy(Table *table)
{
  for (size_t i = 0; i < table->row_count; i++) {
    for (size_t j = 0; j < table->rows[i].count; j++) free(table->rows[i].cells[j]);
    free(table->rows[i].cells);
  }
  free(table->rows);
  TextDestroy(&table->title);
}

void DocumentDestroy(Document *document)
{
  for (size_t i = 0; i < document->table_count; i++) TableDestroy(&document->tables[i]);
  free(document->tables);
  TextDestroy(&document->notes);
  TextDestroy(&document->command);
  *document = (Document){0};
}

Row *TableAddRow(Table *table)
{
  table->rows = GrowArray(table->rows, table->row_count, sizeof *table->rows);
  return &table->rows[table->row_count++];
}

void TableAddText(Table *table, const char *cell)
{
  Row *row = &table->rows[table->row_count - 1];

  row->cells               = GrowArray(row->cells, row->count, sizeof *row->cells);
  row->cells[row->count++] = CopyString(cell ? cell : "");
}

void TableAddInteger(Table *table, long long value)
{
  char cell[32];

  snprintf(cell, sizeof cell, "%lld", value);
  TableAddText(table, cell);
}

void TableAddScientific(Table *table, double value, int decimals)
{
  char cell[32];

  snprintf(cell, sizeof cell, "%.*e", decimals, value);
  TableAddText(table, isfinite(value) ? cell : "-");
}

void TableAddFixed(Table *table, double value, int decimals)
{
  char cell[32];

  snprintf(cell, sizeof cell, "%.*f", decimals, value);
  TableAddText(table, isfinite(value) ? cell : "-");
}

const char *TableCell(const Table *table, size_t row, size_t column)
{
  return column < table->rows[row].count ? table->rows[row].cells[column] : "";
}

static bool ColumnIsEmpty(const Table *table, size_t column)
{
  static const char *const blanks[] = {"", "-", NULL};

  for (size_t i = 1; i < table->row_count; i++) {
    if (!IsAmong(TableCell(table, i, column), blanks)) return false;
  }
  return true;
}

void TableDropEmptyColumns(Table *table)
{
  for (size_t j = table->rows[0].count; j-- > table->key_columns;) {
    if (!ColumnIsEmpty(table, j)) continue;
    for (Row *row = table->rows; row < table->rows + table->row_count; row++) {
      if (j >= row->count) continue;
      free(row->cells[j]);
      memmove(&row->cells[j], &row->cells[j + 1], (--row->count - j) * sizeof *row->cells);
    }
  }
}

static size_t Width(const char *string)
{
  size_t width = 0;

  for (; *string; width++) NextCharacter(&string);
  return width;
}

size_t TableColumnWidth(const Table *table, size_t column)
{
  size_t widest = 0;

  for (size_t i = 0; i < table->row_count; i++) {
    const size_t width = Width(TableCell(table, i, column));

    if (width > widest) widest = width;
  }
  return widest;
}

bool TableColumnHasWords(const Table *table, size_t column)
{
  for (size_t i = 1; i < table->row_count; i++) {
    const char *cell = TableCell(table, i, column);

    if (isalpha((unsigned char)*cell) && strcmp(cell, "failed") != 0 && strcmp(cell, "inf") != 0) return true;
  }
  return false;
}

static void AppendBlanks(Text *text, size_t count) { TextPrint(text, "%*s", (int)count, ""); }

/* A column at a time, so that each is measured once. */
static void PrintPlainTable(const Table *table, Text *text)
{
  Text *lines = NULL;

  for (size_t i = 0; i < table->row_count; i++) lines = GrowArray(lines, i, sizeof *lines);
  for (size_t j = 0; j < table->rows[0].count; j++) {
    const size_t width = TableColumnWidth(table, j);
    const bool   left  = TableColumnHasWords(table, j);

    for (size_t i = 0; i < table->row_count; i++) {
      const char  *cell = TableCell(table, i, j);
      const size_t gap  = width - Width(cell);

      AppendBlanks(&lines[i], left ? 2 : 2 + gap);
      TextAppend(&lines[i], cell);
      AppendBlanks(&lines[i], left ? gap : 0);
    }
  }
  if (table->title.length) TextPrint(text, "%s\n", TextString(&table->title));
  for (size_t i = 0; i < table->row_count; i++) {
    if (lines[i].data) Trim(lines[i].data);
    TextPrint(text, "%s\n", TextString(&lines[i]));
    TextDestroy(&lines[i]);
  }
  free(lines);
}

void DocumentPrintPlain(const Document *document, Text *text)
{
  for (size_t i = 0; i < document->table_count; i++) {
    if (i) TextAppendChar(text, '\n');
    PrintPlainTable(&document->tables[i], text);
  }
}
