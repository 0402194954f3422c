/* A layer's rate is the decaying root of -d r^2 + g_du r + g_u = 0. It is taken at the solution just outside the layer,
   where the layer's tail lives. With convection that value comes from the far end, so a pilot solve finds it, on a
   uniform mesh that leaves each thin layer within its last cell. */
#include "methods/twogrid/coarse/layers.h"

#include <math.h>

#include "methods/twogrid/coarse/coarse.h"
#include "methods/twogrid/scheme/convection.h"

/* The pilot's mesh, and the two nodes from an end that the outer solution is extrapolated from. They are an even number
   apart, since what the pilot leaves unresolved alternates in sign. */
enum { PILOT_INTERVALS = 64, NEAR_NODE = 4, FAR_NODE = 6 };

/* The rate is also tried at distances from an end that halve, for a flow that stops just at the end. The distance at
   which the layer has decayed replaces the end's own width if it is smaller by this factor. */
enum { DISTANCES = 64 };
static const PetscReal much_thinner = 4;

/* A cell holds a jump if u changes across it by this share of its range, and by so many times more than across the
   cells that are so far away. At an end that describes any coarsely resolved layer, so more is asked. */
enum { JUMP_REACH = 3 };
static const PetscReal jump_share = 0.05, jump_contrast = 4, end_contrast = 100;

/* Entry 0 is for the end itself, and entry i for the distance 2^-i of the interval. */
static void FindRates(TGScheme *scheme, TGEnd end, TGOuterState state, PetscReal rates[DISTANCES])
{
  const TGScalarForm  *equation = scheme->equation;
  const PetscReal      length   = equation->b - equation->a;
  TG_ALIGNED PetscReal u[DISTANCES], du[DISTANCES], g[DISTANCES], g_u[DISTANCES], g_du[DISTANCES] = {0}, k[DISTANCES];
  TGPoint              points[DISTANCES];

  for (int i = 0; i < DISTANCES; i++) {
    const PetscReal near = i ? ldexp(length, -i) : 0, far = length - near;

    points[i] =
        end == TG_END_LEFT ? (TGPoint){equation->a + near, near, far} : (TGPoint){equation->b - near, far, near};
    u[i]  = state.u;
    du[i] = state.du;
  }
  TGSchemePlacePoints(scheme, DISTANCES, points);
  TGSchemeDiffusion(scheme, u, k, g);
  if (scheme->convection) TGSchemeConvection(scheme, u, (TGSlopeTerm){du, g, g_u, g_du});
  else TGSchemeReaction(scheme, u, g, g_u);
  for (int i = 0; i < DISTANCES; i++) {
    const PetscReal d = scheme->eps * scheme->eps * k[i], outflow = end == TG_END_LEFT ? -g_du[i] : g_du[i];
    const PetscReal root = sqrt(outflow * outflow + 4 * d * g_u[i]);

    rates[i] = outflow > 0 ? (outflow + root) / (2 * d) : 2 * g_u[i] / (root - outflow);
  }
}

static PetscReal FindWidth(TGScheme *scheme, TGEnd end, TGOuterState state)
{
  const PetscReal length = scheme->equation->b - scheme->equation->a;
  PetscReal       rates[DISTANCES];

  FindRates(scheme, end, state, rates);
  if (isinf(rates[0])) return INFINITY; /* a singular end, such as a centre */

  const PetscReal width = rates[0] > 0 ? 1 / rates[0] : INFINITY;
  for (int i = DISTANCES - 1; i > 0 && much_thinner * ldexp(length, -i) < fmin(width, length); i--)
    if (rates[i] * ldexp(length, -i) >= 1) return ldexp(length, -i);
  return width;
}

TGGrid TGPilotGrid(const TGModel *model)
{
  const TGMeshRule uniform = {
      .a = model->a, .b = model->b, .kernel = model->kernel, .layers = TG_LAYERS_BOTH, .shape = {.extent = 0.5}};

  return TGGridMake(&uniform, PILOT_INTERVALS);
}

TGRun TGPilotRun(TGRecord *record)
{
  TGRecordStart(record);
  return (TGRun){.comm = PETSC_COMM_SELF, .prefix = "tg_pilot_", .record = record};
}

TGOuterState TGPilotOuterState(const PetscReal y[], TGEnd end, PetscReal length)
{
  const PetscInt  inward = end == TG_END_LEFT ? 1 : -1, last = end == TG_END_LEFT ? 0 : PILOT_INTERVALS;
  const PetscReal near = y[last + inward * NEAR_NODE],
                  rise = (y[last + inward * FAR_NODE] - near) / (FAR_NODE - NEAR_NODE);

  return (TGOuterState){near - NEAR_NODE * rise, (PetscReal)inward * rise * PILOT_INTERVALS / length};
}

