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

#endif
