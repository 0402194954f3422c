#include "formula/graph.h"

#include <string.h>

enum { FIRST_CAPACITY = 128, LARGEST_CAPACITY = 1 << 24, EMPTY = -1 };
/* Most graphs are small, and then calls of malloc would be much of the cost of setting a problem up. */
enum { BLOCK_DOUBLES = 256, SMALL_GRAPH = 512 };

typedef struct {
  void  *next;
  double contents[];
} Block;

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
  if (graph->nodes) PetscCall(PetscFree2(graph->nodes, graph->buckets));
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
  while (graph->scratch) {
    Block *block = graph->scratch;

    graph->scratch = block->next;
    PetscCall(PetscFree(block));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGGraphAllocate(TGGraph *graph, size_t count, size_t size, void *array)
{
  const size_t length = (count * size + sizeof(double) - 1) / sizeof(double);
  void        *memory;

  PetscFunctionBegin;
  if (!graph->scratch || length > graph->spare) {
    const size_t room = PetscMax(length, BLOCK_DOUBLES);

    PetscCall(PetscCalloc(sizeof(Block) + room * sizeof(double), &memory));
    ((Block *)memory)->next = graph->scratch;
    graph->scratch          = memory;
    graph->spare            = room;
  }
  graph->spare -= length;
  memory = ((Block *)graph->scratch)->contents + graph->spare;
  memcpy(array, &memory, sizeof memory);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static unsigned Dependence(const TGGraph *graph, const TGNode *node)
{
  const unsigned first = graph->nodes[node->arguments[0]].uses;
  const unsigned rest  = graph->nodes[node->arguments[1]].uses | graph->nodes[node->arguments[2]].uses;

  switch (node->operation) {
  case TG_OP_VARIABLE: return node->uses;
  case TG_OP_PRIME: return first | TG_USES_PRIME;
  case TG_OP_DELTA: return first | TG_USES_DELTA;
  case TG_OP_INTEGRAL:
  case TG_OP_AT: return (first & ~(unsigned)(TG_USES_PLACE | TG_USES_STATE)) | rest | TG_USES_SAMPLE;
  default: return first | rest;
  }
}

TGTerm TGGraphIntern(TGGraph *graph, TGNode node)
{
  if (!graph->failure && graph->count == graph->capacity) graph->failure = Reserve(graph, 2 * graph->capacity);
  if (graph->failure) return TG_ZERO;

  TGTerm *bucket = FindBucket(graph, &node);
  if (*bucket == EMPTY) {
    node.uses                  = Dependence(graph, &node);
    graph->nodes[graph->count] = node;
    *bucket                    = graph->count++;
  }
  return *bucket;
}

/* Makes a flag for each term up to `last`: whether it is part of a root. They go in `small` if they fit. */
static PetscErrorCode MarkParts(const TGGraph *graph, int count, const TGTerm roots[], TGTerm small[SMALL_GRAPH],
                                TGTerm *last, TGTerm **flags)
{
  PetscFunctionBegin;
  *last = 0;
  for (int i = 0; i < count; i++) *last = PetscMax(*last, roots[i]);
  if (*last < SMALL_GRAPH) *flags = memset(small, 0, (size_t)(*last + 1) * sizeof *small);
  else PetscCall(PetscCalloc1(*last + 1, flags));

  TGTerm *is_part = *flags;
  for (int i = 0; i < count; i++) is_part[roots[i]] = true;
  for (TGTerm term = *last; term > TG_ONE; term--) {
    if (!is_part[term]) continue;

    const TGNode *node = &graph->nodes[term];
    for (int i = TGOperationArity(node->operation) - 1; i >= 0; i--) is_part[node->arguments[i]] = true;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Map(TGGraph *graph, int count, const TGTerm roots[], TGRuleFn *rule, void *context,
                          TGTerm results[])
{
  TGTerm small[SMALL_GRAPH], last, *images; /* until a term's turn comes, whether it is needed */

  PetscFunctionBegin;
  PetscCall(MarkParts(graph, count, roots, small, &last, &images));
  for (TGTerm term = 0; term <= last; term++) {
    if (!images[term]) continue;

    const TGNode node                        = graph->nodes[term];
    TGTerm       arguments[TG_MAX_ARGUMENTS] = {TG_ZERO, TG_ZERO, TG_ZERO};
    for (int i = TGOperationArity(node.operation) - 1; i >= 0; i--) arguments[i] = images[node.arguments[i]];
    images[term] = rule(graph, term, &node, arguments, context);
  }
  for (int i = 0; i < count; i++) results[i] = images[roots[i]];
  if (images != small) PetscCall(PetscFree(images));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TGMapEach(TGGraph *graph, int count, const TGTerm roots[], TGRuleFn *rule, void *context, TGTerm images[])
{
  const PetscErrorCode status = graph->failure ? graph->failure : Map(graph, count, roots, rule, context, images);

  if (status) graph->failure = status;
  for (int i = 0; status && i < count; i++) images[i] = TG_ZERO;
}

TGTerm TGMap(TGGraph *graph, TGTerm root, TGRuleFn *rule, void *context)
{
  TGMapEach(graph, 1, &root, rule, context, &root);
  return root;
}

PetscErrorCode TGGraphMap(TGGraph *graph, TGTerm root, TGRuleFn *rule, void *context, TGTerm *image)
{
  PetscFunctionBegin;
  *image = TGMap(graph, root, rule, context);
  PetscCall(graph->failure);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Collect(TGGraph *graph, int count, const TGTerm roots[], bool (*is_wanted)(TGOperation),
                              TGOperation operation, TGTerms *found)
{
  TGTerm small[SMALL_GRAPH], last, *terms; /* first the flags, and then the list in their place */
  int    length = 0;

  PetscFunctionBegin;
  PetscCall(MarkParts(graph, count, roots, small, &last, &terms));
  for (TGTerm term = 0; term <= last; term++)
    if (terms[term] &&
        (is_wanted ? is_wanted(graph->nodes[term].operation) : graph->nodes[term].operation == operation))
      terms[length++] = term;
  if (length) {
    PetscCall(TGGraphAllocate(graph, (size_t)length, sizeof *terms, &found->terms));
    PetscCall(PetscArraycpy(found->terms, terms, length));
    found->count = length;
  }
  if (terms != small) PetscCall(PetscFree(terms));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TGTerms TGCollect(TGGraph *graph, int count, const TGTerm roots[], bool (*is_wanted)(TGOperation operation))
{
  TGTerms found = {0};

  if (!graph->failure) graph->failure = Collect(graph, count, roots, is_wanted, TG_OP_CONSTANT, &found);
  return found;
}

TGTerms TGCollectOperation(TGGraph *graph, int count, const TGTerm roots[], TGOperation operation)
{
  TGTerms found = {0};

  if (!graph->failure) graph->failure = Collect(graph, count, roots, NULL, operation, &found);
  return found;
}
