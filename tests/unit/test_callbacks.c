/* The models that callbacks give: their numbering, their Jacobians, and what they refuse. */
#include <stdbool.h>

#include "api/problem.h"
#include "model/exact.h"
#include "refusal.h"

enum { COUNT = 5, MOST = 16 };

/* A model's rows and dense Jacobian at a few points. */
typedef struct {
  PetscReal x[TG_VECTOR_PAD], from_right[TG_VECTOR_PAD], v[MOST][TG_VECTOR_PAD], sizes[MOST];
  PetscReal rows[MOST][TG_VECTOR_PAD], J[MOST][MOST][TG_VECTOR_PAD];
} Sample;

static void Draw(Random *random, Sample *sample)
{
  *sample = (Sample){0};
  for (int i = 0; i < TG_VECTOR_PAD; i++) {
    sample->x[i]          = RandomBetween(random, 0.1, 0.9);
    sample->from_right[i] = 1 - sample->x[i];
    for (int k = 0; k < MOST; k++) sample->v[k][i] = RandomBetween(random, 0.2, 1);
  }
  for (int k = 0; k < MOST; k++) sample->sizes[k] = 1;
}

static TGModelBatch Batch(const TGModel *model, const Sample *sample, const PetscReal *variables[])
{
  for (int k = 0; k < MOST; k++) variables[k] = sample->v[k];
  return (TGModelBatch){.points    = {COUNT, sample->x, sample->x, sample->from_right, model->eps, PETSC_FALSE},
                        .variables = variables,
                        .sizes     = sample->sizes};
}

