#include <string.h>

#include "io/encoding.h"
#include "io/table.h"

static void AppendEscaped(Text *text, const char *string, size_t length)
{
  for (const char *end = string + length; string < end;) {
    const uint32_t c = NextCharacter(&string);

    if (c < 0x80 && strchr("\\`*_[]<>|#&~$^", (int)c)) TextAppendChar(text, '\\');
    TextAppendCharacter(text, c < ' ' ? ' ' : c);
  }
}

static void PrintRow(const Table *table, size_t row, Text *text)
{
  for (size_t j = 0; j < table->rows[0].count; j++) {
    const char *cell = TableCell(table, row, j);

    TextAppend(text, "| ");
    AppendEscaped(text, cell, strlen(cell));
    TextAppendChar(text, ' ');
  }
  TextAppend(text, "|\n");
}

static void PrintTable(const Table *table, Text *text)
{
  AppendEscaped(text, TextString(&table->title), table->title.length);
  if (table->title.length) TextAppend(text, "\n\n");
  PrintRow(table, 0, text);
  for (size_t j = 0; j < table->rows[0].count; j++) {
    TextAppend(text, TableColumnHasWords(table, j) ? "| --- " : "| ---: ");
  }
  TextAppend(text, "|\n");
  for (size_t i = 1; i < table->row_count; i++) PrintRow(table, i, text);
  TextAppendChar(text, '\n');
}

void DocumentPrintMarkdown(const Document *document, Text *text)
{
  /* An indented line is code, in which nothing has a meaning. */
  TextPrint(text, "    %s\n\n", TextString(&document->command));
  for (size_t i = 0; i < document->table_count; i++) PrintTable(&document->tables[i], text);
  for (const char *note = TextString(&document->notes); *note;) {
    const size_t length = strcspn(note, "\n");

    TextAppend(text, "- ");
    AppendEscaped(text, note, length);
    TextAppendChar(text, '\n');
    note += length + 1;
  }
}
