/* A system's linear step that holds no vector of the fine mesh. It works as step/stream.h does, on blocks. */
#ifndef TG_METHODS_TWOGRID_SYSTEMS_STREAM_H
#define TG_METHODS_TWOGRID_SYSTEMS_STREAM_H

#include "methods/twogrid/field.h"
#include "methods/twogrid/scheme/failure.h"

/* The bytes that a rank needs for one step, given those for each node of a stored one. */
double TGSystemStreamBytes(TGIndex n, PetscInt count, PetscMPIInt ranks, double bytes_per_node);

/* Collective. Gives the fields their stream and their owned nodes. If they have a stream, this step follows that. */
PetscErrorCode TGSystemStreamSolve(const TGRun *run, TGField *fields, TGLevelRecord *level);
PetscErrorCode TGSystemStreamDestroy(TGSystemStream **stream);

/* Not collective. As those of step/stream.h. The corrections at the given nodes come a function at a time. */
PetscErrorCode TGSystemStreamGetCorrection(const TGField *field, TGIndex node, PetscReal *correction);
void           TGSystemStreamCorrectionSize(const TGField *field, TGMaximum *size);
PetscErrorCode TGSystemStreamShow(const TGRun *run, const TGField *fields, PetscInt count, const TGIndex nodes[],
                                  PetscReal corrections[]);

#endif
