#include "methods/collocation/strategy/seed.h"

#include <math.h>

#include "methods/collocation/adapt/refine.h"
#include "model/layers.h"

/* A layer that is wider than the length over this needs no grading. */
static const PetscReal thin_layer = 4 * TG_K;

/* In widths of a layer, the widest cell that Gauss points still damp it in. */
static const PetscReal longest_step = 1.5 * TG_K;

/* From a layer to the bulk, no cell is more than this many times as wide as the one before. */
static const PetscReal bridge_ratio = 16;

/* A node that is there already serves if it is within this many steps. */
static const PetscReal step_slack = 1.5;

/* The data are sampled at so many distances, which halve. */
enum { OCTAVES = 7 * TG_K };

/* The data have a feature where their roughness is this many times the least farther out, and the round-off; its width
   is then the distance over the last figure. */
static const PetscReal feature_rise = 2, data_noise = 1e-12, feature_reach = 4;

/* The round-off of an equation, beside the magnitudes of its terms. */
static const PetscReal term_noise = 50 * PETSC_MACHINE_EPSILON;

/* One side of an end or a mark. */
typedef struct {
  PetscReal place, way; /* 1 to the right, -1 to the left */
  PetscReal room;       /* up to the next mark or end */
  PetscInt  cell;       /* beside it */
} Focus;

static PetscInt FocusCount(const TGEngine *engine) { return 2 * (engine->mark_count + 1); }

static Focus FocusAt(const TGEngine *engine, PetscInt index)
{
  const PetscInt  gap   = index / 2;
  const PetscReal left  = gap > 0 ? engine->marks[gap - 1] : engine->a;
  const PetscReal right = gap < engine->mark_count ? engine->marks[gap] : engine->b;
  const PetscInt  cell  = TGSplineFind(&engine->spline, (TGPlace){index % 2 ? right : left, 0});

  if (index % 2 == 0) return (Focus){left, 1, right - left, cell};
  return (Focus){right, -1, right - left, gap < engine->mark_count ? cell - 1 : cell};
}

