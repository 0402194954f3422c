#include "base/parallel.h"

TGRange TGShare(TGIndex count, PetscMPIInt size, PetscMPIInt rank)
{
  const TGIndex each = count / size, extra = count % size, first = each * rank + PetscMin(rank, extra);

  return (TGRange){first, first + each + (rank < extra)};
}

TGNeighbours TGNeighboursAmong(MPI_Comm comm, PetscMPIInt rank, PetscMPIInt count)
{
  return (TGNeighbours){comm, rank > 0 && rank < count ? rank - 1 : MPI_PROC_NULL,
                        rank + 1 < count ? rank + 1 : MPI_PROC_NULL};
}

PetscErrorCode TGNeighboursFind(MPI_Comm comm, const PetscInt ranges[], TGNeighbours *neighbours)
{
  PetscMPIInt rank, size;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  *neighbours = (TGNeighbours){comm, MPI_PROC_NULL, MPI_PROC_NULL};
  if (ranges[rank] == ranges[rank + 1]) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscMPIInt other = 0; other < size; other++) {
    if (ranges[other] == ranges[other + 1]) continue;
    if (ranges[other + 1] == ranges[rank]) neighbours->before = other;
    if (ranges[other] == ranges[rank + 1]) neighbours->after = other;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Pass(MPI_Comm comm, PetscMPIInt to, PetscMPIInt from, PetscMPIInt count, const PetscReal sent[],
                           PetscReal received[])
{
  PetscMPIInt tag;

  PetscFunctionBegin;
  PetscCall(PetscCommGetNewTag(comm, &tag));
  PetscCallMPI(MPI_Sendrecv((void *)sent, count, MPIU_REAL, to, tag, received, count, MPIU_REAL, from, tag, comm,
                            MPI_STATUS_IGNORE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGPassForward(TGNeighbours neighbours, PetscMPIInt count, const PetscReal sent[], PetscReal received[])
{
  return Pass(neighbours.comm, neighbours.after, neighbours.before, count, sent, received);
}

PetscErrorCode TGPassBack(TGNeighbours neighbours, PetscMPIInt count, const PetscReal sent[], PetscReal received[])
{
  return Pass(neighbours.comm, neighbours.before, neighbours.after, count, sent, received);
}

PetscErrorCode TGAgreeOnError(MPI_Comm comm, PetscErrorCode local)
{
  int worst = (int)local;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_INT, MPI_MAX, comm));
  PetscCall(local);
  PetscCheck(!worst, PETSC_COMM_SELF, (PetscErrorCode)worst, "Another rank met an error");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGShareAll(MPI_Comm comm, TGIndex count, PetscReal values[])
{
  PetscMPIInt size, *counts, *offsets;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(comm, &size));
  if (size == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(count <= PETSC_MPI_INT_MAX, comm, PETSC_ERR_MEM, "%" PetscInt64_FMT " values are too many for one message",
             count);
  PetscCall(PetscMalloc2(size, &counts, size, &offsets));
  for (PetscMPIInt rank = 0; rank < size; rank++) {
    const TGRange share = TGShare(count, size, rank);

    offsets[rank] = (PetscMPIInt)share.first;
    counts[rank]  = (PetscMPIInt)(share.end - share.first);
  }
  PetscCallMPI(MPI_Allgatherv(MPI_IN_PLACE, 0, MPIU_REAL, values, counts, offsets, MPIU_REAL, comm));
  PetscCall(PetscFree2(counts, offsets));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSumAll(MPI_Comm comm, PetscInt count, PetscReal values[])
{
  PetscMPIInt length;

  PetscFunctionBegin;
  PetscCall(PetscMPIIntCast(count, &length));
  if (length > 0) PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, values, length, MPIU_REAL, MPI_SUM, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGFirstRanks(MPI_Comm comm, PetscMPIInt ranks, MPI_Comm *first)
{
  PetscMPIInt rank, size;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  if (ranks >= size) *first = comm;
  else if (ranks == 1) *first = rank == 0 ? PETSC_COMM_SELF : MPI_COMM_NULL;
  else PetscCallMPI(MPI_Comm_split(comm, rank < ranks ? 0 : MPI_UNDEFINED, rank, first));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGFirstRanksFree(MPI_Comm comm, MPI_Comm *first)
{
  PetscFunctionBegin;
  if (*first != comm && *first != PETSC_COMM_SELF && *first != MPI_COMM_NULL) PetscCallMPI(MPI_Comm_free(first));
  *first = MPI_COMM_NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}
