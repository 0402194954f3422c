#include "methods/twogrid/adapt/seed.h"

#include <math.h>

#include "methods/twogrid/adapt/refine.h"
#include "methods/twogrid/adapt/stiffness.h"

enum { MOST_OCTAVES = 64, FIRST_OCTAVE = 3 };

/* Away from a focus, a cell may be this many times as wide as its distance from it. */
static const PetscReal growth = 1.5;

/* Across a layer, cells widen like exp(x / stretch). The degree plus 1 would level the error; this spares the tail. */
static const PetscReal stretch = TG_DEGREE + 2;

typedef struct {
  TGPoint   at;
  PetscReal finest; /* the width of the cell there */
  PetscReal layer;  /* the width of an exponential layer there, or 0 */
} Focus;

typedef struct {
  TGCellList list;
  PetscInt   focus_count, fineness;
  Focus     *foci;
  PetscReal  resolution; /* the width of a cell that meets the tolerance, in widths of a layer */
} Seed;

/* The data near a point, with u held fixed: at the point itself, then at distances that halve, to one side or both. */
typedef struct {
  TG_ALIGNED PetscReal f[3 * MOST_OCTAVES], f_u[3 * MOST_OCTAVES], k[3 * MOST_OCTAVES];
  PetscReal            farthest;
  int                  octaves, sides;
} Probe;

static void TakeProbe(TGScheme *scheme, TGStart start, const TGCells *cells, TGPoint at, Probe *probe)
{
  const PetscReal      room = at.left == 0 || at.right == 0 ? cells->b - cells->a : fmin(at.left, at.right);
  TG_ALIGNED PetscReal u[3 * MOST_OCTAVES], k_u[3 * MOST_OCTAVES];
  TGPoint              points[3 * MOST_OCTAVES] = {at};
  PetscInt             count                    = 1;

  probe->farthest = ldexp(1, ilogb(fmin(room, (cells->b - cells->a) / (1 << FIRST_OCTAVE))));
  probe->sides    = (at.left > 0) + (at.right > 0);
  probe->octaves  = 0;
  for (PetscReal distance = probe->farthest; probe->octaves < MOST_OCTAVES; probe->octaves++) {
    if (probe->sides == 2 && TGCellsAtResolution(cells, at, TGPointShift(at, 16 * distance))) break;
    if (at.right > 0) points[count++] = TGPointShift(at, distance);
    if (at.left > 0) points[count++] = TGPointShift(at, -distance);
    distance /= 2;
  }
  start.reduced = PETSC_FALSE;
  TGSchemePlacePoints(scheme, 1, points);
  TGStartOnBlock(start, scheme, u);
  const TGCondition *condition = &scheme->equation->ends[at.left > 0];
  if (probe->sides == 1 && !condition->evaluate) u[0] = condition->value;
  for (PetscInt p = 1; p < TGPadded(count); p++) u[p] = u[0];
  TGSchemePlacePoints(scheme, count, points);
  TGSchemeReaction(scheme, u, probe->f, probe->f_u);
  TGSchemeDiffusion(scheme, u, probe->k, k_u);
}

/* What is left of three octaves' values when a smooth function's first terms are taken out; 0 if that is round-off.
   For smooth data it falls at least fourfold with each octave. */
static PetscReal Roughness(const Probe *probe, const PetscReal values[], int octave)
{
  const PetscReal *v = values + 1 + probe->sides * octave;
  PetscReal        rough;

  if (probe->sides == 1) rough = fabs(v[0] - 3 * v[1] + 2 * v[2]);
  else rough = fabs((v[0] - v[1]) - 2 * (v[2] - v[3])) + fabs((v[0] + v[1]) - 5 * (v[2] + v[3]) + 4 * (v[4] + v[5]));
  return rough > 200 * PETSC_MACHINE_EPSILON * fmax(fabs(v[0]), fabs(v[1])) ? rough : 0;
}

/* The least distance at which the data are still rough enough to move u by `threshold`. */
static PetscReal FinestScale(const TGScalarForm *equation, TGPoint at, const Probe *probe, PetscReal threshold)
{
  const PetscReal eps = equation->eps, length = equation->b - equation->a;
  PetscReal       finest = INFINITY, f_before = INFINITY, k_before = INFINITY, distance = probe->farthest;

  for (int octave = 0; octave + 2 < probe->octaves; octave++) {
    const PetscReal f_rough = Roughness(probe, probe->f, octave), k_rough = Roughness(probe, probe->k, octave);
    const PetscReal f_u = fabs(probe->f_u[1 + probe->sides * octave]), k = fabs(probe->k[1 + probe->sides * octave]);
    const PetscReal stiffness = TGStiffness(equation, at, distance, f_u, k);

    /* At a landmark, a faint peak can hide under the smooth part, and no node need fall on it. */
    const PetscReal effect = f_rough * distance / stiffness;
    if ((f_rough > f_before / 3 && effect > threshold) || (probe->sides == 2 && effect > 50 * threshold))
      finest = distance;
    if (k_rough > k_before / 3 && k_rough * distance > threshold * k * fmin(length, eps * sqrt(k / f_u)))
      finest = distance;
    f_before = f_rough;
    k_before = k_rough;
    distance /= 2;
  }
  return finest;
}

