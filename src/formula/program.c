/* Compiles terms to instructions in two stages: those in x alone, then the rest. What the first stage hands to the
   second is kept for all the points, so that a run on the same points can skip it. */
#include "formula/program.h"

#include <math.h>
#include <string.h>

#include "formula/program_kernels.h"

/* The slots are the variables, a register of zeros, the outputs, the symbols, the kept arrays, and the registers. */
enum { ZERO_SLOT = TG_ZERO, FIRST_OUTPUT };

enum {
  SMALLEST_BLOCK = 32,
  CACHED_DOUBLES = 2048, /* the registers' share of the first-level cache */
  MOST_KEPT      = 256   /* arrays; beyond this, computing again is better than the memory */
};

struct TGProgram {
  const TGProgramKernels *kernels;
  TGInstruction          *instructions;
  int32_t                 second_stage, instruction_count;
  int                     output_count, symbol_count;
  TGSlot                 *slots;
  double                 *memory;
  size_t                  block;
  PetscInt                last_count;
};

/* What the compiler knows of a term. Until slots are assigned, instructions name terms in their place. */
typedef struct {
  bool    is_needed, is_kept;
  int32_t last_reader; /* an instruction */
  int32_t slot;        /* 0 until it is assigned */
} Usage;

typedef struct {
  const TGGraph *graph;
  const TGTerm  *outputs;
  TGTerms        symbols;
  TGTerm         term_count;
  Usage         *usages;
  int32_t       *readers; /* how many needed terms and outputs have each term as an argument */
  int32_t       *free_slots;
  bool           keeps;
  int32_t        first_kept, kept_count, slot_count;
} Compiler;

/* Sees a term as scale * other + shift, where that rounds just as the term's own operations do. */
static TGOperand AsOperand(const TGGraph *graph, TGTerm term)
{
  TGOperand operand = {.scale = 1, .shift = -0.0};

  if (TGIsConstant(graph, term)) return (TGOperand){ZERO_SLOT, 0, graph->nodes[term].value};
  if (TGHasConstant(graph, term, TG_OP_MULTIPLY) && TGConstantPart(graph, term) == -1) {
    operand.scale = -1;
    term          = TGVaryingPart(graph, term);
  }
  if (TGHasConstant(graph, term, TG_OP_ADD)) {
    operand.shift = operand.scale * TGConstantPart(graph, term);
    term          = TGVaryingPart(graph, term);
  }
  if (TGHasConstant(graph, term, TG_OP_MULTIPLY)) {
    operand.scale *= TGConstantPart(graph, term);
    term = TGVaryingPart(graph, term);
  }
  operand.slot = term;
  return operand;
}

static TGInstruction Copy(const TGGraph *graph, TGTerm term, int32_t target)
{
  return (TGInstruction){
      TG_OP_COPY, target, {AsOperand(graph, term), {.slot = ZERO_SLOT}, {.slot = ZERO_SLOT}}, TG_FUSED_NONE};
}

static bool InFirstStage(const Compiler *compiler, TGTerm term)
{
  return compiler->keeps && !TGUses(compiler->graph, term, ~(unsigned)TG_USES_PLACE);
}

static void CountReaders(Compiler *compiler, int output_count)
{
  for (int output = 0; output < output_count; output++) compiler->readers[compiler->outputs[output]]++;
  for (TGTerm term = compiler->term_count - 1; term > TG_ONE; term--) {
    const TGNode *node = &compiler->graph->nodes[term];

    for (int i = 0; compiler->readers[term] && i < TGOperationArity(node->operation); i++)
      compiler->readers[node->arguments[i]]++;
  }
}

/* Whether it is such an operation, computed for this reader alone and in the same stage. */
static bool IsOwn(const Compiler *compiler, TGTerm reader, TGTerm term, TGOperation operation)
{
  return compiler->graph->nodes[term].operation == operation && compiler->readers[term] == 1 &&
         AsOperand(compiler->graph, term).slot == term &&
         InFirstStage(compiler, term) == InFirstStage(compiler, reader);
}

