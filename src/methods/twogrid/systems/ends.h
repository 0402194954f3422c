/* The conditions of a system, as the rows of its end nodes. */
#ifndef TG_METHODS_TWOGRID_SYSTEMS_ENDS_H
#define TG_METHODS_TWOGRID_SYSTEMS_ENDS_H

#include "methods/twogrid/systems/scheme.h"

static inline bool TGBlockHasEnd(const TGBlock *block, TGEnd end)
{
  return end == TG_END_LEFT ? block->first == 0 : block->first + block->count > block->n;
}

/* Makes the work space, and notes whether a condition needs a second step. */
PetscErrorCode TGSystemSetUpEnds(TGSystemScheme *system);

/* Puts the given values into y at the block's ends, and gives what y lacked of them. */
void TGSystemImposeValues(const TGBlock *block, const TGSystemScheme *system, PetscReal misses[2][TG_MAX_FUNCTIONS]);

/* Replaces the end's rows, which hold the balances of the half cell with no flux through the end. */
PetscErrorCode TGSystemCloseEnd(const TGScheme *scheme, TGEnd end, const PetscReal misses[]);

#endif
