/* Orders of convergence, and their independence of eps, on every mesh, example and kernel. */
/* sanitize: no */
#include "base/kernel.h"
#include "solve.h"

static const char *const graded[]   = {"bakhvalov", "vulanovic"};
static const char *const examples[] = {"example1", "example2"};

/* Minus the slope of ln(error) against ln(size), by least squares. */
static double FitOrder(int count, const double sizes[], const double errors[])
{
  double mean = 0, covariance = 0, variance = 0;

  for (int i = 0; i < count; i++) mean += log(sizes[i]) / count;
  for (int i = 0; i < count; i++) {
    covariance += (log(sizes[i]) - mean) * log(errors[i]);
    variance += (log(sizes[i]) - mean) * (log(sizes[i]) - mean);
  }
  return -covariance / variance;
}

/* Algorithm 2's three levels have orders 2, 4 and 8 in N. */
static PetscErrorCode TestLadder(Run *run, const char problem[], const char mesh[], double eps)
{
  enum { COUNT = 3 };
  const double sizes[COUNT] = {16, 32, 64}, orders[] = {2, 4, 8};
  double       errors[3][COUNT];

  PetscFunctionBeginUser;
  for (int i = 0; i < COUNT; i++) {
    Solve(run, "-problem %s -mesh_type %s -eps %g -algorithm 2 -N %g", problem, mesh, eps, sizes[i]);
    for (int level = 0; level < 3; level++) errors[level][i] = run->summary->levels[level]->error;
  }
  for (int level = 0; level < 3; level++) {
    const double order = FitOrder(COUNT, sizes, errors[level]);

    CheckRun(run, fabs(order / orders[level] - 1) < 0.08, order);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* For the users' features, and meshes whose levels are not nested. */
static PetscErrorCode TestTwoGrid(Run *run, const char options[])
{
  enum { COUNT = 3 };
  const double sizes[COUNT] = {64, 128, 256};
  double       errors[2][COUNT];

  PetscFunctionBeginUser;
  for (int i = 0; i < COUNT; i++) {
    Solve(run, "%s -N %g -fine_n %g", options, sizes[i], sizes[i] * sizes[i] + 1);
    for (int level = 0; level < 2; level++) errors[level][i] = run->summary->levels[level]->error;
  }
  const double coarse = FitOrder(COUNT, sizes, errors[0]), fine = FitOrder(COUNT, sizes, errors[1]);
  CheckRun(run, fabs(coarse - 2) < 0.25, coarse);
  CheckRun(run, fabs(fine - 4) < 0.3, fine);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestShishkinOrder(Run *run)
{
  double sizes[4], errors[4];

  PetscFunctionBeginUser;
  for (int i = 0; i < 4; i++) {
    Solve(run, "-mesh_type shishkin -eps 1e-6 -algorithm direct -N %d", 128 << i);
    sizes[i]  = (128 << i) / log(128 << i);
    errors[i] = run->summary->error;
  }
  CheckClose(FitOrder(4, sizes, errors), 2, 0.02);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestUniformInEps(Run *run, const char problem[], const char mesh[], double spread)
{
  double first = 0;

  PetscFunctionBeginUser;
  for (int power = 7; power <= 15; power++) {
    Solve(run, "-problem %s -mesh_type %s -eps 1e-%d -N 60", problem, mesh, power);
    if (first == 0) first = run->summary->error;
    CheckRun(run, run->summary->error < first * spread && run->summary->error > first / spread,
             run->summary->error / first);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A problem and its mirror image, with one layer each. */
static PetscErrorCode TestMirror(Run *run, const char mesh[])
{
  const char common[] = "-f u+u^3 -k 1+u^2 -manufacture 1 -eps 1e-15 -N 128";
  PetscReal  slopes[2];

  PetscFunctionBeginUser;
  Solve(run, "%s -mesh_type %s -exact exp(-x/eps) -mesh_layers left -c0 1", common, mesh);
  const double left = run->summary->error;
  PetscCall(TGSolutionEvaluate(run->solution, 1, (PetscReal[]){0}, NULL, &slopes[0]));
  Solve(run, "%s -mesh_type %s -exact exp(-(1-x)/eps) -mesh_layers right -c0 1", common, mesh);
  PetscCall(TGSolutionEvaluate(run->solution, 1, (PetscReal[]){1}, NULL, &slopes[1]));
  CheckRun(run, left < 1e-3, left);
  CheckClose(run->summary->error, left, 1e-6 * left);
  CheckClose(slopes[0], -1e15, 1e12);
  CheckClose(slopes[1], -slopes[0], 1e5);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* u' is second order at the ends and inside, and loses no digits to a mesh of 2^24 intervals. */
static PetscErrorCode TestSlopes(Run *run)
{
  const PetscReal x[] = {0, 0.003, 0.5, 1};
  PetscReal       du[4];
  double          errors[2] = {0, 0};

  PetscFunctionBeginUser;
  for (int i = 0; i < 2; i++) {
    Solve(run, "-problem example2 -algorithm direct -N %d", 400 << (2 * i));
    PetscCall(TGSolutionEvaluate(run->solution, 4, x, NULL, du));
    for (int j = 0; j < 4; j++) errors[i] = fmax(errors[i], fabs(du[j] - (exp(x[j]) - 100 * exp(-100 * x[j]))));
  }
  CheckClose(errors[0] / errors[1], 16, 4);
  for (int power = 2; power <= 12; power += 10) {
    const double eps = pow(10, -power);

    Solve(run, "-problem example2 -eps %g -N 64 -algorithm 2", eps);
    PetscCall(TGSolutionEvaluate(run->solution, 4, x, NULL, du));
    CheckClose(du[0] * eps, eps - 1, 1e-11);
    CheckClose(du[3], exp(1), 1e-7);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestKernels(Run *run, const char options[])
{
  double portable = 0;

  PetscFunctionBeginUser;
  for (TGKernel kernel = TG_KERNEL_PORTABLE; kernel <= TGKernelBest(); kernel++) {
    for (int streamed = 0; streamed < 2; streamed++) {
      Solve(run, "%s -N 100 -kernel %s -storage %s", options, TGKernelNames[kernel], streamed ? "stream" : "full");
      Check(strcmp(run->summary->kernel, TGKernelNames[kernel]) == 0, "the kernel is %s", run->summary->kernel);
      if (portable == 0) portable = run->summary->error;
      CheckRun(run, portable < 1e-4 && fabs(run->summary->error - portable) < 5e-15, run->summary->error - portable);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const char *const users[] = {
      "-f u+u^3 -exact cos(2*x)+exp((x-1)/eps) -eps 1e-3 -left du=0 -right eps*du=-u^3 -manufacture 1",
      "-f sinh(u) -k (1+x)*(1+u^2) -exact sin(3*x) -interval -0.5,2 -left du=2*u -manufacture 1",
      "-f exp(u) -geometry cylinder -exact cos(3*x) -manufacture 1",
      "-f u^3 -k exp(u) -geometry sphere -exact 1/(1+x^2) -right du+du^3=-u -manufacture 1",
      "-f 1e8*(u+u^3) -k 1+x -geometry sphere -interval 2,3 -exact exp(-1e4*(x-2)/sqrt(3)) -manufacture 1",
      "-f -30*u+u^3 -exact sin(5*x)/4 -guess sin(5*x)/5 -manufacture 1",
      "-mesh_type adaptive -eps 1e-9",
      "-mesh_type adaptive -f u+u^3 -exact tanh((x-0.3)/eps) -eps 1e-4 -manufacture 1",
  };
  Run run = {0};

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  for (int example = 0; example < 2; example++) {
    for (int mesh = 0; mesh < 2; mesh++) {
      PetscCall(TestLadder(&run, examples[example], graded[mesh], 1e-2));
      PetscCall(TestLadder(&run, examples[example], graded[mesh], 1e-12));
    }
    PetscCall(TestUniformInEps(&run, examples[example], "shishkin", 1.001));
    PetscCall(TestUniformInEps(&run, examples[example], "vulanovic", 1.01));
    PetscCall(TestUniformInEps(&run, examples[example], "bakhvalov", 3));
  }
  PetscCall(TestShishkinOrder(&run));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(users); i++) PetscCall(TestTwoGrid(&run, users[i]));
  PetscCall(TestMirror(&run, "shishkin"));
  for (int mesh = 0; mesh < 2; mesh++) PetscCall(TestMirror(&run, graded[mesh]));
  PetscCall(TestSlopes(&run));
  PetscCall(TestKernels(&run, "-problem example1 -mesh_type shishkin"));
  PetscCall(TestKernels(&run, "-problem example2 -mesh_type bakhvalov"));
  PetscCall(
      TestKernels(&run, "-f u^3 -k exp(u) -geometry sphere -exact 1/(1+x^2) -manufacture 1 -mesh_type vulanovic"));
  PetscCall(TGSolutionDestroy(&run.solution));
  PetscCall(PetscFinalize());
  return 0;
}
