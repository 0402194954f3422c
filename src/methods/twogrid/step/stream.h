/* A linear step that holds no vector of the fine mesh.

   The mesh is cut into stretches of about sqrt(n) nodes. The first pass makes each tile of a stretch in cache, and
   condenses the stretch onto its ends. The KSP solves for all the ends. After that, one stretch's work gives the
   correction anywhere in it. */
#ifndef TG_METHODS_TWOGRID_STEP_STREAM_H
#define TG_METHODS_TWOGRID_STEP_STREAM_H

#include "methods/twogrid/field.h"
#include "methods/twogrid/scheme/failure.h"

/* The share of the work that the first pass takes where there is a second. */
#define TG_FIRST_PASS_SHARE 0.4

/* Where f_u < 0 a long stretch may need pivoting. Shorter ones leave that to the solve for their ends. This gives the
   next length to try, or 0, and then the run is failed. */
TGIndex TGStreamShorterStretch(TGIndex n, TGIndex stretch);
void    TGStreamFailToPivot(const TGRun *run, TGLevelRecord *level);

/* The nodes in a stretch, and the bytes that a rank needs in all. */
TGIndex TGStreamStretch(TGIndex n);
double  TGStreamBytes(TGIndex n, PetscMPIInt ranks, double bytes_per_unknown);

/* Collective. Gives the field its stream and its owned nodes, unless the run fails. */
PetscErrorCode TGStreamSolve(const TGRun *run, TGField *field, TGLevelRecord *level);
PetscErrorCode TGStreamDestroy(TGStream **stream);

/* Not collective. The last two stretches are remembered. */
PetscErrorCode TGStreamGetCorrection(TGStream *stream, TGIndex node, PetscReal *correction);

/* Not collective. The size of the correction at the stretches' ends. */
void TGStreamCorrectionSize(const TGStream *stream, TGMaximum *size);

/* Not collective. The second pass, over the owned nodes: shows them to the run's observer, and on the way picks
   up the correction at those of the given nodes that are owned. They come in rising order. */
PetscErrorCode TGStreamShow(const TGRun *run, TGStream *stream, PetscInt count, const TGIndex nodes[],
                            PetscReal corrections[]);

#endif
