/* The solution itself: its unknown constants, its overview, and its values at the points of -eval. */
#include <math.h>
#include <string.h>

#include "app/answer.h"
#include "app/orders.h"
#include "app/tabulate.h"

enum {
  VALUE_DECIMALS = 15,
  /* So many values fit a line. A system that has more gets a row for each function. */
  MOST_COLUMNS = 4,
  /* A function is flat at its extreme, so the place has about half the digits of the value. */
  PLACE_DIGITS = 8
};

static const char *VariableOf(const Study *study)
{
  const char *name = OptionListGet(study->given, "variable");

  return name ? name : "x";
}

static void TableAddPlace(Table *table, double x, int digits)
{
  char cell[32];

  snprintf(cell, sizeof cell, "%.*g", digits, x);
  TableAddText(table, isnan(x) ? "-" : cell);
}

static void TableAddValue(Table *table, double value)
{
  if (isinf(value)) TableAddPlace(table, value, 1);
  else TableAddScientific(table, value, VALUE_DECIMALS);
}

/* The columns of a table of values. Each function's name is followed by those of its derivatives. */
typedef struct {
  NamedValues names;
  size_t      depth; /* the most columns that a function has */
  bool        is_by_function;
} Layout;

static size_t Primes(const char *name) { return strlen(name) - strcspn(name, "'"); }

static Layout ChooseLayout(NamedValues names)
{
  Layout layout = {.names = names};

  for (size_t i = 0; i < names.count; i++) layout.depth = PetscMax(layout.depth, Primes(names.items[i].name) + 1);
  layout.is_by_function = names.count > PetscMax(layout.depth, (size_t)MOST_COLUMNS);
  return layout;
}

static void AddValueHeadings(const Layout *layout, const char *variable, Table *table)
{
  Text heading = {0};

  TableAddText(table, variable);
  table->key_columns = table->rows[0].count + layout->is_by_function;
  if (!layout->is_by_function) {
    for (size_t i = 0; i < layout->names.count; i++) TableAddText(table, layout->names.items[i].name);
    return;
  }
  TableAddText(table, "function");
  TableAddText(table, "value");
  for (size_t order = 1; order < layout->depth; order++) {
    TextTruncate(&heading, 0);
    if (order == 1) TextPrint(&heading, "d/d%s", variable);
    else TextPrint(&heading, "d%zu/d%s%zu", order, variable, order);
    TableAddText(table, TextString(&heading));
  }
  TextDestroy(&heading);
}

/* `label` is NULL in a table that has none. */
static void AddValueRows(const Study *study, const RunRecord *run, const Layout *layout, const char *label, double x,
                         const NamedValues *values, Table *table)
{
  for (size_t i = 0; i == 0 || i < layout->names.count; i++) {
    const char *name = i < layout->names.count ? layout->names.items[i].name : "";

    if (i == 0 || (layout->is_by_function && !Primes(name))) {
      AddKeys(study, run, table);
      if (label) TableAddText(table, label);
      TableAddPlace(table, x, VALUE_DECIMALS);
      if (layout->is_by_function) TableAddText(table, name);
    }
    if (*name) TableAddValue(table, NamedValuesGet(values, name, i));
  }
}

void TabulatePoints(const Study *study, const Report *report, Table *table)
{
  Layout layout = ChooseLayout(ReportPointNames(report));

  AddKeys(study, NULL, table);
  AddValueHeadings(&layout, VariableOf(study), table);
  for (const RunRecord *run = report->runs; run < report->runs + report->run_count; run++) {
    for (const PointRecord *point = run->points; point < run->points + run->point_count; point++) {
      AddValueRows(study, run, &layout, NULL, point->x, &point->values, table);
    }
  }
  NamedValuesDestroy(&layout.names);
}

/* Whether a point of -eval, or the middle of the interval, lies elsewhere in some runs than in the first. */
static bool PointsMove(const Report *report)
{
  const RunRecord *first = report->runs;

  for (const RunRecord *run = first; run < first + report->run_count; run++) {
    for (size_t i = 0; i < PetscMin(run->point_count, first->point_count); i++) {
      if (run->points[i].x != first->points[i].x) return true;
    }
  }
  return false;
}

void RunColumnsCreate(const Study *study, const Report *report, RunColumns *columns)
{
  *columns = (RunColumns){.unknowns = ReportSetNames(report, SET_UNKNOWNS), .points_move = PointsMove(report)};
  if (!study->branch) return;
  columns->values = ReportPointNames(report);
  if (columns->values.count <= MOST_COLUMNS) columns->point_count = report->runs->point_count;
}

void RunColumnsDestroy(RunColumns *columns)
{
  NamedValuesDestroy(&columns->unknowns);
  NamedValuesDestroy(&columns->values);
}

