/* A case as callbacks, in its units. The context is its Truth. */
#ifndef TG_TESTS_TRUST_CALLBACKS_H
#define TG_TESTS_TRUST_CALLBACKS_H

#include "truth.h"

enum { MAX_VARIABLES = 16, MAX_BATCH = 2048 };

typedef struct {
  const Truth *truth;
  int          variable_count; /* without the integral */
  Variable     variables[MAX_VARIABLES];
  double       units[MAX_VARIABLES];
  double       sources[MAX_FUNCTIONS][MAX_BATCH]; /* kept while the points are repeated, which tests that flag */
} Callbacks;

/* A scene whose series runs along a variable, if the degree is 1. */
static inline void Enter(const Callbacks *callbacks, const TGPoints *points, PetscInt i, int degree, Scene *scene)
{
  MoveTo(callbacks->truth->problem, points->x[i], scene);
  scene->from_left  = points->from_left[i];
  scene->from_right = points->from_right[i];
  scene->degree     = degree;
  scene->functions  = NULL;
  scene->seed       = (Variable){0};
}

static inline void Assign(const Callbacks *callbacks, int place, int k, PetscReal value, Scene *scene)
{
  scene->values[place][callbacks->variables[k].name][callbacks->variables[k].primes] = value / callbacks->units[k];
}

static inline PetscErrorCode FindSources(Callbacks *callbacks, const TGPoints *points)
{
  const Truth *truth = callbacks->truth;
  Scene        scene;
  Jet          functions[MAX_FUNCTIONS];

  PetscFunctionBeginUser;
  Check(points->count <= MAX_BATCH, "too many points");
  for (PetscInt i = 0; !points->repeated && i < points->count; i++) {
    Enter(callbacks, points, i, 0, &scene);
    UseExact(truth, FullDegree(truth->problem), functions, &scene);
    for (int j = 0; j < truth->problem->count; j++)
      callbacks->sources[j][i] = Evaluate(&truth->equations[j], &scene).term[0];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The rows of a system, or their Jacobian. With `sources` they are the equations, and else the integrand. */
static inline void Rows(const Callbacks *callbacks, bool has_sources, const TGPoints *points,
                        const PetscReal *const v[], PetscReal *const F[], PetscReal *const *const J[])
{
  const Truth      *truth = callbacks->truth;
  const Expression *rows  = has_sources ? truth->equations : &truth->integrand;
  const double      unit  = has_sources ? truth->problem->units.rows : 1;
  Scene             scene;

  for (PetscInt i = 0; i < points->count; i++) {
    Enter(callbacks, points, i, J ? 1 : 0, &scene);
    for (int k = 0; k < callbacks->variable_count; k++) Assign(callbacks, 0, k, v[k][i], &scene);
    for (int row = 0; row < (has_sources ? truth->problem->count : 1); row++) {
      if (F)
        F[row][i] = (unit * (Evaluate(&rows[row], &scene).term[0] - (has_sources ? callbacks->sources[row][i] : 0)));
      for (int k = 0; J && k < callbacks->variable_count; k++) {
        scene.seed   = callbacks->variables[k];
        J[row][k][i] = (unit * Evaluate(&rows[row], &scene).term[1] / callbacks->units[k]);
      }
    }
  }
}

static PetscErrorCode Equations(const TGPoints *points, const PetscReal *const v[], PetscReal *const F[], void *context)
{
  PetscFunctionBeginUser;
  PetscCall(FindSources(context, points));
  Rows(context, true, points, v, F, NULL);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EquationsJacobian(const TGPoints *points, const PetscReal *const v[], PetscReal *const *const J[],
                                        void *context)
{
  Rows(context, true, points, v, NULL, J);
  return PETSC_SUCCESS;
}

static PetscErrorCode Integrand(const TGPoints *points, const PetscReal *const v[], PetscReal *const F[], void *context)
{
  Rows(context, false, points, v, F, NULL);
  return PETSC_SUCCESS;
}

static PetscErrorCode IntegrandJacobian(const TGPoints *points, const PetscReal *const v[], PetscReal *const *const J[],
                                        void *context)
{
  Rows(context, false, points, v, NULL, J);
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
  const Callbacks *callbacks = context;
  Scene            scene;

  for (PetscInt i = 0; i < points->count; i++) {
    Enter(callbacks, points, i, 0, &scene);
    u[0][i] = (callbacks->units[0] * Evaluate(&callbacks->truth->guess, &scene).term[0]);
  }
  return PETSC_SUCCESS;
}

static inline Jet InU(const Callbacks *callbacks, const Expression *expression, const TGPoints *points, PetscInt i,
                      PetscReal u)
{
  Scene scene;

  Enter(callbacks, points, i, 1, &scene);
  Assign(callbacks, 0, 0, u, &scene);
  return Evaluate(expression, &scene);
}

static PetscErrorCode ScalarReaction(const TGPoints *points, const PetscReal u[], PetscReal f[], PetscReal f_u[],
                                     void *context)
{
  Callbacks *callbacks = context;

  PetscFunctionBeginUser;
  PetscCall(FindSources(callbacks, points));
  for (PetscInt i = 0; i < points->count; i++) {
    const Jet jet = InU(callbacks, &callbacks->truth->f, points, i, u[i]);

    f[i]   = (callbacks->units[0] * (jet.term[0] - callbacks->sources[0][i]));
    f_u[i] = jet.term[1];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ScalarDiffusion(const TGPoints *points, const PetscReal u[], PetscReal k[], PetscReal k_u[],
                                      void *context)
{
  const Callbacks *callbacks = context;

  for (PetscInt i = 0; i < points->count; i++) {
    const Jet jet = InU(callbacks, &callbacks->truth->k, points, i, u[i]);

    k[i]   = jet.term[0];
    k_u[i] = (jet.term[1] / callbacks->units[0]);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ScalarCondition(const TGPoints *end, PetscReal u, PetscReal du, PetscReal *g, PetscReal *g_u,
                                      PetscReal *g_du, void *context)
{
  const Callbacks  *callbacks = context;
  const int         side      = end->from_left[0] > 0;
  const Expression *condition = &callbacks->truth->conditions[side];
  Scene             scene;

  Enter(callbacks, end, 0, 1, &scene);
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
