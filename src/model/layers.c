#include "model/layers.h"

#include <math.h>
#include <petscblaslapack.h>
#include <stdbool.h>

/* A mode that decays more slowly than this, beside its turning, is a wave. */
static const PetscReal least_decay = 0.1;

/* The eigenvalues of a matrix of 1 or 2 rows, by columns, without cancellation. */
static void SmallEigenvalues(PetscInt size, const PetscReal matrix[], PetscReal real[], PetscReal imaginary[])
{
  real[0]      = matrix[0];
  imaginary[0] = 0;
  if (size == 1) return;
  const PetscReal mean = (matrix[0] + matrix[3]) / 2, product = matrix[0] * matrix[3] - matrix[1] * matrix[2];
  const PetscReal square = mean * mean - product, root = sqrt(fabs(square));
  real[0]      = square > 0 ? mean + copysign(root, mean) : mean;
  real[1]      = square > 0 ? product / real[0] : mean;
  imaginary[0] = square > 0 ? 0 : root;
  imaginary[1] = -imaginary[0];
}

typedef struct {
  PetscReal    *tops, *lower, *companion, *real, *imaginary, *work;
  PetscBLASInt *pivots;
} Work;

enum { WORK_FOR_EACH = 8 };

static bool AreFinite(PetscInt count, const PetscReal values[])
{
  while (count > 0 && isfinite(values[count - 1])) count--;
  return count == 0;
}

/* Writes the linearisation as z' = C z. */
static PetscErrorCode MakeCompanion(const TGModel *model, const PetscReal entries[], Work work, bool *exists)
{
  const PetscBLASInt n = (PetscBLASInt)model->function_count, size = (PetscBLASInt)model->state_count;
  PetscBLASInt       info = 0;

  PetscFunctionBegin;
  for (PetscInt e = 0; e < model->entry_count; e++) {
    const PetscInt row = model->entries[e].row, v = model->entries[e].variable;

    if (row < n && v < size) work.lower[v * n + row] = -entries[e];
    if (row < n && v >= TGModelTop(model, 0)) work.tops[(v - TGModelTop(model, 0)) * n + row] = entries[e];
  }
  *exists = AreFinite(model->entry_count, entries);
  for (PetscInt v = 0; n == 1 && v < size; v++) work.lower[v] /= work.tops[0];
  if (n > 1 && *exists)
    PetscCallBLAS("LAPACKgesv", LAPACKgesv_(&n, &size, work.tops, &n, work.pivots, work.lower, &n, &info));
  *exists = *exists && info == 0 && AreFinite(n * size, work.lower);
  for (PetscInt j = 0; j < n; j++) {
    const PetscInt first = model->functions[j].first, last = first + model->functions[j].order - 1;

    for (PetscInt v = first; v < last; v++) work.companion[(v + 1) * size + v] = 1;
    for (PetscInt v = 0; v < size; v++) work.companion[v * size + last] = work.lower[v * n + j];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindRates(const TGModel *model, const PetscReal entries[], Work work, bool *exist)
{
  PetscBLASInt size = (PetscBLASInt)model->state_count, room = WORK_FOR_EACH * size, one = 1, info = 0;

  PetscFunctionBegin;
  PetscCall(MakeCompanion(model, entries, work, exist));
  if (*exist && size <= 2) SmallEigenvalues(size, work.companion, work.real, work.imaginary);
  else if (*exist)
    PetscCallBLAS("LAPACKgeev", LAPACKgeev_("N", "N", &size, work.companion, &size, work.real, work.imaginary, NULL,
                                            &one, NULL, &one, work.work, &room, &info));
  *exist = *exist && info == 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGModelLayers(const TGModel *model, const PetscReal entries[], PetscReal place, TGSide side,
                             TGLayer layers[], PetscInt *count)
{
  const PetscInt n = model->function_count, size = model->state_count;
  Work           work;
  bool           exist;

  PetscFunctionBegin;
  *count = 0;
  PetscCall(PetscCalloc7(n * n, &work.tops, n * size, &work.lower, size * size, &work.companion, size, &work.real, size,
                         &work.imaginary, WORK_FOR_EACH * size, &work.work, n, &work.pivots));
  PetscCall(FindRates(model, entries, work, &exist));
  for (PetscInt i = 0; exist && i < size; i++) {
    const PetscReal decay = side == TG_SIDE_RIGHT ? -work.real[i] : work.real[i];
    const TGLayer   layer = {place, side, 1 / decay, work.imaginary[i]};
    PetscInt        at    = *count;

    if (!(decay > least_decay * layer.wavenumber) || layer.wavenumber < 0) continue;
    for (; at > 0 && TGLayerRate(layers[at - 1]) < TGLayerRate(layer); at--) layers[at] = layers[at - 1];
    layers[at] = layer;
    ++*count;
  }
  PetscCall(PetscFree7(work.tops, work.lower, work.companion, work.real, work.imaginary, work.work, work.pivots));
  PetscFunctionReturn(PETSC_SUCCESS);
}
