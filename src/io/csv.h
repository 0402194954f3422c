/* Rows of cells, as tg writes them and as spreadsheets save them again: separated by commas, semicolons or tabs, with
   decimal points or commas, quoted or not, and padded with blanks, empty cells and empty rows. */
#ifndef TG_IO_CSV_H
#define TG_IO_CSV_H

#include "io/text.h"

typedef struct {
  const char *cursor;
  char        separator;
  char        decimal_mark; /* of the numbers so far; 0 until one has shown it */
  size_t      line, next_line;
  Text        row;    /* the cells of the row in hand, each with its terminator */
  size_t     *starts; /* of each cell in `row` */
  size_t      count;  /* up to the last cell that is not empty */
  Text        number;
} CsvReader;

/* The text is decoded already, and must outlive the reader. */
void CsvOpen(CsvReader *reader, const char *text);
void CsvClose(CsvReader *reader);

/* Moves to the next row that is not empty. A comment, which starts with #, is one cell. */
bool CsvNextRow(CsvReader *reader);
bool CsvIsComment(const CsvReader *reader);
/* Without quotes or the blanks around it. Empty past the end of the row. */
const char *CsvCell(const CsvReader *reader, size_t column);
/* The cell as C writes a number: with a decimal point and a plain minus. NULL if it has another decimal mark than the
   cells before it, since one of the two must then separate thousands. Valid until the next call. */
const char *CsvNumber(CsvReader *reader, size_t column);
/* "true" or "false" for a spreadsheet's word for either, and otherwise the cell. */
const char *CsvTruth(const CsvReader *reader, size_t column);
/* Says that the cell is not what its column needs, and where it is. Returns false. */
bool CsvFail(const CsvReader *reader, size_t column, const char *name, Text *why);

#endif