/* Steps on from `distance` by about `step`: to a node that is near enough, or else to a new one. */
static PetscErrorCode Advance(TGEngine *engine, Focus *focus, PetscReal step, PetscReal limit, PetscReal *distance)
{
  const TGSpline *mesh = &engine->spline;
  const TGPlace   from = {focus->place, 0};
  const PetscReal next = focus->way * TGPlaceGap(from, mesh->nodes[focus->cell + (focus->way > 0)]);

  PetscFunctionBegin;
  if (next - *distance <= step_slack * step) {
    *distance   = next;
    focus->cell = PetscClipInterval(focus->cell + (PetscInt)focus->way, 0, mesh->cells - 1);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  *distance += step;
  if (*distance < limit) PetscCall(TGCutsAdd(&engine->cuts, TGPlaceShift(from, focus->way * *distance)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each step keeps the tail of exp(-distance / width) at the tolerance, until its slope has fallen below that. */
static PetscErrorCode Grade(TGEngine *engine, Focus focus, PetscInt count, const TGLayer layers[], PetscReal tol)
{
  const PetscReal length = engine->b - engine->a, least = TGLeastWidth(&engine->sizes, &engine->spline);
  const PetscReal limit    = fmin(0.8 * length / TG_LEAST_CELLS, focus.room / 2);
  const PetscInt  before   = engine->cuts.count;
  PetscReal       distance = 0;

  PetscFunctionBegin;
  for (const TGLayer *layer = layers; layer < layers + count && layer->width * thin_layer < length; layer++) {
    const PetscReal rate = TGLayerRate(*layer), first = 4 * sqrt(sqrt(sqrt(40320 * tol)));
    const PetscReal end = fmin(layer->width * log(rate * length / tol), 0.75 * limit);

    while (distance < end && rate * least < 1)
      PetscCall(Advance(engine, &focus, fmin(first * exp(distance / (layer->width * (TG_K + 1))), longest_step) / rate,
                        limit, &distance));
  }
  while (distance > 0 && distance * bridge_ratio < 0.6 * limit)
    PetscCall(Advance(engine, &focus, (bridge_ratio - 1) * distance, limit, &distance));
  /* In rising order, the cuts need no sorting. */
  for (PetscInt i = before, j = engine->cuts.count - 1; focus.way < 0 && i < j; i++, j--) {
    const TGPlace kept = engine->cuts.places[i];

    engine->cuts.places[i] = engine->cuts.places[j];
    engine->cuts.places[j] = kept;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* K points just beside the focus, the first of them nearest. */
static TGPiece Beside(Focus focus)
{
  const PetscReal margin = TGBasisGet()->sets[TG_LOBATTO].t[0];

  return (TGPiece){focus.cell, focus.way > 0 ? margin : 1 - margin, focus.way * margin};
}

static PetscErrorCode LayersAt(TGEngine *engine, Focus focus, PetscInt point, PetscReal entries[], TGLayer layers[],
                               PetscInt *count)
{
  PetscFunctionBegin;
  for (PetscInt e = 0; e < engine->model->entry_count; e++) entries[e] = engine->equations.probed.jacobian[e][point];
  PetscCall(
      TGModelLayers(engine->model, entries, focus.place, focus.way > 0 ? TG_SIDE_RIGHT : TG_SIDE_LEFT, layers, count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SeedOneSide(TGEngine *engine, Focus focus, PetscReal tol, PetscReal entries[], TGLayer layers[])
{
  const TGPiece  piece  = Beside(focus);
  const TGValues values = {engine->equations.probed.rows, engine->equations.probed.jacobian, NULL};
  PetscInt       count, farther_count;

  PetscFunctionBegin;
  TGEquationsEvaluate(&engine->equations, &engine->spline, engine->spline.values,
                      (TGCellRange){.count = 1, .pieces = &piece}, values);
  PetscCall(LayersAt(engine, focus, 0, entries, layers, &count));
  if (count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  /* A coefficient such as 1/x makes a layer as thin as the distance at which it is looked at. */
  PetscInt first = 0;
  if (layers[0].width < 1e3 * fabs(piece.step) * engine->spline.widths[focus.cell]) {
    PetscCall(LayersAt(engine, focus, TG_K - 1, entries, layers + count, &farther_count));
    while (first < count && (first >= farther_count || layers[count + first].width > 2 * layers[first].width)) first++;
  }
  if (first < count && (focus.place == engine->a || focus.place == engine->b))
    engine->end_layer = fmax(engine->end_layer, layers[first].width);
  PetscCall(Grade(engine, focus, count - first, layers + first, tol));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSeedForLayers(TGEngine *engine, PetscReal tol)
{
  PetscReal *entries;
  TGLayer   *layers;

  PetscFunctionBegin;
  engine->end_layer = 0;
  PetscCall(PetscMalloc2(engine->model->entry_count, &entries, 2 * engine->model->state_count, &layers));
  for (PetscInt i = 0; i < FocusCount(engine); i++)
    PetscCall(SeedOneSide(engine, FocusAt(engine, i), tol, entries, layers));
  PetscCall(PetscFree2(entries, layers));
  PetscCall(TGEngineCut(engine));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TGEvaluateGiven(TGEngine *engine, const TGFunction *given, PetscInt count)
{
  TGEquations   *equations = &engine->equations;
  const TGPoints points    = TGEquationsPoints(equations, count);
  PetscReal     *columns[TG_MAX_FUNCTIONS * TG_MAX_ORDER];

  for (PetscInt i = 0; i < given->first_column[given->count]; i++) columns[i] = NULL;
  for (PetscInt j = 0; j < given->count; j++) {
    if (TGFunctionColumns(given, j) > 0) columns[given->first_column[j]] = equations->other_variables[j];
  }
  if (!equations->error) equations->error = given->ops->evaluate(given, &points, columns);
}

/* Gives a bit for each octave that has a feature. The roughness is what is left of three octaves' values when a line is
   taken out. It falls fourfold an octave where they are smooth, and steadily falls or rises at a singularity, which
   refinement finds by itself. `grain` is the spacing of x, over the first distance. */
static uint64_t FindFeatures(const PetscReal values[OCTAVES], const PetscReal magnitudes[], PetscReal grain)
{
  PetscReal roughness[OCTAVES], least = INFINITY, size = 0;
  uint64_t  features = 0;

  for (int k = 0; k < OCTAVES - 2; k++)
    roughness[k] = fabs((values[k] - values[k + 1]) - 2 * (values[k + 1] - values[k + 2]));
  for (int k = 1; k < OCTAVES - 3; k++) {
    least = PetscMin(roughness[k - 1], least);
    size  = PetscMax(fabs(values[k]), size);
    if (!(roughness[k] > feature_rise * least && roughness[k] >= roughness[k - 1] && roughness[k] > roughness[k + 1]))
      continue;
    const PetscReal rise = fabs(values[k] - values[k + 1]) + fabs(values[k + 1] - values[k + 2]);
    const PetscReal noise =
        data_noise * fmax(size, fabs(values[k + 2])) + (magnitudes ? term_noise * magnitudes[k] : 0);
    if (roughness[k] > noise + ldexp(16 * grain, k) * rise) {
      features |= (uint64_t)1 << k;
      least = roughness[k];
    }
  }
  return features;
}

static uint64_t SampleData(TGEngine *engine, Focus focus, const TGFunction *guess, PetscReal farthest)
{
  TGEquations    *equations = &engine->equations;
  const TGModel  *model     = engine->model;
  const TGValues  values    = equations->probed;
  const TGPiece   piece     = Beside(focus);
  const PetscReal grain     = PETSC_MACHINE_EPSILON * fabs(focus.place) / farthest;
  PetscReal       offset    = focus.way * farthest;
  uint64_t        features  = 0;

  for (int k = 0; k < OCTAVES; k++) {
    const TGPlace place = TGPlaceShift((TGPlace){focus.place, 0}, offset);

    offset /= 2;

    equations->places.x[k]          = place.x;
    equations->places.residue[k]    = place.residue;
    equations->places.from_left[k]  = (focus.place - model->a) + offset;
    equations->places.from_right[k] = (model->b - focus.place) - offset;
  }
  if (guess) TGEvaluateGiven(engine, guess, OCTAVES);
  for (PetscInt j = 0; guess && j < guess->count; j++) {
    if (TGFunctionColumns(guess, j) > 0) features |= FindFeatures(equations->other_variables[j], NULL, grain);
  }
  if (model->is_autonomous) return features;
  TGEquationsLoad(equations, &engine->spline, engine->spline.values, (TGCellRange){.count = 1, .pieces = &piece},
                  equations->variables);
  for (PetscInt v = 0; v < equations->variable_count; v++) {
    for (int k = 1; k < OCTAVES; k++) equations->variables[v][k] = equations->variables[v][0];
  }
  TGEquationsEvaluateBatch(equations, OCTAVES, values);
  for (PetscInt row = 0; row < equations->row_count; row++)
    features |= FindFeatures(values.rows[row], row < model->function_count ? values.magnitudes[row] : NULL, grain);
  for (PetscInt e = 0; e < model->entry_count; e++) {
    bool varies = false;

    for (int k = 1; k < OCTAVES; k++) varies |= values.jacobian[e][k] != values.jacobian[e][0];
    if (varies) features |= FindFeatures(values.jacobian[e], NULL, grain);
  }
  return features;
}

PetscErrorCode TGSeedForData(TGEngine *engine, const TGFunction *guess, PetscReal tol)
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < FocusCount(engine) && (guess || !engine->model->is_autonomous); i++) {
    const Focus     focus    = FocusAt(engine, i);
    const PetscReal farthest = fmin(focus.room, engine->b - engine->a) / 2;
    const uint64_t  features = SampleData(engine, focus, guess, farthest);
    TGLayer         layers[OCTAVES];
    PetscInt        count = 0;

    for (int k = OCTAVES - 1; k > 0; k--) {
      if (features >> k & 1) layers[count++] = (TGLayer){focus.place, .width = ldexp(farthest, -k) / feature_reach};
    }
    PetscCall(Grade(engine, focus, count, layers, tol));
  }
  PetscCall(TGEngineCut(engine));
  PetscFunctionReturn(PETSC_SUCCESS);
}
