/* Numbers, choices and lists as people type them. */
#include <stdlib.h>

#include "base/suggest.h"
#include "options/options.h"
#include "refusal.h"

static const char *const meshes[] = {"shishkin", "bakhvalov", "uniform", NULL};

static PetscErrorCode TestNumbers(void)
{
  PetscReal real;
  TGIndex   index;

  PetscFunctionBegin;
  PetscCall(TGParseReal(PETSC_COMM_SELF, "-eps", "2^−8", &real));
  CheckClose(real, 1.0 / 256, 0);
  CheckSays(TGParseReal(PETSC_COMM_SELF, "-eps", "0,01", &real), "-eps: this looks like a decimal comma");
  CheckSays(TGParseReal(PETSC_COMM_SELF, "-eps", "nan", &real), "nan");
  CheckSays(TGParseReal(PETSC_COMM_SELF, "-eps", "x", &real), "a number is needed");
  CheckSays(TGParseReal(PETSC_COMM_SELF, "-eps", "log(0)", &real), "not a finite number");
  PetscCall(TGParseIndex(PETSC_COMM_SELF, "-N", "2^40+1e6", &index));
  Check(index == TG_MAX_INTERVALS + 1000000, "2^40+1e6 was misread");
  CheckSays(TGParseIndex(PETSC_COMM_SELF, "-N", "2.5", &index), "-N 2.5: a whole number");
  CheckSays(TGParseIndex(PETSC_COMM_SELF, "-N", "99999999999999999999", &index), "too large");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestChoices(void)
{
  int choice;

  PetscFunctionBegin;
  PetscCall(TGParseChoice(PETSC_COMM_SELF, "-mesh_type", "Uniform", meshes, &choice));
  Check(choice == 2, "Uniform is choice %d", choice);
  CheckSays(TGParseChoice(PETSC_COMM_SELF, "-mesh_type", "shiskin", meshes, &choice), "did you mean shishkin?");
  CheckSays(TGParseChoice(PETSC_COMM_SELF, "-mesh_type", "fine", meshes, &choice), "shishkin, bakhvalov, uniform");
  Check(TGNearestName("BAKVHALVO", meshes) == meshes[1], "Two swaps are near");
  Check(!TGNearestName("unicorns", meshes) && !TGNearestName("", meshes), "Far words have no suggestion");
  Check(!TGNearestName("y", (const char *[]){"x", NULL}), "One letter is not near another");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestLists(void)
{
  TGList list;

  PetscFunctionBegin;
  PetscCall(TGParseList(PETSC_COMM_SELF, "-eval", " 0,0.5 , max(1,2)", &list));
  Check(list.count == 3 && !strcmp(list.items[1], "0.5") && !strcmp(list.items[2], "max(1,2)"), "Bad split");
  PetscCall(TGListDestroy(&list));
  CheckSays(TGParseList(PETSC_COMM_SELF, "-N", "8,,16", &list), "item 2 of the list is empty");
  CheckSays(TGParseList(PETSC_COMM_SELF, "-N", "8, ", &list), "item 2");
  CheckSays(TGParseList(PETSC_COMM_SELF, "-eps", "0,01", &list), "decimal comma");
  CheckSays(TGParseList(PETSC_COMM_SELF, "-N", "1,000", &list), "thousands separator");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckWrittenOut(const char text[], const char expected[])
{
  char   joined[256] = "";
  TGList list;

  PetscFunctionBegin;
  PetscCall(TGParseNumberList(PETSC_COMM_SELF, "-eps", text, &list));
  for (PetscInt i = 0; i < list.count; i++) {
    if (i) PetscCall(PetscStrlcat(joined, " ", sizeof joined));
    PetscCall(PetscStrlcat(joined, list.items[i], sizeof joined));
  }
  PetscCall(TGListDestroy(&list));
  Check(!strcmp(joined, expected), "%s gave %s", text, joined);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRanges(void)
{
  static const char *const refused[][2] = {
      {"1:5", "three parts"},        {"1:2:3:4", "three parts"}, {"1::3", "three parts"},
      {"0:0:1", "cannot be 0"},      {"1:1:0", "lead away"},     {"0:1e-9:1", "at most"},
      {"1,2,1:1:2^20-1", "at most"}, {"1:1e-17:1", "rounding"},  {"0:h:1", "unknown name"}};
  TGList list;

  PetscFunctionBegin;
  PetscCall(CheckWrittenOut("0:0.1:1", "0 0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.8 0.9 1"));
  PetscCall(CheckWrittenOut("0.3 : -0.1 : -0.3", "0.3 0.2 0.1 0 -0.1 -0.2 -0.3"));
  PetscCall(CheckWrittenOut("2^-1, 1:2:6, 7:1:7", "2^-1 1 3 5 7"));
  PetscCall(CheckWrittenOut("0:1/3:1", "0 0.3333333333333333 0.6666666666666666 1"));
  PetscCall(CheckWrittenOut("1<2 ? 3 : 4, 0>1?5:1>0?6:7:(1?2:3):10", "1<2 ? 3 : 4 6 8 10"));
  PetscCall(CheckWrittenOut("2^40-2:1:2^40", "1099511627774 1099511627775 1099511627776"));
  for (size_t i = 0; i < sizeof refused / sizeof *refused; i++)
    CheckSays(TGParseNumberList(PETSC_COMM_SELF, "-eps", refused[i][0], &list), refused[i][1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each number of a decimal range is the one that its decimal would be, and the last is never lost. */
static PetscErrorCode TestDecimalRanges(void)
{
  Random random = {9};
  char   text[128];
  TGList list;

  PetscFunctionBegin;
  for (int trial = 0; trial < 1000; trial++) {
    const int first = RandomBelow(&random, 20001) - 10000, steps = RandomBelow(&random, 40);
    const int step = (1 + RandomBelow(&random, 999)) * (trial % 2 ? 1 : -1), power = RandomBelow(&random, 40) - 25;

    (void)snprintf(text, sizeof text, "%de%d:%de%d:%de%d", first, power, step, power, first + steps * step, power);
    PetscCall(TGParseNumberList(PETSC_COMM_SELF, "-eps", text, &list));
    Check(list.count == steps + 1, "%s has %d numbers", text, (int)list.count);
    for (int i = 0; i <= steps; i++) {
      (void)snprintf(text, sizeof text, "%de%d", first + i * step, power);
      Check(strtod(text, NULL) == strtod(list.items[i], NULL), "%s came out as %s", text, list.items[i]);
    }
    PetscCall(TGListDestroy(&list));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestDatabase(void)
{
  PetscContainer container;
  PetscOptions   options;
  PetscReal      real = 7;
  TGIndex        index;
  PetscBool      flag = PETSC_FALSE, given;
  PetscInt       unused;

  PetscFunctionBegin;
  PetscCall(PetscContainerCreate(PETSC_COMM_SELF, &container));
  PetscObject object = (PetscObject)container;
  PetscCall(PetscOptionsCreate(&options));
  PetscCall(PetscOptionsInsertString(options, "-my_N 2^8 -my_on -my_off No -my_odd maybe -my_bare -eps 1"));
  PetscCall(PetscObjectSetOptions(object, options));
  PetscCall(PetscObjectSetOptionsPrefix(object, "my_"));

  PetscCall(TGOptionsIndex(object, (TGOption){.name = "-N"}, &index, &given));
  Check(given && index == 256, "-my_N was misread");
  PetscCall(TGOptionsReal(object, (TGOption){.name = "-eps"}, &real, &given));
  Check(!given && real == 7, "-eps lacks the prefix");
  PetscCall(TGOptionsFlag(object, (TGOption){.name = "-on"}, &flag, NULL));
  Check(flag, "A bare flag is on");
  PetscCall(TGOptionsFlag(object, (TGOption){.name = "-off"}, &flag, NULL));
  Check(!flag, "No is off");
  CheckSays(TGOptionsFlag(object, (TGOption){.name = "-odd"}, &flag, NULL), "-my_odd maybe");
  CheckSays(TGOptionsReal(object, (TGOption){.name = "-bare"}, &real, NULL), "-my_bare needs a value");
  PetscCall(PetscOptionsAllUsed(options, &unused));
  Check(unused == 1, "Only -eps is unused");
  PetscCall(PetscContainerDestroy(&container));
  PetscCall(PetscOptionsDestroy(&options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TestNumbers());
  PetscCall(TestChoices());
  PetscCall(TestLists());
  PetscCall(TestRanges());
  PetscCall(TestDecimalRanges());
  PetscCall(TestDatabase());
  PetscCall(PetscFinalize());
  return 0;
}
