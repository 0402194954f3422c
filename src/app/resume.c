#include "app/resume.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "app/orders.h"
#include "app/reader.h"

static const size_t nowhere = SIZE_MAX;

/* The old study, and the position in the new one of each value on its axes. */
typedef struct {
  const Study *study;
  OptionList   given, current;
  Reader       reader; /* holds the old parameters */
  Study        old;
  char        *defaults[AXIS_COUNT]; /* what the old runs had, where only the new study gives the option */
  size_t       extents[AXIS_COUNT], *places[AXIS_COUNT];
  bool        *taken[AXIS_COUNT]; /* by position in the new study, since a list may repeat a value */
  Text        *why;
} Match;

static void DescribeValue(Text *why, const char *name, const char *value)
{
  TextPrint(why, value ? "-%s%s" : "no -%s%s", name, value && *value ? " " : "");
  if (value) TextAppendExcerpt(why, value);
}

static bool FailOnOption(const Match *match, const char *name)
{
  TextAppend(match->why, "it was made with other options: it has ");
  DescribeValue(match->why, name, OptionListGet(&match->given, name));
  TextAppend(match->why, ", and now there is ");
  DescribeValue(match->why, name, OptionListGet(&match->current, name));
  return false;
}

static bool IsList(const Study *study, const char *name)
{
  for (Axis axis = 0; axis < AXIS_SETTING; axis++) {
    if (strcasecmp(name, StudyAxisName(study, axis)) == 0) return true;
  }
  return strcasecmp(name, "param") == 0 || strcasecmp(name, "compare") == 0;
}

/* Appends the run's value on an axis before AXIS_SETTING, or nothing if no option of that axis would give it. */
static void PrintValueOf(const RunRecord *run, const Study *study, Axis axis, Text *value)
{
  if (HasTolerance(run) && (axis == AXIS_N || axis == AXIS_ALGORITHM)) return;
  if (axis != AXIS_TOL || HasTolerance(run)) FieldPrint(FieldFind(run_fields, StudyAxisName(study, axis)), run, value);
}

/* A default may depend on the problem, so only the runs can tell what it was. NULL unless they agree. */
static char *FindDefault(const Study *study, const Report *old, Axis axis)
{
  Text shared = {0}, value = {0};
  bool agree = true, is_first = true;

  for (const RunRecord *run = old->runs; agree && run < old->runs + old->run_count; run++) {
    if (!run->level_count) continue;
    TextTruncate(&value, 0);
    PrintValueOf(run, study, axis, &value);
    if (is_first) TextAppend(&shared, TextString(&value));
    is_first = false;
    agree    = strcmp(TextString(&shared), TextString(&value)) == 0;
  }

  char *found = agree && shared.length ? CopyString(TextString(&shared)) : NULL;
  TextDestroy(&shared);
  TextDestroy(&value);
  return found;
}

static bool GrewFromDefault(const Match *match, const char *name)
{
  for (Axis axis = 0; axis < AXIS_SETTING; axis++) {
    if (match->defaults[axis] && strcasecmp(name, StudyAxisName(match->study, axis)) == 0) return true;
  }
  return false;
}

/* Compares the options that `names` has, but not yet the values of lists. */
static bool CheckOptions(const Match *match, const OptionList *names)
{
  for (size_t i = 0; i < names->count; i++) {
    const char *name = names->items[i].name;
    const char *was = OptionListGet(&match->given, name), *is = OptionListGet(&match->current, name);

    if (GrewFromDefault(match, name)) continue;
    if (!was || !is || (strcmp(was, is) != 0 && !IsList(match->study, name))) return FailOnOption(match, name);
  }
  return true;
}

static bool CheckParameters(Match *match)
{
  const OptionList *now = match->study->parameters, *old = &match->reader.parameters;
  const char       *text = OptionListGet(&match->given, "param"), *branch = match->study->branch;

  if (text && (!ReadOption(&match->reader, "param", text) || old->count != now->count)) {
    return FailOnOption(match, "param");
  }
  for (const Option *parameter = now->items; parameter < now->items + now->count; parameter++) {
    const char *was = OptionListGet(old, parameter->name);

    if (was && (strcmp(was, parameter->value) == 0 || (branch && strcmp(parameter->name, branch) == 0))) continue;
    return FailOnOption(match, "param");
  }
  return true;
}

