/* The instructions of a compiled formula, and the kernel that runs them. */
#ifndef TG_FORMULA_PROGRAM_KERNELS_H
#define TG_FORMULA_PROGRAM_KERNELS_H

#include "base/kernel.h"
#include "formula/graph.h"

/* An array: a register holds one block of points, and the others hold all of them. */
typedef struct {
  const double *read;
  double       *write;
  bool          is_register;
} TGSlot;

/* scale * slot + shift. The loops wait on memory, so this costs nothing, and saves most instructions with a constant.
   It is not fused: 1-x/5 must vanish at x = 5, as it does in scalar arithmetic. */
typedef struct {
  int32_t slot;
  double  scale, shift;
} TGOperand;

/* An instruction may do the work of its arguments' too, with the same result to the last bit. */
typedef enum {
  TG_FUSED_NONE,
  TG_FUSED_EXPONENTIALS, /* exp(a) + exp(b): of two layers, one is nearly everywhere too small to matter */
  TG_FUSED_SUM,          /* (a + b) + c */
  TG_FUSED_TEST          /* b if a > 0, else c */
} TGFusion;

enum { TG_LARGEST_BLOCK = 256 };

typedef struct {
  TGOperation operation;
  int32_t     target;
  TGOperand   operands[TG_MAX_ARGUMENTS];
  TGFusion    fusion;
} TGInstruction;

typedef struct {
  /* Runs the instructions on the `count` points from `start`, which are at most a block. */
  void (*run)(const TGInstruction *first, const TGInstruction *end, const TGSlot slots[], size_t start, size_t count);
} TGProgramKernels;

TG_DECLARE_KERNELS(TGProgramKernels, TGProgramKernels);

#endif
