/* A whole document for base LaTeX. A tabular cannot break, so a large table is cut into pieces that fit a page. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "io/encoding.h"
#include "io/table.h"

enum { PAGE_ROWS = 42, PAGE_CHARACTERS = 112, COLUMN_GAP = 4, BREAK_EVERY = 30, LONGEST_CELL = 60 };

static const char preamble[] = "\\documentclass[a4paper]{article}\n"
                               "\\setlength{\\textwidth}{18cm}\\setlength{\\oddsidemargin}{-1cm}\n"
                               "\\setlength{\\textheight}{25cm}\\setlength{\\topmargin}{-2cm}\n"
                               "\\setlength{\\parindent}{0pt}\\setlength{\\parskip}{2ex}\n"
                               "\\renewcommand{\\arraystretch}{1.15}\n"
                               "\\begin{document}\n\\raggedright\\small\n\n";

/* With room below it for exponents. */
static const char rule[] = "\\hline\\noalign{\\vspace{2pt}}\n";

/* From U+03B1 on. */
static const char *const greek[] = {"\\alpha", "\\beta", "\\gamma", "\\delta",    "\\varepsilon", "\\zeta", "\\eta",
                                    "\\theta", "\\iota", "\\kappa", "\\lambda",   "\\mu",         "\\nu",   "\\xi",
                                    "o",       "\\pi",   "\\rho",   "\\varsigma", "\\sigma",      "\\tau",  "\\upsilon",
                                    "\\phi",   "\\chi",  "\\psi",   "\\omega"};

static void AppendAscii(Text *text, char c, char next)
{
  if (strchr("#$%&_{}", c)) TextPrint(text, "\\%c", c);
  else if (c == '^') TextAppend(text, "\\textasciicircum{}");
  else if (c == '~') TextAppend(text, "\\textasciitilde{}");
  /* Only the typewriter font has these in their places. */
  else if (strchr("\\\"<>|", c)) TextPrint(text, "\\texttt{\\char%d}", c);
  else if (c == '\'') TextAppend(text, "\\texttt{\\char13}");
  /* These would join a ligature, or the \\ of the row before. */
  else if (strchr("[*`", c) || (c == '-' && next == '-')) TextPrint(text, "{%c}", c);
  else TextAppendChar(text, iscntrl((unsigned char)c) ? ' ' : c);
}

static void AppendEscaped(Text *text, const char *string, size_t length)
{
  size_t unbroken = 0;

  for (const char *end = string + length; string < end;) {
    const uint32_t c               = NextCharacter(&string);
    const bool     is_eth_or_thorn = (c | 0x20) == 0xF0 || (c | 0x20) == 0xFE;

    if (c < 0x80) AppendAscii(text, (char)c, *string);
    else if (c >= 0xC0 && c <= 0xFF && !is_eth_or_thorn) TextAppendCharacter(text, c);
    else if (c >= 0x3B1 && c - 0x3B1 < sizeof greek / sizeof *greek) TextPrint(text, "$%s$", greek[c - 0x3B1]);
    else TextPrint(text, "{[U+%04X]}", (unsigned)c);
    /* A long formula must overflow neither the page nor TeX's line buffer. */
    unbroken = c == ' ' ? 0 : unbroken + 1;
    if (unbroken && unbroken % BREAK_EVERY == 0) TextAppend(text, "\\allowbreak{}%\n");
  }
}

/* Sets 5.7e-04 as mathematics. False if the cell is no number. */
static bool AppendNumber(Text *text, const char *cell)
{
  const int mantissa = (int)strspn(cell, "-.0123456789");
  char     *end;

  if (!strpbrk(cell, "0123456789") || !mantissa) return false;
  if (!cell[mantissa]) {
    TextPrint(text, "$%s$", cell);
    return true;
  }
  const long exponent = strtol(cell + mantissa + 1, &end, 10);
  if (cell[mantissa] != 'e' || *end) return false;
  if (StartsWith(cell, "1e")) TextPrint(text, "$10^{%ld}$", exponent);
  else TextPrint(text, "$%.*s\\cdot10^{%ld}$", mantissa, cell, exponent);
  return true;
}

