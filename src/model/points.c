/* Points of the interval, as a user gives them. Ranges are written out, a point within rounding of an end becomes that
   end, and any other outside the interval is refused. */
#include "base/interval.h"
#include "model/typed/statement.h"
#include "options/range.h"

static PetscErrorCode RefusePoint(TGProblem problem, const char option[], const TGNumbers *numbers, PetscInt index,
                                  PetscReal x, PetscReal a, PetscReal b)
{
  const char *typed = numbers->numbers[index].formula, *before = index ? numbers->numbers[index - 1].formula : NULL;
  const char *hint = TGMayBeDecimalComma(before, typed) ? "; is the comma before it a decimal comma?" : "";

  PetscFunctionBegin;
  SETERRQ(TGProblemComm(problem), PETSC_ERR_USER_INPUT,
          "%s%s%s: the point %.16g is outside the interval [%.15g, %.15g]%s", option, typed ? " " : "",
          typed ? TGQuote(typed).text : "", x, a, b, hint);
}

static PetscErrorCode AppendPoints(TGProblem problem, const TGConstants *constants, const char option[],
                                   const TGNumbers *numbers, PetscReal a, PetscReal b, PetscInt *count, PetscReal **x)
{
  PetscInt room = 0;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < numbers->count; i++) {
    const TGNumber number   = numbers->numbers[i];
    TGSequence     sequence = {.first = number.value, .count = 1};

    if (number.formula)
      PetscCall(TGParseSequence(TGProblemComm(problem), option, number.formula, &constants->scope, *count, &sequence));
    if (*count + sequence.count > room) {
      room = 2 * *count + sequence.count;
      PetscCall(PetscRealloc((size_t)room * sizeof **x, x));
    }
    for (PetscInt j = 0; j < sequence.count; j++) {
      const PetscReal point = TGRoundToEnds(a, b, TGSequenceNumber(&sequence, j));

      if (!(point >= a && point <= b)) PetscCall(RefusePoint(problem, option, numbers, i, point, a, b));
      (*x)[(*count)++] = point;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Free `x` with PetscFree(), unless this fails. */
static PetscErrorCode ResolvePoints(TGProblem problem, const TGConstants *constants, const char option[],
                                    const TGNumbers *numbers, PetscReal a, PetscReal b, PetscInt *count, PetscReal **x)
{
  PetscFunctionBegin;
  *count                      = 0;
  *x                          = NULL;
  const PetscErrorCode status = AppendPoints(problem, constants, option, numbers, a, b, count, x);
  if (status) PetscCall(PetscFree(*x));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemResolveLandmarks(TGProblem problem, const TGConstants *constants, TGLandmarks *landmarks)
{
  const TGOptionName option = TGProblemOption(problem, "-landmarks");
  PetscInt           count;
  PetscReal         *x;

  PetscFunctionBegin;
  PetscCall(
      ResolvePoints(problem, constants, option.text, &problem->landmarks, landmarks->a, landmarks->b, &count, &x));
  for (PetscInt i = 0; i < count; i++) TGLandmarksAdd(landmarks, x[i]);
  PetscCall(PetscFree(x));
  TGCheckInput(count <= TG_MAX_LANDMARKS, TGProblemComm(problem), "%s: there may be at most %d", option.text,
               TG_MAX_LANDMARKS);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGProblemParsePoints(TGProblem problem, const char label[], const char text[], PetscInt *count,
                                    PetscReal **x)
{
  TGStatement *statement = NULL;
  TGList       list;
  TGNumbers    numbers;
  PetscReal    a, b;

  PetscFunctionBegin;
  TGCheckPointer(problem && label && text && count && x);
  PetscCall(TGProblemGetInterval(problem, &a, &b));
  PetscCall(TGParseList(TGProblemComm(problem), label, text, &list));
  PetscCall(PetscCalloc1(list.count, &numbers.numbers));
  for (numbers.count = 0; numbers.count < list.count; numbers.count++)
    numbers.numbers[numbers.count].formula = list.items[numbers.count];

  PetscErrorCode status = TGStatementCreate(problem, &statement);
  if (!status) status = ResolvePoints(problem, &statement->constants, label, &numbers, a, b, count, x);
  PetscCall(TGStatementRelease(&statement));
  PetscCall(PetscFree(numbers.numbers));
  PetscCall(TGListDestroy(&list));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}
