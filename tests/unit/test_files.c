/* The names of a solution file's columns, and the start that values at points give a model. */
#include "io/column_names.h"
#include "model/samples.h"
#include "refusal.h"

static PetscErrorCode CheckNames(size_t count, char *const meanings[], const char expected[])
{
  OptionList   names = {0};
  SolutionData data  = {0};
  Text         text  = {0};

  PetscFunctionBeginUser;
  NameColumns(count, meanings, &names);
  PrintColumnNames(&names, &text);
  Check(strcmp(TextString(&text), expected) == 0, "got \"%s\", not \"%s\"", TextString(&text), expected);
  OptionListSet(&data.attributes, "columns", TextString(&text));
  for (size_t j = 0; j < count; j++) SolutionDataAddColumn(&data, names.items[j].name);
  for (size_t j = 0; j < count; j++) {
    TextTruncate(&text, 0);
    PrintColumnMeaning(&data, data.columns[j].name, &text);
    Check(strcmp(TextString(&text), meanings[j]) == 0, "%s reads back as %s", meanings[j], TextString(&text));
  }
  SolutionDataDestroy(&data);
  OptionListDestroy(&names);
  TextDestroy(&text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestNames(void)
{
  PetscFunctionBeginUser;
  PetscCall(CheckNames(3, (char *[]){"x", "u", "u'"}, ""));
  PetscCall(CheckNames(4, (char *[]){"x", "u", "u'", "u''"}, "x=x u=u du=u' d2u=u''"));
  PetscCall(CheckNames(5, (char *[]){"x", "u", "u'", "U", "U'"}, "x=x u=u du=u' U=U dU=U'"));
  PetscCall(CheckNames(5, (char *[]){"t", "x", "x'", "x_", "x_'"}, "x=t x__=x dx=x' x_=x_ dx_=x_'"));
  PetscCall(CheckNames(5, (char *[]){"x", "f", "f'", "df", "df'"}, "x=x f=f df_=f' df=df ddf=df'"));
  PetscCall(CheckNames(7, (char *[]){"x", "v", "v'", "error", "error'", "error(v)", "error(error)"},
                       "x=x v=v dv=v' error=error derror=error' error_=error(v) error_error=error(error)"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Evaluate_Guess(const TGFunction *guess, const TGPoints *points, PetscReal *const values[])
{
  (void)guess;
  for (PetscInt p = 0; p < points->count; p++) values[0][p] = 5 * points->x[p];
  return PETSC_SUCCESS;
}

/* On [0, inf): f of order 3, g of order 1, and the constants c and d. */
static PetscErrorCode TestStart(void)
{
  static const TGFunctionOps ops         = {.evaluate = Evaluate_Guess};
  TGModelFunction            functions[] = {{.name = "f", .typed_order = 3}, {.name = "g", .typed_order = 1}};
  TGModelConstant            constants[] = {{.name = "c", .start = 1}, {.name = "d", .start = 2}};
  TGFunction                 guess       = {.ops = &ops, .count = 2, .first_column = {0, 0, 1}}, *start;
  TGModel                    model       = {.b                   = INFINITY,
                                            .user_function_count = 2,
                                            .functions           = functions,
                                            .user_constant_count = 2,
                                            .constants           = constants};
  const PetscReal x[] = {-1, 0, 1, 1, 3, 7}, f[] = {1, 0, 1, 1, 9, 49}, d2f[] = {0, NAN, 2, 2, 2, 2}, c[6] = {8};
  const PetscReal at[] = {1, 2, INFINITY};
  PetscReal       got[5][3];
  TGSamples      *samples;

  PetscFunctionBeginUser;
  PetscCall(TGSamplesCreate(PETSC_COMM_SELF, 6, x, 4, (const char *[]){"f''", "ff", "c", "f"},
                            (const PetscReal *[]){d2f, x, c, f}, &samples));
  CheckSays(TGSamplesCreateStart(PETSC_COMM_SELF, samples, &model, &start), "no column for g");
  model.guess = &guess;
  PetscCall(TGSamplesCreateStart(PETSC_COMM_SELF, samples, &model, &start));
  PetscCall(start->ops->evaluate(start, &(TGPoints){.count = 3, .x = at},
                                 (PetscReal *[]){got[0], got[1], got[2], got[3], got[4]}));

  const PetscReal expected[5][3] = {{1, 5, 49}, {2, 4, 10}, {2, 2, 2}, {5, 10, 35}, {5, 5, 5}};
  for (int j = 0; j < 5; j++)
    for (int p = 0; p < 3; p++) CheckClose(got[j][p], expected[j][p], 1e-14);
  Check(start->node_count == 4 && start->unknowns[0] == 8 && start->unknowns[1] == 2, "wrong nodes or constants");
  PetscCall(TGFunctionRelease(&start));
  model.a = -2;
  CheckSays(TGSamplesCreateStart(PETSC_COMM_SELF, samples, &model, &start), "do not cover");
  PetscCall(TGSamplesDestroy(&samples));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TestNames());
  PetscCall(TestStart());
  PetscCall(PetscFinalize());
  return 0;
}
