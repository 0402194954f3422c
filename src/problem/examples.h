/* The vector kernels of the paper's examples. */
#ifndef TG_PROBLEM_EXAMPLES_H
#define TG_PROBLEM_EXAMPLES_H

#include "problem/equation.h"

typedef struct {
  TGCoefficientFn *reaction, *diffusion;
  TGKirchhoffFn   *kirchhoff;
  TGProfileFn     *exact;
} TGExampleKernels;

TG_DECLARE_KERNELS(TGExampleKernels, TGExample1);
TG_DECLARE_KERNELS(TGExampleKernels, TGExample2);

#endif
