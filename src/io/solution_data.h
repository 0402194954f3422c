/* A solution file, read back: to start from, or to see whether it is the one that a run would write. */
#ifndef TG_IO_SOLUTION_DATA_H
#define TG_IO_SOLUTION_DATA_H

#include "io/option_list.h"

enum {
  MAX_SOLUTION_MIB = 256 /* of a file that is read whole; a start gains nothing from more nodes */
};

typedef struct {
  char   *name;
  double *values;
} SolutionColumn;

typedef struct {
  OptionList      attributes; /* as text; a spreadsheet may have dropped them */
  SolutionColumn *columns;
  size_t          column_count, row_count;
} SolutionData;

/* Says whether the values of a column are wanted. The attributes and the columns' names are known by then. */
typedef bool ColumnChoiceFn(const SolutionData *data, const char *name, void *context);

/* Fills zeroed data, which the caller destroys even after a failure. Without `wanted`, reads no rows. */
bool SolutionDataRead(SolutionData *data, const char *path, ColumnChoiceFn *wanted, void *context, Text *why);
/* NULL if there is no such column. */
const SolutionColumn *SolutionDataFind(const SolutionData *data, const char *name);
void                  SolutionDataDestroy(SolutionData *data);

/* For the reader of each format. */
SolutionColumn *SolutionDataAddColumn(SolutionData *data, const char *name);
bool            SolutionDataCheckVersion(const SolutionData *data, Text *why);
bool SolutionDataReadHdf5(SolutionData *data, const char *path, ColumnChoiceFn *wanted, void *context, Text *why);

#endif
