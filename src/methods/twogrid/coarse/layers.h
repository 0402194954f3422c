/* Where the layers of one equation are: at its ends, for the mesh; and elsewhere, for a warning. */
#ifndef TG_METHODS_TWOGRID_COARSE_LAYERS_H
#define TG_METHODS_TWOGRID_COARSE_LAYERS_H

#include "base/run.h"
#include "methods/twogrid/coarse/start.h"
#include "methods/twogrid/field.h"

/* A turning point is unresolved if the Péclet numbers of the cells beside it differ by more than this, for its own
   layer is then thinner than they are. */
#define TG_TURNING_PECLET 2.0

/* A pilot solve finds the solution just outside the layers. It is on one rank, and reads none of the user's options. */
typedef struct {
  PetscReal u, du;
} TGOuterState;

TGGrid       TGPilotGrid(const TGModel *model);
TGRun        TGPilotRun(TGRecord *record);
TGOuterState TGPilotOuterState(const PetscReal y[], TGEnd end, PetscReal length);

/* Not collective. The width of the layer at each end, by TGEnd; infinite where nothing decays. */
PetscErrorCode TGFindLayerWidths(TGStart start, TGScheme *scheme, PetscReal widths[2]);

/* Collective. Warns of a turning point, or of a jump, that the coarse level does not resolve. */
PetscErrorCode TGWarnOfUnresolvedLayers(const TGRun *run, const TGField *coarse);

#endif
