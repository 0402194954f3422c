/* A system's layers: at its ends, for the mesh; and what a fixed mesh or the scheme cannot resolve, for a warning. */
#ifndef TG_METHODS_TWOGRID_SYSTEMS_LAYERS_H
#define TG_METHODS_TWOGRID_SYSTEMS_LAYERS_H

#include "base/run.h"
#include "methods/twogrid/coarse/start.h"
#include "methods/twogrid/field.h"

typedef struct {
  TGLayers  ends;
  PetscInt  count;
  PetscReal widths[TG_MAX_WIDTHS]; /* rising */
} TGSystemLayers;

/* Not collective. Looks at the ends that `layers` names, and narrows that to those that have any. */
PetscErrorCode TGSystemFindLayers(TGStart start, TGScheme *scheme, TGSystemLayers *layers);

/* Collective. What the scheme's linearisation says of stored fields. A place is infinite where there is none. */
typedef struct {
  PetscReal turning_point;
  PetscReal crossed_flow; /* convection that couples two functions more strongly than each carries itself */
  PetscReal resonance;    /* the derivative of g in u has a negative pivot, so there may be folds */
} TGSystemSurvey;

PetscErrorCode TGSystemTakeSurvey(const TGField *fields, TGSystemSurvey *survey);

/* Collective. Warns of what the coarse level does not resolve. */
PetscErrorCode TGSystemWarnOfLayers(const TGRun *run, const TGField *coarse);

#endif
