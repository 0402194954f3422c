#include "methods/collocation/adapt/check.h"

#include <math.h>

/* Conditioning is compared only above the first of these, and may differ between the meshes by the second. */
static const PetscReal worrying_conditioning = 100, conditioning_ratio = 4;

/* Below this on the finer mesh, the other is not looked at. */
static const PetscReal harmless_conditioning = 5;

/* A second draw of noise is made only if the first is above this part of the tolerance. */
static const PetscReal harmless_noise = 1e-3;

/* A change within this many times the round-off is noise; and so is a quantity itself within the second. */
static const PetscReal noisy_change = 10, noisy_size = 30;

/* Above this conditioning, a function that is lost in round-off is undetermined, and not zero. */
static const PetscReal sound_conditioning = 1e3;

/* A cell below this part of the interval may hold a cusp, where halving it takes little from a derivative's error. */
static const PetscReal narrow_cell = 1e-4, cusp_safety = 4;

/* Refinement is not asked to resolve what is below this many times the round-off. */
static const PetscReal floor_margin = 4 * TG_SAFETY;

PetscReal TGWeighedChange(const TGSizes *sizes, const TGSpline *mesh, PetscInt g, const PetscReal vector[],
                          PetscInt *cell)
{
  const PetscReal *weights = sizes->weights + g * mesh->cells;
  PetscReal        largest = 0;

  if (isinf(TGGaugePeaks(sizes->gauges[g], mesh, vector, sizes->scratch))) return INFINITY;
  for (PetscInt i = 0; i < mesh->cells; i++) {
    if (sizes->scratch[i] * weights[i] <= largest) continue;
    largest = sizes->scratch[i] * weights[i];
    if (cell) *cell = i;
  }
  return largest;
}

/* The response, relative to `scales`, to a smooth source that is of the size of every term. */
static PetscReal Conditioning(TGEngine *engine, TGCollocation *system, const PetscReal scales[])
{
  const TGEquations *equations = &engine->equations;
  const TGSizes     *sizes     = &engine->sizes;
  const TGSpline    *mesh      = system->mesh;
  const PetscReal    rate      = 1 / TGSplineSpan(mesh);
  PetscReal         *source = engine->trial, *weights = sizes->scratch, *tilts = weights + mesh->cells;
  PetscReal         *rates = tilts + mesh->cells, largest = 0;

  memset(source, 0, (size_t)TGSplineLength(mesh) * sizeof(PetscReal));
  for (PetscInt cell = 0; cell < mesh->cells; cell++) {
    /* A symmetric source would miss an odd mode. */
    tilts[cell] = 1 + (mesh->nodes[cell].x - mesh->nodes[0].x + mesh->widths[cell] / 2) * rate;
    rates[cell] = isinf(sizes->core) ? rate : 1 / TGReach(sizes, mesh, cell);
  }
  for (PetscInt e = 0; e < equations->entry_count; e++) {
    const PetscInt row = equations->entries[e].row, v = equations->entries[e].variable, j = equations->functions[v];

    if (row >= engine->model->function_count) continue;
    for (PetscInt cell = 0; cell < mesh->cells; cell++)
      weights[cell] = tilts[cell] * scales[j < 0 ? v : engine->model->functions[j].first];
    for (PetscInt d = 0; d < equations->derivatives[v]; d++) {
      for (PetscInt cell = 0; cell < mesh->cells; cell++) weights[cell] *= rates[cell];
    }
    equations->kernels->weigh(mesh->cells, TGCollocationEntry(system, e), weights, NULL,
                              source + TGTopAt(mesh, row, 0));
  }
  TGCollocationSolve(system, source, engine->next);
  for (PetscInt g = 0; g < sizes->count; g++) {
    if (TGIsValue(sizes->gauges[g]) && sizes->gauges[g].role == TG_PROMISED)
      largest = fmax(largest, TGGaugePeaks(sizes->gauges[g], mesh, engine->next, NULL) / scales[g]);
  }
  return largest;
}

