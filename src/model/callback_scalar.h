/* The general model of a reaction-diffusion equation whose parts can only be called, and not read. */
#ifndef TG_MODEL_CALLBACK_SCALAR_H
#define TG_MODEL_CALLBACK_SCALAR_H

#include "model/model.h"

/* Gives a model that has its scalar form its operations, functions, constants, entries and points. */
PetscErrorCode TGModelDefineFromScalarForm(TGModel *model);

#endif
