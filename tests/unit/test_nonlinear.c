/* The SNES driver on a system with no mesh and no entries, and with a norm and a stopping test of its own:
   atan((x[i] - root) / root) = 0. Undamped, Newton's method diverges from further than 1.39 root away. */
#include "nonlinear/nonlinear.h"
#include "solve.h"

typedef struct {
  TGDiscreteSystem system;
  Vec              slopes;
  PetscReal        root, tolerance, fence, least_damping_seen;
} Problem;

static PetscErrorCode Fill(const Problem *problem, Vec x, PetscBool slopes, Vec result)
{
  const PetscReal *values;
  PetscReal       *results;
  PetscInt         count;

  PetscFunctionBeginUser;
  PetscCall(VecGetSize(x, &count));
  PetscCall(VecGetArrayRead(x, &values));
  PetscCall(VecGetArrayWrite(result, &results));
  for (PetscInt i = 0; i < count; i++) {
    const PetscReal z = values[i] / problem->root - 1;

    results[i] = slopes ? 1 / (problem->root * (1 + z * z)) : atan(z);
  }
  PetscCall(VecRestoreArrayWrite(result, &results));
  PetscCall(VecRestoreArrayRead(x, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Residual(void *data, Vec x, Vec residual) { return Fill(data, x, PETSC_FALSE, residual); }

static PetscErrorCode Jacobian(void *data, Vec x) { return Fill(data, x, PETSC_TRUE, ((Problem *)data)->slopes); }

static PetscErrorCode Multiply(Mat matrix, Vec x, Vec product)
{
  Problem *problem;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(matrix, &problem));
  PetscCall(VecPointwiseMult(product, problem->slopes, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Divide(void *data, Vec rhs, Vec solution, PetscBool *singular)
{
  const Problem *problem = data;
  PetscReal      least;

  PetscFunctionBeginUser;
  PetscCall(VecMin(problem->slopes, NULL, &least));
  *singular = least == 0 ? PETSC_TRUE : PETSC_FALSE;
  PetscCall(VecPointwiseDivide(solution, rhs, problem->slopes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Admits(void *data, Vec from, Vec to, PetscBool *admissible)
{
  PetscReal least;

  PetscFunctionBeginUser;
  (void)from;
  PetscCall(VecMin(to, NULL, &least));
  *admissible = least > ((Problem *)data)->fence ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Norm(void *data, Vec correction, PetscReal *norm)
{
  PetscFunctionBeginUser;
  PetscCall(VecNorm(correction, NORM_INFINITY, norm));
  *norm /= ((Problem *)data)->root;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Stop(void *data, const TGNewtonStep *step, SNESConvergedReason *reason)
{
  Problem  *problem = data;
  PetscReal norm, next_norm;

  PetscFunctionBeginUser;
  PetscCall(Norm(data, step->correction, &norm));
  PetscCall(Norm(data, step->next, &next_norm));
  Check(norm == step->correction_norm && next_norm == step->next_norm, "the norms are not those of the vectors");
  problem->least_damping_seen = fmin(problem->least_damping_seen, step->damping);
  if (step->next_norm <= problem->tolerance) *reason = SNES_CONVERGED_SNORM_RELATIVE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Resize(Problem *problem, PetscInt count)
{
  static const TGSystemOps ops = {
      .residual = Residual, .jacobian = Jacobian, .solve = Divide, .admits = Admits, .norm = Norm, .stop = Stop};

  PetscFunctionBeginUser;
  PetscCall(VecDestroy(&problem->system.x));
  PetscCall(VecDestroy(&problem->slopes));
  PetscCall(MatDestroy(&problem->system.jacobian));
  if (count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  problem->system = (TGDiscreteSystem){.ops = &ops, .data = problem, .limits = {40, 1e-3, PETSC_FALSE}};
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, count, &problem->system.x));
  PetscCall(VecDuplicate(problem->system.x, &problem->slopes));
  PetscCall(MatCreateShell(PETSC_COMM_SELF, count, count, count, count, problem, &problem->system.jacobian));
  PetscCall(MatShellSetOperation(problem->system.jacobian, MATOP_MULT, (TGMatOperation)Multiply));
  PetscCall(
      MatShellSetOperation(problem->system.jacobian, MATOP_MULT_TRANSPOSE, (TGMatOperation)Multiply)); /* diagonal */
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From `start` times the root. A solve that converges must have found the root. */
static PetscErrorCode SolveFrom(TGNonlinear *nonlinear, Problem *problem, PetscReal start, const TGNewtonLimits *limits,
                                TGNonlinearResult *result)
{
  PetscReal found;

  PetscFunctionBeginUser;
  problem->least_damping_seen = 1;
  PetscCall(VecSet(problem->system.x, start * problem->root));
  PetscCall(TGNonlinearSolve(nonlinear, &problem->system, limits, result));
  PetscCall(VecMax(problem->system.x, NULL, &found));
  if (result->reason > 0) CheckClose(found / problem->root, 1, 2 * problem->tolerance);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestLimits(TGNonlinear *nonlinear, Problem *problem)
{
  TGNonlinearResult result;

  PetscFunctionBeginUser;
  PetscCall(SolveFrom(nonlinear, problem, 11, NULL, &result));
  Check(result.reason > 0 && problem->least_damping_seen < 0.25 && isnan(result.solver_error), "damping failed");
  const PetscInt iterations = result.iterations;
  PetscCall(SolveFrom(nonlinear, problem, 11, &(TGNewtonLimits){2, 1e-3, PETSC_FALSE}, &result));
  Check(result.reason == SNES_DIVERGED_MAX_IT && result.iterations == 2 && !result.is_exhausted,
        "no limit on the count");
  PetscCall(SolveFrom(nonlinear, problem, 11, &(TGNewtonLimits){40, 0.5, PETSC_FALSE}, &result));
  Check(result.reason < 0 && result.iterations == 0, "no limit on the damping");
  PetscCall(SolveFrom(nonlinear, problem, 11, &(TGNewtonLimits){3, 0.5, PETSC_TRUE}, &result));
  Check(result.iterations == 3 && problem->least_damping_seen == 0.5, "bold steps were not taken");
  PetscCall(SolveFrom(nonlinear, problem, 1e200, NULL, &result));
  Check(result.reason == SNES_DIVERGED_LINEAR_SOLVE, "a singular Jacobian gave %s",
        SNESConvergedReasons[result.reason]);
  PetscCall(SolveFrom(nonlinear, problem, 11, NULL, &result));
  Check(result.reason > 0 && result.iterations == iterations, "a solve left something behind");

  problem->tolerance = 0.1;
  PetscCall(SolveFrom(nonlinear, problem, 11, NULL, &result));
  Check(result.reason > 0 && result.iterations < iterations, "the system's test was not asked");
  problem->tolerance = 1e-12;

  /* A full step from 2 goes to 0.43. */
  PetscCall(SolveFrom(nonlinear, problem, 2, NULL, &result));
  Check(result.reason > 0 && problem->least_damping_seen == 1, "a good step was damped");
  problem->fence = problem->root / 2;
  PetscCall(SolveFrom(nonlinear, problem, 2, NULL, &result));
  Check(result.reason > 0 && problem->least_damping_seen < 1, "a step went through the fence");
  problem->fence = -INFINITY;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestWithOptions(const char options[])
{
  Problem           problem = {.root = 1, .tolerance = 1e-12, .fence = -INFINITY};
  TGNonlinear      *nonlinear;
  TGNonlinearResult result;

  PetscFunctionBeginUser;
  PetscCall(SetOptions(options, PETSC_FALSE));
  PetscCall(TGNonlinearCreate(PETSC_COMM_SELF, "t_", &nonlinear));
  for (PetscInt count = 3; count < 100; count *= 5) {
    PetscCall(Resize(&problem, count));
    PetscCall(SolveFrom(nonlinear, &problem, 1.5, NULL, &result));
    Check(result.reason > 0 && !(result.solver_error > 1e-12), "%s: %s", options, SNESConvergedReasons[result.reason]);
  }
  for (int power = -20; power <= 20 && TGNonlinearIsPlain(nonlinear); power += 20) {
    problem.root = pow(10, power);
    PetscCall(TestLimits(nonlinear, &problem));
  }
  PetscCall(Resize(&problem, 0));
  PetscCall(TGNonlinearDestroy(&nonlinear));
  PetscCall(SetOptions(options, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const char *const settings[] = {"",
                                  "-snes_max_it 100",
                                  "-newton_pc_type tridiagonal",
                                  "-snes_linesearch_type bt",
                                  "-snes_type newtontr",
                                  "-snes_type nrichardson",
                                  "-snes_mf 1",
                                  "-snes_mf_operator 1",
                                  "-snes_fd_color 1",
                                  "-newton_ksp_type gmres",
                                  "-newton_pc_type lu"};
  TGSolver          solver; /* which registers the line search */

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TGSolverCreate(PETSC_COMM_SELF, &solver));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(settings); i++) PetscCall(TestWithOptions(settings[i]));
  PetscCall(TGSolverDestroy(&solver));
  PetscCall(PetscFinalize());
  return 0;
}
