/* Status 0 must mean that the tolerance is met. Seeded problems with known solutions are solved, and each function and
   each of its derivatives below the highest is checked against its own size, between the nodes and inside the layers.

   -count, -first and -seed choose the problems, and -family NAME one kind of them (see trust/families.h). -formulas
   leaves out the callbacks. -verbose lists every problem, and not only the failures. */
#include "trust/trial.h"

enum { QUICK_COUNT = 20 * FAMILY_COUNT };

/* The quick run adds these of seed 1: hidden jumps in thin layers, a mirrored function lost in round-off, x^1.04, a
 * faint step and a cusp. */
static const PetscInt rare_cases[] = {1273, 1348, 1483, 3077, 6779, 13754, 13919};

typedef struct {
  PetscInt count, outcomes[OUTCOME_COUNT];
  double   worst, seconds, slowest;
} Tally;

static void Count(const Trial *trial, Tally *tally)
{
  tally->count++;
  tally->outcomes[trial->outcome]++;
  tally->seconds += trial->seconds;
  tally->slowest = fmax(tally->slowest, trial->seconds);
  if (trial->outcome != FAILED) tally->worst = fmax(tally->worst, trial->error);
}

static PetscErrorCode PrintTally(const char name[], const Tally *tally)
{
  PetscFunctionBeginUser;
  if (!tally->count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%-10s", name));
  for (int outcome = 0; outcome < OUTCOME_COUNT; outcome++)
    PetscCall(
        PetscPrintf(PETSC_COMM_WORLD, " %5" PetscInt_FMT " %s,", tally->outcomes[outcome], outcome_names[outcome]));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, " worst error %.2g tol, %.3g s in all, slowest %.2g s\n", tally->worst,
                        tally->seconds, tally->slowest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const char *names[FAMILY_COUNT];
  PetscInt    count = QUICK_COUNT, seed = 1, first = 0, family = -1;
  PetscBool   verbose, formulas;
  Tally       tallies[FAMILY_COUNT] = {{0}}, all = {0};
  Trial      *trial;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  for (int i = 0; i < FAMILY_COUNT; i++) names[i] = families[i].name;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-count", &count, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-seed", &seed, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-first", &first, NULL));
  PetscCall(PetscOptionsGetEList(NULL, NULL, "-family", names, FAMILY_COUNT, &family, NULL));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-verbose", &verbose));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-formulas", &formulas));
  PetscCall(PetscNew(&trial));
  for (PetscInt number = first; all.count < count; number++) {
    if (family >= 0 && number % FAMILY_COUNT != family) continue;
    Generate(seed, number, &trial->problem);
    if (formulas && trial->problem.form != BY_F && trial->problem.form != BY_EQUATION) continue;
    PetscCall(Try(trial, seed, number));
    Count(trial, &tallies[number % FAMILY_COUNT]);
    Count(trial, &all);
    if (verbose || trial->outcome >= FAILED) PetscCall(Report(trial, seed, number));
  }
  for (size_t i = 0; first == 0 && count == QUICK_COUNT && i < PETSC_STATIC_ARRAY_LENGTH(rare_cases); i++) {
    Generate(1, rare_cases[i], &trial->problem);
    PetscCall(Try(trial, 1, rare_cases[i]));
    Count(trial, &all);
    if (trial->outcome >= FAILED) PetscCall(Report(trial, 1, rare_cases[i]));
  }
  for (int i = 0; i < FAMILY_COUNT; i++) PetscCall(PrintTally(names[i], &tallies[i]));
  PetscCall(PrintTally("all", &all));
  PetscCall(PetscFree(trial));

  const bool passed = all.outcomes[WRONG] == 0 && 100 * all.outcomes[FAILED] <= all.count;
  if (!passed) PetscCall(PetscPrintf(PETSC_COMM_WORLD, "No success may be false, and 99 in 100 must succeed.\n"));
  PetscCall(PetscFinalize());
  return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