static PetscErrorCode Evaluate(const TGModel *model, Sample *sample)
{
  const PetscReal   *variables[MOST];
  PetscReal         *rows[MOST], *jacobian[MOST * MOST];
  const TGModelBatch batch = Batch(model, sample, variables);

  PetscFunctionBeginUser;
  for (int k = 0; k < MOST; k++) rows[k] = sample->rows[k];
  for (PetscInt e = 0; e < model->entry_count; e++)
    jacobian[e] = sample->J[model->entries[e].row][model->entries[e].variable];
  PetscCall(model->ops->residual(model, &batch, rows, jacobian));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Against central differences, which also shows that no entry is left out. */
static PetscErrorCode CheckJacobians(const TGModel *model)
{
  const PetscReal h = 1e-6;
  const PetscInt  n = TGModelTop(model, 0), width = TGModelConditionInputs(model);
  Random          random = {7};
  Sample          at;
  PetscReal       inputs[2 * MOST], sizes[2 * MOST], G[3][MOST], J[MOST * 2 * MOST];

  PetscFunctionBeginUser;
  Draw(&random, &at);
  PetscCall(Evaluate(model, &at));
  for (PetscInt k = 0; k < TGModelVariableCount(model); k++) {
    Sample above = at, below = at;

    for (int i = 0; i < COUNT; i++) above.v[k][i] += h, below.v[k][i] -= h;
    PetscCall(Evaluate(model, &above));
    PetscCall(Evaluate(model, &below));
    for (PetscInt row = 0; row < model->function_count + model->integral_count; row++)
      for (int i = 0; i < COUNT; i++)
        CheckClose(at.J[row][k][i], (above.rows[row][i] - below.rows[row][i]) / (2 * h), 1e-6);
  }
  for (PetscInt k = 0; k < width; k++) inputs[k] = RandomBetween(&random, 0.2, 1), sizes[k] = 1;
  PetscCall(model->ops->conditions(model, model->points, inputs, sizes, G[0], J));
  for (PetscInt k = 0; k < width; k++) {
    inputs[k] += h;
    PetscCall(model->ops->conditions(model, model->points, inputs, sizes, G[1], NULL));
    inputs[k] -= 2 * h;
    PetscCall(model->ops->conditions(model, model->points, inputs, sizes, G[2], NULL));
    inputs[k] += h;
    for (PetscInt row = 0; row < n; row++)
      CheckClose(J[row * width + k], (G[1][row] - G[2][row]) / (2 * h), G[1][row] == G[2][row] ? 0 : 1e-6);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Saturating(const TGPoints *points, const PetscReal u[], PetscReal f[], PetscReal f_u[],
                                 void *context)
{
  (void)context;
  for (PetscInt i = 0; i < points->count; i++) {
    f[i]   = u[i] / (1 + u[i]) - points->x[i];
    f_u[i] = 1 / ((1 + u[i]) * (1 + u[i]));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Conductivity(const TGPoints *points, const PetscReal u[], PetscReal k[], PetscReal k_u[],
                                   void *context)
{
  (void)context;
  for (PetscInt i = 0; i < points->count; i++) {
    k_u[i] = 1 + points->x[i];
    k[i]   = k_u[i] * u[i];
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Radiation(const TGPoints *end, PetscReal u, PetscReal du, PetscReal *g, PetscReal *g_u,
                                PetscReal *g_du, void *context)
{
  (void)context;
  *g    = du + u * u + end->from_left[0];
  *g_u  = 2 * u;
  *g_du = 1;
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckScalarModel(const TGModel *model, TGGeometry geometry, bool has_k)
{
  const PetscInt   last   = model->function_count - 1;
  Random           random = {3};
  Sample           at, to;
  const PetscReal *from_arrays[MOST], *to_arrays[MOST], inputs[] = {0.5, 0.25, 2, -30, -5}, sizes[] = {1, 1, 1, 1, 1};
  PetscReal        G[3];
  PetscInt         point;

  PetscFunctionBeginUser;
  Check(model->function_count == 1 + has_k && model->constant_count == has_k, "one flux and one slope go with k");
  PetscCall(CheckJacobians(model));
  Draw(&random, &at);
  at.v[0][1] = -0.5;
  PetscCall(Evaluate(model, &at));

  const PetscReal x = at.x[0], u = at.v[0][0], flux = at.v[1][0], slope = at.v[TGModelTop(model, last)][0];
  CheckClose(at.rows[last][0], -0.25 * (slope + geometry / x * flux) + u / (1 + u) - x, 1e-14);
  if (has_k) CheckClose(at.rows[0][0], flux - (1 + x) * u * at.v[TGModelTop(model, 0)][0], 1e-14);
  Check(isnan(at.rows[0][1]) == has_k, "a negative k is undefined");

  /* At the right, u = 2 and k = 4. With k, the flux is -30 and u' is -5. */
  PetscCall(model->ops->conditions(model, model->points, inputs, sizes, G, NULL));
  CheckClose(G[0], geometry == TG_GEOMETRY_SLAB ? 0.5 : 0.25, 0);
  CheckClose(G[1], has_k ? 0 : -25, 0);
  if (has_k) CheckClose(G[2], -10, 0);

  to = at;
  for (int i = 0; i < COUNT; i++) to.v[0][i] = -0.99;
  const TGModelBatch batch = Batch(model, &at, from_arrays);
  (void)Batch(model, &to, to_arrays);
  PetscCall(model->ops->find_pole(model, &batch, to_arrays, &point));
  Check(point == -1, "no pole lies above -1");
  to.v[0][3] = -1.7;
  PetscCall(model->ops->find_pole(model, &batch, to_arrays, &point));
  Check(point == 3, "the pole at -1 was missed");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestScalarForms(void)
{
  TGProblem problem;
  TGModel  *model;

  PetscFunctionBeginUser;
  for (int variant = 0; variant < 8; variant++) {
    PetscCall(TGProblemCreate(PETSC_COMM_SELF, &problem));
    PetscCall(TGProblemSetEps(problem, 0.5));
    if (variant < 6) {
      PetscCall(TGProblemSetReaction(problem, Saturating, NULL));
      if (variant % 2) PetscCall(TGProblemSetDiffusion(problem, Conductivity, NULL));
      PetscCall(TGProblemSetGeometry(problem, (TGGeometry)(variant / 2)));
      PetscCall(TGProblemSetEndCondition(problem, TG_END_RIGHT, Radiation, NULL));
    } else PetscCall(TGProblemSetType(problem, variant % 2 ? TG_PROBLEM_EXAMPLE2 : TG_PROBLEM_EXAMPLE1));
    PetscCall(TGProblemCreateModel(problem, TG_KERNEL_PORTABLE, &model));
    PetscCall(variant < 6 ? CheckScalarModel(model, (TGGeometry)(variant / 2), variant % 2) : CheckJacobians(model));
    PetscCall(TGModelRelease(&model));
    PetscCall(TGProblemDestroy(&problem));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* eps f'' + f f' = c g + source,  g' = f^3 + sqrt(1 - g),  with the integral of c f'^2. */
enum { F, DF, D2F, G, DG, C, TOTAL };
enum { MODEL_F, MODEL_DF, MODEL_G, MODEL_C, MODEL_D2F, MODEL_DG };

typedef struct {
  PetscReal eps, source;
  bool      uses_top;
} System;

static PetscErrorCode Equations(const TGPoints *points, const PetscReal *const v[], PetscReal *const rows[],
                                void *context)
{
  const System *system = context;

  for (PetscInt i = 0; i < points->count; i++) {
    rows[0][i] = system->eps * v[D2F][i] + v[F][i] * v[DF][i] - v[C][i] * v[G][i] - system->source;
    rows[1][i] = v[DG][i] - pow(v[F][i], 3) - sqrt(1 - v[G][i]);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Jacobian(const TGPoints *points, const PetscReal *const v[], PetscReal *const *const J[],
                               void *context)
{
  for (PetscInt i = 0; i < points->count; i++) {
    J[0][D2F][i] = ((const System *)context)->eps;
    J[0][F][i]   = v[DF][i];
    J[0][DF][i]  = v[F][i];
    J[0][C][i]   = -v[G][i];
    J[0][G][i]   = -v[C][i];
    J[1][DG][i]  = 1;
    J[1][F][i]   = -3 * v[F][i] * v[F][i];
    J[1][G][i]   = 0.5 / sqrt(1 - v[G][i]);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Integrand(const TGPoints *points, const PetscReal *const v[], PetscReal *const rows[],
                                void *context)
{
  (void)context;
  for (PetscInt i = 0; i < points->count; i++) rows[0][i] = v[C][i] * v[DF][i] * v[DF][i];
  return PETSC_SUCCESS;
}

static const PetscReal listed[] = {1, 0, 0.25};

static PetscErrorCode Conditions(const PetscReal x[], const PetscReal *const v[], PetscReal rows[], void *context)
{
  const System *system = context;

  rows[0] = v[0][F] - v[1][F];
  rows[1] = v[2][system->uses_top ? D2F : DF] * x[2] - v[0][C] * v[1][C];
  rows[2] = v[1][G] - system->source;
  rows[3] = v[2][TOTAL] + v[1][G];
  return PETSC_SUCCESS;
}

static PetscErrorCode ConditionsJacobian(const PetscReal x[], const PetscReal *const v[], PetscReal *const *const J[],
                                         void *context)
{
  (void)context;
  J[0][0][F]     = 1;
  J[0][1][F]     = -1;
  J[1][2][DF]    = x[2];
  J[1][0][C]     = -v[1][C];
  J[1][1][C]     = -v[0][C];
  J[2][1][G]     = 1;
  J[3][2][TOTAL] = 1;
  J[3][1][G]     = 1;
  return PETSC_SUCCESS;
}

static PetscErrorCode Profile(const TGPoints *points, PetscReal *const u[], void *context)
{
  (void)context;
  for (PetscInt i = 0; i < points->count; i++) u[0][i] = 1, u[1][i] = 2 * points->x[i];
  return PETSC_SUCCESS;
}

static PetscErrorCode SetSystem(TGProblem problem, System *system, bool has_jacobians)
{
  PetscFunctionBeginUser;
  PetscCall(TGProblemSetSystem(problem, 2, (const char *[]){"f", "g"}, (PetscInt[]){2, 1}, Equations,
                               has_jacobians ? Jacobian : NULL, system));
  PetscCall(TGProblemSetSystemConditions(problem, 4, 3, listed, Conditions, has_jacobians ? ConditionsJacobian : NULL,
                                         system));
  PetscCall(TGProblemSetSystemUnknowns(problem, 1, NULL, (PetscReal[]){3}));
  PetscCall(TGProblemSetSystemIntegrals(problem, 1, Integrand, NULL, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckProfile(const TGFunction *function)
{
  const PetscReal x[TG_VECTOR_PAD] = {0.25};
  PetscReal       g[TG_VECTOR_PAD];

  PetscFunctionBeginUser;
  PetscCall(function->ops->evaluate(function, &(TGPoints){.count = 1, .x = x}, (PetscReal *[]){NULL, g}));
  CheckClose(g[0], 0.5, 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestNumbering(TGProblem problem, bool has_jacobians)
{
  /* The state at 0, 0.25, 1 and 2, then c and the integral. */
  const PetscReal inputs[14] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14};
  System          system     = {0.5, 0.125, false};
  Random          random     = {1};
  Sample          at;
  TGModel        *model;
  TGFunction     *exact;
  PetscReal       rows[4];

  PetscFunctionBeginUser;
  PetscCall(SetSystem(problem, &system, has_jacobians));
  PetscCall(TGProblemSetInterval(problem, 0, 2));
  PetscCall(TGProblemSetLandmarks(problem, 1, (PetscReal[]){1.5}));
  PetscCall(TGProblemSetSystemGuess(problem, Profile, NULL));
  PetscCall(TGProblemSetSystemExact(problem, Profile, NULL));
  PetscCall(TGProblemCreateModel(problem, TG_KERNEL_PORTABLE, &model));
  Check(model->point_count == 4 && model->landmarks[0] == 1.5 && model->constants[0].start == 3, "a setting is lost");
  PetscCall(CheckJacobians(model));
  Draw(&random, &at);
  PetscCall(Evaluate(model, &at));
  CheckClose(at.rows[1][2], at.v[MODEL_DG][2] - pow(at.v[MODEL_F][2], 3) - sqrt(1 - at.v[MODEL_G][2]), 1e-15);
  CheckClose(at.rows[2][2], at.v[MODEL_C][2] * at.v[MODEL_DF][2] * at.v[MODEL_DF][2], 1e-15);
  PetscCall(model->ops->conditions(model, model->points, inputs, inputs, rows, NULL));
  Check(rows[0] == 7 - 1 && rows[1] == 5 * 0.25 - 13 * 13 && rows[3] == 14 + 3, "the conditions' inputs are mixed up");
  system.uses_top = true;
  CheckSays(model->ops->conditions(model, model->points, inputs, inputs, rows, NULL), "G[1] uses a function's highest");
  PetscCall(CheckProfile(model->guess));
  PetscCall(TGProblemCreateExact(problem, model, &exact));
  PetscCall(CheckProfile(exact));
  PetscCall(TGFunctionRelease(&exact));
  PetscCall(TGModelRelease(&model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestDifferences(TGProblem problem)
{
  System    system = {0};
  Random    random = {2};
  Sample    at;
  TGModel  *model;
  PetscReal inputs[14] = {0}, sizes[14], rows[4], J[4][14];

  PetscFunctionBeginUser;
  PetscCall(SetSystem(problem, &system, false));
  PetscCall(TGProblemSetInterval(problem, 0, 2));
  PetscCall(TGProblemCreateModel(problem, TG_KERNEL_PORTABLE, &model));
  for (int digits = 0; digits <= 40; digits++) {
    system.eps = pow(10, -digits);
    Draw(&random, &at);
    at.v[MODEL_G][0] = 1 - 1e-9; /* a step up leaves the domain */
    PetscCall(Evaluate(model, &at));
    for (int i = 0; i < COUNT; i++) CheckClose(at.J[0][MODEL_D2F][i] / system.eps, 1, 1e-4);
    Check(at.J[1][MODEL_G][0] > 1e3 && at.J[1][MODEL_DF][1] == 0, "near the domain's end, or for an unused input");

    /* f in other units */
    at.sizes[MODEL_F] = pow(10, digits - 20);
    for (int i = 0; i < COUNT; i++) {
      at.v[MODEL_F][i] *= at.sizes[MODEL_F];
      at.v[MODEL_G][i] = 1, at.v[MODEL_DG][i] = 0;
    }
    PetscCall(Evaluate(model, &at));
    if (digits >= 20) CheckClose(at.J[1][MODEL_F][1] / pow(at.v[MODEL_F][1], 2), -3, 1e-6);
  }

  /* A start of zero, far from the data. The slope of f^3 there is 0, though its secants are not. */
  system = (System){1, 1e15, false};
  Draw(&random, &at);
  PetscCall(PetscMemzero(at.v, sizeof at.v));
  PetscCall(Evaluate(model, &at));
  CheckClose(at.J[0][MODEL_D2F][0], 1, 1e-4);
  CheckClose(at.J[1][MODEL_F][0], 0, 1e-7);
  for (int k = 0; k < 14; k++) sizes[k] = 1;
  PetscCall(model->ops->conditions(model, model->points, inputs, sizes, rows, J[0]));
  for (int k = 0; k < 14; k++) CheckClose(J[2][k], k == MODEL_G, k == MODEL_G ? 1e-4 : 0);
  PetscCall(TGModelRelease(&model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRefusals(TGProblem problem)
{
  const PetscInt orders[] = {2, 1};
  System         system   = {1, 0, false};
  TGModel       *model;
  PetscReal      a, b;

  PetscFunctionBeginUser;
  CheckSays(TGProblemSetSystemGuess(problem, Profile, NULL), "call TGProblemSetSystem() first");
  CheckSays(TGProblemSetSystem(problem, 65, NULL, orders, Equations, NULL, NULL), "from 1 to 64");
  CheckSays(TGProblemSetSystem(problem, 2, NULL, (PetscInt[]){2, 7}, Equations, NULL, NULL), "order of u1 is 7");
  CheckSays(TGProblemSetSystem(problem, 1, NULL, (PetscInt[]){0}, Equations, NULL, NULL), "order of u is 0");
  CheckSays(TGProblemSetSystem(problem, 2, (const char *[]){"f", "f"}, orders, Equations, NULL, NULL), "given twice");
  CheckSays(TGProblemSetSystem(problem, 2, (const char *[]){"f", "f'"}, orders, Equations, NULL, NULL), "names[1]");
  PetscCall(TGProblemSetSystem(problem, 2, NULL, orders, Equations, NULL, NULL));
  CheckSays(TGProblemCreateModel(problem, TG_KERNEL_PORTABLE, &model), "has 0 conditions and needs 3");
  CheckSays(TGProblemSetSystemUnknowns(problem, 1, (const char *[]){"u1"}, (PetscReal[]){0}), "name of a function");
  CheckSays(TGProblemSetSystemUnknowns(problem, 1, NULL, (PetscReal[]){NAN}), "give a finite one");
  CheckSays(TGProblemSetSystemIntegrals(problem, -1, Integrand, NULL, NULL), "from 0 to 64");
  CheckSays(TGProblemSetSystemConditions(problem, 3, 2, (PetscReal[]){1, 1}, Conditions, NULL, NULL), "listed twice");
  CheckSays(TGProblemSetSystemConditions(problem, 3, 1, (PetscReal[]){NAN}, Conditions, NULL, NULL), "not a number");
  PetscCall(TGProblemSetSystemConditions(problem, 3, 3, (PetscReal[]){2, 5, -1}, Conditions, NULL, NULL));
  PetscCall(TGProblemGetInterval(problem, &a, &b));
  Check(a == -1 && b == 5, "the interval is the points' span");

  PetscCall(SetSystem(problem, &system, true));
  PetscCall(TGProblemSetInterval(problem, 0, 0.5));
  CheckSays(TGProblemCreateModel(problem, TG_KERNEL_PORTABLE, &model), "x[0] = 1 is outside");
  PetscCall(TGProblemSetInterval(problem, 0, 1));
  PetscCall(TGProblemSetEndValue(problem, TG_END_LEFT, 1));
  CheckSays(TGProblemCreateModel(problem, TG_KERNEL_PORTABLE, &model), "-left, or its setter, conflicts");
  PetscCall(TGProblemSetReaction(problem, Saturating, NULL));
  PetscCall(TGProblemCreateModel(problem, TG_KERNEL_PORTABLE, &model));
  Check(model->scalar, "a later f replaces the system");
  PetscCall(TGModelRelease(&model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  TGProblem problem;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TestScalarForms());
  PetscCall(TGProblemCreate(PETSC_COMM_SELF, &problem));
  PetscCall(TestNumbering(problem, true));
  PetscCall(TestNumbering(problem, false));
  PetscCall(TestDifferences(problem));
  PetscCall(TGProblemDestroy(&problem));
  PetscCall(TGProblemCreate(PETSC_COMM_SELF, &problem));
  PetscCall(TestRefusals(problem));
  PetscCall(TGProblemDestroy(&problem));
  PetscCall(PetscFinalize());
  return 0;
}
