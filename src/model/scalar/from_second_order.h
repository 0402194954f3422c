/* The scalar form of any one equation of second order. */
#ifndef TG_MODEL_SCALAR_FROM_SECOND_ORDER_H
#define TG_MODEL_SCALAR_FROM_SECOND_ORDER_H

#include "model/model.h"

/* Not collective. Gives a model of one function its scalar form, if it has none yet; or else the obstacle, as
   TGSecondOrderCreate() does. It is made on demand, since only fixed meshes need it. */
PetscErrorCode TGModelDeriveScalarForm(TGModel *model, const char **obstacle);

#endif
