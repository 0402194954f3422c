/* One equation of second order on fixed meshes: with convection, or typed in any way. */
#include "refusal.h"
#include "solve.h"

#define VALUES "-conditions u(0)=0;u(1)=0"
#define AT_LEFT "-exact cos(2*x)-exp(-x/eps)"
#define AT_RIGHT "-exact cos(2*x)-exp((x-1)/eps)"

static const char *const meshes[] = {"shishkin", "bakhvalov", "vulanovic"};

static PetscErrorCode TestExample(Run *run)
{
  /* From a separate program, with the exact coth. */
  const double errors[][3] = {{4.16e-3, 1.92e-5, 2.90e-10}, {1.10e-3, 1.19e-6, 1.12e-12}};
  const double eps[]       = {0.1, 0.03, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8, 1e-12};

  PetscFunctionBeginUser;
  for (int i = 0; i < 2; i++) {
    Solve(run, "-problem convection -eps 1e-8 -mesh_type vulanovic -algorithm 2 -N %d", 16 << i);
    for (int level = 0; level < 3; level++) CheckClose(run->summary->levels[level]->error / errors[i][level], 1, 0.005);
  }
  for (int mesh = 0; mesh < 3; mesh++) {
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(eps); i++) {
      Solve(run, "-problem convection -N 64 -eps %g -mesh_type %s", eps[i], meshes[mesh]);
      CheckRun(run, run->summary->error < 4e-6 && !run->summary->warning_count, run->summary->error);
    }
  }
  Solve(run, "-problem convection -N 64 -eps 1e-6 -kernel portable");
  CheckRun(run, run->summary->error < 1e-7, run->summary->error);
  Solve(run, "-problem convection -eps 1e-8 -tol 1e-10");
  CheckRun(run, run->summary->error < 1e-10, run->summary->error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const char *options;
  double      width; /* of the widest layer, over eps */
  int         steps;
} Case;

static const Case cases[] = {
    {"-f eps*(u-(1+x)*du) " AT_LEFT, 1, 1},
    {"-f eps*(u+(2-x)*du) " AT_RIGHT, 1, 1},
    {"-equation -eps*u''+(1+9*x)*u'=0 -exact cos(2*x)-exp(10*(x-1)/eps) " VALUES, 0.1, 1},
    /* The layer decays at the rate of the outer solution, which only a solve can find. */
    {"-equation eps*u''+u*u'=u -exact 2+cos(2*x)-exp(-3*x/eps) " VALUES, 1.0 / 3, 1},
    {"-equation eps*u''=u*u'+u -exact 2+x-exp(3*(x-1)/eps) " VALUES, 1.0 / 3, 1},
    {"-equation eps*u''+u'=eps*u'^2+u " AT_LEFT " " VALUES, 1, 2},
    {"-equation -(eps*(1+u^2)*u')'-2*u'+u=0 " AT_LEFT " " VALUES, 1, 1},
    {"-equation -eps*(2+x)*u''-2*u'+u=0 " AT_LEFT " " VALUES, 1, 1},
    {"-equation ((1+x)*u-eps*u')'=0 -exact cos(2*x)-exp(2*(x-1)/eps) " VALUES, 0.5, 1},
    {"-equation eps*(u''+2/x*u')=x*u'+u -conditions u'(0)=0;u(1)=1 -exact cos(2*x)+x^2*exp((x-1)/eps)", 1, 1},
    /* A condition on u' where the flow comes in, and where it leaves. */
    {"-equation eps*u''=u'+u -conditions u'(0)=0;u(1)=0 " AT_RIGHT, 1, 1},
    {"-equation eps*u''+u'=u -conditions u(0)=0;u'(1)=0 " AT_LEFT, 1, 1},
    {"-equation eps*u''=u'+u -conditions u(0)=eps*u'(0);u'(1)=0 -exact cos(2*x)-eps*exp((x-1)/eps)", 1, 1},
};

