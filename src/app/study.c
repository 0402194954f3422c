#include "app/study.h"

#include <string.h>
#include <strings.h>

#include "app/broadcast.h"
#include "app/option_names.h"
#include "app/reader.h"
#include "io/encoding.h"

/* The options of the axes before AXIS_SETTING. */
static const char *const axis_options[] = {"-mesh_type", "-algorithm", "-eps", "-tol", "-N"};

static PetscErrorCode ReadAxes(MPI_Comm comm, Study *study)
{
  PetscFunctionBegin;
  for (Axis axis = 0; axis < AXIS_SETTING; axis++) {
    const char *option = axis_options[axis], *text = OptionListGet(study->given, option + 1);
    TGList     *list = &study->values[axis];

    if (text) PetscCall((axis == AXIS_MESH ? TGParseList : TGParseNumberList)(comm, option, text, list));
    /* Neither can be 0, so 0,5 is no list. */
    for (PetscInt i = 0; (axis == AXIS_EPS || axis == AXIS_TOL) && i + 1 < list->count; i++) {
      TGCheckInput(
          strcmp(list->items[i], "0") != 0 || !TGMayBeDecimalComma(list->items[i], list->items[i + 1]), comm,
          "%s 0,%.40s: this looks like a decimal comma, but commas separate the items of a list; write 0.%.40s", option,
          list->items[i + 1], list->items[i + 1]);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadBranch(MPI_Comm comm, Study *study)
{
  PetscFunctionBegin;
  for (size_t i = 0; i < study->parameters->count; i++) {
    const Option *parameter = &study->parameters->items[i];
    TGList        values;

    PetscCall(TGParseNumberList(comm, "-param", parameter->value, &values));
    const bool several = values.count > 1 || TGIsRange(parameter->value);
    if (several && !study->branch) {
      study->branch             = parameter->name;
      study->values[AXIS_PARAM] = values;
    } else PetscCall(TGListDestroy(&values));
    TGCheckInput(!several || study->branch == parameter->name, comm,
                 "-param: both %s and %s have several values, but a branch follows one parameter; a decimal point is "
                 "\".\", not a comma",
                 study->branch, parameter->name);
  }
  for (PetscInt i = 0; i < study->values[AXIS_PARAM].count; i++) {
    PetscReal value;

    PetscCall(TGParseReal(comm, "-param", study->values[AXIS_PARAM].items[i], &value));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool CheckSettingsLeaveAxes(const Study *study, Text *why)
{
  for (size_t i = 0; i < study->settings.count; i++) {
    for (Axis axis = 0; axis < AXIS_SETTING; axis++) {
      if (study->values[axis].count > 1 && OptionListGet(&study->settings.items[i].options, axis_options[axis] + 1)) {
        FailQuoting(why, "the setting \"", study->settings.items[i].label, "\"");
        return Fail(why, " gives %s, which the sweep varies", axis_options[axis]);
      }
    }
  }
  return true;
}

static PetscErrorCode ReadSettings(MPI_Comm comm, const char *path, Study *study)
{
  Text        text = {0}, why = {0};
  PetscMPIInt rank;
  char        reason[512];

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (rank == 0) ReadTextFile(path, MAX_FILE_MIB, &text, &why);
  BroadcastText(comm, 0, &why);
  BroadcastText(comm, 0, &text);

  const bool ok =
      !why.length && SettingsParse(&study->settings, TextString(&text), &why) && CheckSettingsLeaveAxes(study, &why);
  snprintf(reason, sizeof reason, "%s", TextString(&why));
  TextDestroy(&text);
  TextDestroy(&why);
  TGCheckInput(ok, comm, "-compare %s: %s", path, reason);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StudyCreate(MPI_Comm comm, const OptionList *given, const OptionList *parameters, Study *study)
{
  const char *compare = OptionListGet(given, "compare");
  double      runs    = 1;

  PetscFunctionBegin;
  *study = (Study){.given = given, .parameters = parameters};
  PetscCall(ReadAxes(comm, study));
  PetscCall(ReadBranch(comm, study));
  if (compare) PetscCall(ReadSettings(comm, compare, study));
  for (Axis axis = 0; axis < AXIS_COUNT; axis++) runs *= (double)StudyExtent(study, axis);
  TGCheckInput(runs <= MAX_RUNS, comm, "the lists make %.0f runs, and the limit is 10,000; split the sweep", runs);
  study->run_count = (size_t)runs;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StudyDestroy(Study *study)
{
  PetscFunctionBegin;
  for (Axis axis = 0; axis < AXIS_COUNT; axis++) PetscCall(TGListDestroy(&study->values[axis]));
  SettingsDestroy(&study->settings);
  PetscFunctionReturn(PETSC_SUCCESS);
}

size_t StudyExtent(const Study *study, Axis axis)
{
  const size_t count = axis == AXIS_SETTING ? study->settings.count : (size_t)study->values[axis].count;

  return count ? count : 1;
}

size_t StudyStride(const Study *study, Axis axis)
{
  size_t stride = 1;

  for (Axis later = axis + 1; later < AXIS_COUNT; later++) stride *= StudyExtent(study, later);
  return stride;
}

size_t StudyPosition(const Study *study, size_t run, Axis axis)
{
  return run / StudyStride(study, axis) % StudyExtent(study, axis);
}

bool StudyIsSwept(const Study *study)
{
  return study->run_count > StudyStride(study, AXIS_N) * StudyExtent(study, AXIS_TOL);
}

const char *StudyAxisName(const Study *study, Axis axis)
{
  if (axis == AXIS_PARAM) return study->branch;
  return axis == AXIS_SETTING ? "setting" : axis_options[axis] + 1;
}

const Setting *StudySetting(const Study *study, size_t run)
{
  return study->settings.count ? &study->settings.items[StudyPosition(study, run, AXIS_SETTING)] : NULL;
}

const char *StudyValue(const Study *study, size_t run, Axis axis)
{
  if (axis == AXIS_SETTING && study->settings.count) return StudySetting(study, run)->label;
  return study->values[axis].count ? study->values[axis].items[StudyPosition(study, run, axis)] : NULL;
}

static void CopyOptions(const Study *study, OptionRole last_role, OptionList *options)
{
  for (size_t i = 0; i < study->given->count; i++) {
    const Option      *option = &study->given->items[i];
    const KnownOption *known  = FindKnownOption(option->name);

    if (known ? known->role <= last_role : !IsDiagnosticOption(option->name)) {
      OptionListSet(options, option->name, option->value);
    }
  }
}

void StudyRecordedOptions(const Study *study, OptionList *options)
{
  CopyOptions(study, ROLE_STUDY, options);
  JoinParameters(study->parameters, options);
}

/* In a sweep over algorithms, an option of one of them is kept from the others, which would refuse it. */
static void KeepToAlgorithm(const Study *study, const char *name, const char *algorithm, OptionList *options)
{
  const TGList *swept = &study->values[AXIS_ALGORITHM];

  for (PetscInt i = 0; i < swept->count; i++) {
    if (strcasecmp(swept->items[i], algorithm) == 0 &&
        strcasecmp(OptionListGet(options, "algorithm"), algorithm) != 0) {
      OptionListRemove(options, name);
    }
  }
}

void StudyRunOptions(const Study *study, size_t run, OptionList *options)
{
  const char *guess_file = OptionListGet(study->given, "guess_file");
  OptionList  parameters = {.keeps_case = true};

  CopyOptions(study, ROLE_SOLVER, options);
  if (guess_file) OptionListSet(options, "guess_file", guess_file);
  for (Axis axis = 0; axis < AXIS_SETTING; axis++) {
    if (study->values[axis].count) OptionListSet(options, StudyAxisName(study, axis), StudyValue(study, run, axis));
  }
  KeepToAlgorithm(study, "r", "1", options);
  KeepToAlgorithm(study, "fine_n", "1", options);
  KeepToAlgorithm(study, "levels", "2", options);
  OptionListMerge(&parameters, study->parameters);
  if (study->branch) OptionListSet(&parameters, study->branch, StudyValue(study, run, AXIS_PARAM));
  JoinParameters(&parameters, options);
  OptionListDestroy(&parameters);
  if (study->settings.count) OptionListMerge(options, &StudySetting(study, run)->options);
}

void StudyDescribeRun(const Study *study, size_t run, Text *text)
{
  const char *separator = "";

  for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
    if (StudyExtent(study, axis) == 1) continue;
    TextPrint(text, "%s%s = ", separator, StudyAxisName(study, axis));
    TextAppendExcerpt(text, StudyValue(study, run, axis));
    separator = ", ";
  }
  if (*separator) TextAppend(text, ": ");
}
