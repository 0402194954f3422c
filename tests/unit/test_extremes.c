/* ranks: 1 3 */
/* The least and greatest values of solutions, against closed forms, and the calls that take any function. */
#include <string.h>

#include "solve.h"

enum { LEAST, GREATEST };

static PetscErrorCode CheckExtreme(const Run *run, int which, PetscReal x, PetscReal x_within, PetscReal value,
                                   PetscReal within)
{
  PetscReal places[2], values[2];

  PetscFunctionBeginUser;
  PetscCall(TGSolutionFindExtremes(run->solution, 0, places, values));
  CheckRun(run, fabs(places[which] - x) <= x_within, places[which] - x);
  CheckRun(run, fabs(values[which] - value) <= within, values[which] - value);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestBetweenNodes(Run *run)
{
  PetscFunctionBeginUser;
  Solve(run, "-f u -exact x*exp(-3*x) -manufacture 1 -tol 1e-10");
  PetscCall(CheckExtreme(run, GREATEST, 1.0 / 3, 1e-8, exp(-1) / 3, 1e-10));
  PetscCall(CheckExtreme(run, LEAST, 0, 0, 0, 1e-15));
  /* Of twenty peaks, the highest is so by less than the nodes fall short of their tops. */
  Solve(run, "-f u -eps 1e-2 -exact cos(40*pi*(x-0.31))-1e-4*(x-0.31)^2 -manufacture 1 -tol 1e-9");
  PetscCall(CheckExtreme(run, GREATEST, 0.31, 1e-8, 1, 1e-9));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestThinLayers(Run *run)
{
  static const char *const methods[] = {"-tol 1e-9", "-N 1024 -c0 1", "-N 1024 -c0 1 -storage full"};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < sizeof methods / sizeof *methods; i++) {
    Solve(run, "-f u -eps 1e-9 -exact x/eps*exp(-x/eps)-(1-x)/eps*exp(-(1-x)/eps) -manufacture 1 %s", methods[i]);
    PetscCall(CheckExtreme(run, GREATEST, 1e-9, 1e-13, exp(-1), 1e-9));
    PetscCall(CheckExtreme(run, LEAST, 1 - 1e-9, 1e-13, -exp(-1), 1e-9));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The peak lies between two samples of the thinned mesh, and leaves no trace at either. */
static PetscErrorCode TestNarrowPeak(Run *run)
{
  PetscFunctionBeginUser;
  Solve(run, "-f u-x-3*exp(-((x-0.3000069)/4e-7)^2) -right 1 -eps 1e-10 -mesh_type uniform -N 2048 -storage stream");
  PetscCall(CheckExtreme(run, GREATEST, 0.3000069, 1.2e-7, 3.3, 0.3));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestFlatParts(Run *run)
{
  static const char *const methods[] = {"-tol 1e-8", "-N 16", "-N 512"};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < sizeof methods / sizeof *methods; i++) {
    Solve(run, "-f u-7.25 -eps 1e-5 %s", methods[i]);
    PetscCall(CheckExtreme(run, GREATEST, 0.5, 0, 7.25, 1e-12));
    PetscCall(CheckExtreme(run, LEAST, 0, 0, 0, 0));
    Solve(run, "-f u-2 -eps 1e-5 -geometry sphere -right 3 %s", methods[i]);
    PetscCall(CheckExtreme(run, LEAST, 0, 0, 2, 1e-12));
    PetscCall(CheckExtreme(run, GREATEST, 1, 0, 3, 1e-15));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestAnyFunction(Run *run)
{
  const PetscReal x[] = {0.3, 0.5, 1 + 2e-16}, outside = 0.3 - 1e-14;
  PetscReal       u[3], du[3], slopes[3];
  TGIndex         node;

  PetscFunctionBeginUser;
  Solve(run, "-f u-1 -interval 0.1*3,1 -left 2 -right 5 -N 16");
  Check(!strcmp(run->summary->variable, "x") && run->summary->function_count == 1 &&
            !strcmp(run->summary->function_names[0], "u") && run->summary->derivative_counts[0] == 1,
        "The names are wrong");
  PetscCall(TGSolutionEvaluate(run->solution, 3, x, u, du));
  Check(u[0] == 2 && u[2] == 5, "The ends have %g and %g", u[0], u[2]);
  CheckRefused(TGSolutionEvaluate(run->solution, 1, &outside, u, du), PETSC_ERR_USER_INPUT);
  PetscCall(TGSolutionEvaluateFunction(run->solution, 0, 1, 3, x, slopes));
  for (int i = 0; i < 3; i++) CheckClose(slopes[i], du[i], 0);
  PetscCall(TGSolutionGetOwnershipRange(run->solution, &node, NULL));
  PetscCall(TGSolutionGetNodes(run->solution, 1, &node, NULL, NULL, du));
  PetscCall(TGSolutionGetFunctionNodes(run->solution, 0, 1, 1, &node, slopes));
  CheckClose(slopes[0], du[0], 0);
  CheckRefused(TGSolutionEvaluateFunction(run->solution, 1, 0, 3, x, u), PETSC_ERR_ARG_OUTOFRANGE);
  CheckRefused(TGSolutionGetFunctionNodes(run->solution, 0, 2, 1, &node, u), PETSC_ERR_ARG_OUTOFRANGE);
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Run run = {0};

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TestBetweenNodes(&run));
  PetscCall(TestThinLayers(&run));
  PetscCall(TestNarrowPeak(&run));
  PetscCall(TestFlatParts(&run));
  PetscCall(TestAnyFunction(&run));
  PetscCall(TGSolutionDestroy(&run.solution));
  PetscCall(PetscFinalize());
  return 0;
}
