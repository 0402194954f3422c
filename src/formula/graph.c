#include "formula/graph.h"

#include <string.h>

enum { FIRST_CAPACITY = 128, LARGEST_CAPACITY = 1 << 24, EMPTY = -1 };

static uint64_t Bits(double value)
{
  uint64_t bits;

  memcpy(&bits, &value, sizeof bits);
  return bits;
}

static bool SameNode(const TGNode *a, const TGNode *b)
{
  return a->operation == b->operation && !memcmp(a->arguments, b->arguments, sizeof a->arguments) &&
         Bits(a->value) == Bits(b->value) && Bits(a->residue) == Bits(b->residue);
}

static uint64_t Mix(uint64_t hash, uint64_t word)
{
  hash = (hash ^ word) * 0x9E3779B97F4A7C15U;
  return hash ^ (hash >> 32);
}

/* The bucket that holds `node`, or the empty one where it belongs. At most half of the buckets are full. */
static TGTerm *FindBucket(const TGGraph *graph, const TGNode *node)
{
  const uint64_t mask = 2 * (uint64_t)graph->capacity - 1;
  uint64_t       hash = Mix(Mix(node->operation, Bits(node->value)), Bits(node->residue));

  for (int i = 0; i < TG_MAX_ARGUMENTS; i++) hash = Mix(hash, (uint64_t)node->arguments[i]);
  while (graph->buckets[hash & mask] != EMPTY && !SameNode(&graph->nodes[graph->buckets[hash & mask]], node)) hash++;
  return &graph->buckets[hash & mask];
}

static PetscErrorCode Reserve(TGGraph *graph, TGTerm capacity)
{
  TGNode *nodes;
  TGTerm *buckets;

  PetscFunctionBegin;
  PetscCheck(capacity <= LARGEST_CAPACITY, PETSC_COMM_SELF, PETSC_ERR_MEM, "The formulas need too many operations");
  PetscCall(PetscMalloc2(capacity, &nodes, 2 * (size_t)capacity, &buckets));
  if (graph->count) memcpy(nodes, graph->nodes, (size_t)graph->count * sizeof *nodes);
  PetscCall(TGGraphDestroy(graph));
  graph->nodes    = nodes;
  graph->buckets  = buckets;
  graph->capacity = capacity;
  for (TGTerm i = 0; i < 2 * capacity; i++) buckets[i] = EMPTY;
  for (TGTerm term = 0; term < graph->count; term++) *FindBucket(graph, &nodes[term]) = term;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGGraphCreate(TGGraph *graph)
{
  PetscFunctionBegin;
  *graph = (TGGraph){0};
  PetscCall(Reserve(graph, FIRST_CAPACITY));
  for (TGTerm term = 0; term <= TG_ONE; term++) {
    const bool is_variable = term < TG_VARIABLE_COUNT;

    graph->nodes[term] = (TGNode){.operation = is_variable ? TG_OP_VARIABLE : TG_OP_CONSTANT,
                                  .arguments = {TG_ZERO, TG_ZERO, TG_ZERO},
                                  .value     = is_variable ? term : term - TG_ZERO,
                                  .uses      = is_variable ? 1U << term : 0};

    *FindBucket(graph, &graph->nodes[term]) = graph->count++;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGGraphDestroy(TGGraph *graph)
{
  PetscFunctionBegin;
  if (graph->nodes) PetscCall(PetscFree2(graph->nodes, graph->buckets));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TGTerm TGGraphIntern(TGGraph *graph, TGNode node)
{
  if (!graph->failure && graph->count == graph->capacity) graph->failure = Reserve(graph, 2 * graph->capacity);
  if (graph->failure) return TG_ZERO;

  TGTerm *bucket = FindBucket(graph, &node);
  if (*bucket == EMPTY) {
    node.uses = 0;
    for (int i = 0; i < TG_MAX_ARGUMENTS; i++) node.uses |= graph->nodes[node.arguments[i]].uses;
    graph->nodes[graph->count] = node;
    *bucket                    = graph->count++;
  }
  return *bucket;
}

PetscErrorCode TGGraphMap(TGGraph *graph, TGTerm root, TGRuleFn *rule, void *context, TGTerm *image)
{
  TGTerm *images; /* until a term's turn comes, whether it is needed */

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(root + 1, &images));
  images[root] = true;
  for (TGTerm term = root; term > TG_ONE; term--) {
    const TGNode *node = &graph->nodes[term];
    for (int i = 0; images[term] && i < TGOperationArity(node->operation); i++) images[node->arguments[i]] = true;
  }
  for (TGTerm term = 0; term <= root; term++) {
    if (!images[term]) continue;

    const TGNode node                        = graph->nodes[term];
    TGTerm       arguments[TG_MAX_ARGUMENTS] = {TG_ZERO, TG_ZERO, TG_ZERO};
    for (int i = 0; i < TGOperationArity(node.operation); i++) arguments[i] = images[node.arguments[i]];
    images[term] = rule(graph, term, &node, arguments, context);
  }
  *image = images[root];
  PetscCall(PetscFree(images));
  PetscCall(graph->failure);
  PetscFunctionReturn(PETSC_SUCCESS);
}
