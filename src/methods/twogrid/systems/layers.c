/* The widths are those of the modes that decay from an end, in the system linearised there: at the solution just
   outside the layers, where their tails live, and at the end's own values, which an inner layer sees more of. As for
   one equation, a pilot solve on a uniform mesh finds those. */
#include "methods/twogrid/systems/layers.h"

#include <math.h>

#include "methods/twogrid/coarse/layers.h"
#include "methods/twogrid/systems/coarse.h"
#include "methods/twogrid/systems/step.h"
#include "model/layers.h"

/* A mode that is wider than this part of the interval needs no grading. */
static const PetscReal thin_layer = 0.2;

/* A mesh for one width serves those that are thinner by up to this factor. */
static const PetscReal like_widths = 3;

/* Two states at each of two ends. */
enum { MOST_MODES = 4 * 2 * TG_MAX_FUNCTIONS };

typedef struct {
  PetscInt  count;
  PetscReal widths[MOST_MODES];
} Modes;

/* -(d u')' + g with frozen coefficients, as much of a model as TGModelLayers() reads. */
static PetscErrorCode AddModesOf(const TGScheme *scheme, TGEnd end, Modes *modes)
{
  const TGSystemScheme *system = scheme->system;
  const PetscInt        count  = system->count;
  TGModel               frozen = {.function_count = count, .state_count = 2 * count};
  TGLayer               layers[2 * TG_MAX_FUNCTIONS];
  PetscReal            *entries;
  PetscInt              found;

  PetscFunctionBegin;
  PetscCall(PetscCalloc3(count, &frozen.functions, count * (2 * count + 1), &frozen.entries, count * (2 * count + 1),
                         &entries));
  for (PetscInt j = 0; j < count; j++) {
    frozen.functions[j] = (TGModelFunction){.order = 2, .first = 2 * j};
    for (PetscInt v = 0; v < 2 * count; v++) {
      entries[frozen.entry_count]          = (v % 2 ? system->after.g_du : system->after.g_u)[j * count + v / 2][0];
      frozen.entries[frozen.entry_count++] = (TGModelEntry){j, v};
    }
    entries[frozen.entry_count]          = -system->flux[j][0];
    frozen.entries[frozen.entry_count++] = (TGModelEntry){j, TGModelTop(&frozen, j)};
  }
  PetscCall(TGModelLayers(&frozen, entries, 0, end == TG_END_LEFT ? TG_SIDE_RIGHT : TG_SIDE_LEFT, layers, &found));
  for (PetscInt i = 0; i < found; i++) {
    if (layers[i].width < thin_layer * (scheme->model->b - scheme->model->a))
      modes->widths[modes->count++] = layers[i].width;
  }
  PetscCall(PetscFree3(frozen.functions, frozen.entries, entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddModes(const TGField *pilot, TGEnd end, bool is_outer, Modes *modes)
{
  const TGScheme         *scheme = pilot->scheme;
  const TGSystemScheme   *system = scheme->system;
  const TGModel          *model  = scheme->model;
  const PetscReal         x      = end == TG_END_LEFT ? model->a : model->b;
  const TGEndPlace        place  = {{x}, {x - model->a}, {model->b - x}};
  const TGPoints          point  = {1, place.x, place.from_left, place.from_right, model->eps, PETSC_FALSE};
  const PetscReal *const *u = (const PetscReal *const *)system->y, *const *du = (const PetscReal *const *)system->slope;

  PetscFunctionBegin;
  for (const TGField *field = pilot; field; field = field->next) {
    const PetscReal   *values = TGFieldCorrections(field, 0);
    const TGOuterState outer  = TGPilotOuterState(values, end, model->b - model->a);

    system->y[field->function][0]     = is_outer ? outer.u : values[end == TG_END_LEFT ? 0 : pilot->grid.n];
    system->slope[field->function][0] = outer.du;
  }
  PetscCall(system->form->ops->diffusion(system->form, &point, u, system->flux, system->after.g_u));
  PetscCall(
      system->form->ops->source(system->form, &point, u, du, system->after.g, system->after.g_u, system->after.g_du));
  PetscCall(AddModesOf(scheme, end, modes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Keeps the widest of each group. Groups grow until the mesh can take them all. */
static PetscErrorCode Merge(Modes *modes, TGSystemLayers *layers)
{
  PetscReal factor = 1;

  PetscFunctionBegin;
  PetscCall(PetscSortReal(modes->count, modes->widths));
  for (PetscInt left = modes->count; left > 0;) {
    factor *= like_widths;
    layers->count = 0;
    for (left = modes->count; left > 0 && layers->count < TG_MAX_WIDTHS;) {
      const PetscReal widest = layers->widths[layers->count++] = modes->widths[left - 1];

      while (left > 0 && modes->widths[left - 1] * factor >= widest) left--;
    }
  }
  PetscCall(PetscSortReal(layers->count, layers->widths));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindWithPilot(TGStart start, TGField *pilot, TGSystemLayers *layers)
{
  TGRecord    record;
  const TGRun run    = TGPilotRun(&record);
  Modes       modes  = {0};
  bool        has[2] = {false, false};
  TGRange     set;

  PetscFunctionBegin;
  PetscCall(TGFieldAllocate(pilot));
  PetscCall(TGSystemSolveCoarse(&run, start, TGRecordAddLevel(&record, pilot->grid.n), pilot, &set));
  for (TGEnd end = TG_END_LEFT; end <= TG_END_RIGHT; end++) {
    const PetscInt before = modes.count;

    if (layers->ends == (end == TG_END_LEFT ? TG_LAYERS_RIGHT : TG_LAYERS_LEFT)) continue;
    PetscCall(AddModes(pilot, end, true, &modes));
    PetscCall(AddModes(pilot, end, false, &modes));
    has[end] = modes.count > before;
  }
  if (has[TG_END_LEFT] != has[TG_END_RIGHT]) layers->ends = has[TG_END_LEFT] ? TG_LAYERS_LEFT : TG_LAYERS_RIGHT;
  if (modes.count == 0) modes.widths[modes.count++] = pilot->grid.rule.b - pilot->grid.rule.a;
  PetscCall(Merge(&modes, layers));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSystemFindLayers(TGStart start, TGScheme *scheme, TGSystemLayers *layers)
{
  const TGGrid grid = TGPilotGrid(scheme->model);
  TGField     *pilot;

  PetscFunctionBegin;
  PetscCall(TGFieldCreate(PETSC_COMM_SELF, scheme, &grid, &pilot));
  const PetscErrorCode error = FindWithPilot(start, pilot, layers);
  PetscCall(TGFieldDestroy(&pilot));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Spoils g_u at that node. */
static bool HasNegativePivot(const TGSystemScheme *system, PetscInt p)
{
  const PetscInt count = system->count;
  PetscReal    **g_u   = system->after.g_u;

  for (PetscInt c = 0; c < count; c++) {
    const PetscReal pivot = g_u[c * (count + 1)][p];

    if (pivot < 0) return true;
    for (PetscInt j = c + 1; j < count && pivot > 0; j++) {
      for (PetscInt k = c + 1; k < count; k++)
        g_u[j * count + k][p] -= g_u[j * count + c][p] * g_u[c * count + k][p] / pivot;
    }
  }
  return false;
}

/* The Péclet number of equation j's derivative in slope k. */
static PetscReal Peclet(const TGScheme *scheme, PetscInt j, PetscInt k, PetscInt face)
{
  const TGSystemScheme *system = scheme->system;

  return system->middle.g_du[j * system->count + k][face] * scheme->block.h[face] / system->d[j][face];
}

static void SurveyFlow(const TGScheme *scheme, PetscInt p, TGSystemSurvey *survey)
{
  const PetscReal x = scheme->block.x[p];

  for (PetscInt j = 0; j < scheme->system->count; j++) {
    const PetscReal before = Peclet(scheme, j, j, p - 1), after = Peclet(scheme, j, j, p);

    if (before * after <= 0 && fabs(after - before) > TG_TURNING_PECLET)
      survey->turning_point = fmin(survey->turning_point, x);
    for (PetscInt k = 0; k < j; k++) {
      if (fabs(Peclet(scheme, j, k, p) * Peclet(scheme, k, j, p)) >
          (2 + fabs(after)) * (2 + fabs(Peclet(scheme, k, k, p))))
        survey->crossed_flow = fmin(survey->crossed_flow, x);
    }
  }
}

PetscErrorCode TGSystemTakeSurvey(const TGField *fields, TGSystemSurvey *survey)
{
  TGScheme     *scheme = fields->scheme;
  const TGRange inner  = {PetscMax(fields->owned.first, 1), PetscMin(fields->owned.end, fields->grid.n)};

  PetscFunctionBegin;
  *survey = (TGSystemSurvey){INFINITY, INFINITY, INFINITY};
  for (TGIndex first = inner.first; first < inner.end; first += TG_PIECE_ROWS) {
    const TGRange piece = TGNextPiece(first, inner.end);

    TGSystemLoadBases(fields, piece);
    TGSystemAddCorrections(fields);
    (void)TGSystemAssemble(scheme, piece, NULL);
    for (TGIndex node = piece.first; node < piece.end; node++) {
      const PetscInt p = (PetscInt)(node - scheme->block.first) + 1;

      if (HasNegativePivot(scheme->system, p)) survey->resonance = fmin(survey->resonance, scheme->block.x[p]);
      if (scheme->system->form->has_convection) SurveyFlow(scheme, p, survey);
    }
  }
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, survey, sizeof *survey / sizeof(PetscReal), MPIU_REAL, MPI_MIN, fields->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSystemWarnOfLayers(const TGRun *run, const TGField *coarse)
{
  const char    *variable = coarse->scheme->model->variable;
  const PetscInt warnings = run->record->summary.warning_count;
  TGSystemSurvey survey   = {INFINITY, INFINITY, INFINITY};

  PetscFunctionBegin;
  if (coarse->scheme->system->form->has_convection) PetscCall(TGSystemTakeSurvey(coarse, &survey));
  if (isfinite(survey.turning_point))
    TGWarn(run->record, "the flow has a turning point near %s = %.3g, where a fixed mesh resolves no layer; use -tol",
           variable, survey.turning_point);
  if (isfinite(survey.crossed_flow))
    TGWarn(run->record,
           "near %s = %.3g the equations are coupled more strongly through their slopes than the scheme can upwind; "
           "use -tol",
           variable, survey.crossed_flow);
  for (const TGField *field = coarse; field && run->record->summary.warning_count == warnings; field = field->next)
    PetscCall(TGWarnOfUnresolvedLayers(run, field));
  PetscFunctionReturn(PETSC_SUCCESS);
}
