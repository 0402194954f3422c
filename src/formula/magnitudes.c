/* A running error bound, to first order: sums add the magnitudes of their terms, and products and quotients pass on
   what their factors have lost. The result of any other operation counts as one term. */
#include "formula/algebra.h"

static TGTerm Abs(TGGraph *graph, TGTerm term) { return TGCall(graph, TG_OP_ABS, term); }

/* How much a magnitude exceeds the size of its term. */
static TGTerm Excess(TGGraph *graph, TGTerm term, TGTerm magnitude)
{
  return TGSubtract(graph, magnitude, Abs(graph, term));
}

static TGTerm Measure(TGGraph *graph, TGTerm term, const TGNode *node, const TGTerm images[], void *context)
{
  const TGTerm a = node->arguments[0], b = node->arguments[1];

  (void)context;
  switch (node->operation) {
  case TG_OP_ADD:
    if (b == TG_X || a == TG_RESIDUE) return Abs(graph, term); /* these are exact where they cancel */
    return TGAdd(graph, images[0], images[1]);
  case TG_OP_MULTIPLY:
  case TG_OP_CHAIN: {
    const TGTerm lost = TGChain(graph, Excess(graph, a, images[0]), Abs(graph, b));
    return TGAdd(graph, TGBuild(graph, node->operation, (TGTerm[]){Abs(graph, a), images[1], TG_ZERO}), lost);
  }
  case TG_OP_DIVIDE: {
    const TGTerm lost = TGChain(graph, Excess(graph, b, images[1]), Abs(graph, term));
    return TGDivide(graph, TGAdd(graph, images[0], lost), Abs(graph, b));
  }
  case TG_OP_SELECT: return TGSelect(graph, a, images[1], images[2]);
  default: return Abs(graph, term);
  }
}

void TGMagnitudes(TGGraph *graph, int count, TGTerm terms[]) { TGMapEach(graph, count, terms, Measure, NULL, terms); }
