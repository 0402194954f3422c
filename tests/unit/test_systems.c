/* The two-grid algorithms on systems, against exact solutions. */
/* ranks: 1 3 */
#include "refusal.h"
#include "solve.h"

static const char *const meshes[] = {TG_MESH_BAKHVALOV, TG_MESH_VULANOVIC};

/* Each is manufactured, and leaves the layers to be found. */
static const char *const problems[] = {
    /* flows in both directions, coupled through values and slopes */
    "-eps 1e-6 -equation -eps*u''-(1+x)*u'+2*u+u^3-v=0;-100*eps*v''+v'+u'/4+3*v-u=0 "
    "-conditions u(0)=0;v(0)=0;u(1)=0;v(1)=0 -exact u=cos(2*x)-exp(-x/eps);v=x^2+exp((x-1)/(100*eps))",
    /* a condition on a slope where the flow comes in */
    "-eps 1e-3 -equation -eps*u''-u'+2*u-v=0;-eps*v''+2*v-u=0 "
    "-conditions u(0)=0;v(0)=0;u'(1)=0;v(1)=0 -exact u=cos(2*x)-exp(-x/eps);v=sin(x)",
    /* coupled conditions, and diffusion that depends on the other function */
    "-equation -((1+v^2)*u')'+u-v=0;-v''+v+u*v'=0 -guess u=1;v=1 "
    "-conditions v'(0)+u(0)=0;u'(0)-2*v'(0)-u(0)=0;u(1)+v(1)=0;v'(1)+u'(1)/3+v(1)=0 -exact u=exp(x);v=cos(x)",
    /* nonlinear in a slope, so that a second step is needed */
    "-equation -u''+u+v'^2=0;-v''+v-u/2=0 -conditions u(0)=0;v(0)=0;u(1)=0;v(1)=0 -exact u=sin(x);v=exp(x)",
    /* three functions, with layers at both ends */
    "-eps 1e-6 -equation -eps^2*u''+u-v/4=0;-eps*v''+v-w/4=0;-w''+w-u=0 "
    "-conditions u(0)=0;v(0)=0;w(0)=0;u(1)=0;v(1)=0;w'(1)=0 "
    "-exact u=exp(-x/eps)+exp((x-1)/eps)+x;v=exp(-x/sqrt(eps))+cos(x);w=sin(x)",
    /* a centre, where g is undefined */
    "-equation u''+2/x*u'=u*v;v''+2/x*v'=v-u -conditions u'(0)=0;v'(0)=0;u(1)=0;v(1)=0 -exact u=cos(x);v=2+x^4",
    /* waves, which need pivoting */
    "-equation u''+100*u=v;v''=v+u -conditions u(0)=0;v(0)=0;u(1)=0;v(1)=0 -exact u=sin(10*x);v=exp(x)"};

