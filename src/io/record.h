/* What a report keeps of each run. docs/files.md explains the members.
   Tables of fields describe them once, for every writer and reader. */
#ifndef TG_IO_RECORD_H
#define TG_IO_RECORD_H

#include <tg/solution.h>

#include "io/named_values.h"
#include "io/option_list.h"

enum { REPORT_VERSION = 1 };

typedef struct {
  TGIndex n, iterations, linear_iterations;
  double  error, error_coarse_nodes, error_estimate, order, order_log, solver_error, seconds, layer_percent;
  char   *reason;
} LevelRecord;

typedef struct {
  double      x, u, du;
  NamedValues values; /* of every function and derivative */
} PointRecord;

/* The named values of a run. Those of a place start with the variable. */
typedef enum {
  SET_UNKNOWNS,
  SET_LEFT,
  SET_MIDDLE,
  SET_RIGHT,
  SET_LEAST,
  SET_LEAST_AT,
  SET_GREATEST,
  SET_GREATEST_AT,
  SET_COUNT
} Set;

extern const char *const set_keys[SET_COUNT];

/* A string that does not apply is NULL, and a real that does not is a NaN. */
typedef struct {
  TGIndex      number, N, ranks;
  char        *problem, *mesh_type, *algorithm, *storage, *kernel, *message;
  char        *setting, *setting_options, *param, *guess_digest, *output;
  double       eps, c0, tol, setting_count, param_value, error, error_estimate, seconds;
  bool         converged;
  LevelRecord *levels;
  PointRecord *points;
  NamedValues  sets[SET_COUNT];
  char       **warnings;
  size_t       level_count, point_count, warning_count;
} RunRecord;

typedef struct {
  OptionList options;
  RunRecord *runs;
  size_t     run_count;
} Report;

/* A value is a real that may be infinite, as a point or a limit may. */
typedef enum { FIELD_INDEX, FIELD_REAL, FIELD_VALUE, FIELD_TRUTH, FIELD_STRING } FieldType;

typedef struct {
  const char *key;
  size_t      offset;
  FieldType   type;
  bool        optional; /* JSON leaves it out where it does not apply */
} Field;

/* Each ends with a NULL key, and has fewer than 32 fields. */
extern const Field run_fields[], level_fields[], point_fields[];
/* For a lone double. */
extern const Field value_field;

/* NULL if there is no such field. */
const Field *FieldFind(const Field fields[], const char *key);
bool         FieldApplies(const Field *field, const void *record);
/* Appends the value, unquoted, or nothing if it does not apply. */
void FieldPrint(const Field *field, const void *record, Text *text);
/* The inverse of FieldPrint(). False if the text does not suit the field. */
bool FieldParse(const Field *field, void *record, const char *text);

/* Each adds a record in which nothing applies yet. It moves when the next one is added. */
RunRecord   *ReportAddRun(Report *report);
LevelRecord *RunAddLevel(RunRecord *run);
PointRecord *RunAddPoint(RunRecord *run);

/* The names that any run has in a set, or at its points. The caller destroys them. */
NamedValues ReportSetNames(const Report *report, Set set);
NamedValues ReportPointNames(const Report *report);

void RunAddWarning(RunRecord *run, const char *warning);
void RunSetSummary(RunRecord *run, const TGSummary *summary);
void RunDestroy(RunRecord *run);
void ReportDestroy(Report *report);

#endif
