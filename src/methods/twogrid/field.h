/* The solution on one level: the interpolant of the level before, plus a correction that is stored or streamed.

   The two are kept apart because their differences between neighbours are then good to more digits than those of
   their rounded sum, and u' is made of such differences. */
#ifndef TG_METHODS_TWOGRID_FIELD_H
#define TG_METHODS_TWOGRID_FIELD_H

#include "methods/twogrid/scheme/interpolant.h"

/* A level is spread over as many ranks as can each have this many nodes, where it has a choice. */
enum { TG_LEAST_SHARE = 512 };

typedef struct TGStream       TGStream;
typedef struct TGSystemStream TGSystemStream;

typedef struct TGField {
  MPI_Comm      comm;
  TGScheme     *scheme; /* borrowed */
  TGGrid        grid;
  TGInterpolant base; /* zero on the coarse level */
  TGRange       owned;

  /* Either these, from node `offset` on: the owned nodes and one to each side, or all nodes of a small level; */
  PetscReal *corrections;
  TGIndex    offset;
  PetscBool  whole;
  /* or this. */
  TGStream *stream;

  struct TGField *earlier; /* a streamed step before this one, which is part of the base; it and its scheme are owned */

  /* A system's level is a list of fields, one for each function. The first owns the others, and their one stream. It
     stands for them all where fields are made, shared out, made into a polyline or destroyed. */
  PetscInt        function;
  struct TGField *first, *next;
  TGSystemStream *system_stream;
} TGField;

PetscErrorCode TGFieldCreate(MPI_Comm comm, TGScheme *scheme, const TGGrid *grid, TGField **field);
PetscErrorCode TGFieldDestroy(TGField **field);

/* Makes room for corrections. The ranks each set a range of them, which is the owned one unless the field is whole,
   and then share them, which is collective. */
PetscErrorCode TGFieldAllocate(TGField *field);
PetscErrorCode TGFieldShare(TGField *field, TGRange set);

static inline PetscReal *TGFieldCorrections(const TGField *field, TGIndex node)
{
  return field->corrections + (node - field->offset);
}

static inline bool TGFieldOwns(const TGField *field, TGIndex node)
{
  return node >= field->owned.first && node < field->owned.end;
}

/* Not collective. For a stored field: puts the scheme's block on owned nodes from `first` on, and gives u there. */
void TGFieldLoadBlock(const TGField *field, TGIndex first, PetscReal u[TG_BLOCK_CAPACITY]);

/* Collective. For a stored field: gives every rank all n + 1 values. Free them with PetscFree(). */
PetscErrorCode TGFieldGather(const TGField *field, PetscReal **values);

/* Collective, with the same nodes on every rank. Gives u at them on every rank. */
PetscErrorCode TGFieldSample(const TGField *field, PetscInt count, const TGIndex nodes[], PetscReal u[]);

/* Not collective. Adds the base at these nodes, and gives their places if `points` is not NULL. */
void TGFieldAddBase(const TGField *field, PetscInt count, const TGIndex nodes[], PetscReal u[], TGPoint points[]);

/* Not collective. The places, u and u' at owned nodes; any of the three may be NULL. */
PetscErrorCode TGFieldGetNodes(const TGField *field, PetscInt count, const TGIndex nodes[], TGPoint places[],
                               PetscReal u[], PetscReal du[]);

/* Collective. u and u' at points, linear between the nodes. In rising order, no stretch is made twice. */
PetscErrorCode TGFieldEvaluate(const TGField *field, const TGPoints *points, PetscReal u[], PetscReal du[]);

/* Collective. The field as a polyline, thinned if it is large. */
PetscErrorCode TGFieldCreatePolyline(const TGField *field, TGFunction **polyline);

#endif
