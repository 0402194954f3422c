/* Where formulas jump. A step is a test, a sign or a floor; one that only makes a corner, as in max(u,0), is no jump.
 */
#ifndef TG_FORMULA_STEPS_H
#define TG_FORMULA_STEPS_H

#include "formula/graph.h"

bool TGIsStep(TGOperation operation);

/* Whether a term without notation may jump as its variables change smoothly, with x between a and b. */
bool TGCanJump(TGGraph *graph, TGTerm term, double a, double b);

/* Lets each step in x alone take TG_X_IN_PIECE for x. Next to a jump, rounding could otherwise put it on the wrong
 * side. */
void TGDecideStepsByPiece(TGGraph *graph, int count, TGTerm terms[]);

/* Spreads each jump at a value of the functions, where g = 0, as a tanh of g / w. Here w is the sum over the functions
   of |dg/du| times that function's TG_SYMBOL_WIDTH. */
TGTerm TGSmoothJumps(TGGraph *graph, TGTerm term);

/* Divides the argument g of each exponential or sigmoid by sqrt(1 + w^2), where g is linear in the functions. */
TGTerm TGFlattenSteepFunctions(TGGraph *graph, TGTerm term);

#endif
