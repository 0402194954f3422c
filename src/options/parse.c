/* From the text of an option to its value. */
#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/suggest.h"
#include "formula/reader.h"
#include "options/options.h"

static const char digits[] = "0123456789";

PetscErrorCode TGParseReal(MPI_Comm comm, const char option[], const char text[], PetscReal *value)
{
  PetscFunctionBegin;
  PetscCall(TGReadConstant(comm, option, text, &(TGScope){0}, value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGParseIndex(MPI_Comm comm, const char option[], const char text[], TGIndex *value)
{
  PetscReal real;

  PetscFunctionBegin;
  PetscCall(TGParseReal(comm, option, text, &real));
  TGCheckInput(real == floor(real), comm, "%s %s: a whole number is needed, and this is %.17g", option,
               TGQuote(text).text, real);
  /* From 2^53 on, a double may already have been rounded to another whole number. */
  TGCheckInput(fabs(real) < 0x1p53, comm, "%s %s: too large; no size or count may pass 2^40", option,
               TGQuote(text).text);
  *value = (TGIndex)real;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGParseChoice(MPI_Comm comm, const char option[], const char text[], const char *const choices[],
                             int *choice)
{
  char all[1024] = "";

  PetscFunctionBegin;
  for (int i = 0; choices[i]; i++) {
    if (strcasecmp(text, choices[i]) != 0) continue;
    *choice = i;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (int i = 0; choices[i]; i++) {
    if (i) PetscCall(PetscStrlcat(all, ", ", sizeof all));
    PetscCall(PetscStrlcat(all, choices[i], sizeof all));
  }

  const char *nearest = TGNearestName(text, choices);
  TGCheckInput(!nearest, comm, "%s %s: did you mean %s? The choices are %s", option, TGQuote(text).text, nearest, all);
  SETERRQ(comm, PETSC_ERR_USER_INPUT, "%s %s: the choices are %s", option, TGQuote(text).text, all);
}

/* The comma or the terminator that ends the item starting at `text`. */
static const char *ItemEnd(const char text[])
{
  for (int depth = 0; *text && (*text != ',' || depth > 0); text++) depth += (*text == '(') - (*text == ')');
  return text;
}

/* Nobody starts a number with 0 and another digit, so 0,01 and 1,000 are each one number. */
static PetscBool SplitsNumber(const char comma[])
{
  return *comma == ',' && isdigit((unsigned char)comma[-1]) && comma[1] == '0' && strspn(comma + 1, digits) > 1;
}

static PetscErrorCode CountItems(MPI_Comm comm, const char option[], const char text[], PetscInt *count)
{
  const char *end;

  PetscFunctionBegin;
  *count = 0;
  for (const char *item = text;; item = end + 1) {
    end = ItemEnd(item);
    ++*count;
    while (isspace((unsigned char)*item)) item++;
    TGCheckInput(item < end, comm, "%s %s: item %" PetscInt_FMT " of the list is empty", option, TGQuote(text).text,
                 *count);
    TGCheckInput(!SplitsNumber(end), comm,
                 "%s %s: this looks like a decimal comma or a thousands separator, but commas separate the items of a "
                 "list; write numbers like 0.01 and 1000",
                 option, TGQuote(text).text);
    if (!*end) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGParseList(MPI_Comm comm, const char option[], const char text[], TGList *list)
{
  PetscInt count;

  PetscFunctionBegin;
  *list = (TGList){0};
  PetscCall(CountItems(comm, option, text, &count));
  PetscCall(PetscCalloc1(count, &list->items));
  for (; list->count < count; list->count++) {
    const char *end = ItemEnd(text);

    while (isspace((unsigned char)*text)) text++;
    size_t length = (size_t)(end - text);
    while (isspace((unsigned char)text[length - 1])) length--;
    PetscCall(PetscCalloc1(length + 1, &list->items[list->count]));
    memcpy(list->items[list->count], text, length);
    text = end + 1;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGListDestroy(TGList *list)
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < list->count; i++) PetscCall(PetscFree(list->items[i]));
  PetscCall(PetscFree(list->items));
  list->count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

bool TGMayBeDecimalComma(const char whole[], const char fraction[])
{
  if (!whole || !fraction) return false;
  whole += *whole == '-';
  return *whole && !whole[strspn(whole, digits)] && isdigit((unsigned char)*fraction) && !strpbrk(fraction, ".^*/:");
}

void TGVisitNames(const char text[], TGNameFn *visit, void *context)
{
  for (TGToken token = TGNextToken(text, 0); token.kind != TG_TOKEN_END;
       token         = TGNextToken(text, PetscMax(token.end, token.start + 1))) {
    if (token.kind == TG_TOKEN_NAME) visit(token.name, context);
  }
}
