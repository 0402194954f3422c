/* The paper's examples and one with convection, and their vector kernels. */
#ifndef TG_MODEL_EXAMPLES_H
#define TG_MODEL_EXAMPLES_H

#include "model/scalar.h"

/* The context of Example 1's reaction: what depends on x alone, at the points of the last call. */
typedef struct {
  PetscReal *values;
  PetscInt   count;
  PetscReal  storage[TG_MAX_POINTS + TG_VECTOR_PAD];
} TGKeptValues;

typedef struct {
  TGCoefficientFn *reaction, *diffusion;
  TGKirchhoffFn   *kirchhoff;
  TGProfileFn     *exact;
  TGConvectionFn  *convection;
} TGExampleKernels;

TG_DECLARE_KERNELS(TGExampleKernels, TGExample1);
TG_DECLARE_KERNELS(TGExampleKernels, TGExample2);
TG_DECLARE_KERNELS(TGExampleKernels, TGConvectionExample);

/* Each completes an equation that has its kernel and eps. */
PetscErrorCode TGScalarFormDefine_Example1(TGScalarForm *equation);
PetscErrorCode TGScalarFormDefine_Example2(TGScalarForm *equation);
PetscErrorCode TGScalarFormDefine_Convection(TGScalarForm *equation);

TGProfileFn *TGExact_Example1(TGKernel kernel);
TGProfileFn *TGExact_Example2(TGKernel kernel);
TGProfileFn *TGExact_Convection(TGKernel kernel);

#endif