/* Order 4 in N, with no growth as eps falls. At the largest eps the cells pass P = 1, and the constant changes. */
static PetscErrorCode TestOrder(Run *run, const Case *problem)
{
  const double eps[] = {1e-3, 1e-8, 1e-14};

  PetscFunctionBeginUser;
  for (int i = 0; i < 3; i++) {
    const char *storage = i == 1 ? "stream" : "full";

    Solve(run, "%s -manufacture 1 -eps %g -N 32 -mesh_type vulanovic -storage %s", problem->options, eps[i], storage);
    const double before = run->summary->error;
    Solve(run, "%s -manufacture 1 -eps %g -N 128 -mesh_type vulanovic -storage %s", problem->options, eps[i], storage);
    CheckRun(run, run->summary->error < 1e-7 && run->summary->error < before / (i ? 150 : 50), run->summary->error);
    CheckRun(run, !run->summary->warning_count, run->summary->warning_count);
    CheckRun(run, fabs(run->summary->c0 * problem->width - 1) < 0.02, run->summary->c0);
    CheckRun(run, LastLevel(run)->iterations == problem->steps, LastLevel(run)->iterations);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Order 8, where the last level's cells have P near 2. */
static PetscErrorCode TestInflow(Run *run)
{
  PetscFunctionBeginUser;
  Solve(run,
        "-equation eps*u''=u'+u -conditions u'(0)=0;u(1)=0 " AT_RIGHT " -manufacture 1 -eps 1e-5 -N 16 -algorithm 2");
  CheckRun(run, run->summary->error < 2e-10, run->summary->error);
  Solve(run, "-equation eps*u''=u'+u -conditions u'(0)=0;u(1)=0 " AT_RIGHT " -manufacture 1 -eps 1e-60 -N 32");
  CheckRun(run, run->summary->error < 1e-6, run->summary->error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSameAs(Run *run, const char reference[], const char options[], double tolerance)
{
  PetscFunctionBeginUser;
  Solve(run, "%s", reference);
  const double error = run->summary->error;
  Solve(run, "%s", options);
  CheckRun(run, fabs(run->summary->error / error - 1) < tolerance, run->summary->error / error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without convection, an equation gets the paper's scheme however it is typed. */
static PetscErrorCode TestWritings(Run *run)
{
#define SLAB " -c0 1 -eps 1e-3 -N 32 -exact exp(-x/eps) -manufacture 1"
  PetscFunctionBeginUser;
  PetscCall(CheckSameAs(run, "-f u+u^3" SLAB, "-equation 7*u+7*u^3=7*eps^2*u'' " VALUES SLAB, 1e-6));
  PetscCall(CheckSameAs(run, "-f u -k 1+u^2" SLAB, "-equation (eps^2*(1+u^2)*u')'=u " VALUES SLAB, 1e-6));
  PetscCall(
      CheckSameAs(run, "-f u -geometry sphere -right 1 -eps 0.1 -N 32 -exact sinh((x+1e-99)/eps)/(x+1e-99)/sinh(1/eps)",
                  "-equation eps^2*(u''+2/x*u')=u -conditions u'(0)=0;u(1)=1 -eps 0.1 -N 32 "
                  "-exact sinh((x+1e-99)/eps)/(x+1e-99)/sinh(1/eps)",
                  1e-6));
  PetscCall(CheckSameAs(run, "-equation 1e-6*u''=u' -conditions u(0)=0;u(1)=1 -exact exp(1e6*(x-1)) -N 16",
                        "-equation 6e-11*c''=3e-3*c' -conditions c(0)=0;c(0.02)=1 -exact exp(5e7*(x-0.02)) -N 16",
                        1e-4));
  /* A flux stays continuous where its coefficient jumps, here at a node. */
  Solve(run, "-equation (if(x<0.5,1,3)*u')'=0 -conditions u(0)=0;u(1)=2 -exact if(x<0.5,3*x,1+x) -N 16");
  CheckRun(run, run->summary->error < 1e-14, run->summary->error);
  /* A source that is undefined at the centre. */
  Solve(run, "-equation u''+2/x*u'=-sin(x)/x -conditions u'(0)=0;u(1)=sin(1) -exact sin(x+1e-99)/(x+1e-99) -N 64");
  CheckRun(run, run->summary->error < 1e-7, run->summary->error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestLayers(Run *run)
{
  const char *inner = "-equation eps*u''+x*u'=0 -conditions u(-1)=-1;u(1)=1 -exact erf(x/sqrt(2*eps)) -N 64";

  PetscFunctionBeginUser;
  /* Two widths, and a flow that stops at the end. */
  Solve(run, "-equation 1e-9*u''=1e-3*u'+u " VALUES " -exact cos(x)+exp(-1e3*x)+exp(1e6*(x-1)) -manufacture 1 -N 64");
  CheckRun(run, run->summary->error < 2e-6 && !run->summary->warning_count, run->summary->error);
  Solve(run, "-equation eps*u''+x*u'=0 -conditions u(0)=0;u(1)=1 -exact erf(x/sqrt(2*eps)) -eps 1e-8 -N 64");
  CheckRun(run, run->summary->error < 1e-6 && !run->summary->warning_count, run->summary->error);
  /* The side is found even where the width is given. */
  Solve(run, "-f eps*du -eps 1e-6 " AT_RIGHT " -manufacture 1 -N 64 -mesh_widths 2e-6");
  CheckRun(run, run->summary->error < 1e-7 && run->summary->c0 == 0.5, run->summary->error);

  Solve(run, "%s -eps 1e-8", inner);
  CheckRun(run, HasWarning(run, "turning point near x = 0") && HasWarning(run, "-mesh_type adaptive"), 0);
  Solve(run, "%s -eps 1e-2", inner);
  CheckRun(run, run->summary->error < 1e-5 && !run->summary->warning_count, run->summary->error);
  Solve(run, "%s -eps 1e-8 -mesh_type adaptive", inner);
  CheckRun(run, run->summary->error < 1e-5 && !run->summary->warning_count, run->summary->error);
  Solve(run, "-equation 1e-8*u''=u-sign(x-0.4) " VALUES " -N 64");
  CheckRun(run, HasWarning(run, "a layer near x = 0.3") || HasWarning(run, "a layer near x = 0.4"), 0);
  Solve(run, "-f eps*du -eps 1e-6 -right 1 -N 64 -mesh_type uniform");
  CheckRun(run, HasWarning(run, "a layer near x = 0.99"), 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestSolvers(Run *run)
{
  const char *const solvers[] = {"-pc_type lu", "-pc_type ilu -ksp_type bcgs", "-pc_type mg", "-newton_pc_type lu"};
  char              options[256];

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(solvers); i++) {
    PetscCall(PetscSNPrintf(options, sizeof options, "-problem convection -N 16 %s", solvers[i]));
    PetscCall(CheckSameAs(run, "-problem convection -N 16", options, 0.02));
  }
  Solve(run, "-f eps*(eps*du^2-du) -eps 1e-4 -right log(2) -N 32 -exact -log((1+exp(-x/eps))/2)");
  const double error = run->summary->error;
  Solve(run, "-f eps*(eps*du^2-du) -eps 1e-4 -right log(2) -N 32 -double_mesh 1 -storage stream");
  CheckClose(LastLevel(run)->error_estimate / error, 0.75, 0.1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* (1 + u^2) (eps u'' - u') = 0 has the solution exp((x - 1) / eps). */
static PetscErrorCode Equation(const TGPoints *points, const PetscReal *const v[], PetscReal *const F[], void *context)
{
  (void)context;
  for (PetscInt i = 0; i < points->count; i++) F[0][i] = (1 + v[0][i] * v[0][i]) * (points->eps * v[2][i] - v[1][i]);
  return PETSC_SUCCESS;
}

static PetscErrorCode Conditions(const PetscReal x[], const PetscReal *const v[], PetscReal G[], void *context)
{
  (void)x;
  (void)context;
  G[0] = v[1][0] * v[1][0] * v[1][0] + v[1][0] - 2;
  G[1] = v[0][0] - 1e-6 * v[0][1];
  return PETSC_SUCCESS;
}

static PetscErrorCode Exact(const TGPoints *points, PetscReal *const u[], void *context)
{
  (void)context;
  for (PetscInt i = 0; i < points->count; i++) u[0][i] = exp(-points->from_right[i] / points->eps);
  return PETSC_SUCCESS;
}

static PetscErrorCode TestCallbacks(Run *run)
{
  TGSolver  solver;
  TGProblem problem;

  PetscFunctionBeginUser;
  PetscCall(TGSolverCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(TGSolverGetProblem(solver, &problem));
  PetscCall(TGProblemSetSystem(problem, 1, NULL, (PetscInt[]){2}, Equation, NULL, NULL));
  PetscCall(TGProblemSetSystemConditions(problem, 2, 2, (PetscReal[]){0, 1}, Conditions, NULL, NULL));
  PetscCall(TGProblemSetSystemExact(problem, Exact, NULL));
  PetscCall(PetscStrncpy(run->options, "-eps 1e-6 -N 64", sizeof run->options));
  PetscCall(RunWith(run, solver));
  CheckRun(run, run->summary->reason > 0 && run->summary->error < 1e-7, run->summary->error);
  CheckClose(run->summary->c0, 1, 1e-3);
  PetscCall(TGSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRefusals(Run *run)
{
  const char *const refused[][2] = {
      {"not of second order", "-equation u'''=u -conditions u(0)=0;u(1)=0;u'(0)=1"},
      {"infinite interval", "-equation u''=u -conditions u(0)=1;u(inf)=0"},
      {"unknown constant", "-equation u''=c*u -unknown c=-9 -conditions u(0)=0;u(1)=0;u'(0)=1"},
      {"point source", "-equation u''=delta(x-0.5) " VALUES},
      {"integral", "-equation u''=u -conditions u(0)=0;integral(u)=1 -interval 0,1"},
      {"inside the interval", "-equation u''=u -conditions u(0)=0;u(0.5)=1 -interval 0,1"},
      {"joins the two ends", "-equation u''=u+x -conditions u(0)=u(1);u'(0)=u'(1)"},
      {"at one end than", "-equation u''=u -conditions u(0)=0;u'(0)=1 -interval 0,1"},
      {"not linear in its second", "-equation u''+u''^3=u+1 " VALUES},
      {"bracket that jumps", "-equation (u'+if(x<0.5,1,2)*u)'=1 " VALUES},
      {"at a centre", "-equation u''+2/x*u'=u -conditions u'(0)=1;u(1)=1"},
      {"at a centre", "-equation u''+(2/x+1)*u'=u -conditions u(0)=0;u(1)=1"},
      {"no value near the guess", "-equation u''=u -conditions u(0)^2=-1;u(1)=1"},
  };

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(refused); i++) {
    CheckSays(Attempt(PETSC_COMM_WORLD, run, "%s -N 16", refused[i][1]), refused[i][0]);
    CheckSays(Attempt(PETSC_COMM_WORLD, run, "%s -algorithm 2", refused[i][1]), "use -tol");
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Run run = {0};

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TestExample(&run));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) PetscCall(TestOrder(&run, &cases[i]));
  PetscCall(TestInflow(&run));
  PetscCall(TestWritings(&run));
  PetscCall(TestLayers(&run));
  PetscCall(TestSolvers(&run));
  PetscCall(TestCallbacks(&run));
  PetscCall(TestRefusals(&run));
  PetscCall(TGSolutionDestroy(&run.solution));
  PetscCall(PetscFinalize());
  return 0;
}
