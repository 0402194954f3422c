#include "methods/twogrid/step/stream.h"

#include <math.h>
#include <petscksp.h>

#include "base/memory.h"
#include "methods/observer.h"
#include "methods/twogrid/step/linear.h"

/* A stretch has about sqrt(n) nodes, which makes the memory least. It may be shorter than that by this factor, so as to
   stay in the cache, which holds this many nodes; and it grows to that size once there are this many stretches. */
enum { MOST_SHORTENING = 8, CACHED_NODES = 8192, ENOUGH_STRETCHES = 256 };

/* Stretches are shortened for pivoting by this factor at a time, and only until there are this many. */
enum { PIVOTING_FACTOR = 8, MOST_ENDS = 1 << 22 };

/* Bytes for each node of a stretch, besides its factors: an observer's slot, the two stretches that are remembered, and
   the condensed blocks. */
static const double stretch_bytes = 28;

/* One face beyond node n, coupled to nothing, makes node n like any other; so there are n + 1 faces. */
struct TGStream {
  const TGField       *field;
  const TGTileKernels *kernels;
  TGIndex              stretch, stretch_count;
  TGRange              own_stretches;
  PetscReal           *ends; /* the correction at the first node of each stretch, and 0 after the last */

  TGChain        blocks; /* a stretch, with its blocks condensed */
  TGCondenser    condenser;
  TGTileFactors *kept; /* for each tile of a stretch, until the ends of its blocks are known */
  char          *kept_allocation;

  TGIndex    remembered[2]; /* stretches, by parity */
  PetscReal *memory[2];
};

TGIndex TGStreamStretch(TGIndex n)
{
  const double root = sqrt((double)n), length = fmax(fmax(root / MOST_SHORTENING, fmin(root, TG_TILE_SIZE)),
                                                     fmin((double)n / ENOUGH_STRETCHES, CACHED_NODES));

  return (TGIndex)1 << (int)ceil(log2(length));
}

double TGStreamBytes(TGIndex n, PetscMPIInt ranks, double bytes_per_unknown)
{
  const double stretch = (double)TGStreamStretch(n), ends = (double)n / stretch + 1;

  return ends * (sizeof(PetscReal) + bytes_per_unknown / ranks) +
         stretch * ((double)sizeof(TGTileFactors) / TG_TILE_SIZE + stretch_bytes);
}

static PetscErrorCode CreateStream(const TGField *field, TGIndex stretch, TGStream **created)
{
  const PetscInt rows = (PetscInt)TGBlockCount(stretch) + 1;
  PetscMPIInt    rank, size;
  PetscReal     *values;
  TGStream      *stream;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(field->comm, &rank));
  PetscCallMPI(MPI_Comm_size(field->comm, &size));
  PetscCall(PetscNew(&stream));
  *created        = stream;
  stream->field   = field;
  stream->kernels = stream->condenser.kernels = TG_SELECT_KERNELS(TGTileKernels, field->grid.rule.kernel);
  stream->stretch                             = stretch;
  stream->stretch_count                       = field->grid.n / stretch + 1;
  stream->own_stretches                       = TGShare(stream->stretch_count, size, rank);
  stream->remembered[0] = stream->remembered[1] = -1;
  PetscCall(TGAllocateReals(stream->stretch_count, &stream->ends));
  PetscCall(TGAllocateReals(4 * (TGIndex)rows, &values));
  stream->blocks = (TGChain){TG_CENTER_EXCESS, rows, 1, values, values + rows, values + 2 * rows, values + 3 * rows};
  /* The last stretch may end with two tiles that are not full. */
  PetscCall(PetscMalloc1(sizeof(TGTileFactors) * (size_t)(stretch / TG_TILE_SIZE + 2) + 64, &stream->kept_allocation));
  stream->kept = (TGTileFactors *)(stream->kept_allocation + 64 - (uintptr_t)stream->kept_allocation % 64);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGStreamDestroy(TGStream **stream)
{
  PetscFunctionBegin;
  if (!*stream) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscFree((*stream)->ends));
  PetscCall(PetscFree((*stream)->blocks.center));
  PetscCall(PetscFree((*stream)->kept_allocation));
  for (int i = 0; i < 2; i++) PetscCall(PetscFree((*stream)->memory[i]));
  PetscCall(TGCondenserReset(&(*stream)->condenser));
  PetscCall(PetscFree(*stream));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static TGRange NodesOf(const TGStream *stream, TGRange stretches)
{
  const TGIndex nodes = stream->field->grid.n + 1;

  return (TGRange){PetscMin(stretches.first * stream->stretch, nodes),
                   PetscMin(stretches.end * stream->stretch, nodes)};
}

