/* Only rank 0 reads files and the environment. These hand on what it found, and need MPI but not PETSc. */
#ifndef TG_APP_BROADCAST_H
#define TG_APP_BROADCAST_H

#include <mpi.h>

#include "io/option_list.h"

void BroadcastText(MPI_Comm comm, int root, Text *text);
/* From rank 0, into lists that are empty on the other ranks. */
void BroadcastOptions(MPI_Comm comm, OptionList *options);

#endif
