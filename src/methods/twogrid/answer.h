/* The last level, as the function that a solve gives back. */
#ifndef TG_METHODS_TWOGRID_ANSWER_H
#define TG_METHODS_TWOGRID_ANSWER_H

#include "methods/twogrid/field.h"

/* Takes over the field, the scheme that it borrows, and the cells of its mesh if it has any. It leaves them empty. */
PetscErrorCode TGAnswerCreate(TGField **field, TGScheme **scheme, TGCells *cells, TGFunction **answer);

#endif
