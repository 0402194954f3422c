/* Where the layers of one equation are: at its ends, for the mesh; and elsewhere, for a warning. */
#ifndef TG_METHODS_TWOGRID_COARSE_LAYERS_H
#define TG_METHODS_TWOGRID_COARSE_LAYERS_H

#include "base/run.h"
#include "methods/twogrid/coarse/start.h"
#include "methods/twogrid/field.h"

/* Not collective. The width of the layer at each end, by TGEnd; infinite where nothing decays. */
PetscErrorCode TGFindLayerWidths(TGStart start, TGScheme *scheme, PetscReal widths[2]);

/* Collective. Warns of a turning point, or of a jump, that the coarse level does not resolve. */
PetscErrorCode TGWarnOfUnresolvedLayers(const TGRun *run, const TGField *coarse);

#endif
