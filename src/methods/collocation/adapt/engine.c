#include "methods/collocation/adapt/engine.h"

#include <math.h>

#include "methods/collocation/adapt/newton.h"

/* For one function, evaluating the equations at so many points costs about as much as factoring a cell. */
enum { EVALUATIONS_A_CELL = 6 * TG_K };

const char *const TGFailureNames[] = {"success",
                                      "not applicable",
                                      "undefined",
                                      "diverged",
                                      "singular",
                                      "a pole",
                                      "the solver's limit",
                                      "stalled",
                                      "the wrong sign",
                                      "no limit at infinity",
                                      "too much work",
                                      "too many cells",
                                      "unresolved",
                                      "round-off",
                                      "ill-conditioned",
                                      "the rounding shows"};

static PetscErrorCode ListMarks(TGEngine *engine)
{
  const TGModel *model = engine->model;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(model->landmark_count + model->point_count, &engine->marks));
  for (PetscInt i = 0; i < model->landmark_count; i++) engine->marks[engine->mark_count++] = model->landmarks[i];
  for (PetscInt i = 1; i < model->point_count - 1; i++) engine->marks[engine->mark_count++] = model->points[i];
  if (engine->mark_count > 1) PetscCall(PetscSortRemoveDupsReal(&engine->mark_count, engine->marks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGEngineCreate(const TGModel *model, TGEngine *engine)
{
  PetscFunctionBegin;
  *engine = (TGEngine){.model = model};
  PetscCall(TGEquationsCreate(model, &engine->equations));
  PetscCall(TGSizesCreate(model, &engine->sizes));
  PetscCheck(engine->sizes.count <= TG_MOST_GAUGES, PETSC_COMM_SELF, PETSC_ERR_PLIB, "The model is too large");
  PetscCall(ListMarks(engine));
  PetscCall(TGNewtonCreate(engine, &engine->newton));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FreeWork(TGEngine *engine)
{
  return PetscFree7(engine->residual, engine->correction, engine->next, engine->trial, engine->tails, engine->defects,
                    engine->culprits);
}

PetscErrorCode TGEngineDestroy(TGEngine *engine)
{
  TGSpline *const splines[] = {&engine->spline, &engine->halved, &engine->spare, &engine->before, &engine->best.spline};

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(splines); i++) PetscCall(TGSplineReset(splines[i]));
  PetscCall(TGNewtonDestroy(&engine->newton));
  PetscCall(TGCollocationReset(&engine->system));
  PetscCall(TGCollocationReset(&engine->check));
  PetscCall(TGSizesDestroy(&engine->sizes));
  PetscCall(TGEquationsDestroy(&engine->equations));
  PetscCall(TGCutsReset(&engine->cuts));
  PetscCall(PetscFree(engine->marks));
  PetscCall(FreeWork(engine));
  *engine = (TGEngine){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The start of a time step has the spline's nodes, or fewer. */
static PetscErrorCode MatchBefore(TGEngine *engine, const TGSpline *before, const TGSpline *mesh)
{
  PetscFunctionBegin;
  for (PetscInt node = 1; node < mesh->cells; node++) PetscCall(TGCutsAdd(&engine->cuts, mesh->nodes[node]));
  PetscCall(TGSplineCut(before, &engine->cuts, &engine->equations.easing.on_mesh));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGEngineBind(TGEngine *engine, TGCollocation *system, const TGSpline *spline)
{
  PetscFunctionBegin;
  PetscCall(TGCollocationBind(system, &engine->equations, spline));
  if (engine->equations.easing.time_step > 0) PetscCall(MatchBefore(engine, &engine->before, spline));
  if (spline->cells <= engine->capacity) PetscFunctionReturn(PETSC_SUCCESS);
  const TGSpline room   = {spline->model, .cells = 2 * spline->capacity};
  const PetscInt length = TGSplineLength(&room);
  engine->capacity      = room.cells;
  PetscCall(FreeWork(engine));
  PetscCall(PetscMalloc7(length, &engine->residual, length, &engine->correction, length, &engine->next, length,
                         &engine->trial, room.cells, &engine->tails, room.cells, &engine->defects, room.cells,
                         &engine->culprits));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGEngineCut(TGEngine *engine)
{
  PetscFunctionBegin;
  if (engine->cuts.count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGSplineCut(&engine->spline, &engine->cuts, &engine->spare));
  TGSplineSwap(&engine->spline, &engine->spare);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGEngineFactor(TGEngine *engine, TGCollocation *system)
{
  PetscFunctionBegin;
  PetscCall(TGCollocationFactor(system));
  engine->tally->work +=
      system->mesh->cells + engine->equations.evaluations / (EVALUATIONS_A_CELL * engine->model->function_count);
  engine->equations.evaluations = 0;
  if (!engine->equations.error) engine->equations.error = TGReportProgress(engine->run, system->mesh->cells * TG_K, -1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A gauge's largest value, where each cell counts as much as its weight says. */
static PetscReal CountedPeak(const TGSizes *sizes, const TGSpline *mesh, PetscInt g, const PetscReal vector[])
{
  const PetscReal *weights = sizes->weights + g * mesh->cells;
  PetscReal        peak = 0, heaviest = 0;

  if (sizes->gauges[g].role == TG_IGNORED) return 0;
  if (isinf(sizes->core) && !sizes->has_excuses) return TGGaugePeaks(sizes->gauges[g], mesh, vector, NULL);
  (void)TGGaugePeaks(sizes->gauges[g], mesh, vector, sizes->scratch);
  for (PetscInt cell = 0; cell < mesh->cells; cell++) heaviest = PetscMax(heaviest, weights[cell]);
  for (PetscInt cell = 0; cell < mesh->cells; cell++)
    peak = fmax(peak, sizes->scratch[cell] * (weights[cell] / heaviest));
  return peak;
}

void TGEngineRoundOff(TGEngine *engine, TGCollocation *system, const PetscReal vector[], unsigned draw,
                      PetscReal round_off[])
{
  TGCollocationNoise(system, vector, draw, engine->trial);
  TGCollocationSolve(system, engine->trial, engine->next);
  for (PetscInt g = 0; g < engine->sizes.count; g++)
    round_off[g] = fmax(draw ? round_off[g] : 0, CountedPeak(&engine->sizes, system->mesh, g, engine->next));
}

PetscReal TGOvershoot(TGEngine *engine, const TGSpline *spline, PetscInt function, PetscReal sign)
{
  PetscReal most = 0;

  engine->equations.kernels->expand(spline, spline->values, (TGCellRange){0, spline->cells, .set = TG_GAUSS}, function,
                                    0, engine->trial);
  for (PetscInt p = 0; p < spline->cells * TG_K; p++) most = PetscMax(most, -sign * engine->trial[p]);
  return most;
}

void TGEngineSetWidths(TGEngine *engine)
{
  engine->equations.last_count = 0;
  for (PetscInt j = 0; j < engine->model->function_count; j++)
    engine->equations.easing.widths[j] = engine->rounding * engine->equations.sizes[engine->model->functions[j].first];
}

bool TGEstimateIsBetter(const TGEstimate *one, const TGEstimate *other, PetscReal tol)
{
  if ((one->of_values <= tol) != (other->of_values <= tol) && fmin(one->total, other->total) > tol)
    return one->of_values <= tol;
  return one->total == other->total ? one->of_values <= other->of_values : one->total < other->total;
}

PetscErrorCode TGCandidateCopy(const TGCandidate *candidate, TGCandidate *copy)
{
  PetscFunctionBegin;
  TGSpline room = copy->spline;

  PetscCall(TGSplineCopy(&candidate->spline, &room));
  *copy        = *candidate;
  copy->spline = room;
  PetscFunctionReturn(PETSC_SUCCESS);
}
