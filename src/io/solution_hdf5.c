/* Rank 0 lays the file out and reserves its space. Then all ranks open it, and each writes its own rows. */
#define _GNU_SOURCE /* for fallocate() and O_PATH */

#include "io/solution_writer.h"

#if defined(TG_USES_HDF5)
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool WriteAttribute(hid_t file, const char *name, hid_t type, const void *value)
{
  const hid_t space     = H5Screate(H5S_SCALAR);
  const hid_t attribute = H5Acreate2(file, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
  const bool  written   = H5Awrite(attribute, type, value) >= 0;

  H5Sclose(space);
  return H5Aclose(attribute) >= 0 && written;
}

static bool WriteAttributes(const SolutionWriter *writer, hid_t file)
{
  const int   version = SOLUTION_VERSION, converged = writer->summary->reason > 0;
  const hid_t string = H5Tcopy(H5T_C_S1);
  bool        ok     = H5Tset_size(string, H5T_VARIABLE) >= 0 && H5Tset_cset(string, H5T_CSET_UTF8) >= 0 &&
            WriteAttribute(file, "format_version", H5T_NATIVE_INT, &version) &&
            WriteAttribute(file, "options", string, &writer->file->options) &&
            WriteAttribute(file, "eps", H5T_NATIVE_DOUBLE, &writer->summary->eps) &&
            WriteAttribute(file, "converged", H5T_NATIVE_INT, &converged);

  for (const Option *text = writer->texts.items; ok && text < writer->texts.items + writer->texts.count; text++) {
    ok = WriteAttribute(file, text->name, string, &text->value);
  }
  for (size_t i = 0; ok && i < writer->numbers.count; i++) {
    ok = WriteAttribute(file, writer->numbers.items[i].name, H5T_NATIVE_DOUBLE,
                        &(double){strtod(writer->numbers.items[i].value, NULL)});
  }
  H5Tclose(string);
  return ok;
}

static bool CreateDatasets(const SolutionWriter *writer, hid_t file)
{
  const hsize_t rows  = (hsize_t)writer->row_count;
  const hid_t   space = H5Screate_simple(1, &rows, NULL), layout = H5Pcreate(H5P_DATASET_CREATE);
  bool ok = H5Pset_alloc_time(layout, H5D_ALLOC_TIME_EARLY) >= 0 && H5Pset_fill_time(layout, H5D_FILL_TIME_NEVER) >= 0;

  for (int j = 0; ok && j < writer->column_count; j++) {
    ok = H5Dclose(H5Dcreate2(file, writer->names.items[j].name, H5T_IEEE_F64LE, space, H5P_DEFAULT, layout,
                             H5P_DEFAULT)) >= 0;
  }
  H5Pclose(layout);
  H5Sclose(space);
  return ok;
}

static void NoteFailure(SolutionWriter *writer, int cause)
{
  if (!writer->why.length) Fail(&writer->why, "cannot write it: %s", cause ? strerror(cause) : "HDF5 failed");
}

/* Not every system can reserve space, so only a lack of it is a failure. */
static void Reserve(SolutionWriter *writer, off_t bytes)
{
#if defined(__linux__)
  if (fallocate(fileno(writer->target.stream), 0, 0, bytes) == 0) return;
  if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG) NoteFailure(writer, errno);
#else
  if (ftruncate(fileno(writer->target.stream), bytes) != 0) NoteFailure(writer, errno);
#endif
}

/* HDF5 crashes at exit once it has failed to close a file, and MPI-IO reports a full disk noisily on every rank.
   So the space is secured before either needs it, and again after HDF5 has emptied the file. */
static void LayOut(SolutionWriter *writer)
{
  struct stat status;

  Reserve(writer, (off_t)SolutionWriterBytes(writer));
  if (writer->why.length) return;
  const hid_t access = Hdf5CreateAccess();
  errno              = 0;
  const hid_t file   = H5Fcreate(writer->target.temporary, H5F_ACC_TRUNC, H5P_DEFAULT, access);
  const bool  ok     = file >= 0 && WriteAttributes(writer, file) && CreateDatasets(writer, file);

  if (H5Fclose(file) < 0 || !ok) NoteFailure(writer, errno);
  else if (stat(writer->target.temporary, &status) == 0) Reserve(writer, status.st_size);
  H5Pclose(access);
}

