/* A way to solve a model. src/api/methods.c lists the methods, and takes the first that accepts a request. */
#ifndef TG_METHODS_METHOD_H
#define TG_METHODS_METHOD_H

#include "base/run.h"
#include "mesh/mesh.h"
#include "model/model.h"

/* A number that is 0 has not been chosen. */
typedef struct {
  TGAlgorithm algorithm;
  TGIndex     N, fine_n;
  PetscReal   r;
  PetscInt    levels;
  TGStorage   storage;
  PetscBool   double_mesh;
  PetscReal   tol; /* 0 on fixed meshes */
} TGMethodSettings;

/* Indexed by TGAlgorithm and TGStorage, and ended by NULL. */
extern const char *const TGAlgorithmNames[], *const TGStorageNames[];

/* What is asked of a method. All of it outlives the plan, and stays as it is meanwhile; so do PETSc's options. */
typedef struct {
  MPI_Comm          comm;
  const char       *prefix; /* of options; may be NULL */
  TGModel          *model;
  TGMesh            mesh;
  const char       *mesh_type; /* the mesh's own, or else the default */
  TGMethodSettings  settings;
  const TGFunction *start; /* an earlier answer on the same interval, which overrides the guess; may be NULL */
} TGRequest;

/* It is made once, and serves any number of solves. */
typedef struct {
  TGRequest request;

  /* The method sets these. */
  void       *data;
  const char *algorithm;     /* the summary's name for it; a literal */
  PetscBool   streamed;      /* the last level is */
  TGIndex     finest_size;   /* 0 if a tolerance will decide it */
  PetscBool   for_one_solve; /* it rests on something that changes unseen, such as the memory at hand */
} TGPlan;

/* These must not refer to the plan or its request, nor be changed by a later solve. They may retain the model. */
typedef struct {
  TGFunction *answer;  /* NULL if the solve left no values */
  TGFunction *restart; /* for a later solve to start from, if the answer itself is distributed or too large */
} TGOutcome;

/* The settings are meant for another method. */
extern const char TGNotAskedFor[];

/* All but `accepts` are collective. */
typedef struct {
  const char *name;
  /* NULL if it takes the request. Otherwise why not, with a remedy, as the user is told if no method takes it; or
     TGNotAskedFor, which is no news to the user. */
  const char *(*accepts)(const TGRequest *request);
  /* Checks the settings, and allocates no level. The plan is destroyed even after an error. */
  PetscErrorCode (*plan)(TGPlan *plan);
  /* Divergence is a reason in the run's record, and no error. The record must end up the same on every rank, with its
     levels, N, and whichever of c0, tol and error_estimate apply. If the run has an observer and the summary's error is
     left a NaN, the answer is measured afterwards. The caller releases the outcome, even after an error. */
  PetscErrorCode (*solve)(const TGPlan *plan, const TGRun *run, TGOutcome *outcome);
  PetscErrorCode (*view)(const TGPlan *plan, PetscViewer viewer); /* on an ASCII viewer */
  PetscErrorCode (*destroy)(void *data);
} TGMethod;

#endif
