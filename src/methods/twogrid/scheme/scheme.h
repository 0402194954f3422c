/* The three-point scheme:  F(i-1/2) - F(i+1/2) + V(i) f(x(i), y(i)) = 0,  and its exact Jacobian, a block at a time.

   Nothing here communicates or fails. A callback's error is kept, and its values become NaNs, so that the ranks stay
   in step until they can all be told. */
#ifndef TG_METHODS_TWOGRID_SCHEME_SCHEME_H
#define TG_METHODS_TWOGRID_SCHEME_SCHEME_H

#include "base/arrays.h"
#include "base/parallel.h"
#include "methods/twogrid/scheme/kernels.h"

/* Floating-point operations a row, without the equation's own. */
#define TG_SCHEME_FLOPS 22.0

typedef struct TGConvectionWork TGConvectionWork;
typedef struct TGSystemScheme   TGSystemScheme;

typedef struct {
  TGBlock block;

  TGModel               *model;
  const TGScalarForm    *equation; /* the model's */
  const TGSchemeKernels *kernels;
  const TGArrayKernels  *arrays;
  PetscReal              eps; /* of the diffusion term: the equation's, except during continuation */
  PetscErrorCode         error;
  TGConvectionWork      *convection; /* NULL if the equation has none; see convection.h */
  TGSystemScheme        *system; /* NULL for one equation. Otherwise it makes the rows, and there is no `equation` */

  /* Whether f and k were last evaluated at this block's points. */
  PetscBool reaction_repeats, diffusion_repeats;
  PetscInt  recent_segment; /* where to look first, since blocks mostly come in order */
  void     *allocation;
} TGScheme;

PetscErrorCode TGSchemeCreate(TGModel *model, TGScheme **scheme);
PetscErrorCode TGSchemeDestroy(TGScheme **scheme);

/* Collective. Raises a callback's error on every rank. */
PetscErrorCode TGSchemeCheck(MPI_Comm comm, TGScheme *scheme);

/* Put the block on rows from `first` on: up to TG_TILE_SIZE of them in order, or a tile. */
void TGSchemePlace(TGScheme *scheme, const TGGrid *grid, TGIndex first, PetscInt count);
void TGSchemePlaceTile(TGScheme *scheme, const TGGrid *grid, TGIndex first, TGTileShape shape);

/* Puts the block on as many rows in order as it can hold, of those from `first` up to `end`. */
static inline void TGSchemePlaceNext(TGScheme *scheme, const TGGrid *grid, TGIndex first, TGIndex end)
{
  TGSchemePlace(scheme, grid, first, (PetscInt)PetscMin(TG_TILE_SIZE, end - first));
}

/* Puts the block on up to TG_TILE_SIZE nodes, or points, that are not neighbours. It has no halo and no faces. */
void TGSchemePlaceNodes(TGScheme *scheme, const TGGrid *grid, PetscInt count, const TGIndex nodes[]);
void TGSchemePlacePoints(TGScheme *scheme, PetscInt count, const TGPoint points[]);

/* Sets y in a block in order, from `values`, whose entry 0 is node `first` and which cover the halo. */
void TGSchemeSetValues(TGScheme *scheme, TGIndex first, const PetscReal values[]);

/* Makes the block's rows from its y. A given end value replaces y there, and its row asks for no correction. */
void TGSchemeAssemble(TGScheme *scheme);

/* The block's rows, once assembled as a tile. */
TGTile TGSchemeTile(const TGScheme *scheme);

/* Where assembly met a NaN or an infinity first. */
typedef struct {
  PetscBool found;
  PetscReal x, u;
} TGNaNSite;

/* Looks through the assembled block, unless a site is known already. */
void TGSchemeNoteNaN(const TGScheme *scheme, TGNaNSite *site);

/* Copies the rows of a block in order to a chain, from its row `offset` on; but not to arrays that it lacks. `site` may
 * be NULL. */
void TGSchemeCopyRows(const TGScheme *scheme, TGChain rows, PetscInt offset, TGNaNSite *site);

/* The points of the block's rows. */
TGPoints TGSchemePoints(const TGScheme *scheme);

/* The equation's functions at the block's rows. Every array is padded, and is over rows. */
void TGSchemeReaction(TGScheme *scheme, const PetscReal u[], PetscReal f[], PetscReal f_u[]);
void TGSchemeDiffusion(TGScheme *scheme, const PetscReal u[], PetscReal k[], PetscReal k_u[]);
void TGSchemeProfile(TGScheme *scheme, const TGFunction *profile, PetscReal values[]);

/* u' at an end, from y at the three nodes there, given as `base` + `correction` and counted from the end. */
PetscReal TGSchemeEndSlope(TGScheme *scheme, const TGGrid *grid, TGEnd end, const PetscReal base[3],
                           const PetscReal correction[3]);

#endif
