/* Numbers, choices and lists as people type them. */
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
  PetscCall(TestDatabase());
  PetscCall(PetscFinalize());
  return 0;
}
