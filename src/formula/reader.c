/* Reading that refuses bad text, and shows where it is bad. */
#include "formula/reader.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "formula/names.h"
#include "formula/vocabulary.h"

enum { SHOWN_CHARACTERS = 72, SHOWN_BEFORE_FAULT = 48 };

static size_t CharacterLength(const char text[])
{
  size_t length;

  (void)TGDecodeCharacter(text, &length);
  return length;
}

TGExcerpt TGQuote(const char text[])
{
  TGExcerpt excerpt = {{0}};
  char     *out     = excerpt.text;

  for (int shown = 0; *text && shown < SHOWN_CHARACTERS; shown++) {
    size_t        length;
    const int32_t code = TGDecodeCharacter(text, &length);

    if (code < ' ') *out++ = ' ';
    else if (code == TG_BAD_CHARACTER || (code > '~' && code < 0xA0)) *out++ = '?';
    else out = (char *)memcpy(out, text, length) + length;
    text += length;
  }
  if (*text) memcpy(out, "...", sizeof "...");
  return excerpt;
}

static PetscErrorCode Refuse(MPI_Comm comm, const char option[], const char text[], const TGFault *fault)
{
  const char *window = text;
  int         column = 0;

  PetscFunctionBegin;
  for (size_t at = 0; at < fault->at; at += CharacterLength(text + at)) column++;
  if (column >= SHOWN_CHARACTERS)
    for (; column > SHOWN_BEFORE_FAULT; column--) window += CharacterLength(window);

  const char     *lead  = window == text ? "" : "...";
  const TGExcerpt shown = TGQuote(window);
  SETERRQ(comm, PETSC_ERR_USER_INPUT, "%s: %s\n  %s%s\n  %*s^", option, fault->complaint, lead, shown.text,
          column + (int)strlen(lead), "");
}

PetscErrorCode TGRefuseAt(MPI_Comm comm, const char option[], const char text[], size_t at, const char format[], ...)
{
  TGFault fault = {.at = at};
  va_list arguments;

  va_start(arguments, format);
  (void)vsnprintf(fault.complaint, sizeof fault.complaint, format, arguments);
  va_end(arguments);
  return Refuse(comm, option, text, &fault);
}

PetscErrorCode TGReadFormula(MPI_Comm comm, const char option[], const char text[], const TGScope *scope,
                             TGGraph *graph, TGTerm *term)
{
  TGFault fault;

  PetscFunctionBegin;
  const bool is_formula = TGTryFormula(graph, text, scope, term, &fault);
  PetscCall(graph->failure);
  if (!is_formula) PetscCall(Refuse(comm, option, text, &fault));
  TGCheckInput(!TGIsConstant(graph, *term) || isfinite(graph->nodes[*term].value), comm,
               "%s %s: the value is not a finite number", option, TGQuote(text).text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGReadConstant(MPI_Comm comm, const char option[], const char text[], const TGScope *scope,
                              double *value)
{
  TGGraph graph;
  TGTerm  term;

  PetscFunctionBegin;
  if (scope->vocabulary) {
    PetscCall(TGReadFormula(comm, option, text, scope, scope->vocabulary->graph, &term));
    *value = TGValue(scope->vocabulary->graph, term);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(TGGraphCreate(&graph));
  const PetscErrorCode status = TGReadFormula(comm, option, text, scope, &graph, &term);
  if (!status) *value = graph.nodes[term].value;
  PetscCall(TGGraphDestroy(&graph));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

bool TGReadInfinity(const char text[], const TGScope *scope, double *value)
{
  const TGToken first = TGNextToken(text, 0);
  const TGToken name  = first.kind == '-' || first.kind == '+' ? TGNextToken(text, first.end) : first;

  if (name.kind != TG_TOKEN_NAME || !TGIsInfinityName(name.name)) return false;
  if (TGNextToken(text, name.end).kind != TG_TOKEN_END || TGFindConstant(scope, name.name)) return false;
  *value = first.kind == '-' ? -INFINITY : INFINITY;
  return true;
}
