/* What the writers of each solution format share. */
#ifndef TG_IO_SOLUTION_WRITER_H
#define TG_IO_SOLUTION_WRITER_H

#include "base/compat.h"
#include "io/atomic_file.h"
#include "io/hdf5_access.h"
#include "io/option_list.h"
#include "io/solution_file.h"

enum { BLOCK_ROWS = 1 << 14, MAX_COLUMNS = 1 + 64 * (6 + 1) }; /* x, and six columns and an error for 64 functions */

typedef struct {
  MPI_Comm            comm;
  PetscMPIInt         rank;
  const SolutionFile *file;
  TGSolution          solution;
  const TGSummary    *summary;
  int                 column_count;
  OptionList          names;                         /* of the columns, with what each stands for */
  OptionList          texts, numbers;                /* the attributes that only some files have */
  TGIndex             row_count, first_row, end_row; /* all the file's rows, and this rank's */
  TGIndex            *nodes;
  PetscReal          *columns[MAX_COLUMNS]; /* a block of each */
  AtomicFile          target;               /* open on rank 0 */
  Text                why;                  /* not empty once this rank has failed to write */
} SolutionWriter;

/* About the size of the file. */
double SolutionWriterBytes(const SolutionWriter *writer);
/* Not collective. Fills the columns with up to BLOCK_ROWS of this rank's rows. */
PetscErrorCode SolutionWriterLoad(SolutionWriter *writer, TGIndex first, PetscInt count);
/* Collective. Whether any rank has failed to write. */
PetscErrorCode SolutionWriterAgree(SolutionWriter *writer, bool *failed);

/* Collective. Each fills the temporary file. A failed write is no error here, but a reason in `why`. */
PetscErrorCode SolutionWriteCsv(SolutionWriter *writer);
PetscErrorCode SolutionWriteHdf5(SolutionWriter *writer);

#endif
