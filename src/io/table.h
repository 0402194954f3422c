/* Tables of text, and their layout for a terminal, Markdown and LaTeX. */
#ifndef TG_IO_TABLE_H
#define TG_IO_TABLE_H

#include "io/text.h"

typedef struct {
  char **cells;
  size_t count;
  bool   ruled; /* a line sets it off from the row above */
} Row;

/* The first row is the header. Any other may be shorter, and then ends with blanks. */
typedef struct {
  Text   title;
  Row   *rows;
  size_t row_count;
  size_t key_columns; /* the leading columns, which say what a row is about */
} Table;

/* A zeroed document is empty. */
typedef struct {
  Table *tables;
  size_t table_count;
  Text   notes;   /* one a line */
  Text   command; /* that makes these tables */
} Document;

/* Adds a table with an empty header. It moves when the next one is added. */
Table *DocumentAddTable(Document *document);
void   DocumentDestroy(Document *document);

Row *TableAddRow(Table *table);
/* Each adds a cell to the last row. A real that is not finite shows as a dash. */
void TableAddText(Table *table, const char *cell);
void TableAddInteger(Table *table, long long value);
void TableAddScientific(Table *table, double value, int decimals);
void TableAddFixed(Table *table, double value, int decimals);
/* Takes out each column, past the keys, that has only blanks and dashes. */
void TableDropEmptyColumns(Table *table);

const char *TableCell(const Table *table, size_t row, size_t column);
/* In characters. */
size_t TableColumnWidth(const Table *table, size_t column);
/* Columns of words are set flush left, and those of numbers flush right. */
bool TableColumnHasWords(const Table *table, size_t column);

/* The tables alone: a terminal has had the notes on standard error. */
void DocumentPrintPlain(const Document *document, Text *text);
void DocumentPrintMarkdown(const Document *document, Text *text);
void DocumentPrintLatex(const Document *document, Text *text);

#endif
