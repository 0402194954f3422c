#include "options/range.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* What a and the step may be off by, relatively, as formulas of a few operations. */
static const double rounding = 2 * DBL_EPSILON;
/* Decimals of so many digits lie much further apart than that, so one within rounding is no accident. */
enum { TYPED_DIGITS = 13 };

/* The colon that ends the first part of a range, or the terminator. Each ? has a colon of its own. */
static const char *PartEnd(const char text[])
{
  for (int depth = 0, tests = 0; *text; text++) {
    depth += (*text == '(') - (*text == ')');
    if (depth > 0) continue;
    if (*text == '?') tests++;
    if (*text == ':' && tests-- == 0) break;
  }
  return text;
}

bool TGIsRange(const char item[]) { return *PartEnd(item) != '\0'; }

/* Cuts `copy` into its parts. */
static PetscErrorCode ReadParts(MPI_Comm comm, const char option[], const char item[], char copy[],
                                const TGScope *scope, PetscReal values[3])
{
  char *parts[3];

  PetscFunctionBegin;
  for (int i = 0; i < 3; i++) {
    const ptrdiff_t length = PartEnd(copy) - copy;

    TGCheckInput((copy[length] == ':') == (i < 2) && (ptrdiff_t)strspn(copy, " \t") < length, comm,
                 "%s %s: a range has three parts, first:step:last, as in 0:0.25:1", option, TGQuote(item).text);
    parts[i]     = copy;
    copy[length] = '\0';
    copy += length + 1;
  }
  for (int i = 0; i < 3; i++) PetscCall(TGReadConstant(comm, option, parts[i], scope, &values[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadRange(MPI_Comm comm, const char option[], const char item[], const TGScope *scope,
                                PetscInt held, TGSequence *sequence)
{
  PetscReal parts[3];
  char     *copy;

  PetscFunctionBegin;
  PetscCall(PetscStrallocpy(item, &copy));
  const PetscErrorCode status = ReadParts(comm, option, item, copy, scope, parts);
  PetscCall(PetscFree(copy));
  PetscCall(status);

  const PetscReal a = parts[0], step = parts[1], b = parts[2];
  const PetscReal steps = (b - a) / step, slack = 2 * rounding * (fabs(a / step) + fabs(b / step));
  TGCheckInput(step != 0, comm, "%s %s: the step of a range first:step:last cannot be 0", option, TGQuote(item).text);
  TGCheckInput(steps + slack >= 0, comm,
               "%s %s: steps of %.15g lead away from %.15g; a range is first:step:last, and a step may be negative",
               option, TGQuote(item).text, step, b);
  TGCheckInput(steps + 1 + (PetscReal)held <= TG_MAX_LIST_LENGTH, comm,
               "%s %s: a list may stand for at most %d numbers; take a longer step", option, TGQuote(item).text,
               TG_MAX_LIST_LENGTH);
  TGCheckInput(slack < 0.5, comm, "%s %s: the step is lost in the rounding of the ends; take a longer one", option,
               TGQuote(item).text);

  const PetscReal taken = floor(steps + slack);
  *sequence             = (TGSequence){a, step, NAN, (PetscInt)taken + 1};
  if (steps - taken <= slack) sequence->last = b;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGParseSequence(MPI_Comm comm, const char option[], const char item[], const TGScope *scope,
                               PetscInt held, TGSequence *sequence)
{
  PetscFunctionBegin;
  *sequence = (TGSequence){.count = 1};
  if (TGIsRange(item)) PetscCall(ReadRange(comm, option, item, scope, held, sequence));
  else if (!TGReadInfinity(item, scope, &sequence->first))
    PetscCall(TGReadConstant(comm, option, item, scope, &sequence->first));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal TGSequenceNumber(const TGSequence *sequence, PetscInt index)
{
  if (index == 0) return sequence->first;
  if (index == sequence->count - 1 && !isnan(sequence->last)) return sequence->last;

  const PetscReal way = (PetscReal)index * sequence->step, value = sequence->first + way;
  const PetscReal size = fmax(fabs(sequence->first), fabs(way));
  if (fabs(value) <= rounding * size) return 0;

  /* Digits that have cancelled do not count. */
  const int cancelled = (int)(floor(log10(size)) - floor(log10(fabs(value))));
  char      decimal[32];
  (void)snprintf(decimal, sizeof decimal, "%.*e", PetscMax(TYPED_DIGITS - 1 - cancelled, 0), value);
  const PetscReal typed = strtod(decimal, NULL);
  return fabs(typed - value) <= rounding * size ? typed : value;
}

/* With the fewest digits that give the same number back. */
static PetscErrorCode WriteNumber(PetscReal value, char **item)
{
  char text[32];

  PetscFunctionBegin;
  for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
    (void)snprintf(text, sizeof text, "%.*g", digits, value);
    if (strtod(text, NULL) == value) break;
  }
  PetscCall(PetscStrallocpy(text, item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteOutRanges(MPI_Comm comm, const char option[], const TGList *typed, TGList *list)
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < typed->count; i++) {
    const char *item     = typed->items[i];
    TGSequence  sequence = {.count = 1};

    if (TGIsRange(item)) PetscCall(ReadRange(comm, option, item, &(TGScope){0}, list->count, &sequence));
    PetscCall(PetscRealloc((size_t)(list->count + sequence.count) * sizeof *list->items, &list->items));
    for (PetscInt j = 0; j < sequence.count; j++, list->count++) {
      if (TGIsRange(item)) PetscCall(WriteNumber(TGSequenceNumber(&sequence, j), &list->items[list->count]));
      else PetscCall(PetscStrallocpy(item, &list->items[list->count]));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGParseNumberList(MPI_Comm comm, const char option[], const char text[], TGList *list)
{
  TGList typed;

  PetscFunctionBegin;
  *list = (TGList){0};
  PetscCall(TGParseList(comm, option, text, &typed));
  const PetscErrorCode status = WriteOutRanges(comm, option, &typed, list);
  PetscCall(TGListDestroy(&typed));
  if (status) PetscCall(TGListDestroy(list));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}
