#include <math.h>

#include "methods/collocation/discrete/condense.h"

static const double lanes[TG_K] = {0, 1, 2, 3, 4, 5, 6, 7};

TG_INLINE double Power(double base, PetscInt exponent)
{
  double power = 1;

  if (exponent < 0) base = 1 / base;
  for (PetscInt e = PetscAbsInt(exponent); e > 0; e--) power *= base;
  return power;
}

static void Place(const TGSpline *mesh, TGCellRange range, TGPlaces places)
{
  const TGBasis *basis = TGBasisGet();
  const double   a = mesh->model->a, b = mesh->model->b;

  for (PetscInt i = 0; i < range.count; i++) {
    const PetscInt cell = range.pieces ? range.pieces[i].cell : range.first + i;
    const TGPlace  left = mesh->nodes[cell], right = mesh->nodes[cell + 1];
    const double  *fractions = basis->sets[range.sets ? range.sets[cell] : range.set].t, h = mesh->widths[cell];

    for (PetscInt k = 0; k < TG_K; k += WIDTH) {
      const Vector t =
          range.pieces ? range.pieces[i].start + range.pieces[i].step * Load(lanes + k) : Load(fractions + k);
      /* From the nearer node, so that a point keeps its distance to a landmark on either side. */
      const Mask   is_left = (Mask)(t <= 0.5);
      const Vector node    = Select(is_left, Broadcast(left.x), Broadcast(right.x));
      const Vector rest    = Select(is_left, left.residue + h * t, right.residue - h * (1 - t));
      Vector       x       = node + rest;

      /* A callback sees only x, which must then lie on the right side of a jump at the node. */
      const Mask stuck = (Mask)(x == node) & (Mask)(rest != 0.0);
      if (Any(stuck) && h > 0x1p-48 * fabs(left.x))
        x = Select(stuck, node + Select((Mask)(rest > 0.0), Abs(node), -Abs(node)) * 0x1p-52, x);
      const Vector moved = x - node;
      Store(places.x + i * TG_K + k, x);
      Store(places.residue + i * TG_K + k, (node - (x - moved)) + (rest - moved));
      Store(places.from_left + i * TG_K + k, (node - a) + rest);
      Store(places.from_right + i * TG_K + k, (b - node) - rest);
    }
  }
}

/* What one derivative of a function is made of, in cell 0. */
typedef struct {
  const double *tops, *states;
  PetscInt      state_count, fold;
} Series;

TG_INLINE Series SeriesOf(const TGSpline *mesh, const double vector[], PetscInt function, PetscInt derivative)
{
  const TGModelFunction *which = &mesh->model->functions[function];

  return (Series){vector + TGTopAt(mesh, function, 0), vector + TGStateAt(mesh, 0) + which->first + derivative,
                  mesh->model->state_count, which->order - derivative};
}

TG_INLINE Vector Combine(const double weights[TG_K], const double *columns, PetscInt pitch)
{
  Vector even = weights[0] * Load(columns), odd = weights[1] * Load(columns + pitch);

  for (int l = 2; l < TG_K; l += 2) {
    even = Fma(Broadcast(weights[l]), Load(columns + l * pitch), even);
    odd  = Fma(Broadcast(weights[l + 1]), Load(columns + (l + 1) * pitch), odd);
  }
  return even + odd;
}

TG_INLINE Vector AtSet(Series series, PetscInt fold, PetscInt cell, double h, const TGPointTable *table, PetscInt k)
{
  const double *state = series.states + cell * series.state_count;
  Vector        value = Combine(series.tops + cell * TG_K, table->integrals[fold - TG_LEAST_FOLD][0] + k, TG_K);

  if (fold < 0) return value * Power(h, fold);
  for (PetscInt e = fold - 1; e >= 0; e--) value = Fma(value, Broadcast(h), state[e] * Load(table->taylor[e] + k));
  return value;
}

TG_INLINE void ToMonomials(const TGBasis *basis, Series series, PetscInt cell, double monomials[TG_MONOMIALS])
{
  for (PetscInt i = 0; i < TG_MONOMIALS; i += WIDTH)
    Store(monomials + i,
          Combine(series.tops + cell * TG_K, basis->monomials[series.fold - TG_LEAST_FOLD][0] + i, TG_MONOMIALS));
}

