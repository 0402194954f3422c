/* The algorithms of Angelova and Vulkov, on meshes whose sizes are fixed beforehand. docs/method.md describes them. */
#ifndef TG_METHODS_TWOGRID_TWOGRID_H
#define TG_METHODS_TWOGRID_TWOGRID_H

#include "methods/method.h"

extern const TGMethod TGMethod_TwoGrid;

#endif