/* Gives the start where the pilot fails. */
static PetscErrorCode SolvePilot(TGStart start, TGScheme *scheme, PetscReal y[PILOT_INTERVALS + 1])
{
  const TGGrid grid  = TGPilotGrid(scheme->model);
  TGField     *field = NULL;
  TGRecord     record;
  const TGRun  run = TGPilotRun(&record);

  PetscFunctionBegin;
  const PetscErrorCode error = TGCoarseSolve(&run, scheme, &grid, start, TGRecordAddLevel(&record, grid.n), &field);
  if (!error && !TGFailed(&run)) PetscCall(PetscArraycpy(y, TGFieldCorrections(field, 0), PILOT_INTERVALS + 1));
  else TGStartOnGrid(start, scheme, &grid, (TGRange){0, PILOT_INTERVALS + 1}, y);
  PetscCall(TGFieldDestroy(&field));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGFindLayerWidths(TGStart start, TGScheme *scheme, PetscReal widths[2])
{
  const PetscReal length   = scheme->equation->b - scheme->equation->a;
  PetscReal       rates[2] = {0, 0}, y[PILOT_INTERVALS + 1] = {0};

  PetscFunctionBegin;
  if (!scheme->convection) TGDecayRates(start, scheme, rates);
  for (TGEnd end = TG_END_LEFT; end <= TG_END_RIGHT; end++)
    widths[end] = rates[end] > 0 ? scheme->eps / rates[end] : INFINITY;
  if (rates[TG_END_LEFT] > 0 || rates[TG_END_RIGHT] > 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolvePilot(start, scheme, y));
  for (TGEnd end = TG_END_LEFT; end <= TG_END_RIGHT; end++) {
    const TGOuterState outer = TGPilotOuterState(y, end, length),
                       own   = {y[end == TG_END_LEFT ? 0 : PILOT_INTERVALS], outer.du};

    widths[end] = FindWidth(scheme, end, outer);
    /* A layer may decay just algebraically, as where g_du and g_u vanish with u. The end's own value then sets its
     * core. */
    if (widths[end] > length) widths[end] = fmin(widths[end], FindWidth(scheme, end, own));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* For an assembled block in order. Returns infinity if it has none. */
static PetscReal FindTurningPoint(TGScheme *scheme)
{
  const TGBlock       *block = &scheme->block;
  const PetscReal     *a     = scheme->convection->middle.g_du;
  TG_ALIGNED PetscReal k[TG_BLOCK_CAPACITY], k_u[TG_BLOCK_CAPACITY];

  TGSchemeDiffusion(scheme, block->y + 1, k, k_u);
  for (PetscInt p = 0; p < block->count; p++) {
    const bool turns = (a[p] > 0) != (a[p + 1] > 0) || (a[p] < 0) != (a[p + 1] < 0);

    if (turns && block->first + p > 0 && block->first + p < block->n &&
        fabs(a[p] * block->h[p] - a[p + 1] * block->h[p + 1]) > TG_TURNING_PECLET * scheme->eps * scheme->eps * k[p])
      return block->x[p + 1];
  }
  return INFINITY;
}

/* Whether u changes much more across a cell than across another, and more steeply. True if the block lacks the other.
 */
static bool StandsOut(const TGBlock *block, PetscInt face, PetscInt other, PetscReal contrast)
{
  if (other < 0 || other > block->count || block->h[other] == 0) return true;
  return fabs(block->y[face + 1] - block->y[face]) >
         contrast * fabs(block->y[other + 1] - block->y[other]) * fmax(1, block->h[face] / block->h[other]);
}

static PetscReal FindJump(const TGBlock *block, PetscReal range, bool is_nested)
{
  for (PetscInt face = 0; face <= block->count; face++) {
    const TGIndex   cell     = block->first + face - 1;
    const PetscReal contrast = cell < JUMP_REACH || cell + JUMP_REACH >= block->n ? end_contrast : jump_contrast;
    /* An inner layer has few cells, and a plateau after them. */
    const PetscInt reach = is_nested && contrast == end_contrast ? 1 : JUMP_REACH;

    if (fabs(block->y[face + 1] - block->y[face]) > jump_share * range &&
        StandsOut(block, face, face - reach, contrast) && StandsOut(block, face, face + reach, contrast))
      return block->x[face] + block->h[face] / 2;
  }
  return INFINITY;
}

/* At least what rounding could not make. */
static PetscErrorCode FindRange(const TGField *coarse, PetscReal *range)
{
  PetscReal extremes[2] = {-INFINITY, -INFINITY}; /* of -u and u */

  PetscFunctionBegin;
  for (TGIndex node = coarse->owned.first; node < coarse->owned.end; node++) {
    extremes[0] = fmax(extremes[0], -*TGFieldCorrections(coarse, node));
    extremes[1] = fmax(extremes[1], *TGFieldCorrections(coarse, node));
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, extremes, 2, MPIU_REAL, MPI_MAX, coarse->comm));
  *range = fmax(extremes[0] + extremes[1], PETSC_SQRT_MACHINE_EPSILON * fabs(extremes[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGWarnOfUnresolvedLayers(const TGRun *run, const TGField *coarse)
{
  enum { TURN, JUMP };
  TGScheme *scheme    = coarse->scheme;
  PetscReal places[2] = {INFINITY, INFINITY}, range = 0;

  PetscFunctionBegin;
  PetscCall(FindRange(coarse, &range));
  for (TGIndex first = coarse->owned.first; first < coarse->owned.end; first += TG_TILE_SIZE) {
    TGSchemePlaceNext(scheme, &coarse->grid, first, coarse->owned.end);
    TGSchemeSetValues(scheme, coarse->offset, coarse->corrections);
    if (scheme->block.count > 2 * JUMP_REACH)
      places[JUMP] = fmin(places[JUMP], FindJump(&scheme->block, range, coarse->grid.nest.count > 1));
    if (!scheme->convection) continue;
    TGSchemeAssemble(scheme);
    places[TURN] = fmin(places[TURN], FindTurningPoint(scheme));
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, places, 2, MPIU_REAL, MPI_MIN, coarse->comm));
  if (isfinite(places[TURN]))
    TGWarn(run->record,
           "the flow has a turning point near %s = %.3g, where a fixed mesh resolves no layer; use -tol, or -mesh_type "
           "adaptive",
           scheme->model->variable, places[TURN]);
  else if (isfinite(places[JUMP]))
    TGWarn(run->record, "the solution has a layer near %s = %.3g that this mesh does not resolve; use -tol%s",
           scheme->model->variable, places[JUMP], scheme->system ? "" : ", or -mesh_type adaptive");
  PetscFunctionReturn(PETSC_SUCCESS);
}
