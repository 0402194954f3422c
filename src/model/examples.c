#include "model/examples.h"

#include <math.h>

static void DefineExample(TGScalarForm *equation, const TGExampleKernels *kernels, TGLayers layers)
{
  equation->a                   = 0;
  equation->b                   = 1;
  equation->c0                  = 1;
  equation->layers              = layers;
  equation->reaction.evaluate   = kernels->reaction;
  equation->diffusion.evaluate  = kernels->diffusion;
  equation->kirchhoff           = kernels->kirchhoff;
  equation->convection.evaluate = kernels->convection;
}

static PetscErrorCode FreeKept(void *kept) { return PetscFree(kept); }

PetscErrorCode TGScalarFormDefine_Example1(TGScalarForm *equation)
{
  TGKeptValues *kept;

  PetscFunctionBegin;
  DefineExample(equation, TG_SELECT_KERNELS(TGExample1, equation->kernel), TG_LAYERS_BOTH);
  PetscCall(PetscNew(&kept));
  kept->values    = kept->storage + TG_VECTOR_PAD - (uintptr_t)kept->storage / sizeof(PetscReal) % TG_VECTOR_PAD;
  equation->owned = equation->reaction.context = kept;
  equation->destroy_owned                      = FreeKept;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGScalarFormDefine_Example2(TGScalarForm *equation)
{
  DefineExample(equation, TG_SELECT_KERNELS(TGExample2, equation->kernel), TG_LAYERS_LEFT);
  equation->ends[TG_END_LEFT].value  = 1;
  equation->ends[TG_END_RIGHT].value = exp(-1 / equation->eps) + expm1(1);
  return PETSC_SUCCESS;
}

PetscErrorCode TGScalarFormDefine_Convection(TGScalarForm *equation)
{
  DefineExample(equation, TG_SELECT_KERNELS(TGConvectionExample, equation->kernel), TG_LAYERS_LEFT);
  equation->ends[TG_END_RIGHT].value = cos(2) - exp(-1 / equation->eps);
  return PETSC_SUCCESS;
}

TGProfileFn *TGExact_Example1(TGKernel kernel) { return TG_SELECT_KERNELS(TGExample1, kernel)->exact; }
TGProfileFn *TGExact_Example2(TGKernel kernel) { return TG_SELECT_KERNELS(TGExample2, kernel)->exact; }
TGProfileFn *TGExact_Convection(TGKernel kernel) { return TG_SELECT_KERNELS(TGConvectionExample, kernel)->exact; }
