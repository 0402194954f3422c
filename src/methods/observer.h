/* What a method shows the values of a level to. It gets back one number for the record, and nothing may depend on it.
   So errors are measured as the values go by, and yet no method sees an exact solution. */
#ifndef TG_METHODS_OBSERVER_H
#define TG_METHODS_OBSERVER_H

#include "base/run.h"
#include "model/function.h"

/* The first three are not collective, and take up to TG_MAX_POINTS values of the first function in padded arrays. Their
   errors are kept for `conclude`. */
typedef struct {
  void (*see)(TGObserver *observer, const TGPoints *points, const PetscReal values[]);
  /* For values that come in two parts: a base, which is held in a numbered slot, and later its correction. */
  void (*see_base)(TGObserver *observer, PetscInt slot, const TGPoints *points, const PetscReal base[]);
  void (*see_correction)(TGObserver *observer, PetscInt slot, PetscInt count, const PetscReal correction[]);
  /* Not collective. As `see`, for each of the first `count` functions that has an array. */
  void (*see_each)(TGObserver *observer, const TGPoints *points, PetscInt count, const PetscReal *const values[]);
  /* Collective on the run. Gives the largest error in what the ranks have shown since it was last called. */
  PetscErrorCode (*conclude)(TGObserver *observer, const TGRun *run, PetscReal *error);
  /* Collective on the run. Gives the largest error of the functions at their nodes, each rank taking those it owns. */
  PetscErrorCode (*measure)(TGObserver *observer, const TGRun *run, const TGFunction *function, PetscReal *error);
} TGObserverOps;

struct TGObserver {
  const TGObserverOps *ops;
};

#endif