TG_INLINE Vector AtAny(Series series, PetscInt cell, double h, const double monomials[TG_MONOMIALS], Vector t)
{
  static const double reciprocals[TG_MAX_ORDER] = {1, 1.0 / 2, 1.0 / 3, 1.0 / 4, 1.0 / 5, 1.0 / 6};
  const double       *state                     = series.states + cell * series.state_count;
  const Vector        centred = 2 * t - 1, square = centred * centred;
  Vector              even = {0}, odd = {0}, taylor = {0};

  for (PetscInt i = (TG_K - 1 + series.fold) / 2 * 2; i >= 0; i -= 2) {
    even = Fma(even, square, Broadcast(monomials[i]));
    odd  = Fma(odd, square, Broadcast(monomials[i + 1]));
  }
  const Vector value = Fma(odd, centred, even) * Power(h, series.fold);
  if (series.fold <= 0) return value;
  for (PetscInt e = series.fold - 1; e >= 0; e--) taylor = Fma(taylor, t * (h * reciprocals[e]), Broadcast(state[e]));
  return Select((Mask)(t == 0.0), taylor, taylor + value);
}

TG_INLINE void ExpandAtSets(const TGSpline *mesh, Series series, PetscInt fold, TGCellRange range, double values[])
{
  const TGBasis *basis = TGBasisGet();

  for (PetscInt i = 0, cell = range.first; i < range.count; i++, cell++) {
    const TGPointTable *table = &basis->sets[range.sets ? range.sets[cell] : range.set];

    for (PetscInt k = 0; k < TG_K; k += WIDTH)
      Store(values + i * TG_K + k, AtSet(series, fold, cell, mesh->widths[cell], table, k));
  }
}

static void Expand(const TGSpline *mesh, const double vector[], TGCellRange range, PetscInt function,
                   PetscInt derivative, double values[])
{
  const Series series = SeriesOf(mesh, vector, function, derivative);

  if (range.pieces) {
    const TGBasis    *basis = TGBasisGet();
    TG_ALIGNED double monomials[TG_MONOMIALS];

    for (const TGPiece *piece = range.pieces; piece < range.pieces + range.count; piece++, values += TG_K) {
      if (piece == range.pieces || piece->cell != piece[-1].cell) ToMonomials(basis, series, piece->cell, monomials);
      for (PetscInt k = 0; k < TG_K; k += WIDTH)
        Store(values + k, AtAny(series, piece->cell, mesh->widths[piece->cell], monomials,
                                piece->start + piece->step * Load(lanes + k)));
    }
  } else if (series.fold == 0) ExpandAtSets(mesh, series, 0, range, values);
  else if (series.fold == 1) ExpandAtSets(mesh, series, 1, range, values);
  else if (series.fold == 2) ExpandAtSets(mesh, series, 2, range, values);
  else ExpandAtSets(mesh, series, series.fold, range, values);
}

TG_INLINE double PeaksOf(const TGSpline *mesh, Series series, PetscInt fold, double peaks[])
{
  const TGPointTable *table   = &TGBasisGet()->sets[TG_LOBATTO];
  Vector              largest = {0};

  for (PetscInt cell = 0; cell < mesh->cells; cell++) {
    Vector peak = {0};

    for (PetscInt k = 0; k < TG_K; k += WIDTH)
      peak = Max(peak, Magnitude(AtSet(series, fold, cell, mesh->widths[cell], table, k)));
    if (peaks) peaks[cell] = LargestLane(peak);
    largest = Max(largest, peak);
  }
  return LargestLane(largest);
}

static double Peaks(const TGSpline *mesh, const double vector[], PetscInt function, PetscInt derivative, double peaks[])
{
  const Series series = SeriesOf(mesh, vector, function, derivative);

  if (series.fold == 1) return PeaksOf(mesh, series, 1, peaks);
  if (series.fold == 2) return PeaksOf(mesh, series, 2, peaks);
  return PeaksOf(mesh, series, series.fold, peaks);
}

