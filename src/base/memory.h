/* Large arrays, and how much room there is for them. */
#ifndef TG_BASE_MEMORY_H
#define TG_BASE_MEMORY_H

#include <tg/types.h>

#include "base/compat.h"

/* Allocates `count` reals, and TG_VECTOR_PAD zeros after them. Free with PetscFree(). */
PetscErrorCode TGAllocateReals(TGIndex count, PetscReal **array);

/* The first place in an array where the widest vectors are aligned, which is fewer than TG_VECTOR_PAD reals in. */
static inline PetscReal *TGAlign(PetscReal array[]) { return array + (0 - (uintptr_t)array) % 64 / sizeof(PetscReal); }

/* Asks for huge pages under an array that is not yet touched. Faults on small pages cost more than a linear step. */
void TGPreferHugePages(const PetscReal array[], TGIndex count);

/* The bytes that this machine can still give its processes in all: the free memory, or less under a cgroup's limit.
   `root` is put before /proc and /sys, and is empty outside the tests. Infinite where the system does not say. */
double TGMemoryOnMachine(const char root[]);

typedef struct {
  double      needed, available; /* bytes, where the room is tightest */
  PetscMPIInt sharers;           /* the ranks that share that room */
} TGMemoryFit;

/* Collective. Sets each rank's need against its own limits, and their sum on each machine against the machine's. */
PetscErrorCode TGMemoryCheck(MPI_Comm comm, double bytes, TGMemoryFit *fit);

#endif