static void AppendCell(Text *text, const char *cell)
{
  if (strcmp(cell, "eps") == 0) TextAppend(text, "$\\varepsilon$");
  else if (strlen(cell) > LONGEST_CELL || !AppendNumber(text, cell)) AppendEscaped(text, cell, strlen(cell));
}

typedef struct {
  size_t first_row, end_row, first_column, end_column;
} Piece;

static bool IsShown(const Table *table, const Piece *piece, size_t column)
{
  return column < table->key_columns || column >= piece->first_column;
}

static void PrintRow(const Table *table, const Piece *piece, size_t row, Text *text)
{
  const char *separator = "";

  for (size_t j = 0; j < piece->end_column; j++) {
    if (!IsShown(table, piece, j)) continue;
    TextAppend(text, separator);
    AppendCell(text, TableCell(table, row, j));
    separator = " & ";
  }
  TextAppend(text, " \\\\\n");
}

static void PrintPiece(const Table *table, const Piece *piece, const char *alignments, Text *text)
{
  TextAppend(text, "\\begin{tabular}{");
  for (size_t j = 0; j < piece->end_column; j++) {
    if (IsShown(table, piece, j)) TextAppendChar(text, alignments[j]);
  }
  TextPrint(text, "}\n%s", rule);
  PrintRow(table, piece, 0, text);
  for (size_t i = piece->first_row; i < piece->end_row; i++) {
    if (i == piece->first_row || table->rows[i].ruled) TextAppend(text, rule);
    PrintRow(table, piece, i, text);
  }
  TextAppend(text, "\\hline\n\\end{tabular}\n\n");
}

/* The end of the columns, from `first` on, that fit beside the key columns. */
static size_t FitColumns(const Table *table, size_t first)
{
  size_t used = 0, end = first;

  for (size_t j = 0; j < table->key_columns; j++) used += TableColumnWidth(table, j) + COLUMN_GAP;
  for (; end < table->rows[0].count; end++) {
    used += TableColumnWidth(table, end) + COLUMN_GAP;
    if (used > PAGE_CHARACTERS && end > first) break;
  }
  return end;
}

static void PrintTable(const Table *table, Text *text)
{
  Text  alignments = {0};
  Piece piece      = {.end_column = table->key_columns};

  for (size_t j = 0; j < table->rows[0].count; j++) TextAppend(&alignments, TableColumnHasWords(table, j) ? "l" : "r");
  AppendEscaped(text, TextString(&table->title), table->title.length);
  if (table->title.length) TextAppend(text, "\\par\\nopagebreak\n");
  while (piece.end_column < table->rows[0].count) {
    piece.first_column = piece.end_column;
    piece.end_column   = FitColumns(table, piece.first_column);
    for (piece.first_row = 1; piece.first_row < table->row_count; piece.first_row = piece.end_row) {
      piece.end_row = piece.first_row + PAGE_ROWS < table->row_count ? piece.first_row + PAGE_ROWS : table->row_count;
      PrintPiece(table, &piece, TextString(&alignments), text);
    }
  }
  TextDestroy(&alignments);
}

void DocumentPrintLatex(const Document *document, Text *text)
{
  TextPrint(text, "%s\\texttt{", preamble);
  AppendEscaped(text, TextString(&document->command), document->command.length);
  TextAppend(text, "}\n\n");
  for (size_t i = 0; i < document->table_count; i++) PrintTable(&document->tables[i], text);
  for (const char *note = TextString(&document->notes); *note;) {
    const size_t length = strcspn(note, "\n");

    AppendEscaped(text, note, length);
    TextAppend(text, "\n\n");
    note += length + 1;
  }
  TextAppend(text, "\\end{document}\n");
}
