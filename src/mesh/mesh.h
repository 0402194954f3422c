/* What the solver needs of a TGMesh beyond its public setters. */
#ifndef TG_MESH_MESH_H
#define TG_MESH_MESH_H

#include "base/run.h"
#include "mesh/grid.h"
#include "mesh/layer.h"

/* Every setter moves its state on, so that a solver can tell whether its plan still holds. */
struct _p_TGMesh {
  PETSCHEADER(int);
  char      type[TG_NAME_SIZE]; /* empty until it is chosen */
  PetscReal a, q, sigma;
  PetscReal c0;                    /* 0 until it is chosen */
  PetscInt  width_count;           /* likewise */
  PetscReal widths[TG_MAX_WIDTHS]; /* rising */
  TGLayers  layers;
  PetscBool layers_chosen;
};

/* Indexed by TGLayers, and ended by NULL. */
extern const char *const TGLayersNames[];

PetscErrorCode TGMeshCreate(MPI_Comm comm, TGMesh *mesh);
PetscErrorCode TGMeshDestroy(TGMesh *mesh);
PetscErrorCode TGMeshSetFromOptions(TGMesh mesh);

/* Completes a rule that has its interval and its kernel, for one or more layers at its ends. The widest sets the
   grading, unless the mesh has widths of its own. An adaptive mesh is left uniform, for the method to give it cells. */
PetscErrorCode TGMeshCompleteRule(TGMesh mesh, const char type[], PetscInt count, const TGLayer layers[],
                                  TGMeshRule *rule);

/* Gives a completed rule a layer inside a layer, for each of these rising widths. */
PetscErrorCode TGMeshNestLayers(TGMesh mesh, PetscInt count, const PetscReal widths[], TGMeshRule *rule);

/* What the number of intervals must be a multiple of. */
TGIndex TGMeshMultiple(const char type[]);

/* Refuses a registered generating function that does not give a mesh. */
PetscErrorCode TGMeshCheckGenerator(TGMesh mesh, const TGGrid *grid);

#endif
