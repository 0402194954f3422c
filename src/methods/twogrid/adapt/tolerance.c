#include "methods/twogrid/adapt/tolerance.h"

#include <math.h>

#include "formula/landmarks.h"
#include "methods/observer.h"
#include "methods/twogrid/adapt/estimate.h"
#include "methods/twogrid/adapt/refine.h"
#include "methods/twogrid/adapt/seed.h"
#include "methods/twogrid/polyline.h"

/* These bound the time and the memory of a solve that cannot succeed. */
enum { MOST_CELLS = 16384, MOST_ROUNDS = 80, MOST_PIECES = 8 };
enum { LEAST_CELLS = 8, LEAST_NAMED_CELLS = 32 };

/* A cell with more of the monitor than this, relative to sqrt(max |u|), is cut before any finer floor is solved. */
static const PetscReal most_mass = 1.5;

/* Below this, refinement would chase the round-off in the estimate. */
static const PetscReal least_aim = 2e-13;

typedef struct {
  const TGRun     *run;
  const TGPlan    *plan;
  TGScheme        *scheme;
  const TGGrading *grading;
  PetscReal        tol;
  TGTower          tower, best;
  TGEstimate       estimate, best_estimate;
  TGFunction      *last; /* the solution on the cells before */
  PetscInt        *pieces;
  TGLevelRecord    spent; /* on the first floors of all rounds */
} Search;

static bool Meets(const TGEstimate *estimate, PetscReal tol) { return estimate->total <= tol * estimate->scale; }