static bool WriteBlock(hid_t dataset, hsize_t first, hsize_t count, const PetscReal values[])
{
  const hid_t in_memory = H5Screate_simple(1, &count, NULL), in_file = H5Dget_space(dataset);
  const bool  ok = H5Sselect_hyperslab(in_file, H5S_SELECT_SET, &first, NULL, &count, NULL) >= 0 &&
                  H5Dwrite(dataset, H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT, values) >= 0;

  H5Sclose(in_file);
  H5Sclose(in_memory);
  return ok;
}

static PetscErrorCode WriteOwnRows(SolutionWriter *writer, const hid_t datasets[])
{
  PetscFunctionBegin;
  for (TGIndex row = writer->first_row; row < writer->end_row && !writer->why.length; row += BLOCK_ROWS) {
    const PetscInt count = (PetscInt)PetscMin(writer->end_row - row, BLOCK_ROWS);

    PetscCall(SolutionWriterLoad(writer, row, count));
    errno = 0;
    for (int j = 0; j < writer->column_count; j++) {
      if (!WriteBlock(datasets[j], (hsize_t)row, (hsize_t)count, writer->columns[j])) NoteFailure(writer, errno);
    }
    writer->file->progress((double)(row + count - writer->first_row) / (double)(writer->end_row - writer->first_row),
                           writer->file->context);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteRows(SolutionWriter *writer, const char *path)
{
  const hid_t access                = Hdf5CreateAccess();
  hid_t       datasets[MAX_COLUMNS] = {0};
  PetscMPIInt size;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(writer->comm, &size));
  if (size > 1 && H5Pset_fapl_mpio(access, writer->comm, MPI_INFO_NULL) < 0) NoteFailure(writer, 0);
  const hid_t file = H5Fopen(path, H5F_ACC_RDWR, access);
  H5Pclose(access);
  for (int j = 0; j < writer->column_count; j++) datasets[j] = H5Dopen2(file, writer->names.items[j].name, H5P_DEFAULT);
  PetscCall(WriteOwnRows(writer, datasets));
  for (int j = 0; j < writer->column_count; j++) {
    if (H5Dclose(datasets[j]) < 0) NoteFailure(writer, errno);
  }
  if (H5Fflush(file, H5F_SCOPE_LOCAL) < 0) NoteFailure(writer, errno);
  if (H5Fclose(file) < 0) NoteFailure(writer, errno);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* MPI-IO cannot take every path: Open MPI copies it into 256 bytes, and ROMIO reads what stands before a colon as the
   name of a file system. So it gets the folder by its descriptor, which is returned; or -1, where that cannot be. */
static int NamePlainly(const char *path, char plain[PATH_MAX])
{
#if defined(__linux__)
  const int length = FolderLength(path);

  snprintf(plain, PATH_MAX, "%.*s.", length, path);
  const int folder = open(plain, O_PATH | O_DIRECTORY | O_CLOEXEC);
  snprintf(plain, PATH_MAX, "/proc/self/fd/%d/%s", folder, path + length);
  if (access(plain, F_OK) == 0) return folder;
  if (folder >= 0) close(folder);
#endif
  snprintf(plain, PATH_MAX, "%s", path);
  return -1;
}

PetscErrorCode SolutionWriteHdf5(SolutionWriter *writer)
{
  char path[PATH_MAX];
  bool failed;

  PetscFunctionBegin;
  if (writer->rank == 0) LayOut(writer);
  if (access(writer->target.temporary, W_OK) != 0) NoteFailure(writer, errno);
  PetscCall(SolutionWriterAgree(writer, &failed));
  if (failed) PetscFunctionReturn(PETSC_SUCCESS);

  const int            folder = NamePlainly(writer->target.temporary, path);
  const PetscErrorCode error  = WriteRows(writer, path);
  if (folder >= 0) close(folder);
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
#endif
