/* The scheme for -(d u')' + g(x, u, u') = 0.

   A cell of width h and slope p has g at its left node, its right node and its middle, each with that p. With the
   Péclet number P = g_p h / d at the middle, and s = coth(P/2) - 2/P,

     the left row gets    -d p + (1 - |s|) h/2 g_left  + max(-s, 0) h g_middle,
     the right row gets   +d p + (1 - |s|) h/2 g_right + max( s, 0) h g_middle.

   With s = 0 this is the paper's scheme, and with |s| = 1 the whole balance goes downstream. The Jacobian holds s
   fixed. docs/method.md derives it. */
#ifndef TG_METHODS_TWOGRID_SCHEME_CONVECTION_H
#define TG_METHODS_TWOGRID_SCHEME_CONVECTION_H

#include "methods/twogrid/scheme/scheme.h"

typedef struct {
  TG_ALIGNED PetscReal g[TG_BLOCK_CAPACITY], g_u[TG_BLOCK_CAPACITY], g_du[TG_BLOCK_CAPACITY];
} TGTermArrays;

/* Beside a block. Face p's slope is entry p + shift, so that node p has the slopes before and after it at p and at
   p + shift. */
struct TGConvectionWork {
  TG_ALIGNED PetscReal slope[TG_BLOCK_CAPACITY + TG_LANES];
  TG_ALIGNED PetscReal x[TG_BLOCK_CAPACITY], left[TG_BLOCK_CAPACITY], right[TG_BLOCK_CAPACITY], y[TG_BLOCK_CAPACITY];
  TGTermArrays         after, before;           /* over nodes, with the slope on that side */
  TGTermArrays         middle;                  /* over faces */
  TG_ALIGNED PetscReal kept[TG_BLOCK_CAPACITY]; /* 1 - |s| */

  /* What a face gives its left and right nodes: to the residuals, besides the flux; and to the sums of their columns,
     besides the velocity, which the right gains and the left loses. */
  TG_ALIGNED PetscReal source[2][TG_BLOCK_CAPACITY], column[2][TG_BLOCK_CAPACITY], velocity[TG_BLOCK_CAPACITY];

  PetscReal end_diagonal[2]; /* by TGEnd: what diffusion across the cell there gives the end's diagonal */
  void     *allocation;
};

typedef struct {
  /* Sets the slopes, the middles, and flux, above and below as TGSchemeKernels.faces does in a slab. */
  void (*prepare)(TGBlock *block, TGConvectionWork *work, PetscReal eps_squared, bool weighted);
  /* Shares g out, and adds to above and below. */
  void (*cells)(TGBlock *block, TGConvectionWork *work, PetscReal eps_squared, bool weighted);
  void (*rows)(TGBlock *block, const TGConvectionWork *work);
} TGConvectionKernels;

TG_DECLARE_KERNELS(TGConvectionKernels, TGConvectionKernels);

PetscErrorCode TGConvectionWorkCreate(TGConvectionWork **work);
PetscErrorCode TGConvectionWorkDestroy(TGConvectionWork **work);

/* The steps of TGSchemeAssemble(). The half cells are closed between them; `added` is what that gives each end's
   diagonal. */
void TGConvectionFaces(TGScheme *scheme);
void TGConvectionRows(TGScheme *scheme, const PetscReal added[2]);

/* g and its derivatives at the block's rows. Every array is padded, and is over rows. */
void TGSchemeConvection(TGScheme *scheme, const PetscReal u[], TGSlopeTerm term);

/* Where in its cell an inflow end's row takes g, in widths of the cell. */
PetscReal TGInflowCentroid(PetscReal peclet, PetscReal kept);

#endif
