/* What tg adds to PETSc. */
#ifndef TG_API_REGISTER_H
#define TG_API_REGISTER_H

#include "base/compat.h"

/* Not collective. It does its work once for each start of PETSc. */
PetscErrorCode TGRegisterAll(void);

#endif
