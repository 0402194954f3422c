/* The tables that show a study's runs, finished or not. */
#ifndef TG_APP_TABULATE_H
#define TG_APP_TABULATE_H

#include "app/study.h"
#include "io/record.h"
#include "io/table.h"

void Tabulate(const Study *study, const Report *report, Document *document);

/* For the layouts. Appends what `count` runs from `first` on have in common. */
void DescribeShared(const Study *study, const RunRecord *first, size_t count, Text *title);
/* eps down the side and N across: one table for each mesh, algorithm and level. */
void TabulateGrids(const Study *study, const Report *report, Document *document);
/* Adds a cell for each axis that varies: its name if `run` is NULL, else the run's value, in a new row. */
void AddKeys(const Study *study, const RunRecord *run, Table *table);
/* `headings` ends with NULL. */
void AddHeadings(Table *table, const char *const headings[]);

/* These two add no table where the runs have nothing for it. */
void TabulateUnknowns(const Study *study, const Report *report, Document *document);
void TabulateOverview(const Study *study, const Report *report, Document *document);
void TabulatePoints(const Study *study, const Report *report, Table *table);

/* The part of the answer that stands in a table of runs: the unknowns, and a branch's points if they fit. */
typedef struct {
  NamedValues unknowns, values;
  size_t      point_count;
  bool        points_move;
} RunColumns;

void RunColumnsCreate(const Study *study, const Report *report, RunColumns *columns);
void RunColumnsDestroy(RunColumns *columns);
void AddRunHeadings(const Study *study, const RunColumns *columns, const RunRecord *first, Table *table);
void AddRunValues(const RunColumns *columns, const RunRecord *run, Table *table);

#endif