static PetscErrorCode SearchReset(Search *search)
{
  PetscFunctionBegin;
  PetscCall(TGTowerDestroy(&search->tower));
  PetscCall(TGTowerDestroy(&search->best));
  PetscCall(TGEstimateDestroy(&search->estimate));
  PetscCall(TGEstimateDestroy(&search->best_estimate));
  PetscCall(TGFunctionRelease(&search->last));
  PetscCall(PetscFree(search->pieces));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Found(Search *search, TGStart start, PetscBool near)
{
  TGLevelSummary *ground = &search->tower.levels[0].summary, *spent = &search->spent.summary;

  PetscFunctionBegin;
  PetscCall(TGTowerFound(search->run, search->scheme, start, near, search->tol, &search->tower));
  spent->iterations += ground->iterations;
  spent->linear_iterations += ground->linear_iterations;
  spent->seconds += ground->seconds;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FoundFirst(Search *search, TGStart start, PetscInt fineness)
{
  const TGPlan *plan  = search->plan;
  TGIndex       count = TGPlanLevels(plan)->adaptive ? LEAST_CELLS : LEAST_NAMED_CELLS;

  PetscFunctionBegin;
  if (plan->request.settings.tol > 0 && TGPlanLevels(plan)->sizes[0] > 0) count = TGPlanLevels(plan)->sizes[0];
  const TGGrid     first = TGGridMake(&search->grading->rule, count);
  const TGSeedRule rule  = {search->grading->c0, search->grading->c0_estimated, fmax(search->tol, least_aim), fineness};
  PetscCall(TGTowerDestroy(&search->tower));
  PetscCall(TGSeedCells(search->scheme, start, &first, rule, &search->tower.cells));
  PetscCall(Found(search, start, PETSC_FALSE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool AskByMonitor(Search *search)
{
  const TGPiecewise ground = TGTowerFloor(&search->tower, 0);
  const PetscReal   unit   = most_mass * sqrt(fmax(1, search->tower.size));
  PetscBool         any    = PETSC_FALSE;

  for (PetscInt cell = 0; cell < ground.cells.count; cell++) {
    const PetscReal mass = TGMonitorMass(&ground, cell) / unit;

    search->pieces[cell] = mass > 1 ? (PetscInt)fmin(ceil(3 * mass), MOST_PIECES) : 1;
    if (mass > 1 && !TGCellsAtResolution(&ground.cells, ground.cells.nodes[cell],
                                         TGPointShift(ground.cells.nodes[cell], TGCellWidth(&ground.cells, cell) / 32)))
      any = PETSC_TRUE;
  }
  return any;
}

static PetscReal Aim(const Search *search)
{
  const TGEstimate *estimate = &search->estimate;
  const PetscReal   room = search->tol * estimate->scale - estimate->round_off, least = least_aim * search->tower.size;
  /* An error that cutting has not lessened comes from other cells, whose own estimates are within the tolerance. */
  const bool stalled = search->best_estimate.answer && estimate->total > search->best_estimate.total / 2;

  if (room <= 0) return fmax(4 * estimate->round_off, least);
  return fmax(stalled ? room / 100 : room, least) / 2;
}

static void AskByEstimate(Search *search)
{
  const TGEstimate *estimate = &search->estimate;
  const PetscReal   aim      = Aim(search);
  bool              rough    = false;

  /* Rough data, or a cell that is far from resolved, spread their error widely. Cutting the cells that merely suffer
     from it would be wasted. */
  const PetscReal unresolved = fmax(1000 * aim, estimate->by_cell[estimate->worst].total / 20);
  for (PetscInt cell = 0; cell < search->tower.cells.count; cell++)
    rough |= estimate->by_cell[cell].rough > aim || estimate->by_cell[cell].local > unresolved;
  for (PetscInt cell = 0; cell < search->tower.cells.count; cell++) {
    const PetscReal excess = (rough ? estimate->by_cell[cell].local : estimate->by_cell[cell].total) / aim;

    search->pieces[cell] = excess > 1 ? (PetscInt)fmin(ceil(pow(2 * excess, 1.0 / TG_DEGREE)), MOST_PIECES) : 1;
    /* A problem that is only nearly singular ceases to look so on a finer mesh. */
    if (estimate->singular && search->tower.cells.count < MOST_CELLS / 16)
      search->pieces[cell] = PetscMax(search->pieces[cell], 2);
  }
}

/* Keeps the round if it is the best so far, and leaves the search without a tower or an estimate. */
static PetscErrorCode KeepIfBest(Search *search)
{
  PetscFunctionBegin;
  if (search->estimate.answer &&
      (!search->best_estimate.answer || search->estimate.total <= search->best_estimate.total ||
       Meets(&search->estimate, search->tol))) {
    const TGTower    tower    = search->best;
    const TGEstimate estimate = search->best_estimate;

    search->best          = search->tower;
    search->best_estimate = search->estimate;
    search->tower         = tower;
    search->estimate      = estimate;
  }
  PetscCall(TGTowerDestroy(&search->tower));
  PetscCall(TGEstimateDestroy(&search->estimate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From a tower with its first floor. Gives the next round's cells, or none if the search is over. */
static PetscErrorCode Round(Search *search, TGCells *next)
{
  const TGRun *run   = search->run;
  TGTower     *tower = &search->tower;
  int          floor = 0;

  PetscFunctionBegin;
  PetscCall(PetscFree(search->pieces));
  PetscCall(PetscMalloc1(tower->cells.count, &search->pieces));
  if (tower->cells.count > MOST_CELLS / MOST_PIECES || !AskByMonitor(search)) {
    PetscCall(TGTowerRaise(run, search->scheme, search->tol, tower));
    if (TGFailed(run)) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(TGEstimateCreate(search->scheme, tower, &search->estimate));
    if (Meets(&search->estimate, search->tol)) PetscFunctionReturn(KeepIfBest(search));
    AskByEstimate(search);
    floor = TG_ANSWER_FLOOR;
  }
  const TGPiecewise solution = TGTowerFloor(tower, floor);
  PetscCall(TGRefineCells(&solution, search->pieces, next));
  if (next->count == tower->cells.count || next->count > MOST_CELLS) PetscCall(TGCellsDestroy(next));
  PetscCall(TGFunctionRelease(&search->last));
  PetscCall(TGTowerCreatePolyline(search->scheme, tower, floor, &search->last));
  PetscCall(KeepIfBest(search));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void ExplainMiss(const Search *search)
{
  const TGEstimate *estimate = &search->best_estimate;
  const TGCells    *cells    = &search->best.cells;
  const PetscReal   scale = estimate->scale, reached = estimate->total / scale;
  TGRecord         *record = search->run->record;
  char              advice[TG_MESSAGE_SIZE];

  if (estimate->singular)
    (void)snprintf(advice, sizeof advice,
                   "The problem is singular, or so nearly that the mesh decides the solution, as when a layer is free "
                   "to move. It may have no solution, or many");
  else if (TGFailed(search->run)) (void)snprintf(advice, sizeof advice, "On a finer mesh, %.400s", record->message);
  else if (estimate->by_cell[estimate->worst].total <= fmax(10 * estimate->round_off, least_aim * scale))
    (void)snprintf(advice, sizeof advice,
                   "Round-off, or a -ksp_type or -pc_type that you chose, allows no better; try -tol %.0e",
                   pow(10, ceil(log10(reached))));
  else
    (void)snprintf(
        advice, sizeof advice,
        "The levels do not show the expected order near x = %.10g, so the data or the solution may not be smooth "
        "there, or f may lose digits. Smooth the data, name that point in -landmarks, or loosen -tol",
        cells->nodes[estimate->worst].x);
  TGFail(record, TG_DIVERGED_TOLERANCE,
         "the tolerance %g was not met: the best estimate is %.2g, with n = %" PetscInt_FMT ". %s", search->tol,
         reached, cells->count * TGPerCell(TG_FLOORS - 1), advice);
}

static PetscErrorCode RefineFromSeed(Search *search, TGStart start, PetscInt fineness)
{
  const TGRun *run = search->run;

  PetscFunctionBegin;
  PetscCall(FoundFirst(search, start, fineness));
  for (int round = 0; round < MOST_ROUNDS && !TGFailed(run); round++) {
    TGCells next = {0};

    TGSchemeReportProgress(run, search->scheme, (TGIndex)search->tower.cells.count * TGPerCell(TG_FLOORS - 1), -1);
    PetscCall(Round(search, &next));
    if (!next.nodes) break;
    search->tower.cells = next;
    PetscCall(Found(search, TGUsualStart(search->scheme->model, search->last), PETSC_TRUE));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On a mesh that samples a strong source badly, the scheme may have no solution though the equation has. So a level
   that fails starts the search again, from finer cells. */
static PetscErrorCode RunSearch(Search *search, TGStart start)
{
  const TGRun   *run      = search->run;
  const PetscInt warnings = run->record->summary.warning_count;

  PetscFunctionBegin;
  PetscCall(RefineFromSeed(search, start, 1));
  for (PetscInt fineness = 4; fineness <= 16 && TGFailed(run) && run->record->summary.reason != TG_DIVERGED_LINEAR &&
                              search->tower.cells.count < MOST_CELLS / 16;
       fineness *= 4) {
    TGForgetFailure(run->record);
    run->record->summary.warning_count = warnings;
    PetscCall(RefineFromSeed(search, start, fineness));
  }
  if (search->scheme->model->lacks_landmarks)
    TGWarn(run->record,
           "the formulas have more than %d points where they may be sharp, and tg looked closely at only that many; "
           "a very narrow source at another could be missed",
           TG_MAX_LANDMARKS - 1);
  if (!search->best_estimate.answer && !TGFailed(run))
    TGFail(run->record, TG_DIVERGED_TOLERANCE,
           "the tolerance %g was not met: refinement never resolved the solution, which may be unbounded; try a fixed "
           "mesh, with -N",
           search->tol);
  if (search->best_estimate.answer && !Meets(&search->best_estimate, search->tol)) ExplainMiss(search);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureValues(const TGRun *run, TGScheme *scheme, const TGPiecewise *values, PetscReal *error,
                                    PetscReal *coarse_error)
{
  const TGGrid         grid            = TGPiecewiseGrid(values, scheme->equation->kernel);
  TG_ALIGNED PetscReal u[TG_TILE_SIZE] = {0};
  TGIndex              nodes[TG_TILE_SIZE];

  PetscFunctionBegin;
  for (int pass = 0; pass < 2; pass++) {
    const PetscInt stride = pass ? values->per_cell / TG_GROUND_INTERVALS : 1;

    for (TGIndex node = 0; node <= grid.n;) {
      PetscInt count = 0;

      for (; count < TG_TILE_SIZE && node <= grid.n; count++, node += stride) {
        nodes[count] = node;
        u[count]     = values->values[node];
      }
      if (pass) TGSchemePlaceNodes(scheme, &grid, count, nodes);
      else TGSchemePlace(scheme, &grid, nodes[0], count);
      const TGPoints points = TGSchemePoints(scheme);
      run->observer->ops->see(run->observer, &points, u);
    }
    PetscCall(run->observer->ops->conclude(run->observer, run, pass ? coarse_error : error));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The levels on record are those of the best round, or else of the one that failed. */
static PetscErrorCode Record(const Search *search, const TGPiecewise *answer)
{
  const TGRun   *run       = search->run;
  const TGTower *tower     = answer->values ? &search->best : &search->tower;
  const bool     has_exact = answer->values && run->observer;
  TGSummary     *summary   = &run->record->summary;

  PetscFunctionBegin;
  for (int floor = 0; floor < TG_FLOORS && tower->levels[floor].summary.n > 0; floor++) {
    const TGPiecewise values = TGTowerFloor(tower, floor);
    const TGGrid      grid   = TGPiecewiseGrid(&values, search->scheme->equation->kernel);
    TGLevelRecord    *level  = TGRecordAddLevel(run->record, 0);

    *level = tower->levels[floor];
    PetscCall(TGGridLayerPercent(&grid, search->scheme->equation->eps, &level->summary.layer_percent));
    if (has_exact)
      PetscCall(MeasureValues(run, search->scheme, &values, &level->summary.error, &level->summary.error_coarse_nodes));
  }
  TGLevelSummary *ground    = &run->record->levels[0].summary;
  ground->iterations        = search->spent.summary.iterations;
  ground->linear_iterations = search->spent.summary.linear_iterations;
  ground->seconds           = search->spent.summary.seconds;
  summary->N                = summary->level_count ? ground->n : 0;
  if (answer->values) summary->error_estimate = search->best_estimate.total / search->best_estimate.scale;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveAlone(Search *search, TGStart start, TGPiecewise *answer, TGFunction **sketch)
{
  PetscFunctionBegin;
  PetscCall(RunSearch(search, start));
  if (search->best_estimate.answer) {
    PetscCall(TGTowerCreatePolyline(search->scheme, &search->best, TG_ANSWER_FLOOR, sketch));
    PetscCall(TGCellsCopy(&search->best.cells, &answer->cells));
    answer->per_cell             = TGPerCell(TG_ANSWER_FLOOR);
    answer->values               = search->best_estimate.answer;
    search->best_estimate.answer = NULL;
  }
  if (search->plan->request.settings.tol > 0 || !answer->values) PetscCall(Record(search, answer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Collective. Only the first rank gets the answer. */
static PetscErrorCode SolveOnFirstRank(const TGRun *run, const TGPlan *plan, TGScheme *scheme, const TGGrading *grading,
                                       PetscReal tol, TGPiecewise *answer, TGFunction **sketch)
{
  TGRun          alone  = *run;
  Search         search = {.run = &alone, .plan = plan, .scheme = scheme, .grading = grading, .tol = tol};
  PetscErrorCode error  = PETSC_SUCCESS;
  PetscMPIInt    rank;

  PetscFunctionBegin;
  PetscCall(PetscCommDuplicate(PETSC_COMM_SELF, &alone.comm, NULL));
  PetscCallMPI(MPI_Comm_rank(run->comm, &rank));
  PetscCall(TGPushStage("Adaptation"));
  PetscCall(PetscLogEventBegin(TGLog.adapt, 0, 0, 0, 0));
  if (rank == 0) error = SolveAlone(&search, TGUsualStart(scheme->model, plan->request.start), answer, sketch);
  PetscCall(SearchReset(&search));
  PetscCall(PetscCommDestroy(&alone.comm));
  PetscCall(PetscLogEventEnd(TGLog.adapt, 0, 0, 0, 0));
  PetscCall(PetscLogStagePop());
  PetscCall(TGAgreeOnError(run->comm, error));
  PetscCallMPI(MPI_Bcast(run->record, sizeof(TGRecord), MPI_BYTE, 0, run->comm));
  PetscCall(TGPolylineBroadcast(run->comm, sketch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *Accepts_Extrapolation(const TGRequest *request)
{
  if (request->settings.tol == 0) return TGNotAskedFor;
  return request->model->scalar ? NULL : "-tol needs one reaction-diffusion equation, as -f gives";
}

static PetscErrorCode Plan_Extrapolation(TGPlan *plan)
{
  plan->algorithm = "tol";
  return TGPlanCreateLevels(plan);
}

static PetscErrorCode SolveWithScheme(const TGPlan *plan, const TGRun *run, TGScheme *scheme, TGPiecewise *answer,
                                      TGOutcome *outcome)
{
  TGGrading grading;

  PetscFunctionBegin;
  PetscCall(TGPlanGetGrading(plan, scheme, &grading));
  TGPlanWarn(plan, run->record);
  run->record->summary.tol = plan->request.settings.tol;
  run->record->summary.c0  = grading.c0;
  PetscCall(SolveOnFirstRank(run, plan, scheme, &grading, plan->request.settings.tol, answer, &outcome->restart));
  PetscCall(TGPiecewiseBroadcast(run->comm, answer));
  PetscCall(TGSchemeCheck(run->comm, scheme));
  if (answer->values) PetscCall(TGPiecewiseCreateFunction(run->comm, answer, &outcome->answer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve_Extrapolation(const TGPlan *plan, const TGRun *run, TGOutcome *outcome)
{
  TGPiecewise answer = {0};
  TGScheme   *scheme;

  PetscFunctionBegin;
  PetscCall(TGSchemeCreate(plan->request.model, &scheme));
  const PetscErrorCode error = SolveWithScheme(plan, run, scheme, &answer, outcome);
  PetscCall(TGPiecewiseDestroy(&answer));
  PetscCall(TGSchemeDestroy(&scheme));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View_Extrapolation(const TGPlan *plan, PetscViewer viewer)
{
  PetscFunctionBegin;
  PetscCall(TGPlanViewMesh(plan, viewer));
  PetscCall(PetscViewerASCIIPrintf(viewer, "tolerance: %.15g\n", plan->request.settings.tol));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const TGMethod TGMethod_Extrapolation = {"extrapolation",     Accepts_Extrapolation, Plan_Extrapolation,
                                         Solve_Extrapolation, View_Extrapolation,    TGPlanDestroyLevels};

/* The mesh must resolve whatever its finest level can see. It serves even if it falls short of that. */
PetscErrorCode TGAdaptMesh(const TGRun *run, const TGPlan *plan, TGScheme *scheme, const TGGrading *grading,
                           TGCells *cells, TGFunction **sketch)
{
  const PetscReal n      = (PetscReal)TGPlanLevels(plan)->sizes[TGPlanLevels(plan)->level_count - 1];
  TGPiecewise     answer = {0};

  PetscFunctionBegin;
  PetscErrorCode error =
      SolveOnFirstRank(run, plan, scheme, grading, PetscClipInterval(1 / (n * n), 1e-12, 1e-4), &answer, sketch);
  if (!error && answer.values) error = TGEquidistribute(&answer, cells);
  PetscCall(TGPiecewiseDestroy(&answer));
  PetscCall(error);
  PetscCall(TGCellsBroadcast(run->comm, cells));
  if (cells->count > 0) TGForgetFailure(run->record);
  PetscFunctionReturn(PETSC_SUCCESS);
}
