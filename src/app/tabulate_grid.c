#include <math.h>
#include <stdlib.h>

#include "app/orders.h"
#include "app/tabulate.h"

/* The finished runs of one mesh and algorithm, row by row. */
typedef struct {
  const Study     *study;
  const RunRecord *runs;
  size_t           count, columns;
  size_t           level;
  bool             estimated, logarithmic;
} Grid;

typedef double OrderFn(Sample before, Sample after);

static void StartRow(Table *table, const char *eps, const char *what)
{
  TableAddRow(table)->ruled = *eps != '\0';
  TableAddText(table, eps);
  TableAddText(table, what);
}

static void AddOrders(Table *table, const char *what, OrderFn *order, const Sample samples[], size_t count)
{
  StartRow(table, "", what);
  TableAddText(table, "");
  for (size_t j = 1; j < count; j++) TableAddFixed(table, order(samples[j - 1], samples[j]), 2);
}

/* A sample with a negative error stands for a failed run. */
static void AddSamples(const Grid *grid, Table *table, const char *eps, const Sample samples[], size_t count)
{
  StartRow(table, eps, grid->estimated ? "estimate" : "error");
  for (size_t j = 0; j < count; j++) {
    if (samples[j].error < 0) TableAddText(table, "failed");
    else TableAddScientific(table, samples[j].error, 3);
  }
  if (grid->columns == 1) return;
  AddOrders(table, "order", OrderBetween, samples, count);
  if (grid->logarithmic) AddOrders(table, "order in ln N / N", LogOrderBetween, samples, count);
}

static Sample CellOf(const Grid *grid, size_t index)
{
  Sample sample = SampleOf(&grid->runs[index], grid->level);

  if (!grid->runs[index].converged) sample.error = -INFINITY;
  return sample;
}

/* The maximum over eps is unknown as soon as one eps has no error. */
static Sample UniformCell(const Grid *grid, size_t column)
{
  Sample worst = CellOf(grid, column);

  for (size_t i = column; i < grid->count; i += grid->columns) {
    const double error = CellOf(grid, i).error;

    if (!(error >= 0)) return (Sample){worst.N, NAN};
    worst.error = fmax(worst.error, error);
  }
  return worst;
}

static void AddHeader(const Grid *grid, Table *table)
{
  const size_t columns = PetscMin(grid->columns, grid->count);
  Text         heading = {0};

  table->key_columns = 2;
  TableAddText(table, "eps");
  TableAddText(table, "");
  for (size_t j = 0; j < columns; j++) {
    TextTruncate(&heading, 0);
    TextPrint(&heading, "N = %lld", (long long)grid->runs[j].N);
    TableAddText(table, TextString(&heading));
  }
  TextDestroy(&heading);
  if (grid->level == 0) return;

  StartRow(table, "", "n");
  for (size_t j = 0; j < columns; j++) {
    size_t i = j;

    while (i < grid->count && grid->runs[i].level_count <= grid->level) i += grid->columns;
    if (i < grid->count) TableAddInteger(table, grid->runs[i].levels[grid->level].n);
    else TableAddText(table, "-");
  }
}

static void FillTable(const Grid *grid, Table *table)
{
  const size_t rows    = StudyExtent(grid->study, AXIS_EPS);
  Sample      *samples = NULL;
  char         eps[32];

  for (size_t j = 0; j < grid->columns; j++) samples = GrowArray(samples, j, sizeof *samples);
  AddHeader(grid, table);
  for (size_t first = 0; first < grid->count; first += grid->columns) {
    const size_t count = PetscMin(grid->columns, grid->count - first);
    const char  *typed = StudyValue(grid->study, (size_t)grid->runs[first].number - 1, AXIS_EPS);

    for (size_t j = 0; j < count; j++) samples[j] = CellOf(grid, first + j);
    snprintf(eps, sizeof eps, "%g", grid->runs[first].eps);
    AddSamples(grid, table, typed ? typed : eps, samples, count);
  }
  if (rows > 1 && grid->count == rows * grid->columns) {
    for (size_t j = 0; j < grid->columns; j++) samples[j] = UniformCell(grid, j);
    AddSamples(grid, table, "max over eps", samples, grid->columns);
  }
  free(samples);
}

static void AddLevels(Grid *grid, Document *document)
{
  size_t level_count = 1;

  for (size_t i = 0; i < grid->count; i++) {
    const RunRecord *run = &grid->runs[i];

    level_count       = PetscMax(level_count, run->level_count);
    grid->logarithmic = grid->logarithmic || HasLogOrder(run);
    grid->estimated   = grid->estimated || (run->converged && !isfinite(run->levels[0].error));
  }
  for (grid->level = 0; grid->level < level_count; grid->level++) {
    Table *table = DocumentAddTable(document);

    DescribeShared(grid->study, grid->runs, grid->count, &table->title);
    if (level_count > 1) TextPrint(&table->title, ", level %zu of %zu", grid->level + 1, level_count);
    if (grid->estimated) TextAppend(&table->title, "; errors are double-mesh estimates");
    FillTable(grid, table);
  }
}

void TabulateGrids(const Study *study, const Report *report, Document *document)
{
  const size_t size = StudyStride(study, AXIS_ALGORITHM);

  for (size_t first = 0; first < report->run_count; first += size) {
    Grid grid = {.study   = study,
                 .runs    = &report->runs[first],
                 .count   = PetscMin(size, report->run_count - first),
                 .columns = StudyExtent(study, AXIS_N)};

    AddLevels(&grid, document);
  }
}
