/* What the unit tests share. A failed check is a PETSc error, so it ends the test with a trace. */
#ifndef TG_TESTS_CHECK_H
#define TG_TESTS_CHECK_H

#include <math.h>
#include <stdint.h>
#include <tg.h>

#include "base/compat.h"

#define Check(condition, ...) PetscCheck(condition, PETSC_COMM_SELF, PETSC_ERR_PLIB, __VA_ARGS__)

#define CheckClose(value, expected, tolerance) \
  Check(fabs((value) - (expected)) <= (tolerance), "%s is %.17g, not within %g of %.17g", #value, (double)(value), \
        (double)(tolerance), (double)(expected))

/* Checks that a call fails with the given code. */
#define CheckRefused(call, code) \
  do { \
    PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL)); \
    const PetscErrorCode returned = (call); \
    PetscCall(PetscPopErrorHandler()); \
    Check(returned == (code), "%s returned %d, not %s", #call, (int)returned, #code); \
  } while (0)

/* A seeded stream that is the same on every platform. */
typedef struct {
  uint64_t state;
} Random;

static inline double RandomBetween(Random *random, double low, double high)
{
  random->state        = random->state * 6364136223846793005U + 1442695040888963407U;
  const uint64_t mixed = (random->state ^ (random->state >> 29)) * 0xBF58476D1CE4E5B9U;
  return low + (high - low) * ldexp((double)(mixed >> 11), -53);
}

static inline int RandomBelow(Random *random, int bound) { return (int)RandomBetween(random, 0, bound); }

#endif