/* 1e-2 is 0.01, and a range spells its values in its own way. */
static bool IsSameValue(const char *a, const char *b)
{
  char *a_end, *b_end;

  return strcasecmp(a, b) == 0 || (strtod(a, &a_end) == strtod(b, &b_end) && !*a_end && !*b_end);
}

static bool MatchList(Match *match, Axis axis, char *const values[])
{
  const TGList *now   = &match->study->values[axis];
  const size_t  count = (size_t)now->count;
  size_t        place = 0;

  for (size_t i = 0; i < match->extents[axis]; i++) {
    size_t tried = 0;

    while (tried < count && (match->taken[axis][place] || !IsSameValue(values[i], now->items[place]))) {
      place = (place + 1) % count;
      tried++;
    }
    if (tried == count) {
      FailOnOption(match, axis == AXIS_PARAM ? "param" : StudyAxisName(match->study, axis));
      return FailQuoting(match->why, ". A list may grow, but this one has lost ", values[i], "");
    }
    match->places[axis][i]    = place;
    match->taken[axis][place] = true;
  }
  return true;
}

static bool MatchLists(Match *match)
{
  const Study *study = match->study;

  for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
    char *const *values = match->defaults[axis] ? &match->defaults[axis] : match->old.values[axis].items;
    char        *lone   = NULL;

    if (!study->values[axis].count) continue;
    if (!values) lone = CopyString(OptionListGet(&match->reader.parameters, study->branch));
    const bool matched = MatchList(match, axis, values ? values : &lone);
    free(lone);
    if (!matched) return false;
  }
  return true;
}

/* The file of -compare may have changed, so only the runs can tell what the old settings were. */
static bool MatchSetting(Match *match, const RunRecord *run, size_t position)
{
  const Settings *settings = &match->study->settings;
  const char     *label = run->setting ? run->setting : "", *text = run->setting_options ? run->setting_options : "";
  size_t         *place = &match->places[AXIS_SETTING][position], found = nowhere;

  for (size_t i = settings->count; i--;) {
    const bool is_open = *place == nowhere ? !match->taken[AXIS_SETTING][i] : i == *place;

    if (!is_open || strcmp(settings->items[i].text, text) != 0) continue;
    if (found == nowhere || strcmp(settings->items[found].label, label) != 0 ||
        strcmp(settings->items[i].label, label) == 0) {
      found = i;
    }
  }
  if (found == nowhere) return FailQuoting(match->why, "it was made with other options in the setting \"", label, "\"");
  *place                            = found;
  match->taken[AXIS_SETTING][found] = true;
  return true;
}

/* Each solve on a branch starts from the one before, so a run holds only while those before it are the same. */
static bool KeepsItsStart(const Match *match, size_t position)
{
  for (size_t i = 0; i <= position; i++) {
    if (match->places[AXIS_PARAM][i] != i) return false;
  }
  return true;
}

/* A sweep estimates its errors, which a single run does not. */
static bool LacksEstimate(const Match *match, const RunRecord *run)
{
  return StudyIsSwept(match->study) && !StudyIsSwept(&match->old) && !OptionListGet(&match->given, "double_mesh") &&
         run->converged && !HasTolerance(run) && !isfinite(SampleOf(run, 0).error);
}

/* The options that the solution file of the old run at these positions was written with. */
static char *OldFileOptions(const Match *match, const size_t positions[AXIS_COUNT])
{
  const Settings *settings = &match->study->settings;
  OptionList      options  = {0};
  Text            text     = {0};
  size_t          run      = 0;

  for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
    if (axis != AXIS_SETTING) run += positions[axis] * StudyStride(&match->old, axis);
  }
  StudyRunOptions(&match->old, run, &options);
  if (settings->count) {
    OptionListMerge(&options, &settings->items[match->places[AXIS_SETTING][positions[AXIS_SETTING]]].options);
  }
  OptionListPrint(&options, &text);
  OptionListDestroy(&options);
  return TextRelease(&text);
}

