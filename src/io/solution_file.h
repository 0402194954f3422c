/* The solution at its nodes, as CSV or HDF5, written a block at a time. */
#ifndef TG_IO_SOLUTION_FILE_H
#define TG_IO_SOLUTION_FILE_H

#include <tg/solution.h>

#include "io/text.h"

enum { SOLUTION_VERSION = 1 };

typedef enum { SOLUTION_CSV, SOLUTION_HDF5 } SolutionFormat;

/* Told the fraction that this rank has written. */
typedef void WriteProgressFn(double done, void *context);

typedef struct {
  const char      *path;
  SolutionFormat   format;
  TGIndex          points; /* how many nodes to keep; 0 for all */
  bool             with_error;
  const char      *options; /* recorded in the file */
  double           a, b;    /* the interval, of which the nodes may cover only a part */
  WriteProgressFn *progress;
  void            *context;
} SolutionFile;

/* Finds the format from the path's extension. Returns NULL, or the reason that it cannot be written. */
const char *SolutionFormatOf(const char *path, SolutionFormat *format);
/* About the size of the file, for one equation and so many nodes. */
double SolutionFileBytes(const SolutionFile *file, TGIndex node_count);
/* Collective. A failed write gives PETSC_ERR_FILE_WRITE on every rank, and leaves the old file whole. */
PetscErrorCode SolutionFileWrite(MPI_Comm comm, const SolutionFile *file, TGSolution solution);

#endif
