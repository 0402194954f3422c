/* Small collective operations that several parts need. */
#ifndef TG_BASE_PARALLEL_H
#define TG_BASE_PARALLEL_H

#include <tg/types.h>

#include "base/compat.h"

/* Items first <= i < end. */
typedef struct {
  TGIndex first, end;
} TGRange;

/* An even split, as PETSc makes it: the first ranks take the remainder, so empty ranks come last. */
TGRange TGShare(TGIndex count, PetscMPIInt size, PetscMPIInt rank);

/* The ranks before and after this one that have rows, or MPI_PROC_NULL. An empty rank has no neighbours. */
typedef struct {
  MPI_Comm    comm;
  PetscMPIInt before, after;
} TGNeighbours;

/* Where the first `count` ranks have rows. */
TGNeighbours TGNeighboursAmong(MPI_Comm comm, PetscMPIInt rank, PetscMPIInt count);

/* `ranges` is PETSc's list of ownership ranges. */
PetscErrorCode TGNeighboursFind(MPI_Comm comm, const PetscInt ranges[], TGNeighbours *neighbours);

/* Neighbour-wise collective. Where there is no neighbour, `received` is left alone. */
PetscErrorCode TGPassForward(TGNeighbours neighbours, PetscMPIInt count, const PetscReal sent[], PetscReal received[]);
PetscErrorCode TGPassBack(TGNeighbours neighbours, PetscMPIInt count, const PetscReal sent[], PetscReal received[]);

/* Collective. Turns an error on some ranks, such as a callback's, into an error on all, so that none is left waiting.
 */
PetscErrorCode TGAgreeOnError(MPI_Comm comm, PetscErrorCode local);

/* Collective. Each rank holds its TGShare() of `count` values, in place; afterwards each holds them all. */
PetscErrorCode TGShareAll(MPI_Comm comm, TGIndex count, PetscReal values[]);

/* Collective. Replaces the values by their sums over the ranks. */
PetscErrorCode TGSumAll(MPI_Comm comm, PetscInt count, PetscReal values[]);

/* Collective. The first `ranks` ranks get a communicator, which they free, and the rest MPI_COMM_NULL. */
PetscErrorCode TGFirstRanks(MPI_Comm comm, PetscMPIInt ranks, MPI_Comm *first);
PetscErrorCode TGFirstRanksFree(MPI_Comm comm, MPI_Comm *first);

#endif
