/* The vector kernels of the paper's examples. */
#ifndef TG_MODEL_EXAMPLES_H
#define TG_MODEL_EXAMPLES_H

#include "model/scalar.h"

typedef struct {
  TGCoefficientFn *reaction, *diffusion;
  TGKirchhoffFn   *kirchhoff;
  TGProfileFn     *exact;
} TGExampleKernels;

TG_DECLARE_KERNELS(TGExampleKernels, TGExample1);
TG_DECLARE_KERNELS(TGExampleKernels, TGExample2);

#endif
