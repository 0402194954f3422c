/* The collocation equations on a given mesh: their linear solve against LAPACK, and their orders of convergence. */
#include "base/lapack.h"
#include "methods/collocation/discrete/collocation.h"
#include "typed.h"

typedef struct {
  TGModel      *model;
  TGEquations   equations;
  TGSpline      spline;
  TGCollocation system;
  PetscInt      length;
  PetscReal    *residual, *correction, *work;
} Discrete;

/* Equal cells, whose nodes move by up to `jitter` of a width unless they are at a quarter of the interval. */
static PetscErrorCode Discretise(Typed typed, TGKernel kernel, PetscInt cells, double jitter, Discrete *discrete)
{
  TGSpline *spline = &discrete->spline;
  Random    random = {3};
  TGProblem problem;

  PetscFunctionBeginUser;
  *discrete = (Discrete){0};
  PetscCall(CreateProblem(typed, &problem));
  PetscCall(TGProblemCreateModel(problem, kernel, &discrete->model));
  PetscCall(TGProblemDestroy(&problem));
  PetscCall(TGEquationsCreate(discrete->model, &discrete->equations));
  for (PetscInt v = 0; v < discrete->equations.variable_count; v++) discrete->equations.sizes[v] = 1;
  PetscCall(TGSplineResize(spline, discrete->model, cells));
  for (PetscInt node = 0; node <= cells; node++) {
    const double shift = 4 * node % cells ? RandomBetween(&random, -jitter, jitter) : 0;

    spline->nodes[node] = (TGPlace){((double)node + shift) / (double)cells, 0};
  }
  TGSplineSetWidths(spline);
  discrete->length = TGSplineLength(spline);
  PetscCall(PetscArrayzero(spline->values, discrete->length));
  PetscCall(TGCollocationBind(&discrete->system, &discrete->equations, spline));
  const PetscInt padded = TGPadded(discrete->length);
  PetscCall(PetscCalloc3(padded, &discrete->residual, padded, &discrete->correction, padded, &discrete->work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Discard(Discrete *discrete)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree3(discrete->residual, discrete->correction, discrete->work));
  PetscCall(TGCollocationReset(&discrete->system));
  PetscCall(TGSplineReset(&discrete->spline));
  PetscCall(TGEquationsDestroy(&discrete->equations));
  PetscCall(TGModelRelease(&discrete->model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindCorrection(Discrete *discrete)
{
  PetscFunctionBeginUser;
  Check(TGCollocationEvaluate(&discrete->system, discrete->spline.values, TG_WITH_LEANING, discrete->residual),
        "the residual is not finite");
  PetscCall(TGCollocationFactor(&discrete->system));
  Check(!discrete->system.singular, "the system is singular");
  TGCollocationSolve(&discrete->system, discrete->residual, discrete->correction);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* By the Jacobian's products with the unit vectors. */
static PetscErrorCode SolveDensely(Discrete *discrete, PetscReal solution[])
{
  const PetscInt length = discrete->length;
  PetscBLASInt   n = (PetscBLASInt)length, one = 1, info, *pivots;
  PetscReal     *matrix;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(length * length, &matrix, length, &pivots));
  for (PetscInt column = 0; column < length; column++) {
    discrete->work[column] = 1;
    TGCollocationMultiply(&discrete->system, discrete->work, matrix + column * length);
    discrete->work[column] = 0;
  }
  PetscCall(PetscArraycpy(solution, discrete->residual, length));
  LAPACKgetrf_(&n, &n, matrix, &n, pivots, &info);
  Check(info == 0, "LAPACK finds the Jacobian singular");
  LAPACKgetrs_("N", &n, &one, matrix, &n, pivots, solution, &n, &info);
  PetscCall(PetscFree2(matrix, pivots));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double RelativeGap(PetscInt length, const PetscReal values[], const PetscReal expected[])
{
  double gap = 0, size = 0;

  for (PetscInt i = 0; i < length; i++) {
    gap  = isfinite(values[i]) ? fmax(gap, fabs(values[i] - expected[i])) : INFINITY;
    size = fmax(size, fabs(expected[i]));
  }
  return gap / size;
}

/* The residual's central difference along the correction must be the residual itself. */
static double DerivativeGap(Discrete *discrete, PetscReal ahead[], PetscReal behind[])
{
  double size = 0;

  for (PetscInt i = 0; i < discrete->length; i++) size = fmax(size, fabs(discrete->correction[i]));
  const double step = 1e-4 / size;
  for (int way = -1; way <= 1; way += 2) {
    for (PetscInt i = 0; i < discrete->length; i++)
      discrete->work[i] = discrete->spline.values[i] + way * step * discrete->correction[i];
    if (!TGCollocationEvaluate(&discrete->system, discrete->work, 0, way > 0 ? ahead : behind)) return INFINITY;
  }
  for (PetscInt i = 0; i < discrete->length; i++) ahead[i] = (ahead[i] - behind[i]) / (2 * step);
  return RelativeGap(discrete->length, ahead, discrete->residual);
}

static PetscErrorCode CheckLinearSolve(Typed typed, TGKernel kernel, PetscInt cells)
{
  Random     random = {11};
  Discrete   discrete;
  PetscReal *expected, *spare;

  PetscFunctionBeginUser;
  PetscCall(Discretise(typed, kernel, cells, 0.4, &discrete));
  PetscCall(PetscMalloc2(TGPadded(discrete.length), &expected, TGPadded(discrete.length), &spare));
  for (PetscInt i = 0; i < discrete.length; i++) discrete.spline.values[i] = RandomBetween(&random, 0.2, 1);
  PetscCall(FindCorrection(&discrete));
  PetscCall(SolveDensely(&discrete, expected));
  const double gap = RelativeGap(discrete.length, discrete.correction, expected);
  Check(gap < 1e-9, "%s, by %s: the correction is %g from LAPACK's", typed.words[1], TGKernelNames[kernel], gap);
  const double slip = DerivativeGap(&discrete, expected, spare);
  Check(slip < 1e-5, "%s, by %s: the Jacobian is %g from differences", typed.words[1], TGKernelNames[kernel], slip);
  PetscCall(PetscFree2(expected, spare));
  PetscCall(Discard(&discrete));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestLinearSolve(TGKernel kernel)
{
  const Typed cases[] = {
      EQUATION("u''=sinh(u)+x*u'^2", "u(0)=1; u'(1)=-u(1)^3"),
      EQUATION("u'=u^2+x", "u(1)=1", "-interval", "0,1"),
      EQUATION("u''=u+u^3", "u(0)=1; u'(0)=0", "-interval", "0,1"),
      EQUATION("u''=u^3+cos(2*pi*x)", "u(0)=u(1); u'(0)=u'(1)"),
      EQUATION("u''=exp(u)", "u(0)=0; integral(x*u^2+u')=u(1)/9"),
      EQUATION("u'''=u*u'", "u(0.25)=1; u'(0.5)=0; u(1)=u(0.75)*u''(0)"),
      EQUATION("u''=u^2+(1+u)*delta(x-0.25)", "u(0)=0; u(1)=1"),
      EQUATION("(k*u')'=u^2", "u(0)=0; u(1)=1", "-define", "k=x<0.5?1:30"),
      EQUATION("u''+c*u=d^2*x", "u(0)=0; u(1)=c; integral(u^2)=d; u'(0.5)=1", "-unknown", "c=1,d=2"),
      EQUATION("u''''''+u*u''=1", "u(0)=u'(0)=u''(0)=u(1)=u'(1)=u''(1)=0"),
      EQUATION("u''''=v*w; v'=u''-v; w''+v'=u*w", "u(0)=u'(0)=u(1)=u''(1)=0; v(0)=2*v(1); w(0)=1; w'(1)=v(0.5)"),
      /* Their points lean, each equation's its own way. */
      EQUATION("1e-3*u''+u'=v; 1e-3*v''-v'=u^2; w''=u", "u(0)=v(0)=w(0)=0; u(1)=v(1)=1; integral(w)=1"),
      EQUATION("1e-3*u'=v; 1e-3*v'=u+u^3", "u(0)=1; u(1)=0"),
  };

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    PetscCall(CheckLinearSolve(cases[i], kernel, 4));
    PetscCall(CheckLinearSolve(cases[i], kernel, 12));
  }
  PetscCall(CheckLinearSolve(cases[3], kernel, TG_BATCH_CELLS + 4));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The largest errors in a linear problem's solution sin(k x), at the nodes and between them. */
static PetscErrorCode FindErrors(Typed typed, double k, PetscInt cells, double errors[2])
{
  Discrete discrete;

  PetscFunctionBeginUser;
  PetscCall(Discretise(typed, TGKernelBest(), cells, 0, &discrete));
  PetscCall(FindCorrection(&discrete));
  for (PetscInt i = 0; i < discrete.length; i++) discrete.spline.values[i] -= discrete.correction[i];
  errors[0] = errors[1] = 0;
  for (PetscInt i = 0; i < 16 * cells; i++) {
    const double u = TGSplineAt(&discrete.spline, 0, 0, i / 16, (double)(i % 16) / 16);

    errors[i % 16 > 0] = fmax(errors[i % 16 > 0], fabs(u - sin(k * (double)i / (double)(16 * cells))));
  }
  PetscCall(Discard(&discrete));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With K Gauss points, an equation of order m converges at order K + m, and at the nodes at order 2 K (de Boor and
   Swartz, SIAM J. Numer. Anal. 10, 1973). The second shows only on cells so wide that the error is above round-off. */
static PetscErrorCode TestOrders(void)
{
  const struct {
    int   order;
    Typed typed;
  } cases[] = {
      {1, EQUATION("u'+u=50*cos(50*x)+sin(50*x)", "u(0)=0", "-interval", "0,1")},
      {2, EQUATION("u''-u=-2501*sin(50*x)", "u(0)=0; u(1)=sin(50)")},
      {3, EQUATION("u'''+u=sin(50*x)-50^3*cos(50*x)", "u(0)=0; u'(0)=50; u(1)=sin(50)")},
      {4, EQUATION("u''''+u=(1+50^4)*sin(50*x)", "u(0)=0; u'(0)=50; u(1)=sin(50); u'(1)=50*cos(50)")},
  };
  double coarse[2], fine[2];

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    PetscCall(FindErrors(cases[i].typed, 50, 14, coarse));
    PetscCall(FindErrors(cases[i].typed, 50, 28, fine));
    CheckClose(log2(coarse[1] / fine[1]), TG_K + cases[i].order, 0.5);
    PetscCall(FindErrors(cases[i].typed, 50, 6, coarse));
    PetscCall(FindErrors(cases[i].typed, 50, 12, fine));
    Check(log2(coarse[0] / fine[0]) > 2 * TG_K - 1.5, "%s: the order at the nodes is %g", cases[i].typed.words[1],
          log2(coarse[0] / fine[0]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gauss points would carry a layer that no cell resolves through the whole mesh, at its full height. */
static PetscErrorCode TestLeaning(void)
{
  const Typed cases[] = {EQUATION("1e-9*u''+u'=0", "u(0)=1; u(1)=0"), EQUATION("1e-9*u''-u'=0", "u(0)=0; u(1)=1"),
                         EQUATION("1e-9*u'+u=0", "u(0)=1", "-interval", "0,1"),
                         EQUATION("1e-9*u'=v; 1e-9*v'=u", "u(0)=1; u(1)=1")};
  Discrete    discrete;

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    PetscCall(Discretise(cases[i], TGKernelBest(), 16, 0.3, &discrete));
    PetscCall(FindCorrection(&discrete));
    const double middle = discrete.correction[TGStateAt(&discrete.spline, 8)];
    Check(fabs(middle) < 1e-3, "%s: u(1/2) is %g", cases[i].words[1], -middle);
    PetscCall(Discard(&discrete));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  for (TGKernel kernel = TG_KERNEL_PORTABLE; kernel <= TGKernelBest(); kernel++) PetscCall(TestLinearSolve(kernel));
  PetscCall(TestOrders());
  PetscCall(TestLeaning());
  PetscCall(PetscFinalize());
  return 0;
}
