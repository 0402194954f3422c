/* Shishkin's mesh: a quarter of the intervals, evenly spaced, in a layer of width sigma w ln n. */
#include <math.h>

#include "mesh/locate.h"

static PetscBool FindTangent(const TGMeshShape *shape, TGTangent *tangent)
{
  const double transition = shape->sigma * shape->width * log((double)shape->n);

  *tangent = (TGTangent){0.25, transition, (shape->extent - transition) / (shape->extent - 0.25)};
  return transition < 0.25 ? PETSC_TRUE : PETSC_FALSE;
}

/* i / n can miss 1/4 by a rounding, which the line's slope would make larger than a thin layer. */
TG_INLINE Mask IsInLayer(Curve curve, Vector t) { return (Mask)(t - curve.tangent.turn < 1e-15); }

TG_INLINE Vector Layer(Curve curve, Vector t) { return 4 * curve.tangent.height * t; }

TG_INLINE Vector Line(Curve curve, Vector t)
{
  return curve.tangent.height + curve.tangent.slope * (t - curve.tangent.turn);
}

/* Each layer has a quarter of the intervals, to the nearest node, or less if the rest would have fewer than a layer. It
   ends at most half way to the next one's end. A piece is a line from (origin, floor), and its scale is its slope. */
static PetscBool Nest(TGGrid *grid)
{
  const TGMeshRule *rule  = &grid->rule;
  const PetscInt    count = rule->inner_count + 1;
  const double      n = (double)rule->shape.n, reach = rule->shape.sigma * log(n);
  const double      share = n * fmin(0.25, rule->shape.extent / (double)(count + 1));
  double            turn  = fmin(round(share * (double)count), n * rule->shape.extent - 1) / n,
         height           = fmin(reach * rule->shape.width, turn);

  grid->tangent    = (TGTangent){turn, height, (rule->shape.extent - height) / (rule->shape.extent - turn)};
  grid->nest.count = count;
  for (PetscInt k = count - 1; k >= 0; k--) {
    const double origin = fmin(round(share * (double)k) / n, turn);
    const double start  = origin > 0 ? fmin(reach * rule->inner_widths[k - 1], height / 2) : 0;

    /* With too few nodes, a layer gets none. */
    grid->nest.pieces[k] = (TGNestPiece){origin, start, origin < turn ? (height - start) / (turn - origin) : 0, turn};
    if (origin < turn) height = start;
    turn = origin;
  }
  return PETSC_TRUE;
}

TG_INLINE Vector GenerateLines(Pieces outer, Curve curve, Vector t)
{
  Vector L = outer.line(curve, t);

  for (PetscInt k = curve.nest->count - 1; k >= 0; k--) {
    const TGNestPiece piece = curve.nest->pieces[k];

    if (piece.scale > 0) L = Select((Mask)(t - piece.turn < 1e-15), piece.floor + piece.scale * (t - piece.origin), L);
  }
  return L;
}

static const Pieces pieces = {IsInLayer, Layer, Line};

static void Locate(const TGGrid *grid, PetscInt count, TGNodes nodes)
{
  if (grid->nest.count) LocateOnCurve(grid, count, nodes, pieces, GenerateLines);
  else LocateOnCurve(grid, count, nodes, pieces, Generate);
}

static bool LocateLattice(const TGGrid *grid, TGLattice lattice, TGNodes nodes, double h[])
{
  return LocateLatticeOnCurve(grid, lattice, nodes, h, pieces);
}

const TGCurve TG_KERNEL_TABLE(TGCurve_Shishkin) = {FindTangent, Locate, LocateLattice, Nest};
