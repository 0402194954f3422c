/* What the names in a formula stand for. */
#ifndef TG_FORMULA_NAMES_H
#define TG_FORMULA_NAMES_H

#include "formula/functions.h"
#include "formula/reader.h"

/* Ignores case. NULL if there is none. */
const TGBuiltin *TGFindBuiltin(const char name[]);

/* NULL if there is none. */
const TGNamedValue *TGFindConstant(const TGScope *scope, const char name[]);

/* Finds a variable or a constant of the scope. */
bool TGFindValue(TGGraph *graph, const TGScope *scope, const char name[], TGTerm *term);

/* Words the complaint about a name that neither of those found. `is_called` says that a bracket follows it. */
void TGExplainName(TGGraph *graph, const TGScope *scope, const char name[], bool is_called, TGFault *fault);

#endif
