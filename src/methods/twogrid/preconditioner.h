/* The PC for a matrix of the scheme: tg's own, or multigrid with its transfers. */
#ifndef TG_METHODS_TWOGRID_PRECONDITIONER_H
#define TG_METHODS_TWOGRID_PRECONDITIONER_H

#include "mesh/grid.h"
#include "nonlinear/choice.h"

/* Collective; before the options are read. Row i of the matrix, or of its blocks, is that of node i * stride of the
 * grid. */
PetscErrorCode TGSetPreconditioner(PC pc, const TGLinearChoice *choice, const TGGrid *grid, TGIndex stride, Mat matrix);

#endif