/* A function that is lost in round-off has the size of the terms that cancel to make it. */
static void CompareConditioning(TGEngine *engine, const PetscReal round_off[], TGVerdict *verdict)
{
  PetscReal scales[TG_MOST_GAUGES];

  for (PetscInt v = 0; v < engine->equations.variable_count; v++) {
    const bool is_lost = round_off[v] > 0 && engine->sizes.largest[v] <= noisy_size * round_off[v];

    scales[v] = is_lost ? round_off[v] / PETSC_MACHINE_EPSILON : engine->equations.sizes[v];
  }
  const PetscReal fine           = Conditioning(engine, &engine->check, scales);
  const PetscReal coarse         = fine < harmless_conditioning ? fine : Conditioning(engine, &engine->system, scales);
  const PetscReal larger         = fmax(coarse, fine);
  verdict->is_settled            = larger <= worrying_conditioning || larger < conditioning_ratio * fmin(coarse, fine);
  verdict->estimate.conditioning = engine->conditioning = fine;
}

/* Leaves the two steps in the work vectors `correction` and `residual`. A linear problem takes only the first. */
static PetscErrorCode StepOnHalvedMesh(TGEngine *engine, bool *defined)
{
  TGSpline *halved = &engine->halved;

  PetscFunctionBegin;
  for (PetscInt cell = 0; cell < engine->spline.cells; cell++)
    PetscCall(TGCutsDivide(&engine->cuts, &engine->spline, cell, 2));
  PetscCall(TGSplineCut(&engine->spline, &engine->cuts, halved));
  PetscCall(TGEngineBind(engine, &engine->check, halved));
  *defined = TGCollocationEvaluate(&engine->check, halved->values, TG_WITH_LEANING | TG_WITH_MAGNITUDES, engine->trial);
  PetscCall(TGEngineFactor(engine, &engine->check));
  TGCollocationSolve(&engine->check, engine->trial, engine->correction);
  TGAddMultiple(TGSplineLength(halved), halved->values, -1, engine->correction, halved->values);
  if (engine->model->is_linear) PetscFunctionReturn(PETSC_SUCCESS);
  *defined = *defined && TGCollocationEvaluate(&engine->check, halved->values, 0, engine->trial);
  TGCollocationSolve(&engine->check, engine->trial, engine->residual);
  TGAddMultiple(TGSplineLength(halved), halved->values, -1, engine->residual, halved->values);
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  PetscReal tol;
  bool      final, patient;
  bool      needs_cells, is_noisy; /* of the gauges so far */
} Judgement;

static void JudgeGauge(const TGEngine *engine, PetscInt g, PetscReal round_off, Judgement *judgement,
                       TGVerdict *verdict)
{
  const TGSizes  *sizes = &engine->sizes;
  const TGSpline *mesh  = &engine->halved;
  const TGGauge   gauge = sizes->gauges[g];
  const PetscReal own   = sizes->own[g * mesh->cells + TGSplineFind(mesh, (TGPlace){sizes->middle, 0})];
  const PetscReal size = fmax(own, DBL_MIN), floored = fmax(size, sizes->floors[g]);
  PetscInt        cell    = 0;
  const PetscReal weighed = TGWeighedChange(sizes, mesh, g, engine->correction, &cell) +
                            (engine->model->is_linear ? 0 : TGWeighedChange(sizes, mesh, g, engine->residual, NULL));
  const PetscReal change      = judgement->final ? weighed * floored / size : weighed;
  const PetscReal noise       = round_off * (judgement->final ? 1 / size : sizes->weights[g * mesh->cells + cell]);
  const bool      may_be_cusp = gauge.below >= 0 && change > noisy_change * noise &&
                           mesh->widths[cell] < narrow_cell * TGReach(sizes, mesh, cell);
  const PetscReal feared = may_be_cusp ? cusp_safety * change : change;
  const PetscReal error  = TG_SAFETY * (fmax(feared, verdict->defect) + noise);

  const bool is_noise =
      change <= noisy_change * noise && TG_SAFETY * noise > (judgement->patient ? judgement->tol / 2 : 0);
  /* A function is not zero if its slope is larger than the terms that cancel to make it. */
  const bool has_slope = g + 1 < sizes->count && sizes->gauges[g + 1].below == g &&
                         sizes->largest[g + 1] * TGSplineSpan(mesh) * PETSC_MACHINE_EPSILON > round_off;
  const bool is_sound = engine->conditioning < sound_conditioning && !has_slope;
  const bool is_zero  = own <= noisy_size * round_off && (gauge.below >= 0 || is_sound);

  if (g == 0) verdict->estimate.of_values = own > 0 ? error * own / fmax(1, own) : error;
  if (error > judgement->tol && is_noise && (is_zero || gauge.role == TG_STEERING)) return;
  if (error > judgement->tol && is_noise) judgement->is_noisy = true;
  else if (error > judgement->tol) {
    judgement->needs_cells = true;
    if (feared > verdict->change) verdict->worst_cell = TGSplineFind(&engine->spline, mesh->nodes[cell]);
    verdict->change = fmax(verdict->change, feared);
  }
  if (error <= verdict->estimate.total) return;
  verdict->estimate.total   = error;
  verdict->estimate.worst   = gauge;
  verdict->estimate.worst_x = mesh->nodes[cell].x;
}

