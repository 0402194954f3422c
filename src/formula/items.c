#include "formula/items.h"

#include <ctype.h>
#include <string.h>

/* Whether what follows a comma starts with a digit and is no equation, as in u(0)=0,5. */
static bool IsDecimalComma(const char text[], size_t at)
{
  return text[at] == ',' && at > 0 && isdigit((unsigned char)text[at - 1]) && isdigit((unsigned char)text[at + 1]) &&
         text[at + 1 + strcspn(text + at + 1, "=;,")] != '=';
}

static void Append(TGItems *items, char item[])
{
  const TGToken first = TGNextToken(item, 0);
  char         *end   = item + strlen(item);

  if (first.kind == TG_TOKEN_END) return;
  while (isspace((unsigned char)end[-1])) *--end = '\0';
  items->texts[items->count++] = item + first.start;
}

PetscErrorCode TGItemsSplit(MPI_Comm comm, const char option[], const char text[], TGGraph *graph, TGItems *items)
{
  size_t most = 1, length = 0, start = 0;
  char  *copy;
  int    depth = 0;

  PetscFunctionBegin;
  items->comm  = comm;
  items->count = 0;
  if (!text) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscStrncpy(items->option, option, sizeof items->option));
  for (; text[length]; length++) most += text[length] == ';' || text[length] == ',';
  TGCheckInput(length <= TG_MAX_FORMULA_BYTES, comm, "%s: the text is longer than the limit of 64 KiB", option);
  PetscCall(TGGraphAllocate(graph, most * sizeof *items->texts + length + 1, 1, &items->texts));
  copy = memcpy(items->texts + most, text, length + 1);
  for (size_t at = 0; at <= length; at++) {
    depth += (text[at] == '(') - (text[at] == ')');
    if (at < length && text[at] != ';' && (text[at] != ',' || depth > 0)) continue;
    if (IsDecimalComma(text, at))
      PetscCall(TGRefuseAt(comm, option, text, at, "this looks like a decimal comma; write a point, as in 0.01"));
    copy[at] = '\0';
    Append(items, copy + start);
    start = at + 1;
    depth = 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGItemsRead(const TGItems *items, int index, const TGScope *scope, TGGraph *graph, TGTerm *term)
{
  return TGReadFormula(items->comm, items->option, items->texts[index], scope, graph, term);
}

bool TGReadHead(const char text[], TGHead *head)
{
  TGToken token = TGNextToken(text, 0);

  if (token.kind != TG_TOKEN_NAME) return false;
  memcpy(head->name.text, token.name, sizeof token.name);
  head->formal_count = 0;
  token              = TGNextToken(text, token.end);
  if (token.kind == '(') {
    do {
      token = TGNextToken(text, token.end);
      if (token.kind != TG_TOKEN_NAME || head->formal_count == TG_MAX_FORMALS) return false;
      memcpy(head->formals[head->formal_count++].text, token.name, sizeof token.name);
      token = TGNextToken(text, token.end);
    } while (token.kind == ',');
    if (token.kind != ')') return false;
    token = TGNextToken(text, token.end);
  }
  head->body = token.end;
  return token.kind == '=';
}

size_t TGFindMention(const char text[], const char name[])
{
  TGToken token = TGNextToken(text, 0);

  for (; token.kind != TG_TOKEN_END && token.kind != TG_TOKEN_INVALID; token = TGNextToken(text, token.end))
    if (token.kind == TG_TOKEN_NAME && !strcmp(token.name, name)) return token.start;
  return TG_NOWHERE;
}
