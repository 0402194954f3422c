#include "model/examples.h"

#include <math.h>

static void DefineExample(TGScalarForm *equation, const TGExampleKernels *kernels, TGLayers layers)
{
  equation->a                  = 0;
  equation->b                  = 1;
  equation->c0                 = 1;
  equation->layers             = layers;
  equation->reaction.evaluate  = kernels->reaction;
  equation->diffusion.evaluate = kernels->diffusion;
  equation->kirchhoff          = kernels->kirchhoff;
  equation->exact.evaluate     = kernels->exact;
}

PetscErrorCode TGScalarFormDefine_Example1(TGScalarForm *equation)
{
  DefineExample(equation, TG_SELECT_KERNELS(TGExample1, equation->kernel), TG_LAYERS_BOTH);
  return PetscStrncpy(equation->name, TG_PROBLEM_EXAMPLE1, sizeof equation->name);
}

PetscErrorCode TGScalarFormDefine_Example2(TGScalarForm *equation)
{
  DefineExample(equation, TG_SELECT_KERNELS(TGExample2, equation->kernel), TG_LAYERS_LEFT);
  equation->ends[TG_END_LEFT].value  = 1;
  equation->ends[TG_END_RIGHT].value = exp(-1 / equation->eps) + expm1(1);
  return PetscStrncpy(equation->name, TG_PROBLEM_EXAMPLE2, sizeof equation->name);
}
