#include <math.h>
#include <stdlib.h>

#include "io/column_names.h"
#include "io/solution_writer.h"

enum { CSV_BYTES_PER_VALUE = 22, HEADER_BYTES = 1 << 14, HEADER_BYTES_PER_ITEM = 1 << 10 };

const char *SolutionFormatOf(const char *path, SolutionFormat *format)
{
  *format = EndsWith(path, ".csv") ? SOLUTION_CSV : SOLUTION_HDF5;
  if (*format == SOLUTION_CSV) return NULL;
  if (!EndsWith(path, ".h5") && !EndsWith(path, ".hdf5")) return "the name must end in .csv or .h5";
#if defined(TG_USES_HDF5)
  return NULL;
#else
  return "this tg was built without HDF5; use .csv, or build with a PETSc that has parallel HDF5";
#endif
}

static TGIndex RowCount(const SolutionFile *file, TGIndex node_count)
{
  return file->points ? PetscMin(file->points, node_count) : node_count;
}

static double Bytes(const SolutionFile *file, int column_count, TGIndex node_count)
{
  const double per_value = file->format == SOLUTION_CSV ? CSV_BYTES_PER_VALUE : (double)sizeof(PetscReal);

  return HEADER_BYTES + per_value * column_count * (double)RowCount(file, node_count);
}

double SolutionFileBytes(const SolutionFile *file, TGIndex node_count)
{
  return Bytes(file, 3 + file->with_error, node_count);
}

double SolutionWriterBytes(const SolutionWriter *writer)
{
  const size_t items = writer->names.count + writer->numbers.count;

  return Bytes(writer->file, writer->column_count, writer->summary->node_count) +
         (double)(items * HEADER_BYTES_PER_ITEM + strlen(writer->file->options));
}

/* x, each function with its derivatives, and then the errors. */
static void ListColumns(SolutionWriter *writer)
{
  const TGSummary *summary = writer->summary;
  char            *meanings[MAX_COLUMNS];
  Text             meaning = {0};
  int              count   = 0;

  meanings[count++] = CopyString(summary->variable);
  for (PetscInt j = 0; j < summary->function_count; j++) {
    for (PetscInt order = 0; order <= summary->derivative_counts[j]; order++) {
      TextPrint(&meaning, "%s%.*s", summary->function_names[j], (int)order, "''''''");
      meanings[count++] = TextRelease(&meaning);
    }
  }
  for (PetscInt j = 0; writer->file->with_error && j < summary->function_count; j++) {
    TextPrint(&meaning, "error(%s)", summary->function_names[j]);
    meanings[count++] = TextRelease(&meaning);
  }
  NameColumns((size_t)count, meanings, &writer->names);
  writer->column_count = count;
  while (count) free(meanings[--count]);
}

static void ListAttributes(SolutionWriter *writer)
{
  const SolutionFile *file = writer->file;
  Text                text = {0};
  char                number[64];

  PrintColumnNames(&writer->names, &text);
  if (text.length) OptionListSet(&writer->texts, "columns", TextString(&text));
  snprintf(number, sizeof number, "%.17g %.17g", file->a, file->b);
  if (isinf(file->a) || isinf(file->b)) OptionListSet(&writer->texts, "interval", number);
  writer->numbers.keeps_case = true;
  for (PetscInt k = 0; k < writer->summary->unknown_count; k++) {
    TextTruncate(&text, 0);
    TextPrint(&text, "unknown_%s", writer->summary->unknown_names[k]);
    snprintf(number, sizeof number, "%.17g", writer->summary->unknowns[k]);
    OptionListSet(&writer->numbers, TextString(&text), number);
  }
  TextDestroy(&text);
}

/* The node nearest to row / (rows - 1) of the way along. The product may need 81 bits. */
static TGIndex NodeOfRow(const SolutionWriter *writer, TGIndex row)
{
  const TGIndex n = writer->summary->node_count - 1, steps = writer->row_count - 1;

  if (steps == n) return row;
  return (TGIndex)(((__uint128_t)row * (__uint128_t)n + (__uint128_t)(steps / 2)) / (__uint128_t)steps);
}

