/* -help and -version. Both are collective. */
#ifndef TG_APP_HELP_H
#define TG_APP_HELP_H

#include "base/compat.h"
#include "io/option_list.h"

PetscErrorCode PrintHelp(MPI_Comm comm, const OptionList *given);
PetscErrorCode PrintVersion(MPI_Comm comm);

#endif