/* The lanes not in use have the points of the first, so they must be shown its values. */
static void RepeatFirstLane(TGTileShape shape, PetscReal tile[])
{
  for (int lane = shape.lanes; lane < TG_LANES; lane++) {
    for (int row = 0; row < shape.rows; row++) tile[row * TG_LANES + lane] = tile[(PetscInt)row * TG_LANES];
  }
}

static void ShowBase(TGObserver *observer, PetscInt slot, TGScheme *scheme)
{
  const TGPoints points = TGSchemePoints(scheme);

  RepeatFirstLane(scheme->block.shape, scheme->block.y + TG_LANES);
  observer->ops->see_base(observer, slot, &points, scheme->block.y + TG_LANES);
}

/* Gives the chain of the stretch's two ends, or NULL if that would need pivoting or meets a NaN. */
static PetscErrorCode CondenseStretch(TGStream *stream, TGIndex stretch, bool keep_factors, TGObserver *observer,
                                      TGNaNSite *site, const TGChain **link)
{
  const TGField *field  = stream->field;
  const TGRange  nodes  = NodesOf(stream, (TGRange){stretch, stretch + 1});
  TGScheme      *scheme = field->scheme;
  TGTileFactors *kept   = stream->kept;
  bool           safe   = true;

  PetscFunctionBegin;
  stream->blocks.rows      = (PetscInt)TGBlockCount(nodes.end - nodes.first) + 1;
  stream->blocks.center[0] = stream->blocks.rhs[0] = 0;
  for (TGIndex first = nodes.first; first < nodes.end; kept++) {
    TGSchemePlaceTile(scheme, &field->grid, first, TGNextTile(nodes.end - first));
    TGInterpolate(&field->base, scheme);
    TGSchemeAssemble(scheme);
    if (site) TGSchemeNoteNaN(scheme, site);
    const TGTile tile = TGSchemeTile(scheme);
    safe &= stream->kernels->condense(&tile, &stream->blocks, (PetscInt)((first - nodes.first) / TG_BLOCK_ROWS),
                                      keep_factors ? kept : NULL);
    if (observer) ShowBase(observer, (PetscInt)(kept - stream->kept), scheme);
    first += (TGIndex)tile.shape.lanes * tile.shape.rows;
  }
  PetscCall(PetscLogFlops((TG_SCHEME_FLOPS + TG_ELIMINATION_FLOPS) * (double)(nodes.end - nodes.first)));
  PetscCall(TGCondense(&stream->condenser, &stream->blocks, link));
  const TGChain *ends = *link;
  if (!safe || ends->rows > 2 || !isfinite(ends->center[0] + ends->center[1] + ends->rhs[0] + ends->rhs[1]))
    *link = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal FractionDone(const TGStream *stream, TGIndex stretch)
{
  return (PetscReal)(stretch + 1 - stream->own_stretches.first) /
         (PetscReal)(stream->own_stretches.end - stream->own_stretches.first);
}

/* The first pass. Row i of `ends` is the first node of this rank's stretch i. */
static PetscErrorCode CondenseAll(const TGRun *run, TGStream *stream, TGChain ends, TGNeighbours neighbours,
                                  TGNaNSite *site, PetscBool *safe)
{
  const PetscReal share    = run->observer ? TG_FIRST_PASS_SHARE : 1;
  PetscReal       carry[2] = {0, 0}, incoming[2] = {0, 0};

  PetscFunctionBegin;
  *safe = PETSC_TRUE;
  for (PetscInt i = 0; i < ends.rows; i++) {
    const TGIndex  stretch = stream->own_stretches.first + i;
    const TGChain *link;

    PetscCall(CondenseStretch(stream, stretch, false, NULL, NULL, &link));
    if (!link) {
      *safe = PETSC_FALSE;
      PetscCall(CondenseStretch(stream, stretch, false, NULL, site, &link));
      break;
    }
    ends.center[i] = carry[0] + link->center[0];
    ends.rhs[i]    = carry[1] + link->rhs[0];
    ends.above[i]  = link->above[0];
    ends.below[i]  = link->below[0];
    carry[0]       = link->center[1];
    carry[1]       = link->rhs[1];
    TGSchemeReportProgress(run, stream->field->scheme, stream->field->grid.n, share * FractionDone(stream, stretch));
  }
  PetscCall(TGPassForward(neighbours, 2, carry, incoming));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, safe, 1, TG_MPI_BOOL, MPI_LAND, run->comm));
  if (*safe && ends.rows > 0) {
    ends.center[0] += incoming[0];
    ends.rhs[0] += incoming[1];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveForEnds(const TGRun *run, TGStream *stream, Mat matrix, PetscReal rhs[],
                                   TGLevelRecord *level, PetscBool *safe)
{
  TGNaNSite site = {0};
  TGBands  *bands;

  PetscFunctionBegin;
  PetscCall(TGMatGetBands(matrix, &bands));
  TGChain ends = bands->chain;
  ends.rhs     = rhs;
  PetscCall(PetscLogEventBegin(TGLog.condense, 0, 0, 0, 0));
  PetscCall(CondenseAll(run, stream, ends, bands->neighbours, &site, safe));
  PetscCall(PetscLogEventEnd(TGLog.condense, 0, 0, 0, 0));
  if (!*safe) PetscFunctionReturn(TGFailOnNaN(run, site, level));
  PetscCall(TGMatAssemble(matrix));
  PetscCall(TGLinearSolve(
      run,
      (TGLinearSystem){&stream->field->grid, stream->stretch, matrix, rhs, stream->ends + stream->own_stretches.first},
      level));
  PetscCall(TGShareAll(run->comm, stream->stretch_count, stream->ends));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TryStretch(const TGRun *run, TGField *field, TGIndex stretch, TGLevelRecord *level,
                                 PetscBool *safe)
{
  Mat        matrix;
  PetscReal *rhs;

  PetscFunctionBegin;
  PetscCall(TGStreamDestroy(&field->stream));
  PetscCall(CreateStream(field, stretch, &field->stream));
  const TGRange own = field->stream->own_stretches;
  field->owned      = NodesOf(field->stream, own);
  PetscCall(TGMatCreate(run->comm, (PetscInt)(own.end - own.first), field->grid.rule.kernel, &matrix));
  PetscCall(TGAllocateReals(own.end - own.first, &rhs));
  const PetscErrorCode error = SolveForEnds(run, field->stream, matrix, rhs, level, safe);
  PetscCall(PetscFree(rhs));
  PetscCall(MatDestroy(&matrix));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

TGIndex TGStreamShorterStretch(TGIndex n, TGIndex stretch)
{
  return stretch == 1 || n / stretch * PIVOTING_FACTOR > MOST_ENDS ? 0 : PetscMax(stretch / PIVOTING_FACTOR, 1);
}

void TGStreamFailToPivot(const TGRun *run, TGLevelRecord *level)
{
  TGLevelSetReason(level, KSPConvergedReasons[KSP_DIVERGED_PC_FAILED]);
  TGFail(run->record, TG_DIVERGED_LINEAR,
         "the linear step on n = %" PetscInt64_FMT " needs more pivoting than streaming allows; try -storage full",
         level->summary.n);
}

PetscErrorCode TGStreamSolve(const TGRun *run, TGField *field, TGLevelRecord *level)
{
  const TGIndex n    = field->grid.n;
  PetscBool     safe = PETSC_FALSE;

  PetscFunctionBegin;
  for (TGIndex stretch = TGStreamStretch(n); stretch > 0; stretch = TGStreamShorterStretch(n, stretch)) {
    PetscCall(TryStretch(run, field, stretch, level, &safe));
    if (safe || TGFailed(run)) PetscFunctionReturn(PETSC_SUCCESS);
  }
  TGStreamFailToPivot(run, level);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TGStreamCorrectionSize(const TGStream *stream, TGMaximum *size)
{
  stream->field->scheme->arrays->maximum((PetscInt)stream->stretch_count, stream->ends, size);
}

/* Solves a stretch. Gives its corrections in order, or shows them to an observer, or both. */
static PetscErrorCode ExpandStretch(TGStream *stream, TGIndex stretch, PetscReal corrections[], TGObserver *observer)
{
  const TGRange        nodes = NodesOf(stream, (TGRange){stretch, stretch + 1});
  const TGTileFactors *kept  = stream->kept;
  const TGChain       *link;
  TG_ALIGNED PetscReal tile[TG_TILE_SIZE];

  PetscFunctionBegin;
  PetscCall(CondenseStretch(stream, stretch, true, observer, NULL, &link));
  if (!link) {
    /* The first pass got through it, so a callback has failed or changed its mind. */
    if (!stream->field->scheme->error) stream->field->scheme->error = PETSC_ERR_ARG_WRONGSTATE;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(TGExpand(&stream->condenser, stream->ends + stretch, stream->blocks.rhs));
  for (TGIndex offset = 0; offset < nodes.end - nodes.first; kept++) {
    const TGTileShape shape = TGNextTile(nodes.end - nodes.first - offset);
    const PetscInt    count = (PetscInt)shape.rows * TG_LANES;

    stream->kernels->substitute(kept, shape, stream->blocks.rhs + offset / TG_BLOCK_ROWS, tile);
    if (corrections) stream->kernels->scatter(tile, shape, corrections + offset);
    if (observer) {
      RepeatFirstLane(shape, tile);
      observer->ops->see_correction(observer, (PetscInt)(kept - stream->kept), count, tile);
    }
    offset += (TGIndex)shape.lanes * shape.rows;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Remember(TGStream *stream, TGIndex stretch, TGObserver *observer)
{
  const TGIndex slot = stretch % 2;

  PetscFunctionBegin;
  if (!stream->memory[slot]) PetscCall(PetscCalloc1((size_t)stream->stretch, &stream->memory[slot]));
  PetscCall(ExpandStretch(stream, stretch, stream->memory[slot], observer));
  stream->remembered[slot] = stretch;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGStreamGetCorrection(TGStream *stream, TGIndex node, PetscReal *correction)
{
  const TGIndex stretch = node / stream->stretch;

  if (stream->remembered[stretch % 2] != stretch) PetscCall(Remember(stream, stretch, NULL));
  *correction = stream->memory[stretch % 2][node - stretch * stream->stretch];
  return PETSC_SUCCESS;
}

PetscErrorCode TGStreamShow(const TGRun *run, TGStream *stream, PetscInt count, const TGIndex nodes[],
                            PetscReal corrections[])
{
  PetscInt next = 0;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(TGLog.expand, 0, 0, 0, 0));
  while (next < count && nodes[next] < stream->field->owned.first) next++;
  for (TGIndex stretch = stream->own_stretches.first; stretch < stream->own_stretches.end; stretch++) {
    const TGIndex end = (stretch + 1) * stream->stretch;

    if (next < count && nodes[next] < end) PetscCall(Remember(stream, stretch, run->observer));
    else PetscCall(ExpandStretch(stream, stretch, NULL, run->observer));
    for (; next < count && nodes[next] < end; next++)
      PetscCall(TGStreamGetCorrection(stream, nodes[next], &corrections[next]));
    TGSchemeReportProgress(run, stream->field->scheme, stream->field->grid.n,
                           TG_FIRST_PASS_SHARE + (1 - TG_FIRST_PASS_SHARE) * FractionDone(stream, stretch));
  }
  PetscCall(PetscLogEventEnd(TGLog.expand, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