void AddRunHeadings(const Study *study, const RunColumns *columns, const RunRecord *first, Table *table)
{
  Text heading = {0};

  for (size_t i = 0; i < columns->unknowns.count; i++) TableAddText(table, columns->unknowns.items[i].name);
  for (size_t point = 0; point < columns->point_count; point++) {
    if (columns->points_move) TableAddText(table, VariableOf(study));
    for (size_t i = 0; i < columns->values.count; i++) {
      TextTruncate(&heading, 0);
      if (columns->points_move) TextPrint(&heading, "%s(%s)", columns->values.items[i].name, VariableOf(study));
      else TextPrint(&heading, "%s(%.10g)", columns->values.items[i].name, first->points[point].x);
      TableAddText(table, TextString(&heading));
    }
  }
  TextDestroy(&heading);
}

static void AddNamed(const NamedValues *names, const NamedValues *values, Table *table)
{
  for (size_t i = 0; i < names->count; i++) TableAddValue(table, NamedValuesGet(values, names->items[i].name, i));
}

void AddRunValues(const RunColumns *columns, const RunRecord *run, Table *table)
{
  AddNamed(&columns->unknowns, &run->sets[SET_UNKNOWNS], table);
  for (size_t i = 0; i < columns->point_count; i++) {
    if (columns->points_move) TableAddPlace(table, run->points[i].x, VALUE_DECIMALS);
    AddNamed(&columns->values, &run->points[i].values, table);
  }
}

void TabulateUnknowns(const Study *study, const Report *report, Document *document)
{
  Table *table = NULL;

  for (const RunRecord *run = report->runs; run < report->runs + report->run_count; run++) {
    for (size_t i = 0; i < run->sets[SET_UNKNOWNS].count; i++) {
      const NamedValue *unknown = &run->sets[SET_UNKNOWNS].items[i];

      if (isnan(unknown->value)) continue;
      if (!table) {
        table = DocumentAddTable(document);
        AddKeys(study, NULL, table);
        TableAddText(table, "unknown");
        TableAddText(table, "value");
        table->key_columns++;
      }
      AddKeys(study, run, table);
      TableAddText(table, unknown->name);
      TableAddValue(table, unknown->value);
    }
  }
}

/* The set of a place starts with the variable. */
static double PlaceOf(const NamedValues *set) { return set->count ? set->items[0].value : NAN; }

static void TabulatePlaces(const Study *study, const Report *report, const NamedValues *names, Table *table)
{
  static const char *const labels[] = {"left end", "middle", "right end"};
  const Layout             layout   = ChooseLayout((NamedValues){names->items + 1, names->count - 1});

  AddKeys(study, NULL, table);
  TableAddText(table, "");
  AddValueHeadings(&layout, names->items[0].name, table);
  for (const RunRecord *run = report->runs; run < report->runs + report->run_count; run++) {
    for (int i = 0; i <= SET_RIGHT - SET_LEFT; i++) {
      const NamedValues *set = &run->sets[SET_LEFT + i];

      if (set->count) AddValueRows(study, run, &layout, labels[i], PlaceOf(set), set, table);
    }
  }
}

/* Its digits are counted from the nearer end, or a place in a thin layer would read as that end. */
static void AddExtremePlace(const RunRecord *run, double x, Table *table)
{
  const double distance = fmin(x - PlaceOf(&run->sets[SET_LEFT]), PlaceOf(&run->sets[SET_RIGHT]) - x);
  const double more     = fmax(0, floor(log10(fabs(x) / distance)));

  TableAddPlace(table, x, distance > 0 ? (int)fmin(PLACE_DIGITS + more, VALUE_DECIMALS + 1) : VALUE_DECIMALS);
}

static void TabulateExtremes(const Study *study, const Report *report, const char *variable, Table *table)
{
  Text at = {0};

  TextPrint(&at, "at %s", variable);
  AddKeys(study, NULL, table);
  AddHeadings(table, (const char *const[]){"", "least", TextString(&at), "greatest", TextString(&at), NULL});
  table->key_columns++;
  TextDestroy(&at);
  for (const RunRecord *run = report->runs; run < report->runs + report->run_count; run++) {
    for (size_t i = 0; i < run->sets[SET_LEAST].count; i++) {
      const char *name = run->sets[SET_LEAST].items[i].name;

      AddKeys(study, run, table);
      TableAddText(table, name);
      TableAddValue(table, run->sets[SET_LEAST].items[i].value);
      AddExtremePlace(run, NamedValuesGet(&run->sets[SET_LEAST_AT], name, i), table);
      TableAddValue(table, NamedValuesGet(&run->sets[SET_GREATEST], name, i));
      AddExtremePlace(run, NamedValuesGet(&run->sets[SET_GREATEST_AT], name, i), table);
    }
  }
}

void TabulateOverview(const Study *study, const Report *report, Document *document)
{
  NamedValues names = ReportSetNames(report, SET_LEFT);

  if (names.count && ShowsOverview(study, HasTolerance(report->runs))) {
    TabulatePlaces(study, report, &names, DocumentAddTable(document));
    TabulateExtremes(study, report, names.items[0].name, DocumentAddTable(document));
  }
  NamedValuesDestroy(&names);
}
