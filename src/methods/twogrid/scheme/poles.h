/* Poles of f in u, such as that of u / (K + u). The scheme has false solutions beyond them, which every level shares.
 */
#ifndef TG_METHODS_TWOGRID_SCHEME_POLES_H
#define TG_METHODS_TWOGRID_SCHEME_POLES_H

#include "methods/twogrid/scheme/scheme.h"

/* Looks at each row of the block for a pole between two values of u, unless a site is known already. It finds the
   poles across which f changes sign, and reads exactly the block's count of values. */
void TGSchemeFindPole(TGScheme *scheme, const PetscReal from[], const PetscReal to[], TGNaNSite *site);

/* The same between each node in `range`, which must not hold the last, and the next. Entry 0 is the range's first. */
void TGSchemeFindPoleInSolution(TGScheme *scheme, const TGGrid *grid, TGRange range, const PetscReal values[],
                                TGNaNSite *site);

#endif
