#include "methods/twogrid/systems/stream.h"

#include <math.h>
#include <petscksp.h>

#include "base/memory.h"
#include "methods/observer.h"
#include "methods/twogrid/step/stream.h"
#include "methods/twogrid/systems/step.h"
#include "tridiagonal/blocks/matrix.h"

/* A piece's factors fill the cache, so a stretch is one piece until there are this many. */
enum { ENOUGH_STRETCHES = 1 << 16 };

/* A second step needs the first's corrections in a stretch and on both sides of it. */
enum { REMEMBERED = 3 };

/* Arrays over the nodes of a stretch: its points, then a function's values in each. */
enum { KEPT_X, KEPT_LEFT, KEPT_RIGHT, KEPT_VALUES };

struct TGSystemStream {
  const TGField  *fields;
  PetscInt        count;
  TGSystemStream *earlier;    /* the step before, whose corrections this one's include */
  bool            is_earlier; /* so its corrections are rounded as base + correction is */
  TGIndex         stretch, stretch_count;
  TGRange         own_stretches;
  PetscReal      *end_values; /* the corrections at the first node of each stretch, and 0 after the last */

  TGReducer    reducer;
  TGBlockChain links;   /* a stretch, with its pieces condensed */
  PetscReal   *factors; /* of each piece, then of the links */
  PetscReal   *kept;

  TGIndex    remembered[REMEMBERED];
  PetscReal *memory; /* their corrections, a function at a time */
};

static TGIndex UsualStretch(TGIndex n)
{
  TGIndex stretch = TGStreamStretch(n);

  while (stretch > TG_PIECE_ROWS && n / stretch < ENOUGH_STRETCHES) stretch /= 2;
  return PetscMin(stretch, (TGIndex)TG_PIECE_ROWS * TG_PIECE_ROWS);
}

double TGSystemStreamBytes(TGIndex n, PetscInt count, PetscMPIInt ranks, double bytes_per_node)
{
  const double stretch = (double)UsualStretch(n), ends = (double)n / stretch + 1;
  const double reals = 1.5 * (double)TGFactorBandCount(count) + (double)(KEPT_VALUES + (1 + REMEMBERED) * count);

  return ends * ((double)count * sizeof(PetscReal) + bytes_per_node / ranks) + stretch * reals * sizeof(PetscReal);
}

static PetscReal *Kept(const TGSystemStream *stream, PetscInt array)
{
  return stream->kept + array * (stream->stretch + TG_VECTOR_PAD);
}

static PetscReal *Memory(const TGSystemStream *stream, TGIndex stretch, PetscInt function)
{
  return stream->memory + (stretch % REMEMBERED * stream->count + function) * stream->stretch;
}

static PetscReal *Ends(const TGSystemStream *stream, PetscInt function)
{
  return stream->end_values + function * (stream->stretch_count + 1);
}

static PetscReal *Factors(const TGSystemStream *stream, PetscInt piece)
{
  return stream->factors + (size_t)piece * TGReducerFactorCount(&stream->reducer);
}

static void Forget(TGSystemStream *stream)
{
  for (int i = 0; i < REMEMBERED; i++) stream->remembered[i] = -1;
}

