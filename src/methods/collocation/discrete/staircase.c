#include "methods/collocation/discrete/staircase.h"

#include <math.h>

#define INLINE static inline __attribute__((always_inline))

PetscErrorCode TGStaircaseResize(TGStaircase *stairs, PetscInt nodes, PetscInt width)
{
  PetscFunctionBegin;
  if ((size_t)nodes > stairs->capacity || width != stairs->width) {
    const size_t room = (size_t)PetscMax(nodes + nodes / 4, 64), rows = room * (size_t)width;

    PetscCall(TGStaircaseReset(stairs));
    PetscCall(PetscMalloc4(4 * rows * (size_t)width, &stairs->blocks, rows, &stairs->scales, room, &stairs->above, rows,
                           &stairs->pivots));
    stairs->capacity = room;
  }
  stairs->nodes = nodes;
  stairs->width = width;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGStaircaseReset(TGStaircase *stairs)
{
  PetscFunctionBegin;
  if (stairs->blocks) PetscCall(PetscFree4(stairs->blocks, stairs->scales, stairs->above, stairs->pivots));
  *stairs = (TGStaircase){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Leaves the multipliers below the diagonal, and the pivots' reciprocals on it. */
INLINE bool EliminateNode(PetscInt width, PetscInt rows, PetscReal block[], int32_t pivots[])
{
  const PetscInt pitch    = 2 * width;
  bool           singular = false;

  for (PetscInt k = 0; k < width; k++) {
    PetscReal *own  = block + k * pitch;
    PetscInt   best = k;

    for (PetscInt row = k + 1; row < rows; row++) {
      if (fabs(block[row * pitch + k]) > fabs(block[best * pitch + k])) best = row;
    }
    pivots[k] = (int32_t)best;
    for (PetscInt column = k; column < pitch; column++) {
      const PetscReal kept = own[column];

      own[column]                  = block[best * pitch + column];
      block[best * pitch + column] = kept;
    }
    singular |= own[k] == 0;
    own[k] = own[k] == 0 ? 1 / PETSC_MACHINE_EPSILON : 1 / own[k];
    for (PetscReal *other = own + pitch; other < block + rows * pitch; other += pitch) {
      const PetscReal multiplier = other[k] *= own[k];

      if (width > 4 && multiplier == 0) continue;
      for (PetscInt column = k + 1; column < pitch; column++) other[column] -= multiplier * own[column];
    }
  }
  return singular;
}

INLINE bool FactorAs(TGStaircase *stairs, PetscInt width)
{
  const PetscInt pitch = 2 * width, last = stairs->nodes - 1;
  PetscReal     *block    = stairs->blocks;
  bool           singular = false;

  for (PetscInt node = 0; node < last; node++, block += pitch * pitch) {
    const PetscInt left_over = stairs->above[node];

    if (width == 2 && left_over == 1) singular |= EliminateNode(2, 3, block, stairs->pivots + node * width);
    else singular |= EliminateNode(width, left_over + width, block, stairs->pivots + node * width);
    for (PetscInt row = 0; row < left_over; row++) {
      for (PetscInt column = 0; column < width; column++) {
        block[(pitch + row) * pitch + column]         = block[(width + row) * pitch + width + column];
        block[(pitch + row) * pitch + width + column] = 0;
      }
    }
  }
  return EliminateNode(width, width, block, stairs->pivots + last * width) || singular;
}

bool TGStaircaseFactor(TGStaircase *stairs)
{
  return stairs->width == 2 ? FactorAs(stairs, 2) : FactorAs(stairs, stairs->width);
}

INLINE void SweepDown(PetscInt width, PetscInt rows, const PetscReal block[], const int32_t pivots[], PetscReal own[])
{
  for (PetscInt k = 0; k < width; k++) {
    const PetscReal value = own[pivots[k]];

    own[pivots[k]] = own[k];
    own[k]         = value;
    for (PetscInt row = k + 1; row < rows; row++) own[row] -= block[row * 2 * width + k] * value;
  }
}

INLINE void SweepUp(PetscInt width, PetscInt columns, const PetscReal block[], PetscReal own[])
{
  for (PetscInt k = width - 1; k >= 0; k--) {
    PetscReal value = own[k];

    for (PetscInt column = columns - 1; column > k; column--) value -= block[k * 2 * width + column] * own[column];
    own[k] = value * block[k * 2 * width + k];
  }
}

INLINE void SolveAs(const TGStaircase *stairs, PetscInt width, PetscReal values[])
{
  const PetscInt size = 4 * width * width, last = stairs->nodes - 1;

  for (PetscInt i = 0; i < stairs->nodes * width; i++) values[i] *= stairs->scales[i];
  for (PetscInt node = 0; node <= last; node++) {
    const PetscInt   rows  = stairs->above[node] + (node < last ? width : 0);
    const PetscReal *block = stairs->blocks + node * size;

    if (width == 2 && rows == 3) SweepDown(2, 3, block, stairs->pivots + node * width, values + node * width);
    else SweepDown(width, rows, block, stairs->pivots + node * width, values + node * width);
  }
  SweepUp(width, width, stairs->blocks + last * size, values + last * width);
  for (PetscInt node = last - 1; node >= 0; node--)
    SweepUp(width, 2 * width, stairs->blocks + node * size, values + node * width);
}

void TGStaircaseSolve(const TGStaircase *stairs, PetscReal values[])
{
  if (stairs->width == 2) SolveAs(stairs, 2, values);
  else SolveAs(stairs, stairs->width, values);
}
