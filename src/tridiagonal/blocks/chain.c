#include "tridiagonal/blocks/chain.h"

#include <math.h>

#include "base/lapack.h"

PetscErrorCode TGBlockChainCreate(TGCenterForm form, PetscInt size, PetscInt rows, TGBlockChain *chain)
{
  /* A kernel reads two vectors past the end. An odd number of cache lines keeps the bands in different sets. */
  const size_t pitch = (size_t)(TGPadded(rows + 1) + 2 * TG_VECTOR_PAD) | TG_VECTOR_PAD;

  PetscFunctionBegin;
  *chain = (TGBlockChain){form, size, rows, pitch, NULL};
  PetscCall(PetscCalloc1(pitch * (size_t)TGBandCount(size), &chain->values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TGBlockChainCopy(const TGBlockChain *from, const TGBlockChain *to, PetscInt first)
{
  for (PetscInt band = 0; band < TGBandCount(from->size); band++)
    memcpy(TGBand(to, TG_CENTER, band) + first, TGBand(from, TG_CENTER, band), (size_t)from->rows * sizeof(PetscReal));
}

void TGBlockChainAddRow(const TGBlockChain *from, PetscInt from_row, const TGBlockChain *to, PetscInt to_row)
{
  const PetscInt size = from->size;

  for (PetscInt e = 0; e < size * size; e++) TGBand(to, TG_CENTER, e)[to_row] += TGBand(from, TG_CENTER, e)[from_row];
  for (PetscInt j = 0; j < size; j++) TGBand(to, TG_RHS, j)[to_row] += TGBand(from, TG_RHS, j)[from_row];
}

void TGBlockChainSetRHS(const TGBlockChain *chain, const PetscReal values[])
{
  for (PetscInt j = 0; j < chain->size; j++) {
    PetscReal *rhs = TGBand(chain, TG_RHS, j);

    for (PetscInt i = 0; i < chain->rows; i++) rhs[i] = values[i * chain->size + j];
    rhs[chain->rows] = 0;
  }
}

void TGBlockChainGetRHS(const TGBlockChain *chain, PetscReal values[])
{
  for (PetscInt j = 0; j < chain->size; j++) {
    const PetscReal *rhs = TGBand(chain, TG_RHS, j);

    for (PetscInt i = 0; i < chain->rows; i++) values[i * chain->size + j] = rhs[i];
  }
}

/* The entry in row j of block row i, and in column k counted from the start of block i - 1. */
static PetscReal Entry(const TGBlockChain *chain, PetscInt i, PetscInt j, PetscInt k)
{
  const PetscInt e = j * chain->size + k % chain->size;

  if (k < chain->size) return i > 0 ? TGBand(chain, TG_BELOW, e)[i - 1] : 0;
  if (k >= 2 * chain->size) return i + 1 < chain->rows ? TGBand(chain, TG_ABOVE, e)[i] : 0;
  if (chain->form == TG_CENTER_DIAGONAL) return TGBand(chain, TG_CENTER, e)[i];
  return TGBand(chain, TG_CENTER, e)[i] -
         (TGBand(chain, TG_BELOW, e)[i] + (i > 0 ? TGBand(chain, TG_ABOVE, e)[i - 1] : 0));
}

PetscErrorCode TGBlockChainSolvePivoted(const TGBlockChain *chain, PetscBool *singular)
{
  const PetscInt     size = chain->size;
  const PetscBLASInt one = 1, reach = (PetscBLASInt)(2 * size - 1), pitch = 3 * reach + 1;
  PetscBLASInt       total, info = 0, *pivots;
  PetscReal         *bands, *x;

  PetscFunctionBegin;
  *singular = PETSC_FALSE;
  if (chain->rows == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscBLASIntCast(chain->rows * size, &total));
  PetscCall(PetscCalloc3((size_t)total * (size_t)pitch, &bands, total, &x, total, &pivots));
  TGBlockChainGetRHS(chain, x);
  for (PetscInt row = 0; row < total; row++) {
    const PetscInt i = row / size, j = row % size;
    PetscReal      largest = 0;

    /* The equations may be in any units, so each is scaled before pivots are chosen. */
    for (PetscInt k = 0; k < 3 * size; k++) largest = fmax(largest, fabs(Entry(chain, i, j, k)));
    const int exponent = isnormal(largest) ? -ilogb(largest) : 0;
    x[row]             = ldexp(x[row], exponent);
    for (PetscInt k = 0, column = (i - 1) * size; k < 3 * size; k++, column++) {
      if (column >= 0 && column < total)
        bands[(size_t)column * (size_t)pitch + (size_t)(2 * (PetscInt)reach + row - column)] =
            ldexp(Entry(chain, i, j, k), exponent);
    }
  }
  LAPACKgbsv_(&total, &reach, &reach, &one, bands, &pitch, pivots, x, &total, &info);
  *singular = info != 0 ? PETSC_TRUE : PETSC_FALSE;
  TGBlockChainSetRHS(chain, x);
  PetscCall(PetscFree3(bands, x, pivots));
  PetscFunctionReturn(PETSC_SUCCESS);
}
