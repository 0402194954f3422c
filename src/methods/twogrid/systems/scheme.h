/* The scheme for a system, -(d_j u_j')' + g_j(x, u, u') = 0, a piece of the mesh at a time.

   Each equation gets the row of scheme/convection.h, with its own Péclet number, from its derivative in its own slope.
   The Jacobian is block tridiagonal, and is made as the blocks beside the diagonal and the sums of the columns.

   A TGScheme places the nodes, and keeps a callback's error. Nothing here communicates or fails. */
#ifndef TG_METHODS_TWOGRID_SYSTEMS_SCHEME_H
#define TG_METHODS_TWOGRID_SYSTEMS_SCHEME_H

#include "methods/twogrid/scheme/scheme.h"
#include "model/second_order.h"
#include "tridiagonal/blocks/reduce.h"

_Static_assert(TG_PIECE_ROWS + 4 + 2 * TG_LANES <= TG_BLOCK_CAPACITY, "a block must hold a piece and both ends");

/* An array for each function, or for each entry of a block. */
typedef struct {
  PetscReal **g, **g_u, **g_du;
} TGSystemTerms;

/* Arrays are over the nodes or the faces of the TGScheme's block, which is in order. */
struct TGSystemScheme {
  TGSecondOrder *form;
  PetscInt       count;
  PetscReal      viscosity;         /* multiplies every d; 1 except during continuation */
  bool           needs_second_step; /* g or a condition is nonlinear in the slopes */

  PetscReal **y;
  PetscReal **slope; /* that of face p is entry p + 1 */
  PetscReal  *inverse_h, *middle_x, *middle_left, *middle_right, **middle_y, **d, **d_u, **flux;
  PetscReal  *volume, **end_d, **end_d_u; /* the last two have only their first entries */

  /* Without convection there is only the first. */
  TGSystemTerms after, before; /* over nodes, with the slopes on that side */
  TGSystemTerms middle;
  PetscReal   **kept, **source[2], **column[2], **velocity; /* as in a TGConvectionWork */

  TGBlockChain rows;
  PetscReal   *end_work, *storage, **tables;
};

typedef struct {
  /* Sets the slopes, and the middles if they are asked for. */
  void (*prepare)(const TGBlock *block, const TGSystemScheme *system, bool middles);
  /* Sets the fluxes, and their part of the blocks above and below. */
  void (*diffuse)(const TGBlock *block, const TGSystemScheme *system);
  /* Either completes the rows. */
  void (*react)(const TGBlock *block, const TGSystemScheme *system);
  void (*convect)(const TGBlock *block, const TGSystemScheme *system);
} TGSystemKernels;

TG_DECLARE_KERNELS(TGSystemKernels, TGSystemKernels);

/* The model must have a second-order form, and outlive the scheme. */
PetscErrorCode TGSystemSchemeCreate(const TGModel *model, TGSystemScheme **created);
PetscErrorCode TGSystemSchemeDestroy(TGSystemScheme **system);

/* The piece that starts at `first`, of the rows up to `end`. */
static inline TGRange TGNextPiece(TGIndex first, TGIndex end)
{
  return (TGRange){first, PetscMin(first + TG_PIECE_ROWS, end)};
}

/* Puts the block on a piece's rows, and on an end of the mesh that is next to them. The caller then sets y. */
void TGSystemPlace(TGScheme *scheme, const TGGrid *grid, TGRange piece);

/* The node of an entry of the block. */
static inline TGIndex TGSystemNode(const TGBlock *block, PetscInt p)
{
  return PetscClipInterval(block->first - 1 + p, 0, block->n);
}

/* Gives the piece's rows, with minus the residual, until the next call. `site` may be NULL. */
TGBlockChain TGSystemAssemble(TGScheme *scheme, TGRange piece, TGNaNSite *site);

#endif