static void FindFoci(TGScheme *scheme, TGStart start, TGLayers layers, TGSeedRule rule, Seed *seed)
{
  const TGScalarForm *equation = scheme->equation;
  PetscReal           rates[2];
  Probe               probe;

  TGDecayRates(start, scheme, rates);
  for (PetscInt i = 0; i < seed->focus_count; i++) {
    const PetscReal ends[2] = {equation->a, equation->b};
    Focus          *focus   = &seed->foci[i];

    *focus =
        (Focus){TGPointAt(equation->a, equation->b, i < 2 ? ends[i] : scheme->model->landmarks[i - 2]), INFINITY, 0};
    TakeProbe(scheme, start, &seed->list.cells, focus->at, &probe);
    /* A cell has many nodes, and here they need only see the feature; refinement does the rest. */
    focus->finest = 8 * FinestScale(equation, focus->at, &probe, fmax(1e-3 * rule.tol, 1e-14));
    /* Round a thin wire or a small ball, u varies on the scale of its radius. */
    if (i == TG_END_LEFT && equation->geometry != TG_GEOMETRY_SLAB && equation->a > 0)
      focus->finest = fmin(focus->finest, equation->a);
    if (i >= 2 || layers == (i == TG_END_LEFT ? TG_LAYERS_RIGHT : TG_LAYERS_LEFT)) continue;
    /* A nonlinear layer can be far steeper at the end than in its tail. */
    const PetscReal at_end = equation->eps * sqrt(probe.k[0] / probe.f_u[0]);
    focus->layer           = equation->eps / (rates[i] > 0 && rule.c0_estimated ? rates[i] : rule.c0);
    focus->finest =
        fmin(focus->finest, seed->resolution * (at_end > 0 ? fmin(2 * at_end, focus->layer) : focus->layer));
  }
}

/* The widest cell allowed between two points, and whether the focus that decides it lies before (-1), among (0) or
   after them (1). */
static PetscReal AllowedWidth(const Seed *seed, TGPoint from, TGPoint to, int *side)
{
  const TGCells *cells   = &seed->list.cells;
  PetscReal      allowed = INFINITY;

  for (const Focus *focus = seed->foci; focus < seed->foci + seed->focus_count; focus++) {
    if (!isfinite(focus->finest)) continue;
    const PetscReal before = TGCellsGap(cells, focus->at, from), after = TGCellsGap(cells, to, focus->at);
    const PetscReal distance = fmax(fmax(before, after), 0);
    PetscReal       width    = focus->finest + growth * distance;

    if (distance < 100 * focus->layer)
      width = fmin(width, seed->resolution * focus->layer * exp(distance / (stretch * focus->layer)));
    if (width >= allowed) continue;
    allowed = width;
    *side   = (after >= 0) - (before >= 0);
  }
  return allowed;
}

/* Peels cells off the side that needs them finest. */
static PetscErrorCode Cover(Seed *seed, TGPoint from, TGPoint to)
{
  const TGCells  *cells = &seed->list.cells;
  int             side  = 0;
  const PetscReal share = AllowedWidth(seed, from, to, &side) / TGCellsGap(cells, from, to);

  PetscFunctionBegin;
  if (share < 0.9) {
    PetscReal fraction = side == 0 ? 0.5 : PetscClipInterval(share, 1e-6, 0.5);
    if (side > 0) fraction = 1 - fraction;
    const TGPoint cut = TGCellsCut(cells, from, to, fraction);

    if (!TGCellsAtResolution(cells, from, cut) && !TGCellsAtResolution(cells, cut, to)) {
      PetscCall(Cover(seed, from, cut));
      PetscCall(Cover(seed, cut, to));
      PetscFunctionReturn(PETSC_SUCCESS);
    }
  }
  for (PetscInt left = seed->fineness; left > 1; left--) {
    const TGPoint cut = TGCellsCut(cells, from, to, 1 / (PetscReal)left);

    if (!TGCellsAtResolution(cells, from, cut)) PetscCall(TGCellListAppend(&seed->list, from = cut));
  }
  PetscCall(TGCellListAppend(&seed->list, to));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Node i of the grid, moved a little to where it has few digits. */
static TGPoint RoundedNode(TGScheme *scheme, const TGGrid *grid, const TGCells *cells, TGIndex node)
{
  const TGBlock *block = &scheme->block;

  if (node == grid->n) return TGPointAt(cells->a, cells->b, cells->b);
  TGSchemePlace(scheme, grid, node, 1);
  return TGCellsRound(cells, TGBlockPoint(block, 1), fmin(block->h[0], block->h[1]));
}

PetscErrorCode TGSeedCells(TGScheme *scheme, TGStart start, const TGGrid *first, TGSeedRule rule, TGCells *cells)
{
  /* The resolution makes the estimate of the interpolation error of exp(-x) about a quarter of the tolerance. */
  Seed seed = {.focus_count = 2 + scheme->model->landmark_count,
               .fineness    = rule.fineness,
               .resolution  = fmin(TG_DEGREE * pow(3 * rule.tol, 1.0 / (TG_DEGREE + 1)), 2)};

  PetscFunctionBegin;
  PetscCall(TGCellListStart(&seed.list, first->rule.a, first->rule.b));
  PetscCall(PetscMalloc1(seed.focus_count, &seed.foci));
  FindFoci(scheme, start, first->rule.layers, rule, &seed);
  for (TGIndex node = 1; node <= first->n; node++) {
    const TGPoint last = seed.list.cells.nodes[seed.list.cells.count];

    PetscCall(Cover(&seed, last, RoundedNode(scheme, first, &seed.list.cells, node)));
  }
  PetscCall(PetscFree(seed.foci));
  *cells = seed.list.cells;
  PetscFunctionReturn(PETSC_SUCCESS);
}