static bool AddsExponentials(const Compiler *compiler, TGTerm term)
{
  const TGNode *node = &compiler->graph->nodes[term];

  return node->operation == TG_OP_ADD && IsOwn(compiler, term, node->arguments[0], TG_OP_EXP) &&
         IsOwn(compiler, term, node->arguments[1], TG_OP_EXP);
}

/* Gives the node the arguments of the fused instruction, if there is one. */
static TGFusion Fuse(const Compiler *compiler, TGTerm term, TGNode *node)
{
  const TGNode *nodes     = compiler->graph->nodes;
  TGTerm       *arguments = node->arguments;

  if (node->operation == TG_OP_SELECT && nodes[arguments[0]].operation == TG_OP_IS_POSITIVE) {
    arguments[0] = nodes[arguments[0]].arguments[0];
    return TG_FUSED_TEST;
  }
  if (AddsExponentials(compiler, term)) {
    for (int i = 0; i < 2; i++) arguments[i] = nodes[arguments[i]].arguments[0];
    return TG_FUSED_EXPONENTIALS;
  }
  for (int i = 0; node->operation == TG_OP_ADD && i < 2; i++) {
    const TGTerm inner = arguments[i];

    if (!IsOwn(compiler, term, inner, TG_OP_ADD) || AddsExponentials(compiler, inner)) continue;
    arguments[2] = arguments[1 - i];
    for (int k = 0; k < 2; k++) arguments[k] = nodes[inner].arguments[k];
    return TG_FUSED_SUM;
  }
  return TG_FUSED_NONE;
}

static TGInstruction Translate(const Compiler *compiler, TGTerm term)
{
  const TGGraph *graph       = compiler->graph;
  TGInstruction  instruction = Copy(graph, term, term);
  TGNode         node        = graph->nodes[term];

  if (instruction.operands[0].slot != term) return instruction;
  instruction.fusion    = Fuse(compiler, term, &node);
  instruction.operation = node.operation;
  for (int i = 0; i < TG_MAX_ARGUMENTS; i++) instruction.operands[i] = AsOperand(graph, node.arguments[i]);
  return instruction;
}

/* Whether an output is computed straight into its array. If not, it is copied there at the end. */
static bool IsDirect(const Compiler *compiler, int output)
{
  return compiler->usages[compiler->outputs[output]].slot == FIRST_OUTPUT + output;
}

static void Need(Compiler *compiler, TGTerm term, bool by_second_stage)
{
  Usage *usage = &compiler->usages[term];

  if (!TGOperationArity(compiler->graph->nodes[term].operation)) return;
  usage->is_needed = true;
  if (by_second_stage && InFirstStage(compiler, term) && !usage->is_kept) {
    usage->is_kept = true;
    compiler->kept_count++;
  }
}

/* Gives the number of instructions. */
static int32_t MarkNeeded(Compiler *compiler, int output_count)
{
  int32_t count = 0;

  memset(compiler->usages, 0, (size_t)compiler->term_count * sizeof *compiler->usages);
  compiler->kept_count = 0;
  for (int i = 0; i < compiler->symbols.count; i++)
    if (compiler->symbols.terms[i] < compiler->term_count)
      compiler->usages[compiler->symbols.terms[i]].slot = FIRST_OUTPUT + output_count + i;
  for (int output = 0; output < output_count; output++) {
    const TGTerm term   = compiler->outputs[output];
    const bool   direct = TGOperationArity(compiler->graph->nodes[term].operation) && !InFirstStage(compiler, term) &&
                        !compiler->usages[term].slot;

    Need(compiler, direct ? term : AsOperand(compiler->graph, term).slot, true);
    if (direct) compiler->usages[term].slot = FIRST_OUTPUT + output;
    else count++;
  }
  for (TGTerm term = compiler->term_count - 1; term > TG_ONE; term--) {
    if (!compiler->usages[term].is_needed) continue;

    const TGInstruction instruction = Translate(compiler, term);
    for (int i = 0; i < TG_MAX_ARGUMENTS; i++)
      Need(compiler, instruction.operands[i].slot, !InFirstStage(compiler, term));
    count++;
  }
  return count;
}

