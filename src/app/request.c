#include "app/request.h"

#include <string.h>
#include <unistd.h>

static PetscErrorCode ReadReport(PetscObject object, Request *request)
{
  MPI_Comm    comm = PetscObjectComm(object);
  const char *path;

  PetscFunctionBegin;
  PetscCall(TGOptionsText(object, (TGOption){"-report", "none", "Write the table as .json, .csv, .md or .tex"}, &path));
  PetscCall(TGOptionsFlag(object, (TGOption){"-resume", "off", "Go on from the runs that the report holds"},
                          &request->resume, NULL));
  TGCheckInput(path || !request->resume, comm, "-resume needs -report, to name the file to go on from");
  TGCheckInput(!path || ReportFormatOf(path, &request->report_format), comm,
               "-report %s: the name must end in .json, .csv, .md or .tex", path);
  PetscCall(PetscStrallocpy(path, &request->report_path));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadOutput(PetscObject object, Request *request)
{
  MPI_Comm    comm       = PetscObjectComm(object);
  PetscBool   with_error = PETSC_FALSE, thinned;
  const char *path, *lack;

  PetscFunctionBegin;
  PetscCall(
      TGOptionsText(object, (TGOption){"-output", "none", "Write the solution at its nodes as .csv or .h5"}, &path));
  PetscCall(TGOptionsIndex(object, (TGOption){"-output_points", "all", "Keep so many nodes, evenly by index"},
                           &request->output.points, &thinned));
  PetscCall(TGOptionsFlag(object, (TGOption){"-output_error", "off", "Write u minus the exact solution too"},
                          &with_error, NULL));
  TGCheckInput(path || !(thinned || with_error), comm, "%s needs -output",
               thinned ? "-output_points" : "-output_error");
  TGCheckInput(!thinned || request->output.points >= 2, comm,
               "-output_points %lld: it must be at least 2, for the ends", (long long)request->output.points);
  if (!path) PetscFunctionReturn(PETSC_SUCCESS);

  lack = SolutionFormatOf(path, &request->output.format);
  TGCheckInput(!lack, comm, "-output %s: %s", path, lack);
  TGCheckInput(!request->report_path || strcmp(path, request->report_path) != 0, comm,
               "-output and -report both name %s", path);
  request->output.with_error = with_error;
  PetscCall(PetscStrallocpy(path, &request->output_path));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadAll(PetscObject object, Request *request)
{
  static const char *const styles[] = {"bar", "lines", "none", NULL};
  int                      style    = isatty(STDERR_FILENO) ? PROGRESS_BAR : PROGRESS_LINES;
  const char              *text;

  PetscFunctionBegin;
  PetscCall(TGOptionsHeading(object, "Output and study options"));
  PetscCall(
      TGOptionsText(object, (TGOption){"-eval", "none", "Print the solution at x1,x2,... or at a:step:b"}, &text));
  PetscCall(PetscStrallocpy(text, &request->points));
  PetscCall(TGOptionsText(object, (TGOption){"-guess_file", "none", "Start from a solution file, .csv or .h5"}, &text));
  if (text) PetscCall(GuessFileRead(PetscObjectComm(object), text, &request->guess));
  PetscCall(ReadReport(object, request));
  PetscCall(ReadOutput(object, request));
  PetscCall(TGOptionsChoice(object, (TGOption){"-progress", "bar on a terminal, else lines", "How a long job is shown"},
                            styles, &style, NULL));
  request->progress = (ProgressStyle)style;
  PetscCall(
      TGOptionsFlag(object, (TGOption){"-view", "off", "Describe each run before it is solved"}, &request->view, NULL));
  /* These two are read elsewhere, and are here for their lines of -help. */
  PetscCall(
      TGOptionsText(object, (TGOption){"-compare", "none", "Solve with each line of options in this file"}, &text));
  PetscCall(
      TGOptionsText(object, (TGOption){"-options_file", "none", "Read options from a plain or YAML file"}, &text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RequestSetFromOptions(MPI_Comm comm, Request *request)
{
  PetscContainer owner; /* the readers take their communicator and prefix from an object */

  PetscFunctionBegin;
  PetscCall(PetscContainerCreate(comm, &owner));
  const PetscErrorCode error = ReadAll((PetscObject)owner, request);
  PetscCall(PetscContainerDestroy(&owner));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RequestDestroy(Request *request)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(request->points));
  PetscCall(GuessFileDestroy(&request->guess));
  PetscCall(PetscFree(request->report_path));
  PetscCall(PetscFree(request->output_path));
  PetscFunctionReturn(PETSC_SUCCESS);
}

size_t RequestPointCount(const Request *request, const Study *study)
{
  return request->points ? request->point_count : study->branch != NULL;
}

void RequestOutputPath(const Request *request, size_t run, size_t run_count, Text *path)
{
  const char *extension = strrchr(request->output_path, '.');

  TextAppendBytes(path, request->output_path, (size_t)(extension - request->output_path));
  if (run_count > 1) TextPrint(path, "-%0*zu", snprintf(NULL, 0, "%zu", run_count), run + 1);
  TextAppend(path, extension);
}
