/* Rows differ in length, so no rank knows where its own begin. Rank 0 writes them all, a block at a time. */
#include <errno.h>
#include <string.h>

#include "io/solution_writer.h"

static void WriteComments(FILE *stream, const OptionList *attributes)
{
  for (size_t i = 0; i < attributes->count; i++) {
    fprintf(stream, "# %s: %s\n", attributes->items[i].name, attributes->items[i].value);
  }
}

static void WriteHeader(const SolutionWriter *writer)
{
  FILE *stream = writer->target.stream;

  fprintf(stream, "# format_version: %d\n# options: %s\n# eps: %.17g\n# converged: %d\n", SOLUTION_VERSION,
          writer->file->options, writer->summary->eps, writer->summary->reason > 0);
  WriteComments(stream, &writer->texts);
  WriteComments(stream, &writer->numbers);
  for (int j = 0; j < writer->column_count; j++) {
    fprintf(stream, "%s%c", writer->names.items[j].name, j + 1 < writer->column_count ? ',' : '\n');
  }
}

static void WriteRows(SolutionWriter *writer, int count)
{
  PetscReal *const *columns = writer->columns;
  FILE             *stream  = writer->target.stream;

  for (int i = 0; i < count; i++) {
    fprintf(stream, "%.17g,%.17g,%.17g", columns[0][i], columns[1][i], columns[2][i]);
    for (int j = 3; j < writer->column_count; j++) fprintf(stream, ",%.17g", columns[j][i]);
    fputc('\n', stream);
  }
  if (ferror(stream)) Fail(&writer->why, "cannot write it: %s", strerror(errno));
}

/* Brings the block that starts at `row` to rank 0. It ends where its owner's rows do, or sooner. */
static PetscErrorCode FetchBlock(SolutionWriter *writer, TGIndex row, int *count)
{
  const bool mine     = writer->first_row <= row && row < writer->end_row;
  int        block[2] = {0, 0}; /* its owner, and its length */

  PetscFunctionBegin;
  if (mine) {
    block[0] = writer->rank;
    block[1] = (int)PetscMin(writer->end_row - row, BLOCK_ROWS);
    PetscCall(SolutionWriterLoad(writer, row, block[1]));
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, block, 2, MPI_INT, MPI_MAX, writer->comm));
  PetscCheck(block[1] > 0, writer->comm, PETSC_ERR_PLIB, "No rank owns row %lld", (long long)row);
  *count = block[1];
  for (int j = 0; block[0] != 0 && j < writer->column_count; j++) {
    if (mine) PetscCallMPI(MPI_Send(writer->columns[j], *count, MPIU_REAL, 0, j, writer->comm));
    else if (writer->rank == 0) {
      PetscCallMPI(MPI_Recv(writer->columns[j], *count, MPIU_REAL, block[0], j, writer->comm, MPI_STATUS_IGNORE));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolutionWriteCsv(SolutionWriter *writer)
{
  bool failed = false;
  int  count  = 0;

  PetscFunctionBegin;
  if (writer->rank == 0) WriteHeader(writer);
  for (TGIndex row = 0; row < writer->row_count && !failed; row += count) {
    PetscCall(FetchBlock(writer, row, &count));
    if (writer->rank == 0) WriteRows(writer, count);
    PetscCall(SolutionWriterAgree(writer, &failed));
    writer->file->progress((double)(row + count) / (double)writer->row_count, writer->file->context);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
