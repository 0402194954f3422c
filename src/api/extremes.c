/* The least and greatest values of a function of a solution.

   The function is sampled at its nodes. Wherever its slope changes sign between two samples, and their tangents leave
   room for a better value, bisection finds the turning point: first among the nodes between them, then in x.

   A fine mesh is thinned evenly by index, which keeps its layers, since a streamed node costs a whole stretch of work.
   A peak that is narrower still comes from the data, so samples are added at doubling distances from each landmark. */
#include <float.h>
#include <stdlib.h>

#include "api/solution.h"

enum {
  MOST_SAMPLES = 1 << 17,
  /* Beyond so many nodes, a sample of every stretch would add a third to the time of a streamed solve. */
  LONG_STREAM         = 1 << 26,
  LONG_STREAM_SAMPLES = 1 << 12,
  /* On a thinned mesh, rounding in the slopes of a flat part can suggest a turning point between any two samples. */
  MOST_THINNED_SEARCHES = 32,
  /* Nodes are numbered below 2^41, and each landmark or end has a sample at each power of two to either side. */
  SAMPLES_PER_LANDMARK = 2 * 41 + 1,
  /* More halvings of a cell than a double has digits. */
  MOST_HALVINGS = 60
};

/* Values closer than this, relatively, are taken as equal, so that rounding does not choose among places. */
static const PetscReal rounding = 16 * DBL_EPSILON;
/* Ripples on a flat part are ignored up to this fraction of the tolerance, and never above this relative size. */
static const PetscReal ripple_per_tolerance = 0.1, largest_ripple = 1e-9;

typedef struct {
  TGIndex   node; /* -1 between nodes */
  PetscReal x, u, du;
} Sample;

/* The greatest value of sign * u is sought. */
typedef struct {
  TGSolution solution;
  PetscInt   function, count;
  Sample    *samples;
  PetscReal  size; /* the largest |u| at a node */
  PetscBool  is_thinned;
  PetscReal  sign;
  Sample     best;
} Search;

/* Between sample `first` and the next. */
typedef struct {
  PetscInt  first;
  PetscReal likely, bound;
} Turn;

