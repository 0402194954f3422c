/* The runs that the options ask for: every combination of the values on each axis. */
#ifndef TG_APP_STUDY_H
#define TG_APP_STUDY_H

#include "app/settings.h"
#include "options/options.h"

enum { MAX_RUNS = 10000 };

/* Runs are numbered from 0, and the last axis changes fastest, so the runs of a branch follow each other. */
typedef enum { AXIS_MESH, AXIS_ALGORITHM, AXIS_EPS, AXIS_TOL, AXIS_N, AXIS_SETTING, AXIS_PARAM, AXIS_COUNT } Axis;

typedef struct {
  const OptionList *given, *parameters;
  TGList            values[AXIS_COUNT]; /* empty where the option is not given, and for the settings */
  Settings          settings;
  const char       *branch; /* the parameter that has several values, or NULL */
  size_t            run_count;
} Study;

/* Collective. The lists must outlive the study, which the caller destroys even after an error. */
PetscErrorCode StudyCreate(MPI_Comm comm, const OptionList *given, const OptionList *parameters, Study *study);
PetscErrorCode StudyDestroy(Study *study);

/* Whether it varies the mesh, the algorithm, eps or N, so that its runs must estimate their errors. */
bool StudyIsSwept(const Study *study);
/* At least 1. */
size_t StudyExtent(const Study *study, Axis axis);
/* How far apart two runs are that differ by one step on the axis. */
size_t      StudyStride(const Study *study, Axis axis);
size_t      StudyPosition(const Study *study, size_t run, Axis axis);
const char *StudyAxisName(const Study *study, Axis axis);
/* As it was typed, or NULL if it was not. */
const char *StudyValue(const Study *study, size_t run, Axis axis);
/* NULL without -compare. */
const Setting *StudySetting(const Study *study, size_t run);

/* The options that can change a result, lists and all: what a report records. */
void StudyRecordedOptions(const Study *study, OptionList *options);
/* The options of one run's solver. */
void StudyRunOptions(const Study *study, size_t run, OptionList *options);
/* Appends what sets this run apart, as "eps = 1e-4, N = 32: ", or nothing if it is the only one. */
void StudyDescribeRun(const Study *study, size_t run, Text *text);

#endif
