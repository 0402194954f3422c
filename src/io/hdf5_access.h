/* How tg opens HDF5 files, where it has the library. */
#ifndef TG_IO_HDF5_ACCESS_H
#define TG_IO_HDF5_ACCESS_H

#include <petscconf.h>

#if defined(PETSC_HAVE_HDF5) && defined(TG_HAVE_HDF5)
#define TG_USES_HDF5
#include <hdf5.h>
#include <stdlib.h>

/* Access without locks, which some clusters' file systems refuse. None is needed: a file is tg's alone until it is
   renamed, and never changes after that. The caller closes the list. */
static inline hid_t Hdf5CreateAccess(void)
{
  /* The variable overrides the property, and is all that older releases have. */
  setenv("HDF5_USE_FILE_LOCKING", "FALSE", 1);
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  return H5Pcreate(H5P_FILE_ACCESS);
}
#endif

#endif
