#include "app/help.h"

#include <strings.h>
#include <tg.h>

#include "app/database.h"
#include "app/request.h"

static const char introduction[] =
    "tg solves boundary-value problems: any equations as they are on paper, given by -equation and -conditions, or\n"
    "    -eps^2 x^-m (x^m k(x,u) u')' + f(x,u) = 0   on [a, b], with one condition at each end,\n"
    "given by -f. m is 0, 1 or 2 for a slab, a cylinder or a sphere.\n"
    "\n"
    "Examples:\n"
    "  tg -equation \"eps*u'' + u*u' = u\" -conditions \"u(0)=1; u(1)=-1/3\" -eps 1e-8\n"
    "  tg -equation \"f''' + f*f''/2 = 0\" -conditions \"f(0)=0; f'(0)=0; f'(inf)=1\" -eval 0:1:5\n"
    "  tg -f 'u^3+u-2' -eps 1e-6 -tol 1e-10 -eval 1e-6,0.5        thin layers, to a tolerance\n"
    "  tg -f '100*u^2' -geometry sphere -right u=1 -output u.csv  a catalyst pellet, written to a file\n"
    "  tg -f '-lambda*exp(u)' -param lambda=0.5:0.5:3.5           a branch of solutions\n"
    "  tg -mesh_type shishkin -N 256                              the paper's first example\n"
    "  tg -eps 1e-2,1e-4,1e-8 -N 16,32,64 -report table.tex       errors and orders\n"
    "  mpirun -n 8 tg -algorithm 2 -N 256                         four billion nodes\n"
    "\n"
    "Any number may be a formula, such as 2^-8. Given comma lists for -eps, -N, -tol, -mesh_type or -algorithm,\n"
    "tg runs every combination. In a list of numbers, a:step:b is a range.\n"
    "Exit status: 0 converged, 1 not converged, 2 bad input, 3 too little memory or a file cannot be written.\n\n";

static const char petsc_heading[] =
    "PETSc's solvers: -snes_* is the coarse nonlinear solve, -newton_ksp_* and -newton_pc_* the linear solves\n"
    "inside it, and -ksp_* and -pc_* the fine linear steps. -log_view shows where the time goes.\n";

static PetscErrorCode PrintOwnOptions(MPI_Comm comm)
{
  Request  request = {0};
  TGSolver solver;

  PetscFunctionBegin;
  PetscCall(TGSolverCreate(comm, &solver));
  PetscErrorCode error = TGSolverSetFromOptions(solver);
  if (!error) error = RequestSetFromOptions(comm, &request);
  PetscCall(RequestDestroy(&request));
  PetscCall(TGSolverDestroy(&solver));
  PetscCall(error);
  PetscCall(PetscPrintf(comm, "\n%s-help petsc lists their options.\n", petsc_heading));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintPetscOptions(MPI_Comm comm)
{
  PetscFunctionBegin;
  PetscCall(PetscPrintf(comm,
                        "%sThe tolerances shown are PETSc's; tg sets tighter ones. Add a type, such as -pc_type gamg, "
                        "to see its options.\n",
                        petsc_heading));
  PetscCall(ProbePetscSolvers(comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PrintHelp(MPI_Comm comm, const OptionList *given)
{
  const char *topic = OptionListGet(given, "help");

  PetscFunctionBegin;
  /* Set only now, or PETSc's general options would come first. */
  PetscCall(DatabaseSet("help", ""));
  if (strcasecmp(topic, "petsc") == 0) PetscCall(PrintPetscOptions(comm));
  else {
    PetscCall(PetscPrintf(comm, "%s", introduction));
    if (strcasecmp(topic, "intro") != 0) PetscCall(PrintOwnOptions(comm));
    /* Or PETSc would add the options that it reads as it ends. */
    PetscCall(DatabaseSet("help", NULL));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PrintVersion(MPI_Comm comm)
{
  const char *version;
  char        petsc_version[256];

  PetscFunctionBegin;
  PetscCall(TGGetVersion(&version));
  PetscCall(PetscGetVersion(petsc_version, sizeof petsc_version));
  PetscCall(
      PetscPrintf(comm, "tg %s\n%s, with %d-bit indices\n", version, Trim(petsc_version), 8 * (int)sizeof(PetscInt)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
