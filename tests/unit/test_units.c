/* A change of units changes nothing. Problems of every kind are solved as they are, and with x and each function scaled
   by 1e-9 and 1e9: each must be as right, on about as many cells. Options: -count, -first, -seed. */
/* sanitize: no */
#include "trust/trial.h"

/* The scaled data are rounded differently, which may tip the choice to cut a cell. */
static const double most_cell_ratio = 1.25;

/* An infinite interval is cut at powers of 4, which fall elsewhere in other units. */
static const double most_infinite_ratio = 1.5;

/* Bit 0 of `choice` picks the unit of x, and bit 1 that of the first function. The other functions' alternate. */
static void Scale(int choice, Units *units)
{
  units->x    = choice < 0 ? 1 : choice & 1 ? 1e9 : 1e-9;
  units->rows = units->x;
  for (int name = 0; name < INTEGRAL; name++) units->of[name] = choice < 0 ? 1 : (choice / 2 + name) % 2 ? 1e9 : 1e-9;
}

int main(int argc, char **argv)
{
  PetscInt count = FAMILY_COUNT, seed = 2, first = 0, changes = 0, compared = 0;
  Trial   *trial;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-count", &count, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-seed", &seed, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-first", &first, NULL));
  PetscCall(PetscNew(&trial));
  for (PetscInt number = first; number < first + count; number++) {
    TGIndex cells = 0;

    for (int choice = -1; choice < 4; choice++) {
      Generate(seed, number, &trial->problem);
      Scale(choice, &trial->problem.units);
      PetscCall(Try(trial, seed, number));
      if (choice < 0) {
        if (trial->outcome != RIGHT) break; /* the weaker promise does depend on the units */
        cells = trial->cells;
        compared++;
      }
      const double ratio = isinf(trial->problem.places[1]) ? most_infinite_ratio : most_cell_ratio;
      if (trial->outcome == RIGHT && PetscMax(trial->cells, cells) <= ratio * PetscMin(trial->cells, cells)) continue;
      changes++;
      PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%" PetscInt64_FMT " cells became %" PetscInt64_FMT ", and ", cells,
                            trial->cells));
      PetscCall(Report(trial, seed, number));
    }
  }
  PetscCall(PetscFree(trial));
  Check(changes == 0, "the units changed %" PetscInt_FMT " answers of %" PetscInt_FMT, changes, 4 * compared);
  Check(5 * compared >= 4 * count, "too few problems were solved to compare");
  PetscCall(PetscFinalize());
  return 0;
}
