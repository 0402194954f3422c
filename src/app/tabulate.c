/* One run is shown by its accuracy or level by level, a sweep over eps and N as a grid, and any other study with a row
   for each run. The solution's values follow. */
#include "app/tabulate.h"

#include <math.h>
#include <string.h>

#include "app/orders.h"

static bool Differ(const char *a, const char *b) { return strcmp(a ? a : "", b ? b : "") != 0; }

void DescribeShared(const Study *study, const RunRecord *first, size_t count, Text *title)
{
  const RunRecord *end = first + count;
  const char      *f = OptionListGet(study->given, "f"), *equation = OptionListGet(study->given, "equation");
  bool             one_mesh = true, one_algorithm = true, one_problem = true;

  while (first + 1 < end && !first->level_count) first++;
  bool one_eps = isfinite(first->eps) && StudyExtent(study, AXIS_EPS) == 1, one_tol = HasTolerance(first);
  for (const RunRecord *run = first; run < end; run++) {
    if (!run->level_count) continue;
    one_problem   = one_problem && !Differ(run->problem, first->problem);
    one_mesh      = one_mesh && !Differ(run->mesh_type, first->mesh_type);
    one_algorithm = one_algorithm && !Differ(run->algorithm, first->algorithm);
    one_eps       = one_eps && run->eps == first->eps;
    one_tol       = one_tol && run->tol == first->tol;
  }
  if (f) TextAppend(title, "f = ");
  if (f || equation) TextAppendExcerpt(title, f ? f : equation);
  else TextAppend(title, one_problem && Differ(first->problem, "") ? first->problem : "runs");
  if (one_eps && (!equation || OptionListGet(study->given, "eps"))) TextPrint(title, ", eps = %g", first->eps);
  if (one_mesh && Differ(first->mesh_type, "") && !HasTolerance(first)) TextPrint(title, ", %s mesh", first->mesh_type);
  if (one_tol) TextPrint(title, ", tolerance %g", first->tol);
  if (!one_algorithm || HasTolerance(first) || !Differ(first->algorithm, "")) return;
  if (Differ(first->algorithm, "direct")) TextPrint(title, ", Algorithm %s", first->algorithm);
  else TextAppend(title, ", direct");
}

void AddHeadings(Table *table, const char *const headings[])
{
  for (; *headings; headings++) TableAddText(table, *headings);
}

static void AddSeconds(Table *table, double seconds) { TableAddFixed(table, seconds, 4); }

static void TabulateLevels(const RunRecord *run, Table *table)
{
  table->key_columns = 2;
  AddHeadings(table, (const char *const[]){"level", "n", "error", "estimate", "solver error", "iterations",
                                           "linear its", "seconds", "reason", NULL});
  for (size_t i = 0; i < run->level_count; i++) {
    const LevelRecord *level = &run->levels[i];

    TableAddRow(table);
    TableAddInteger(table, (long long)i + 1);
    TableAddInteger(table, level->n);
    TableAddScientific(table, level->error, 3);
    TableAddScientific(table, level->error_estimate, 3);
    TableAddScientific(table, level->solver_error, 3);
    TableAddInteger(table, level->iterations);
    TableAddFixed(table, level->linear_iterations > level->iterations ? (double)level->linear_iterations : NAN, 0);
    AddSeconds(table, level->seconds);
    TableAddText(table, run->converged ? "" : level->reason);
  }
}

/* The meshes on the way to a tolerance are tg's own business, and only the report lists them. */
static void TabulateAccuracy(const RunRecord *run, Table *table)
{
  AddHeadings(table, (const char *const[]){"estimate", "error", "cells", "seconds", NULL});
  TableAddRow(table);
  TableAddScientific(table, run->error_estimate, 3);
  TableAddScientific(table, run->error, 3);
  TableAddFixed(table, run->N > 0 ? (double)run->N : NAN, 0);
  AddSeconds(table, run->seconds);
}

static void TabulateRun(const Study *study, const RunRecord *run, Table *table)
{
  DescribeShared(study, run, 1, &table->title);
  if (run->ranks > 1) TextPrint(&table->title, ", %lld ranks", (long long)run->ranks);
  if (!run->converged) TextAppend(&table->title, ": not converged");
  if (HasTolerance(run)) TabulateAccuracy(run, table);
  else TabulateLevels(run, table);
  TableDropEmptyColumns(table);
}

void AddKeys(const Study *study, const RunRecord *run, Table *table)
{
  if (run) TableAddRow(table);
  for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
    if (StudyExtent(study, axis) == 1 && !(axis == AXIS_SETTING && study->settings.count)) continue;
    TableAddText(table, run ? StudyValue(study, (size_t)run->number - 1, axis) : StudyAxisName(study, axis));
    table->key_columns += !run;
  }
}

