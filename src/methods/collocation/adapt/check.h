/* The error of a solved spline, by one linear step on the mesh with every cell halved. That step's result is the
   answer.

   The estimate of each quantity is 3 max(A, B) + 3 C, relative to its size:
     A  the change that the step makes, with that of one more step by the same factors
     B  the residual between the collocation points and just inside the cells' ends, as the error that it would make. It
        sees jumps and narrow sources that no point fell on
     C  round-off: the response to residuals of the size of their own rounding
   A measures the coarser solution, so on smooth problems the answer is some hundred times better than its estimate.

   The estimate counts only if the two meshes agree on the conditioning. An exponentially ill-conditioned problem looks
   harmless on any mesh that does not resolve it, and the two solutions may then agree though both are wrong. */
#ifndef TG_METHODS_COLLOCATION_ADAPT_CHECK_H
#define TG_METHODS_COLLOCATION_ADAPT_CHECK_H

#include "methods/collocation/adapt/engine.h"

#define TG_SAFETY 3.0

typedef struct {
  TGEstimate estimate;
  PetscReal  change;     /* the largest A that refinement can still lessen */
  PetscReal  defect;     /* the largest B */
  PetscInt   worst_cell; /* of the spline, where A is largest */
  bool       is_settled, is_round_off;
} TGVerdict;

/* The engine's system must be factored. It leaves the answer in `halved`, each cell's B in `defects`, and the sizes
   those of the answer. A check that is `final` sets the floors and is strict; one that is `patient` goes on refining
   while the round-off leaves any room. */
PetscErrorCode TGCheck(TGEngine *engine, PetscReal tol, bool final, bool patient, TGVerdict *verdict);

/* The largest change that a vector makes to a gauge, by its weights; and in which cell, if asked. */
PetscReal TGWeighedChange(const TGSizes *sizes, const TGSpline *mesh, PetscInt g, const PetscReal vector[],
                          PetscInt *cell);

/* defect.c: sets the engine's defects from the halved spline, and returns the largest. With `densely`, wide cells are
   probed between their points too. */
PetscReal TGFindDefects(TGEngine *engine, bool densely);

#endif
