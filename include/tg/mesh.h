/* Where the nodes lie. A mesh is a rule that gives the nodes for any number of intervals. */
#ifndef TG_MESH_H
#define TG_MESH_H

#include <tg/types.h>

#define TG_MESH_SHISHKIN "shishkin"
#define TG_MESH_BAKHVALOV "bakhvalov"
#define TG_MESH_VULANOVIC "vulanovic"
#define TG_MESH_UNIFORM "uniform"
#define TG_MESH_ADAPTIVE "adaptive"

typedef enum { TG_LAYERS_BOTH, TG_LAYERS_LEFT, TG_LAYERS_RIGHT } TGLayers;

/* What a generating function may depend on. Only tg makes one, so later releases may add members. */
typedef struct {
  TGIndex   n;      /* the level's intervals */
  PetscReal width;  /* eps / c0, as a fraction of the interval */
  PetscReal extent; /* 1/2 with a layer at each end, else 1 */
  PetscReal a, q, sigma;
} TGMeshShape;

/* A generating function: node i lies at the fraction L(i/n) of the interval from the layer's end. L rises strictly
   from L(0) = 0 to L(extent) = extent, and tg mirrors it where that is needed. Not collective. */
typedef PetscErrorCode TGMeshFn(const TGMeshShape *shape, PetscInt count, const PetscReal t[], PetscReal L[]);

/* Not collective; call it on every rank. Makes `type` a choice of -mesh_type until PetscFinalize(). */
TG_EXTERN PetscErrorCode TGMeshRegister(const char type[], TGMeshFn *generate);

/* A mesh belongs to a solver: see TGSolverGetMesh(). The setters are logically collective. */

/* -mesh_type */
TG_EXTERN PetscErrorCode TGMeshSetType(TGMesh mesh, const char type[]);
/* -mesh_a, -mesh_q */
TG_EXTERN PetscErrorCode TGMeshSetGrading(TGMesh mesh, PetscReal a, PetscReal q);
/* -mesh_sigma */
TG_EXTERN PetscErrorCode TGMeshSetSigma(TGMesh mesh, PetscReal sigma);
/* -mesh_layers */
TG_EXTERN PetscErrorCode TGMeshSetLayers(TGMesh mesh, TGLayers layers);
/* -c0: layers decay like exp(-c0 x / eps). */
TG_EXTERN PetscErrorCode TGMeshSetDecayRate(TGMesh mesh, PetscReal c0);
/* -mesh_widths: up to 8 lengths w, for layers that decay like exp(-x / w), one inside another. This and the decay rate
   replace each other. With a count of 0 the widths are estimated again. */
TG_EXTERN PetscErrorCode TGMeshSetWidths(TGMesh mesh, PetscInt count, const PetscReal widths[]);

#endif
