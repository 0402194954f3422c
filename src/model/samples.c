#include "model/samples.h"

#include <math.h>
#include <stdbool.h>

#include "base/kernel.h"

/* The part of the interval by which the points may fall short of an end, as rounded or measured ones do. */
static const PetscReal shortfall = 0.01;

static PetscErrorCode Check(MPI_Comm comm, PetscInt count, const PetscReal x[], PetscInt column_count,
                            const char *const names[], const PetscReal *const columns[])
{
  PetscFunctionBegin;
  TGCheckPointer(x && names && columns);
  TGCheckInput(count >= 2 && column_count >= 1, comm, "-guess_file: a start needs two points, and a column of values");
  for (PetscInt i = 0; i < count; i++) {
    TGCheckInput(isfinite(x[i]), comm, "-guess_file: an x is not finite; leave such points out");
    TGCheckInput(i == 0 || x[i] >= x[i - 1], comm, "-guess_file: x must rise, but %.15g follows %.15g", x[i], x[i - 1]);
  }
  for (PetscInt j = 0; j < column_count; j++) TGCheckPointer(names[j] && columns[j]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSamplesCreate(MPI_Comm comm, PetscInt count, const PetscReal x[], PetscInt column_count,
                               const char *const names[], const PetscReal *const columns[], TGSamples **samples)
{
  TGSamples *made;

  PetscFunctionBegin;
  PetscCall(Check(comm, count, x, column_count, names, columns));
  PetscCall(PetscNew(&made));
  PetscCall(PetscCalloc3(count, &made->x, column_count, &made->names, column_count, &made->columns));
  PetscCall(PetscArraycpy(made->x, x, count));
  for (PetscInt j = 0; j < column_count; j++) {
    PetscCall(PetscStrallocpy(names[j], &made->names[j]));
    PetscCall(PetscMalloc1(count, &made->columns[j]));
    PetscCall(PetscArraycpy(made->columns[j], columns[j], count));
  }
  made->count        = count;
  made->column_count = column_count;
  *samples           = made;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSamplesDestroy(TGSamples **samples)
{
  TGSamples *gone = *samples;

  PetscFunctionBegin;
  if (!gone) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt j = 0; j < gone->column_count; j++) {
    PetscCall(PetscFree(gone->names[j]));
    PetscCall(PetscFree(gone->columns[j]));
  }
  PetscCall(PetscFree3(gone->x, gone->names, gone->columns));
  PetscCall(PetscFree(*samples));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The column of a name with so many primes, or NULL. */
static const PetscReal *FindColumn(const TGSamples *samples, const char name[], PetscInt primes)
{
  const size_t length = strlen(name);

  for (PetscInt j = 0; j < samples->column_count; j++) {
    const char *found = samples->names[j];

    if (strncmp(found, name, length) == 0 && strlen(found) == length + (size_t)primes &&
        strspn(found + length, "'") == (size_t)primes)
      return samples->columns[j];
  }
  return NULL;
}

/* Where a point lies: `part` of the way through a cell. Beyond the nodes, it is at the nearest. */
typedef struct {
  PetscInt  cell;
  PetscReal part;
} Place;

static Place Locate(PetscInt count, const PetscReal x[], PetscReal point)
{
  PetscInt low = 0, high = count - 1;

  if (point <= x[low]) return (Place){low, 0};
  if (point >= x[high]) return (Place){high - 1, 1};
  while (high - low > 1) {
    const PetscInt middle = low + (high - low) / 2;

    if (x[middle] <= point) low = middle;
    else high = middle;
  }
  return (Place){low, (point - x[low]) / (x[high] - x[low])};
}

static PetscReal Interpolate(const PetscReal values[], Place place)
{
  return (1 - place.part) * values[place.cell] + place.part * values[place.cell + 1];
}

/* A start's data are its nodes, and then each of its columns. */
static PetscReal *Nodes(const TGFunction *start) { return start->data; }
static PetscReal *Column(const TGFunction *start, PetscInt j) { return Nodes(start) + (j + 1) * start->node_count; }

static PetscErrorCode Evaluate_Samples(const TGFunction *start, const TGPoints *points, PetscReal *const values[])
{
  for (PetscInt p = 0; p < points->count; p++) {
    const Place place = Locate((PetscInt)start->node_count, Nodes(start), points->x[p]);

    for (PetscInt j = 0; j < start->first_column[start->count]; j++)
      if (values[j]) values[j][p] = Interpolate(Column(start, j), place);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode GetNodes_Samples(const TGFunction *start, PetscInt count, const TGIndex nodes[], TGPoint places[],
                                       PetscReal *const values[])
{
  for (PetscInt p = 0; p < count; p++) {
    const PetscReal x = Nodes(start)[nodes[p]];

    if (places) places[p] = (TGPoint){x, x - start->a, start->b - x};
    for (PetscInt j = 0; j < start->first_column[start->count]; j++)
      if (values[j]) values[j][p] = Column(start, j)[nodes[p]];
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Destroy_Samples(void *data) { return PetscFree(data); }

/* The finite ends of the interval, and the distinct points between them. Returns how many there are. */
static PetscInt ChooseNodes(const TGSamples *samples, const TGModel *model, PetscReal nodes[])
{
  PetscInt count = 0;

  if (isfinite(model->a)) nodes[count++] = model->a;
  for (PetscInt i = 0; i < samples->count; i++) {
    const PetscReal x = samples->x[i];

    if (x > (count ? nodes[count - 1] : model->a) && x < model->b) nodes[count++] = x;
  }
  if (isfinite(model->b)) nodes[count++] = model->b;
  return count;
}

static PetscErrorCode CheckReach(MPI_Comm comm, const TGSamples *samples, const TGModel *model)
{
  const PetscReal first = samples->x[0], last = samples->x[samples->count - 1];
  const PetscReal a = isfinite(model->a) ? model->a : first, b = isfinite(model->b) ? model->b : last;

  PetscFunctionBegin;
  TGCheckInput(a < b && first <= a + shortfall * (b - a) && last >= b - shortfall * (b - a), comm,
               "-guess_file: its points go from %.15g to %.15g, and do not cover the interval %.15g,%.15g; add points, "
               "or move the end in steps of a -param",
               first, last, model->a, model->b);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The slope of the parabola through each node and its neighbours; at an end, that of the cell. */
static void Differentiate(PetscInt count, const PetscReal x[], const PetscReal values[], PetscReal slopes[])
{
  for (PetscInt i = 0; i < count; i++) {
    const PetscInt  left = PetscMax(i - 1, 0), right = PetscMin(i, count - 2);
    const PetscReal before = x[left + 1] - x[left], after = x[right + 1] - x[right];

    slopes[i] = (values[left + 1] - values[left]) / before * (after / (before + after)) +
                (values[right + 1] - values[right]) / after * (before / (before + after));
  }
}

static PetscErrorCode SampleGuess(const TGModel *model, PetscInt function, TGFunction *start)
{
  TG_ALIGNED PetscReal x[TG_MAX_POINTS], left[TG_MAX_POINTS], right[TG_MAX_POINTS], u[TG_MAX_POINTS];
  PetscReal           *columns[TG_MAX_FUNCTIONS * TG_MAX_ORDER] = {NULL};

  PetscFunctionBegin;
  columns[model->guess->first_column[function]] = u;
  for (TGIndex first = 0; first < start->node_count; first += TG_MAX_POINTS) {
    const PetscInt count = (PetscInt)PetscMin(TG_MAX_POINTS, start->node_count - first);

    for (PetscInt p = 0; p < TGPadded(count); p++) {
      x[p]     = Nodes(start)[first + PetscMin(p, count - 1)];
      left[p]  = x[p] - model->a;
      right[p] = model->b - x[p];
    }
    PetscCall(model->guess->ops->evaluate(model->guess, &(TGPoints){count, x, left, right, model->eps, PETSC_FALSE},
                                          columns));
    PetscCall(PetscArraycpy(Column(start, start->first_column[function]) + first, u, count));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FillFunction(MPI_Comm comm, const TGSamples *samples, const TGModel *model, PetscInt function,
                                   TGFunction *start)
{
  const char      *name  = model->functions[function].name;
  const PetscInt   count = (PetscInt)start->node_count;
  const PetscReal *x     = Nodes(start);

  PetscFunctionBegin;
  for (PetscInt order = 0; order < TGFunctionColumns(start, function); order++) {
    const PetscReal *given  = FindColumn(samples, name, order);
    PetscReal       *column = Column(start, start->first_column[function] + order);

    if (given)
      for (PetscInt i = 0; i < count; i++) column[i] = Interpolate(given, Locate(samples->count, samples->x, x[i]));
    else if (order > 0) Differentiate(count, x, column - count, column);
    else {
      TGCheckInput(model->guess && TGFunctionColumns(model->guess, function) > 0, comm,
                   "-guess_file: it has no column for %s; add one, or give -guess \"%s=...\" for it", name, name);
      PetscCall(SampleGuess(model, function, start));
    }
    for (PetscInt i = 0; i < count; i++) {
      /* A slope may well be infinite at an end. */
      if (order > 0 && !isfinite(column[i])) column[i] = 0;
      TGCheckInput(isfinite(column[i]), comm, "-guess_file: the start of %s is not finite near x = %.15g", name, x[i]);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Fill(MPI_Comm comm, const TGSamples *samples, const TGModel *model, TGFunction *start)
{
  bool is_used = false;

  PetscFunctionBegin;
  for (PetscInt j = 0; j < start->count; j++) is_used = is_used || FindColumn(samples, model->functions[j].name, 0);
  TGCheckInput(is_used, comm, "-guess_file: it has %.64s, but no column for %s; columns are matched by name",
               samples->names[0], model->functions[0].name);
  for (PetscInt j = 0; j < start->count; j++) PetscCall(FillFunction(comm, samples, model, j, start));
  for (PetscInt k = 0; k < start->unknown_count; k++) {
    const PetscReal *given = FindColumn(samples, model->constants[k].name, 0);

    start->unknowns[k] = given ? given[0] : model->constants[k].start;
    TGCheckInput(isfinite(start->unknowns[k]), comm, "-guess_file: %s is not finite", model->constants[k].name);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSamplesCreateStart(MPI_Comm comm, const TGSamples *samples, const TGModel *model, TGFunction **start)
{
  static const TGFunctionOps ops = {
      .evaluate = Evaluate_Samples, .get_nodes = GetNodes_Samples, .destroy = Destroy_Samples};
  TGFunction *made;

  PetscFunctionBegin;
  PetscCall(CheckReach(comm, samples, model));
  PetscCall(TGFunctionCreate(&ops, NULL, &made));
  made->a             = model->a;
  made->b             = model->b;
  made->count         = model->user_function_count;
  made->unknown_count = model->user_constant_count;
  for (PetscInt j = 0; j < made->count; j++)
    made->first_column[j + 1] = made->first_column[j] + TGModelColumns(model, j);

  PetscReal *data;
  PetscCall(PetscMalloc1((size_t)(samples->count + 2) * (size_t)(made->first_column[made->count] + 1), &data));
  made->data       = data;
  made->node_count = ChooseNodes(samples, model, data);
  made->owned      = (TGRange){0, made->node_count};

  const PetscErrorCode error = Fill(comm, samples, model, made);
  if (error) PetscCall(TGFunctionRelease(&made));
  PetscCall(error);
  *start = made;
  PetscFunctionReturn(PETSC_SUCCESS);
}
