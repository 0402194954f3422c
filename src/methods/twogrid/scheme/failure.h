/* What the scheme tells a run. */
#ifndef TG_METHODS_TWOGRID_SCHEME_FAILURE_H
#define TG_METHODS_TWOGRID_SCHEME_FAILURE_H

#include "base/run.h"
#include "methods/twogrid/scheme/scheme.h"

/* Collective. Fails the run, on every rank, if any rank has met a NaN, or a pole. */
PetscErrorCode TGFailOnNaN(const TGRun *run, TGNaNSite site, TGLevelRecord *level);
PetscErrorCode TGFailOnPole(const TGRun *run, TGNaNSite site);

/* Not collective. An error of the callback is kept as those of the equation's callbacks are. */
void TGSchemeReportProgress(const TGRun *run, TGScheme *scheme, TGIndex n, PetscReal done);

#endif
