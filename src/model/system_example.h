/* -problem system: two reaction-diffusion equations, with a layer of width eps inside one of width mu. */
#ifndef TG_MODEL_SYSTEM_EXAMPLE_H
#define TG_MODEL_SYSTEM_EXAMPLE_H

#include "model/settings.h"

/* Gives the settings of the same problem as if it had been typed. They borrow from `problem`, and are not destroyed. */
PetscErrorCode TGSystemExampleSpellOut(TGProblem problem, struct _p_TGProblem *typed);

/* Tells its model the widths of the layers. */
PetscErrorCode TGSystemExampleSetWidths(TGProblem typed, TGModel *model);

#endif
