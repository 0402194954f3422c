#include "io/solution_writer.h"

enum { CSV_BYTES_PER_VALUE = 22, HEADER_BYTES = 1 << 14 };

const char *const solution_columns[MAX_COLUMNS] = {"x", "u", "du", "error"};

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

static int ColumnCount(const SolutionFile *file) { return file->with_error ? MAX_COLUMNS : MAX_COLUMNS - 1; }

static TGIndex RowCount(const SolutionFile *file, TGIndex node_count)
{
  return file->points ? PetscMin(file->points, node_count) : node_count;
}

double SolutionFileBytes(const SolutionFile *file, TGIndex node_count)
{
  const double per_value = file->format == SOLUTION_CSV ? CSV_BYTES_PER_VALUE : (double)sizeof(PetscReal);

  return HEADER_BYTES + per_value * ColumnCount(file) * (double)RowCount(file, node_count);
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
  PetscReal **columns = writer->columns;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < count; i++) writer->nodes[i] = NodeOfRow(writer, first + i);
  PetscCall(TGSolutionGetNodes(writer->solution, count, writer->nodes, columns[0], columns[1], columns[2]));
  if (writer->file->with_error) PetscCall(TGSolutionGetNodeErrors(writer->solution, count, writer->nodes, columns[3]));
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
  SolutionWriter writer = {.comm = comm, .file = file, .solution = solution, .column_count = ColumnCount(file)};
  TGIndex        first, end;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &writer.rank));
  PetscCall(TGSolutionGetSummary(solution, &writer.summary));
  PetscCall(TGSolutionGetOwnershipRange(solution, &first, &end));
  writer.row_count = RowCount(file, writer.summary->node_count);
  writer.first_row = RowsBeforeNode(&writer, first);
  writer.end_row   = RowsBeforeNode(&writer, end);
  PetscCall(PetscMalloc5(BLOCK_ROWS, &writer.nodes, BLOCK_ROWS, &writer.columns[0], BLOCK_ROWS, &writer.columns[1],
                         BLOCK_ROWS, &writer.columns[2], BLOCK_ROWS, &writer.columns[3]));

  const PetscErrorCode error = WriteAndCommit(&writer);
  AtomicFileDiscard(&writer.target);
  TextDestroy(&writer.why);
  PetscCall(PetscFree5(writer.nodes, writer.columns[0], writer.columns[1], writer.columns[2], writer.columns[3]));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
