#include "tridiagonal/junction.h"

#include <math.h>

#include "base/lapack.h"

typedef struct {
  PetscReal center, above, below, rhs;
} Row;

/* The tile's elimination, one row at a time. False if it needs pivoting. */
static bool SolveWithoutPivoting(TGCenterForm form, PetscInt count, const Row rows[], PetscReal by_next[],
                                 PetscReal x[])
{
  const bool excess = form == TG_CENTER_EXCESS;
  PetscReal  center = 0, rhs = 0;

  for (PetscInt i = 0; i < count; i++) {
    center += rows[i].center;
    const PetscReal pivot = excess ? center - rows[i].below : center;

    by_next[i]                    = rows[i].above / pivot;
    x[i]                          = (rhs + rows[i].rhs) / pivot;
    const PetscReal next_diagonal = excess || i + 1 == count ? rows[i].above : rows[i + 1].center;
    if (!(fabs(by_next[i] * rows[i].below) <= TG_GROWTH_LIMIT * fabs(next_diagonal))) return false;
    center = -by_next[i] * (excess ? center : rows[i].below);
    rhs    = -x[i] * rows[i].below;
  }
  for (PetscInt i = count - 2; i >= 0; i--) x[i] -= by_next[i] * x[i + 1];
  return true;
}

static PetscErrorCode SolveWithPivoting(TGCenterForm form, PetscInt count, const Row rows[], PetscReal x[],
                                        PetscBool *singular)
{
  const PetscBLASInt one = 1;
  PetscBLASInt       size, info;
  PetscReal         *below, *diagonal, *above;

  PetscFunctionBegin;
  PetscCall(PetscBLASIntCast(count, &size));
  PetscCall(PetscMalloc3(count, &below, count, &diagonal, count, &above));
  for (PetscInt i = 0; i < count; i++) {
    below[i]    = rows[i].below;
    above[i]    = rows[i].above;
    diagonal[i] = rows[i].center;
    if (form == TG_CENTER_EXCESS) diagonal[i] -= below[i] + (i > 0 ? above[i - 1] : 0);
    x[i] = rows[i].rhs;
  }
  LAPACKgtsv_(&size, &one, below, diagonal, above, x, &size, &info);
  *singular = info != 0 ? PETSC_TRUE : PETSC_FALSE;
  PetscCall(PetscFree3(below, diagonal, above));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveRows(TGCenterForm form, PetscInt count, const Row rows[], PetscReal x[], PetscBool *singular)
{
  PetscReal *by_next;

  PetscFunctionBegin;
  *singular = PETSC_FALSE;
  PetscCall(PetscMalloc1(count, &by_next));
  const bool solved = SolveWithoutPivoting(form, count, rows, by_next, x);
  PetscCall(PetscFree(by_next));
  if (!solved) PetscCall(SolveWithPivoting(form, count, rows, x, singular));
  PetscCall(PetscLogFlops(8.0 * (double)count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveOnFirstRank(MPI_Comm comm, TGCenterForm form, PetscInt count, const Row rows[],
                                       PetscReal x[], PetscBool *singular)
{
  PetscMPIInt  rank, size, own, *counts, *offsets;
  PetscInt64   total = 0;
  MPI_Datatype row_type;
  Row         *all_rows;
  PetscReal   *all_x;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  own = (PetscMPIInt)PetscMin(count, PETSC_MPI_INT_MAX);
  PetscCall(PetscMalloc2(size, &counts, size, &offsets));
  PetscCallMPI(MPI_Allgather(&own, 1, MPI_INT, counts, 1, MPI_INT, comm));
  for (PetscMPIInt other = 0; other < size; other++) {
    offsets[other] = (PetscMPIInt)total;
    total += counts[other];
  }
  PetscCheck(total < PETSC_MPI_INT_MAX, comm, PETSC_ERR_MEM,
             "This matrix needs pivoting, which is done on one rank, and its %" PetscInt64_FMT " rows are too many",
             total);
  if (rank != 0) total = 0;
  PetscCall(PetscMalloc2(total, &all_rows, total, &all_x));
  PetscCallMPI(MPI_Type_contiguous(sizeof(Row) / sizeof(PetscReal), MPIU_REAL, &row_type));
  PetscCallMPI(MPI_Type_commit(&row_type));
  PetscCallMPI(MPI_Gatherv((void *)rows, own, row_type, all_rows, counts, offsets, row_type, 0, comm));
  PetscCallMPI(MPI_Type_free(&row_type));
  PetscCall(SolveRows(form, (PetscInt)total, all_rows, all_x, singular));
  PetscCallMPI(MPI_Bcast(singular, 1, TG_MPI_BOOL, 0, comm));
  PetscCallMPI(MPI_Scatterv(all_x, counts, offsets, MPIU_REAL, x, own, MPIU_REAL, 0, comm));
  PetscCall(PetscFree2(all_rows, all_x));
  PetscCall(PetscFree2(counts, offsets));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGJunctionSolve(MPI_Comm comm, const TGChain *chain, TGFace outgoing, PetscReal x[], PetscBool *singular)
{
  PetscMPIInt size;
  Row        *rows;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(chain->rows, &rows));
  for (PetscInt i = 0; i < chain->rows; i++) {
    const size_t at   = (size_t)i * chain->stride;
    const TGFace face = i + 1 < chain->rows ? (TGFace){chain->above[at], chain->below[at]} : outgoing;

    rows[i] = (Row){chain->center[at], face.above, face.below, chain->rhs[i]};
  }
  PetscCallMPI(MPI_Comm_size(comm, &size));
  if (size == 1) PetscCall(SolveRows(chain->form, chain->rows, rows, x, singular));
  else PetscCall(SolveOnFirstRank(comm, chain->form, chain->rows, rows, x, singular));
  PetscCall(PetscFree(rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}
