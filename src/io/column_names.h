/* The names of a solution file's columns, and what they stand for in the user's notation: x, f, f', error(f). */
#ifndef TG_IO_COLUMN_NAMES_H
#define TG_IO_COLUMN_NAMES_H

#include "io/solution_data.h"

/* Gives `names` an entry for each meaning, in order, with the column's name as its name and the meaning as its value.
   The first meaning is the variable's. */
void NameColumns(size_t count, char *const meanings[], OptionList *names);
/* Appends the attribute `columns`, which says what each stands for; or nothing for the x, u and du of one equation. */
void PrintColumnNames(const OptionList *names, Text *text);
/* Appends what a column of a file stands for: as its attribute says, or else as its name suggests. */
void PrintColumnMeaning(const SolutionData *data, const char *column, Text *meaning);

#endif
