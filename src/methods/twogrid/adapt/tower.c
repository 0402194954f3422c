#include "methods/twogrid/adapt/tower.h"

#include <math.h>
#include <petscksp.h>

#include "base/memory.h"
#include "methods/twogrid/coarse/coarse.h"
#include "methods/twogrid/polyline.h"
#include "methods/twogrid/scheme/poles.h"
#include "methods/twogrid/step/linear.h"

enum { MOST_STEPS = 8 };

/* Continuation and other starts are tried only on a level this small, which bounds the time of a failure. */
enum { MOST_INTERVALS_TO_RECOVER = 8192 };

/* The share of the tolerance that linear steps may leave unsolved. */
static const PetscReal unsolved_share = 0.01;

/* Relative to the solution. */
static const PetscReal tiny_step = 1e-6;

typedef struct {
  TGChain     rows;
  PetscReal  *correction;
  TGCondenser condenser;
  PetscReal   nonlinearity; /* the most that a second step has been, over the square of the first */
  PetscBool   by_ksp; /* a KSP costs more than a whole step here, so there is one only if an option is meant for it */
} Work;

static PetscErrorCode WorkCreate(const TGRun *run, TGScheme *scheme, PetscInt rows, Work *work)
{
  const char *const options[] = {"-ksp_type", "-pc_type"};
  const PetscInt    pitch     = TGPadded(rows) + TG_VECTOR_PAD;
  PetscReal        *values;

  PetscFunctionBegin;
  PetscCall(TGAllocateReals(5 * (TGIndex)pitch, &values));
  *work = (Work){.rows = {TG_CENTER_EXCESS, rows, 1, values, values + pitch, values + 2 * pitch, values + 3 * pitch},
                 .correction = values + 4 * pitch};
  work->condenser.kernels = TG_SELECT_KERNELS(TGTileKernels, scheme->equation->kernel);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(options) && !work->by_ksp; i++)
    PetscCall(PetscOptionsHasName(NULL, run->prefix, options[i], &work->by_ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WorkDestroy(Work *work)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(work->rows.center));
  PetscCall(TGCondenserReset(&work->condenser));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGTowerDestroy(TGTower *tower)
{
  PetscFunctionBegin;
  PetscCall(TGCellsDestroy(&tower->cells));
  for (int floor = 0; floor < TG_FLOORS; floor++) PetscCall(PetscFree(tower->values[floor]));
  *tower = (TGTower){.size = 0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static TGGrid GridOf(const TGScheme *scheme, const TGTower *tower, int floor)
{
  return TGGridOnCells(&tower->cells, TGPerCell(floor), scheme->equation->kernel);
}

PetscErrorCode TGTowerCreatePolyline(TGScheme *scheme, const TGTower *tower, int floor, TGFunction **polyline)
{
  const TGGrid   grid  = GridOf(scheme, tower, floor);
  const TGBlock *block = &scheme->block;

  PetscFunctionBegin;
  PetscCall(TGPolylineCreate(tower->cells.a, tower->cells.b, (PetscInt)grid.n, polyline));
  TGPolyline *line = TGPolylineOf(*polyline);
  PetscCall(PetscArraycpy(line->values, tower->values[floor], grid.n + 1));
  for (TGIndex first = 0; first < grid.n; first += TG_TILE_SIZE) {
    TGSchemePlaceNext(scheme, &grid, first, grid.n);
    for (PetscInt p = 1; p <= block->count; p++) line->cells.nodes[first + p - 1] = TGBlockPoint(block, p);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal SizeOf(const TGScheme *scheme, PetscInt count, const PetscReal values[])
{
  TGMaximum maximum = {0};

  scheme->arrays->maximum(count, values, &maximum);
  return maximum.met_nan ? INFINITY : maximum.size;
}

static PetscErrorCode SolveExactly(const TGScheme *scheme, Work *work, PetscReal *size)
{
  PetscBool singular;

  PetscFunctionBegin;
  PetscCall(TGChainSolve(PETSC_COMM_SELF, &work->condenser, &work->rows, (TGFace){0, 0}, work->correction, &singular));
  *size = singular ? INFINITY : SizeOf(scheme, work->rows.rows, work->correction);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveByKSP(const TGRun *run, TGScheme *scheme, const TGGrid *grid, Work *work,
                                 TGLevelRecord *level, PetscReal *size)
{
  const PetscInt rows = work->rows.rows;
  Mat            matrix;
  TGBands       *bands;

  PetscFunctionBegin;
  PetscCall(TGMatCreate(run->comm, rows, scheme->equation->kernel, &matrix));
  PetscCall(TGMatGetBands(matrix, &bands));
  PetscCall(PetscArraycpy(bands->chain.center, work->rows.center, rows));
  PetscCall(PetscArraycpy(bands->chain.above, work->rows.above, rows));
  PetscCall(PetscArraycpy(bands->chain.below, work->rows.below, rows));
  PetscCall(TGMatAssemble(matrix));
  const PetscErrorCode error =
      TGLinearSolve(run, (TGLinearSystem){grid, 1, matrix, work->rows.rhs, work->correction}, level);
  PetscCall(MatDestroy(&matrix));
  PetscCall(error);
  *size = TGFailed(run) ? INFINITY : SizeOf(scheme, rows, work->correction);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the size of the step, which is infinite if it could not be made. */
static PetscErrorCode Step(const TGRun *run, TGScheme *scheme, const TGGrid *grid, Work *work, PetscReal y[],
                           TGLevelRecord *level, PetscReal *size)
{
  TGNaNSite site = {0};

  PetscFunctionBegin;
  work->rows.rows = (PetscInt)grid->n + 1;
  TGSchemeAssembleRange(scheme, grid, (TGRange){0, grid->n + 1}, false, 0, y, work->rows, work->by_ksp ? &site : NULL);
  PetscCall(PetscLogFlops(TG_SCHEME_FLOPS * (double)grid->n));
  *size = INFINITY;
  if (work->by_ksp && !site.found) PetscCall(SolveByKSP(run, scheme, grid, work, level, size));
  if (!work->by_ksp) {
    PetscCall(SolveExactly(scheme, work, size));
    level->summary.iterations++;
    level->summary.linear_iterations++;
    TGLevelSetReason(level, KSPConvergedReasons[KSP_CONVERGED_ITS]);
  }
  if (isfinite(*size)) scheme->arrays->add(work->rows.rows, y, 1, work->correction, y);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes linear steps while they contract. Gives what they leave unsolved, which is infinite if they went astray. */
static PetscErrorCode StepUntil(const TGRun *run, TGScheme *scheme, const TGGrid *grid, PetscReal target, Work *work,
                                PetscReal y[], TGLevelRecord *level, PetscReal *unsolved)
{
  PetscReal before = 0;

  PetscFunctionBegin;
  for (int step = 0; step < MOST_STEPS; step++) {
    PetscReal size;

    PetscCall(Step(run, scheme, grid, work, y, level, &size));
    if (step == 1) work->nonlinearity = fmax(work->nonlinearity, size / (before * before));
    PetscReal ratio = step > 0 ? size / before : 1;
    /* A tiny first step is judged by how the floors below converged. */
    if (step == 0 && work->nonlinearity > 0 && size < tiny_step * SizeOf(scheme, work->rows.rows, y))
      ratio = sqrt(10 * work->nonlinearity * size);
    /* Convergence is quadratic, so the next step would be about size ratio^2. */
    *unsolved = size * fmin(1, 10 * ratio * ratio) + (work->by_ksp ? fmax(level->summary.solver_error, 0) : 0);
    if (*unsolved <= target || !isfinite(size)) PetscFunctionReturn(PETSC_SUCCESS);
    if (step > 0 && ratio > 0.5) break;
    before = size;
  }
  /* Steps that stall while this small are made of round-off, which Newton's method would not get past either. */
  if (*unsolved > fmax(1e-9 * SizeOf(scheme, work->rows.rows, y), 1e-13) && !work->by_ksp) *unsolved = INFINITY;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveByNewton(const TGRun *run, TGScheme *scheme, const TGGrid *grid, TGStart start,
                                    PetscReal y[], TGLevelRecord *level)
{
  TGField *field = NULL;

  PetscFunctionBegin;
  start.only                 = grid->n > MOST_INTERVALS_TO_RECOVER ? PETSC_TRUE : PETSC_FALSE;
  const PetscErrorCode error = TGCoarseSolve(run, scheme, grid, start, level, &field);
  if (!error && !TGFailed(run)) PetscCall(PetscArraycpy(y, TGFieldCorrections(field, 0), grid->n + 1));
  PetscCall(TGFieldDestroy(&field));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The midpoints come from cubics within each cell, where the nodes are evenly spaced. */
static void Prolong(PetscInt cells, PetscInt per_cell, const PetscReal coarse[], PetscReal fine[])
{
  for (PetscInt cell = 0; cell < cells; cell++) {
    const PetscReal *u = coarse + cell * per_cell, *end = u + per_cell;
    PetscReal       *v = fine + 2 * cell * per_cell;

    for (PetscInt i = 0; i <= per_cell; i++) v[2 * i] = u[i];
    for (PetscInt i = 1; i < per_cell - 1; i++) v[2 * i + 1] = (9 * (u[i] + u[i + 1]) - (u[i - 1] + u[i + 2])) / 16;
    v[1]                = (5 * u[0] + 15 * u[1] - 5 * u[2] + u[3]) / 16;
    v[2 * per_cell - 1] = (5 * end[0] + 15 * end[-1] - 5 * end[-2] + end[-3]) / 16;
  }
}

/* The error falls fourfold from floor to floor, so the last change predicts the next. `scratch` has this floor's size.
 */
static void Predict(const TGTower *tower, int floor, PetscReal scratch[])
{
  const PetscInt   cells = tower->cells.count, count = cells * TGPerCell(floor - 1);
  const PetscReal *below = tower->values[floor - 1];
  PetscReal       *y     = tower->values[floor];

  if (floor > 1) {
    for (PetscInt i = 0; i <= count / 2; i++) y[i] = below[2 * i] - tower->values[floor - 2][i];
    Prolong(cells, TGPerCell(floor - 2), y, scratch);
    for (PetscInt i = 0; i <= count; i++) scratch[i] = below[i] + scratch[i] / 4;
  }
  Prolong(cells, TGPerCell(floor - 1), floor > 1 ? scratch : below, y);
}

/* With f_u >= 0 and u given at both ends, the maximum principle bounds it. Otherwise it takes a solve for the sizes of
   f's terms, which are f_u u and f itself. They are slanted, so that an antisymmetric mode feels them too. */
static PetscErrorCode MeasureSensitivity(const TGScheme *scheme, const PetscReal y[], PetscReal size, Work *work,
                                         PetscReal *sensitivity)
{
  const TGChain *rows   = &work->rows;
  bool           needed = scheme->equation->ends[TG_END_LEFT].evaluate || scheme->equation->ends[TG_END_RIGHT].evaluate;
  PetscReal      before = 0;

  PetscFunctionBegin;
  *sensitivity = size;
  for (PetscInt i = 0; i < rows->rows; i++) needed |= rows->center[i] < 0;
  if (!needed) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt i = 0; i < rows->rows; i++) {
    const PetscReal flux = i + 1 < rows->rows ? rows->above[i] * (y[i + 1] - y[i]) : 0;

    rows->rhs[i] = (fabs(rows->center[i] * y[i]) + fabs(flux - before)) * (0.5 + (PetscReal)i / (PetscReal)rows->rows);
    before       = flux;
  }
  PetscCall(SolveExactly(scheme, work, sensitivity));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The floor's values hold a start for linear steps if `near`. Newton's method falls back on the floor below, or on
   `start`. */
static PetscErrorCode SolveFloor(const TGRun *run, TGScheme *scheme, TGStart start, PetscBool near, PetscReal tol,
                                 int floor, Work *work, TGTower *tower)
{
  const TGGrid    grid     = GridOf(scheme, tower, floor);
  const double    began    = MPI_Wtime();
  TGLevelRecord  *level    = &tower->levels[floor];
  PetscReal      *y        = tower->values[floor];
  const PetscReal size     = near ? SizeOf(scheme, (PetscInt)grid.n + 1, y) : 0;
  const PetscReal target   = fmax(unsolved_share * tol, PETSC_MACHINE_EPSILON) * size;
  PetscReal       unsolved = INFINITY;

  PetscFunctionBegin;
  TGLevelStart(level, grid.n);
  if (near && isfinite(size)) PetscCall(StepUntil(run, scheme, &grid, target, work, y, level, &unsolved));
  /* Linear steps are not damped. If they cross a pole on a high floor alone, the floors disagree. */
  TGNaNSite pole = {0};
  if (isfinite(unsolved) && floor % 2 == 0 && floor < TG_FLOORS - 1)
    TGSchemeFindPoleInSolution(scheme, &grid, (TGRange){0, grid.n}, y, &pole);
  if ((pole.found || !isfinite(unsolved)) && !TGFailed(run)) {
    TGFunction *below = NULL;

    if (floor > 0) PetscCall(TGTowerCreatePolyline(scheme, tower, floor - 1, &below));
    const PetscErrorCode error =
        SolveByNewton(run, scheme, &grid, floor > 0 ? TGUsualStart(scheme->model, below) : start, y, level);
    PetscCall(TGFunctionRelease(&below));
    PetscCall(error);
    unsolved = fmax(level->summary.solver_error, 0);
    /* The sensitivity needs the rows, and a SNES of the user's choice may have stopped short. */
    if (!TGFailed(run) && (floor > 0 || unsolved > 0))
      PetscCall(StepUntil(run, scheme, &grid, fmax(target, unsolved_share * tol), work, y, level, &unsolved));
  }
  if (!TGFailed(run)) {
    tower->size     = SizeOf(scheme, (PetscInt)grid.n + 1, y);
    tower->unsolved = fmax(tower->unsolved, unsolved);
    if (floor >= TG_FLOORS - 2) PetscCall(MeasureSensitivity(scheme, y, tower->size, work, &tower->sensitivity[floor]));
  }
  level->summary.seconds = MPI_Wtime() - began;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGTowerFound(const TGRun *run, TGScheme *scheme, TGStart start, PetscBool near, PetscReal tol,
                            TGTower *tower)
{
  const TGGrid grid = GridOf(scheme, tower, 0);
  Work         work;

  PetscFunctionBegin;
  PetscCall(TGAllocateReals(grid.n + 1, &tower->values[0]));
  if (near) TGStartOnGrid(start, scheme, &grid, (TGRange){0, grid.n + 1}, tower->values[0]);
  PetscCall(WorkCreate(run, scheme, (PetscInt)grid.n + 1, &work));
  const PetscErrorCode error = SolveFloor(run, scheme, start, near, tol, 0, &work, tower);
  PetscCall(WorkDestroy(&work));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGTowerRaise(const TGRun *run, TGScheme *scheme, PetscReal tol, TGTower *tower)
{
  const PetscInt cells = tower->cells.count;
  PetscErrorCode error = PETSC_SUCCESS;
  Work           work;

  PetscFunctionBegin;
  PetscCall(WorkCreate(run, scheme, cells * TGPerCell(TG_FLOORS - 1) + 1, &work));
  for (int floor = 1; floor < TG_FLOORS && !error && !TGFailed(run); floor++) {
    PetscCall(TGAllocateReals(cells * TGPerCell(floor) + 1, &tower->values[floor]));
    Predict(tower, floor, work.correction);
    error = SolveFloor(run, scheme, TGUsualStart(scheme->model, NULL), PETSC_TRUE, tol, floor, &work, tower);
  }
  PetscCall(WorkDestroy(&work));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