static void Emit(Compiler *compiler, TGProgram *program, TGInstruction instruction)
{
  for (int i = 0; i < TG_MAX_ARGUMENTS; i++)
    compiler->usages[instruction.operands[i].slot].last_reader = program->instruction_count;
  program->instructions[program->instruction_count++] = instruction;
}

static void EmitStage(Compiler *compiler, TGProgram *program, bool first)
{
  for (TGTerm term = TG_ONE + 1; term < compiler->term_count; term++)
    if (compiler->usages[term].is_needed && InFirstStage(compiler, term) == first)
      Emit(compiler, program, Translate(compiler, term));
}

/* Replaces terms by slots. The first `computed` instructions make terms, and the others copy to outputs. */
static void AssignSlots(Compiler *compiler, TGProgram *program, int32_t computed)
{
  const int32_t first_register = compiler->first_kept + compiler->kept_count;
  int32_t       next_kept = compiler->first_kept, free_count = 0;

  compiler->slot_count = first_register;
  for (int32_t index = 0; index < program->instruction_count; index++) {
    TGInstruction *instruction = &program->instructions[index];

    for (int i = 0; i < TG_MAX_ARGUMENTS; i++) {
      if (instruction->operands[i].slot <= ZERO_SLOT) continue;

      Usage *source                 = &compiler->usages[instruction->operands[i].slot];
      instruction->operands[i].slot = source->slot;
      if (source->last_reader == index && source->slot >= first_register) {
        compiler->free_slots[free_count++] = source->slot;
        source->last_reader                = -1;
      }
    }
    if (index >= computed) continue;

    Usage *result = &compiler->usages[instruction->target];
    if (result->is_kept) result->slot = next_kept++;
    else if (!result->slot) result->slot = free_count ? compiler->free_slots[--free_count] : compiler->slot_count++;
    instruction->target = result->slot;
  }
}

