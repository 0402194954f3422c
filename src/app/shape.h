/* A solution apart from its interval, so that a branch can go on where the parameter moves an end. */
#ifndef TG_APP_SHAPE_H
#define TG_APP_SHAPE_H

#include <tg.h>

/* It need not resolve the layers, since it is only Newton's start. */
enum { SHAPE_INTERVALS = 1024 };

typedef struct {
  PetscReal u[SHAPE_INTERVALS + 1]; /* at evenly spaced points */
} Shape;

/* Collective. The solution lies on [a, b]. */
PetscErrorCode ShapeOfSolution(TGSolution solution, PetscReal a, PetscReal b, Shape *shape);
/* The shape that is its context, stretched over the interval of the points. */
TGProfileFn ShapeProfile;

#endif
