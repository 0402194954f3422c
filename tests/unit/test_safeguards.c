/* Safeguards on fixed meshes. Each case here goes wrong if one of them is taken out. */
/* ranks: 1 2 */
#include "solve.h"

static PetscErrorCode CheckValue(const Run *run, PetscReal x, PetscReal expected, PetscReal tolerance)
{
  PetscReal u;

  PetscFunctionBeginUser;
  PetscCall(TGSolutionEvaluate(run->solution, 1, &x, &u, NULL));
  CheckRun(run, fabs(u - expected) <= tolerance, u);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSlope(const Run *run, PetscReal x, PetscReal expected, PetscReal tolerance)
{
  PetscReal du;

  PetscFunctionBeginUser;
  PetscCall(TGSolutionEvaluate(run->solution, 1, &x, NULL, &du));
  CheckRun(run, fabs(du - expected) <= tolerance, du);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestStopping(Run *run)
{
  PetscFunctionBeginUser;
  /* The round-off of f is 1e-7 of this solution, so the steps stall there, and must not be damped. */
  Solve(run, "-f exp(u)-1-1e-9 -eps 1e-2 -N 64");
  PetscCall(CheckValue(run, 0.5, 1e-9, 1e-15));
  /* No step is small beside a solution that is zero. */
  Solve(run, "-f u^3+u -guess 1 -eps 1e-2 -N 64");
  CheckRun(run, run->summary->levels[0]->iterations <= 8, run->summary->levels[0]->iterations);
  /* A limit that is reached with nothing left to gain is no failure. */
  Solve(run, "-f u-1 -N 32 -snes_max_it 1");
  /* Residuals are in the units of u, whatever those of the equation. */
  Solve(run, "-f 1e-20*(u-1) -k 1e-20 -N 64 -snes_atol 1e-12");
  CheckRun(run, run->summary->warning_count == 0, run->summary->levels[0]->solver_error);
  /* A solver that goes by the residual alone stops at its round-off, and not at its limit on iterations. */
  Solve(run, "-N 16 -snes_type ngs");
  CheckRun(run, run->summary->levels[0]->iterations < 1000, run->summary->levels[0]->iterations);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestStarts(Run *run)
{
  PetscFunctionBeginUser;
  /* The line between the end values passes where f is undefined. */
  Solve(run, "-f u+1e-9*sqrt(abs(u-1)-1e-3) -left 2 -right 0 -eps 1e-3 -mesh_type uniform -N 8 -algorithm direct");
  CheckRun(run, HasWarning(run, "started from u = 0"), run->summary->warning_count);
  Solve(run, "-f log(u)-1 -left du=0 -right du=0 -N 32");
  CheckRun(run, HasWarning(run, "that plus 1"), run->summary->warning_count);
  PetscCall(CheckValue(run, 0.5, exp(1), 1e-14));
  /* A triple root has no rate of decay. */
  Solve(run, "-f u^3 -left 1 -right 1 -eps 1e-2 -N 32");
  CheckRun(run, run->summary->c0 == 1, run->summary->c0);
  /* Of the solutions, the one that is found has f_u near -30, below the first eigenvalue. A linear problem has one. */
  Solve(run, "-f u^3-30*u+1 -N 32");
  CheckRun(run, HasWarning(run, "unstable"), run->summary->warning_count);
  Solve(run, "-f -30*u+1 -N 32");
  CheckRun(run, run->summary->warning_count == 0, run->summary->warning_count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestEnds(Run *run)
{
  PetscFunctionBeginUser;
  /* Undamped, Newton's method does not find this slope. */
  Solve(run, "-f u -right 1 -left atan(du-10)=0 -N 32");
  PetscCall(CheckSlope(run, 0, 10, 1e-12));
  /* The balance of a half cell would magnify the last digit of the end value 1e14 times. */
  Solve(run, "-f u-1-x -left 1+1e-15 -right 2 -eps 1e-9 -mesh_type uniform -N 32");
  PetscCall(CheckSlope(run, 0, 1, 1e-9));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each block of 32 rows is half a wave, and so is singular with its ends held. */
static PetscErrorCode TestResonantBlocks(Run *run)
{
  const char problem[] = "-f 1-(2*1008*sin(pi/64))^2*u -mesh_type uniform -N 1007 -fine_n 1008";
  PetscReal  stored;

  PetscFunctionBeginUser;
  Solve(run, "%s -storage full", problem);
  PetscCall(TGSolutionEvaluate(run->solution, 1, (PetscReal[]){0.3}, &stored, NULL));
  Solve(run, "%s -storage stream", problem);
  PetscCall(CheckValue(run, 0.3, stored, 1e-10 * fabs(stored)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestWords(Run *run)
{
  const struct {
    const char *options, *words;
    TGReason    reason;
  } cases[] = {
      {"-f u+sqrt(abs(x-0.53125)-0.001) -mesh_type uniform -N 16 -algorithm direct -double_mesh 1", "no estimate",
       TG_CONVERGED},
      {"-f u -exact log(x) -N 16", "not finite", TG_CONVERGED},
      {"-f 1-9*u -N 4", "cannot have been enough", TG_CONVERGED},
      {"-f sinh(u-300) -interval 0,50 -left 310 -right 300 -N 64", "of range 10, so one linear step", TG_CONVERGED},
      {"-N 16 -levels 3", "no effect", TG_CONVERGED},
      {"-N 32 -snes_max_it 3", "after 3 iterations; try the default", TG_DIVERGED_NEWTON},
      {"-f -10*exp(u) -N 32", "continuation got no lower than eps = 1.6", TG_DIVERGED_NEWTON},
      {"-f sqrt(u)+30 -left 1 -right 1 -N 16 -algorithm direct -snes_type ksponly", "DIVERGED_F", TG_DIVERGED_NEWTON},
      {"-f 1e-10*u-1e300*(abs(x-0.53)<0.01) -k 1e-300 -left du=0 -right du=0 -mesh_type uniform -N 8", "infinity",
       TG_DIVERGED_NAN},
  };

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    PetscCall(Attempt(PETSC_COMM_WORLD, run, "%s", cases[i].options));
    Check(run->summary->reason == cases[i].reason &&
              (strstr(run->summary->message, cases[i].words) || HasWarning(run, cases[i].words)),
          "%s: reason %d, \"%s\"", run->options, run->summary->reason, run->summary->message);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Fickle(const TGPoints *points, const PetscReal u[], PetscReal f[], PetscReal f_u[], void *source)
{
  for (PetscInt i = 0; i < points->count; i++) {
    f[i]   = u[i] - *(PetscReal *)source;
    f_u[i] = 1;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Failing(const TGPoints *points, PetscReal value[], void *context)
{
  (void)context;
  for (PetscInt i = 0; i < points->count; i++) {
    if (points->from_right[i] == 0) return PETSC_ERR_USER; /* on one rank */
    value[i] = 0;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode TestMisuse(void)
{
  PetscReal  source = 1, u;
  TGIndex    first, end;
  TGSolver   solver;
  TGProblem  problem;
  TGSolution solution, other;

  PetscFunctionBeginUser;
  PetscCall(TGSolverCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(TGSolverGetProblem(solver, &problem));
  PetscCall(TGProblemSetReaction(problem, Fickle, &source));
  PetscCall(TGSolverSetCoarseSize(solver, 64));
  PetscCall(TGSolverSetStorage(solver, TG_STORAGE_STREAM));
  PetscCall(TGSolverSolve(solver, &solution));
  PetscCall(TGSolutionGetOwnershipRange(solution, &first, &end));
  CheckRefused(TGSolutionGetNodes(solution, 1, &end, NULL, &u, NULL), PETSC_ERR_ARG_OUTOFRANGE);

  /* A streamed solution is remade from the callback. */
  source = NAN;
  CheckRefused(TGSolutionEvaluate(solution, 1, (PetscReal[]){0.5}, &u, NULL), PETSC_ERR_ARG_WRONGSTATE);
  source = 1;

  PetscCall(TGProblemSetExact(problem, Failing, NULL));
  CheckRefused(TGSolverSolve(solver, &other), PETSC_ERR_USER);

  PetscCall(TGSolverSetStart(solver, solution));
  PetscCall(TGProblemSetInterval(problem, 0, 2));
  CheckRefused(TGSolverSetUp(solver), PETSC_ERR_USER_INPUT);
  PetscCall(TGSolutionDestroy(&solution));
  PetscCall(TGSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Run run = {0};

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TestStopping(&run));
  PetscCall(TestStarts(&run));
  PetscCall(TestEnds(&run));
  PetscCall(TestResonantBlocks(&run));
  PetscCall(TestWords(&run));
  PetscCall(TestMisuse());
  PetscCall(TGSolutionDestroy(&run.solution));
  PetscCall(PetscFinalize());
  return 0;
}