static TGIndex RowsBeforeNode(const SolutionWriter *writer, TGIndex node)
{
  TGIndex low = 0, high = writer->row_count;

  while (low < high) {
    const TGIndex middle = low + (high - low) / 2;

    if (NodeOfRow(writer, middle) < node) low = middle + 1;
    else high = middle;
  }
  return low;
}

PetscErrorCode SolutionWriterLoad(SolutionWriter *writer, TGIndex first, PetscInt count)
{
  const TGSummary *summary = writer->summary;
  PetscReal      **column  = writer->columns;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < count; i++) writer->nodes[i] = NodeOfRow(writer, first + i);
  /* In one call, so that a streamed solution is remade only once. */
  PetscCall(TGSolutionGetNodes(writer->solution, count, writer->nodes, column[0], column[1], column[2]));
  column += 3;
  for (PetscInt j = 0; j < summary->function_count; j++) {
    for (PetscInt order = j ? 0 : 2; order <= summary->derivative_counts[j]; order++) {
      PetscCall(TGSolutionGetFunctionNodes(writer->solution, j, order, count, writer->nodes, *column++));
    }
  }
  for (PetscInt j = 0; writer->file->with_error && j < summary->function_count; j++) {
    PetscCall(TGSolutionGetFunctionNodeErrors(writer->solution, j, count, writer->nodes, *column++));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolutionWriterAgree(SolutionWriter *writer, bool *failed)
{
  int any = writer->why.length > 0;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &any, 1, MPI_INT, MPI_MAX, writer->comm));
  if (any && !writer->why.length) Fail(&writer->why, "another rank cannot write it; do all ranks share its folder?");
  *failed = any;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteAndCommit(SolutionWriter *writer)
{
  bool failed;

  PetscFunctionBegin;
  if (writer->rank == 0) AtomicFileOpen(&writer->target, writer->file->path, &writer->why);
  PetscCall(SolutionWriterAgree(writer, &failed));
  if (!failed) {
    /* A launcher may kill the other ranks as soon as one has died of a signal, so each must be able to clean up. */
    PetscCallMPI(MPI_Bcast(writer->target.temporary, PATH_MAX, MPI_CHAR, 0, writer->comm));
    AtomicFileShare(writer->target.temporary);
    if (writer->file->format == SOLUTION_CSV) PetscCall(SolutionWriteCsv(writer));
#if defined(TG_USES_HDF5)
    else PetscCall(SolutionWriteHdf5(writer));
#endif
    PetscCall(SolutionWriterAgree(writer, &failed));
  }
  if (!failed && writer->rank == 0) AtomicFileCommit(&writer->target, &writer->why);
  PetscCall(SolutionWriterAgree(writer, &failed));
  PetscCheck(!failed, writer->comm, PETSC_ERR_FILE_WRITE, "-output %s: %s", writer->file->path,
             TextString(&writer->why));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolutionFileWrite(MPI_Comm comm, const SolutionFile *file, TGSolution solution)
{
  SolutionWriter writer = {.comm = comm, .file = file, .solution = solution};
  TGIndex        first, end;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &writer.rank));
  PetscCall(TGSolutionGetSummary(solution, &writer.summary));
  PetscCall(TGSolutionGetOwnershipRange(solution, &first, &end));
  writer.row_count = RowCount(file, writer.summary->node_count);
  writer.first_row = RowsBeforeNode(&writer, first);
  writer.end_row   = RowsBeforeNode(&writer, end);
  ListColumns(&writer);
  ListAttributes(&writer);

  const size_t rows = (size_t)PetscMin(writer.row_count, BLOCK_ROWS);
  PetscCall(PetscMalloc2(rows, &writer.nodes, rows * (size_t)writer.column_count, &writer.columns[0]));
  for (int j = 1; j < writer.column_count; j++) writer.columns[j] = writer.columns[j - 1] + rows;

  const PetscErrorCode error = WriteAndCommit(&writer);
  AtomicFileDiscard(&writer.target);
  TextDestroy(&writer.why);
  OptionListDestroy(&writer.names);
  OptionListDestroy(&writer.texts);
  OptionListDestroy(&writer.numbers);
  PetscCall(PetscFree2(writer.nodes, writer.columns[0]));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
