/* A case as callbacks, in its units. The context is its Truth. */
#ifndef TG_TESTS_TRUST_CALLBACKS_H
#define TG_TESTS_TRUST_CALLBACKS_H

#include "program.h"
#include "truth.h"

enum { MAX_VARIABLES = 16, MAX_BATCH = 2048 };

/* Rows in the solver's units, as steps of the program, and their derivatives by [row][variable]. */
typedef struct {
  int count, values[MAX_FUNCTIONS], slopes[MAX_FUNCTIONS * MAX_VARIABLES];
} Rows;

typedef struct {
  const Truth *truth;
  int          variable_count; /* without the integral */
  Variable     variables[MAX_VARIABLES];
  double       units[MAX_VARIABLES];
  Program      program;
  Rows         equations, right_sides, integrand, guess, f, k;
  double       sources[MAX_FUNCTIONS][MAX_BATCH]; /* kept while the points are repeated, which tests that flag */
} Callbacks;

static inline void Assign(const Callbacks *callbacks, int place, int k, PetscReal value, Scene *scene)
{
  scene->values[place][callbacks->variables[k].name][callbacks->variables[k].primes] = value / callbacks->units[k];
}

static inline Rows CompileRows(Callbacks *callbacks, int count, const Expression expressions[], double unit,
                               int variable_count)
{
  Program *program = &callbacks->program;
  Rows     rows    = {.count = count};

  for (int row = 0; row < count; row++) {
    rows.values[row] = Scaled(program, unit, Compile(program, &expressions[row]));
    for (int k = 0; k < variable_count; k++)
      rows.slopes[row * variable_count + k] = Differentiate(program, rows.values[row], INPUT_VARIABLES + k);
  }
  return rows;
}

/* The names stand first for the exact solution, and then for the solver's variables. */
static inline void CompileCallbacks(Callbacks *callbacks)
{
  const Truth *truth     = callbacks->truth;
  const Case  *problem   = truth->problem;
  const bool   is_scalar = problem->form == BY_SCALAR_CALLBACKS;
  const double unit      = is_scalar ? problem->units.of[0] : problem->units.rows;
  Program     *program   = &callbacks->program;

  StartProgram(program, problem->units.x, PlaceOf(problem, 0), PlaceOf(problem, 1));
  program->names[CONSTANT][0] = Literal(program, problem->constant);
  for (int j = 0; j < problem->count; j++) {
    program->names[j][0] = Compile(program, &truth->exact[j]);
    for (int d = 0; d < problem->orders[j]; d++) program->names[j][d + 1] = Prime(program, program->names[j][d]);
  }
  callbacks->right_sides = CompileRows(callbacks, problem->count, truth->equations, unit, 0);
  for (int k = 0; k < callbacks->variable_count; k++)
    program->names[callbacks->variables[k].name][callbacks->variables[k].primes] =
        Binary(program, Input(program, INPUT_VARIABLES + k), '/', Literal(program, callbacks->units[k]));
  if (!is_scalar)
    callbacks->equations = CompileRows(callbacks, problem->count, truth->equations, unit, callbacks->variable_count);
  callbacks->integrand = CompileRows(callbacks, 1, &truth->integrand, 1, callbacks->variable_count);
  callbacks->guess     = CompileRows(callbacks, 1, &truth->guess, problem->units.of[0], 0);
  callbacks->f         = CompileRows(callbacks, 1, &truth->f, unit, 1);
  callbacks->k         = CompileRows(callbacks, 1, &truth->k, 1, 1);
}

/* Either of F and J may be NULL. */
static inline void RunRows(Callbacks *callbacks, const Rows *rows, const TGPoints *points, int variable_count,
                           const PetscReal *const v[], PetscReal *const F[], PetscReal *const *const J[])
{
  const double *inputs[INPUT_VARIABLES + MAX_VARIABLES] = {points->x, points->from_left, points->from_right};
  double       *outputs[MAX_FUNCTIONS * (MAX_VARIABLES + 1)];
  int           results[MAX_FUNCTIONS * (MAX_VARIABLES + 1)], count = 0;

  for (int k = 0; k < variable_count; k++) inputs[INPUT_VARIABLES + k] = v[k];
  for (int row = 0; F && row < rows->count; row++) {
    results[count]   = rows->values[row];
    outputs[count++] = F[row];
  }
  for (int entry = 0; J && entry < rows->count * variable_count; entry++) {
    results[count]   = rows->slopes[entry];
    outputs[count++] = J[entry / variable_count][entry % variable_count];
  }
  Execute(&callbacks->program, (int)points->count, inputs, count, results, outputs);
}

