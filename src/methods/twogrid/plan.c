#include "methods/twogrid/plan.h"

#include <math.h>

#include "methods/twogrid/coarse/layers.h"
#include "methods/twogrid/systems/layers.h"

enum { DEFAULT_COARSE_SIZE = 64, DEFAULT_LEVELS = 2, BISECTIONS = 60 };

/* N^r counts as a whole number within this, relatively, which allows for the rounding of r and of pow(). */
static const PetscReal whole_power = 1e-14;

/* Two ends share a mesh for the wider of their layers if it is within this factor of the thinner. Otherwise it gets a
   grading of its own, if it is thinner than this part of the interval. */
static const PetscReal like_widths = 3, thin_layer = 0.05;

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
  if (request->mesh->c0 > 0) return request->mesh->c0;
  if (request->model->scalar) return request->model->scalar->c0;
  return request->model->known_width_count
             ? request->model->eps / request->model->known_widths[request->model->known_width_count - 1]
             : 0;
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

/* The ends that a mesh is graded towards, and the rate that it is graded for. */
typedef struct {
  TGLayers  ends;
  PetscReal c0;
  PetscInt  inner_count;           /* of much thinner layers */
  PetscReal widths[TG_MAX_WIDTHS]; /* theirs, rising */
} Choice;

/* For an equation that says neither. Whatever the user has chosen stays. */
static PetscErrorCode FindLayers(const TGRequest *request, TGScheme *scheme, Choice *choice)
{
  const PetscReal length    = request->model->b - request->model->a;
  const bool      is_chosen = request->mesh->layers_chosen;
  PetscReal       widths[2];

  PetscFunctionBegin;
  PetscCall(TGFindLayerWidths(TGUsualStart(request->model, request->start), scheme, widths));
  PetscCall(
      PetscInfo(request->mesh, "The layers have widths %g at the left and %g at the right\n", widths[0], widths[1]));

  const TGEnd     thinner = widths[TG_END_LEFT] <= widths[TG_END_RIGHT] ? TG_END_LEFT : TG_END_RIGHT;
  const PetscReal thin = fmin(widths[thinner], length), wide = fmin(widths[!thinner], length);
  const bool      are_alike = wide <= like_widths * thin, has_two = are_alike || wide < thin_layer * length;
  PetscReal       width = has_two ? wide : thin;

  /* Without convection, an end where f has no stable root may still have a layer. */
  if (!is_chosen && !has_two && scheme->convection)
    choice->ends = thinner == TG_END_LEFT ? TG_LAYERS_LEFT : TG_LAYERS_RIGHT;
  if (choice->c0 > 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (has_two && choice->ends != TG_LAYERS_BOTH) width = HasLayer(choice->ends, thinner) ? thin : wide;
  else if (has_two && !are_alike) choice->widths[choice->inner_count++] = thin;
  choice->c0 = request->model->eps / width;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool NeedsEstimate(const TGRequest *request)
{
  const TGModel *model      = request->model;
  const bool     knows_ends = model->scalar ? !model->scalar->is_derived : model->known_width_count > 0;

  return GivenDecayRate(request) == 0 || (!knows_ends && !request->mesh->layers_chosen);
}

/* Whatever the user has chosen stays. */
static PetscErrorCode ChooseSystemLayers(const TGRequest *request, TGScheme *scheme, Choice *choice)
{
  const TGModel *model  = request->model;
  TGMesh         mesh   = request->mesh;
  TGSystemLayers layers = {model->known_width_count ? TG_LAYERS_LEFT : TG_LAYERS_BOTH,
                           model->known_width_count,
                           {model->known_widths[0], model->known_widths[1]}};

  PetscFunctionBegin;
  if (mesh->layers_chosen) layers.ends = mesh->layers;
  if (NeedsEstimate(request)) {
    PetscCall(TGAgreeOnError(request->comm, TGSystemFindLayers(TGUsualStart(model, request->start), scheme, &layers)));
    PetscCall(TGSchemeCheck(request->comm, scheme));
  }
  *choice = (Choice){.ends = mesh->layers_chosen ? mesh->layers : layers.ends, .c0 = GivenDecayRate(request)};
  if (mesh->width_count || mesh->c0 > 0) PetscFunctionReturn(PETSC_SUCCESS);
  choice->inner_count = layers.count - 1;
  choice->c0          = model->eps / layers.widths[choice->inner_count];
  PetscCall(PetscArraycpy(choice->widths, layers.widths, layers.count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ChooseLayers(const TGRequest *request, TGScheme *scheme, Choice *choice)
{
  TGMesh mesh = request->mesh;

  PetscFunctionBegin;
  if (!request->model->scalar) PetscFunctionReturn(ChooseSystemLayers(request, scheme, choice));
  *choice = (Choice){.ends = mesh->layers_chosen ? mesh->layers : request->model->scalar->layers,
                     .c0   = GivenDecayRate(request)};
  if (!NeedsEstimate(request)) PetscFunctionReturn(PETSC_SUCCESS);
  if (request->model->scalar->is_derived) PetscCall(TGAgreeOnError(request->comm, FindLayers(request, scheme, choice)));
  else {
    choice->c0 = EstimateDecayRate(request, scheme, choice->ends);
    PetscCall(PetscInfo(mesh, "c0 is estimated as %g, from the stable roots of f at the ends\n", choice->c0));
  }
  PetscCall(TGSchemeCheck(request->comm, scheme));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGPlanGetGrading(const TGPlan *plan, TGScheme *scheme, TGGrading *grading)
{
  const TGRequest *request = &plan->request;
  const TGModel   *model   = request->model;
  TGMesh           mesh    = request->mesh;
  Choice           choice;
  TGLayer          layers[2];
  PetscInt         count = 0;

  PetscFunctionBegin;
  PetscCall(ChooseLayers(request, scheme, &choice));
  grading->rule         = (TGMeshRule){.a = model->a, .b = model->b, .kernel = model->kernel};
  grading->c0           = choice.c0;
  grading->c0_estimated = GivenDecayRate(request) == 0 ? PETSC_TRUE : PETSC_FALSE;

  const PetscReal width = model->eps / choice.c0;
  if (HasLayer(choice.ends, TG_END_LEFT)) layers[count++] = (TGLayer){model->a, TG_SIDE_RIGHT, width, 0};
  if (HasLayer(choice.ends, TG_END_RIGHT)) layers[count++] = (TGLayer){model->b, TG_SIDE_LEFT, width, 0};
  PetscCall(TGMeshCompleteRule(mesh, request->mesh_type, count, layers, &grading->rule));
  choice.widths[choice.inner_count] = width;
  if (choice.inner_count) PetscCall(TGMeshNestLayers(mesh, choice.inner_count + 1, choice.widths, &grading->rule));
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
  if (NeedsEstimate(&plan->request)) PetscCall(TGSchemeCreate(plan->request.model, &scheme));
  const PetscErrorCode error = TGPlanGetGrading(plan, scheme, grading);
  PetscCall(TGSchemeDestroy(&scheme));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGPlanCreateLevels(TGPlan *plan, bool takes_two_steps)
{
  TGLevels *levels;
  TGGrading grading;

  PetscFunctionBegin;
  PetscCall(PetscNew(&levels));
  plan->data              = levels;
  levels->takes_two_steps = takes_two_steps ? PETSC_TRUE : PETSC_FALSE;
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
  if (grading.rule.inner_count) {
    const PetscReal length = grading.rule.b - grading.rule.a;

    PetscCall(PetscViewerASCIIPrintf(viewer, "widths: "));
    for (PetscInt i = 0; i < grading.rule.inner_count; i++)
      PetscCall(PetscViewerASCIIPrintf(viewer, "%.6g,", length * grading.rule.inner_widths[i]));
    PetscCall(PetscViewerASCIIPrintf(viewer, "%.6g\n", length * grading.rule.shape.width));
  }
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
