/* PETSc's solvers reach the same answer, and one that does not is found out. So are problems with no answer. */
/* ranks: 1 2 */
/* sanitize: no */
#include "solve.h"

static const char base[] = "-N 1100 -fine_n 3000 -eps 1e-6";

static PetscErrorCode TestSameAnswer(Run *run)
{
  const char *const settings[] = {
    "-snes_type newtontr",
    "-snes_linesearch_type bt",
    "-snes_linesearch_type basic",
    "-snes_linesearch_type cp",
    "-snes_type NewtonLS -snes_lag_jacobian 2",
    "-snes_mf_operator 1 -newton_ksp_type gmres",
    "-snes_fd_color 1",
    "-snes_type vinewtonrsls",
    "-snes_type ngmres -npc_snes_type newtonls -npc_snes_max_it 1",
    "-newton_pc_type bjacobi",
    "-newton_ksp_type bicg",
    "-ksp_type cg",
    "-pc_type bjacobi",
    "-pc_type gamg",
    "-pc_type redundant -storage stream",
    "-pc_type bjacobi -storage stream",
#if defined(PETSC_HAVE_MUMPS)
    "-pc_type lu -pc_factor_mat_solver_type mumps",
#endif
#if defined(PETSC_HAVE_HYPRE)
    "-pc_type hypre",
#endif
  };

  PetscFunctionBeginUser;
  Solve(run, "%s", base);
  const double errors[2] = {run->summary->levels[0]->error, run->summary->levels[1]->error};
  Check(isnan(run->summary->levels[0]->solver_error) && isnan(LastLevel(run)->solver_error),
        "the defaults need no check");
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(settings); i++) {
    const int changed = strstr(settings[i], "snes") || strstr(settings[i], "newton") ? 0 : 1;

    Solve(run, "%s %s", base, settings[i]);
    for (int level = 0; level < 2; level++)
      CheckRun(run, fabs(run->summary->levels[level]->error / errors[level] - 1) < 1e-4,
               run->summary->levels[level]->error);
    CheckRun(run, run->summary->levels[changed]->solver_error < 1e-10, run->summary->levels[changed]->solver_error);
    CheckRun(run, run->summary->warning_count == 0, run->summary->warning_count);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestUnsolved(Run *run)
{
  const char *const settings[] = {"-snes_type ksponly", "-snes_rtol 1e-2", "-ksp_type preonly -pc_type jacobi",
                                  "-ksp_type preonly -pc_type jacobi -storage stream", "-pc_type jacobi -ksp_rtol 0.5"};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(settings); i++) {
    Solve(run, "-N 256 %s", settings[i]);
    CheckRun(run, HasWarning(run, "solver_error"), run->summary->error);
  }
  /* It is the error that is left, and no mere sign of it. */
  Solve(run, "-N 256 -ksp_type preonly -pc_type jacobi");
  CheckClose(LastLevel(run)->solver_error / run->summary->error, 1, 0.01);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestLargeCorrection(Run *run)
{
  PetscFunctionBeginUser;
  for (int streamed = 0; streamed < 2; streamed++) {
    const char *storage = streamed ? "stream" : "full";

    Solve(run, "-mesh_type uniform -eps 1e-3 -N 32 -storage %s", storage);
    CheckRun(run, HasWarning(run, "larger -N"), run->summary->error);
    /* One step solves a linear problem, however large it is. */
    Solve(run, "-mesh_type uniform -eps 1e-3 -N 32 -f u-1 -storage %s", storage);
    CheckRun(run, run->summary->warning_count == 0, streamed);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestFailures(Run *run)
{
  const struct {
    const char *options, *words;
    TGReason    reason;
  } cases[] = {
      {"-N 64 -snes_max_it 1", "DIVERGED_MAX_IT", TG_DIVERGED_NEWTON},
      {"-N 64 -pc_type none -ksp_max_it 3", "DIVERGED_ITS", TG_DIVERGED_LINEAR},
      {"-N 64 -f -4*exp(u)", "no solution", TG_DIVERGED_NEWTON},
      {"-N 16 -f -(3.4+6*exp(-((x-0.53)/0.01)^2))*exp(u)", "no solution", TG_DIVERGED_LINEAR},
      {"-N 8 -f u -left du=-0.4835*exp(u)", "no solution", TG_DIVERGED_LINEAR},
      {"-N 64 -f u -left du=-u/tanh(1) -right 1", "no solution", TG_DIVERGED_LINEAR},
      {"-N 64 -f 1e-3*u/(u+0.4+x) -left -3 -right 1", "pole", TG_DIVERGED_NAN},
      {"-f 1e-9*u+cos(pi*x) -left du=0 -right du=0", "round-off", TG_DIVERGED_TOLERANCE},
      {"-f 1e-8*u -left du=0 -right du=0 -manufacture 1 -exact exp(x)*(1+x*x)", "round-off", TG_DIVERGED_TOLERANCE},
      {"-f -3.5139*exp(u)", "no solution", TG_DIVERGED_NEWTON},
      {"-N 64 -f 1 -left du=0 -right du=0", "no solution", TG_DIVERGED_NEWTON},
      {"-N 64 -f exp(u) -left du=0 -right du=0", "no solution", TG_DIVERGED_NEWTON},
      {"-N 64 -f 1-pi^2*u", "no solution", TG_DIVERGED_LINEAR},
      {"-f 1-pi^2*u -tol 1e-3", "singular", TG_DIVERGED_TOLERANCE},
      {"-f u^3-u -eps 0.01 -left 1 -right -1", "singular", TG_DIVERGED_TOLERANCE},
      {"-tol 1e-17", "Round-off", TG_DIVERGED_TOLERANCE},
      {"-f u-floor(1000*sin(9*x)) -tol 1e-12", "more cells", TG_DIVERGED_TOLERANCE},
      {"-N 2000 -f u+sqrt(0.9-x)", "NaN", TG_DIVERGED_NAN},
      {"-N 64 -f u -k x-0.5", "NaN", TG_DIVERGED_NAN},
      {"-N 64 -f u+sqrt(abs(x-0.903)-0.001) -storage full", "x = 0.902", TG_DIVERGED_NAN},
      {"-N 64 -f u+sqrt(abs(x-0.903)-0.001) -storage stream", "x = 0.902", TG_DIVERGED_NAN},
  };

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    PetscCall(Attempt(PETSC_COMM_WORLD, run, "%s", cases[i].options));
    Check(run->summary->reason == cases[i].reason && strstr(run->summary->message, cases[i].words),
          "%s: reason %d, \"%s\"", run->options, run->summary->reason, run->summary->message);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRefusals(Run *run)
{
  const char *const bad[] = {"-N 1",
                             "-N 30 -mesh_type shishkin",
                             "-N 2^21",
                             "-N 2048 -algorithm 2",
                             "-r 1",
                             "-r -1",
                             "-r 2 -fine_n 100",
                             "-fine_n 64",
                             "-N 4 -r 1.01",
                             "-levels 0",
                             "-mesh_q 0.7",
                             "-mesh_a 0",
                             "-mesh_type foo",
                             "-pc_type foo",
                             "-snes_type foo",
                             "-tol 0",
                             "-tol 1e-6 -algorithm 2",
                             "-c0 -1",
                             "-newton_ksp_type foo",
                             "-c0 1e300"};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(bad); i++)
    CheckRefused(Attempt(PETSC_COMM_WORLD, run, "%s", bad[i]), PETSC_ERR_USER_INPUT);
  CheckRefused(Attempt(PETSC_COMM_WORLD, run, "-N 1024 -algorithm 2 -storage full"), PETSC_ERR_MEM);
  CheckRefused(Attempt(PETSC_COMM_WORLD, run, "-N 2^40 -algorithm direct"), PETSC_ERR_MEM);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A large level takes its Jacobian from the last residual, unless an option keeps its DMDA. Steps that are damped, or
   taken by other line searches, must not leave a stale one, which would cost iterations. */
static PetscErrorCode TestLargeLevel(Run *run)
{
  const char *const problems[] = {"-eps 1e-2", "-problem example2",
                                  "-f atan(u-x) -exact x+sin(3*x) -manufacture 1 -eps 0.1 -guess 9 -right du+u=0"};
  const char *const searches[] = {"natural", "basic", "bt", "cp"};
  const char        level[]    = "-algorithm direct -N 16400 -mesh_type vulanovic";

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(problems); i++) {
    for (size_t k = 0; k < (i == 0 ? PETSC_STATIC_ARRAY_LENGTH(searches) : 1); k++) {
      Solve(run, "%s %s -snes_linesearch_type %s -snes_grid_sequence 0", level, problems[i], searches[k]);
      const TGLevelSummary with_dm = *LastLevel(run);
      Solve(run, "%s %s -snes_linesearch_type %s", level, problems[i], searches[k]);
      CheckRun(run, with_dm.error < 1e-5, with_dm.error);
      CheckClose(LastLevel(run)->error, with_dm.error, 1e-13);
      CheckRun(run, LastLevel(run)->iterations == with_dm.iterations, LastLevel(run)->iterations);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Run run = {0};

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TestSameAnswer(&run));
  PetscCall(TestLargeLevel(&run));
  PetscCall(TestUnsolved(&run));
  PetscCall(TestLargeCorrection(&run));
  PetscCall(TestFailures(&run));
  PetscCall(TestRefusals(&run));
  PetscCall(TGSolutionDestroy(&run.solution));
  PetscCall(PetscFinalize());
  return 0;
}