static inline PetscErrorCode SubtractSources(Callbacks *callbacks, const TGPoints *points, int count,
                                             PetscReal *const F[])
{
  PetscReal *sources[MAX_FUNCTIONS];

  PetscFunctionBeginUser;
  Check(points->count <= MAX_BATCH, "too many points");
  for (int j = 0; j < MAX_FUNCTIONS; j++) sources[j] = callbacks->sources[j];
  if (!points->repeated) RunRows(callbacks, &callbacks->right_sides, points, 0, NULL, sources, NULL);
  for (int j = 0; j < count; j++)
    for (PetscInt i = 0; i < points->count; i++) F[j][i] -= callbacks->sources[j][i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Equations(const TGPoints *points, const PetscReal *const v[], PetscReal *const F[], void *context)
{
  Callbacks *callbacks = context;

  RunRows(callbacks, &callbacks->equations, points, callbacks->variable_count, v, F, NULL);
  return SubtractSources(callbacks, points, callbacks->equations.count, F);
}

static PetscErrorCode EquationsJacobian(const TGPoints *points, const PetscReal *const v[], PetscReal *const *const J[],
                                        void *context)
{
  Callbacks *callbacks = context;

  RunRows(callbacks, &callbacks->equations, points, callbacks->variable_count, v, NULL, J);
  return PETSC_SUCCESS;
}

static PetscErrorCode Integrand(const TGPoints *points, const PetscReal *const v[], PetscReal *const F[], void *context)
{
  Callbacks *callbacks = context;

  RunRows(callbacks, &callbacks->integrand, points, callbacks->variable_count, v, F, NULL);
  return PETSC_SUCCESS;
}

static PetscErrorCode IntegrandJacobian(const TGPoints *points, const PetscReal *const v[], PetscReal *const *const J[],
                                        void *context)
{
  Callbacks *callbacks = context;

  RunRows(callbacks, &callbacks->integrand, points, callbacks->variable_count, v, NULL, J);
  return PETSC_SUCCESS;
}

static inline void ConditionRows(const Callbacks *callbacks, const PetscReal *const v[], PetscReal G[],
                                 PetscReal *const *const J[])
{
  const Truth *truth = callbacks->truth;
  const int    width = callbacks->variable_count + (truth->problem->integrand != NULL);
  const int    count = truth->problem->place_count * width;
  Scene        scene = {.degree = 1};

  for (int k = 0; k < count; k++) Assign(callbacks, k / width, k % width, v[k / width][k % width], &scene);
  for (int row = 0; row < truth->problem->condition_count; row++) {
    if (G) G[row] = (Evaluate(&truth->conditions[row], &scene).term[0] - truth->data[row]);
    for (int k = 0; J && k < count; k++) {
      scene.seed                   = callbacks->variables[k % width];
      scene.seed.place             = k / width;
      J[row][k / width][k % width] = (Evaluate(&truth->conditions[row], &scene).term[1] / callbacks->units[k % width]);
    }
  }
}

static PetscErrorCode Conditions(const PetscReal x[], const PetscReal *const v[], PetscReal G[], void *context)
{
  (void)x;
  ConditionRows(context, v, G, NULL);
  return PETSC_SUCCESS;
}

static PetscErrorCode ConditionsJacobian(const PetscReal x[], const PetscReal *const v[], PetscReal *const *const J[],
                                         void *context)
{
  (void)x;
  ConditionRows(context, v, NULL, J);
  return PETSC_SUCCESS;
}

static PetscErrorCode Guess(const TGPoints *points, PetscReal *const u[], void *context)
{
  Callbacks *callbacks = context;

  RunRows(callbacks, &callbacks->guess, points, 0, NULL, u, NULL);
  return PETSC_SUCCESS;
}

static PetscErrorCode ScalarReaction(const TGPoints *points, const PetscReal u[], PetscReal f[], PetscReal f_u[],
                                     void *context)
{
  Callbacks        *callbacks = context;
  PetscReal *const *slopes    = &f_u;

  RunRows(callbacks, &callbacks->f, points, 1, &u, &f, &slopes);
  return SubtractSources(callbacks, points, 1, &f);
}

static PetscErrorCode ScalarDiffusion(const TGPoints *points, const PetscReal u[], PetscReal k[], PetscReal k_u[],
                                      void *context)
{
  Callbacks        *callbacks = context;
  PetscReal *const *slopes    = &k_u;

  RunRows(callbacks, &callbacks->k, points, 1, &u, &k, &slopes);
  return PETSC_SUCCESS;
}

static PetscErrorCode ScalarCondition(const TGPoints *end, PetscReal u, PetscReal du, PetscReal *g, PetscReal *g_u,
                                      PetscReal *g_du, void *context)
{
  const Callbacks  *callbacks = context;
  const int         side      = end->from_left[0] > 0;
  const Expression *condition = &callbacks->truth->conditions[side];
  Scene             scene     = {.degree = 1};

  MoveTo(callbacks->truth->problem, end->x[0], &scene);
  scene.from_left  = end->from_left[0];
  scene.from_right = end->from_right[0];
  Assign(callbacks, 0, 0, u, &scene);
  Assign(callbacks, 0, 1, du, &scene);
  *g                = (Evaluate(condition, &scene).term[0] - callbacks->truth->data[side]);
  *g_u              = (Evaluate(condition, &scene).term[1] / callbacks->units[0]);
  scene.seed.primes = 1;
  *g_du             = (Evaluate(condition, &scene).term[1] / callbacks->units[1]);
  return PETSC_SUCCESS;
}

static inline PetscErrorCode SetScalarCallbacks(Callbacks *callbacks, TGProblem target)
{
  const Case *problem = callbacks->truth->problem;

  PetscFunctionBeginUser;
  PetscCall(TGProblemSetReaction(target, ScalarReaction, callbacks));
  if (strcmp(problem->k, "1") != 0) PetscCall(TGProblemSetDiffusion(target, ScalarDiffusion, callbacks));
  PetscCall(TGProblemSetEps(target, problem->eps * problem->units.x));
  PetscCall(TGProblemSetGeometry(target, problem->geometry));
  PetscCall(TGProblemSetInterval(target, PlaceOf(problem, 0), PlaceOf(problem, 1)));
  for (TGEnd end = TG_END_LEFT; end <= TG_END_RIGHT; end++) {
    if (!problem->conditions[end]) continue;
    if (strcmp(problem->conditions[end], "u") != 0)
      PetscCall(TGProblemSetEndCondition(target, end, ScalarCondition, callbacks));
    else PetscCall(TGProblemSetEndValue(target, end, callbacks->truth->data[end] * problem->units.of[0]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscErrorCode SetSystemCallbacks(Callbacks *callbacks, TGProblem target)
{
  const Case     *problem = callbacks->truth->problem;
  const bool      exact   = problem->form == BY_CALLBACKS;
  const PetscReal start   = problem->start * problem->units.of[CONSTANT];
  PetscInt        orders[MAX_FUNCTIONS];
  PetscReal       x[MAX_PLACES];

  PetscFunctionBeginUser;
  for (int j = 0; j < problem->count; j++) orders[j] = problem->orders[j];
  for (int p = 0; p < problem->place_count; p++) x[p] = PlaceOf(problem, p);
  PetscCall(
      TGProblemSetSystem(target, problem->count, NULL, orders, Equations, exact ? EquationsJacobian : NULL, callbacks));
  PetscCall(TGProblemSetSystemConditions(target, problem->condition_count, problem->place_count, x, Conditions,
                                         exact ? ConditionsJacobian : NULL, callbacks));
  if (problem->constant != 0) PetscCall(TGProblemSetSystemUnknowns(target, 1, NULL, &start));
  if (problem->integrand)
    PetscCall(TGProblemSetSystemIntegrals(target, 1, Integrand, exact ? IntegrandJacobian : NULL, callbacks));
  if (problem->guess) PetscCall(TGProblemSetSystemGuess(target, Guess, callbacks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscErrorCode SetCallbacks(const Truth *truth, Callbacks *callbacks, TGSolver solver)
{
  const Case *problem = truth->problem;
  TGProblem   target;
  PetscReal   landmarks[MAX_FEATURES];
  int         count = 0;

  PetscFunctionBeginUser;
  for (int j = 0; j < problem->count; j++)
    for (int d = 0; d <= problem->orders[j]; d++) callbacks->variables[count++] = (Variable){j, d, 0};
  if (problem->constant != 0) callbacks->variables[count++] = (Variable){CONSTANT, 0, 0};
  callbacks->variables[count] = (Variable){INTEGRAL, 0, 0};
  callbacks->variable_count   = count;
  callbacks->truth            = truth;
  for (int k = 0; k <= count; k++)
    callbacks->units[k] = UnitOf(problem, callbacks->variables[k].name, callbacks->variables[k].primes);
  CompileCallbacks(callbacks);

  PetscCall(TGSolverSetTolerance(solver, problem->tol));
  PetscCall(TGSolverGetProblem(solver, &target));
  PetscCall(problem->form == BY_SCALAR_CALLBACKS ? SetScalarCallbacks(callbacks, target)
                                                 : SetSystemCallbacks(callbacks, target));
  for (int k = 0; k < problem->feature_count; k++) landmarks[k] = problem->features[k].center * problem->units.x;
  if (!problem->hides_landmarks) PetscCall(TGProblemSetLandmarks(target, problem->feature_count, landmarks));
  PetscCall(TGSolverSetFromOptions(solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#endif