static bool PlaceRun(Match *match, const Request *request, RunRecord *run, Resumed *resumed)
{
  const Study *study = match->study;
  size_t       rest = (size_t)run->number - 1, place = 0, positions[AXIS_COUNT];

  if (rest >= resumed->old_run_count) {
    return Fail(match->why, "it has a run %zu, and its options make only %zu", rest + 1, resumed->old_run_count);
  }
  if (run->point_count != RequestPointCount(request, &match->old)) {
    return Fail(match->why, "it is damaged: run %zu has other points than -eval", rest + 1);
  }
  if (strcmp(run->guess_digest ? run->guess_digest : "", request->guess.digest) != 0) {
    return Fail(match->why, "it was made from other numbers than the file of -guess_file now holds");
  }
  for (Axis axis = AXIS_COUNT; axis--; rest /= match->extents[axis]) positions[axis] = rest % match->extents[axis];
  if (study->settings.count && !MatchSetting(match, run, positions[AXIS_SETTING])) return false;
  for (Axis axis = 0; axis < AXIS_COUNT; axis++)
    place += match->places[axis][positions[axis]] * StudyStride(study, axis);
  if (run->output && request->output_path && !resumed->file_options[run->number - 1]) {
    resumed->file_options[run->number - 1] = OldFileOptions(match, positions);
  }

  const bool holds = KeepsItsStart(match, positions[AXIS_PARAM]) && !LacksEstimate(match, run) &&
                     run->point_count == RequestPointCount(request, study);
  resumed->has_changed = resumed->has_changed || place + 1 != (size_t)run->number;
  resumed->outdated += !holds;
  if (!holds) return true;
  resumed->runs[place] = *run;
  *run                 = (RunRecord){0};
  return true;
}

/* A report that does not say is from before a list of settings could grow. */
static size_t OldSettingCount(const Study *study, const Report *old)
{
  const double count = old->run_count ? old->runs[0].setting_count : NAN;

  return study->settings.count && count >= 1 && count <= MAX_RUNS ? (size_t)count : StudyExtent(study, AXIS_SETTING);
}

static PetscErrorCode MatchRuns(Match *match, const Request *request, Report *old, Resumed *resumed)
{
  const Study *study = match->study;

  PetscFunctionBegin;
  for (Axis axis = 0; axis < AXIS_SETTING; axis++) {
    if (study->values[axis].count && !OptionListGet(&match->given, StudyAxisName(study, axis))) {
      match->defaults[axis] = FindDefault(study, old, axis);
    }
  }
  if (!CheckOptions(match, &match->current) || !CheckOptions(match, &match->given) || !CheckParameters(match)) {
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  OptionListRemove(&match->given, "compare");
  PetscCall(StudyCreate(PETSC_COMM_SELF, &match->given, &match->reader.parameters, &match->old));
  resumed->old_run_count = match->old.run_count * OldSettingCount(study, old);
  PetscCall(PetscCalloc1(resumed->old_run_count, &resumed->file_options));
  resumed->has_changed = resumed->old_run_count != study->run_count;
  for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
    match->extents[axis] = axis == AXIS_SETTING ? OldSettingCount(study, old) : StudyExtent(&match->old, axis);
    PetscCall(PetscCalloc2(match->extents[axis], &match->places[axis], StudyExtent(study, axis), &match->taken[axis]));
  }
  for (size_t i = 0; study->settings.count && i < match->extents[AXIS_SETTING]; i++) {
    match->places[AXIS_SETTING][i] = nowhere;
  }

  bool ok = MatchLists(match);
  for (size_t i = 0; ok && i < old->run_count; i++) ok = PlaceRun(match, request, &old->runs[i], resumed);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ResumeMatch(const Study *study, const Request *request, Report *old, Resumed *resumed, Text *why)
{
  Match match = {.study = study, .why = why};

  PetscFunctionBegin;
  OptionListMerge(&match.given, &old->options);
  StudyRecordedOptions(study, &match.current);

  const PetscErrorCode error = MatchRuns(&match, request, old, resumed);
  for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
    free(match.defaults[axis]);
    PetscCall(PetscFree2(match.places[axis], match.taken[axis]));
  }
  PetscCall(StudyDestroy(&match.old));
  ReaderDestroy(&match.reader);
  OptionListDestroy(&match.given);
  OptionListDestroy(&match.current);
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
