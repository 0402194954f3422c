/* Forward differences, with each step a fixed fraction of its input's size, so that units do not matter.

   That is not enough for a singular perturbation: in eps u'' - u, the change that a step in u'' makes is lost in the
   round-off of u. Nor is it where a start of zero has left the sizes unknown. So an entry that is lost, and without
   which the Jacobian would be singular, is measured again with far longer steps. Their slope is taken only if the row
   proves to be a straight line that far. */
#include "model/callback_differences.h"

#include <stdbool.h>

#include "base/kernel.h"

/* The step over the size: it balances round-off against curvature. */
static const PetscReal step_fraction = 0x1p-26;
/* A change below this fraction of a row's terms has under five digits, and counts as lost. */
static const PetscReal least_change = 0x1p-36;
/* Two slopes that agree to this fraction are a straight line's. */
static const PetscReal straightness = 0x1p-10;
/* Longer steps, over the first. The longest comes first: it settles an input that is unused, or enters linearly. */
static const PetscReal stretches[] = {0x1p300, 0x1p12, 0x1p24, 0x1p36, 0x1p48, 0x1p60, 0x1p72, 0x1p84, 0x1p96};

typedef struct {
  const TGBlackBox *box;
  const PetscReal  *sizes;
  const PetscReal **inputs;
  PetscReal *const *rows, *const *jacobian;
  PetscReal  *steps, *moved;         /* by point */
  PetscReal **ahead, **behind;       /* slopes, by row and point */
  PetscReal **terms, **largest_term; /* the sum and the largest of a row's terms in the inputs */
  bool       *is_open;               /* by row and point: the input in hand has a lost entry to measure again */
} Work;

static inline PetscReal Scale(const Work *work, PetscInt input, PetscInt i)
{
  const PetscReal scale = PetscMax(fabs(work->inputs[input][i]), work->sizes[input]);

  return scale > 0 ? scale : 1;
}

static inline PetscReal *Entry(const Work *work, PetscInt row, PetscInt input)
{
  return work->jacobian[row * work->box->input_count + input];
}

static inline bool IsFelt(const Work *work, PetscInt row, PetscInt i, PetscReal change)
{
  return fabs(change) > least_change * (work->terms[row][i] + fabs(work->rows[row][i]));
}