static void Judge(TGEngine *engine, const PetscReal round_off[], Judgement judgement, TGVerdict *verdict)
{
  const TGSizes *sizes = &engine->sizes;
  PetscInt       worst = 0;

  verdict->estimate.total = TG_SAFETY * verdict->defect;
  verdict->change         = 0;
  for (PetscInt g = 0; g < sizes->count; g++) {
    const TGGauge gauge = sizes->gauges[g];

    if (gauge.role == TG_IGNORED) continue;
    if (sizes->strictness != TG_VALUES_ONLY || gauge.below < 0 || gauge.role == TG_STEERING)
      JudgeGauge(engine, g, round_off[g], &judgement, verdict);
  }
  const bool has_defect = TG_SAFETY * verdict->defect > judgement.tol / 2;
  verdict->is_round_off = judgement.is_noisy && !judgement.needs_cells && !has_defect;
  if (verdict->defect < verdict->change || !has_defect) return;
  for (PetscInt cell = 0; cell < engine->spline.cells; cell++)
    worst = engine->defects[cell] > engine->defects[worst] ? cell : worst;
  verdict->estimate.worst_x = engine->spline.nodes[worst].x;
}

PetscErrorCode TGCheck(TGEngine *engine, PetscReal tol, bool final, bool patient, TGVerdict *verdict)
{
  const Judgement judgement = {tol, final, patient, false, false};
  TGSizes        *sizes     = &engine->sizes;
  PetscReal       round_off[TG_MOST_GAUGES];
  bool            defined = false, is_noisy = false;

  PetscFunctionBegin;
  *verdict = (TGVerdict){{INFINITY, INFINITY, NAN, sizes->gauges[0], NAN}, INFINITY, 0, 0, true, false};
  PetscCall(StepOnHalvedMesh(engine, &defined));
  PetscCall(PetscArrayzero(engine->defects, engine->spline.cells));
  engine->is_checked = final && defined;
  if (!defined) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGSizesMeasure(sizes, &engine->halved, &engine->equations));
  TGEngineRoundOff(engine, &engine->check, engine->halved.values, 0, round_off);
  for (PetscInt g = 0; g < sizes->count; g++) is_noisy |= round_off[g] > harmless_noise * tol * sizes->largest[g];
  if (is_noisy) TGEngineRoundOff(engine, &engine->check, engine->halved.values, 1, round_off);
  CompareConditioning(engine, round_off, verdict);
  for (PetscInt g = 0; g < sizes->count; g++) sizes->floors[g] = floor_margin * round_off[g] / tol;
  if (final && sizes->strictness == TG_LOOSE) sizes->strictness = TG_STRICT;
  TGSizesWeigh(sizes, &engine->halved);
  verdict->defect = TGFindDefects(engine, final);
  Judge(engine, round_off, judgement, verdict);
  /* The steps of a singular system mean nothing, unless a nonlinear one is solved exactly, as u^3 = 0 is by zero. */
  if (engine->check.singular && (engine->model->is_linear || verdict->estimate.total > 0)) {
    verdict->estimate.total = verdict->estimate.of_values = INFINITY;
    verdict->is_round_off = verdict->is_settled = true;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