/* Sets one function in the cells from `first` up to `end` of the finer mesh, which make up `cell` of the other. */
static void RestrictCell(const TGSpline *spline, PetscInt function, PetscInt cell, TGSpline *finer, PetscInt first,
                         PetscInt end)
{
  const TGBasis         *basis = TGBasisGet();
  const TGModelFunction *which = &spline->model->functions[function];
  const double           h = spline->widths[cell], rate = 1 / h;
  TG_ALIGNED double      monomials[TG_MONOMIALS], values[TG_K];

  for (PetscInt d = 0; d <= which->order; d++) {
    const Series series = SeriesOf(spline, spline->values, function, d);

    ToMonomials(basis, series, cell, monomials);
    for (PetscInt part = first; part < end; part++) {
      const double start = TGPlaceGap(spline->nodes[cell], finer->nodes[part]) * rate;

      if (d < which->order) {
        finer->values[TGStateAt(finer, part) + which->first + d] =
            part == first ? series.states[cell * series.state_count]
                          : AtAny(series, cell, h, monomials, Broadcast(start))[0];
        continue;
      }
      for (PetscInt k = 0; k < TG_K; k += WIDTH)
        Store(values + k, AtAny(series, cell, h, monomials,
                                start + finer->widths[part] * rate * Load(basis->sets[TG_GAUSS].t + k)));
      for (PetscInt l = 0; l < TG_K; l += WIDTH)
        Store(finer->values + TGTopAt(finer, function, part) + l, Combine(values, basis->to_legendre[0] + l, TG_K));
    }
  }
}

/* The same, for two equal halves. */
static void HalveCell(const TGSpline *spline, PetscInt function, PetscInt cell, TGSpline *finer, PetscInt first)
{
  const TGBasis         *basis = TGBasisGet();
  const TGModelFunction *which = &spline->model->functions[function];
  const double          *tops = spline->values + TGTopAt(spline, function, cell), h = spline->widths[cell];
  const double          *state  = spline->values + TGStateAt(spline, cell) + which->first;
  double                *middle = finer->values + TGStateAt(finer, first + 1) + which->first;

  for (PetscInt l = 0; l < 2 * TG_K; l += WIDTH)
    Store(finer->values + TGTopAt(finer, function, first) + l, Combine(tops, basis->to_halves[0] + l, 2 * TG_K));
  for (PetscInt d = 0, fold = which->order; fold > 0; d++, fold--) {
    double value = 0;

    for (PetscInt l = 0; l < TG_K; l++) value += basis->monomials[fold - TG_LEAST_FOLD][l][0] * tops[l];
    for (PetscInt e = fold - 1; e >= 0; e--)
      value = value * h + state[d + e] * basis->inverse_factorials[e] / (double)(1 << e);
    middle[d] = value;
  }
}

static void RestrictTo(const TGSpline *spline, TGSpline *finer)
{
  const TGModel *model = spline->model;

  for (PetscInt cell = 0, first = 0, end = 1; cell < spline->cells; cell++, first = end++) {
    while (TGPlaceGap(finer->nodes[end], spline->nodes[cell + 1]) > 0) end++;
    for (PetscInt j = 0; j < model->function_count; j++) {
      if (end == first + 2 &&
          fabs(finer->widths[first] - finer->widths[first + 1]) <= DBL_EPSILON * spline->widths[cell])
        HalveCell(spline, j, cell, finer, first);
      else if (end > first + 1) RestrictCell(spline, j, cell, finer, first, end);
      else
        memcpy(finer->values + TGTopAt(finer, j, first), spline->values + TGTopAt(spline, j, cell),
               TG_K * sizeof(double));
    }
    for (PetscInt v = 0; v < model->state_count; v++)
      finer->values[TGStateAt(finer, first) + v] = spline->values[TGStateAt(spline, cell) + v];
  }
}

static void Weigh(PetscInt cells, const double values[], const double weights[], const double factors[], double sums[])
{
  for (PetscInt p = 0; p < cells * TG_K; p += WIDTH) {
    const Vector term = Abs(Load(values + p) * (weights ? Broadcast(weights[p / TG_K]) : Load(factors + p)));

    Store(sums + p, Load(sums + p) + Max(term, Broadcast(0)));
  }
}

static void Ratios(PetscInt cells, const double values[], const double scales[], double ratios[])
{
  for (PetscInt cell = 0; cell < cells; cell++) {
    Vector largest = {0};

    for (PetscInt p = cell * TG_K; p < (cell + 1) * TG_K; p += WIDTH) {
      const Vector value = Load(values + p);

      largest = Max(largest, Select((Mask)(value == 0.0), value, Magnitude(value / Load(scales + p))));
    }
    ratios[cell] = LargestLane(largest);
  }
}

const TGCellKernels TG_KERNEL_TABLE(TGCellKernels) = {Place,  Expand, Peaks,   RestrictTo, Weigh,
                                                      Ratios, Factor, Forward, Backward};