/* Collective. The nodes rise. */
static PetscErrorCode SampleNodes(const Search *search, PetscInt count, const TGIndex nodes[], Sample samples[])
{
  const TGFunction *answer = search->solution->answer;
  MPI_Comm          comm   = PetscObjectComm((PetscObject)search->solution);
  PetscInt          first = 0, end = count;
  PetscReal        *x;

  PetscFunctionBegin;
  while (answer->is_distributed && first < end && nodes[first] < answer->owned.first) first++;
  while (answer->is_distributed && first < end && nodes[end - 1] >= answer->owned.end) end--;
  PetscCall(PetscCalloc1(3 * count, &x));

  PetscReal *const u = x + count, *const du = u + count;
  PetscErrorCode error = TGAnswerGetNodes(answer, answer->first_column[search->function], end - first, nodes + first,
                                          x + first, u + first, du + first);
  if (answer->is_distributed) error = TGAgreeOnError(comm, error);
  if (answer->is_distributed && !error) error = TGSumAll(comm, 3 * count, x);
  for (PetscInt i = 0; i < count; i++) samples[i] = (Sample){nodes[i], x[i], u[i], du[i]};
  PetscCall(PetscFree(x));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SamplePoint(const Search *search, PetscReal x, Sample *sample)
{
  const PetscInt column = search->solution->answer->first_column[search->function];

  PetscFunctionBegin;
  *sample = (Sample){.node = -1, .x = x};
  PetscCall(TGSolutionEvaluateColumns(search->solution, column, 1, &x, &sample->u, &sample->du));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindNode(const Search *search, PetscReal x, TGIndex *node)
{
  TGIndex before = 0;

  PetscFunctionBegin;
  for (*node = search->solution->answer->node_count - 1; *node - before > 1;) {
    const TGIndex middle = (before + *node) / 2;
    Sample        sample;

    PetscCall(SampleNodes(search, 1, &middle, &sample));
    *(sample.x < x ? &before : node) = middle;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int CompareNodes(const void *a, const void *b)
{
  return (*(const TGIndex *)a > *(const TGIndex *)b) - (*(const TGIndex *)a < *(const TGIndex *)b);
}

static PetscErrorCode ChooseNodes(Search *search, PetscInt intervals, TGIndex nodes[])
{
  const TGModel *model = search->solution->model;
  const TGIndex  n     = search->solution->answer->node_count - 1;
  PetscInt       count = 0;

  PetscFunctionBegin;
  for (PetscInt i = 0; i <= intervals; i++) nodes[count++] = search->is_thinned ? n * i / intervals : i;
  search->count = count;
  if (!search->is_thinned) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt i = -2; i < model->landmark_count; i++) {
    TGIndex centre = i == -2 ? 0 : n;

    if (i >= 0) PetscCall(FindNode(search, model->landmarks[i], &centre));
    nodes[count++] = centre;
    for (TGIndex distance = 1; distance <= n / intervals; distance *= 2) {
      nodes[count++] = PetscMax(centre - distance, 0);
      nodes[count++] = PetscMin(centre + distance, n);
    }
  }
  qsort(nodes, (size_t)count, sizeof *nodes, CompareNodes);
  search->count = 1;
  for (PetscInt i = 1; i < count; i++) {
    if (nodes[i] != nodes[search->count - 1]) nodes[search->count++] = nodes[i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An infinite end is a sample too. */
static PetscErrorCode TakeSamples(Search *search, PetscInt intervals, TGIndex nodes[])
{
  const TGModel *model   = search->solution->model;
  Sample        *samples = search->samples + (isinf(model->a) != 0);

  PetscFunctionBegin;
  PetscCall(ChooseNodes(search, intervals, nodes));
  PetscCall(SampleNodes(search, search->count, nodes, samples));
  for (PetscInt i = 0; i < search->count; i++) search->size = fmax(search->size, fabs(samples[i].u));
  if (isinf(model->b)) PetscCall(SamplePoint(search, model->b, &samples[search->count++]));
  if (isinf(model->a)) PetscCall(SamplePoint(search, model->a, &search->samples[0]));
  search->count += isinf(model->a) != 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Height(const Search *search, Sample sample) { return search->sign * sample.u; }

static bool Exceeds(const Search *search, PetscReal height)
{
  const PetscReal best = Height(search, search->best);

  return isnan(best) || height > (isinf(best) ? best : best + rounding * fabs(best));
}

static PetscErrorCode Bisect(Search *search, Sample rising, Sample falling)
{
  Sample middle = rising;

  PetscFunctionBegin;
  while (falling.node - rising.node > 1) {
    const TGIndex node = (rising.node + falling.node) / 2;

    PetscCall(SampleNodes(search, 1, &node, &middle));
    if (Exceeds(search, Height(search, middle))) search->best = middle;
    *(search->sign * middle.du > 0 ? &rising : &falling) = middle;
  }
  for (int halving = 0; halving < MOST_HALVINGS; halving++) {
    const PetscReal x = rising.x + (falling.x - rising.x) / 2;

    if (x <= rising.x || x >= falling.x) break;
    PetscCall(SamplePoint(search, x, &middle));
    *(search->sign * middle.du > 0 ? &rising : &falling) = middle;
  }
  if (Exceeds(search, Height(search, middle))) search->best = middle;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int CompareTurns(const void *a, const void *b)
{
  const Turn *first = a, *second = b;

  if (first->likely != second->likely) return first->likely > second->likely ? -1 : 1;
  return (first->first > second->first) - (first->first < second->first);
}

/* The likeliest first, by the parabolas that have the two slopes. */
static PetscInt ListTurns(const Search *search, Turn turns[])
{
  PetscInt count = 0;

  for (PetscInt i = 0; i + 1 < search->count; i++) {
    const Sample    left = search->samples[i], right = search->samples[i + 1];
    const PetscReal h = right.x - left.x, rise = search->sign * left.du, fall = -search->sign * right.du;
    const PetscReal bound = fmax(Height(search, left) + rise * h, Height(search, right) + fall * h);

    if (!(rise >= 0 && fall >= 0 && rise + fall > 0 && isfinite(bound)) || !Exceeds(search, bound)) continue;
    const PetscReal gain = h / 4 * (rise * (rise / (rise + fall)) + fall * (fall / (rise + fall)));
    turns[count++]       = (Turn){i, (Height(search, left) + Height(search, right)) / 2 + gain, bound};
  }
  qsort(turns, (size_t)count, sizeof *turns, CompareTurns);
  return count;
}

/* Where the function is flat around its extreme, the place that rounding picked means nothing. A flat part is known by
   the one end of the interval that it reaches, else by the middle of the interval, else by its own. */
static PetscErrorCode PlaceOnPlateau(Search *search)
{
  const Sample   *samples = search->samples;
  const PetscReal tol     = search->solution->record.summary.tol;
  const PetscReal ripple  = tol > 0 ? fmax(rounding, fmin(ripple_per_tolerance * tol, largest_ripple)) : rounding;
  const PetscReal level   = Height(search, search->best) - ripple * search->size;
  PetscInt        first = 0, last = search->count - 1;
  bool            is_peak = true;

  PetscFunctionBegin;
  while (first < last && samples[first].x < search->best.x) first++;
  if (!(Height(search, samples[first]) >= level) && first > 0) first--;
  if (!(Height(search, samples[first]) >= level)) PetscFunctionReturn(PETSC_SUCCESS);
  for (last = first; last + 1 < search->count && Height(search, samples[last + 1]) >= level;) last++;
  while (first > 0 && Height(search, samples[first - 1]) >= level) first--;
  for (PetscInt i = first; i < last; i++) {
    const PetscReal rise = Height(search, samples[i + 1]) - Height(search, samples[i]);

    if (samples[i + 1].x <= search->best.x) is_peak = is_peak && rise > 0;
    if (samples[i].x >= search->best.x) is_peak = is_peak && rise < 0;
  }
  if (is_peak) PetscFunctionReturn(PETSC_SUCCESS);

  const PetscReal from = samples[first].x, to = samples[last].x;
  const PetscReal middle = samples[0].x / 2 + samples[search->count - 1].x / 2;
  if ((first == 0) != (last == search->count - 1)) search->best = samples[first == 0 ? first : last];
  else if (isinf(from) || isinf(to)) search->best = samples[search->count / 2];
  else PetscCall(SamplePoint(search, from <= middle && middle <= to ? middle : from / 2 + to / 2, &search->best));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindGreatest(Search *search, Turn turns[])
{
  PetscInt searches = 0;

  PetscFunctionBegin;
  search->best = search->samples[0];
  for (PetscInt i = 1; i < search->count; i++) {
    if (Exceeds(search, Height(search, search->samples[i]))) search->best = search->samples[i];
  }

  const PetscInt count = ListTurns(search, turns);
  for (const Turn *turn = turns; turn < turns + count; turn++) {
    if (!Exceeds(search, turn->bound - rounding * search->size)) continue;
    if (search->is_thinned && searches++ == MOST_THINNED_SEARCHES) break;
    PetscCall(Bisect(search, search->samples[turn->first], search->samples[turn->first + 1]));
  }
  PetscCall(PlaceOnPlateau(search));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSolutionFindExtremes(TGSolution solution, PetscInt function, PetscReal x[2], PetscReal values[2])
{
  Search   search = {.solution = solution, .function = function};
  TGIndex *nodes;
  Turn    *turns;

  PetscFunctionBegin;
  PetscCall(TGSolutionCheckColumn(solution, function, 0));
  TGCheckPointer(x && values);

  const TGIndex  n         = solution->answer->node_count - 1;
  const bool     is_long   = solution->is_streamed && n > LONG_STREAM;
  const TGIndex  most      = is_long ? LONG_STREAM_SAMPLES : MOST_SAMPLES;
  const PetscInt intervals = (PetscInt)(solution->answer->is_distributed ? PetscMin(n, most) : n);
  const PetscInt room      = intervals + 1 + (solution->model->landmark_count + 2) * SAMPLES_PER_LANDMARK;
  search.is_thinned        = intervals < n ? PETSC_TRUE : PETSC_FALSE;
  PetscCall(PetscMalloc3(room, &nodes, room, &search.samples, room, &turns));

  PetscErrorCode error = TakeSamples(&search, intervals, nodes);
  for (int i = 0; i < 2 && !error; i++) {
    search.sign = i ? 1 : -1;
    error       = FindGreatest(&search, turns);
    x[i]        = search.best.x;
    values[i]   = search.best.u;
  }
  PetscCall(PetscFree3(nodes, search.samples, turns));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
