#include "app/guess_file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "app/broadcast.h"
#include "base/compat.h"
#include "io/column_names.h"

/* Evenly by index, so that layers stay resolved. It is only a start, and every rank holds it. */
enum { MOST_NODES = (1 << 14) + 1 };

static const char unknown_prefix[] = "unknown_";

static bool IsWanted(const SolutionData *data, const char *column, void *context)
{
  Text meaning = {0};

  (void)context;
  PrintColumnMeaning(data, column, &meaning);
  const bool wanted = *column && !StartsWith(TextString(&meaning), "error(");
  TextDestroy(&meaning);
  return wanted;
}

static void CopyColumn(const SolutionData *data, const SolutionColumn *column, GuessFile *guess, size_t place)
{
  const size_t count = (size_t)guess->count;

  for (size_t i = 0; i < count; i++)
    guess->table[place * count + i] = column->values[i * (data->row_count - 1) / (count - 1)];
}

/* Returns the name's place in the table. */
static size_t AddName(GuessFile *guess, const char *name)
{
  const size_t before = guess->names.count;

  OptionListSet(&guess->names, name, "");
  return guess->names.count > before ? guess->names.count : 0;
}

static bool TakeColumns(const SolutionData *data, GuessFile *guess, Text *why)
{
  const SolutionColumn *x  = SolutionDataFind(data, "x");
  bool                  ok = true;

  CopyColumn(data, x, guess, 0);
  for (const SolutionColumn *column = data->columns; ok && column < data->columns + data->column_count; column++) {
    Text meaning = {0};

    if (column == x || !column->values) continue;
    PrintColumnMeaning(data, column->name, &meaning);

    const size_t place = AddName(guess, TextString(&meaning));
    if (place) CopyColumn(data, column, guess, place);
    else ok = FailQuoting(why, "two of its columns hold ", TextString(&meaning), "");
    TextDestroy(&meaning);
  }
  return ok && (guess->names.count || Fail(why, "it has no column of numbers beside x"));
}

static bool TakeUnknowns(const SolutionData *data, GuessFile *guess, Text *why)
{
  for (const Option *item = data->attributes.items; item < data->attributes.items + data->attributes.count; item++) {
    char *end;

    if (!StartsWith(item->name, unknown_prefix)) continue;
    const double value = strtod(item->value, &end);
    const size_t place = AddName(guess, item->name + strlen(unknown_prefix));
    if (*end || end == item->value) return FailQuoting(why, "it is damaged: ", item->name, " is no number");
    for (PetscInt i = 0; place && i < guess->count; i++) guess->table[place * (size_t)guess->count + (size_t)i] = value;
  }
  return true;
}

static PetscErrorCode ReadOnFirstRank(const char *path, GuessFile *guess, Text *why)
{
  SolutionData data = {0};

  PetscFunctionBegin;
  if (SolutionDataRead(&data, path, IsWanted, NULL, why) &&
      (SolutionDataFind(&data, "x") || Fail(why, "it has no dataset x")) &&
      (data.row_count >= 2 || Fail(why, "it has fewer than two rows of numbers"))) {
    guess->count = (PetscInt)PetscMin(data.row_count, MOST_NODES);
    PetscCall(PetscMalloc1((data.column_count + data.attributes.count) * (size_t)guess->count, &guess->table));
    if (TakeColumns(&data, guess, why)) TakeUnknowns(&data, guess, why);
  }
  SolutionDataDestroy(&data);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static size_t TableSize(const GuessFile *guess) { return (guess->names.count + 1) * (size_t)guess->count; }

/* Of the numbers, so that it outlasts a change of encoding. The letters keep a spreadsheet from taking it for one. */
static void SetDigest(GuessFile *guess)
{
  uint64_t digest = Digest(0, guess->table, TableSize(guess) * sizeof *guess->table);

  for (size_t j = 0; j < guess->names.count; j++) {
    digest = Digest(digest, guess->names.items[j].name, strlen(guess->names.items[j].name) + 1);
  }
  snprintf(guess->digest, sizeof guess->digest, "fnv-%016llx", (unsigned long long)digest);
}

PetscErrorCode GuessFileRead(MPI_Comm comm, const char *path, GuessFile *guess)
{
  Text        why = {0};
  PetscMPIInt rank;
  char        reason[512];

  PetscFunctionBegin;
  guess->names.keeps_case = true;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (rank == 0) PetscCall(ReadOnFirstRank(path, guess, &why));
  BroadcastText(comm, 0, &why);
  snprintf(reason, sizeof reason, "%s", TextString(&why));
  TextDestroy(&why);
  TGCheckInput(!*reason, comm, "-guess_file %s: %s", path, reason);

  BroadcastOptions(comm, &guess->names);
  PetscCallMPI(MPI_Bcast(&guess->count, 1, MPIU_INT, 0, comm));
  if (rank != 0) PetscCall(PetscMalloc1(TableSize(guess), &guess->table));
  PetscCallMPI(MPI_Bcast(guess->table, (int)TableSize(guess), MPIU_REAL, 0, comm));
  SetDigest(guess);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const PetscReal *ColumnOfU(const GuessFile *guess)
{
  for (size_t j = 0; j < guess->names.count; j++) {
    if (strcmp(guess->names.items[j].name, "u") == 0) return guess->table + (j + 1) * (size_t)guess->count;
  }
  return NULL;
}

static PetscErrorCode NextValueOfU(const TGPoints *points, PetscReal value[], void *context)
{
  const GuessFile *guess = context;
  const PetscReal *u     = ColumnOfU(guess);

  PetscFunctionBegin;
  for (PetscInt p = 0; p < points->count; p++) {
    PetscInt place;

    PetscCall(PetscFindReal(points->x[p], guess->count, guess->table, 0, &place));
    value[p] = u[PetscMin(place < 0 ? -place - 1 : place, guess->count - 1)];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GuessFileApply(GuessFile *guess, const OptionList *options, TGSolver solver)
{
  const char      **names;
  const PetscReal **columns;
  TGProblem         problem;

  PetscFunctionBegin;
  /* With -f, it is the guess that picks the root of an end's condition, and the side of a pole. */
  PetscCall(TGSolverGetProblem(solver, &problem));
  if (OptionListGet(options, "f") && ColumnOfU(guess)) PetscCall(TGProblemSetGuess(problem, NextValueOfU, guess));

  PetscCall(PetscMalloc2(guess->names.count, &names, guess->names.count, &columns));
  for (size_t j = 0; j < guess->names.count; j++) {
    names[j]   = guess->names.items[j].name;
    columns[j] = guess->table + (j + 1) * (size_t)guess->count;
  }
  const PetscErrorCode error =
      TGSolverSetStartValues(solver, guess->count, guess->table, (PetscInt)guess->names.count, names, columns);
  PetscCall(PetscFree2(names, columns));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GuessFileDestroy(GuessFile *guess)
{
  PetscFunctionBegin;
  OptionListDestroy(&guess->names);
  PetscCall(PetscFree(guess->table));
  PetscFunctionReturn(PETSC_SUCCESS);
}
