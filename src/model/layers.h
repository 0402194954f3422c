/* The layers that a model can have at a place: the modes of its frozen linearisation that decay away from there. */
#ifndef TG_MODEL_LAYERS_H
#define TG_MODEL_LAYERS_H

#include "mesh/layer.h"
#include "model/model.h"

/* From the value of each of the model's entries, gives the layers on one side of the place, thinnest first. There is
   room for one for each variable of the state. There are none where the linearisation is singular or not finite. */
PetscErrorCode TGModelLayers(const TGModel *model, const PetscReal entries[], PetscReal place, TGSide side,
                             TGLayer layers[], PetscInt *count);

#endif
