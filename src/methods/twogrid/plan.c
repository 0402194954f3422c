#include "methods/twogrid/plan.h"

#include <math.h>

#include "methods/twogrid/coarse/start.h"

enum { DEFAULT_COARSE_SIZE = 64, DEFAULT_LEVELS = 2, BISECTIONS = 60 };

/* N^r counts as a whole number within this, relatively, which allows for the rounding of r and of pow(). */
static const PetscReal whole_power = 1e-14;

/* The root above the minimum of N^r / r = N^2 / ln N. */
static PetscReal BalancedExponent(PetscReal N)
{
  PetscReal low = fmax(1, 1 / log(N)), high = 8;

  for (int step = 0; step < BISECTIONS; step++) {
    const PetscReal r = (low + high) / 2;

    if (pow(N, r - 2) / r < 1 / log(N)) low = r;
    else high = r;
  }
  return high;
}

static PetscErrorCode ChooseFineSize(const TGRequest *request, TGLevels *levels)
{
  const TGMethodSettings *settings = &request->settings;
  const TGIndex           multiple = TGMeshMultiple(request->mesh_type);
  const PetscReal         N        = (PetscReal)levels->sizes[0];

  PetscFunctionBegin;
  levels->level_count = 2;
  if (settings->fine_n) {
    levels->sizes[1] = settings->fine_n;
    TGCheckInput(settings->fine_n > levels->sizes[0], request->comm,
                 "-fine_n %" PetscInt64_FMT ": must be above -N, which is %.0f", settings->fine_n, N);
    TGCheckInput(settings->fine_n % multiple == 0, request->comm,
                 "-fine_n %" PetscInt64_FMT ": a %s mesh needs a multiple of %" PetscInt64_FMT, settings->fine_n,
                 request->mesh_type, multiple);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscReal r = settings->r == 0 ? 2 : settings->r;
  if (r == TG_EXPONENT_AUTO) r = BalancedExponent(N);
  const PetscReal power = pow(N, r), whole = round(power);
  const bool      suits = fabs(power - whole) <= whole_power * power && fmod(whole, (PetscReal)multiple) == 0;
  const PetscReal n     = suits ? whole : 4 * round(power / 4);
  TGCheckInput(n <= (PetscReal)TG_MAX_INTERVALS, request->comm,
               "-N %.0f with -r %.15g gives n = %.3g, past the limit of 2^40", N, r, n);
  TGCheckInput(n > N, request->comm, "-r %.15g gives n = %.0f, which is no finer than -N %.0f", r, n, N);
  levels->sizes[1] = (TGIndex)n;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ChooseSizes(const TGRequest *request, TGLevels *levels)
{
  const TGMethodSettings *settings = &request->settings;
  const TGIndex           multiple = TGMeshMultiple(request->mesh_type);

  PetscFunctionBegin;
  levels->level_count = 1;
  levels->sizes[0]    = settings->N ? settings->N : DEFAULT_COARSE_SIZE;
  TGCheckInput(settings->N % multiple == 0, request->comm,
               "-N %" PetscInt64_FMT ": a %s mesh needs a multiple of %" PetscInt64_FMT, settings->N,
               request->mesh_type, multiple);
  if (settings->algorithm == TG_ALGORITHM_1) {
    PetscCall(ChooseFineSize(request, levels));
  } else if (settings->algorithm == TG_ALGORITHM_2) {
    levels->level_count += settings->levels ? settings->levels : DEFAULT_LEVELS;
    for (PetscInt level = 1; level < levels->level_count; level++) {
      const TGIndex before = levels->sizes[level - 1];

      TGCheckInput((PetscReal)before * (PetscReal)before <= (PetscReal)TG_MAX_INTERVALS, request->comm,
                   "-N %" PetscInt64_FMT " with -algorithm 2 -levels %" PetscInt_FMT
                   " gives n = N^%d, past the limit of 2^40",
                   levels->sizes[0], levels->level_count - 1, 1 << (levels->level_count - 1));
      levels->sizes[level] = before * before;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool HasLayer(TGLayers layers, TGEnd end)
{
  return layers != (end == TG_END_LEFT ? TG_LAYERS_RIGHT : TG_LAYERS_LEFT);
}

/* 0 if it is to be estimated. */
static PetscReal GivenDecayRate(const TGRequest *request)
{
  if (request->mesh->width_count) return request->model->eps / request->mesh->widths[request->mesh->width_count - 1];
  return request->mesh->c0 > 0 ? request->mesh->c0 : request->model->scalar->c0;
}

/* The slower of the layers' rates of decay. */
static PetscReal EstimateDecayRate(const TGRequest *request, TGScheme *scheme, TGLayers layers)
{
  PetscReal rates[2], least = INFINITY;

  TGDecayRates(TGUsualStart(request->model, request->start), scheme, rates);
  for (TGEnd end = TG_END_LEFT; end <= TG_END_RIGHT; end++) {
    if (rates[end] > 0 && HasLayer(layers, end)) least = fmin(least, rates[end]);
  }
  return isfinite(least) ? least : 1;
}

PetscErrorCode TGPlanGetGrading(const TGPlan *plan, TGScheme *scheme, TGGrading *grading)
{
  const TGRequest *request = &plan->request;
  const TGModel   *model   = request->model;
  TGMesh           mesh    = request->mesh;
  const TGLayers   ends    = mesh->layers_chosen ? mesh->layers : model->scalar->layers;
  TGLayer          layers[2];
  PetscInt         count = 0;

  PetscFunctionBegin;
  grading->rule         = (TGMeshRule){.a = model->a, .b = model->b, .kernel = model->kernel};
  grading->c0           = GivenDecayRate(request);
  grading->c0_estimated = grading->c0 == 0 ? PETSC_TRUE : PETSC_FALSE;
  if (grading->c0_estimated) {
    grading->c0 = EstimateDecayRate(request, scheme, ends);
    PetscCall(TGSchemeCheck(request->comm, scheme));
    PetscCall(PetscInfo(mesh, "c0 is estimated as %g, from the stable roots of f at the ends\n", grading->c0));
  }
  if (HasLayer(ends, TG_END_LEFT)) layers[count++] = (TGLayer){model->a, TG_SIDE_RIGHT, model->eps / grading->c0, 0};
  if (HasLayer(ends, TG_END_RIGHT)) layers[count++] = (TGLayer){model->b, TG_SIDE_LEFT, model->eps / grading->c0, 0};
  PetscCall(TGMeshCompleteRule(mesh, request->mesh_type, count, layers, &grading->rule));
  for (PetscInt level = 0; level < TGPlanLevels(plan)->level_count && grading->rule.generate; level++) {
    const TGGrid grid = TGGridMake(&grading->rule, PetscMax(TGPlanLevels(plan)->sizes[level], 2));

    PetscCall(TGMeshCheckGenerator(mesh, &grid));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetGradingAlone(const TGPlan *plan, TGGrading *grading)
{
  TGScheme *scheme = NULL;

  PetscFunctionBegin;
  if (GivenDecayRate(&plan->request) == 0) PetscCall(TGSchemeCreate(plan->request.model, &scheme));
  const PetscErrorCode error = TGPlanGetGrading(plan, scheme, grading);
  PetscCall(TGSchemeDestroy(&scheme));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGPlanCreateLevels(TGPlan *plan)
{
  TGLevels *levels;
  TGGrading grading;

  PetscFunctionBegin;
  PetscCall(PetscNew(&levels));
  plan->data = levels;
  PetscCall(PetscStrcmp(plan->request.mesh_type, TG_MESH_ADAPTIVE, &levels->adaptive));
  PetscCall(ChooseSizes(&plan->request, levels));
  PetscCall(GetGradingAlone(plan, &grading));
  PetscCall(TGPlanStorage(plan));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGPlanViewMesh(const TGPlan *plan, PetscViewer viewer)
{
  TGMesh    mesh = plan->request.mesh;
  TGGrading grading;

  PetscFunctionBegin;
  PetscCall(GetGradingAlone(plan, &grading));
  PetscCall(PetscViewerASCIIPrintf(viewer, "mesh: %s, layers %s, c0 %.15g, a %.15g, q %.15g, sigma %.15g\n",
                                   plan->request.mesh_type, TGLayersNames[grading.rule.layers], grading.c0, mesh->a,
                                   mesh->q, mesh->sigma));
  PetscCall(PetscViewerASCIIPrintf(viewer, "kernel: %s\n", TGKernelNames[grading.rule.kernel]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGPlanDestroyLevels(void *data) { return PetscFree(data); }

void TGPlanWarn(const TGPlan *plan, TGRecord *record)
{
  const TGMethodSettings *settings = &plan->request.settings;

  if (settings->levels && settings->algorithm != TG_ALGORITHM_2)
    TGWarn(record, "-levels has no effect without -algorithm 2");
  if ((settings->r != 0 || settings->fine_n) && settings->algorithm != TG_ALGORITHM_1)
    TGWarn(record, "%s has no effect without -algorithm 1", settings->fine_n ? "-fine_n" : "-r");
  if (settings->storage == TG_STORAGE_STREAM && !plan->streamed)
    TGWarn(record, "-storage stream has no effect with -algorithm direct, whose levels are stored");
}