static PetscErrorCode CreateStream(const TGField *fields, TGIndex stretch, TGSystemStream **created)
{
  const PetscInt  count = fields->scheme->system->count, pieces = (PetscInt)TGPieceCount(stretch);
  PetscMPIInt     rank, size;
  TGSystemStream *stream;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(fields->comm, &rank));
  PetscCallMPI(MPI_Comm_size(fields->comm, &size));
  PetscCall(PetscNew(created));
  stream  = *created;
  *stream = (TGSystemStream){
      .fields = fields, .count = count, .stretch = stretch, .stretch_count = fields->grid.n / stretch + 1};
  stream->own_stretches = TGShare(stream->stretch_count, size, rank);
  Forget(stream);
  PetscCall(TGReducerCreate(fields->grid.rule.kernel, count, (PetscInt)stretch, &stream->reducer));
  PetscCall(TGBlockChainCreate(TG_CENTER_EXCESS, count, pieces, &stream->links));
  PetscCall(PetscCalloc4(count * (stream->stretch_count + 1) + TG_VECTOR_PAD, &stream->end_values,
                         (size_t)(pieces + 1) * TGReducerFactorCount(&stream->reducer), &stream->factors,
                         (KEPT_VALUES + count) * (stretch + TG_VECTOR_PAD), &stream->kept, REMEMBERED * count * stretch,
                         &stream->memory));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSystemStreamDestroy(TGSystemStream **stream)
{
  PetscFunctionBegin;
  while (*stream) {
    TGSystemStream *last = *stream;

    *stream = last->earlier;
    PetscCall(TGReducerDestroy(&last->reducer));
    PetscCall(PetscFree(last->links.values));
    PetscCall(PetscFree4(last->end_values, last->factors, last->kept, last->memory));
    PetscCall(PetscFree(last));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static TGRange NodesOf(const TGSystemStream *stream, TGRange stretches)
{
  const TGIndex nodes = stream->fields->grid.n + 1;

  return (TGRange){PetscMin(stretches.first * stream->stretch, nodes),
                   PetscMin(stretches.end * stream->stretch, nodes)};
}

static void AddEarlier(const TGSystemStream *stream)
{
  const TGScheme *scheme = stream->fields->scheme;
  const int       shift  = __builtin_ctzll((unsigned long long)stream->stretch);

  for (PetscInt j = 0; j < stream->count; j++) {
    for (PetscInt p = 0; p < scheme->block.count + 2; p++) {
      const TGIndex node = TGSystemNode(&scheme->block, p);

      scheme->system->y[j][p] += Memory(stream->earlier, node >> shift, j)[node & (stream->stretch - 1)];
    }
  }
}

static void Keep(const TGSystemStream *stream, TGRange piece, TGIndex offset)
{
  const TGScheme  *scheme              = stream->fields->scheme;
  const PetscReal *points[KEPT_VALUES] = {scheme->block.x, scheme->block.left, scheme->block.right};

  for (PetscInt array = 0; array < KEPT_VALUES + stream->count; array++) {
    const PetscReal *from = array < KEPT_VALUES ? points[array] : scheme->system->y[array - KEPT_VALUES];

    memcpy(Kept(stream, array) + offset, from + (piece.first - scheme->block.first + 1),
           (size_t)(piece.end - piece.first) * sizeof(PetscReal));
  }
}

/* Condenses the stretch's pieces into the links. False if that would need pivoting. An earlier step must remember the
   stretch and its neighbours. */
static bool CondensePieces(TGSystemStream *stream, TGIndex stretch, bool keep, TGNaNSite *site)
{
  const TGRange nodes = NodesOf(stream, (TGRange){stretch, stretch + 1});
  bool          safe  = true;

  stream->links.rows = (PetscInt)TGPieceCount(nodes.end - nodes.first);
  for (PetscInt band = 0; band < TGBandCount(stream->count); band++) TGBand(&stream->links, TG_CENTER, band)[0] = 0;
  for (PetscInt i = 0; i < stream->links.rows; i++) {
    const TGRange piece = TGNextPiece(nodes.first + (TGIndex)i * TG_PIECE_ROWS, nodes.end);

    TGSystemLoadBases(stream->fields, piece);
    if (stream->earlier) AddEarlier(stream);
    const TGBlockChain rows = TGSystemAssemble(stream->fields->scheme, piece, site);
    safe &= TGReducePiece(&stream->reducer, rows, &stream->links, i, keep ? Factors(stream, i) : NULL);
    if (keep) Keep(stream, piece, piece.first - nodes.first);
  }
  return safe;
}

/* Remembers the stretch's corrections, and leaves its points and values in the kept arrays. */
static void Expand(TGSystemStream *stream, TGIndex stretch)
{
  const TGRange       nodes = NodesOf(stream, (TGRange){stretch, stretch + 1});
  const TGBlockChain *links = &stream->links;
  const PetscInt      count = stream->count;

  (void)CondensePieces(stream, stretch, true, NULL);
  (void)TGReducePiece(&stream->reducer, *links, NULL, 0, Factors(stream, links->rows));
  for (PetscInt j = 0; j < count; j++)
    memcpy(TGBand(links, TG_RHS, j), Ends(stream, j) + stretch, 2 * sizeof(PetscReal));
  const TGBlockChain at_links = TGExpandPiece(&stream->reducer, links->rows, links, 0, Factors(stream, links->rows));
  for (PetscInt j = 0; j < count; j++)
    memcpy(TGBand(links, TG_RHS, j), TGBand(&at_links, TG_RHS, j), (size_t)(links->rows + 1) * sizeof(PetscReal));
  for (PetscInt i = 0, offset = 0; i < links->rows; i++, offset += TG_PIECE_ROWS) {
    const PetscInt     rows   = (PetscInt)PetscMin(TG_PIECE_ROWS, nodes.end - nodes.first - offset);
    const TGBlockChain solved = TGExpandPiece(&stream->reducer, rows, links, i, Factors(stream, i));

    for (PetscInt j = 0; j < count; j++) {
      const PetscReal *step = TGBand(&solved, TG_RHS, j);
      PetscReal       *y = Kept(stream, KEPT_VALUES + j) + offset, *total = Memory(stream, stretch, j) + offset;

      memcpy(total, step, (size_t)rows * sizeof(PetscReal));
      for (PetscInt p = 0; stream->is_earlier && p < rows; p++) total[p] = (y[p] + step[p]) - y[p];
      for (PetscInt p = 0; stream->earlier && p < rows; p++)
        total[p] += Memory(stream->earlier, stretch, j)[offset + p];
      stream->fields->scheme->arrays->add(rows, y, 1, step, y);
    }
  }
  stream->remembered[stretch % REMEMBERED] = stretch;
}

static void RecallEarlier(const TGSystemStream *stream, TGIndex stretch)
{
  if (!stream->earlier) return;
  for (TGIndex near = PetscMax(stretch - 1, 0); near <= stretch + 1 && near < stream->stretch_count; near++) {
    if (stream->earlier->remembered[near % REMEMBERED] != near) Expand(stream->earlier, near);
  }
}

static PetscReal FractionDone(const TGSystemStream *stream, TGIndex stretch)
{
  return (PetscReal)(stretch + 1 - stream->own_stretches.first) /
         (PetscReal)(stream->own_stretches.end - stream->own_stretches.first);
}

static bool IsRowFinite(const TGBlockChain *chain, PetscInt row)
{
  PetscReal sum = 0;

  for (PetscInt band = 0; band < TGBandCount(chain->size); band++) sum += TGBand(chain, TG_CENTER, band)[row];
  return isfinite(sum);
}

/* Adds each rank's tail to the next rank's first row. */
static PetscErrorCode PassTail(const TGBlockBands *bands)
{
  const TGBlockChain *chain = &bands->chain;
  const PetscInt      count = TGBandCount(chain->size);
  TGBlockChain        sent = {chain->form, chain->size, 1, 1, NULL}, received = sent;

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(count, &sent.values, count, &received.values));
  TGBlockChainAddRow(chain, chain->rows, &sent, 0);
  PetscCall(TGPassForward(bands->neighbours, (PetscMPIInt)count, sent.values, received.values));
  for (PetscInt band = 0; band < count; band++) TGBand(chain, TG_CENTER, band)[chain->rows] = 0;
  TGBlockChainAddRow(&received, 0, chain, 0);
  PetscCall(PetscFree2(sent.values, received.values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first pass, and the solve for the stretches' ends. */
static PetscErrorCode SolveForEnds(const TGRun *run, TGSystemStream *stream, Mat matrix, TGLevelRecord *level,
                                   PetscBool *safe)
{
  const TGField *fields = stream->fields;
  TGNaNSite      site   = {0};
  TGBlockBands  *bands;

  PetscFunctionBegin;
  PetscCall(TGBlockMatGetBands(matrix, &bands));
  const TGBlockChain *ends = &bands->chain;
  PetscCall(PetscLogEventBegin(TGLog.condense, 0, 0, 0, 0));
  *safe = PETSC_TRUE;
  for (PetscInt i = 0; i < ends->rows && *safe; i++) {
    const TGIndex stretch = stream->own_stretches.first + i;

    RecallEarlier(stream, stretch);
    if (!CondensePieces(stream, stretch, false, NULL) ||
        !TGReducePiece(&stream->reducer, stream->links, ends, i, NULL) || !IsRowFinite(ends, i)) {
      *safe = PETSC_FALSE;
      (void)CondensePieces(stream, stretch, false, &site);
    }
    TGBlockChainAddRow(&stream->links, stream->links.rows, ends, i + 1);
    TGSchemeReportProgress(run, fields->scheme, fields->grid.n,
                           (run->observer ? TG_FIRST_PASS_SHARE : 1) * FractionDone(stream, stretch));
  }
  PetscCall(PetscLogEventEnd(TGLog.condense, 0, 0, 0, 0));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, safe, 1, TG_MPI_BOOL, MPI_LAND, run->comm));
  if (!*safe) PetscFunctionReturn(TGFailOnNaN(run, site, level));
  PetscCall(PassTail(bands));
  PetscCall(TGBlockMatAssemble(matrix));
  PetscCall(TGSystemLinearSolve(run, &fields->grid, stream->stretch, matrix, level));
  for (PetscInt j = 0; j < stream->count; j++) {
    PetscCall(PetscArraycpy(Ends(stream, j) + stream->own_stretches.first, TGBand(ends, TG_RHS, j), ends->rows));
    PetscCall(TGShareAll(run->comm, stream->stretch_count, Ends(stream, j)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TryStretch(const TGRun *run, TGField *fields, TGIndex stretch, TGSystemStream *earlier,
                                 TGLevelRecord *level, PetscBool *safe)
{
  TGSystemStream *stream;
  Mat             matrix;

  PetscFunctionBegin;
  if (!earlier) PetscCall(TGSystemStreamDestroy(&fields->system_stream));
  PetscCall(CreateStream(fields, stretch, &stream));
  stream->earlier   = earlier;
  const TGRange own = stream->own_stretches;
  for (TGField *field = fields; field; field = field->next) {
    field->system_stream = stream;
    field->owned         = NodesOf(stream, own);
  }
  PetscCall(TGBlockMatCreate(run->comm, TG_CENTER_EXCESS, stream->count, (PetscInt)(own.end - own.first),
                             fields->grid.rule.kernel, &matrix));
  const PetscErrorCode error = SolveForEnds(run, stream, matrix, level, safe);
  PetscCall(MatDestroy(&matrix));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGSystemStreamSolve(const TGRun *run, TGField *fields, TGLevelRecord *level)
{
  TGSystemStream *earlier = fields->system_stream;
  PetscBool       safe    = PETSC_FALSE;

  PetscFunctionBegin;
  if (earlier) {
    earlier->is_earlier = true;
    Forget(earlier);
  }
  for (TGIndex stretch = earlier ? earlier->stretch : UsualStretch(fields->grid.n); stretch > 0;
       stretch         = earlier ? 0 : TGStreamShorterStretch(fields->grid.n, stretch)) {
    PetscCall(TryStretch(run, fields, stretch, earlier, level, &safe));
    if (safe || TGFailed(run)) PetscFunctionReturn(PETSC_SUCCESS);
  }
  TGStreamFailToPivot(run, level);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TGSystemStreamCorrectionSize(const TGField *field, TGMaximum *size)
{
  field->scheme->arrays->maximum((PetscInt)field->system_stream->stretch_count,
                                 Ends(field->system_stream, field->function), size);
}

PetscErrorCode TGSystemStreamGetCorrection(const TGField *field, TGIndex node, PetscReal *correction)
{
  TGSystemStream *stream  = field->system_stream;
  const TGIndex   stretch = node / stream->stretch;

  if (stream->remembered[stretch % REMEMBERED] != stretch) {
    RecallEarlier(stream, stretch);
    Expand(stream, stretch);
  }
  *correction = Memory(stream, stretch, field->function)[node - stretch * stream->stretch];
  return PETSC_SUCCESS;
}

static void ShowKept(TGObserver *observer, const TGSystemStream *stream, TGIndex count)
{
  const PetscReal *values[TG_MAX_FUNCTIONS];

  for (TGIndex first = 0; first < count; first += TG_PIECE_ROWS) {
    const TGPoints points = {(PetscInt)PetscMin(TG_PIECE_ROWS, count - first),
                             Kept(stream, KEPT_X) + first,
                             Kept(stream, KEPT_LEFT) + first,
                             Kept(stream, KEPT_RIGHT) + first,
                             stream->fields->scheme->model->eps,
                             PETSC_FALSE};

    for (PetscInt j = 0; j < stream->count; j++) values[j] = Kept(stream, KEPT_VALUES + j) + first;
    observer->ops->see_each(observer, &points, stream->count, values);
  }
}

PetscErrorCode TGSystemStreamShow(const TGRun *run, const TGField *fields, PetscInt count, const TGIndex nodes[],
                                  PetscReal corrections[])
{
  TGSystemStream *stream = fields->system_stream;
  PetscInt        next   = 0;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(TGLog.expand, 0, 0, 0, 0));
  while (next < count && nodes[next] < fields->owned.first) next++;
  for (TGIndex stretch = stream->own_stretches.first; stretch < stream->own_stretches.end; stretch++) {
    const TGRange range = NodesOf(stream, (TGRange){stretch, stretch + 1});

    RecallEarlier(stream, stretch);
    Expand(stream, stretch);
    ShowKept(run->observer, stream, range.end - range.first);
    for (; next < count && nodes[next] < range.end; next++) {
      for (const TGField *field = fields; field; field = field->next)
        PetscCall(TGSystemStreamGetCorrection(field, nodes[next], &corrections[field->function * count + next]));
    }
    TGSchemeReportProgress(run, fields->scheme, fields->grid.n,
                           TG_FIRST_PASS_SHARE + (1 - TG_FIRST_PASS_SHARE) * FractionDone(stream, stretch));
  }
  PetscCall(PetscLogEventEnd(TGLog.expand, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
