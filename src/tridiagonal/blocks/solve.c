#include "tridiagonal/blocks/solve.h"

#include "tridiagonal/blocks/reduce.h"

enum { MAX_DEPTH = 8 }; /* TG_PIECE_ROWS to this power exceeds any count of rows */

typedef struct {
  TGReducer    reducer;
  PetscInt     depth;
  TGBlockChain chains[MAX_DEPTH + 1]; /* the caller's, then each condensed from the one before */
} Condensed;

static TGBlockChain PieceOf(const TGBlockChain *chain, PetscInt piece)
{
  return TGBlockChainPart(chain, piece * TG_PIECE_ROWS, PetscMin(TG_PIECE_ROWS, chain->rows - piece * TG_PIECE_ROWS));
}

/* Goes on until one row is left, or more would need pivoting. */
static PetscErrorCode Condense(TGKernel kernel, const TGBlockChain *whole, Condensed *condensed)
{
  bool safe = true;

  PetscFunctionBegin;
  *condensed = (Condensed){.chains = {*whole}};
  PetscCall(TGReducerCreate(kernel, whole->size, whole->rows, &condensed->reducer));
  while (safe && condensed->chains[condensed->depth].rows > 1) {
    TGBlockChain *chain = &condensed->chains[condensed->depth], *links = chain + 1;

    PetscCall(TGBlockChainCreate(chain->form, chain->size, (PetscInt)TGPieceCount(chain->rows), links));
    for (PetscInt i = 0; i < links->rows && safe; i++)
      safe = TGReducePiece(&condensed->reducer, PieceOf(chain, i), links, i, NULL);
    TGBlockChainAddRow(chain, chain->rows, links, links->rows);
    if (safe) condensed->depth++;
    else PetscCall(PetscFree(links->values));
  }
  /* Each row is eliminated twice, with a solve and six products of blocks. */
  PetscCall(PetscLogFlops(28.0 * (double)whole->rows * (double)(whole->size * whole->size * whole->size)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From x in the last chain, gives that in the first, and frees the rest. The factors are made again, in cache. */
static PetscErrorCode Expand(Condensed *condensed)
{
  const TGReducer *reducer = &condensed->reducer;
  PetscReal       *factors;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(TGReducerFactorCount(reducer), &factors));
  for (; condensed->depth > 0; condensed->depth--) {
    TGBlockChain *links = &condensed->chains[condensed->depth], *chain = links - 1;

    for (PetscInt i = 0; i < links->rows; i++) {
      const TGBlockChain piece = PieceOf(chain, i);

      (void)TGReducePiece(reducer, piece, NULL, 0, factors);
      const TGBlockChain solved = TGExpandPiece(reducer, piece.rows, links, i, factors);
      for (PetscInt j = 0; j < piece.size; j++)
        PetscCall(
            PetscArraycpy(TGBand(&piece, TG_RHS, j), TGBand(&solved, TG_RHS, j), piece.rows + (i + 1 == links->rows)));
    }
    PetscCall(PetscFree(links->values));
  }
  PetscCall(PetscFree(factors));
  PetscCall(TGReducerDestroy(&condensed->reducer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveAlone(TGKernel kernel, const TGBlockChain *chain, PetscBool *singular)
{
  Condensed condensed;

  PetscFunctionBegin;
  PetscCall(Condense(kernel, chain, &condensed));
  PetscCall(TGBlockChainSolvePivoted(&condensed.chains[condensed.depth], singular));
  PetscCall(Expand(&condensed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A rank's message: its chain with the tail, and with no padding. */
static TGBlockChain Packed(const TGBlockChain *like, PetscInt rows, PetscReal values[])
{
  return (TGBlockChain){like->form, like->size, rows + 1, (size_t)rows + 1, values};
}

/* Joins the ranks' messages, and puts x into them. `counts` are of rows, tails included. */
static PetscErrorCode SolveMessages(TGKernel kernel, const TGBlockChain *like, PetscMPIInt ranks,
                                    const PetscMPIInt counts[], const PetscMPIInt offsets[], PetscReal messages[],
                                    PetscBool *singular)
{
  const size_t bands = (size_t)TGBandCount(like->size);
  TGBlockChain joined;

  PetscFunctionBegin;
  PetscCall(TGBlockChainCreate(like->form, like->size, offsets[ranks] - ranks, &joined));
  for (PetscMPIInt rank = ranks - 1; rank >= 0; rank--) {
    const TGBlockChain message = Packed(like, counts[rank] - 1, messages + bands * (size_t)offsets[rank]);
    const TGBlockChain rows    = TGBlockChainPart(&message, 0, message.rows - 1);

    TGBlockChainCopy(&rows, &joined, offsets[rank] - rank);
    TGBlockChainAddRow(&message, rows.rows, &joined, offsets[rank] - rank + rows.rows);
  }
  PetscCall(SolveAlone(kernel, &joined, singular));
  for (PetscMPIInt rank = 0; rank < ranks; rank++) {
    const TGBlockChain message = Packed(like, counts[rank] - 1, messages + bands * (size_t)offsets[rank]);
    const TGBlockChain rows    = TGBlockChainPart(&joined, offsets[rank] - rank, message.rows);

    TGBlockChainCopy(&rows, &message, 0);
  }
  PetscCall(PetscFree(joined.values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveOnFirstRank(MPI_Comm comm, TGKernel kernel, const TGBlockChain *chain, PetscBool *singular)
{
  const PetscMPIInt bands = (PetscMPIInt)TGBandCount(chain->size);
  PetscMPIInt       rank, ranks, own = (PetscMPIInt)PetscMin(chain->rows + 1, PETSC_MPI_INT_MAX), *counts, *offsets;
  PetscInt64        total = 0;
  PetscReal        *values, *messages;
  MPI_Datatype      row_type;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCall(PetscCalloc2(ranks, &counts, ranks + 1, &offsets));
  PetscCallMPI(MPI_Allgather(&own, 1, MPI_INT, counts, 1, MPI_INT, comm));
  for (PetscMPIInt other = 0; other < ranks; other++) {
    total += counts[other];
    offsets[other + 1] = (PetscMPIInt)total;
  }
  PetscCheck(total < PETSC_MPI_INT_MAX, comm, PETSC_ERR_MEM,
             "This matrix needs pivoting, which is done on one rank, and its %" PetscInt64_FMT
             " blocks of rows are too many",
             total);
  PetscCall(
      PetscMalloc2((size_t)own * (size_t)bands, &values, rank == 0 ? (size_t)total * (size_t)bands : 0, &messages));
  const TGBlockChain message = Packed(chain, chain->rows, values), with_tail = TGBlockChainPart(chain, 0, own);
  TGBlockChainCopy(&with_tail, &message, 0);
  PetscCallMPI(MPI_Type_contiguous(bands, MPIU_REAL, &row_type));
  PetscCallMPI(MPI_Type_commit(&row_type));
  PetscCallMPI(MPI_Gatherv(values, own, row_type, messages, counts, offsets, row_type, 0, comm));
  if (rank == 0) PetscCall(SolveMessages(kernel, chain, ranks, counts, offsets, messages, singular));
  PetscCallMPI(MPI_Bcast(singular, 1, TG_MPI_BOOL, 0, comm));
  PetscCallMPI(MPI_Scatterv(messages, counts, offsets, row_type, values, own, row_type, 0, comm));
  PetscCallMPI(MPI_Type_free(&row_type));
  for (PetscInt j = 0; j < chain->size; j++)
    PetscCall(PetscArraycpy(TGBand(chain, TG_RHS, j), TGBand(&message, TG_RHS, j), own));
  PetscCall(PetscFree2(values, messages));
  PetscCall(PetscFree2(counts, offsets));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGBlockChainSolve(MPI_Comm comm, TGKernel kernel, const TGBlockChain *chain, PetscBool *singular)
{
  PetscMPIInt ranks;
  Condensed   condensed;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  if (ranks == 1) PetscFunctionReturn(SolveAlone(kernel, chain, singular));
  PetscCall(Condense(kernel, chain, &condensed));
  PetscCall(SolveOnFirstRank(comm, kernel, &condensed.chains[condensed.depth], singular));
  PetscCall(Expand(&condensed));
  PetscFunctionReturn(PETSC_SUCCESS);
}