/* The slopes of all rows over `stretch` times the steps of one input. A point with no step has none. */
static PetscErrorCode Measure(Work *work, PetscInt input, PetscReal stretch, PetscReal *const slopes[])
{
  const TGBlackBox *box    = work->box;
  const PetscReal  *values = work->inputs[input];

  PetscFunctionBeginHot;
  for (PetscInt i = 0; i < box->count; i++) work->moved[i] = values[i] + stretch * work->steps[i];
  work->inputs[input] = work->moved;
  PetscCall(box->evaluate(box->context, work->inputs, slopes));
  work->inputs[input] = values;
  for (PetscInt i = 0; i < box->count; i++) work->moved[i] = 1 / (work->moved[i] - values[i]);
  for (PetscInt row = 0; row < box->row_count; row++)
    for (PetscInt i = 0; i < box->count; i++) slopes[row][i] = (slopes[row][i] - work->rows[row][i]) * work->moved[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Away from zero, which is where most domains end. */
static void ChooseSteps(Work *work, PetscInt input)
{
  for (PetscInt i = 0; i < work->box->count; i++)
    work->steps[i] = (work->inputs[input][i] < 0 ? -step_fraction : step_fraction) * Scale(work, input, i);
}

static PetscErrorCode FirstDifferences(Work *work, PetscInt input)
{
  const TGBlackBox *box         = work->box;
  bool              left_domain = false;

  PetscFunctionBeginHot;
  ChooseSteps(work, input);
  PetscCall(Measure(work, input, 1, work->ahead));
  for (PetscInt row = 0; row < box->row_count; row++)
    for (PetscInt i = 0; i < box->count; i++) left_domain |= !isfinite(work->ahead[row][i]);
  if (left_domain) PetscCall(Measure(work, input, -1, work->behind));
  for (PetscInt row = 0; row < box->row_count; row++) {
    PetscReal *entry = Entry(work, row, input);

    for (PetscInt i = 0; i < box->count; i++) {
      entry[i] = isfinite(work->ahead[row][i]) ? work->ahead[row][i] : work->behind[row][i];

      const PetscReal term       = fabs(entry[i] * work->steps[i]) / step_fraction;
      work->largest_term[row][i] = PetscMax(work->largest_term[row][i], term);
      work->terms[row][i] += term;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Opens an input's lost entries where no row feels the input, or the row feels no input, or it is the row's top.
   Takes away the steps of points with no open entry, and returns whether any is left. */
static bool OpenLostEntries(Work *work, PetscInt input)
{
  const TGBlackBox *box = work->box;
  bool              any = false;

  ChooseSteps(work, input);
  for (PetscInt i = 0; i < box->count; i++) {
    bool is_felt = false, is_open = false;

    for (PetscInt row = 0; row < box->row_count && !is_felt; row++)
      is_felt = IsFelt(work, row, i, Entry(work, row, input)[i] * work->steps[i]);
    for (PetscInt row = 0; row < box->row_count; row++) {
      const bool is_needed = !is_felt || input == box->first_top + row ||
                             !IsFelt(work, row, i, step_fraction * work->largest_term[row][i]);
      const bool is_lost = is_needed && !IsFelt(work, row, i, Entry(work, row, input)[i] * work->steps[i]);

      is_open |= work->is_open[row * box->count + i] = is_lost && isfinite(work->rows[row][i]);
    }
    if (!is_open) work->steps[i] = 0;
    any |= is_open;
  }
  return any;
}

/* Tries one longer step on the open entries, and says whether any stays open. */
static PetscErrorCode Stretch(Work *work, PetscInt input, PetscReal stretch, bool *any)
{
  const TGBlackBox *box        = work->box;
  const bool        is_longest = stretch == stretches[0];
  bool              has_behind = false;

  PetscFunctionBeginHot;
  *any = false;
  PetscCall(Measure(work, input, stretch, work->ahead));
  for (PetscInt row = 0; row < box->row_count; row++) {
    for (PetscInt i = 0; i < box->count; i++) {
      bool           *is_open = &work->is_open[row * box->count + i];
      const PetscReal slope   = work->ahead[row][i];

      if (!*is_open) continue;
      if (IsFelt(work, row, i, slope * stretch * work->steps[i])) {
        /* Half as far, so that neither an odd nor an even function passes for straight. */
        if (!has_behind) PetscCall(Measure(work, input, -stretch / 2, work->behind));
        has_behind = true;

        /* A slope that the first step would have felt lies beyond a flat stretch. */
        const bool is_straight = fabs(work->behind[row][i] - slope) <= straightness * fabs(slope) &&
                                 !IsFelt(work, row, i, slope * work->steps[i] / 2);
        if (is_straight) Entry(work, row, input)[i] = slope;
        *is_open = !is_straight && is_longest;
      } else *is_open = is_longest ? slope != 0 : isfinite(slope);
      *any |= *is_open;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Differentiate(Work *work)
{
  PetscFunctionBegin;
  for (PetscInt input = 0; input < work->box->input_count; input++) PetscCall(FirstDifferences(work, input));
  for (PetscInt input = 0; input < work->box->input_count; input++) {
    bool any = OpenLostEntries(work, input);

    for (size_t s = 0; any && s < PETSC_STATIC_ARRAY_LENGTH(stretches); s++)
      PetscCall(Stretch(work, input, stretches[s], &any));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TGBlackBoxDifferentiate(const TGBlackBox *box, const PetscReal *const inputs[], const PetscReal sizes[],
                                       PetscReal *const rows[], PetscReal *const jacobian[])
{
  const PetscInt padded = TGPadded(box->count), n = box->row_count;
  Work           work = {.box = box, .sizes = sizes, .rows = rows, .jacobian = jacobian};
  PetscReal     *reals, **arrays;

  PetscFunctionBegin;
  PetscCall(PetscCalloc4((4 * n + 2) * padded, &reals, 4 * n, &arrays, box->input_count, &work.inputs, n * box->count,
                         &work.is_open));
  for (PetscInt input = 0; input < box->input_count; input++) work.inputs[input] = inputs[input];
  for (PetscInt k = 0; k < 4 * n; k++) arrays[k] = reals + (2 + k) * padded;
  work.steps        = reals;
  work.moved        = reals + padded;
  work.ahead        = arrays;
  work.behind       = arrays + n;
  work.terms        = arrays + 2 * n;
  work.largest_term = arrays + 3 * n;

  const PetscErrorCode status = Differentiate(&work);
  PetscCall(PetscFree4(reals, arrays, work.inputs, work.is_open));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}
