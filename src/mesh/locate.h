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

/* The same to the last bit, with less to do where all the nodes are measured from one end and lie in its half. */
TG_INLINE void UnfoldOneSide(Frame frame, Vector index, Vector L, bool from_left, TGNodes nodes, PetscInt i)
{
  const Vector near = frame.length * L;

  if (AnyAbove(L, Broadcast(0.499))) {
    Unfold(frame, index, L, nodes, i);
    return;
  }
  Store((from_left ? nodes.left : nodes.right) + i, near);
  Store((from_left ? nodes.right : nodes.left) + i, frame.length - near);
  Store(nodes.x + i, from_left ? frame.a + near : frame.b - near);
}

/* What a curve needs of its mesh. */
typedef struct {
  double    scale, q; /* scale is a w */
  TGTangent tangent;
} Curve;

/* For a curve in the gap q - t: its value before the turn, and the tangent's after. */
TG_INLINE Vector CurveThenTangent(Curve curve, Vector t, Vector (*layer)(Curve curve, Vector t, Vector gap))
{
  const Vector gap = curve.q - t, turn = Broadcast(curve.tangent.turn),
               line = curve.tangent.height + curve.tangent.slope * (turn - gap);

  if (!AnyAbove(gap, turn)) return line;
  if (!AnyAbove(turn * (1 + 1e-15), gap)) return layer(curve, t, gap);
  return Select((Mask)(gap > turn), layer(curve, t, gap), line);
}

/* The loop of every built-in mesh. The generating function is inlined into it. */
TG_INLINE void LocateOnCurve(const TGGrid *grid, PetscInt count, TGNodes nodes,
                             Vector (*generate)(Curve curve, Vector t))
{
  const Frame frame = FrameOf(grid);
  const Curve curve = {grid->rule.shape.a * grid->rule.shape.width, grid->rule.shape.q, grid->tangent};

  for (PetscInt i = 0; i < count; i += WIDTH) {
    const Vector index = Load(nodes.index + i), last = Broadcast(frame.last_from_left);

    if (!AnyAbove(index, last)) UnfoldOneSide(frame, index, generate(curve, frame.step * index), true, nodes, i);
    else if (!AnyAbove(last + 0.5, index))
      UnfoldOneSide(frame, index, generate(curve, frame.step * (frame.n - index)), false, nodes, i);
    else Unfold(frame, index, generate(curve, Fold(frame, index)), nodes, i);
  }
}

#endif
