#include "io/record.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

const Field run_fields[] = {
    {"run", offsetof(RunRecord, number), FIELD_INDEX, false},
    {"problem", offsetof(RunRecord, problem), FIELD_STRING, false},
    {"eps", offsetof(RunRecord, eps), FIELD_REAL, false},
    {"mesh_type", offsetof(RunRecord, mesh_type), FIELD_STRING, false},
    {"c0", offsetof(RunRecord, c0), FIELD_REAL, false},
    {"algorithm", offsetof(RunRecord, algorithm), FIELD_STRING, false},
    {"N", offsetof(RunRecord, N), FIELD_INDEX, false},
    {"tol", offsetof(RunRecord, tol), FIELD_REAL, false},
    {"ranks", offsetof(RunRecord, ranks), FIELD_INDEX, false},
    {"storage", offsetof(RunRecord, storage), FIELD_STRING, false},
    {"kernel", offsetof(RunRecord, kernel), FIELD_STRING, false},
    {"setting", offsetof(RunRecord, setting), FIELD_STRING, true},
    {"setting_options", offsetof(RunRecord, setting_options), FIELD_STRING, true},
    {"setting_count", offsetof(RunRecord, setting_count), FIELD_REAL, true},
    {"param", offsetof(RunRecord, param), FIELD_STRING, true},
    {"param_value", offsetof(RunRecord, param_value), FIELD_REAL, true},
    {"guess_digest", offsetof(RunRecord, guess_digest), FIELD_STRING, true},
    {"output", offsetof(RunRecord, output), FIELD_STRING, true},
    {"converged", offsetof(RunRecord, converged), FIELD_TRUTH, false},
    {"message", offsetof(RunRecord, message), FIELD_STRING, false},
    {"error", offsetof(RunRecord, error), FIELD_REAL, false},
    {"error_estimate", offsetof(RunRecord, error_estimate), FIELD_REAL, false},
    {"seconds", offsetof(RunRecord, seconds), FIELD_REAL, false},
    {0},
};

const Field level_fields[] = {
    {"n", offsetof(LevelRecord, n), FIELD_INDEX, false},
    {"error", offsetof(LevelRecord, error), FIELD_REAL, false},
    {"error_coarse_nodes", offsetof(LevelRecord, error_coarse_nodes), FIELD_REAL, false},
    {"error_estimate", offsetof(LevelRecord, error_estimate), FIELD_REAL, false},
    {"order", offsetof(LevelRecord, order), FIELD_REAL, false},
    {"order_log", offsetof(LevelRecord, order_log), FIELD_REAL, false},
    {"solver_error", offsetof(LevelRecord, solver_error), FIELD_REAL, false},
    {"iterations", offsetof(LevelRecord, iterations), FIELD_INDEX, false},
    {"linear_iterations", offsetof(LevelRecord, linear_iterations), FIELD_INDEX, false},
    {"reason", offsetof(LevelRecord, reason), FIELD_STRING, false},
    {"seconds", offsetof(LevelRecord, seconds), FIELD_REAL, false},
    {"layer_percent", offsetof(LevelRecord, layer_percent), FIELD_REAL, false},
    {0},
};

const Field point_fields[] = {
    {"x", offsetof(PointRecord, x), FIELD_VALUE, false},
    {"u", offsetof(PointRecord, u), FIELD_VALUE, false},
    {"du", offsetof(PointRecord, du), FIELD_VALUE, false},
    {0},
};

const Field value_field = {"value", 0, FIELD_VALUE, true};

const char *const set_keys[SET_COUNT] = {"unknowns", "left",     "middle",   "right",
                                         "least",    "least_at", "greatest", "greatest_at"};

const Field *FieldFind(const Field fields[], const char *key)
{
  for (const Field *field = fields; field->key; field++) {
    if (strcmp(field->key, key) == 0) return field;
  }
  return NULL;
}

bool FieldApplies(const Field *field, const void *record)
{
  const void *member = (const char *)record + field->offset;

  if (field->type == FIELD_REAL) return isfinite(*(const double *)member);
  if (field->type == FIELD_VALUE) return !isnan(*(const double *)member);
  return field->type != FIELD_STRING || *(char *const *)member;
}

void FieldPrint(const Field *field, const void *record, Text *text)
{
  const void *member = (const char *)record + field->offset;

  if (!FieldApplies(field, record)) return;
  switch (field->type) {
  case FIELD_INDEX: TextPrint(text, "%lld", (long long)*(const TGIndex *)member); break;
  case FIELD_REAL:
  case FIELD_VALUE:
    /* JSON has no word for infinity, but readers take a number that overflows for it. */
    if (isinf(*(const double *)member)) TextAppend(text, *(const double *)member > 0 ? "1e999" : "-1e999");
    else TextPrint(text, "%.17g", *(const double *)member);
    break;
  case FIELD_TRUTH: TextAppend(text, *(const bool *)member ? "true" : "false"); break;
  case FIELD_STRING: TextAppend(text, *(char *const *)member); break;
  }
}

