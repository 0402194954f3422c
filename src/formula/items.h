/* Lists of equations or of assignments. */
#ifndef TG_FORMULA_ITEMS_H
#define TG_FORMULA_ITEMS_H

#include "formula/reader.h"

typedef struct {
  MPI_Comm     comm;
  char         option[64]; /* for messages */
  int          count;
  const char **texts;
} TGItems;

/* Splits at each semicolon, and at each comma outside brackets, since PETSc joins a YAML sequence with commas. Items
   are trimmed, and blank ones dropped. The graph owns the memory. `text` may be NULL. */
PetscErrorCode TGItemsSplit(MPI_Comm comm, const char option[], const char text[], TGGraph *graph, TGItems *items);

/* Reads one item, from the scope's `start`. */
PetscErrorCode TGItemsRead(const TGItems *items, int index, const TGScope *scope, TGGraph *graph, TGTerm *term);

enum { TG_MAX_FORMALS = 8 };

typedef struct {
  char text[TG_MAX_NAME + 1];
} TGName;

/* The left side of name = formula, or of name(a, b) = formula. */
typedef struct {
  TGName name;
  int    formal_count;
  TGName formals[TG_MAX_FORMALS];
  size_t body; /* the byte after the '=' */
} TGHead;

/* Returns whether the text starts with one. */
bool TGReadHead(const char text[], TGHead *head);

/* Where a name first stands in a text, in bytes, or TG_NOWHERE. */
#define TG_NOWHERE SIZE_MAX
size_t TGFindMention(const char text[], const char name[]);

#endif
