#include "methods/twogrid/scheme/failure.h"

/* Gives every rank the site of the first that has one. */
static PetscErrorCode ShareSite(MPI_Comm comm, TGNaNSite *site)
{
  PetscMPIInt rank, size;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscMPIInt first = site->found ? rank : size;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm));
  if (first < size) PetscCallMPI(MPI_Bcast(site, sizeof *site, MPI_BYTE, first, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGFailOnPole(const TGRun *run, TGNaNSite site)
{
  PetscFunctionBegin;
  PetscCall(ShareSite(run->comm, &site));
  if (site.found)
    TGFail(run->record, TG_DIVERGED_NAN,
           "the solution found passes through a pole of f, at u = %.6g near x = %.6g, so it is a false one; try a "
           "-guess on the right side of the pole",
           site.u, site.x);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGFailOnNaN(const TGRun *run, TGNaNSite site, TGLevelRecord *level)
{
  PetscFunctionBegin;
  PetscCall(ShareSite(run->comm, &site));
  if (!site.found) PetscFunctionReturn(PETSC_SUCCESS);
  TGLevelSetReason(level, "DIVERGED_NANORINF");
  TGFail(run->record, TG_DIVERGED_NAN,
         "the equation gives a NaN or an infinity near x = %.6g, u = %.6g (n = %" PetscInt64_FMT
         "); check that f, its derivative in u and the end conditions are defined there and that k is positive, or try "
         "another -guess. A power that needs u >= 0 is best written max(u,0)^p; for p < 1, use -tol in place of -N",
         site.x, site.u, level->summary.n);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TGSchemeReportProgress(const TGRun *run, TGScheme *scheme, TGIndex n, PetscReal done)
{
  if (!scheme->error) scheme->error = TGReportProgress(run, n, done);
}