bool FieldParse(const Field *field, void *record, const char *text)
{
  void *member = (char *)record + field->offset;
  char *end;

  switch (field->type) {
  case FIELD_INDEX:
    errno              = 0;
    *(TGIndex *)member = strtoll(text, &end, 10);
    if (*end == '.') end += 1 + strspn(end + 1, "0"); /* a spreadsheet may add decimals */
    return *text && !*end && !errno;
  case FIELD_REAL:
  case FIELD_VALUE:
    if (!*text) {
      *(double *)member = NAN;
      return true;
    }
    *(double *)member = strtod(text, &end);
    return !*end && FieldApplies(field, record);
  case FIELD_TRUTH:
    *(bool *)member = strcasecmp(text, "true") == 0;
    return *(bool *)member || strcasecmp(text, "false") == 0;
  case FIELD_STRING: ReplaceString(member, *text || !field->optional ? text : NULL); return true;
  }
  return false;
}

/* Takes the record back to where nothing applies, which frees its strings. */
static void ClearFields(const Field fields[], void *record)
{
  for (const Field *field = fields; field->key; field++) {
    void *member = (char *)record + field->offset;

    if (field->type == FIELD_REAL || field->type == FIELD_VALUE) *(double *)member = NAN;
    if (field->type == FIELD_STRING) ReplaceString(member, NULL);
  }
}

RunRecord *ReportAddRun(Report *report)
{
  report->runs = GrowArray(report->runs, report->run_count, sizeof *report->runs);
  ClearFields(run_fields, &report->runs[report->run_count]);
  return &report->runs[report->run_count++];
}

LevelRecord *RunAddLevel(RunRecord *run)
{
  run->levels = GrowArray(run->levels, run->level_count, sizeof *run->levels);
  ClearFields(level_fields, &run->levels[run->level_count]);
  return &run->levels[run->level_count++];
}

PointRecord *RunAddPoint(RunRecord *run)
{
  run->points = GrowArray(run->points, run->point_count, sizeof *run->points);
  ClearFields(point_fields, &run->points[run->point_count]);
  return &run->points[run->point_count++];
}

NamedValues ReportSetNames(const Report *report, Set set)
{
  NamedValues names = {0};

  for (size_t i = 0; i < report->run_count; i++) NamedValuesMergeNames(&names, &report->runs[i].sets[set]);
  return names;
}

NamedValues ReportPointNames(const Report *report)
{
  NamedValues names = {0};

  for (const RunRecord *run = report->runs; run < report->runs + report->run_count; run++) {
    for (size_t i = 0; i < run->point_count; i++) NamedValuesMergeNames(&names, &run->points[i].values);
  }
  return names;
}

void RunAddWarning(RunRecord *run, const char *warning)
{
  run->warnings                       = GrowArray(run->warnings, run->warning_count, sizeof *run->warnings);
  run->warnings[run->warning_count++] = CopyString(warning);
}

static void LevelSetSummary(LevelRecord *level, const TGLevelSummary *summary)
{
  level->n                  = summary->n;
  level->error              = summary->error;
  level->error_coarse_nodes = summary->error_coarse_nodes;
  level->error_estimate     = summary->error_estimate;
  level->solver_error       = summary->solver_error;
  level->iterations         = summary->iterations;
  level->linear_iterations  = summary->linear_iterations;
  level->seconds            = summary->seconds;
  level->layer_percent      = summary->layer_percent;
  ReplaceString(&level->reason, summary->reason ? summary->reason : "");
}

void RunSetSummary(RunRecord *run, const TGSummary *summary)
{
  run->converged      = summary->reason > 0;
  run->eps            = summary->eps;
  run->c0             = summary->c0;
  run->tol            = summary->tol;
  run->N              = summary->N;
  run->ranks          = summary->ranks;
  run->error          = summary->error;
  run->error_estimate = summary->error_estimate;
  run->seconds        = summary->seconds;
  ReplaceString(&run->problem, summary->problem);
  ReplaceString(&run->mesh_type, summary->mesh_type);
  ReplaceString(&run->algorithm, summary->algorithm);
  ReplaceString(&run->storage, summary->storage);
  ReplaceString(&run->kernel, summary->kernel);
  ReplaceString(&run->message, summary->message);
  for (PetscInt i = 0; i < summary->level_count; i++) LevelSetSummary(RunAddLevel(run), summary->levels[i]);
  for (PetscInt i = 0; i < summary->warning_count; i++) RunAddWarning(run, summary->warnings[i]);
}

void RunDestroy(RunRecord *run)
{
  for (size_t i = 0; i < run->level_count; i++) ClearFields(level_fields, &run->levels[i]);
  for (size_t i = 0; i < run->warning_count; i++) free(run->warnings[i]);
  for (size_t i = 0; i < run->point_count; i++) NamedValuesDestroy(&run->points[i].values);
  for (Set set = 0; set < SET_COUNT; set++) NamedValuesDestroy(&run->sets[set]);
  ClearFields(run_fields, run);
  free(run->levels);
  free(run->points);
  free(run->warnings);
}

void ReportDestroy(Report *report)
{
  for (size_t i = 0; i < report->run_count; i++) RunDestroy(&report->runs[i]);
  free(report->runs);
  OptionListDestroy(&report->options);
  *report = (Report){0};
}
