/* What errors are measured against. Each quantity has its own largest size, so no choice of units changes anything. */
#ifndef TG_METHODS_COLLOCATION_ADAPT_SIZES_H
#define TG_METHODS_COLLOCATION_ADAPT_SIZES_H

#include "methods/collocation/discrete/equations.h"

typedef enum {
  TG_IGNORED,
  TG_STEERING, /* a flux: it is resolved like the rest, but is no part of the answer */
  TG_PROMISED
} TGGaugeRole;

/* A quantity. The first are the model's variables; the others are derivatives that a flux has taken from the state. */
typedef struct {
  PetscInt    function, derivative; /* -1 for a constant, and then its number */
  PetscInt    below;                /* the gauge of the next lower derivative, or -1 */
  TGGaugeRole role;
} TGGauge;

typedef enum {
  TG_LOOSE,      /* a derivative counts as at least the one below it, over the length */
  TG_STRICT,     /* as promised; it needs the floors */
  TG_VALUES_ONLY /* of the user's functions */
} TGStrictness;

/* Start it zeroed. */
typedef struct {
  PetscInt     count;
  TGGauge     *gauges;
  TGStrictness strictness;
  PetscReal    tol;
  PetscReal    jump_tol; /* for a derivative where it may jump: infinite, unless the jump is smoothed */
  /* On an infinite interval a function may grow without bound, so a cell's sizes are the largest between it and the
     core, which is this far to each side of the middle. Otherwise the core is infinite. */
  PetscReal middle, core;

  PetscReal *largest, *floors; /* by gauge; a floor stands for a size that is lost in round-off */
  bool       has_excuses;      /* some derivative is not asked for in some cell */
  PetscInt   cells, capacity;
  PetscReal *own, *weights, *scratch; /* by [gauge][cell]: the size; and 1 over it with its floor, or 0 to ignore it */
} TGSizes;

PetscErrorCode TGSizesCreate(const TGModel *model, TGSizes *sizes);
PetscErrorCode TGSizesDestroy(TGSizes *sizes);
PetscErrorCode TGSizesFit(TGSizes *sizes, const TGSpline *mesh);

/* A gauge's largest magnitude in each cell, if `peaks` is not NULL, and in all. */
PetscReal TGGaugePeaks(TGGauge gauge, const TGSpline *mesh, const PetscReal vector[], PetscReal peaks[]);

/* Replaces peaks by the sizes that they make. */
void TGSpreadPeaks(const TGSizes *sizes, const TGSpline *mesh, PetscReal largest, PetscReal peaks[]);

/* Sets all the sizes from the spline, and the equations' too. Weighing follows a change of floors or strictness. */
PetscErrorCode TGSizesMeasure(TGSizes *sizes, const TGSpline *spline, TGEquations *equations);
void           TGSizesWeigh(TGSizes *sizes, const TGSpline *spline);

/* The length that a cell belongs to: the interval's, or on an infinite one its distance from the middle. */
PetscReal TGReach(const TGSizes *sizes, const TGSpline *mesh, PetscInt cell);

/* No cell is cut below this, which keeps the powers of its width in range. */
PetscReal TGLeastWidth(const TGSizes *sizes, const TGSpline *mesh);

static inline bool TGIsValue(TGGauge gauge) { return gauge.role != TG_IGNORED && gauge.below < 0; }

#endif
