#include "verify/verifier.h"

#include <math.h>

#include "base/arrays.h"
#include "model/exact.h"

enum { BATCH = 512 };

struct TGVerifier {
  TGFunction           *exact;
  const TGArrayKernels *arrays;
  PetscReal             eps;
  PetscInt              references;
};

PetscErrorCode TGVerifierCreate(TGProblem problem, const TGModel *model, TGVerifier **verifier)
{
  TGFunction *exact;

  PetscFunctionBegin;
  *verifier = NULL;
  PetscCall(TGProblemCreateExact(problem, model, &exact));
  if (!exact) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscNew(verifier));
  **verifier = (TGVerifier){exact, TG_SELECT_KERNELS(TGArrayKernels, model->kernel), model->eps, 1};
  PetscFunctionReturn(PETSC_SUCCESS);
}

TGVerifier *TGVerifierRetain(TGVerifier *verifier)
{
  if (verifier) verifier->references++;
  return verifier;
}

PetscErrorCode TGVerifierRelease(TGVerifier **verifier)
{
  TGVerifier *released = *verifier;

  PetscFunctionBegin;
  *verifier = NULL;
  if (!released || --released->references > 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TGFunctionRelease(&released->exact));
  PetscCall(PetscFree(released));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool IsKnown(const TGVerifier *verifier, PetscInt function)
{
  return function < verifier->exact->count && TGFunctionColumns(verifier->exact, function) > 0;
}

static PetscErrorCode GetBatchErrors(const TGVerifier *verifier, const TGFunction *answer, PetscInt function,
                                     PetscInt count, const TGIndex nodes[], PetscReal errors[])
{
  PetscReal           *columns[TG_MAX_FUNCTIONS * TG_MAX_ORDER] = {NULL};
  TG_ALIGNED PetscReal x[BATCH], left[BATCH], right[BATCH], exact[BATCH];
  TGPoint              places[BATCH];

  PetscFunctionBegin;
  columns[answer->first_column[function]] = errors;
  PetscCall(answer->ops->get_nodes(answer, count, nodes, places, columns));
  columns[answer->first_column[function]] = NULL;
  for (PetscInt p = 0; p < TGPadded(count); p++) {
    const TGPoint place = places[PetscMin(p, count - 1)];

    x[p]     = place.x;
    left[p]  = place.left;
    right[p] = place.right;
  }
  const TGPoints points                            = {count, x, left, right, verifier->eps, PETSC_FALSE};
  columns[verifier->exact->first_column[function]] = exact;
  PetscCall(verifier->exact->ops->evaluate(verifier->exact, &points, columns));
  for (PetscInt p = 0; p < count; p++) errors[p] -= exact[p];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGVerifierGetNodeErrors(const TGVerifier *verifier, const TGFunction *answer, PetscInt function,
                                       PetscInt count, const TGIndex nodes[], PetscReal errors[])
{
  PetscFunctionBegin;
  TGCheckInput(verifier, PETSC_COMM_SELF, "The problem has no exact solution; give one with -exact");
  for (PetscInt i = 0; !IsKnown(verifier, function) && i < count; i++) errors[i] = NAN;
  for (PetscInt first = 0; IsKnown(verifier, function) && first < count; first += BATCH)
    PetscCall(
        GetBatchErrors(verifier, answer, function, PetscMin(BATCH, count - first), nodes + first, errors + first));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  TGObserver        interface;
  const TGVerifier *verifier;
  TGMaximum         largest;
  PetscErrorCode    error;

  /* Each base less the exact solution. That is taken before the correction is added, since it is far smaller than u. */
  PetscReal *defects;
  PetscInt   slot_count, slot_size;
} Observer;

static void Subtract(Observer *observer, const TGPoints *points, const PetscReal values[], PetscReal errors[])
{
  const TGVerifier *verifier = observer->verifier;

  if (!observer->error) observer->error = TGFunctionValues(verifier->exact, points, errors);
  if (!observer->error) verifier->arrays->add(points->count, values, -1, errors, errors);
}

static void See(TGObserver *interface, const TGPoints *points, const PetscReal values[])
{
  Observer            *observer = (Observer *)interface;
  TG_ALIGNED PetscReal errors[TG_MAX_POINTS];

  if (!IsKnown(observer->verifier, 0)) return;
  Subtract(observer, points, values, errors);
  if (!observer->error) observer->verifier->arrays->maximum(points->count, errors, &observer->largest);
}

static PetscErrorCode MakeRoom(Observer *observer, PetscInt slot, PetscInt count)
{
  const PetscInt slot_count = PetscMax(observer->slot_count, slot + 1);
  const PetscInt slot_size  = PetscMax(observer->slot_size, TGPadded(count));
  PetscReal     *defects;

  PetscFunctionBegin;
  if (slot_count == observer->slot_count && slot_size == observer->slot_size) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(slot_count * slot_size, &defects));
  for (PetscInt i = 0; i < observer->slot_count; i++)
    PetscCall(PetscArraycpy(defects + i * slot_size, observer->defects + i * observer->slot_size, observer->slot_size));
  PetscCall(PetscFree(observer->defects));
  observer->defects    = defects;
  observer->slot_count = slot_count;
  observer->slot_size  = slot_size;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void SeeBase(TGObserver *interface, PetscInt slot, const TGPoints *points, const PetscReal base[])
{
  Observer *observer = (Observer *)interface;

  if (!IsKnown(observer->verifier, 0)) return;
  if (!observer->error) observer->error = MakeRoom(observer, slot, points->count);
  if (!observer->error) Subtract(observer, points, base, observer->defects + slot * observer->slot_size);
}

static void SeeCorrection(TGObserver *interface, PetscInt slot, PetscInt count, const PetscReal correction[])
{
  Observer *observer = (Observer *)interface;

  if (observer->error || !IsKnown(observer->verifier, 0)) return;
  observer->verifier->arrays->maximum_of_sum(count, correction, observer->defects + slot * observer->slot_size,
                                             &observer->largest);
}

static void SeeEach(TGObserver *interface, const TGPoints *points, PetscInt count, const PetscReal *const values[])
{
  Observer         *observer = (Observer *)interface;
  const TGVerifier *verifier = observer->verifier;
  const TGFunction *exact    = verifier->exact;
  PetscReal        *columns[TG_MAX_FUNCTIONS * TG_MAX_ORDER];

  if (!observer->error) observer->error = MakeRoom(observer, count - 1, points->count);
  if (observer->error) return;
  for (PetscInt i = 0; i < exact->first_column[exact->count]; i++) columns[i] = NULL;
  for (PetscInt j = 0; j < count; j++) {
    if (values[j] && IsKnown(verifier, j))
      columns[exact->first_column[j]] = observer->defects + j * observer->slot_size;
  }
  observer->error = exact->ops->evaluate(exact, points, columns);
  for (PetscInt j = 0; j < count && !observer->error; j++) {
    PetscReal *errors = observer->defects + j * observer->slot_size;

    if (!values[j] || !IsKnown(verifier, j)) continue;
    verifier->arrays->add(points->count, values[j], -1, errors, errors);
    verifier->arrays->maximum(points->count, errors, &observer->largest);
  }
}

static PetscErrorCode Conclude(TGObserver *interface, const TGRun *run, PetscReal *error)
{
  Observer *observer = (Observer *)interface;
  PetscReal all[3]   = {observer->largest.size, observer->largest.met_nan, observer->error != PETSC_SUCCESS};

  PetscFunctionBegin;
  observer->largest = (TGMaximum){0};
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, all, 3, MPIU_REAL, MPI_MAX, run->comm));
  if (all[2] != 0) PetscCall(TGAgreeOnError(run->comm, observer->error));
  *error = all[1] != 0 && all[0] == 0 ? NAN : all[0];
  if (all[1] != 0)
    TGWarn(run->record, "the exact solution is not finite at some nodes, and the errors leave those out");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Measure(TGObserver *interface, const TGRun *run, const TGFunction *answer, PetscReal *error)
{
  Observer *observer = (Observer *)interface;
  TGIndex   nodes[BATCH];
  PetscReal errors[BATCH];

  PetscFunctionBegin;
  for (TGIndex first = answer->owned.first; first < answer->owned.end; first += BATCH) {
    const PetscInt count = (PetscInt)PetscMin(BATCH, answer->owned.end - first);

    for (PetscInt p = 0; p < count; p++) nodes[p] = first + p;
    for (PetscInt function = 0; function < answer->count && !observer->error; function++) {
      if (!IsKnown(observer->verifier, function)) continue;
      observer->error = GetBatchErrors(observer->verifier, answer, function, count, nodes, errors);
      if (!observer->error) observer->verifier->arrays->maximum(count, errors, &observer->largest);
    }
  }
  PetscCall(Conclude(interface, run, error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGObserverCreate(const TGVerifier *verifier, TGObserver **observer)
{
  static const TGObserverOps ops = {See, SeeBase, SeeCorrection, SeeEach, Conclude, Measure};
  Observer                  *created;

  PetscFunctionBegin;
  *observer = NULL;
  if (!verifier) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscNew(&created));
  *created  = (Observer){.interface = {&ops}, .verifier = verifier};
  *observer = &created->interface;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGObserverDestroy(TGObserver **observer)
{
  PetscFunctionBegin;
  if (*observer) PetscCall(PetscFree(((Observer *)*observer)->defects));
  PetscCall(PetscFree(*observer));
  PetscFunctionReturn(PETSC_SUCCESS);
}