static PetscErrorCode TestExample(void)
{
  static const char *const widths[] = {"-eps 1e-2", "-eps 1e-8 -param mu=1e-4", "-eps 1e-12 -param mu=1e-6",
                                       "-eps 1e-6 -param mu=1e-6", "-eps 1e-9 -param mu=0.1"};
  Run                      coarse = {0}, fine = {0};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < 2 * PETSC_STATIC_ARRAY_LENGTH(widths); i++) {
    SolveOn(PETSC_COMM_SELF, &coarse, "-problem system %s -mesh_type %s -N 32", widths[i / 2], meshes[i % 2]);
    SolveOn(PETSC_COMM_SELF, &fine, "-problem system %s -mesh_type %s -N 128", widths[i / 2], meshes[i % 2]);
    const double order = log2(coarse.summary->error / fine.summary->error) / 2;
    /* On a Bakhvalov mesh the error wanders under its bound, with how near a node falls to a pole of L. */
    CheckRun(&fine, i % 2 == 0 || (order > 3.6 && order < 4.5), order);
    CheckRun(&coarse, coarse.summary->error < 500 / pow(32, 4) && coarse.summary->warning_count == 0,
             coarse.summary->error);
    CheckRun(&fine, fine.summary->error < 500 / pow(128, 4) && fine.summary->warning_count == 0, fine.summary->error);
  }
  SolveOn(PETSC_COMM_SELF, &fine, "-problem system -eps 1e-8 -mesh_type shishkin -N 64");
  CheckRun(&fine, fine.summary->error < 1.2e-4, fine.summary->error);
  SolveOn(PETSC_COMM_SELF, &fine, "-problem system -eps 1e-6 -tol 1e-8");
  CheckRun(&fine, fine.summary->error < 2.5e-8, fine.summary->error);
  PetscCall(TGSolutionDestroy(&coarse.solution));
  PetscCall(TGSolutionDestroy(&fine.solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestOrders(void)
{
  Run coarse = {0}, fine = {0};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(problems); i++) {
    SolveOn(PETSC_COMM_SELF, &coarse, "%s -manufacture 1 -mesh_type vulanovic -N 64", problems[i]);
    SolveOn(PETSC_COMM_SELF, &fine, "%s -manufacture 1 -mesh_type vulanovic -N 128 -storage stream", problems[i]);
    const double order = log2(coarse.summary->error / fine.summary->error);
    CheckRun(&fine, order > 3.5 && fine.summary->warning_count == 0, order);
  }
  PetscCall(TGSolutionDestroy(&coarse.solution));
  PetscCall(TGSolutionDestroy(&fine.solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* At n = N^4 the error still falls as N^-8. */
static PetscErrorCode TestDigits(void)
{
  Run run = {0};

  PetscFunctionBeginUser;
  Solve(&run, "-problem system -eps 1e-8 -mesh_type vulanovic -N 24 -algorithm 2");
  const double coarser = run.summary->error;
  Solve(&run, "-problem system -eps 1e-8 -mesh_type vulanovic -N 48 -algorithm 2");
  const double order = log2(coarser / run.summary->error);
  CheckRun(&run, order > 7, order);
  PetscCall(TGSolutionDestroy(&run.solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Ranks, storage and solvers change nothing but round-off. */
static PetscErrorCode TestAlike(void)
{
  static const char *const ways[] = {"-storage full", "-storage stream", "-pc_type mg",
                                     "-pc_type redundant -storage stream"};
  Run                      alone = {0}, run = {0};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < 3; i++) {
    const char *problem = i ? problems[i + 1] : "-problem system -eps 1e-6", *made = i ? "-manufacture 1" : "";

    SolveOn(PETSC_COMM_SELF, &alone, "%s %s -N 40", problem, made);
    for (size_t way = 0; way < (i ? 2 : PETSC_STATIC_ARRAY_LENGTH(ways)); way++) {
      Solve(&run, "%s %s -N 40 %s", problem, made, ways[way]);
      CheckRun(&run, fabs(run.summary->error - alone.summary->error) < 1e-11, run.summary->error);
      CheckClose(LastLevel(&run)->error_coarse_nodes, LastLevel(&alone)->error_coarse_nodes, 1e-11);
    }
  }
  SolveOn(PETSC_COMM_SELF, &alone, "-problem system -N 1600 -algorithm direct");
  Solve(&run, "-problem system -N 1600 -algorithm direct");
  CheckClose(run.summary->error, alone.summary->error, 1e-13);
  PetscCall(TGSolutionDestroy(&alone.solution));
  PetscCall(TGSolutionDestroy(&run.solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestWarningsAndRefusals(void)
{
  static const char ends[] = "-N 32 -conditions u(0)=1;v(0)=0;u(1)=2;v(1)=1";
  Run               run    = {0};

  PetscFunctionBeginUser;
  SolveOn(PETSC_COMM_SELF, &run, "%s -eps 1e-6 -equation eps*u''+(x-0.4)*u'=u-v;v''=v-u", ends);
  CheckRun(&run, HasWarning(&run, "turning point"), run.summary->warning_count);
  PetscCall(Attempt(PETSC_COMM_SELF, &run, "%s -eps 1e-6 -equation eps*u''+v'=u;eps*v''+u'=v", ends));
  CheckRun(&run, HasWarning(&run, "through their slopes"), run.summary->warning_count);
  SolveOn(PETSC_COMM_SELF, &run, "%s -eps 1e-6 -equation u''=u;eps^2*v''=v-tanh((x-0.53)/eps)", ends);
  CheckRun(&run, HasWarning(&run, "does not resolve"), run.summary->warning_count);
  CheckSays(Attempt(PETSC_COMM_SELF, &run, "-N 16 -equation u'=v;v'=u -conditions u(0)=1;v(1)=0"), "use -tol");
  CheckSays(Attempt(PETSC_COMM_SELF, &run, "-problem system -N 16 -mesh_type adaptive"), "use -tol");
  CheckSays(Attempt(PETSC_COMM_SELF, &run, "-problem system -param nu=1"), "only parameter is mu");
  CheckSays(Attempt(PETSC_COMM_SELF, &run, "-problem system -param mu=0"), "must be positive");
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscMPIInt ranks;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  if (ranks == 1) {
    PetscCall(TestExample());
    PetscCall(TestOrders());
    PetscCall(TestWarningsAndRefusals());
  }
  PetscCall(TestDigits());
  PetscCall(TestAlike());
  PetscCall(PetscFinalize());
  return 0;
}