static void AddSolverCells(const RunRecord *run, Table *table)
{
  double linear_iterations = run->level_count > 1 ? 0 : NAN, solver_error = NAN;

  for (size_t i = 0; i < run->level_count; i++) {
    if (i) linear_iterations += (double)run->levels[i].linear_iterations;
    solver_error = fmax(solver_error, run->levels[i].solver_error);
  }
  TableAddFixed(table, linear_iterations, 0);
  TableAddScientific(table, solver_error, 3);
  TableAddText(table, run->level_count ? run->levels[0].reason : "-");
  TableAddText(table, run->level_count > 1 ? run->levels[run->level_count - 1].reason : "-");
}

/* Such runs are measured in the cells that tg chose, and others by their finest level. */
static bool AllHaveTolerance(const Report *report)
{
  for (size_t i = 0; i < report->run_count; i++) {
    if (report->runs[i].level_count && !HasTolerance(&report->runs[i])) return false;
  }
  return true;
}

static void AddResults(const Study *study, const RunRecord *run, const RunColumns *columns, bool by_cells, Table *table)
{
  const LevelRecord  none = {.error_estimate = NAN, .order = NAN};
  const LevelRecord *last = run->level_count ? &run->levels[run->level_count - 1] : &none;

  TableAddText(table, run->converged ? "" : run->level_count ? "failed" : "refused");
  AddRunValues(columns, run, table);
  const TGIndex size = by_cells ? run->N : last->n;
  TableAddFixed(table, run->level_count && size > 0 ? (double)size : NAN, 0);
  TableAddScientific(table, run->error, 3);
  TableAddScientific(table, HasTolerance(run) ? run->error_estimate : last->error_estimate, 3);
  TableAddFixed(table, last->order, 2);
  AddSeconds(table, run->seconds);
  TableAddFixed(table, run->level_count ? (double)run->levels[0].iterations : NAN, 0);
  if (study->settings.count) AddSolverCells(run, table);
}

static void TabulateRuns(const Study *study, const Report *report, const RunColumns *columns, Table *table)
{
  const RunRecord *first    = report->runs;
  const bool       by_cells = AllHaveTolerance(report);

  DescribeShared(study, first, report->run_count, &table->title);
  AddKeys(study, NULL, table);
  TableAddText(table, "status");
  AddRunHeadings(study, columns, first, table);
  AddHeadings(table, (const char *const[]){by_cells ? "cells" : "n", "error", "estimate", "order", "seconds",
                                           "Newton its", NULL});
  if (study->settings.count) {
    AddHeadings(table, (const char *const[]){"KSP its", "solver error", "SNES reason", "KSP reason", NULL});
  }
  for (size_t i = 0; i < report->run_count; i++) {
    AddKeys(study, &report->runs[i], table);
    AddResults(study, &report->runs[i], columns, by_cells, table);
  }
  TableDropEmptyColumns(table);
}

static void AddNote(const Study *study, const RunRecord *run, const char *kind, const char *note, Text *notes)
{
  TextPrint(notes, "%s: ", kind);
  StudyDescribeRun(study, (size_t)run->number - 1, notes);
  for (; *note; note++) TextAppendChar(notes, *note == '\n' ? ' ' : *note);
  TextAppendChar(notes, '\n');
}

static void AddNotes(const Study *study, const Report *report, Text *notes)
{
  if (report->run_count < study->run_count) {
    TextPrint(notes, "Unfinished: %zu of %zu runs.\n", report->run_count, study->run_count);
  }
  for (const RunRecord *run = report->runs; run < report->runs + report->run_count; run++) {
    if (!run->converged) AddNote(study, run, "Failed", run->message, notes);
    for (size_t i = 0; i < run->warning_count; i++) AddNote(study, run, "Warning", run->warnings[i], notes);
  }
}

static bool IsGrid(const Study *study, const Report *report)
{
  if (study->branch || study->settings.count || OptionListGet(study->given, "tol")) return false;
  for (size_t i = 0; i < report->run_count; i++) {
    if (HasTolerance(&report->runs[i])) return false;
  }
  return StudyStride(study, AXIS_ALGORITHM) > 1;
}

void Tabulate(const Study *study, const Report *report, Document *document)
{
  const bool is_grid      = IsGrid(study, report);
  const bool has_run_rows = !is_grid && (study->run_count > 1 || study->settings.count);
  RunColumns columns;

  TextAppend(&document->command, "tg ");
  OptionListPrint(&report->options, &document->command);
  AddNotes(study, report, &document->notes);
  if (!report->run_count) return;

  RunColumnsCreate(study, report, &columns);
  if (is_grid) TabulateGrids(study, report, document);
  else if (has_run_rows) TabulateRuns(study, report, &columns, DocumentAddTable(document));
  else TabulateRun(study, report->runs, DocumentAddTable(document));
  if (!has_run_rows) TabulateUnknowns(study, report, document);
  TabulateOverview(study, report, document);

  /* Without -eval, the only point is a branch's middle, which a lone run's overview has too. */
  const bool is_in_overview = report->runs->sets[SET_LEFT].count && !OptionListGet(study->given, "eval");
  if (report->runs->point_count && !is_in_overview && !(has_run_rows && columns.point_count))
    TabulatePoints(study, report, DocumentAddTable(document));
  RunColumnsDestroy(&columns);
}
