/* Between a node's index and its place, for the mesh kernels. The generating function starts from a layer's end. */
#ifndef TG_MESH_LOCATE_H
#define TG_MESH_LOCATE_H

#include "base/simd.h"
#include "mesh/grid.h"

typedef struct {
  double a, b, length, n, step;
  double last_from_left; /* the nodes after this one are measured from the right end */
  double far_end;        /* with one layer, the node that the generating function reaches only to round-off */
} Frame;

TG_INLINE Frame FrameOf(const TGGrid *grid)
{
  const double n     = (double)grid->n;
  Frame        frame = {grid->rule.a, grid->rule.b, grid->rule.b - grid->rule.a, n, 1 / n, n / 2, -1};

  if (grid->rule.layers == TG_LAYERS_LEFT) frame.last_from_left = frame.far_end = n;
  if (grid->rule.layers == TG_LAYERS_RIGHT) {
    frame.last_from_left = -1;
    frame.far_end        = 0;
  }
  return frame;
}

/* Gives t. */
TG_INLINE Vector Fold(Frame frame, Vector index)
{
  return frame.step * Select((Mask)(index <= frame.last_from_left), index, frame.n - index);
}

/* Places the vector of nodes from entry i on. */
TG_INLINE void Unfold(Frame frame, Vector index, Vector L, TGNodes nodes, PetscInt i)
{
  const Mask   from_left = (Mask)(index <= frame.last_from_left);
  const Vector near = frame.length * Select((Mask)(index == frame.far_end), Broadcast(1), L), far = frame.length - near;
  const Vector left = Select(from_left, near, far), right = Select(from_left, far, near);

  Store(nodes.left + i, left);
  Store(nodes.right + i, right);
  Store(nodes.x + i, Select((Mask)(left <= right), frame.a + left, frame.b - right));
}

/* Up to this L, a node is plainly nearer to the end that it is measured from. */
static const double own_half = 0.499;

/* The same to the last bit, for nodes that are all at most that far, and measured from one end. */
TG_INLINE void UnfoldOwnHalf(Frame frame, Vector near, bool from_left, TGNodes nodes, PetscInt i)
{
  Store((from_left ? nodes.left : nodes.right) + i, near);
  Store((from_left ? nodes.right : nodes.left) + i, frame.length - near);
  Store(nodes.x + i, from_left ? frame.a + near : frame.b - near);
}

TG_INLINE void UnfoldOneSide(Frame frame, Vector index, Vector L, bool from_left, TGNodes nodes, PetscInt i)
{
  if (AnyAbove(L, Broadcast(own_half))) Unfold(frame, index, L, nodes, i);
  else UnfoldOwnHalf(frame, frame.length * L, from_left, nodes, i);
}

/* What a curve needs of its mesh. */
typedef struct {
  double        scale, q; /* scale is a w */
  TGTangent     tangent;
  const TGNest *nest;
} Curve;

TG_INLINE Curve CurveOf(const TGGrid *grid)
{
  return (Curve){grid->rule.shape.a * grid->rule.shape.width, grid->rule.shape.q, grid->tangent, &grid->nest};
}

typedef Vector PieceFn(Curve curve, Vector t);

/* A generating function: the layer's curve, and then a line. These are inlined into the loops below. */
typedef struct {
  Mask (*is_in_layer)(Curve curve, Vector t);
  PieceFn *layer, *line;
} Pieces;

/* For a curve whose turn is a gap q - t. */
TG_INLINE Mask IsBeforeGap(Curve curve, Vector t) { return (Mask)(curve.q - t > curve.tangent.turn); }

TG_INLINE Vector TangentAtGap(Curve curve, Vector t)
{
  return curve.tangent.height + curve.tangent.slope * (curve.tangent.turn - (curve.q - t));
}

TG_INLINE Vector Generate(Pieces pieces, Curve curve, Vector t)
{
  const Mask in_layer = pieces.is_in_layer(curve, t);

  if (!Any(in_layer)) return pieces.line(curve, t);
  if (All(in_layer)) return pieces.layer(curve, t);
  return Select(in_layer, pieces.layer(curve, t), pieces.line(curve, t));
}

