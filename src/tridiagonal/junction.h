/* The system that joins the ranks' condensed chains. It has two rows a rank, unless some rank needs pivoting. */
#ifndef TG_TRIDIAGONAL_JUNCTION_H
#define TG_TRIDIAGONAL_JUNCTION_H

#include "tridiagonal/condense.h"

/* Collective. As TGChainSolve(), but on the first rank alone, and with pivoting where that is needed. */
PetscErrorCode TGJunctionSolve(MPI_Comm comm, const TGChain *chain, TGFace outgoing, PetscReal x[],
                               PetscBool *singular);

#endif