static PetscErrorCode AllocateSlots(const Compiler *compiler, PetscInt kept_points, TGProgram *program)
{
  const size_t kept_length    = ((size_t)kept_points + TG_VECTOR_PAD - 1) / TG_VECTOR_PAD * TG_VECTOR_PAD;
  const size_t register_count = (size_t)(compiler->slot_count - compiler->first_kept - compiler->kept_count);

  PetscFunctionBegin;
  program->block = TG_LARGEST_BLOCK;
  while (program->block > SMALLEST_BLOCK && register_count * program->block > CACHED_DOUBLES) program->block /= 2;
  PetscCall(PetscCalloc1(compiler->slot_count, &program->slots));
  PetscCall(
      PetscMalloc1((register_count + 1) * program->block + (size_t)compiler->kept_count * kept_length + TG_VECTOR_PAD,
                   &program->memory));

  const size_t misalignment = (uintptr_t)program->memory / sizeof(double) % TG_VECTOR_PAD;
  double      *next         = program->memory + TG_VECTOR_PAD - misalignment;
  PetscCall(PetscArrayzero(next, program->block));
  program->slots[ZERO_SLOT] = (TGSlot){next, NULL, true};
  next += program->block;
  for (int32_t slot = compiler->first_kept; slot < compiler->slot_count; slot++) {
    const bool is_register = slot >= compiler->first_kept + compiler->kept_count;

    program->slots[slot] = (TGSlot){next, next, is_register};
    next += is_register ? program->block : kept_length;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compile(Compiler *compiler, PetscInt kept_points, TGProgram *program)
{
  PetscFunctionBegin;
  CountReaders(compiler, program->output_count);
  int32_t count = MarkNeeded(compiler, program->output_count);
  if (compiler->kept_count > MOST_KEPT) {
    compiler->keeps = false;
    count           = MarkNeeded(compiler, program->output_count);
  }
  PetscCall(PetscMalloc1(count, &program->instructions));
  EmitStage(compiler, program, true);
  program->second_stage = program->instruction_count;
  EmitStage(compiler, program, false);

  const int32_t computed = program->instruction_count;
  for (int output = 0; output < program->output_count; output++)
    if (!IsDirect(compiler, output))
      Emit(compiler, program, Copy(compiler->graph, compiler->outputs[output], FIRST_OUTPUT + output));
  AssignSlots(compiler, program, computed);
  PetscCall(AllocateSlots(compiler, kept_points, program));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProgramCreateWithSymbols(const TGGraph *graph, TGKernel kernel, TGTerms symbols, int output_count,
                                          const TGTerm outputs[], PetscInt kept_points, TGProgram **program)
{
  Compiler compiler = {.graph      = graph,
                       .outputs    = outputs,
                       .symbols    = symbols,
                       .term_count = TG_ONE + 1,
                       .keeps      = kept_points > 0,
                       .first_kept = FIRST_OUTPUT + output_count + symbols.count};

  PetscFunctionBegin;
  PetscCall(graph->failure);
  for (int i = 0; i < output_count; i++) compiler.term_count = PetscMax(compiler.term_count, outputs[i] + 1);
  PetscCall(PetscNew(program));
  (*program)->kernels      = TG_SELECT_KERNELS(TGProgramKernels, kernel);
  (*program)->output_count = output_count;
  (*program)->symbol_count = symbols.count;
  PetscCall(PetscCalloc3(compiler.term_count, &compiler.usages, compiler.term_count, &compiler.readers,
                         compiler.term_count, &compiler.free_slots));
  const PetscErrorCode status = Compile(&compiler, kept_points, *program);
  PetscCall(PetscFree3(compiler.usages, compiler.readers, compiler.free_slots));
  if (status) PetscCall(TGProgramDestroy(program));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProgramCreate(const TGGraph *graph, TGKernel kernel, int output_count, const TGTerm outputs[],
                               PetscInt kept_points, TGProgram **program)
{
  return TGProgramCreateWithSymbols(graph, kernel, (TGTerms){0}, output_count, outputs, kept_points, program);
}

PetscErrorCode TGProgramDestroy(TGProgram **program)
{
  PetscFunctionBegin;
  if (!*program) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscFree((*program)->instructions));
  PetscCall(PetscFree((*program)->slots));
  PetscCall(PetscFree((*program)->memory));
  PetscCall(PetscFree(*program));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TGProgramRun(TGProgram *program, PetscInt count, const double *const inputs[], bool repeated,
                  double *const outputs[])
{
  const bool           skips = repeated && count == program->last_count;
  const TGInstruction *first = program->instructions + (skips ? program->second_stage : 0);
  const TGInstruction *end   = program->instructions + program->instruction_count;

  program->last_count = count;
  for (int i = 0; i < TG_VARIABLE_COUNT; i++) program->slots[i].read = inputs[i];
  for (int i = 0; i < program->output_count; i++)
    program->slots[FIRST_OUTPUT + i] = (TGSlot){outputs[i], outputs[i], false};
  for (int i = 0; i < program->symbol_count; i++)
    program->slots[FIRST_OUTPUT + program->output_count + i].read = inputs[TG_VARIABLE_COUNT + i];
  for (size_t start = 0; start < (size_t)count; start += program->block)
    program->kernels->run(first, end, program->slots, start, PetscMin(program->block, (size_t)count - start));
}

void TGProgramRunOnce(TGProgram *program, const double inputs[TG_VARIABLE_COUNT], double outputs[])
{
  enum { MOST_OUTPUTS = 3 };
  double        in[TG_VARIABLE_COUNT][TG_VECTOR_PAD], out[MOST_OUTPUTS][TG_VECTOR_PAD] = {{0}};
  const double *sources[TG_VARIABLE_COUNT];

  for (int i = 0; i < TG_VARIABLE_COUNT; i++) {
    for (int lane = 0; lane < TG_VECTOR_PAD; lane++) in[i][lane] = inputs[i];
    sources[i] = in[i];
  }
  TGProgramRun(program, 1, sources, false, (double *[MOST_OUTPUTS]){out[0], out[1], out[2]});
  for (int i = 0; i < program->output_count; i++) outputs[i] = out[i][0];
}