/* The same for a layer inside a layer, on curves whose turns are gaps. */
TG_INLINE Vector GenerateNested(Pieces pieces, Curve curve, Vector t)
{
  const TGNestPiece *piece = curve.nest->pieces + curve.nest->count - 1;

  curve.q     = curve.nest->share;
  curve.scale = piece->scale;
  Vector L    = Max(Generate(pieces, curve, t - piece->origin), Broadcast(piece->floor));
  while (piece > curve.nest->pieces) {
    piece--;
    curve.scale        = piece->scale;
    curve.tangent.turn = piece->turn;
    const Mask inside  = IsBeforeGap(curve, t - piece->origin);
    if (!Any(inside)) break;
    L = Select(inside, Max(pieces.layer(curve, t - piece->origin), Broadcast(piece->floor)), L);
  }
  return L;
}

typedef Vector GenerateFn(Pieces pieces, Curve curve, Vector t);

/* The loop of every built-in mesh, for any nodes. */
TG_INLINE void LocateOnCurve(const TGGrid *grid, PetscInt count, TGNodes nodes, Pieces pieces, GenerateFn *generate)
{
  const Frame frame = FrameOf(grid);
  const Curve curve = CurveOf(grid);

  for (PetscInt i = 0; i < count; i += WIDTH) {
    const Vector index = Load(nodes.index + i), last = Broadcast(frame.last_from_left);

    if (!AnyAbove(index, last))
      UnfoldOneSide(frame, index, generate(pieces, curve, frame.step * index), true, nodes, i);
    else if (!AnyAbove(last + 0.5, index))
      UnfoldOneSide(frame, index, generate(pieces, curve, frame.step * (frame.n - index)), false, nodes, i);
    else Unfold(frame, index, generate(pieces, curve, Fold(frame, index)), nodes, i);
  }
}

TG_INLINE void LocateOnPiece(const TGGrid *grid, TGLattice lattice, bool from_left, PieceFn *piece, TGNodes nodes,
                             double h[])
{
  const Frame    frame = FrameOf(grid);
  const Curve    curve = CurveOf(grid);
  const double   sign = from_left ? 1 : -1, *near = from_left ? nodes.left : nodes.right;
  const double   first    = from_left ? (double)lattice.first : frame.n - (double)lattice.first;
  const PetscInt count    = lattice.rows * TG_LATTICE_LANES;
  Vector         from_end = first + sign * (double)lattice.lane_step * LaneNumbers();

  for (PetscInt row = 0; row < count; row += TG_LATTICE_LANES, from_end += sign * (double)lattice.row_step) {
    for (PetscInt lane = 0; lane < TG_LATTICE_LANES; lane += WIDTH) {
      const Vector t        = frame.step * (from_end + sign * (double)(lane * lattice.lane_step));
      const Vector distance = frame.length * piece(curve, t);

      UnfoldOwnHalf(frame, distance, from_left, nodes, row + lane);
      if (lattice.row_step != 1 || row == 0) continue;
      const Vector before = Load(near + row + lane - TG_LATTICE_LANES);
      Store(h + row + lane - TG_LATTICE_LANES, from_left ? distance - before : before - distance);
    }
  }
  for (PetscInt i = 0; lattice.row_step != 1 && i < count; i += WIDTH)
    Store(h + i, from_left ? Load(near + i + 1) - Load(near + i) : Load(near + i) - Load(near + i + 1));
}

/* As TGGridLocateLattice(). The function rises, so the first and last nodes speak for all. */
TG_INLINE bool LocateLatticeOnCurve(const TGGrid *grid, TGLattice lattice, TGNodes nodes, double h[], Pieces pieces)
{
  const Frame   frame = FrameOf(grid);
  const Curve   curve = CurveOf(grid);
  const TGIndex last =
      lattice.first + (TG_LATTICE_LANES - 1) * lattice.lane_step + (lattice.rows - 1) * lattice.row_step;
  const bool   from_left = (double)last <= frame.last_from_left;
  const Vector t =
      Fold(frame, Select((Mask)(LaneNumbers() == 0), Broadcast((double)lattice.first), Broadcast((double)last)));
  const Mask in_layer = pieces.is_in_layer(curve, t);

  if (grid->nest.count) return false;
  if (lattice.first < 0 || last > grid->n || from_left != ((double)lattice.first <= frame.last_from_left)) return false;
  if (Any(in_layer) != All(in_layer) || AnyAbove(Generate(pieces, curve, t), Broadcast(own_half))) return false;
  if (Any(in_layer) && from_left) LocateOnPiece(grid, lattice, true, pieces.layer, nodes, h);
  else if (Any(in_layer)) LocateOnPiece(grid, lattice, false, pieces.layer, nodes, h);
  else if (from_left) LocateOnPiece(grid, lattice, true, pieces.line, nodes, h);
  else LocateOnPiece(grid, lattice, false, pieces.line, nodes, h);
  return true;
}

#endif
